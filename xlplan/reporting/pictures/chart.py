"""What every picture of a plan has: a figure with one axes, a title, labels that never overlap, and a key."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import matplotlib.style
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from xlplan.railway import totals
from xlplan.reporting.outcome import Outcome
from xlplan.reporting.phrases import day_text
from xlplan.reporting.pictures import captions, inks
from xlplan.reporting.pictures.captions import TYPE, Box, Label
from xlplan.reporting.pictures.inks import Ink
from xlplan.words import Text, text

Point: TypeAlias = tuple[float, float]

DPI = 150
STYLE = {
    "font.family": captions.FAMILIES,
    "font.size": 8.3,
    "hatch.linewidth": 0.45,
    "text.hinting": "no_hinting",
    "text.parse_math": False,  # A name with `$` in it is no formula.
}
MARGIN = 10
TITLE_ROOM = 28
KEY_LINE = 11
KEY_ROOM = 3 * KEY_LINE + 10
"""Three lines. The paper can spare a fourth, which only a crowded picture in Portuguese needs."""
KEY_ENTRY = 32
"""The points that an entry of the key takes besides its words."""


class PageSize(NamedTuple):
    """The most points that a picture may measure, to print whole on A4 under its caption."""

    width: float
    height: float


LANDSCAPE = PageSize(780, 480)
PORTRAIT = PageSize(560, 760)


@contextmanager
def own_style() -> Iterator[None]:
    """Puts our style in the place of the user's matplotlibrc, and hides warnings of letters in no font."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings(action="ignore"):
        yield


def png_of(figure: Figure, crop: Bbox | None = None) -> bytes:
    """The PNG of a figure, or of the inches in `crop`. It is compressed lightly, to save time."""
    png = io.BytesIO()
    options: dict[str, Any] = {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 1}}
    figure.savefig(png, format="png", dpi=DPI, bbox_inches=crop, **options)
    return png.getvalue()


class Chart:
    """One picture. Its axes lie in `plot`: x runs between `limits`, and y is in points from the top.

    Labels, and artists that are given `on_page`, have x in points too, and may lie outside the axes.
    """

    def __init__(self, outcome: Outcome, size: PageSize, plot: Box, limits: tuple[float, float]) -> None:
        self.outcome, self.size, self.plot, self.limits = outcome, size, plot, limits
        self.height = plot.bottom
        """In points, as far as it is drawn."""
        self.labels: list[Label] = []
        self._taken = np.empty((0, 4))
        width, height = size.width, size.height + KEY_ROOM
        self.figure = Figure((width / 72, height / 72), DPI)
        to_figure = Affine2D().scale(1 / width, -1 / height).translate(0, 1)
        self.on_page: dict[str, Any] = {"transform": to_figure + self.figure.transFigure, "clip_on": False}
        position = Bbox.from_extents(plot.left, plot.bottom, plot.right, plot.top).transformed(to_figure)
        self.axes = self.figure.add_axes(position.bounds, xlim=limits, ylim=(plot.bottom, plot.top))
        self.axes.set_axis_off()

    def x(self, value: float) -> float:
        """The points from the picture's left edge to this x of the axes, or to their nearer end."""
        first, last = self.limits
        share = min(max((value - first) / (last - first), 0), 1)
        return self.plot.left + share * (self.plot.right - self.plot.left)

    def shows(self, value: float) -> bool:
        """Whether this x is within the axes."""
        return self.limits[0] <= value <= self.limits[1]

    def boxes(self, boxes: Sequence[Box], linewidth: float = 0, **style: Any) -> None:
        """Draws rectangles. They are one path, since a hatch is drawn afresh for each path."""
        if boxes:
            path = Path.make_compound_path_from_polys(np.array([box.corners for box in boxes]))
            self.axes.add_artist(PathPatch(path, linewidth=linewidth, snap=True, joinstyle="round", **style))

    def lines(self, lines: Sequence[Sequence[Point]], **style: Any) -> None:
        """Draws lines, each through its points."""
        if lines:
            self.axes.add_collection(LineCollection(lines, **style), autolim=False)

    def marks(self, points: Sequence[Point], ink: Ink) -> None:
        """Draws a mark at each of these points that is within the axes."""
        if shown := [point for point in points if self.shows(point[0])]:
            self.axes.plot(*zip(*shown, strict=True), clip_on=False, **ink.style)

    def write(self, *choices: Label | None) -> bool:
        """Writes the first of these labels that overlaps no earlier one, and says whether there was one."""
        for label in choices:
            if label is None or not label.words:
                continue
            box, (left, top, right, bottom) = label.box, self._taken.T
            overlaps = (left < box.right) & (box.left < right) & (top < box.bottom) & (box.top < bottom)
            if box.left >= 0 and box.right <= self.size.width and not overlaps.any():
                self.labels.append(label)
                self._taken = np.vstack([self._taken, box])
                return True
        return False

    def say(self, words: Text) -> str:
        """The words in the plan's language."""
        return words.say(self.outcome.language)

    def title(self, name: Text, page: int = 1, pages: int = 1, day: int | None = None) -> None:
        """Writes the picture's name at its top left, and the plan's main figures at its top right.

        A page of one `day` of the programme, from 0, has that day's name and figures.
        """
        if day is not None:
            name = text("pictures.of_day", name=name, day=day_text(self.outcome.start, day + 1))
        elif pages > 1:
            name = text("pictures.page", name=name, page=page, pages=pages)
        heading = Label(self.say(name), MARGIN, 15, size=11, bold=True)
        self.write(heading)
        if self.outcome.stale:
            alarm = Label(self.say(text("pictures.stale")), heading.box.right + 8, 15.7, size=9, bold=True)
            self.write(alarm._replace(color=inks.DARK_VERMILLION))
        figures = self.say(_figures(self.outcome, day))
        self.write(Label(figures, self.size.width - MARGIN, 16, "right", 8, color=inks.GREY))

    def finish(self, note: Text | None) -> None:
        """Adds a key to the inks that were used, and a note of what is left out. Then draws the labels."""
        artists, names = self.axes.get_legend_handles_labels()
        used = [ink for ink in Ink if ink.name in names]
        words = [self.say(_meaning(ink)) for ink in used]
        self.height += 5
        if used:
            columns = _key_columns(words, self.size.width - 2 * MARGIN)
            self.figure.legend(
                [artists[names.index(ink.name)] for ink in used],
                words,
                loc="upper left",
                bbox_to_anchor=(MARGIN, self.height + 2),
                bbox_transform=self.on_page["transform"],
                ncols=columns,
                fontsize=TYPE,
                labelcolor=inks.GREY,
                frameon=False,
                borderpad=0,
                borderaxespad=0,
                columnspacing=1.6,
                handleheight=1,
                labelspacing=0.4,
            )
            self.height += KEY_LINE * math.ceil(len(used) / columns)
        if note:
            self.write(Label(self.say(note), MARGIN, self.height + KEY_LINE / 2, color=inks.DARK_VERMILLION))
            self.height += KEY_LINE
        self.height = math.ceil(self.height + 3)
        self.figure.add_artist(captions.collection(self.labels, self.on_page["transform"]))

    def png(self) -> bytes:
        """The finished picture, down to the end of its key."""
        width, top = self.figure.get_size_inches()
        return png_of(self.figure, Bbox.from_extents(0, top - self.height / 72, width, top))


def _figures(outcome: Outcome, day: int | None) -> Text:
    replay = outcome.replay
    if day is not None:
        total = totals.day_totals(replay)[day]
        splits = text("pictures.splits", count=total.splits)
        return text("pictures.day_headline", loaded=total.in_time, count=total.programme, splits=splits)
    trains = text("pictures.trains", count=len(replay.day.trains))
    splits = text("pictures.splits", count=replay.splits)
    delivered, asked = replay.delivered_lots, sum(replay.demand.values())
    return text("pictures.headline", trains=trains, delivered=delivered, count=asked, splits=splits)


def _meaning(ink: Ink) -> Text:
    name = text(f"pictures.{ink.name.lower()}")
    return text("pictures.waits", reasons=name) if ink.name.startswith("WAIT_") else name


def _key_columns(words: Sequence[str], room: float) -> int:
    """The most columns in which a legend of these words fits. matplotlib fills them one after the other."""
    widths = [captions.width(each) + KEY_ENTRY for each in words]
    for count in range(len(words), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= room:
            return count
    return 1
