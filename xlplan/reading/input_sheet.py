"""An input sheet, the header of a table on it, and a row under that header.

A row's cells are read by field. What cannot be read is reported, and gives None.
"""

import dataclasses
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, TypeVar

from xlplan.problems import Problem, Where
from xlplan.reading import cell_values, times
from xlplan.reading.cell_values import LotSize, Unreadable, is_dash, is_total, seen_amount, seen_name, written
from xlplan.reading.findings import Findings
from xlplan.reading.labels import Column, Field, GivenTitle, Kind, Unit, label, only_a_unit, vocabulary
from xlplan.reading.schema import MARKS, NOTES, ONLY_INFORM, UNIT, Layout
from xlplan.reading.spelling import Names, fold, tidy
from xlplan.sheets.grid import Area, Grid, Place, Uncalculated, Value, address
from xlplan.words import Text, text

_HOURS = "(h|hours|horas)"
_IN_HOURS = re.compile(rf"[(\[]{_HOURS}[)\]]|\b(in hours|em horas)\b|^(units?|unidades?):? {_HOURS}$")
T = TypeVar("T")
Parser = Callable[[Value, Unit | None], T]


class InputSheet:
    """One sheet's cells, what the workbook says about its titles, and what has been read of it."""

    def __init__(self, grid: Grid, given_titles: Mapping[str, tuple[GivenTitle, ...]]) -> None:
        self.grid = grid
        self.given_titles = given_titles
        """By the folded title. One that Own columns lists is given to no field."""
        self.data: list[Row] = []
        """The rows of its table."""
        self.left_out: list[Row] = []
        """The rows of its table that are struck through or cancelled, with their values."""
        self.zones: dict[tuple[str, Where], None] = {}
        """Each time zone that it names, with the title of those times."""
        self.titles_read: set[str] = set()
        """Folded."""
        self.rows_read: set[int] = set()
        self.columns_read: set[int] = set()
        self.first_days: set[int] = set()
        """With no date on Plan start, the days that the sheet's first date implies for it."""
        self._merges_in = cache(lambda column: sorted(a for a in grid.merges if a.left <= column <= a.right))

    @property
    def first_row(self) -> int:
        """The row of its first header."""
        return min(self.rows_read, default=0)

    def is_own(self, title: str) -> bool:
        """Whether Own columns lists a title, or it is marked as the planner's, like `Tracks (ours)`."""
        marked = any(word.removesuffix("s") in vocabulary("title_ours") for word in label(title).bracketed)
        return marked or self.given_titles.get(fold(title)) == ()

    def as_read(self) -> Grid:
        """The grid without the titles, totals, notes and other columns, on which no plan depends."""
        rows, columns = self.rows_read, self.columns_read
        cells = {at: value for at, value in self.grid.cells.items() if at[0] in rows and at[1] in columns}
        return Grid(self.grid.name, cells, self.grid.merges)

    @cached_property
    def rows(self) -> Mapping[int, Mapping[int, Value]]:
        """The filled rows, from the top. A cell that is struck through or all spaces is blank."""
        rows: dict[int, dict[int, Value]] = {}
        for (row, column), value in self.grid.cells.items():
            blank = (isinstance(value, str) and not fold(value)) or (row, column) in self.grid.struck
            # LibreOffice can keep old values under a merged cell, where nobody sees them.
            if not blank and (not self.grid.merges or self.anchor(row, column) == (row, column)):
                rows.setdefault(row, {})[column] = value
        return dict(sorted(rows.items()))

    @cached_property
    def columns(self) -> Mapping[int, Mapping[int, Value]]:
        """The same cells as `rows`, by column and then by row."""
        columns: dict[int, dict[int, Value]] = {}
        for row, cells in self.rows.items():
            for column, value in cells.items():
                columns.setdefault(column, {})[row] = value
        return columns

    @cached_property
    def struck(self) -> Mapping[int, Mapping[int, Value]]:
        """The cells that are struck through, by row and column."""
        struck: dict[int, dict[int, Value]] = {}
        for row, column in sorted(self.grid.struck & self.grid.cells.keys()):
            struck.setdefault(row, {})[column] = self.grid.cells[row, column]
        return struck

    def merge(self, row: int, column: int) -> Area | None:
        """The merged area that covers a cell."""
        if not self.grid.merges:
            return None
        areas = self._merges_in(column)
        above = bisect_right(areas, row, key=lambda area: area.top)
        return areas[above - 1] if above and areas[above - 1].bottom >= row else None

    def width(self, row: int, column: int) -> int:
        """How many columns a cell takes: more than one if it is merged across."""
        area = self.merge(row, column)
        return area.right - area.left + 1 if area else 1

    def anchor(self, row: int, column: int) -> tuple[int, int]:
        """The cell that holds this cell's value: the top left of its merged area, or itself."""
        area = self.merge(row, column)
        return (area.top, area.left) if area else (row, column)

    def value(self, row: int, column: int) -> Value | None:
        """A cell's value. Every cell of a merged area has that of the area."""
        row, column = self.anchor(row, column)
        return self.rows.get(row, {}).get(column)

    def across(self, row: int, columns: Iterable[int] | None = None) -> dict[int, Value]:
        """A row from the left, with the cells that are merged down into it, or into these columns of it."""
        cells = dict(self.rows.get(row, {}))
        areas: Iterable[Area] = self.grid.merges
        if columns is not None and areas:
            areas = filter(None, (self.merge(row, column) for column in columns))
        for area in areas:
            if area.top < row <= area.bottom and (value := self.value(area.top, area.left)) is not None:
                cells[area.left] = value
        return dict(sorted(cells.items()))

    def number_format(self, row: int, column: int) -> str | None:
        """A cell's number format, or None if it is General."""
        return self.grid.formats.get(self.anchor(row, column)) if self.grid.formats else None

    def seen(self, row: int, column: int) -> Value:
        """A cell's value with the zeros, colons and words that its format adds. A blank is an empty text."""
        value = self.value(row, column)
        return "" if value is None else seen_name(value, self.number_format(row, column))

    def is_free(self, row: int, column: int) -> bool:
        """Whether a cell is empty and not merged."""
        return (row, column) not in self.grid.cells and self.merge(row, column) is None

    def where(self, row: int, column: int) -> Where:
        """A cell's address, for a message."""
        return Where(self.grid.name, address(*self.anchor(row, column)))

    def lone_unit(self, row: int, column: int) -> str | None:
        """A unit alone in its row, and not in brackets. It may be a title as well as a unit."""
        typed = self.value(row, column)
        if not isinstance(typed, str) or len(self.across(row)) > 1 or self.merge(row, column):
            return None
        return typed if only_a_unit(typed) and not label(typed).bracketed else None

    def lines_above(self, header: int) -> Iterator[tuple[str, Where]]:
        """Each cell of text in the five rows over a header."""
        for row in range(max(1, header - 5), header):
            for column, typed in texts_of(self.rows.get(row, {})).items():
                yield typed, self.where(row, column)

    def says_hours(self, header: int) -> Where | None:
        """The cell of a title over this row that gives the table's times in hours."""
        for typed, where in self.lines_above(header):
            if _IN_HOURS.search(fold(typed)) and not re.search(r"\bmin(ut|\b)", fold(typed)):
                return where
        return None

    def first_cell(self) -> Where:
        """The first cell that holds something, or else A1."""
        return next((self.where(row, min(cells)) for row, cells in self.rows.items()), self.where(1, 1))


@dataclass
class Header:
    """A table's header: where it stands, and the column of each field."""

    sheet: InputSheet
    row: int
    """The table's rows come after this one."""
    columns: dict[Field, Column] = dataclasses.field(default_factory=dict)
    span: range = range(0)
    """The table's columns, the planner's own among them."""
    height: int = 1
    """2 with a row of units or of titles under the first. 0 for a table that has no header."""
    grouped: bool = False
    """The second row has titles of its own, and not only units."""
    key: int = 0
    """The column that names the rows."""
    wagons: dict[Field, Column] = dataclasses.field(default_factory=dict)
    """Columns that give in wagons what another gives in lots."""
    dates: dict[Field, Column] = dataclasses.field(default_factory=dict)
    """For a moment in two columns, that of its day."""
    fallbacks: dict[Field, Column] = dataclasses.field(default_factory=dict)
    """Where a field is read in a row whose own cell is blank, as Departure is beside Revised departure."""
    units: list[Column] = dataclasses.field(default_factory=list)
    """Columns that may give, row by row, the unit of another. One with no title follows an amount."""
    unread: dict[int, str] = dataclasses.field(default_factory=dict)
    """The titles of the table's other columns, but for those that the planner has called their own."""
    problems: list[Problem] = dataclasses.field(default_factory=list)

    @property
    def rows(self) -> range:
        """The rows that the header itself takes."""
        return range(self.row + 1 - self.height, self.row + 1)

    def lacks(self, layout: Layout) -> list[Field]:
        """The required fields that have no column."""
        return [wanted for wanted in layout.required if wanted not in self.columns]

    def where(self, column: int) -> Where:
        """The cell of a column's title."""
        lower = self.grouped and self.sheet.value(self.row, column) is not None
        return self.sheet.where(self.row if lower else self.rows.start, column)

    def values(self, column: int) -> list[Value]:
        """The distinct values of a column, outside totals and repeated headers."""
        title, values = self.sheet.value(self.row, self.key), {}
        for row, value in self.sheet.columns.get(column, {}).items():
            if row > self.row and value not in values and not is_dash(value):
                name = self.sheet.rows[row].get(self.key, "")
                if name != title and not is_total(written(name)):
                    values[value] = row
        return list(values)


def texts_of(cells: Mapping[int, Value]) -> dict[int, str]:
    """Those of a row's cells that hold text, tidied."""
    return {number: tidy(value) for number, value in cells.items() if isinstance(value, str)}


@dataclass(slots=True)
class Row:
    """A row of an input sheet, with the header that says what its cells are."""

    sheet: InputSheet
    layout: Layout
    header: Header
    number: int
    values: dict[Field, Value]
    """Those of its cells that are not blank."""
    findings: Findings
    heading: Place | None = None
    """The last cell above that says something of the rows under it, such as their day."""
    day_above: Value | None = None
    """The last day in the rows above, if the table has a column of days."""
    moments: dict[Field, times.Moment] = dataclasses.field(default_factory=dict)
    """Those that have been read."""
    bare_clocks: dict[Field, str] = dataclasses.field(default_factory=dict)
    """For each of them that is a bare number such as 1230, the clock time that it could be."""

    def cell(self, field: Field) -> Place:
        """The row and column of the field's cell."""
        return self.number, self.header.columns[field].number

    def where(self, field: Field) -> Where:
        """The address of the field's cell."""
        return self.sheet.where(*self.cell(field))

    def first_cell(self) -> Where:
        """The leftmost cell that is filled."""
        return self.sheet.where(self.number, min(self.header.columns[field].number for field in self.values))

    def has(self, field: Field) -> bool:
        """Whether the field's cell holds more than a dash."""
        return field in self.values and not cell_values.is_dash(self.values[field])

    def seen(self, field: Field) -> Value:
        """What the field's cell shows. A blank is an empty text."""
        return seen_name(self.values.get(field, ""), self.number_format(field))

    def number_format(self, field: Field) -> str | None:
        """The format of the field's cell, or None if it is General."""
        return self.sheet.number_format(*self.cell(field))

    def has_formula(self, field: Field) -> bool:
        """Whether the table has this column, and the row's cell there holds a formula."""
        return field in self.header.columns and self.cell(field) in self.sheet.grid.formulas

    def fault(self, field: Field, fault: Text) -> None:
        """Report an error at the field's cell."""
        self.fault_in(self.header.columns[field], fault)

    def fault_in(self, column: Column, fault: Text) -> None:
        """Report an error at this row's cell of a column."""
        message = text("reading.in_column", column=column.title, fault=fault)
        self.findings.error(message, self.sheet.where(self.number, column.number))

    def read(self, field: Field, parse: Parser[T]) -> T | None:
        """Parse what the cell shows, in its unit. A required cell that is blank is an error."""
        column = self.header.columns.get(field)
        if column is None:
            return None
        required = field in self.layout.required
        if field in self.values and (required or self.has(field)):
            return self._parse(field, column, self.values[field], parse)
        if required:
            self.findings.error(text("reading.blank", column=column.title), self.where(field))
        return None

    def name(self, field: Field) -> str | None:
        """Reads the field's cell as one name."""
        return self.read(field, lambda value, _: cell_values.name(value))

    def names(self, field: Field, known: Names) -> tuple[str, ...]:
        """The cell as a list of names, spelt as the known ones are."""
        return self.read(field, lambda value, _: known.listed(cell_values.name_list(value))) or ()

    def choice(self, field: Field) -> Any:
        """What the word in the field's cell means."""
        return self.read(field, lambda value, _: cell_values.choice(value, field))

    def lots(self, field: Field, size: LotSize) -> int | None:
        """The cell in lots. With columns of both lots and wagons, either will do, and the two must agree."""
        own, twin, wagons = self.header.columns[field], self.header.wagons.get(field), self.wagons(field)

        def parse(column: Column, value: Value, unit: Unit | None) -> int:
            lots, rounding = cell_values.lots(value, unit, size, field.least)
            if rounding:
                self.findings.warn(rounding, self.sheet.where(self.number, column.number))
            return lots

        if twin is None or wagons is None:
            return self.read(field, partial(parse, own))
        by_wagons = self._parse(field, twin, wagons, partial(parse, twin))
        lots = self.read(field, partial(parse, own)) if field in self.values else by_wagons
        if lots is not None and by_wagons not in (None, lots):
            shown, expected = cell_values.shown(wagons), lots * size.wagons
            self.fault_in(twin, text("reading.wagons_disagree", value=shown, lots=lots, wagons=expected))
        return lots

    def wagons(self, field: Field) -> Value | None:
        """What a second column gives in wagons for this field, if anything."""
        twin = self.header.wagons.get(field)
        value = self.sheet.value(self.number, twin.number) if twin else None
        return None if value is None or isinstance(value, Uncalculated) or is_dash(value) else value

    def among(self, field: Field, typed: str | None, names: Names, key: str) -> str | None:
        """A name from the field's cell, as `names` spell it. Any other is the error `key`, or a slip."""
        if typed is None or typed in names:
            return typed and names.spell(typed)
        self.fault(field, cell_values.unknown(typed, names, key))
        return None

    def unit(self, field: Field, column: Column) -> Unit | None:
        """The unit of a plain number: that in a column of units, or else that of the title.

        A column of units serves the cell on its left. With a title, it also serves the required columns that
        have no unit. Raises Unreadable if the cell after a number holds a unit that no column can have.
        """
        for units in self.header.units:
            typed = self.sheet.value(self.number, units.number)
            if not isinstance(typed, str) or not only_a_unit(typed):
                continue
            unit = field.unit_of(typed)
            if units.number == column.number + 1 and (units.title or len(fold(typed)) > 1 or typed in "ht"):
                if unit:
                    return unit
                if field.units and not any(other.unit_of(typed) for other in self.header.columns):
                    raise Unreadable(text("reading.wrong_unit", unit=cell_values.shown(typed)))
            elif units.title and unit and not column.unit and field in self.layout.required:
                return None if field.kind is Kind.MOMENT else unit
        return column.unit

    def _parse(self, field: Field, column: Column, value: Value, parse: Parser[T]) -> T | None:
        try:
            unit = None
            if field is not NOTES and cell_values.is_ditto(value):
                raise Unreadable(text("reading.ditto"))
            if number_format := self.sheet.number_format(self.number, column.number):
                if field.kind in (Kind.NAME, Kind.TEXT):
                    value = seen_name(value, number_format)
                else:
                    value, unit = seen_amount(value, number_format, field)
            return parse(value, unit or self.unit(field, column))
        except Unreadable as fault:
            self.fault_in(column, fault.text)
            return None


def row_at(header: Header, layout: Layout, number: int, findings: Findings) -> Row:
    """A sheet's row under a header. Where a field's cell is blank, it is read from its fallback."""
    own = header.sheet.across(number, (column.number for column in header.columns.values()))
    values = {field: own[column.number] for field, column in header.columns.items() if column.number in own}
    for field, other in header.fallbacks.items():
        if cell_values.is_dash(values.get(field, "")) and other.number in own:
            values[field] = own[other.number]
            header = dataclasses.replace(header, columns=header.columns | {field: other})
    return Row(header.sheet, layout, header, number, values, findings)


def use_header(header: Header, findings: Findings) -> set[int]:
    """Reports a header's problems, and notes it as read. Returns the columns that make a row one of data."""
    for problem in header.problems:
        findings.add(problem)
    data = [column for field, column in header.columns.items() if field not in ONLY_INFORM]
    data += [*header.wagons.values(), *header.fallbacks.values()]
    others = [column for field, column in header.columns.items() if field in (*MARKS, UNIT)]
    read = [*data, *others, *header.dates.values(), *header.units]
    header.sheet.rows_read.update(header.rows)
    header.sheet.columns_read.update(column.number for column in read)
    header.sheet.titles_read.update(fold(column.title) for column in (*read, *header.columns.values()))
    return {column.number for column in data}
