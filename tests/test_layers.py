"""Imports point one way, each heavy library has its one place, and names are documented and unique."""

import ast
from collections import Counter
from pathlib import Path

import pytest

import xlplan

PACKAGE = Path(xlplan.__file__).parent
LEAVES = {"words", "problems", "sheets", "version", "crashlog", "workers"}
LAYERS = [
    {"railway"},
    {"solving"},
    {"explaining"},
    {"backends", "reading", "reporting"},
    {"shift"},
    {"install"},
    {"api", "cli", "clicks"},
    {"button", "__init__", "__main__"},
]
LIBRARIES = {
    "pulp": {"solving"},
    "highspy": {"solving"},
    "openpyxl": {"backends", "sheets", "reading", "shift", "install"},
    "xlwings": {"backends", "button", "clicks", "install"},
    "matplotlib": {"reporting", "install"},
    "pandas": {"api", "reading", "reporting"},
}


def imports():
    for path in sorted(PACKAGE.rglob("*.py")):
        owner = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((owner, f"{node.module}.{alias.name}".split(".")) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((owner, alias.name.split(".")) for alias in node.names)


def height(name):
    return -1 if name in LEAVES else next(number for number, layer in enumerate(LAYERS) if name in layer)


def test_imports_point_one_way():
    uses = {(owner, name[1]) for owner, name in imports() if name[0] == "xlplan" and name[1:]}
    upward = {
        (owner, used) for owner, used in uses if used != owner and height(used) >= max(0, height(owner))
    }
    assert not upward
    assert not {used for owner, used in uses if owner == "railway"} - {"railway", "words"}


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_library_stays_in_its_place(library):
    assert {owner for owner, name in imports() if name[0] == library} <= LIBRARIES[library]


def test_the_stored_format_depends_on_no_planning_class():
    for name in ("record_format.py", "migration.py"):
        assert "from xlplan" not in (PACKAGE / "shift" / name).read_text(encoding="utf-8")


def undocumented(node):
    """The public classes, functions and methods under a node that have no docstring."""
    for child in node.body:
        if isinstance(child, ast.ClassDef | ast.FunctionDef) and not child.name.startswith("_"):
            if not ast.get_docstring(child):
                yield child.name
            if isinstance(child, ast.ClassDef):
                yield from (f"{child.name}.{name}" for name in undocumented(child))


def test_every_public_class_and_function_has_a_docstring():
    assert not [
        f"{path.relative_to(PACKAGE)}: {name}"
        for path in sorted(PACKAGE.rglob("*.py"))
        for name in undocumented(ast.parse(path.read_text(encoding="utf-8")))
    ]


def test_no_file_name_stands_in_two_folders():
    names = Counter(path.name for path in PACKAGE.rglob("[!_]*.py"))
    assert not [name for name, count in names.items() if count > 1]
