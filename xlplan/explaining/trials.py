"""Plans for changed days, within an effort that the size of the day fixes, so that runs repeat."""

from collections.abc import Iterable
from time import monotonic
from typing import NamedTuple

from xlplan.explaining.explanation import Gain
from xlplan.railway.checker import check
from xlplan.railway.day import Day
from xlplan.railway.dispatcher import dispatched
from xlplan.railway.plan import Part, Plan
from xlplan.railway.replay import Replay
from xlplan.solving.budget import Tuning
from xlplan.solving.solution import SolverChoice
from xlplan.solving.solve import solve_briefly


def is_vast(day: Day) -> bool:
    """Whether trying out other routes would take longer than the plan did."""
    searches = len({train.origin for train in day.trains}) + len(day.yards) + Tuning.pairs_tried
    if any(closure.toward for closure in day.closures):
        searches += len(day.trains) * min(len(day.yards), Tuning.suspects)
    return searches * len(day.links) > Tuning.most_links_searched


class Trial(NamedTuple):
    """A valid plan for a changed day."""

    replay: Replay
    proven: bool = False
    """It is the best one at levels 0 to 3."""
    lots_proven: bool = False
    """No plan leaves less owed within the horizon."""


class Trials:
    """Finds plans for changed days, until its effort or the time limit runs out."""

    def __init__(self, day: Day, time_limit: float, solver: SolverChoice) -> None:
        self._day, self._deadline, self._solver = day, monotonic() + time_limit, solver
        self.renew()

    def renew(self, share: float = 1) -> None:
        """Allows so much of the day's effort again. That falls as each solve and each timing gets dearer."""
        day, trains = self._day, max(1, len(self._day.trains))
        if day.programme_days or day.trains_meet:
            share /= 2
        self._solves = int(share * min(Tuning.trial_solves, Tuning.trains_solved // trains))
        self._timings = min(Tuning.trial_timings, Tuning.trains_timed // trains)
        if len(day.links) > Tuning.most_links_solved:
            self._solves = self._timings = 0

    def used_up(self) -> bool:
        """Whether no day can be solved or timed any more."""
        return max(self._solves, self._timings) <= 0 or monotonic() > self._deadline

    def solved(self, day: Day, hint: Plan) -> Trial | None:
        """The best plan that a brief search finds from `hint`. None once the solves are used up."""
        seconds = self._deadline - monotonic()
        if self._solves <= 0 or seconds <= 0:
            return None
        self._solves -= 1
        solution = solve_briefly(day, seconds, hint, self._solver)
        replay, verdict = check(day, solution.plan), solution.verdict
        if replay.violations:
            return None
        lots_proven = verdict.proven or verdict.open_tomorrow or (verdict.open_level or 0) >= 2
        return Trial(replay, verdict.proven, lots_proven)

    def timed(self, day: Day, parts: Iterable[Part]) -> Replay | None:
        """Dispatches and checks the parts, valid or not. None once the timings are used up."""
        if self._timings <= 0 or monotonic() > self._deadline:
            return None
        self._timings -= 1
        return dispatched(day, parts)


def with_parts(plan: Plan, parts: Plan) -> Plan:
    """The plan in which the trains of `parts` have those in place of their own."""
    names = {part.train for part in parts}
    return (*(part for part in plan if part.train not in names), *parts)


def gain(other: Replay, ours: Replay) -> Gain:
    """How much better another plan is than ours."""
    less = {name: owed - other.owed[name] for name, owed in ours.owed.items()}
    return Gain(
        lots=other.delivered_lots - ours.delivered_lots,
        splits=ours.splits - other.splits,
        lot_days=sum(less.values()),
        weight=ours.unmet_weight - other.unmet_weight,
        mines=tuple(name for name, lots in less.items() if lots > 0),
        losers=tuple(name for name, lots in less.items() if lots < 0),
        tomorrow=sum(ours.short_tomorrow.values()) - sum(other.short_tomorrow.values()),
    )
