"""Every picture of a plan, and the sheets that hold them: one to a printed page, under a caption."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from xlplan.reporting.outcome import Outcome
from xlplan.reporting.pictures import inks, network, train_graph
from xlplan.reporting.pictures.chart import LANDSCAPE, PORTRAIT, Chart, own_style
from xlplan.reporting.pictures.gantt import at_a_glance, gantt
from xlplan.reporting.pictures.graph_rows import graphs
from xlplan.reporting.pictures.network import diagram
from xlplan.sheets.description import Content, Picture, Sheet, Style
from xlplan.sheets.grid import Area
from xlplan.sheets.marks import Role
from xlplan.words import text

ZOOM = 1.2
"""Pictures are enlarged so much on the screen. Printing shrinks the sheet to the page's width."""
CAPTION_HEIGHT = 18
TALLEST_ROW = 400
"""Excel allows 409 points."""
COLUMNS = 16
"""LibreOffice clips a single column that is wider than the page, where it would shrink several."""
POINTS_A_CHARACTER = 5.25
"""In the default font. A column has five pixels of padding besides, which make most of a character."""
CAPTION = Style(size=10, color=inks.GREY, align="left")


def other_charts(outcome: Outcome) -> Iterator[tuple[str, Chart]]:
    """The pages of the train graph and the network, each after its name. They all lie the same way."""
    pages, railway = graphs(outcome), diagram(outcome.replay)
    size = PORTRAIT
    if network.is_legible(railway, LANDSCAPE) and all(train_graph.is_legible(g, LANDSCAPE) for g in pages):
        size = LANDSCAPE
    for number, graph in enumerate(pages, 1):
        yield "train_graph", train_graph.train_graph(outcome, graph, size, number, len(pages))
    yield "network", network.network(outcome, railway, size)


class Captioned(NamedTuple):
    """One picture, named by its `alt`, the caption that is printed over it, and how its page lies."""

    picture: Picture
    caption: str
    landscape: bool


def pictures(outcome: Outcome) -> tuple[list[Captioned], list[Captioned]]:
    """The pages of the Gantt, and those of the train graph and the network."""
    with own_style():
        gantts = [_captioned("gantt", chart) for chart in gantt(outcome)]
        return gantts, [_captioned(name, chart) for name, chart in other_charts(outcome)]


def picture_sheets(outcome: Outcome) -> tuple[Sheet, Sheet]:
    """The Gantt sheet and the Charts sheet, still without their names."""
    gantts, others = pictures(outcome)
    return _sheet(Role.GANTT, gantts), _sheet(Role.CHARTS, others)


def summary_picture(outcome: Outcome) -> Picture | None:
    """The Gantt in brief, for Summary to place. None for a day that is too large for it."""
    with own_style():
        chart = at_a_glance(outcome)
        return _captioned("gantt", chart).picture if chart else None


def work(outcome: Outcome, reply: Callable[[object], None]) -> None:
    """The job of a `Painter`'s worker."""
    reply((summary_picture(outcome), picture_sheets(outcome)))


def _captioned(name: str, chart: Chart) -> Captioned:
    picture = Picture(chart.png(), 1, 1, chart.size.width, chart.height, chart.say(text(f"pictures.{name}")))
    return Captioned(picture, chart.say(text(f"pictures.{name}_caption")), chart.size == LANDSCAPE)


def _sheet(role: Role, pages: Sequence[Captioned]) -> Sheet:
    """A sheet of pictures. Their rows have set heights, so that no font can move a page break into one."""
    rows: list[list[Content]] = []
    heights: dict[int, float] = {}
    placed = []
    for picture, caption, _ in pages:
        rows.append([caption])
        heights[len(rows)] = CAPTION_HEIGHT
        width, height = picture.width * ZOOM, picture.height * ZOOM
        placed.append(Picture(picture.png, len(rows) + 1, 1, width, height, f"{picture.alt}. {caption}"))
        count = math.ceil(height / TALLEST_ROW)
        for _ in range(count):
            rows.append([])
            heights[len(rows)] = math.ceil(height / count) + 3
    captions = [picture.row - 1 for picture in placed]
    styles = [(Area(row, 1, row, 1), CAPTION) for row in captions]
    widths = [round(placed[0].width / COLUMNS / POINTS_A_CHARACTER - 0.5, 1)] * COLUMNS
    breaks, wide = captions[1:], pages[0].landscape
    return Sheet(role, "", rows, styles, widths, heights, page_breaks=breaks, pictures=placed, landscape=wide)
