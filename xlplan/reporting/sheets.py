"""From an outcome, or from problems alone, to the sheets that a back end writes.

Each sheet but Summary and the pictures holds one table, with its header in row 1.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count, groupby

from xlplan.problems import Problem
from xlplan.reporting import cell_styles, plan_tables
from xlplan.reporting.fitting import column_widths, estimated_heights, row_height
from xlplan.reporting.outcome import Outcome
from xlplan.reporting.page import fits_one_page
from xlplan.reporting.painter import Painter
from xlplan.reporting.phrases import date_and_time, period
from xlplan.reporting.snapshot import snapshot
from xlplan.reporting.summary import empty_summary_sheet, summary_sheet
from xlplan.reporting.table import Table, table
from xlplan.sheets.book import Book
from xlplan.sheets.description import CellLink, Content, Sheet
from xlplan.sheets.grid import Area, Grid
from xlplan.sheets.marks import Role
from xlplan.words import Language, Text, say, text

LONGEST_TITLE = 31
_PICTURE_ROLES = (Role.GANTT, Role.CHARTS)
_NOTICE_WIDTH = 110
COLUMNS = {**plan_tables.COLUMNS, Role.PROBLEMS: "kind sheet cell message"}

MOST_PROBLEMS = 1000
MOST_ROWS = 200_000
"""Of one sheet. Only a timetable can grow this long."""

_LOOKS = {
    **dict.fromkeys(("train", "yard", "mine", "kind"), cell_styles.NAME),
    **dict.fromkeys(("short", "owed", "short_tomorrow"), cell_styles.SHORTFALL),
    **dict.fromkeys(("route", "order", "trains", "served_by", "reason"), cell_styles.CELL),
    **dict.fromkeys(("place", "sheet", "message"), cell_styles.CELL),
    "split_train": cell_styles.MARKER,
    "changed": cell_styles.FLAG,
    "cell": cell_styles.LINK,
}
_SHADED = dict.fromkeys(("split_train", "lots", "mine"), cell_styles.SHADED)
_TIMETABLE_LOOKS = {**_LOOKS, **_SHADED, "train": cell_styles.CELL}
_SELDOM_FILLED = ("leave", "other_waits", "serves", "changed", "waits_for")
"""These columns are hidden even in a table that has no rows."""
_WIDEST = {
    "route": 25,
    "order": 50,
    "trains": 36,
    "served_by": 44,
    "reason": 60,
    "message": 100,
    "split_at": 14,
    "other_waits": 14,
    "serves": 24,
    "remark": 15,
    "day": 30,
    "waits_for": 30,
}
_USUALLY_WIDEST = 22
"""Longer text wraps, since every column shrinks a sheet that prints one page wide."""
_PAGE_WIDTH = 145
"""The characters across a printed page, in type that is hardly shrunk."""
_MOST_ROWS_ON_ONE_PAGE = 60
_NARROWEST = {"split_at": 9, "splits": 8, "route": 16, "order": 30, "reason": 20, "message": 60}


def describe(
    outcome: Outcome, book: Book, grids: Sequence[Grid], *, charts: bool, painter: Painter | None = None
) -> tuple[Sheet, ...]:
    """Every output sheet and the snapshot of `grids`, which are the input cells behind the plan."""
    language, names, gantt = outcome.language, titles(book, outcome.language), None
    warning = say(language, "report.out_of_date")
    hidden, alarm = snapshot(book, () if outcome.stale else grids, names[Role.SNAPSHOT], warning)
    problems = problems_sheet(outcome.problems, outcome.manual.violations if outcome.manual else (), language)
    sheets = [*_plan_table_sheets(outcome), problems, hidden]
    if charts:
        gantt, picture_sheets = (painter or Painter()).pictures(outcome)
        sheets += picture_sheets
    else:
        off = text("report.pictures_off")
        sheets += (_notice(role, off, language) for role in _PICTURE_ROLES if role in book.marked())
    sheets.append(summary_sheet(outcome, warning if outcome.stale else alarm, names, gantt))
    footer = say(language, "report.footer", period=period(outcome), made=date_and_time(outcome.made_at))
    return _finished(sheets, names, footer)


def describe_one(sheet: Sheet, book: Book, language: Language) -> Sheet:
    """A sheet that is written by itself, with its name in this book."""
    return _finished([sheet], titles(book, language), "")[0]


def describe_empty(book: Book, language: Language) -> tuple[Sheet, ...]:
    """Each result sheet that the book has, emptied, with a note that there is no plan yet."""
    no_plan = text("report.no_plan")
    sheets = [
        empty_summary_sheet(language),
        *(_table_sheet(role, table(language, COLUMNS[role], ()), no_plan, language) for role in COLUMNS),
        *(_notice(role, no_plan, language) for role in _PICTURE_ROLES),
        Sheet(Role.COMPARISON, "", (), hidden=True),
        Sheet(Role.SNAPSHOT, "", (), hidden=True),
    ]
    present = (sheet for sheet in sheets if sheet.role in book.marked())
    return _finished(present, titles(book, language), "")


def _notice(role: Role, notice: Text, language: Language) -> Sheet:
    said = notice.say(language)
    styles = [(Area(1, 1, 1, 1), cell_styles.TITLE), (Area(2, 1, 2, 1), cell_styles.NOTE)]
    heights = {1: 30, 2: row_height(said, _NOTICE_WIDTH, cell_styles.NOTE)}
    return Sheet(role, "", [(usual_title(role, language),), (said,)], styles, [_NOTICE_WIDTH], heights)


def _finished(sheets: Iterable[Sheet], names: Mapping[Role, str], foot: str) -> tuple[Sheet, ...]:
    """The sheets in their order, each with its name in the book, the footer and its row heights."""
    finished = []
    for sheet in sorted(sheets, key=lambda sheet: list(Role).index(sheet.role)):
        if not sheet.hidden:
            sheet = replace(sheet, footer=foot, tab_color=cell_styles.RESULT_TAB)
        finished.append(replace(sheet, title=names[sheet.role], estimated_heights=estimated_heights(sheet)))
    return tuple(finished)


def titles(book: Book, language: Language) -> Mapping[Role, str]:
    """The name of each of our sheets in this book. One that exists keeps its own; a new one's is free."""
    names, taken = {}, {name.casefold() for name in book.sheet_names()}
    for role in Role:
        name = usual = usual_title(role, language)
        for number in count(1):
            if name.casefold() not in taken:
                break
            suffix = " (xlplan)" if number == 1 else f" (xlplan {number})"
            name = usual[: LONGEST_TITLE - len(suffix)] + suffix
        names[role] = name
    return {**names, **book.marked()}


def usual_title(role: Role, language: Language) -> str:
    """The name that one of our sheets gets, unless another sheet has it."""
    return say(language, f"report.sheet_{role}")


def _plan_table_sheets(outcome: Outcome) -> list[Sheet]:
    """Assignments, Splits, Mine Balance and Timetable."""
    language, no_trains = outcome.language, text("report.no_trains")
    by_mine = plan_tables.mine_days if outcome.replay.day.programme_days else plan_tables.mine_balance
    return [
        _table_sheet(Role.ASSIGNMENTS, plan_tables.assignments(outcome, on_sheet=True), no_trains, language),
        _table_sheet(Role.SPLITS, plan_tables.splits(outcome), text("report.no_splits"), language),
        _table_sheet(Role.MINE_BALANCE, by_mine(outcome), text("report.no_mines"), language),
        _table_sheet(Role.TIMETABLE, _without_repeats(plan_tables.timetable(outcome)), no_trains, language),
    ]


def problems_sheet(problems: Sequence[Problem], violations: Sequence[Problem], language: Language) -> Sheet:
    """The Problems sheet: errors, then warnings, then what the Manual Plan breaks."""
    found = [(text(f"report.{p.severity}"), p) for p in sorted(problems, key=lambda p: p.severity != "error")]
    found += [(text("report.violation"), problem) for problem in violations]
    shown = [(kind, p.where.sheet, p.where.cell, p.text) for kind, p in found[:MOST_PROBLEMS]]
    listed = table(language, COLUMNS[Role.PROBLEMS], shown)
    rows: list[Sequence[Content]] = [
        (kind, sheet, CellLink(str(cell), str(sheet), str(cell)) if sheet and cell else cell, message)
        for kind, sheet, cell, message in listed.rows
    ]
    note = None
    if len(found) > len(shown):
        note = text("report.more_problems", count=len(found) - len(shown))
    elif not found:
        note = text("report.no_problems")
    elif any(problem.severity == "error" for problem in problems):
        note = text("report.fix_errors")
    return _sheet(Role.PROBLEMS, listed, rows, note, language)


def _table_sheet(role: Role, data: Table, when_empty: Text, language: Language) -> Sheet:
    note = None if data.rows else when_empty
    if len(data.rows) > MOST_ROWS:
        note = text("report.more_rows", count=len(data.rows) - MOST_ROWS)
    return _sheet(role, data, data.rows[:MOST_ROWS], note, language)


def _sheet(
    role: Role, data: Table, body: Sequence[Sequence[Content]], note: Text | None, language: Language
) -> Sheet:
    keys = data.keys
    hidden = [n + 1 for n in data.blank_columns if data.rows or keys[n] in _SELDOM_FILLED]
    fitting = column_widths(data, _WIDEST, _USUALLY_WIDEST)
    widths = [max(_NARROWEST.get(key, 0), width) for key, width in zip(keys, fitting, strict=True)]
    if "route" in keys:
        # Routes wrap to keep a wide table legible in print. A narrow one has room for them whole.
        route = keys.index("route")
        spare = _PAGE_WIDTH - sum(width for column, width in enumerate(widths, 1) if column not in hidden)
        (whole,) = column_widths(data.only(["route"]), {}, widths[route] + spare)
        widths[route] = max(widths[route], whole)
    special = _TIMETABLE_LOOKS if role is Role.TIMETABLE else _LOOKS
    looks = [special.get(key, cell_styles.CENTRED) for key in keys]
    rows = [data.columns, *body]
    areas = cell_styles.table_areas(looks, top=1, rows=len(body))
    heights = {1: max(map(row_height, data.columns, widths, [cell_styles.HEADER] * len(keys)))}
    merges = []
    if note is not None:
        # The Manual Plan columns of Assignments stay clear, so that they can always be pasted whole.
        skipped = keys.index("route") if role is Role.ASSIGNMENTS else 0
        said = note.say(language)
        room = sum(widths[n] for n in range(skipped, len(keys)) if n + 1 not in hidden)
        rows.append((*[None] * skipped, said))
        merges.append(Area(len(rows), skipped + 1, len(rows), len(keys)))
        areas.append((merges[0], cell_styles.NOTE))
        heights[len(rows)] = row_height(said, room, cell_styles.NOTE) + 8
    sheet = Sheet(role, "", rows, areas, widths, heights, merges=merges, header_row=1, hidden_columns=hidden)
    one_page = len(rows) <= _MOST_ROWS_ON_ONE_PAGE and fits_one_page(sheet)
    return replace(sheet, one_page=one_page, page_header=say(language, f"report.header_{role}"))


def _without_repeats(timetable: Table) -> Table:
    """The timetable with each part's lots and mine in its first row only, so that parts stand apart."""
    rows = []
    for _, group in groupby(timetable.rows, key=lambda row: row[:4]):
        first, *others = group
        rows += [first, *((row[0], None, None, None, *row[4:]) for row in others)]
    return replace(timetable, rows=tuple(rows))
