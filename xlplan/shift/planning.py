"""From inputs to a checked and explained plan: ours, the Manual Plan or a stored one."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from time import monotonic
from typing import Literal

from xlplan.explaining.explain import explain, explain_by_hand
from xlplan.explaining.explanation import Explanation
from xlplan.problems import NOWHERE, Failure, Problem, Refusal, error, warning
from xlplan.railway.checker import check
from xlplan.railway.clock import DAY
from xlplan.railway.day import Day, Train
from xlplan.railway.dispatcher import dispatched
from xlplan.railway.past import Change, as_typed
from xlplan.railway.plan import Part
from xlplan.railway.replay import Replay, Rule
from xlplan.reading.inputs import Inputs, ManualPlan, Settings
from xlplan.reporting import why
from xlplan.reporting.outcome import ManualScore, Outcome
from xlplan.reporting.phrases import violation_text
from xlplan.shift.clock_times import LOOK_BACK, by_clock
from xlplan.shift.record import Record, StoredPlan
from xlplan.shift.situation import Situation
from xlplan.solving.solution import OnLevel, SolverChoice
from xlplan.solving.solve import solve
from xlplan.words import Language, text


@dataclass(frozen=True)
class Options:
    """What a command line or a button chooses for one run. None leaves the choice to Settings."""

    language: Language | None = None
    time_limit: float | None = None
    charts: bool | None = None
    model: Literal["default", "paper"] = "default"
    progress: OnLevel | None = None
    solver: SolverChoice | None = None
    explain: bool = True
    """False leaves out the causes, the remedies and the trade-off, which take further solves."""

    def over(self, inputs: Inputs | None) -> Settings:
        """The Settings of these inputs, or else the defaults, with this run's choices in their place."""
        settings = inputs.settings if inputs else Settings()
        seconds, solver = self.time_limit or settings.time_limit, self.solver or settings.solver
        charts = settings.charts if self.charts is None else self.charts
        return replace(settings, time_limit=seconds, solver=solver, charts=charts)


def best_plan(inputs: Inputs, options: Options) -> Outcome:
    """The best plan from Plan start. It diverts no train, as only a replan may."""
    day, settings = replace(inputs.day, divert=False), inputs.settings
    return best_from(Situation(inputs, StoredPlan(day, settings.start, settings.wagons_per_lot)), options)[1]


def best_from(
    situation: Situation, options: Options, checked: Callable[[Outcome], None] = lambda _: None
) -> tuple[StoredPlan, Outcome]:
    """Solves, checks and explains what is left of the day. Returns the plan to store, and to show.

    `checked` is given the plan before it is explained.
    """
    inputs, settings, day = situation.inputs, options.over(situation.inputs), situation.draft.day
    seconds, solver = settings.time_limit, settings.solver
    deadline = monotonic() + seconds
    manual = score_manual(inputs, day)
    if options.model == "paper":
        from xlplan.solving.paper.attempt import solve_paper
        from xlplan.solving.paper.scope import beyond_the_paper

        if problems := beyond_the_paper(day, inputs.where):
            raise Refusal(problems)
        solution = solve_paper(day, seconds, solver)
    else:
        hint = manual.replay.plan if manual and not manual.replay.violations else None
        same = _nothing_was_typed(situation.draft)
        solution = solve(day, seconds, hint=hint, progress=options.progress, solver=solver, keep_times=same)

    replay = check(day, solution.plan)
    if replay.violations:
        raise Failure(text("shift.failed_the_checker", rule=str(replay.violations[0].rule)))
    made = _made_now(situation.draft, replay)
    made = replace(made, verdict=solution.verdict, source=options.model, explanation=Explanation())
    checked(_without_warnings(replace(situation, draft=made), replay))
    if options.model == "default" and options.explain:
        left, longest = deadline - monotonic(), settings.max_lots_per_train
        made = replace(made, explanation=explain(replay, made.verdict, left, made.now, solver, longest))
    return made, _outcome(replace(situation, draft=made), replay, manual)


def manual_plan(situation: Situation) -> tuple[StoredPlan, Outcome]:
    """The Manual Plan as the plan. Trains that have left need no row, and cannot be changed."""
    inputs, day = situation.inputs, situation.draft.day
    if inputs.manual is None:
        raise Refusal([error(text("shift.no_manual_plan"))])
    score = _scored(inputs, inputs.manual, day, [train for train in day.trains if train.committed])
    if score.violations:
        raise Refusal(replace(problem, severity="error") for problem in score.violations)
    replay = check(day, (part for train in day.trains for part in score.replay.parts_of[train.name]))
    made = replace(_made_now(situation.draft, replay), source="manual", explanation=explain_by_hand(replay))
    return made, _outcome(replace(situation, draft=made), replay, score)


def stored_outcome(record: Record, inputs: Inputs | None, language: Language) -> Outcome:
    """The plan in force, as it was. `inputs` are from `inputs_of`: None says that they have changed."""
    stored, replay = record.in_force.stored, record.in_force.replay
    if stored.explanation is None and stored.source != "manual":  # Its own could not be read.
        stored = replace(stored, explanation=explain(replay, stored.verdict, Settings.time_limit, stored.now))
    first_plan = record.first.stored.plan if stored.replans else ()
    situation = Situation(inputs or Inputs(stored.day, Settings(language=language)), stored, first_plan)
    outcome = _outcome(situation, replay, score_manual(situation.inputs, stored.day))
    return replace(outcome, stale=inputs is None)


def _nothing_was_typed(draft: StoredPlan) -> bool:
    """Whether it is a replan, with the inputs of the plan that it starts from."""
    if not (draft.replans and draft.before):
        return False
    same_reports = set(draft.positions) <= set(draft.before.positions)
    return same_reports and as_typed(draft.day) == as_typed(draft.before.day)


def _made_now(draft: StoredPlan, replay: Replay) -> StoredPlan:
    """Completes a draft with its plan, the computer's time and, in a replan, the trains that it changes."""
    changes = []
    for name in replay.changed:
        was, becomes = replay.day.train[name].previous or (), replay.parts_of[name]
        changes.append(Change(name, tuple(map(Part.untimed, was)), tuple(map(Part.untimed, becomes))))
    replan = draft.replan and replace(draft.replan, changes=tuple(changes))
    return replace(draft, plan=replay.plan, made_at=datetime.now().replace(microsecond=0), replan=replan)


def _outcome(situation: Situation, replay: Replay, manual: ManualScore | None) -> Outcome:
    """The plan as it is shown, with the warnings of the inputs and then its own."""
    outcome = replace(_without_warnings(situation, replay), manual=manual)
    problems = (*situation.inputs.warnings, *_plan_warnings(outcome, situation.inputs))
    return replace(outcome, problems=tuple(dict.fromkeys(problems)))


def _without_warnings(situation: Situation, replay: Replay) -> Outcome:
    inputs, stored = situation.inputs, situation.draft
    explanation = stored.explanation or explain_by_hand(replay)
    settings = stored.start, stored.wagons_per_lot, inputs.settings.language
    shown = Outcome(replay, stored.verdict, stored.made_at, stored.source, *settings, explanation)
    return replace(shown, replan=stored.replan, understood=stored.understood, first_plan=situation.first_plan)


def score_manual(inputs: Inputs, day: Day) -> ManualScore | None:
    """The Manual Plan, dispatched and checked. None if there is none.

    One that leaves the committed trains of `day` alone is scored as a plan for that day. Any other is a plan
    from the start. A train that was carried over, or is no longer on Trains, needs no row.
    """
    if inputs.manual is None:
        return None
    listed = {name for table, name, _ in inputs.cells if table == "trains"}
    score = _scored(inputs, inputs.manual, day, [t for t in day.trains if t.carried or t.name not in listed])
    if not any(fault.rule is Rule.COMMITTED_CHANGED for fault in score.replay.violations):
        return score
    free = as_typed(day).train
    whole = replace(day, trains=tuple(t if t.carried else free[t.name] for t in day.trains))
    return _scored(inputs, inputs.manual, whole, whole.trains)


def _scored(inputs: Inputs, manual: ManualPlan, day: Day, as_they_run: Iterable[Train]) -> ManualScore:
    """Each train of `as_they_run` that has left, and has no row, goes on as it was planned."""
    parts = [_on_todays_clock(part, inputs, day) for part in manual.parts]
    typed = {part.train for part in parts}
    parts += (each.planned for train in as_they_run if train.name not in typed for each in train.past)
    replay = dispatched(day, parts)
    problems = list(manual.faults)
    for fault in replay.violations:
        row = manual.rows[fault.trip] if fault.trip < len(manual.rows) else NOWHERE
        problems.append(warning(violation_text(replay, fault, inputs.settings.start), row))
    return ManualScore(replay, tuple(problems))


def _on_todays_clock(part: Part, inputs: Inputs, day: Day) -> Part:
    """A bare clock time of a train from yesterday was read as past, which is wrong if it has not left."""
    if part.train not in inputs.from_yesterday or any(t.carried and t.name == part.train for t in day.trains):
        return part

    def coming(minute: int) -> int:
        return minute + DAY if minute < 0 else minute

    waits = tuple((place, coming(minute)) for place, minute in part.waits)
    return replace(part, leave=part.leave and coming(part.leave), waits=waits)


def _plan_warnings(outcome: Outcome, inputs: Inputs) -> Iterator[Problem]:
    """Of the solver, of held trains that would surprise, and of rules that committed trains break."""
    replay, label = outcome.replay, outcome.start.label
    yield from outcome.verdict.warnings()
    if outcome.verdict.rejected:
        yield warning(text("shift.solver_rejected"))
    for name in replay.pins_held:
        mine = replay.day.train[name].send_to or ""
        message = text("shift.pin_held", train=name, mine=mine, why=why.held(outcome, name))
        yield warning(message, inputs.where("trains", name, "send_to"))
    for train in replay.day.trains:
        held = all(part.mine is None for part in replay.parts_of[train.name])
        next_day = DAY - outcome.start.minute_of_day <= train.ready < DAY and outcome.now < LOOK_BACK
        if held and next_day and by_clock(inputs, ("trains", train.name, "ready")):
            message = text("shift.ready_next_day", train=train.name, ready=label(train.ready), start=label(0))
            yield warning(message, inputs.where("trains", train.name, "ready"))
    for fault in replay.excused:
        name = replay.trips[fault.trip].part.train
        column = {Rule.PINNED: "send_to", Rule.AVOIDED: "avoid"}.get(fault.rule, "name")
        where, broken = inputs.where("trains", name, column), violation_text(replay, fault, outcome.start)
        yield warning(text("shift.committed_breaks", train=name, fault=broken), where)
