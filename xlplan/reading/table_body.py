"""Which rows of a sheet are its table's, and which are titles, totals, notes, headings or cancelled.

A row that might be meant as data is never dropped in silence: it is either read, faults and all, or named in
a warning.
"""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import replace
from datetime import date
from functools import cache

from xlplan.railway.clock import DAY, PlanStart
from xlplan.reading import headers, schema, spelling, times
from xlplan.reading.cell_values import folded, is_amount, is_dash, is_total, shown, written
from xlplan.reading.findings import Findings
from xlplan.reading.input_sheet import Header, InputSheet, Row, row_at, use_header
from xlplan.reading.labels import Field, Kind, vocabulary
from xlplan.reading.schema import EVENT, ONLY_INFORM, Layout
from xlplan.sheets.grid import Place, TimeCell, Uncalculated, Value
from xlplan.words import text

_NOTE = re.compile(r"[*#†(].*\s.*|.*:|(obs|notes?|notas?|nb|source|fonte|observac\w+)\b[.:].*")
_NUMERIC = (Kind.COUNT, Kind.LOTS, Kind.DURATION, Kind.MOMENT)
_SENTENCE = 5
_OF_PLACES = ("mines", "yards", "ports", "travel_times")
_RELATIVE_DAYS = {"day_after_tomorrow": 2, "tomorrow": 1, "today": 0, "yesterday": -1}
_DAY_OF_PLAN = re.compile(r"\b(?:day|dia) ?([1-9]\d?)\b(?![-/.]\d| de )|\bd ?\+ ?(\d)\b")
_WORDS_IN_A_HEADING = 10
_WORDS_WITHOUT_A_DATE = 5


def table(sheet: InputSheet | None, layout: Layout, findings: Findings, known: Container[str]) -> list[Row]:
    """The rows of a sheet, if there is one. `known` has the names that show a row to be data."""
    if sheet is None or (not sheet.rows and layout.key not in ("trains", "mines")):
        return []
    if header := headers.find_header(sheet, layout):
        return list(Table(header, layout, findings, known).rows())
    findings.error(text("reading.no_header", columns=layout.titles), sheet.first_cell())
    return []


class Table:
    """The rows under a header."""

    def __init__(self, header: Header, layout: Layout, findings: Findings, known: Container[str]) -> None:
        self._sheet, self._layout, self._findings, self._known = header.sheet, layout, findings, known
        self._key = layout.required[0]
        self._names = [field for field in layout.required if field.kind is Kind.NAME]
        self._amounts = [field for field in layout.required if field.kind in _NUMERIC]
        self._data = header.sheet.data = []
        self._last_total = 0
        """How many rows of data came before it."""
        self._last_note = 0
        self._header, self._columns = header, use_header(header, findings)

    def rows(self) -> Iterator[Row]:
        """The rows of data, faulty ones too. Those that are cancelled go to the sheet's `left_out`."""
        sheet, heading, day = self._sheet, None, None
        for number in sorted(sheet.rows.keys() | sheet.struck.keys()):
            row = row_at(self._header, self._layout, number, self._findings)
            row.heading, row.day_above, plain = heading, day, self._is_plain_data(row)
            if not plain and (cell := self._heading_in(row)):
                heading = cell
            elif number <= self._header.row:
                if plain and self._names_known(row):  # Sorting a table with its header selected does this.
                    self._findings.error(text("reading.above_header", row=self._header.row), row.first_cell())
            elif not plain and self._is_header(row):
                continue
            elif is_left_out(row):
                for field, column in row.header.columns.items():
                    if (number, column.number) in sheet.grid.struck:
                        row.values[field] = sheet.grid.cells.get((number, column.number), "")
                sheet.left_out.append(replace(row, findings=Findings()))
            elif self._columns & sheet.rows.get(number, {}).keys() and (plain or self._is_data(row)):
                self._data.append(row)
                sheet.rows_read.add(number)
                if heading and heading[0] > sheet.first_row and _heads_cancelled(sheet.seen(*heading)):
                    message = text("reading.heading_of_cancelled", value=shown(sheet.seen(*heading)))
                    self._findings.error(message, sheet.where(*heading))
                yield row
            if number > self._header.row and (dates := self._header.dates):
                day = sheet.value(number, next(iter(dates.values())).number) or day

    def _is_plain_data(self, row: Row) -> bool:
        """The quick test, which most rows pass."""
        key = row.values.get(self._key)
        if not key or (isinstance(key, str) and (is_total(key) or key.endswith(":"))):
            return False
        return self._amounts_in(row) == self._amounts or folded(row.values.get(EVENT, "")) in EVENT.words

    def _heading_in(self, row: Row) -> Place | None:
        """The cell of a row that is only a heading, such as `Thursday 5 March` with or without a label."""
        if row.number in self._header.rows or self._amounts_in(row) or self._names_known(row):
            return None
        cells = self._sheet.rows.get(row.number, {})
        for column, value in sorted(cells.items(), reverse=True):
            names_a_day = len(cells) <= 2 and (_days_of_plan(value) or _dated_days(value, times.LEAP_YEAR))
            if names_a_day or (len(cells) == 1 and _heads_cancelled(value)):
                return (row.number, column) if column < self._header.span.stop else None
        return None

    def _is_header(self, row: Row) -> bool:
        """A header may come again, with its columns in another order too."""
        titles = [value for value in self._sheet.rows.get(row.number, {}).values() if isinstance(value, str)]
        if len(titles) < 2 or not any(self._key.match(title) for title in titles):
            return False
        header = headers.header_at(self._sheet, self._layout, row.number)
        if header is None or header.lacks(self._layout) or header.span.start >= self._header.span.stop:
            return False
        if self._data and self._last_note > self._data[-1].number:
            self._findings.warn(text("reading.table_below"), row.first_cell())
        self._header, self._columns = header, use_header(header, self._findings)
        return True

    def _is_data(self, row: Row) -> bool:
        """Whether a row that lacks a name or an amount is a faulty one of the table."""
        values = {f: v for f, v in row.values.items() if f not in ONLY_INFORM and not _is_filler(v)}
        if not values or self._is_leftover(row, values):
            return False
        if self._names_known(row):
            return True
        if self._is_labelled_total(row, values):
            self._last_total = len(self._data)
            return False
        amounts = self._amounts_in(row)
        if amounts and not values.keys() & self._names:
            return not self._is_bare_total(row, amounts)
        named = self._key in values and self._looks_like_a_name(values[self._key])
        return named or self._is_more_than_a_note(row, values, bool(amounts))

    def _is_leftover(self, row: Row, values: dict[Field, Value]) -> bool:
        """An empty row of the table, with formulas, defaults or the top of a merged cell still in it."""
        if self._key in values:
            return all(value == 0 for value in values.values()) and not self._names_known(row)
        return all(
            isinstance(value, Uncalculated)
            or value == 0
            or (row.has_formula(field) and self._key in row.header.columns and not row.has_formula(self._key))
            or (field not in self._layout.required and not isinstance(value, str))
            or self._sheet.merge(*row.cell(field)) is not None
            for field, value in values.items()
        )

    def _is_labelled_total(self, row: Row, values: dict[Field, Value]) -> bool:
        """The label may be in a column of the planner's own. A train called Total has an origin too."""
        names = [values[field] for field in self._names if isinstance(values.get(field), str)]
        labels = names or self._sheet.rows[row.number].values()
        return len(names) < 2 and any(is_total(written(each)) for each in labels)

    def _is_bare_total(self, row: Row, amounts: list[Field]) -> bool:
        """A sum of lots with no label may be out of date, as after Next day, and then it gets a warning."""
        for above in (self._data[self._last_total :], self._data):
            if all(_is_the_sum(row, field, above) for field in amounts):
                return True
        only_lots = len(amounts) < len(self._amounts) and all(field.kind is Kind.LOTS for field in amounts)
        if only_lots:
            message = text("reading.taken_as_bare_total", value=shown(row.values[amounts[0]]))
            self._findings.warn(message, row.where(amounts[0]))
        return only_lots

    def _looks_like_a_name(self, key: Value) -> bool:
        """Whether it is a number, a code such as M07, or has the shape of a name in the rows above."""
        if not isinstance(key, str):
            return not (isinstance(key, TimeCell) and key.when)
        shape = _shape(key)
        is_a_code = "0" in shape and " " not in shape and not shape.endswith(":")
        return is_a_code or shape in (_shape(written(r.values.get(self._key, ""))) for r in self._data[-20:])

    def _is_more_than_a_note(self, row: Row, values: dict[Field, Value], amounts: bool) -> bool:
        """Text is data if it fills the columns as a row would. A note that is in doubt gets a warning."""
        first = written(values[min(values, key=lambda field: row.header.columns[field].number)])
        marked = bool(_NOTE.fullmatch(spelling.fold(first)))
        words = [len(written(value).split()) for value in values.values()]
        if len(words) > 1 and not self._data and not amounts and sum(words) >= 2 * len(words):
            return False  # A line of help for each column.
        apart = max(self._header.row, self._data[-1].number if self._data else 0) < row.number - 1
        complete = all(field in values for field in self._layout.required)
        terse = words[0] == 1 and len(words) > 1
        if not marked and (amounts or (terse and not apart) or (complete and (terse or not apart))):
            return True
        self._last_note = row.number
        banner = any(self._sheet.width(row.number, column) > 1 for column in self._columns)
        prose = max(words) >= (3 if apart else _SENTENCE)
        if amounts or not (marked or banner or (prose and not complete)):
            self._findings.warn(text("reading.taken_as_note", value=shown(first)), row.first_cell())
        return False

    def _amounts_in(self, row: Row) -> list[Field]:
        values = ((field, row.values.get(field)) for field in self._amounts)
        return [f for f, v in values if is_amount(v) or (f.kind is Kind.MOMENT and isinstance(v, TimeCell))]

    def _names_known(self, row: Row) -> bool:
        return any(written(row.values[field]) in self._known for field in self._names if field in row.values)


def _is_filler(value: Value) -> bool:
    """A dash, or a line drawn with characters."""
    return is_dash(value) or (isinstance(value, str) and not value.strip("-=_. "))


def _is_the_sum(row: Row, field: Field, above: list[Row]) -> bool:
    """Whether a row's cell could be Excel's sum of those above it, which leaves out text."""
    values = (each.values.get(field) for each in (row, *above))
    first, *numbers = (each.serial if isinstance(each, TimeCell) else each for each in values)
    if not isinstance(first, int | float):
        return isinstance(first, Uncalculated)
    return math.isclose(first, sum(each for each in numbers if isinstance(each, int | float)))


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", spelling.fold(name))


@cache
def _any_of(key: str) -> str:
    """A pattern for any one of the words of `synonyms.KEY`. A star there stands for any ending."""
    words = "|".join(re.escape(word).replace(r"\*", r"\w*") for word in vocabulary(key))
    return rf"(?<!\w)(?:{words})(?!\w)"


_CANCELLED = re.compile(_any_of("row_cancelled"))
_REASON = rf"\W*| ?[-:,;.(].*| {_any_of('row_reason')}.*"
_JUST_CANCELLED = re.compile(rf"\W*(?:{_any_of('row_is')} )*{_any_of('row_cancelled')}(?:{_REASON})")
"""Matches `Cancelled` or `train was cancelled`, with or without a reason."""


def is_left_out(row: Row) -> bool:
    """Whether a row's name is struck through, or it is marked as cancelled. If so, a warning lists it."""
    key = row.header.columns.get(row.layout.required[0])
    if key is None:
        return False
    if name := row.sheet.struck.get(row.number, {}).get(key.number):
        message = text("reading.row_struck", name=shown(name))
    elif len(row.values) > 1 and (_status_cancels(row) or _cell_cancels(row)):
        message = text("reading.row_cancelled", name=shown(row.sheet.seen(row.number, key.number)))
    else:
        return False
    row.findings.warn(message, row.sheet.where(row.number, key.number))
    return True


def _status_cancels(row: Row) -> bool:
    """Reads Status, Cancelled and Active. A status such as `postponed` is an error."""
    if row.choice(schema.CANCELLED) or row.choice(schema.ACTIVE) is False:
        return True
    status = row.read(schema.STATUS, lambda value, _: folded(value))
    if not status or re.search(f"{_any_of('row_not')} {_any_of('row_cancelled')}", status):
        return False
    if _CANCELLED.search(status):
        return True
    closed = row.layout.key in _OF_PLACES and re.match(_any_of("place_in_doubt"), status)
    if closed or re.match(_any_of("row_in_doubt"), status):
        _report_mark(row, row.header.columns[schema.STATUS].number)
    return False


def _cell_cancels(row: Row) -> bool:
    """Whether a remark, a time or the name says just `cancelled`. Under another title, that is an error."""
    header, cells = row.header, row.sheet.rows.get(row.number, {})
    for number, value in cells.items():
        if not isinstance(value, str) or not _CANCELLED.search(spelling.fold(value)):
            continue
        name = re.split(r" [-(]| (?=\S+$)", folded(cells.get(header.key, "")))[0]  # As in `M02 (cancelled)`.
        nearby = header.span.start - 1 <= number <= header.span.stop
        if not nearby or not _JUST_CANCELLED.fullmatch(folded(value).replace(f"{name} ", "", 1)):
            continue
        title = written(row.sheet.seen(header.row, number))
        field = next((field for field, column in header.columns.items() if column.number == number), None)
        if number in header.unread and not schema.NOTES.match(title):
            _report_mark(row, number)
        elif field is None:
            return not row.sheet.is_own(title)
        elif field.kind is not Kind.CHOICE and field is not schema.FROM_YESTERDAY:
            return True
    return False


def _report_mark(row: Row, column: int) -> None:
    value, title = row.sheet.seen(row.number, column), row.sheet.seen(row.header.row, column)
    message = text("reading.mark_in_doubt", value=shown(value), title=written(title))
    row.findings.error(message, row.sheet.where(row.number, column))


def _heads_cancelled(value: Value) -> bool:
    """Whether a heading says that the rows under it do not run, as `Cancelled trains` does."""
    word = f"(?:{_any_of('row_cancelled')}|{_any_of('row_in_doubt')})"
    return bool(re.fullmatch(rf"\W*(?:[a-z]+ )?{word}(?: [a-z]+)?\W*", folded(value)))


def check_day_of_heading(row: Row, minute: int, start: PlanStart, horizon: int) -> None:
    """Reports a heading that puts a row's time on another day than that on which it is taken.

    Above the header it may be the day on which the list was made, so there only a later day counts.
    """
    if row.heading is None:
        return
    heading = row.sheet.seen(*row.heading)
    if falls_on(row, heading, minute, start, or_its_night=True):
        return
    first = min(_dated_days(heading, start.day or times.LEAP_YEAR) or _days_of_plan(heading))
    if row.heading[0] > row.sheet.first_row or 0 < first <= horizon // DAY + 1:
        message = text("reading.heading_of_a_day", value=shown(heading))
        row.findings.error(message, row.sheet.where(*row.heading))


def falls_on(row: Row, day: Value, minute: int, start: PlanStart, *, or_its_night: bool = False) -> bool:
    """Whether a row's time lies on the day that a cell names. It does if the cell names none.

    `or_its_night` lets a night shift's hours past midnight count for the day on which it began.
    With no date on Plan start, the first date that a sheet gives to a time says which date that is.
    """
    taken_on = {(start.minute_of_day + minute) // DAY}
    if days := _dated_days(day, start.day or times.LEAP_YEAR):
        if or_its_night:
            taken_on.add(minute // DAY)
        first_days = {named - taken for named in days for taken in taken_on}
        if start.day:
            return 0 in first_days
        row.sheet.first_days = row.sheet.first_days or first_days
        return bool(first_days & row.sheet.first_days)
    days = _days_of_plan(day)
    return not days or days[0] in (*taken_on, minute // DAY)


def _days_of_plan(value: Value) -> list[int]:
    """The day that a text such as `Tomorrow` or `Day 2` names, counted from 0. Empty if it names none."""
    words = _words_about_a_day(value)
    typed = " ".join(words) if len(words) <= _WORDS_WITHOUT_A_DATE else ""
    if found := _DAY_OF_PLAN.search(typed):
        return [int(found[1]) - 1 if found[1] else int(found[2])]
    return [day for key, day in _RELATIVE_DAYS.items() if re.search(_any_of(key), typed)][:1]


def _dated_days(value: Value, first: date) -> list[int]:
    """The days after `first` that a cell names by their dates or, failing that, by their weekdays."""
    words, days = _words_about_a_day(value), []
    for start in range(len(words)):
        for stop in range(len(words), start, -1):
            if dates := times.dates_meant(" ".join(words[start:stop]), first):
                days.append(min(((when.date() - first).days for when in dates), key=abs))
                break
    if days or len(words) > _WORDS_WITHOUT_A_DATE:
        return days
    names = (word for word in words if len(word) > 2 or (words == [word] and not word.isalpha()))
    weekdays = [day for name in names if (day := times.weekday_in(name)) is not None]
    return [(day - first.weekday()) % 7 + week for day in weekdays for week in (0, 7)]


def _words_about_a_day(value: Value) -> list[str]:
    """The cell's folded words, or none for a sentence, a footnote, a total or a time stamp."""
    typed = folded(value).replace(" 00:00", "")
    words = [word.strip("():,-*") for word in typed.split()]
    other = is_total(typed) or re.search(rf"^[*#†] ?\w|{_any_of('time_stamp')}|\d:\d\d", typed)
    return [] if other or len(words) > _WORDS_IN_A_HEADING else words
