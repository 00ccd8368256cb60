"""Closes the gap between a plan and its bound, with flows over ever shorter stretches of time."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from math import ceil

from xlplan.railway.checker import check
from xlplan.railway.day import Day
from xlplan.railway.dispatcher import committed_only, tightened
from xlplan.railway.replay import Level, Replay, Score
from xlplan.solving.budget import Budget
from xlplan.solving.engines.engine import Ending, Search
from xlplan.solving.flow.following import Following
from xlplan.solving.flow.moves import Site, site_of
from xlplan.solving.flow.outset import Outset, late_lots
from xlplan.solving.flow.program import FINE, Program, useful_moves
from xlplan.solving.integer_program import TooLarge

_LARGEST_SUM = 1_000_000
"""Beyond it, a solver's tolerances could hide a whole lot."""


def refine(best: Replay, bound: Score, budget: Budget) -> tuple[Replay, Score]:
    """A valid plan that is no worse than `best` at levels 0 to 3, and a bound that is no lower.

    It returns the two as they are if the day is too large.
    """
    refinement = _Refinement(best, bound, budget)
    with suppress(TooLarge):
        refinement.run()
    return refinement.best, refinement.bound


class _Refinement:
    """The best plan and the best bound so far, and what the answers have shown to matter."""

    def __init__(self, best: Replay, bound: Score, budget: Budget) -> None:
        self.best, self.bound = best, bound
        self._day, self._budget = best.day, budget
        self._room_matters = False
        self._marks: dict[Site, set[int]] = defaultdict(set)
        """The minutes at which work started in the timetables that were tried."""

    def run(self) -> None:
        """Ends with a proof, after the shortest step, or by raising TooLarge."""
        day = self._day
        if any(mine.priority * day.asked[mine.name].total > _LARGEST_SUM for mine in day.mines):
            return
        self._mark(self.best)
        for step in self._budget.tuning.flow_steps:
            for hopeful in (True, False):
                if self.best.score[: Level.HELD_LOTS] <= self.bound[: Level.HELD_LOTS]:
                    return
                easier = day if self._room_matters or step <= FINE else _without_room(day)
                outset = Outset(easier, self.best, _excused(self.best) if hopeful else None)
                if hopeful and outset.may_overtake:
                    continue
                moves = useful_moves(outset, self._budget)
                program = Program(outset, moves, step, self._marks, self._budget, hopeful=hopeful)
                if hopeful:
                    self._raise_bound(program)
                else:
                    self._lower_score(program)

    def _raise_bound(self, program: Program) -> None:
        """Proves one level after another, until the hopeful program has a better answer than the plan."""
        for level, (terms, base) in program.levels.items():
            least = max(self.bound[level], base)
            if self.best.score[level] > least and terms:
                ending = self._run(program, level, in_hand=self.best.score[level] - base)
                if ending.complete and not ending.found:
                    least = self.best.score[level]
                elif ending.bound is not None:
                    least = max(least, base + ceil(ending.bound - 0.01))
                if ending.found:
                    self._offer(program)
            self.bound = max(self.bound, Score(*[*self.bound[:level], least]))
            if self.best.score[level] != least:
                return
            program.at_most(terms, least - base)

    def _lower_score(self, program: Program) -> None:
        """Seeks a better plan in the cautious program, one level after another."""
        for level, (terms, base) in program.levels.items():
            is_open = self.best.score[level] > max(self._least(level), base)
            if is_open and terms and self._run(program, level).found:
                replay = self._offer(program)
                promised = base + round(sum(factor * (each.varValue or 0) for each, factor in terms))
                self._room_matters |= bool(replay.violations) or replay.score[level] > promised
            program.at_most(terms, self.best.score[level] - base)

    def _least(self, level: Level) -> int:
        """No plan that is as good as the best at the levels before has less at this one."""
        return self.bound[level] if self.best.score[:level] == self.bound[:level] else 0

    def _run(self, program: Program, level: Level, in_hand: int | None = None) -> Ending:
        """Asks for an answer that is better than the best plan at one level."""
        terms, base = program.levels[level]
        cutoff, enough = self.best.score[level] - base - 0.5, self._least(level) - base + 0.5
        search = Search("flow", cutoff, enough, in_hand, suits_highs=True)
        return program.minimise(terms, search, self._budget)

    def _offer(self, program: Program) -> Replay:
        """Times an answer, and takes it if the checker finds it valid and better."""
        replay = check(self._day, tightened(self._day, Following(program, self.best).parts()))
        self._mark(replay)
        if not replay.violations and replay.score[: Level.HELD_LOTS] < self.best.score[: Level.HELD_LOTS]:
            self.best = replay
        return replay

    def _mark(self, replay: Replay) -> None:
        for part in replay.plan:
            for span in part.all_work:
                self._marks[site_of(span)].add(span.start)
            self._marks[Site("load", part.mine or "")].update(slot.start for slot in part.slots)


def _excused(best: Replay) -> frozenset[str]:
    """The committed trains that a plan may leave late: those that others have not made so.

    If they make each other late, then any of them might be the one.
    """
    day = best.day
    committed = [train for train in day.trains if train.committed]
    together = committed_only(day)
    late = [train for train in committed if late_lots(together, train) or late_lots(best, train)]
    for train in late:
        alone = committed_only(day.with_only([train], day.mines))
        if late_lots(alone, train) < late_lots(together, train):
            return frozenset(train.name for train in committed)
    return frozenset(train.name for train in late)


def _without_room(day: Day) -> Day:
    """An easier day, on which Room only bars long parts from the mines where it seldom does more."""
    origins = {train.origin for train in day.trains}
    mines = []
    for mine in day.mines:
        seldom = mine.name not in {*origins, *day.port_of} or (mine.room or 0) >= day.asked[mine.name].total
        if mine.room and mine.loaders and mine.load_minutes and seldom:
            mines.append(replace(mine, room=None, max_lots=min(mine.room, mine.max_lots or mine.room)))
        else:
            mines.append(mine)
    return replace(day, mines=tuple(mines))
