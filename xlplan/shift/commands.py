"""Each command reads a book, and returns what to show and what to write. None of them writes.

They raise Refusal if the input is wrong, and Failure if something else that was foreseen goes wrong.
"""

from dataclasses import replace
from typing import NamedTuple

from xlplan.problems import Problem, Refusal, error, warning
from xlplan.railway.clock import PlanStart
from xlplan.reading.inputs import Inputs
from xlplan.reading.read import language_of, read_notes
from xlplan.reporting.outcome import ManualScore, Outcome
from xlplan.reporting.painter import Painter, get_ready_to_paint
from xlplan.reporting.sheets import describe, describe_empty, problems_sheet
from xlplan.sheets.book import Book
from xlplan.sheets.description import Update
from xlplan.sheets.marks import FORMAT_VERSION, Role
from xlplan.shift.clock_times import computers_now, typed_minute
from xlplan.shift.known_trains import misplaced_orders
from xlplan.shift.next_day_edits import next_day_edits, todays_first
from xlplan.shift.planning import Options, best_from, manual_plan, score_manual, stored_outcome
from xlplan.shift.record import PackedPlan, Record
from xlplan.shift.result_sheets import VISIBLE, ResultSheets, sheet_update
from xlplan.shift.situation import Shift, refuse_errors, reports_of
from xlplan.shift.tomorrow import day_length, tomorrow_of
from xlplan.words import Text, text

DEFAULTS = Options()


class Result(NamedTuple):
    """The result of a command: the plan to show, and the changes to make to the workbook."""

    outcome: Outcome
    update: Update


class NextDay(NamedTuple):
    """The update that makes tomorrow's workbook, and what there is to say of it."""

    update: Update
    start: PlanStart
    """Tomorrow's."""
    doubts: tuple[Text, ...]
    """Reasons to replan today before going on."""
    news: tuple[Text, ...]
    """What was carried over, and what the planner must still see to."""


class Checked(NamedTuple):
    """The warnings of inputs that can be planned, and the score of their Manual Plan."""

    problems: tuple[Problem, ...]
    manual: ManualScore | None


def plan(
    book: Book,
    options: Options = DEFAULTS,
    at: str | None = None,
    *,
    afresh: bool = False,
    manual: bool = False,
) -> Result:
    """Puts the best plan, or a valid `manual` one, in force from now.

    `at` is the time, if the planner typed one. `afresh` starts the day over.
    """
    shift = Shift(book, options.language)
    situation, typed = shift.from_the_start() if afresh else shift.situation(at), shift.typed
    if afresh and (typed.positions or typed.position_faults):
        where = typed.where("positions", 0, "name") if typed.positions else typed.position_faults[0].where
        situation = situation.warned(warning(text("shift.positions_left_out"), where))
    painter = Painter()
    if manual:
        stored, outcome = manual_plan(situation)
    elif options.over(situation.inputs).charts:
        get_ready_to_paint()
        stored, outcome = best_from(situation, options, painter.begin)
    else:
        stored, outcome = best_from(situation, options)
    return _result(book, options, shift.record.with_new(stored), outcome, situation.inputs, painter)


def undo(book: Book, options: Options = DEFAULTS) -> Result:
    """Brings back the plan before the one in force."""
    record = Record.of(book)
    if not record.earlier:
        raise Refusal([error(text("shift.nothing_to_undo"))])
    undone = (record.in_force, *record.undone)
    return show_in_force(book, options, Record(record.earlier[0], record.earlier[1:], undone, record.carried))


def redo(book: Book, options: Options = DEFAULTS) -> Result:
    """Takes back the last Undo."""
    record = Record.of(book)
    if not record.undone:
        raise Refusal([error(text("shift.nothing_to_redo"))])
    earlier = (record.in_force, *record.earlier)
    return show_in_force(book, options, Record(record.undone[0], earlier, record.undone[1:], record.carried))


def show_in_force(book: Book, options: Options = DEFAULTS, record: Record | None = None) -> Result:
    """Writes the result sheets of the plan in force again, by the book's record or by this one."""
    record = record or Record.of(book)
    return _result(book, options, record, *_in_force(book, options, record), Painter())


def next_day(book: Book, options: Options = DEFAULTS) -> NextDay:
    """The update that turns a copy of today's workbook into tomorrow's."""
    shift = Shift(book, options.language)
    stored, language = shift.plan_in_force(), shift.typed.settings.language
    found = shift.recall(max(stored.now, day_length(shift.typed.day)))
    refuse_errors(misplaced_orders(found, stored))
    tomorrow = tomorrow_of(found, stored, shift.carried.finished)
    edits, rows, to_check = next_day_edits(book, found.inputs, tomorrow)
    seen = tuple(replace(each, row=rows.get(each.name, each.row)) for each in tomorrow.carried.seen)
    record = Record(carried=PackedPlan.of(replace(tomorrow.carried, seen=seen)))
    results = ResultSheets(book, VISIBLE, language)
    update = results.update(describe_empty(results, language), Role.SUMMARY, record)
    update = replace(update, edits=(*edits, *update.edits))
    stale = () if shift.inputs_of(stored) else (text("shift.next_day_stale"),)
    return NextDay(update, tomorrow.start, (*stale, *tomorrow.mismatches), (*tomorrow.news, *to_check))


def handover(book: Book, options: Options = DEFAULTS, at: str | None = None) -> str:
    """The page for the next shift, as HTML. It is of the time `at`, or else of now."""
    from xlplan.reporting.handover.document import handover_page

    record = Record.of(book)
    stored, (outcome, inputs) = record.in_force.stored, _in_force(book, options, record)
    reports = reports_of(inputs, stored.in_force, stored.now)[0] if inputs else {}
    if set(reports.values()) - set(stored.positions):
        outcome = replace(outcome, stale=True)
    if at is None:
        now = max(stored.now, computers_now(stored.start, stored.day.horizon) or 0)
    else:
        now = typed_minute(at, stored.start, stored.day, stored.now, "handover.bad_time")
    notes = [(note.about, note.text) for note in todays_first(read_notes(book))]
    return handover_page(outcome, notes, charts=options.over(inputs).charts, now=now)


def check(book: Book, options: Options = DEFAULTS) -> Checked:
    """Reads the inputs and scores the Manual Plan, as of the plan in force. It solves nothing."""
    shift = Shift(book, options.language)
    try:
        situation = shift.situation_at(shift.last.now)
    except Refusal as refusal:  # It would stop Plan, but not Start over.
        warnings = (warning(each.text, each.where) for each in refusal.problems)
        situation = shift.from_the_start().warned(*warnings)
    return Checked(situation.inputs.warnings, score_manual(situation.inputs, situation.draft.day))


def refusal_update(book: Book, refusal: Refusal) -> Update:
    """The update that lists bad input on Problems. Raises it instead for a workbook of a newer xlplan."""
    if _from_newer_xlplan(book):
        raise refusal
    language = refusal.language or language_of(book)
    update = sheet_update(book, problems_sheet(refusal.problems, (), language), language)
    at_fault = {problem.where.sheet for problem in refusal.problems if problem.severity == "error"}
    return replace(update, reveal=tuple(name for name in book.sheet_names() if name in at_fault))


def _in_force(book: Book, options: Options, record: Record) -> tuple[Outcome, Inputs | None]:
    """A record's plan in force, which is shown whatever state the sheets are in, and the inputs if sound."""
    stored, typed, unchanged = record.in_force.stored, None, None
    try:
        shift = Shift(book, options.language)
        typed = shift.typed
        unchanged = shift.inputs_of(stored)
    except Refusal:
        if _from_newer_xlplan(book):
            raise
    return stored_outcome(record, unchanged, options.language or language_of(book)), unchanged or typed


def _result(
    book: Book, options: Options, record: Record, outcome: Outcome, inputs: Inputs | None, painter: Painter
) -> Result:
    results = ResultSheets(book, VISIBLE - {Role.COMPARISON}, outcome.language)
    outcome = replace(outcome, problems=(*results.warnings, *outcome.problems))
    grids, charts = inputs.grids if inputs else (), options.over(inputs).charts
    sheets = describe(outcome, results, grids, charts=charts, painter=painter)
    return Result(outcome, results.update(sheets, Role.SUMMARY, record))


def _from_newer_xlplan(book: Book) -> bool:
    return (book.format_version() or 0) > FORMAT_VERSION
