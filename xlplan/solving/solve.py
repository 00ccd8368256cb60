"""From a day to its best timed plan.

Parts are chosen as if trains met only at the loaders, which also gives a bound. The dispatcher then times
them. Only if that costs something does the search go on: locally first, then in the flow model, and by
annealing the timetable if that model is too large or gives no proof.
"""

import os
from dataclasses import replace
from time import monotonic

from xlplan.crashlog import log_crash
from xlplan.railway.day import Day
from xlplan.railway.forecast import Supply, expected_lots, unloaded_in
from xlplan.railway.plan import Part, Plan, by_train, same_orders
from xlplan.railway.replay import Level, Score
from xlplan.solving.annealing import sturdier
from xlplan.solving.assignment import first_plan, lower_finish, lower_levels
from xlplan.solving.budget import BRIEF, Budget, Timer, Tuning
from xlplan.solving.choices import Choices
from xlplan.solving.draft import Draft
from xlplan.solving.engines.engine import Engine
from xlplan.solving.incumbent import Incumbent, first_open
from xlplan.solving.remaining import RemainingProblem, remaining_problem
from xlplan.solving.solution import OnLevel, Prover, Solution, SolverChoice, Verdict
from xlplan.solving.timetabling import Timetable, annealed, improved, made_valid, split_near_mines, waiting

STRICT = "XLPLAN_STRICT"
"""If this variable of the environment is set, as it is in the tests, a rejected plan is raised."""


class RejectedPlan(Exception):
    """The checker disagrees with the solver about one of its plans. That is a fault in xlplan."""


def solve(
    day: Day,
    time_limit: float,
    *,
    finish: bool = True,
    hint: Plan | None = None,
    progress: OnLevel | None = None,
    solver: SolverChoice = "auto",
    keep_times: bool = False,
) -> Solution:
    """The best valid plan found within so many seconds. A solver that fails is named in the verdict.

    `finish=False` stops after level 3. `hint` is a plan to start from: if it is valid on this day, the result
    is no worse at levels 0 to 3. With `keep_times`, a replan moves no time merely to finish earlier.
    """
    budget = Budget(Timer(time_limit), Engine(solver), Tuning(finish=finish), progress or (lambda _: None))
    return _Solve(day, budget, hint or (), keep_times).run()


def solve_briefly(day: Day, time_limit: float, hint: Plan, solver: SolverChoice = "auto") -> Solution:
    """Levels 0 to 3 of a what-if, with a small, fixed amount of search. It may end unproven."""
    return _Solve(day, Budget(Timer(time_limit), Engine(solver), BRIEF), hint).run()


class _Solve:
    """One solve: the best valid timetable so far, and the best bound."""

    def __init__(self, day: Day, budget: Budget, hint: Plan, keep_times: bool = False) -> None:
        self._day, self._budget, self._keep_times = day, budget, keep_times
        self._hint = tuple(part for part in hint if part.train in day.train)
        self._in_force = _plan_in_force(day)
        self._bound = Score()
        self._prover: Prover = "counting"
        self._rejected = False
        self._earliest: Score | None = None
        """The score of a timetable whose finish is proven."""
        self._latest: tuple[Draft, Timetable] | None = None

        budget.tell(0 if any(train.send_to for train in day.trains) else 1)
        problem = remaining_problem(day)
        self._first = self._first_plan(problem, self._hint)
        started = monotonic()
        self._best = made_valid(self._timed(self._first.best), budget)
        self._reserve = budget.tuning.timings_in_reserve * (monotonic() - started)
        """The seconds that each search leaves for timing what it finds."""
        for known in filter(None, (self._in_force, self._hint)):
            self._offer(Timetable.of(day, known))

    def run(self) -> Solution:
        """Searches, and says what is proven.

        An incumbent is the best choice of parts, without times. `_best` is the best valid timetable. Local
        searches keep the first incumbent's `choices`, in which no running part is diverted.
        """
        day, budget, incumbent = self._day, self._budget, self._first
        choices = incumbent.best.choices
        self._search(incumbent)
        if not (choices.problem.has_every_plan or self._is_proven()) and self._has_time():
            incumbent = self._first_plan(remaining_problem(day, open_ended=True), self._best.replay.plan)
            self._search(incumbent)
        if day.ports and any(train.origin in day.port for train in day.trains):
            self._search_with_returning_lots(choices.problem)
        conflicts_cost = not (self._is_proven() or self._best.reaches(incumbent.score, Level.CHANGED))
        if conflicts_cost and not budget.tuning.brief and self._has_time():
            self._refine()
            self._anneal(choices)
        if budget.tuning.finish and not self._keep_times and self._has_time():
            self._polish(choices)
        if not budget.tuning.brief:
            self._best = split_near_mines(self._best, budget)
        return Solution(self._best.replay.plan, self._verdict())

    def _first_plan(self, problem: RemainingProblem, known: Plan) -> Incumbent:
        """Starts from the plan in force, from a known plan, and from none."""
        choices = Choices(problem, self._budget)
        starts = [Draft.of(choices, plan) for plan in (self._in_force, known) if plan]
        return first_plan([*starts, Draft(choices)], self._budget.for_part(0.6))

    def _search(self, incumbent: Incumbent) -> None:
        """Chooses the parts, and times them. If conflicts cost something, it tries to mend that locally."""
        problem, tuning = incumbent.best.problem, self._budget.tuning
        if has_time := self._has_time():
            lower_levels(incumbent, self._in_time(0.6 if self._day.trains_meet else 0.9))
        if problem.has_every_plan:
            self._raise_bound(incumbent.bound, incumbent.prover)
        if not has_time:
            return
        if tuning.finish:
            self._budget.tell(4)
            is_earliest = lower_finish(incumbent, self._in_time(0.4 if self._day.trains_meet else 0.9))
            timetable = self._timed(incumbent.best)
            if is_earliest and not (self._day.ports or any(map(waiting, timetable.replay.plan))):
                self._earliest = timetable.replay.score
        timetable, target = self._timed(incumbent.best), incumbent.score
        if problem.exact and not timetable.reaches(target, Level.UNMET_WEIGHT):
            self._reject(timetable, target)
        lost = not (problem.exact or timetable.reaches(target) or self._best.reaches(target))
        if lost and self._has_time():
            budget = self._in_time(0.3)
            roomier = self._timed(sturdier(incumbent.best, tuning.margin, budget, tuning.steps_for_levels))
            timetable = min(timetable, roomier, key=lambda each: each.harm)
            timetable = improved(timetable, incumbent.best.choices, tuning.spans_to_mend, budget, target)
        if timetable.replay.score[: Level.FINISH] <= self._best.replay.score[: Level.FINISH]:
            timetable = made_valid(timetable, self._budget)
            self._offer(timetable)
        if problem.expected and tuning.finish and timetable.reaches(self._best.replay.score):
            self._best = timetable  # It may finish later, since it leaves tomorrow's trains more choice.

    def _search_with_returning_lots(self, problem: RemainingProblem) -> None:
        """The bound has each lot back at its port as soon as any could be. This takes the plan's times."""
        replay = self._best.replay
        if replay.score.tomorrow_weight > self._bound.tomorrow_weight and self._has_time():
            expected = Supply(self._day, expected_lots(self._day, unloaded_in(replay.plan)))
            known = replace(problem, expected=expected, has_every_plan=False, exact=False)
            self._search(self._first_plan(known, replay.plan))

    def _refine(self) -> None:
        """Has the flow model win back what the trains lose in each other's way, or prove that it is lost."""
        from xlplan.solving.flow.refine import refine  # PuLP is slow to load.

        replay, bound = refine(self._best.replay, self._bound, self._in_time(0.7))
        self._offer(Timetable(replay, replay.plan, {}))
        self._raise_bound(bound, self._budget.engine.last or self._prover)

    def _raise_bound(self, bound: Score, prover: Prover) -> None:
        if bound[: Level.HELD_LOTS] > self._bound[: Level.HELD_LOTS]:
            self._bound, self._prover = bound, prover

    def _anneal(self, choices: Choices) -> None:
        """Seeks what is still not proven on the real timetable: the lots first, and then fewer splits."""
        spans = self._budget.tuning.spans_to_anneal
        lacks_lots = first_open(self._best.replay.score, self._bound, Level.UNMET_WEIGHT) is not None
        effort = spans if lacks_lots else spans // 4
        self._offer(annealed(self._best, choices, effort, self._in_time(0.7), self._bound))
        if first_open(self._best.replay.score, self._bound, Level.TOMORROW) is not None:
            as_many_lots = Score(*self._best.replay.score[: Level.SPLITS])
            self._offer(annealed(self._best, choices, spans // 4, self._in_time(0.5), as_many_lots))

    def _polish(self, choices: Choices) -> None:
        """Works on level 4 on the real timetable: on what its trains lose by waiting, and then on risk."""
        day, tuning, replay = self._day, self._budget.tuning, self._best.replay
        if day.ports or sum(map(waiting, replay.plan)) > tuning.waiting_ignored * replay.finish_minutes:
            self._budget.tell(4)
            spans = tuning.spans_for_the_cycle if day.ports else tuning.spans_to_mend
            self._offer(improved(self._best, choices, spans, self._in_time(0.7)))
        if day.usual_delay and (risk := self._risk(self._best)):
            replay, budget = self._best.replay, self._in_time(0.9)
            draft = sturdier(Draft.of(choices, replay.plan), day.usual_delay, budget, tuning.steps_for_risk)
            other = improved(Timetable.of_draft(draft), choices, tuning.spans_to_mend, budget, replay.score)
            if other.reaches(replay.score) and self._risk(other) < risk:
                self._best = other

    def _risk(self, timetable: Timetable) -> float:
        """The lots at risk, on other draws than those that are shown."""
        from xlplan.railway.delays import Draws, risk_of  # NumPy is slow to load.

        risk = risk_of(timetable.replay, Draws.for_day(self._day, "confirm", self._budget.tuning.draws))
        return risk.lots if risk else 0

    def _has_time(self) -> bool:
        return not self._in_time(1).timer.expired()

    def _in_time(self, part: float) -> Budget:
        """A budget with this part of the time that is left, but for the reserve."""
        left = self._budget.timer.left()
        return self._budget.for_part(part * max(0, 1 - self._reserve / left) if left > 0 else 0)

    def _timed(self, draft: Draft) -> Timetable:
        """A draft's timetable. Trains whose orders stay keep their times too, unless others are better."""
        if self._latest is None or self._latest[0] is not draft:
            timetable = Timetable.of_draft(draft)
            own = by_train(timetable.orders)
            same = [was for name, was in by_train(self._in_force).items() if same_orders(was, own[name])]
            if same:
                kept = timetable.with_parts(part for was in same for part in was)
                if kept.harm <= timetable.harm or (self._keep_times and kept.reaches(timetable.replay.score)):
                    timetable = kept
            self._latest = draft, timetable
        return self._latest[1]

    def _offer(self, timetable: Timetable) -> None:
        levels = Level.FINISH if self._keep_times else len(Level)
        replay = timetable.replay
        if not replay.violations and replay.score[:levels] < self._best.replay.score[:levels]:
            self._best = timetable

    def _is_proven(self) -> bool:
        return first_open(self._best.replay.score, self._bound) is None

    def _reject(self, timetable: Timetable, score: Score) -> None:
        """Logs the fault. The planner still gets a valid plan, with a warning and no claim."""
        self._rejected, replay = True, timetable.replay
        try:
            raise RejectedPlan(f"expected {score}, not {replay.score}, {replay.violations}, on {replay.day}")
        except RejectedPlan:
            if os.environ.get(STRICT):
                raise
            log_crash()

    def _verdict(self) -> Verdict:
        """A bound that the plan in hand beats is wrong, and then nothing is claimed."""
        score, bound, timed_out = self._best.replay.score, self._bound, self._budget.timer.timed_out
        verdict = Verdict(False, timed_out=timed_out, mishaps=self._budget.engine.faults)
        if self._rejected or score[: Level.HELD_LOTS] < bound[: Level.HELD_LOTS]:
            return replace(verdict, rejected=self._rejected)
        if (level := first_open(score, bound)) is None:
            return replace(verdict, proven=True, finish_proven=score == self._earliest, solver=self._prover)
        open_tomorrow = level is Level.TOMORROW
        return replace(verdict, open_level=level.number, open_tomorrow=open_tomorrow, bound=bound[level])


def _plan_in_force(day: Day) -> Plan:
    """The plan in force with its times, as far as its trains are still the same."""
    parts: list[Part] = []
    for train in day.trains:
        if train.committed:
            parts += (each.planned for each in train.past)
        elif train.previous and sum(part.lots for part in train.previous) == train.lots:
            parts += train.previous
    return tuple(parts)
