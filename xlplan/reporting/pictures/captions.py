"""The words in a picture. They are outlines in one collection, since a `Text` takes a millisecond to draw."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, IdentityTransform, Transform

from xlplan.reporting.pictures import inks

TYPE = 7.0
SMALL_TYPE = 6.0
SMALLEST_TYPE = 5.0
_WANTED = ("DejaVu Sans", "Microsoft YaHei", "Hiragino Sans", "Noto Sans CJK JP")
FAMILIES = [family for family in _WANTED if family in fontManager.get_font_names()]
"""A letter comes from the first that has it. matplotlib brings the first, and the others are the systems'."""
LONGEST = 160
"""In letters. No picture has room for more."""
BASELINE = 0.36
"""Below the middle of a capital letter, as a share of the type's size."""


class Box(NamedTuple):
    """A rectangle, by its edges."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def corners(self) -> list[tuple[float, float]]:
        """Clockwise from the top left."""
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


class Label(NamedTuple):
    """One line of text, in points from the top left. `y` is its middle, unless it reads upward from there."""

    words: str
    x: float
    y: float
    align: Literal["left", "center", "right", "upward"] = "left"
    size: float = TYPE
    bold: bool = False
    color: str = inks.BLACK
    backing: str | None = None
    """The colour of a patch that hides the lines behind it."""

    @property
    def length(self) -> float:
        """In points."""
        return width(self.words, self.size, self.bold)

    @property
    def box(self) -> Box:
        """The room that it takes."""
        half = self.size * 0.53
        if self.align == "upward":
            return Box(self.x - half, self.y - self.length - 1, self.x + half, self.y + 1)
        left = self.x - self.length * {"left": 0, "center": 0.5, "right": 1}[self.align]
        return Box(left - 1, self.y - half, left + self.length + 1, self.y + half)

    def whole_within(self, room: float) -> "Label | None":
        """In smaller type if it is longer than `room`. None if even the smallest type would not fit."""
        if self.length <= room:
            return self
        size = self.size * room / self.length
        return self._replace(size=size) if size >= SMALLEST_TYPE else None

    def fitted(self, room: float) -> "Label":
        """In smaller type if it is longer than `room`, and shortened only if the smallest will not do."""
        if whole := self.whole_within(room):
            return whole
        return self._replace(words=fit(self.words, room, SMALLEST_TYPE, self.bold), size=SMALLEST_TYPE)


def width(words: str, size: float = TYPE, bold: bool = False) -> float:
    """The length of a line of text, in points."""
    return size * _outline(words, bold)[1]


def fit(words: str, room: float, size: float, bold: bool = False) -> str:
    """The words within `room` points. They are cut in the middle: names often differ only at the end."""
    words = shortened = _one_line(words)
    keep = min(len(words), LONGEST)
    while keep > 0 and (length := width(shortened, size, bold)) > room:
        keep = max(0, min(keep - 1, int(keep * room / length)))
        tail = keep * 2 // 5
        shortened = f"{words[: keep - tail].rstrip()}…{words[len(words) - tail :].lstrip()}"
    return shortened


def collection(labels: Iterable[Label], page: Transform) -> PathCollection:
    """One artist for all these labels and their backings. `page` takes points from the top left."""
    shapes: list[tuple[Path, float, tuple[float, float], str]] = []
    for label in labels:
        box, below = label.box, BASELINE * label.size
        if label.backing:
            patch = Box(0, 0, box.right - box.left, box.bottom - box.top)
            shapes.append((Path(patch.corners), 1, (box.left, box.bottom), label.backing))
        outline, start = _outline(label.words, label.bold)[0], (box.left + 1, label.y + below)
        if label.align == "upward":
            outline, start = outline.transformed(Affine2D().rotate_deg(90)), (label.x + below, label.y)
        shapes.append((outline, label.size**2, start, label.color))
    paths, areas, starts, colors = zip(*shapes, strict=True)
    placed = {"offsets": starts, "offset_transform": page, "transform": IdentityTransform()}
    return PathCollection(paths, areas, facecolors=colors, linewidths=0, snap=False, zorder=10, **placed)


@lru_cache(maxsize=4096)
def _outline(words: str, bold: bool) -> tuple[Path, float]:
    """The letters in type of one point, and their length. A name with `$` in it is no formula."""
    font = FontProperties(family=FAMILIES, weight="bold" if bold else "normal")
    vertices, codes = text_to_path.get_text_path(font, _one_line(words)[:LONGEST], ismath=False)
    points = np.reshape(vertices, (-1, 2)) / text_to_path.FONT_SCALE
    return Path(points, codes), float(points[:, 0].max(initial=0))


def _one_line(words: str) -> str:
    """The words with single spaces between them, and each accent joined to its letter."""
    return " ".join(unicodedata.normalize("NFC", words).encode(errors="replace").decode().split())
