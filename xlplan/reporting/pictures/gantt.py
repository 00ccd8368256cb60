"""The Gantt: a row for each part of each train, and below them a lane for each loader and dumper."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlplan.reporting.outcome import Outcome
from xlplan.reporting.pictures import captions, inks
from xlplan.reporting.pictures.bars import draw_bars, label_bars
from xlplan.reporting.pictures.captions import SMALL_TYPE, TYPE, Box, Label
from xlplan.reporting.pictures.chart import KEY_ROOM, LANDSCAPE, MARGIN, PORTRAIT, Chart, PageSize
from xlplan.reporting.pictures.gantt_rows import Cells, Row, Section, sections, trains_extent
from xlplan.reporting.pictures.inks import Ink
from xlplan.reporting.pictures.timeline import PLOT_TOP, days_shown, draw_axis, today, window
from xlplan.words import Text, text

MOST_PAGES = 6
AT_A_GLANCE = PageSize(630, 390)
"""The size of Summary's Gantt: as wide as that sheet, and within the height of one of its rows."""
LEGIBLE_ROW = 7.7
USUAL_ROW = 9.2
TALLEST_ROW = 15.0
HEADING = 13.0
GUTTER = 7
NAMES_SHARE = 0.58
"""The most of a page's width that the names of the trains and of their mines take together."""


class Columns(NamedTuple):
    """The left edge of each column, in points."""

    name: float
    number: float
    place: float
    bars: float
    result: float


def gantt(outcome: Outcome) -> Iterator[Chart]:
    """The pages of the Gantt: one for each day of a programme, or else as few as are legible."""
    if outcome.replay.day.horizon_days > 1:
        numbers, note = days_shown(outcome)
        days = {day: sections(outcome, day) for day in numbers}
        for size in (LANDSCAPE, PORTRAIT):
            if all(_row_height(shown, size) >= LEGIBLE_ROW for shown in days.values()):
                return (_page(outcome, size, shown, day=day, note=note) for day, shown in days.items())
    whole = sections(outcome)
    if _row_height(whole, LANDSCAPE) >= LEGIBLE_ROW:
        return iter([_page(outcome, LANDSCAPE, whole)])
    pages = _paginate(whole)
    return (_page(outcome, PORTRAIT, shown, number, len(pages)) for number, shown in enumerate(pages, 1))


def at_a_glance(outcome: Outcome) -> Chart | None:
    """As much of today's Gantt as fits Summary: all, the trains, or the loaders. None if nothing does."""
    if not outcome.replay.day.trains:
        return None
    day = today(outcome) if outcome.replay.day.horizon_days > 1 else None
    whole = sections(outcome, day)
    for shown in (whole, whole[:1], whole[1:2]):
        if shown and _row_height(shown, AT_A_GLANCE) >= LEGIBLE_ROW:
            return _page(outcome, AT_A_GLANCE, shown, day=day)
    return None


def _row_height(shown: Sequence[Section], size: PageSize) -> float:
    room = size.height - PLOT_TOP - KEY_ROOM - HEADING * len(shown)
    return min(TALLEST_ROW, room / max(sum(len(section.rows) for section in shown), 1))


def _paginate(whole: Sequence[Section]) -> list[list[Section]]:
    """Shares the rows evenly among upright pages. A train or a mine stays on one page."""
    count = min(math.ceil(USUAL_ROW / _row_height(whole, PORTRAIT)), MOST_PAGES)
    total, done = sum(len(section.rows) for section in whole), 0
    pages: dict[int, list[Section]] = {}
    for section in whole:
        for group in section.groups:
            page = pages.setdefault(done * count // total, [])
            if not page or page[-1].title != section.title:
                page.append(section._replace(groups=[]))
            page[-1].groups.append(group)
            done += len(group)
    return list(pages.values())


def _columns(shown: Sequence[Section], size: PageSize) -> Columns:
    cells = [section.heading for section in shown] + [row.cells for section in shown for row in section.rows]
    widths = []
    for column in zip(*cells, strict=True):
        longest = sorted(dict.fromkeys(column), key=len)[-5:]  # Measuring them all would be slow.
        widths.append(max(captions.width(words, bold=True) for words in longest) + GUTTER)
    name, number, place, result = widths
    most = size.width * NAMES_SHARE
    if name + place > most:
        name = min(name, max(most - place, most / 2))
        place = most - name
    left = MARGIN + 8
    bars = left + name + number + place
    return Columns(left, left + name, left + name + number, bars, size.width - MARGIN - result)


def _page(
    outcome: Outcome,
    size: PageSize,
    shown: Sequence[Section],
    number: int = 1,
    pages: int = 1,
    *,
    day: int | None = None,
    note: Text | None = None,
) -> Chart:
    """Draws one page. With a `day` of the programme, from 0, its axis is that day's."""
    height, columns = _row_height(shown, size), _columns(shown, size)
    rows = [row for section in shown for row in section.rows]
    if day is None:
        minutes = window(outcome, ((bar.start, bar.end) for row in rows for bar in row.bars))
    else:
        minutes = trains_extent(outcome, day)
    bottom = PLOT_TOP + HEADING * len(shown) + height * len(rows)
    chart = Chart(outcome, size, Box(columns.bars, PLOT_TOP, columns.result, bottom), minutes)
    chart.title(text("pictures.gantt"), number, pages, day)
    draw_axis(chart)
    placed = list(zip(rows, _draw_table(chart, columns, shown, height), strict=True))
    _draw_rows(chart, placed, height)
    for row, y in placed:
        # Thin rows are named here and there, and only by a row that says whose it is.
        if height >= LEGIBLE_ROW or (row.cells.name and abs(y - chart.labels[-1].y) >= TYPE):
            _write_cells(chart, columns, row.cells, y, alarming=row.alarming)
        if height >= LEGIBLE_ROW:
            _label_row(chart, row, y)
    chart.finish(note if height >= LEGIBLE_ROW else text("pictures.thin_rows"))
    return chart


def _draw_table(chart: Chart, columns: Columns, shown: Sequence[Section], height: float) -> list[float]:
    """Draws the headings and a band behind every other group, and returns the middle of each row."""
    right, y = chart.size.width - MARGIN, float(PLOT_TOP)
    headings, bands, middles = [], [], []
    for section in shown:
        headings.append(Box(MARGIN, y, right, y + HEADING))
        _write_cells(chart, columns, section.heading, y + HEADING / 2, heading=True)
        chart.write(Label(section.title, columns.bars + 4, y + HEADING / 2, color=inks.GREY))
        y += HEADING
        for number, group in enumerate(section.groups):
            if number % 2 and height >= 4:
                bands.append(Box(MARGIN, y, right, y + height * len(group)))
            middles += [y + height * (row + 0.5) for row in range(len(group))]
            y += height * len(group)
    chart.boxes(headings, facecolor="#DFE5EC", zorder=6, **chart.on_page)
    chart.boxes(bands, facecolor=inks.BAND, zorder=0, **chart.on_page)
    chart.lines([[(MARGIN, y), (right, y)]], color=inks.LIGHT_GREY, linewidth=0.5, **chart.on_page)
    return middles


def _draw_rows(chart: Chart, placed: Sequence[tuple[Row, float]], height: float) -> None:
    draw_bars(chart, ((bar, y) for row, y in placed for bar in row.bars), min(height * 0.86, 11))
    forks = [[(row.fork[0], y - height * row.fork[1]), (row.fork[0], y)] for row, y in placed if row.fork]
    chart.lines(forks, color=inks.VERMILLION, linewidth=0.9, zorder=4)
    chart.marks([(minute, y) for row, y in placed for minute in row.reported], Ink.REPORTED)
    chart.marks([(row.due, y) for row, y in placed if row.due is not None], Ink.DUE)
    if changed := [y for row, y in placed if row.changed]:
        chart.axes.plot([MARGIN + 3.6] * len(changed), changed, **Ink.CHANGED.style, **chart.on_page)


def _label_row(chart: Chart, row: Row, y: float) -> None:
    """Names the bars, and writes the row's note after them or, failing room, before them."""
    label_bars(chart, row.bars, y, every_lot=True)
    first = min((bar.start for bar in row.bars), default=row.ready)
    last = max((bar.end for bar in row.bars), default=row.ready)
    note = Label(row.note, chart.x(last) + 5, y, size=SMALL_TYPE, color=inks.GREY).fitted(200)
    if note.box.right >= chart.plot.right:
        note = note._replace(x=chart.x(first) - 5, align="right")
    chart.write(note)


def _write_cells(
    chart: Chart, columns: Columns, cells: Cells, y: float, *, alarming: bool = False, heading: bool = False
) -> None:
    name = Label(cells.name, columns.name, y, bold=True).fitted(columns.number - columns.name - 3)
    if cells.name and not chart.write(name):
        return
    chart.write(Label(cells.number, (columns.number + columns.place - GUTTER) / 2, y, "center", bold=heading))
    chart.write(Label(cells.place, columns.place, y, bold=heading).fitted(columns.bars - columns.place - 3))
    color = inks.DARK_VERMILLION if alarming else inks.BLACK
    chart.write(Label(cells.result, columns.result + 5, y, bold=heading or alarming, color=color))
