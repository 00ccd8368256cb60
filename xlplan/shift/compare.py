"""Compare: the best plan of the day as it is, and of each scenario. It puts none of them in force."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from xlplan.problems import NOWHERE, Refusal, Where
from xlplan.railway.checker import check
from xlplan.railway.past import Change
from xlplan.railway.plan import same_orders
from xlplan.railway.replay import Level, Replay
from xlplan.reading import schema
from xlplan.reading.findings import Findings
from xlplan.reading.input_sheet import InputSheet
from xlplan.reading.inputs import Inputs, Settings
from xlplan.reading.read import Sheets
from xlplan.reading.scenarios_sheet import Scenario, read_scenarios, typed
from xlplan.reporting.comparison import Compared, Comparison, comparison_sheet
from xlplan.reporting.outcome import Outcome
from xlplan.reporting.phrases import with_its_cell
from xlplan.reporting.sheets import problems_sheet
from xlplan.sheets.book import Book, MemoryBook
from xlplan.sheets.description import Update
from xlplan.sheets.grid import Value, grid_of
from xlplan.sheets.marks import Role
from xlplan.shift.planning import Options, best_from
from xlplan.shift.result_sheets import sheet_update
from xlplan.shift.situation import Shift, Situation, read_inputs
from xlplan.shift.variants import Variant, inputs_alone
from xlplan.solving.budget import Tuning
from xlplan.solving.solve import solve_briefly
from xlplan.words import Text, text
from xlplan.workers import on_every_core

Read = TypeVar("Read")


class FaultyScenarios(Refusal):
    """The inputs are sound, and something on Scenarios is not."""


class _Case(NamedTuple):
    """A scenario that is ready to be solved."""

    name: str
    where: Where
    changes: tuple[Text, ...]
    situation: Situation


def compare_scenarios(
    book: Book, options: Options, announce: Callable[[Text], None] = lambda _: None
) -> Comparison:
    """Solves the day and each scenario from now. Raises Refusal, before it solves any, if one is faulty."""
    today, findings = Shift(book, options.language).situation(), Findings()
    settings, cases = options.over(today.inputs), list(_cases(book, today, findings))
    if findings.errors:
        raise FaultyScenarios(findings.in_order(()), settings.language)

    announce(text("compare.solving_the_day"))
    options = replace(options, explain=False)
    _, base = best_from(today.warned(*findings.in_order(())), options)
    work = partial(_solved, base=base, options=options)
    ending = ((case, work(case)) for case in cases)
    if len(cases) * len(today.draft.day.trains) >= Tuning.trains_worth_sharing:
        ending = on_every_core(work, cases, lost=work)
    solved = {}
    with closing(ending):
        for number in range(1, len(cases) + 1):
            announce(text("compare.solving", number=number, count=len(cases)))
            case, compared = next(ending)
            solved[case.name] = compared
    plans = (Compared(None, (), base), *(solved[case.name] for case in cases))
    return Comparison(plans, settings.charts)


def comparison_update(book: Book, comparison: Comparison) -> Update:
    """The update that writes the sheet Comparison, and no other."""
    return sheet_update(book, comparison_sheet(comparison), comparison.language)


def faults_update(book: Book, faults: FaultyScenarios) -> Update:
    """The update that lists the faults on Comparison, since Problems belongs to the plan in force."""
    language = faults.language or "en"
    listed = replace(problems_sheet(faults.problems, (), language), role=Role.COMPARISON, page_header="")
    return sheet_update(book, listed, language)


def changed_day(inputs: Inputs, book: MemoryBook, *cells: Value | None) -> tuple[Inputs, MemoryBook]:
    """Applies a Change, Of and Value to inputs and their book from `inputs_alone`. Refuses faulty ones."""
    language, findings = inputs.settings.language, Findings()
    titles = [field.name.say(language) for field in schema.SCENARIOS.required]
    sheet = InputSheet(grid_of(schema.SCENARIOS.name.say(language), [titles, ["changed", *cells]]), {})
    sheets = Sheets(book, language, Findings())
    for scenario in read_scenarios(sheet, sheets, findings):
        if found := _read(scenario, book, sheets, lambda edited: (read_inputs(edited, language), edited)):
            return found
    raise Refusal((replace(each, where=NOWHERE) for each in findings.in_order(())), language)


def _cases(book: Book, today: Situation, findings: Findings) -> Iterator[_Case]:
    language, now = today.inputs.settings.language, today.draft.now
    copy, sheets = inputs_alone(book), Sheets(book, language, Findings())
    for scenario in read_scenarios(sheets.finder.find(schema.SCENARIOS, findings), sheets, findings):
        where = next(iter(scenario.changes.values())).where(schema.SCENARIO)
        if then := _read(scenario, copy, sheets, lambda each: Shift(each, language).situation_at(now)):
            if (then.draft.day, then.inputs.settings) == (today.draft.day, today.inputs.settings):
                findings.warn(text("compare.changes_nothing", name=scenario.name), where)
            yield _Case(scenario.name, where, tuple(_in_words(scenario)), then)


def _read(
    scenario: Scenario, book: MemoryBook, sheets: Sheets, read: Callable[[MemoryBook], Read]
) -> Read | None:
    """What `read` makes of the book with a scenario typed in. None after errors, which go to its rows."""
    changes = list(scenario.changes)
    variant = Variant(book, sheets, changes)
    try:
        return read(variant.book)
    except Refusal as refusal:
        errors = [problem for problem in refusal.problems if problem.severity == "error"]
    for problem in errors:
        if problem.where in variant.typed:
            row = scenario.changes[variant.typed[problem.where]]
            row.findings.error(problem.text, row.where(schema.NEW_VALUE))
    # An error in another cell, such as a train that is now too long, goes to the first row that brings it.
    if other := next((problem for problem in errors if problem.where not in variant.typed), None):
        for count, change in enumerate(changes, 1):
            row = scenario.changes[change]
            try:
                read(Variant(book, sheets, changes[:count]).book)
            except Refusal as refusal:
                if other in refusal.problems:
                    break
        row.findings.error(text("compare.breaks", fault=with_its_cell(other)), row.where(schema.NEW_VALUE))
    return None


def _solved(case: _Case, base: Outcome, options: Options) -> Compared:
    """A warning that the day as it is does not have is put at the scenario's name."""
    _, outcome = best_from(case.situation, options)
    known = {problem.text: problem for problem in base.problems}
    problems = tuple(known.get(each.text, replace(each, where=case.where)) for each in outcome.problems)
    moves, fewest = _fewest_moves(base.replay, outcome.replay, options.over(case.situation.inputs))
    return Compared(case.name, case.changes, replace(outcome, problems=problems), moves, fewest)


def _fewest_moves(base: Replay, best: Replay, settings: Settings) -> tuple[tuple[Change, ...], bool]:
    """The fewest trains of `base` that need new orders to do as well as `best`, and whether that is proven.

    Many plans tie on lots and splits, so the trains in which two best plans differ are mostly noise.
    """
    moves = _moves(base, best)
    if not moves:
        return moves, True
    trains = (t if t.committed else replace(t, previous=base.parts_of.get(t.name)) for t in best.day.trains)
    day = replace(best.day, trains=tuple(trains))
    solution = solve_briefly(day, settings.time_limit, best.plan, settings.solver)
    nearest = check(day, solution.plan)
    fewer = _moves(base, nearest)
    found, known = (nearest.score[: Level.CHANGED], len(fewer)), (best.score[: Level.CHANGED], len(moves))
    if nearest.violations or found > known:
        return moves, False
    return fewer, solution.verdict.proven


def _moves(base: Replay, other: Replay) -> tuple[Change, ...]:
    was, becomes = base.parts_of, other.parts_of
    moved = (name for name in becomes if name in was and not same_orders(was[name], becomes[name]))
    return tuple(Change(name, was[name], becomes[name]) for name in moved)


def _in_words(scenario: Scenario) -> Iterator[Text]:
    for row in {row.number: row for row in scenario.changes.values()}.values():
        change, of, value = (typed(row, field) for field in (schema.CHANGE, schema.OF, schema.NEW_VALUE))
        if schema.CLOSED.match(change):
            yield text("compare.closed", of=of, when=value or text("compare.whole_plan"))
        else:
            key = "compare.column_changed" if of else "compare.setting_changed"
            yield text(key, change=change, of=of, value=value or text("compare.blank"))
