"""Reads the cells of a worksheet's part as they are stored, without holding the part in memory.

openpyxl's own reader cannot be used: `tests/backends/file/test_openpyxl_limits.py` shows where it fails.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cache, lru_cache
from itertools import islice, takewhile
from typing import TypeAlias

from lxml import etree
from openpyxl.utils.datetime import from_ISO8601

from xlplan.backends.file.markup import Damaged, Element, area_of, child, is_on, is_set, remove
from xlplan.backends.file.styles import Styles
from xlplan.backends.file.workbook import Tab, Workbook
from xlplan.backends.stored_values import as_time, decoded, number_value, serial_of, unstruck
from xlplan.problems import Refusal, Where, error
from xlplan.sheets import grid
from xlplan.sheets.grid import Area, ErrorCell, Grid, Place, TimeCell, Uncalculated, Value
from xlplan.words import text

MOST_BYTES = 200_000_000
MOST_ROWS = 210_000
MOST_CELLS = 1_200_000
"""Room for 100,000 links listed both ways, or for a full matrix of 1,000 places."""

_HOLDS_ANYTHING = etree.XPath("boolean(*/*)", regexp=False)
_HAS_OWN_VALUE = etree.XPath("boolean(*[not(@t='s')]/*[local-name()!='f'][normalize-space()])", regexp=False)
_TEXT_TYPES = ("s", "str", "inlineStr")
_MOST_BYTES_OF_TEXTS = 400_000_000
_COLUMNS = {grid.column_letters(column): column for column in range(1, 1_100)}
"""The usual columns by their letters. Looking one up is quicker than parsing a reference."""

StoredText: TypeAlias = str | tuple[tuple[str, bool | None], ...]
"""A text, or its pieces, each with whether it is struck through, or None if it has the font of its cell."""


@dataclass(frozen=True)
class StoredFormula:
    """A cell's formula as the file has it."""

    source: str
    """Without the `=`. Empty for a what-if data table, which has no text."""
    origin: Place
    """The cell that `source` is written for. The cells of a shared formula all have the first one's."""
    fills: list[Place]
    """Its own cell, or all those of an array formula or a data table."""
    is_array: bool = False


class CellReader:
    """Reads the sheets of one workbook, which share one allowance of bytes."""

    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._styles = Styles(workbook)
        self._strings = _SharedStrings(workbook)
        self._spent = 0
        self._value = lru_cache(10_000)(self._convert)
        self.grid = cache(self._read_grid)
        """A sheet's values, each formula with its saved result. Raises Refusal past the size limits."""
        self.formulas = cache(self._read_formulas)
        """The formulas of a sheet of any size, by the cell that holds each."""

    def _read_grid(self, tab: Tab) -> Grid:
        spent = self._spent + (self._workbook.package.size(tab.part) if tab.part else 0)
        if spent > MOST_BYTES:
            raise Refusal([error(text("file.too_large", megabytes=MOST_BYTES // 10**6), Where(tab.name))])
        if spent > MOST_BYTES / 4:  # Counting a run of filled rows is far quicker than reading them.
            below_titles = islice(_elements(self._workbook, tab.part, "row"), 100, 101 + MOST_ROWS)
            if sum(1 for _ in takewhile(_HAS_OWN_VALUE, below_titles)) > MOST_ROWS:
                raise _too_full(tab)
        cells: dict[Place, Value] = {}
        formats: dict[Place, str] = {}
        formulas: set[Place] = set()
        sources: dict[Place, str] = {}
        struck: set[Place] = set()
        merges: list[Area] = []
        rows: set[int] = set()
        uncalculated: list[Place] = []
        for place, cell, in_struck_line in self._filled_cells(tab, merges):
            kind, style = cell.get("t"), cell.get("s")
            stored, formula = self._content(cell, kind)
            # Excel gives each cell its own style. A script may leave it to the row or the column.
            own_look = style or self._workbook.saved_by_excel
            is_struck = self._styles.is_struck(style) if own_look else in_struck_line
            if isinstance(stored, tuple):
                runs = [(piece, is_struck if own is None else own) for piece, own in stored]
                stored, is_struck = unstruck(runs)
            if formula is not None:
                formulas.update(fills := _filled_by(formula, tab, place))
                if formula.text:
                    sources[place] = f"={formula.text}"
                if stored is None or not (stored or kind in _TEXT_TYPES):
                    uncalculated += fills
            if stored:
                if kind == "s":
                    spent += len(stored)
                cells[place] = stored if kind in _TEXT_TYPES else self._value(stored, kind, style)
                rows.add(place[0])
            if stored or formula is not None:
                if kind not in ("b", "e") and (code := self._styles.number_format(style)) != "General":
                    formats[place] = code
                if is_struck:
                    struck.add(place)
            if spent > MOST_BYTES:
                raise Refusal([error(text("file.too_large", megabytes=MOST_BYTES // 10**6), Where(tab.name))])
            if len(cells) > MOST_CELLS or len(formulas) > MOST_CELLS or len(rows) > MOST_ROWS:
                raise _too_full(tab)
        self._spent = spent
        cells.update(dict.fromkeys(uncalculated, Uncalculated()))
        struck.intersection_update(cells)
        return Grid(tab.name, cells, tuple(merges), formats, frozenset(formulas), frozenset(struck), sources)

    def _read_formulas(self, tab: Tab) -> dict[Place, StoredFormula]:
        formulas = {}
        shared: dict[str | None, tuple[str, Place]] = {}
        for place, cell, _ in self._filled_cells(tab, []):
            for formula in cell.iterchildren("{*}f"):
                source, origin = decoded(formula.text or ""), place
                if formula.get("t") == "shared" and source:
                    shared[formula.get("si")] = source, place
                elif formula.get("t") == "shared":
                    source, origin = shared.get(formula.get("si"), ("", place))
                fills = _filled_by(formula, tab, place)
                formulas[place] = StoredFormula(source, origin, fills, formula.get("t") == "array")
        return formulas

    def _filled_cells(self, tab: Tab, merges: list[Area]) -> Iterator[tuple[Place, Element, bool]]:
        """Each `c` element that is not empty, with its place and whether its row or column is struck through.

        Adds to `merges` at the end.
        """
        number = 0
        struck_columns: set[int] = set()
        for element in _elements(self._workbook, tab.part, "col", "row", "mergeCell"):
            tag = str(element.tag)
            if tag.endswith("}row"):
                number = row_number(element, number)
                # Formatting often runs on for a million rows, whose cells are not looked at.
                if len(element) and (len(element[0]) or _HOLDS_ANYTHING(element)):
                    struck_row = self._styles.is_struck(element.get("s"))
                    for place, cell in placed_cells(element, number):
                        if len(cell):
                            yield place, cell, struck_row or place[1] in struck_columns
            elif tag.endswith("}mergeCell"):
                merges.append(area_of(element.get("ref")))
            elif self._styles.is_struck(element.get("style")):
                last = min(int(element.get("max", "0")), grid.LAST_COLUMN)
                struck_columns.update(range(max(1, int(element.get("min", "0"))), last + 1))

    def _content(self, cell: Element, kind: str | None) -> tuple[StoredText | None, Element | None]:
        """A cell's stored value as text, and its formula."""
        stored: StoredText | None = None
        formula = None
        for content in cell[:]:  # A slice is quicker than lxml's iterator.
            tag = str(content.tag)
            if tag.endswith("}v") and not stored:
                stored = decoded(content.text or "")
                if stored and kind == "s":
                    stored = self._strings[int(stored)]
            elif tag.endswith("}is") and not stored:
                stored = _text_of(content)
            elif tag.endswith("}f"):
                formula = content
        return stored, formula

    def _convert(self, stored: str, kind: str | None, style: str | None) -> Value:
        if kind == "b":
            return is_on(stored.strip().lower())
        if kind == "e":
            return ErrorCell(stored)
        try:
            if kind == "d":
                return _iso_time(stored.strip(), self._workbook.date1904)
            return number_value(float(stored), self._styles.number_format(style), self._workbook.date1904)
        except (ValueError, OverflowError):
            return stored


def _filled_by(formula: Element, tab: Tab, place: Place) -> list[Place]:
    if formula.get("t") not in ("array", "dataTable") or not formula.get("ref"):
        return [place]
    array = area_of(formula.get("ref"))
    if array.size > MOST_CELLS:
        raise _too_full(tab)
    return array.places()


def _too_full(tab: Tab) -> Refusal:
    return Refusal([error(text("file.too_full"), Where(tab.name))])


def _iso_time(stored: str, date1904: bool) -> TimeCell:
    when = from_ISO8601(stored)
    if isinstance(when, time):
        when = datetime.combine(datetime.min, when) - datetime.min
    if isinstance(when, timedelta):
        return TimeCell(when / timedelta(days=1))
    if not isinstance(when, datetime):
        when = datetime.fromisoformat(stored)
    return as_time(serial_of(when, date1904 and when.year >= 1904), date1904)


def _elements(workbook: Workbook, part: str | None, *names: str) -> Iterator[Element]:
    """The elements of these names in a part, if there is one. Each is emptied once the next is asked for."""
    if part is None:
        return
    tags = ["{*}" + name for name in names]
    with workbook.package.open(part) as stream:
        for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False, remove_comments=True):
            yield element
            element.clear()
            if (earlier := element.getprevious()) is not None:
                remove(earlier)


def row_number(row: Element, previous: int) -> int:
    """The number of a `row` element: its own, or that of one of its cells, or else the next."""
    if own := row.get("r"):
        return int(own)
    named = row.find("{*}c[@r]")
    return previous + 1 if named is None else area_of(named.get("r")).top


def placed_cells(row: Element, number: int) -> Iterator[tuple[Place, Element]]:
    """The cells of the row of this number, each with its place. A cell need not say where it is."""
    column, digits = 0, str(number)
    for cell in row.iterchildren("{*}c"):
        reference = cell.get("r") or f"{grid.column_letters(column + 1)}{number}"
        letters = reference.removesuffix(digits)
        if letters == reference or not 0 < number <= grid.LAST_ROW:
            raise Damaged(f"cell {reference} in row {number}")
        column = _COLUMNS.get(letters) or area_of(f"{letters}:{letters}").left
        yield (number, column), cell


def _text_of(item: Element) -> StoredText:
    """A stored string without its phonetic guides: in pieces if some have a font of their own."""
    if len(item) == 1 and str((only := item[0]).tag).endswith("}t"):
        return decoded(only.text or "")
    runs: list[tuple[str, bool | None]] = []
    for part in item.iterchildren("{*}t", "{*}r"):
        font = child(part, "rPr")
        struck = None if font is None else is_set(font, "strike")
        runs.append((decoded(part.findtext("{*}t", part.text) or ""), struck))
    return tuple(runs)


class _SharedStrings:
    """The table of texts that cells refer to by number. It is read only as far as it is asked for."""

    def __init__(self, workbook: Workbook) -> None:
        self._unread = _elements(workbook, workbook.package.linked(workbook.part, "sharedStrings"), "si")
        self._texts: list[StoredText] = []
        self._size = 0

    def __getitem__(self, number: int) -> StoredText:
        while number >= len(self._texts) and (item := next(self._unread, None)) is not None:
            self._texts.append(_text_of(item))
            self._size += sys.getsizeof(str(self._texts[-1]))
            if self._size > _MOST_BYTES_OF_TEXTS:
                raise Refusal([error(text("file.too_large", megabytes=_MOST_BYTES_OF_TEXTS // 10**6))])
        if not 0 <= number < len(self._texts):
            raise Damaged(f"no shared string {number}")
        return self._texts[number]
