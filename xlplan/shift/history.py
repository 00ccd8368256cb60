"""History: each past workbook as it was worked, and beside its best plan. No workbook is changed."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from xlplan.backends.file.file_book import open_book
from xlplan.backends.file.saving import check_writable
from xlplan.crashlog import log_crash
from xlplan.problems import Failure, Refusal, error
from xlplan.railway.checker import check
from xlplan.railway.worked import Worked, worked
from xlplan.reporting.history_report import History, PastDay, is_report
from xlplan.sheets.book import Book
from xlplan.shift.planning import Options, best_plan
from xlplan.shift.record import Record
from xlplan.shift.situation import Shift, read_inputs
from xlplan.shift.tomorrow import day_length, with_new_reports
from xlplan.words import Language, text
from xlplan.workers import on_every_core

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
"""The last three cannot be read, and are taken so that the report says so."""


def workbooks_in(paths: Sequence[Path]) -> list[Path]:
    """Lists these files and the workbooks in these folders, each once. Refuses if there are none."""
    found: dict[Path, Path] = {}
    for path in paths:
        for book in _files_at(path):
            if not book.name.startswith("~$"):  # Excel's lock files.
                found.setdefault(book.resolve(), book)
    if not any(book.exists() for book in found):
        raise Refusal([error(text("history.no_workbooks", paths=tuple(map(str, paths))))])
    return list(found.values())


def history_of(
    books: list[Path], options: Options, fallback: Language, done: Callable[[int, Path], None]
) -> History:
    """Solves each workbook from its Plan start, and skips earlier reports. Dated days come first, by date.

    `done` is told the count and the name of each as it ends. `fallback` is the language if none can be read.
    """
    work = partial(past_day, options=replace(options, explain=False))
    found: dict[Path, PastDay | None] = {}
    lost = (error(text("history.lost")),)
    for book, day in on_every_core(work, books, lambda path: PastDay(path, None, lost)):
        found[book] = day
        done(len(found), book)
    days = sorted(filter(None, map(found.get, books)), key=_when)
    if not days:
        raise Refusal([error(text("history.no_workbooks", paths=tuple(map(str, books))))])
    language = options.language or next((day.outcome.language for day in days if day.outcome), fallback)
    days = [replace(day, outcome=day.outcome and replace(day.outcome, language=language)) for day in days]
    return History(tuple(days), language)


def past_day(path: Path, options: Options) -> PastDay | None:
    """Sums up and solves one workbook, or tells why it cannot. None for a history report."""
    day = PastDay(path, None)
    try:
        book = open_book(path)
        if is_report(book):
            return None
        if (record := Record.of(book).without_damage()).in_force:
            day = replace(day, worked=_as_worked(book, record), start=record.in_force.stored.start)
        outcome = best_plan(read_inputs(book, options.language), options)
        return replace(day, outcome=outcome, start=outcome.start)
    except Refusal as refusal:
        return replace(day, problems=refusal.problems)
    except Failure as failure:
        return replace(day, problems=(error(failure.text),))
    except Exception:
        return replace(day, problems=(error(text("cli.crashed", log=str(log_crash()))),))


def _as_worked(book: Book, record: Record) -> Worked:
    """A workbook's first plan beside its plan in force, with the reports that were pasted since."""
    stored, last, carried = record.in_force.stored, record.in_force.replay, None
    with suppress(Refusal):  # The stored plans count, even if the sheets were left in disorder.
        carried = record.carried.stored.day if record.carried else None
        shift = Shift(book)
        if shift.in_force and shift.typed.positions:
            now = max(stored.now, day_length(stored.day))
            found = shift.recall(now)
            in_force, _ = with_new_reports(found.inputs, found.under_present_names(stored.in_force), now)
            last = check(in_force.day, in_force.plan)
    return worked(record.first.replay, last, stored.now, stored.replans, carried)


def check_replaceable(report: Path) -> None:
    """Refuses a report name that is no .xlsx, or is another file's. Raises Failure if it is locked."""
    if report.suffix.lower() != ".xlsx":
        raise Refusal([error(text("history.not_xlsx", path=str(report)))])
    with suppress(Refusal):
        if not report.exists() or is_report(open_book(report)):
            check_writable(report)
            return
    raise Refusal([error(text("history.not_a_report", path=str(report)))])


def _files_at(path: Path) -> list[Path]:
    """A file itself, or the workbooks in a folder that are not hidden, with `day 2` before `day 10`."""
    if not path.is_dir():
        return [path]
    try:
        books = [each for each in path.iterdir() if each.suffix.lower() in _WORKBOOKS]
    except OSError as fault:
        message = text("history.closed_folder", path=str(path), cause=fault.strerror or str(fault))
        raise Refusal([error(message)]) from fault
    books.sort(key=lambda book: re.sub(r"\d+", lambda digits: digits[0].zfill(20), book.name.casefold()))
    return [book for book in books if not book.name.startswith(".") and not book.is_dir()]


def _when(day: PastDay) -> tuple[date, int]:
    return (day.start.day, day.start.minute_of_day) if day.start.day else (date.max, 0)
