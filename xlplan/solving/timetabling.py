"""From parts to a good, valid timetable, on a railway where trains hold each other up."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile
from math import ceil
from random import Random
from typing import NamedTuple

from xlplan.railway.booking import Leads
from xlplan.railway.day import Day
from xlplan.railway.dispatcher import committed_only, dispatched
from xlplan.railway.plan import Part, Plan, Span, Wait, by_train
from xlplan.railway.replay import Level, Replay, Rule, Score
from xlplan.solving.annealing import Walk
from xlplan.solving.budget import Budget
from xlplan.solving.choices import Choices
from xlplan.solving.draft import Draft, Move
from xlplan.solving.incumbent import first_open

_FROM_WAITING = {Rule.LATE, Rule.DELAYS_COMMITTED, Rule.OVER_DEMAND, Rule.ROOM, Rule.TOO_EARLY}
"""What a good assignment may come to break only because its trains hold each other up."""
_NOT_FOR_OTHERS = {None, Wait.CLOSURE, Wait.REPLAN, Wait.LATER_DAY}
_LEADS = (0, 10, 25, 50, 100, 200)


class Timetable(NamedTuple):
    """A checked plan, with what the dispatcher made it from."""

    replay: Replay
    orders: Plan
    """The parts of every train. Those that have times keep their waits."""
    leads: Leads

    @classmethod
    def of(cls, day: Day, orders: Plan, leads: Leads | None = None) -> "Timetable":
        """Dispatches and checks the orders."""
        replay = dispatched(day, orders, leads)
        return cls(replay, orders + replay.plan[len(orders) :], leads or {})

    @classmethod
    def of_draft(cls, draft: Draft) -> "Timetable":
        """A draft, dispatched. A part is told to wait for a later day only if the plan is then better."""
        day, orders = draft.problem.day, draft.plan()
        free = cls.of(day, tuple(replace(part, arrive_from=None) for part in orders))
        if free.orders == orders:
            return free
        return min(free, cls.of(day, orders), key=lambda each: each.harm)

    def with_parts(self, parts: Iterable[Part]) -> "Timetable":
        """Dispatches it again, with these parts in place of their trains' own."""
        orders = by_train(self.orders) | by_train(parts)
        return self.of(self.replay.day, tuple(part for own in orders.values() for part in own), self.leads)

    def reaches(self, target: Score, up_to: Level = Level.HELD_LOTS) -> bool:
        """Whether it is valid, and as good as the target up to a level."""
        return not self.replay.violations and self.replay.score[: up_to + 1] <= target[: up_to + 1]

    @property
    def harm(self) -> tuple[int, Score, int, int, int]:
        """Lower is better. Lots that are late count as not delivered, so a faulty plan can be the better."""
        faults, score = self.replay.violations, self.replay.score
        late = sum((fault.found or 0) - (fault.allowed or 0) for fault in faults if fault.rule is Rule.LATE)
        others = sum(fault.rule not in _FROM_WAITING for fault in faults)
        return others, score._replace(finish_minutes=0), len(faults), late, score.finish_minutes


def made_valid(timetable: Timetable, budget: Budget) -> Timetable:
    """Holds trains that break a rule, or sends diverted ones to their own mines, until the plan is valid.

    That may free the others, so it takes only the last few at a time, and all once time is short.
    """
    day, patience = timetable.replay.day, budget.timer.part(0.3)
    while faults := timetable.replay.violations:
        parts = sorted((timetable.replay.plan[fault.trip] for fault in faults), key=lambda part: -part.end)
        undone, orders = [], by_train(timetable.orders)
        for train in (day.train[name] for name in dict.fromkeys(part.train for part in parts)):
            safe = tuple(each.part.untimed() for each in train.past) or (Part(train.name, train.lots, None),)
            if safe != orders[train.name]:
                undone.append(safe)
        if not undone:
            safest = committed_only(day)
            return Timetable(safest, safest.plan, {})
        if not patience.expired():
            undone = undone[: ceil(len(undone) / 3)]
        timetable = timetable.with_parts(part for own in undone for part in own)
    return timetable


def waiting(part: Part) -> int:
    """The minutes for which other trains hold up a part's lots, on the line and at the port, added up."""
    minutes = part.lots * sum(span.end - span.start for span in _waits(part, False) + _waits(part, True))
    if part.back and part.back.slots:
        minutes += part.lots * (part.back.slots[0].start - part.back_end)
    return minutes


class _Search:
    """The local search on the real timetable. A step lets a train that waited go first, or moves parts."""

    def __init__(self, timetable: Timetable, choices: Choices) -> None:
        self.timetable, self._random = timetable, Random(0)
        self.to_beat: Score | None = None
        """If set, most steps divide trains anew, in ways that could score less than this."""
        self._walk = Walk(Draft.of(choices, timetable.replay.plan), Level.UNMET_WEIGHT)
        self._numbers = {train.name: number for number, train in choices.problem.trains.items()}
        self._tried: set[object] = set()
        self._move: Move = {}
        self._in_vain = 0

    def steps(self, spans: int, budget: Budget, *, mending: bool) -> Iterator[Timetable]:
        """Timetables that are one step from the last that was taken, with about so many `spans` in all."""
        replay = self.timetable.replay
        size = sum(len(part.all_spans) for part in replay.plan)
        worthwhile = len(replay.day.trains) ** 3 * 20 if self.to_beat else len(replay.day.trains) ** 2 * 20
        for _ in range(min(spans // max(size, 1), worthwhile)):
            self._in_vain += 1
            if self._in_vain > budget.tuning.patience * len(replay.day.trains) or budget.timer.expired():
                return
            if other := self._step(mending):
                yield other

    def take(self, timetable: Timetable) -> None:
        """Goes on from the latest step."""
        self.timetable, self._in_vain = timetable, 0
        self._walk.draft.take(self._move)
        self._tried.clear()

    def _step(self, mending: bool) -> Timetable | None:
        (replay, orders, leads), random, self._move = self.timetable, self._random, {}
        part = random.choices(replay.plan, _trouble(replay, mending=mending))[0]
        ways = [back for back in (False, True) if _waits(part, back) or (part.train, back) in leads]
        if ways and random.random() < (0.1 if self.to_beat else 0.4):
            way, lead = (part.train, random.choice(ways)), random.choice(_LEADS)
            if (way, lead) in self._tried or leads.get(way, 0) == lead:
                return None
            self._tried.add((way, lead))
            return Timetable.of(replay.day, orders, {**leads, way: lead})
        number = self._numbers.get(part.train)
        if self.to_beat and random.random() < 0.8:
            self._move = self._walk.divided_anew(number, self.to_beat)
        else:
            usual_wait = sum(map(waiting, replay.plan)) / len(replay.plan)
            allowed = replay.day.end * 10 if mending else usual_wait + waiting(part)
            self._move = self._walk.propose(number, allowed * random.random(), self._tried)
        return self.timetable.with_parts(self._walk.draft.plan(self._move)) if self._move else None


def improved(
    timetable: Timetable, choices: Choices, spans: int, budget: Budget, enough: Score | None = None
) -> Timetable:
    """The timetable after each step that gains. It stops early once it reaches `enough`."""
    if enough and timetable.reaches(enough):
        return timetable
    search = _Search(timetable, choices)
    for other in search.steps(spans, budget, mending=enough is not None):
        if other.harm < search.timetable.harm and not (other.replay.violations and enough is None):
            search.take(other)
            if enough and other.reaches(enough):
                break
    return search.timetable


def annealed(best: Timetable, choices: Choices, spans: int, budget: Budget, bound: Score) -> Timetable:
    """Works on the first level at which a valid timetable is above `bound`, taking losses on the way."""
    search, random, cost = _Search(best, choices), Random(0), _lots_lost(best)
    search.to_beat = _to_beat(best, bound)
    if search.to_beat is None:
        return best
    for other in search.steps(spans, budget, mending=True):
        if _lots_lost(other) <= cost + budget.tuning.timetable_heat * random.expovariate(1):
            search.take(other)
            cost = _lots_lost(other)
        if not other.replay.violations and other.replay.score < best.replay.score:
            best, search.to_beat = other, _to_beat(other, bound)
            if search.to_beat is None:
                break
    return best


def _to_beat(timetable: Timetable, bound: Score) -> Score | None:
    level = first_open(timetable.replay.score, bound)
    return None if level is None else Score(*timetable.replay.score[: level + 1])


def _lots_lost(timetable: Timetable) -> float:
    """All that is wrong with a timetable as one figure, in which a lot short for the least mine is 1."""
    others, score, faults, late, _ = timetable.harm
    unit = min(mine.priority for mine in timetable.replay.day.mines)
    short = (score.unmet_weight + score.tomorrow_weight / 2) / unit
    effort = (score.splits + score.changed / 2) / 30
    return 100 * (others + score.pins_held) + short + effort + faults / 3 + late / 250


def split_near_mines(timetable: Timetable, budget: Budget) -> Timetable:
    """Moves each split on to the last yard that its parts share, unless that loses at levels 0 to 3."""
    replay = timetable.replay
    moves = [ways for parts in replay.parts_of.values() if (ways := list(_at_later_yards(replay, parts)))]
    if len(moves) > 1:
        at_once = timetable.with_parts(part for ways in moves for part in ways[0])
        if at_once.reaches(replay.score):
            return at_once
    for ways in moves:
        for parts in ways:
            if budget.timer.overdue():
                return timetable
            if (other := timetable.with_parts(parts)).reaches(timetable.replay.score):
                timetable = other
                break
    return timetable


def _at_later_yards(replay: Replay, parts: Plan) -> Iterator[Plan]:
    """A train's parts, split at each yard that they all pass after their stop, the last one first."""
    train, stops = replay.day.train[parts[0].train], parts[0].stops
    in_force = train.committed or (train.previous is not None and train.name not in replay.changed)
    if in_force or len(stops) != 1 or any(part.mine is None or part.stops != stops for part in parts):
        return
    places = zip(*(part.route for part in parts), strict=False)
    shared = [each[0] for each in takewhile(lambda each: len(set(each)) == 1, places)]
    for place in takewhile(lambda place: place != stops[0], reversed(shared)):
        if place in replay.day.yard:
            yield tuple(
                Part(part.train, part.lots, part.mine, (place,), arrive_from=_opening(replay.day, part))
                for part in parts
            )


def _opening(day: Day, part: Part) -> int | None:
    """When the last day of the programme opened before a part arrived."""
    return max((q.moment for q in day.asked[part.mine or ""].early if 0 < q.moment <= part.end), default=None)


def _waits(part: Part, loaded: bool) -> list[Span]:
    """Where a part waits for other trains, on its way up or on its way back."""
    return [span for span in part.way(loaded).spans if span.reason not in _NOT_FOR_OTHERS]


def _trouble(replay: Replay, *, mending: bool) -> list[int]:
    """For each part, how much is to be gained by changing it: by its waits, and by what it loses."""
    weights = [waiting(part) + 30 for part in replay.plan]
    if mending:
        at_fault = {replay.plan[fault.trip].mine for fault in replay.violations}
        for index, part in enumerate(replay.plan):
            if part.mine is None or part.mine in at_fault or replay.owed.get(part.mine):
                weights[index] *= 10
    return weights
