"""Starts a Python the way that Excel will: outside this terminal's folder and search path."""

import contextlib
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import xlplan
from xlplan.install.new import new_workbook

SECONDS_TO_WAIT = 600
BUTTON_IMPORTS = (
    "from xlplan.backends.live.platforms import load_xlwings; load_xlwings(); "
    "import xlwings.utils, xlplan.button, ctypes, lxml.etree, numpy, PIL.Image"
)
"""xlwings passes over a library that does not load, so those that need DLLs of their own are named."""
NOT_IN_EXCEL = ("PYTHONPATH", "PYTHONHOME", "PYTHONDONTWRITEBYTECODE")
CONDA_FOLDERS = (".", "Library/mingw-w64/bin", "Library/usr/bin", "Library/bin", "Scripts")
"""What activating a conda environment puts on the PATH."""


def click_error(python: Path, *, activated: bool = False) -> str | None:
    """Returns why a click could not start in this Python, if it could not."""
    return _last_error(python, "-c", BUTTON_IMPORTS, activated=activated)


def warm_up(python: Path, *, activated: bool = False) -> str | None:
    """Plans the example once, and says what went wrong, if anything.

    xlwings forbids Python to write bytecode, so what is not compiled here is compiled at every click.
    The pictures also make matplotlib build its font cache.
    """
    _last_error(python, "-m", "compileall", "-q", str(Path(xlplan.__file__).parent))
    with TemporaryDirectory(prefix="xlplan-", ignore_cleanup_errors=True) as folder:
        book = Path(folder, "example.xlsx")
        new_workbook(book, None, "en")
        return _last_error(python, "-m", "xlplan", "run", str(book), activated=activated)


def _last_error(python: Path, *arguments: str, activated: bool = False) -> str | None:
    """Runs Python, in its `activated` conda environment or not. Returns its last words if it fails."""
    environment = {name: value for name, value in os.environ.items() if name not in NOT_IN_EXCEL}
    conda = [str(python.parent / folder) for folder in CONDA_FOLDERS if activated]
    environment["PATH"] = os.pathsep.join([*conda, _excels_path()])
    # To a file, as in a click. Waiting on a pipe would also wait for any program that Python leaves running.
    with TemporaryFile("w+", errors="replace") as log:
        run = partial(subprocess.call, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=log)
        try:
            status = run([python, *arguments], cwd=python.parent, env=environment, timeout=SECONDS_TO_WAIT)
        except (OSError, subprocess.TimeoutExpired) as fault:
            return str(fault)
        log.seek(0)
        return (log.read().strip() or f"exit {status}").splitlines()[-1].rstrip(".") if status else None


def _excels_path() -> str:
    """The PATH that a click gets. On Windows that is the registry's, without what this terminal has added."""
    folders = [os.defpath]
    if sys.platform == "win32":
        import winreg

        folders = []
        shared = winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\Session Manager\Environment"
        for root, key in (shared, (winreg.HKEY_CURRENT_USER, "Environment")):
            with contextlib.suppress(OSError), winreg.OpenKey(root, key) as opened:
                folders.append(winreg.ExpandEnvironmentStrings(winreg.QueryValueEx(opened, "Path")[0]))
    return os.pathsep.join(folders)


def conda_of(python: Path) -> Path | None:
    """Returns the folder of a conda that can activate this Python's environment from a macro, if any."""
    if not (python.parent / "conda-meta").is_dir():
        return None
    around = [*python.parents, *Path(os.environ.get("CONDA_EXE", python)).parents]
    return next((folder for folder in around if (folder / "condabin" / "conda.bat").is_file()), None)
