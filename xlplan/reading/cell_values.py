"""Names, numbers and choices, from one cell as it is shown.

A number format can change what a value means, as in `5 h`, `06:30`, `007` and `M01`.
"""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from xlplan.reading.labels import LOT_UNITS, TONNE_UNITS, Field, Kind, Unit, is_unit, label, vocabulary
from xlplan.reading.spelling import Names, fold, tidy
from xlplan.sheets.grid import ErrorCell, TimeCell, Uncalculated, Value
from xlplan.words import Text, text

LARGEST = 1_000_000

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII)
_ONE_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_NEGATIVE = re.compile(r"-(.+)|(.+)-|\((.+)\)")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)\.?", re.ASCII)
_ENDS_A_TOTAL = r"(sub)?total|sum|soma|count|contagem|average"
_TOTAL = re.compile(rf"\W*((sub-? ?)?tota(l|ls|is)\b.*|(.* )?({_ENDS_A_TOTAL})|somatorio|media)\W*")
_AMOUNT = re.compile(r"'?[-+]?[\d.,: ]*\d ?[a-z]{0,7}\d{0,2}")
_DITTO = re.compile(r"[- ]*[\"'“”„〃»^↑=/…]{1,2}[- ]*")
_SHOWN_LETTERS = 60
_TOLERANCE = 0.1 + 1e-9
"""In lots: how far wagons may be from whole lots, and tonnes without a warning."""

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<=>]+)(-?\d+(?:\.\d+)?)\]", re.ASCII)
_CLOCK = re.compile(r"\d ?[:h] ?\d\d", re.IGNORECASE)
_CLOCK_WITH_NO_COLON = re.compile(r"\d{4} ?h(r?s?)|\d\d?\.\d\d", re.IGNORECASE)
_MINUTES_AND_SECONDS = re.compile(r"\[?mm?\]?:ss", re.IGNORECASE)
_SHOWN_AS_HOURS = 24 / 1440
"""In days. Under `mm:ss`, less than this looks like hours and minutes."""
_THOUSANDS = {"k", "mil"}
_LONGEST_FORMAT = 255


class Unreadable(Exception):
    """A value that cannot be taken for what its cell should hold."""

    def __init__(self, message: Text) -> None:
        self.text = message
        super().__init__(message.key)


class LotSize(NamedTuple):
    """What one lot holds."""

    wagons: int
    tonnes: float | None = None


def calculated(value: Value) -> str | int | float | bool | TimeCell:
    """The value, unless it is an error or a formula with no result."""
    if isinstance(value, ErrorCell):
        raise Unreadable(text("reading.error_cell", code=value.code))
    if isinstance(value, Uncalculated):
        raise Unreadable(text("reading.uncalculated"))
    return value


def written(value: Value) -> str:
    """The value as text, roughly as a cell shows it."""
    match value:
        case TimeCell(when=when) if when is not None:
            return f"{when:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        case TimeCell(serial) if abs(serial) < LARGEST:
            hours, minutes = divmod(round(abs(serial) * 1440), 60)
            return f"{'-' if serial < 0 else ''}{hours:02}:{minutes:02}"
        case ErrorCell(code):
            return code
        case TimeCell(figure) | (float() as figure):
            return f"{figure:.15g}"
        case Uncalculated():
            return ""
        case bool():
            return str(value).upper()
    return tidy(str(value))


def folded(value: Value) -> str:
    """The value as text to be compared with known words: see `fold`. A leading apostrophe is dropped."""
    return fold(written(value)).removeprefix("'")


def shown(value: Value) -> str | float:
    """The value as a message quotes it. A long text is cut, and a fraction stays a number."""
    if isinstance(value, float):
        return value
    whole = written(value)
    return whole if len(whole) <= _SHOWN_LETTERS else whole[: _SHOWN_LETTERS - 1] + "…"


def is_dash(value: Value) -> bool:
    """Whether it is a dash, which planners type for "nothing here"."""
    return isinstance(value, str) and not fold(value).strip("-")


def is_no_limit(value: Value) -> bool:
    """Whether it is the words `no limit`, in either language."""
    return isinstance(value, str) and fold(value) in vocabulary("no_limit")


@lru_cache(maxsize=8192)
def is_ditto(value: Value | None) -> bool:
    """Whether it is a ditto mark, or a word that says the same."""
    return isinstance(value, str) and bool(_DITTO.fullmatch(value) or fold(value) in vocabulary("ditto"))


@lru_cache(maxsize=4096)
def is_total(typed: str) -> bool:
    """Whether a text is the label of a totals row."""
    return bool(_TOTAL.fullmatch(fold(typed[:100])))


def is_amount(value: Value | None) -> bool:
    """Whether it looks like a count or a time, be it a valid one or not."""
    if isinstance(value, str):
        return len(value) < 30 and bool(_AMOUNT.fullmatch(fold(value)))
    return value is not None and not (isinstance(value, TimeCell) and value.when)


def name(value: Value) -> str:
    """The name of a train or a place, as typed."""
    if isinstance(value, str):
        return tidy(value)
    if isinstance(calculated(value), TimeCell | bool):
        raise Unreadable(text("reading.retyped_name", value=shown(value)))
    return written(value)


def name_list(value: Value) -> str:
    """The text of a list of names, with its line breaks, which separate names as commas do."""
    return value if isinstance(value, str) else name(value)


def unknown(typed: str, among: Names, key: str) -> Text:
    """The fault of a name that is not among the known: a suggestion, or else the message `key`."""
    if near := among.nearest(typed):
        return text("reading.did_you_mean", name=shown(typed), near=near)
    return text(key, name=shown(typed))


def number(value: Value) -> float:
    """A number from 0 to `LARGEST`, typed as one or as text."""
    value = calculated(value)
    if isinstance(value, TimeCell):
        raise Unreadable(text("reading.time_for_number", value=shown(value)))
    found = number_in(value) if isinstance(value, str) else value
    if found is None or isinstance(found, bool) or (isinstance(found, float) and math.isnan(found)):
        raise Unreadable(text("reading.not_a_number", value=shown(value)))
    if found < 0:
        raise Unreadable(text("reading.negative", value=shown(value)))
    if found > LARGEST:
        raise Unreadable(text("reading.too_large", value=shown(value), most=LARGEST))
    return found


def number_in(typed: str) -> float | None:
    """A number as text, with either decimal mark. None if it is something else."""
    digits = folded(typed)
    if _ONE_MARK.fullmatch(digits):
        raise Unreadable(text("reading.thousands", value=digits, whole=re.sub("[.,]", "", digits)))
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    return float(digits.replace(",", ".")) if _PLAIN.fullmatch(digits) else None


def with_unit(value: Value, units: Mapping[str, Unit], otherwise: Unit | None) -> tuple[Value, Unit | None]:
    """The number and its unit. One in the cell, as in `90 min`, wins over `otherwise`."""
    found = _WITH_UNIT.fullmatch(fold(value)) if isinstance(value, str) else None
    if found and found[2] in units and number_in(found[1]) is not None:
        return found[1], units[found[2]]
    return value, otherwise


def whole(amount: float) -> int | None:
    """The whole number that it is, but for the last digits of a formula's result. Else None."""
    return round(amount) if abs(amount - round(amount)) < 1e-6 else None


def count(value: Value, least: int = 0) -> int:
    """Reads a whole number of at least `least`. Raises Unreadable."""
    found = whole(number(value))
    if found is None:
        raise Unreadable(text("reading.fraction", value=shown(value)))
    if found < least:
        raise Unreadable(text("reading.too_small", value=shown(value), least=least))
    return found


def tonnes(value: Value, unit: Unit | None) -> float:
    """Reads a weight, in tonnes. Raises Unreadable."""
    value, unit = with_unit(value, TONNE_UNITS, unit)
    return number(value) * (1000 if unit is Unit.KILOTONNES else 1)


def lots(value: Value, unit: Unit | None, size: LotSize, least: int | None) -> tuple[int, Text | None]:
    """Reads lots, wagons or tonnes as whole lots, with a warning if they were rounded. Raises Unreadable."""
    sign = 1
    if least is None and isinstance(value, str) and (negative := _NEGATIVE.fullmatch(fold(value))):
        sign, value = -1, "".join(negative.groups(""))
    elif least is None and isinstance(value, int | float) and value < 0:
        sign, value = -1, -value
    value, unit = with_unit(value, LOT_UNITS | TONNE_UNITS, unit)
    if unit is Unit.WAGONS:
        found, rounding = _from_wagons(count(value, least or 0), size.wagons, least or 0)
    elif unit in (Unit.TONNES, Unit.KILOTONNES):
        found, rounding = _from_tonnes(tonnes(value, unit), size.tonnes, least or 0)
    else:
        found, rounding = count(value, least or 0), None
    return sign * found, rounding


def _from_wagons(wagons: int, size: int, least: int) -> tuple[int, Text | None]:
    found = max(least, round(wagons / size))
    if abs(wagons / size - found) > _TOLERANCE:
        raise Unreadable(text("reading.broken_lot", wagons=wagons, size=size, nearest=found * size))
    if wagons == found * size:
        return found, None
    return found, text("reading.wagons_rounded", wagons=wagons, count=found, size=size)


def _from_tonnes(weight: float, size: float | None, least: int) -> tuple[int, Text | None]:
    if not size:
        raise Unreadable(text("reading.needs_tonnes_per_lot", tonnes=weight))
    if weight / size > LARGEST:
        raise Unreadable(text("reading.too_large", value=weight, most=LARGEST * size))
    found = math.floor(weight / size + 0.5)
    if found < least:
        raise Unreadable(text("reading.too_small", value=weight, least=least * size))
    if abs(weight / size - found) <= _TOLERANCE and (found or not weight):
        return found, None
    return found, text("reading.tonnes_rounded", tonnes=weight, count=found, exact=round(weight / size, 2))


def choice(value: Value, field: Field) -> Any:
    """What the word in a cell means, for a field that is a choice or yes or no. Raises Unreadable."""
    typed = folded(calculated(value))
    if typed in field.words:
        return field.words[typed]
    if field.kind is Kind.YES_OR_NO and typed in vocabulary("yes") + vocabulary("no"):
        return typed in vocabulary("yes")
    raise Unreadable(text("reading.not_a_choice", value=shown(value), choices=field.offered))


class _Section(NamedTuple):
    """One of a format's parts between semicolons."""

    literals: tuple[str, ...]
    """The text before the first placeholder, and that after each."""
    digits: str
    """The placeholders of the whole part: `0`, `#`, or `@` for General and for text."""
    scale: int = 1
    """Each comma after the last digit divides by 1,000."""
    percent: bool = False


def seen_name(value: Value, number_format: str | None) -> Value:
    """A name with the zeros, the prefix and the suffix that its format gives it."""
    section = _section_for(value, number_format)
    if section is None or (isinstance(value, int | float) and value < 0):
        return value
    if isinstance(value, int) and not section.percent and section.scale == 1:
        shown = _filled(section, value)
    else:
        shown = section.literals[0] + written(value) + section.literals[-1]
    return value if shown.strip() == written(value) else shown


def seen_amount(value: Value, number_format: str | None, field: Field) -> tuple[Value, Unit | None]:
    """A number with the unit that its format shows, or the clock time that it shows, as text.

    Raises Unreadable if the format shows a unit that the field cannot have.
    """
    like_hours = isinstance(value, TimeCell) and 0 < value.serial < _SHOWN_AS_HOURS
    if like_hours and field.kind is Kind.DURATION and _MINUTES_AND_SECONDS.match(number_format or ""):
        raise Unreadable(text("reading.wrong_unit", unit="mm:ss"))
    if not isinstance(value, int | float) or not abs(value) <= LARGEST * 1000:
        return value, None
    section = _section_for(value, number_format)
    if section is None or not field.units:
        return value, None
    if section.percent:
        return f"{written(value * 100)}%", None
    shown = _filled(section, round(value)).strip()
    if _CLOCK.search(shown) or (field.kind is Kind.MOMENT and _CLOCK_WITH_NO_COLON.fullmatch(shown)):
        return shown, None
    if field.kind is Kind.MOMENT and section.digits in ("0000", "000000") and shown.isdigit():
        if len(shown) == 4 and value and int(shown[:2]) < 24 and int(shown[2:]) < 60:
            clock = f"{shown[:2]}:{shown[2:]}"
            raise Unreadable(text("reading.clock_or_minutes", value=shown, clock=clock, minutes=int(shown)))
        return shown, None
    around = " ".join(section.literals)
    words = set(label(around).all_words)
    if section.scale > 1 and not words & _THOUSANDS:
        value /= section.scale
    elif words & _THOUSANDS and section.scale == 1:
        value *= 1000
    unit = field.unit_of(around)
    if unit is None and any(is_unit(word) and word not in field.per for word in words):
        raise Unreadable(text("reading.wrong_unit", unit=around.strip()))
    return value, unit


def changes_meaning(number_format: str | None, field: Field) -> bool:
    """Whether a plain number, put into a cell of this format, would be read as something else."""
    try:
        return seen_amount(100, number_format, field) != (100, None)
    except Unreadable:
        return True


def _section_for(value: Value, number_format: str | None) -> _Section | None:
    """The part of the format that shows this value, if one does show it."""
    if not number_format or isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    for tokens, section in _sections(number_format[:_LONGEST_FORMAT]):
        tests = filter(None, map(_CONDITION.fullmatch, tokens))
        if isinstance(value, str):
            applies = "@" in tokens
        else:
            applies = "@" not in tokens and all(_sign(value, float(test[2])) in test[1] for test in tests)
        if applies:
            return section if section.digits else None
    return None


def _sign(value: float, other: float) -> str:
    if value == other:
        return "="
    return "<" if value < other else ">"


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[list[str], _Section]]:
    runs = groupby(_TOKEN.findall(number_format), lambda token: token == ";")
    parts = [list(tokens) for is_semicolon, tokens in runs if not is_semicolon]
    return [(tokens, _parsed(tokens)) for tokens in parts]


def _parsed(tokens: list[str]) -> _Section:
    literals, digits, commas, in_fraction = [""], "", 0, False
    for token in tokens:
        if token in ("0", "#", "?", "@") or token.lower() == "general":
            commas = 0
            if not in_fraction:
                digits += {"0": "0", "#": "#", "?": "#"}.get(token, "@")
                literals.append("")
        elif token.lower() in (".", "e+", "e-") or (token == "/" and "?" in tokens):
            in_fraction = True
        elif token == ",":
            commas += bool(digits)
        elif token.startswith("[$"):
            literals[-1] += token[2:-1].partition("-")[0]
        elif token[0] not in "[_*":
            literals[-1] += token[1:] if token[0] == "\\" else token.strip('"')
    return _Section(tuple(literals), digits, 1000 ** min(commas, 3), "%" in tokens)


def _filled(section: _Section, number: int) -> str:
    """The digits go into the placeholders from the right, and the first takes all that are left."""
    left, shown = str(number) if number or "@" in section.digits else "", ""
    for position in range(len(section.digits) - 1, -1, -1):
        cut = -1 if position else 0
        left, taken = left[:cut], left[cut:]
        shown = (taken or "0" * (section.digits[position] == "0")) + section.literals[position + 1] + shown
    return section.literals[0] + shown if any(map(str.isdigit, shown)) else str(number)
