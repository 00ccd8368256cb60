"""The zip that holds a workbook's parts: their bytes, relationships and content types."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import IO, NamedTuple
from urllib.parse import unquote

from xlplan.backends.file.markup import Damaged, Element, add, children, parse, remove, serialize
from xlplan.problems import Refusal, error
from xlplan.words import text

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError)
_LARGEST_TREE = 50_000_000
"""Bytes. A parsed part takes some ten times its size in memory."""
_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'


def part_key(name: str) -> str:
    """The form in which part names are compared: they match in any letter case, percent-encoded or not."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()


class Dialect(NamedTuple):
    """The namespaces of one of the two flavours of the format."""

    cells: str
    links: str
    drawing: str
    shapes: str


TRANSITIONAL = Dialect(
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "http://schemas.openxmlformats.org/drawingml/2006/spreadsheetDrawing",
    "http://schemas.openxmlformats.org/drawingml/2006/main",
)
STRICT = Dialect(
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
    "http://purl.oclc.org/ooxml/drawingml/spreadsheetDrawing",
    "http://purl.oclc.org/ooxml/drawingml/main",
)


class Link(NamedTuple):
    """A relationship from one part to another."""

    id: str
    kind: str
    """The last word of the relationship's type, such as `worksheet`."""
    part: str | None
    """None if it leads out of the file."""
    attributes: dict[str, str]


class Package:
    """The file called `name`, with the changes that await a save. Raises Damaged for a fault in the zip."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        with _as_damage():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.parts = {part_key(part): part for part in self._zip.namelist()}
        """Each part's name as the zip spells it, by its `part_key`."""
        self._written: dict[str, bytes] = {}
        self._trees: dict[str, tuple[Element, bytes]] = {}
        """Each parsed part, and how it was serialised before any change."""
        strict = any(link.get("Type", "").startswith(STRICT.links) for link in self._relationships(""))
        self.dialect = STRICT if strict else TRANSITIONAL

    def __contains__(self, part: str) -> bool:
        return part_key(part) in self.parts

    def size(self, part: str) -> int:
        """A part's size in bytes, unpacked. It never yields more than this, even if its header lies."""
        part = self._spelling(part)
        return len(self._written[part]) if part in self._written else self._zip.getinfo(part).file_size

    @contextmanager
    def open(self, part: str) -> Iterator[IO[bytes]]:
        """A part's bytes, unpacked as they are read."""
        part = self._spelling(part)
        if part in self._written:
            yield io.BytesIO(self._written[part])
        else:
            with _as_damage(), self._zip.open(part) as stream:
                yield stream

    def read(self, part: str) -> bytes:
        """A whole part, whatever its size."""
        with self.open(part) as stream:
            return stream.read()

    def tree(self, part: str) -> Element:
        """The part's root. Whatever is done to it is saved; a part that was only read keeps its bytes."""
        part = self._spelling(part)
        if part not in self._trees:
            if self.size(part) > _LARGEST_TREE:
                raise Refusal([error(text("file.index_too_large", name=self.name))])
            root = parse(self.read(part))
            self._trees[part] = root, serialize(root)
        return self._trees[part][0]

    def write(self, part: str, data: bytes) -> None:
        """Replaces a part, or adds one that needs no content type of its own."""
        part = self.parts.setdefault(part_key(part), part)
        self._written[part] = data
        self._trees.pop(part, None)

    def packed(self) -> bytes:
        """The whole file, with the changes."""
        for part, (root, untouched) in self._trees.items():
            if (data := serialize(root)) != untouched:
                self._written[part] = data
        return zipped((part, self.read(part)) for part in self.parts.values())

    def create(self, pattern: str, content_type: str, data: bytes) -> str:
        """Adds a part. A `{}` in its name becomes the first number that is free."""
        part = next(name for name in map(pattern.format, count(1)) if name not in self or name == pattern)
        self.write(part, data)
        self._forget(_links_part(part))
        remove(*self._overrides(part))
        add(self.tree(_TYPES), "Override", PartName="/" + part, ContentType=content_type)
        return part

    def content_type(self, part: str) -> str:
        """The type that the file declares for a part, or an empty text."""
        extension = part.rpartition(".")[2].lower()
        defaults = children(self.tree(_TYPES), "Default")
        entries = self._overrides(part)
        entries += [entry for entry in defaults if entry.get("Extension", "").lower() == extension]
        return entries[0].get("ContentType", "") if entries else ""

    def links(self, source: str) -> list[Link]:
        """The relationships of a part, or of the file itself for an empty `source`."""
        return [_link(source, entry) for entry in self._relationships(source)]

    def linked(self, source: str, kind: str) -> str | None:
        """The first part of this kind that `source` links to."""
        return next((link.part for link in self.links(source) if link.kind == kind), None)

    def followed(self, source: str, link_id: str | None) -> str | None:
        """The part that the relationship with this id leads to."""
        return next((link.part for link in self.links(source) if link.id == link_id), None)

    def link(self, source: str, kind: str, part: str) -> dict[str, str]:
        """Adds a relationship, and returns the attribute `r:id` that refers to it."""
        taken = {link.id for link in self.links(source)}
        link_id = next(name for name in map("rId{}".format, count(1)) if name not in taken)
        self.add_link(source, {"Id": link_id, "Type": f"{self.dialect.links}/{kind}"}, part)
        return {f"{{{self.dialect.links}}}id": link_id}

    def add_link(self, source: str, attributes: dict[str, str], part: str | None) -> None:
        """Adds a relationship with these attributes. It leads to `part`, or else to their own target."""
        if _links_part(source) not in self:
            self.write(_links_part(source), _NO_LINKS)
        entry = add(self.tree(_links_part(source)), "Relationship", **attributes)
        if part:
            entry.set("Target", posixpath.relpath("/" + part, "/" + posixpath.dirname(source)))

    def unlink(self, source: str, link_id: str | None) -> None:
        """Removes a relationship, if there is one, and its part too unless something else uses that."""
        part = self.followed(source, link_id)
        remove(*(entry for entry in self._relationships(source) if entry.get("Id") == link_id))
        if not self._relationships(source):
            self._forget(_links_part(source))
        if part is not None and not self._is_linked(part):
            for onward in self.links(part):
                self.unlink(part, onward.id)
            self._forget(part)

    def _spelling(self, part: str) -> str:
        if part not in self:
            raise Damaged(f"{part} is missing")
        return self.parts[part_key(part)]

    def _forget(self, part: str) -> None:
        self.parts.pop(part_key(part), None)
        remove(*self._overrides(part))

    def _relationships(self, source: str) -> list[Element]:
        part = _links_part(source)
        return children(self.tree(part), "Relationship") if part in self else []

    def _overrides(self, part: str) -> list[Element]:
        entries = children(self.tree(_TYPES), "Override")
        return [entry for entry in entries if part_key(entry.get("PartName", "")) == part_key(part)]

    def _is_linked(self, part: str) -> bool:
        targets = (link.part for source in ("", *self.parts.values()) for link in self.links(source))
        return part_key(part) in map(part_key, filter(None, targets))


def zipped(parts: Iterable[tuple[str, bytes]]) -> bytes:
    """A zip of these names and contents, with no date and no system: the same parts give the same file."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as packed:
        for name, data in parts:
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            entry.compress_type = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            packed.writestr(entry, data)
    return output.getvalue()


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except _ZIP_FAULTS as fault:
        raise Damaged(str(fault)) from fault


def _links_part(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", name + ".rels")


def _link(source: str, entry: Element) -> Link:
    target = posixpath.join("/", posixpath.dirname(source), entry.get("Target", "").replace("\\", "/"))
    part = None if entry.get("TargetMode") == "External" else posixpath.normpath(target).lstrip("/")
    return Link(entry.get("Id", ""), entry.get("Type", "").rpartition("/")[2], part, dict(entry.attrib))
