"""The ways to divide each train: whole, as in the plan in force, or at one stop into one shape.

Parts that the mines cannot tell apart share a pool, which keeps the model small.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from operator import ge
from typing import NamedTuple, TypeAlias

from xlplan.solving.choices import Choices, Departure
from xlplan.solving.destination import Destination
from xlplan.solving.remaining import RemainingProblem

Goal: TypeAlias = tuple[int, int]
"""A mine, and the day of the programme, from 0, that is the last to have opened when a part arrives."""


class Offer(NamedTuple):
    """What a part is to one mine."""

    arrive: int
    """Rounded up, as far as the mine's rows cannot tell."""
    finish: int = 0
    """The ends of loading of its lots were it alone, added up. They count from its departure."""


@dataclass(eq=False)
class Pool:
    """Parts of one length, and where they can go."""

    lots: int
    offers: dict[Goal, Offer]
    expected: bool
    """Its parts are expected lots, which serve only tomorrow."""
    later: "Pool | None" = None
    """A pool that these parts may join, since they can do all that its parts can."""

    def own_offers(self) -> dict[Goal, Offer]:
        """Those that joining the later pool would not give."""
        shared = self.later.offers if self.later else {}
        return {goal: offer for goal, offer in self.offers.items() if shared.get(goal) != offer}

    def covers(self, other: "Pool") -> bool:
        """Whether its parts can do all that those of the other can."""
        return all(
            (own := self.offers.get(goal)) and own.finish == finish and own.arrive <= arrive
            for goal, (arrive, finish) in other.offers.items()
        )


class Pools:
    """All the pools of one model. `timed` tells parts apart by their loading times too."""

    def __init__(self, problem: RemainingProblem, *, timed: bool) -> None:
        self._problem, self._timed = problem, timed
        self._pools: dict[object, Pool] = {}
        self._lines: dict[object, list[tuple[int, Pool]]] = {}
        self.offers = 0
        """How many there are in all."""
        self._steps = [_steps(mine) for mine in problem.mines]

    def of(
        self, departure: Departure, lots: int, *, joins: bool = True, expected: bool = False
    ) -> Pool | None:
        """The pool of a part of so many lots. None if no mine can take it."""
        offers = self._offers(departure, lots)
        if not offers:
            return None
        key = lots, expected, tuple(offers), tuple(offers.values())
        if key not in self._pools:
            self._pools[key] = Pool(lots, offers, expected)
            self.offers += len(offers)
        if joins:
            line = self._lines.setdefault((departure.place, departure.stops, lots, expected), [])
            line.append((departure.moment, self._pools[key]))
        return self._pools[key]

    def linked(self) -> list[Pool]:
        """Every pool, each before the one that it may join."""
        for line in self._lines.values():
            for (_, pool), (_, later) in pairwise(sorted(line, key=lambda entry: entry[0])):
                if pool is not later and pool.later is None and pool.covers(later):
                    pool.later = later
        return sorted(
            self._pools.values(),
            key=lambda pool: (-len(pool.offers), sum(offer.arrive for offer in pool.offers.values())),
        )

    def _offers(self, departure: Departure, lots: int) -> dict[Goal, Offer]:
        problem, moment = self._problem, departure.moment
        fitting = [number for number, longest in enumerate(departure.longest) if longest >= lots]
        if not (self._timed or problem.queues or problem.by_days):
            return dict.fromkeys(((number, 0) for number in fitting), Offer(0))
        offers = {}
        for number in fitting:
            mine, steps = problem.mines[number], self._steps[number]
            earliest = moment + departure.minutes[number]
            finish = mine.alone(earliest, lots) - lots * moment if self._timed else 0
            first = mine.day_of(earliest)
            offers[number, first] = Offer(steps[bisect_left(steps, earliest)], finish)
            last_opening = min(-mine.cutoffs[lots - 1], problem.waits_until or mine.deadline)
            if departure.cannot_wait != number:
                for day in range(first + 1, mine.day_of(last_opening) + 1):
                    offers[number, day] = Offer(steps[bisect_left(steps, mine.opens[day])])
        return offers


def _steps(mine: Destination) -> list[int]:
    """The minutes after which an arrival has one turn fewer that matters, or is in a later day."""
    steps = {opens - 1 for opens in mine.opens[1:]}
    steps.update(mine.final.turns if mine.queues else mine.final.turns[-1:])
    if mine.by_days:
        steps.update(start for target in mine.targets for start in target.turns)
    return sorted(steps)


class Pattern(NamedTuple):
    """One way to divide a train. It holds only what the model sees, so trains can have equal patterns."""

    pools: tuple[Pool, ...]
    """Where its parts go to be shared out among the mines."""
    splits: int = 0
    limited_yards: tuple[str, ...] = ()
    departures: int = 0
    """For the finish: the minutes at which its lots set off, added up."""
    kept: bool = False
    """It is as in the plan in force, so each of its pools serves one mine only."""


Patterns: TypeAlias = dict[Pattern, Sequence[Departure]]
"""A train's patterns, each with the departure of each of its parts."""


def patterns_of(choices: Choices, pools: Pools, number: int, splits: int, *, timed: bool) -> Patterns:
    """A train's patterns with at most so many splits. A train that takes none of them is held."""
    problem, train, whole = choices.problem, choices.problem.trains[number], choices.whole[number]
    patterns: Patterns = {}

    def add(parts: Sequence[tuple[Departure, int]], cuts: int, yards: Sequence[str], *, kept: bool) -> None:
        found = [pools.of(departure, lots, joins=not kept) for departure, lots in parts]
        if None not in found:
            limited = tuple(yard for yard in yards if yard in problem.trains_left)
            departures = timed * sum(lots * departure.moment for departure, lots in parts)
            pattern = Pattern(tuple(filter(None, found)), cuts, limited, departures, kept)
            patterns.setdefault(pattern, [departure for departure, _ in parts])

    running, kept = problem.running.get(number), choices.kept[number]
    if running is None or running.may_divert:
        add([(whole, train.lots)], 0, (), kept=False)
    if running:
        for lots in running.lots:
            add([(whole.only_to(choices.index[running.mine]), lots)] if lots else [], 0, (), kept=True)
    elif kept and kept.splits <= splits:
        parts = [(choices.after(number, visit.stops).only_to(visit.mine), visit.lots) for visit in kept.sent]
        add(parts, kept.splits, sorted(kept.yards), kept=True)

    splits = min(splits, problem.most_splits(number))
    if not splits:
        return patterns
    for stop in _worthwhile(choices, number, timed=timed):
        pool_of = {lots: pool for lots in range(1, train.lots) if (pool := pools.of(stop, lots))}
        limited = stop.stops if stop.place in problem.trains_left else ()
        may_hold = stop.place == train.origin or problem.only_day is not None
        for shape, held in _shapes(train.lots, splits + 1, may_hold):
            if len(shape) <= (train.locomotives or train.lots) and all(lots in pool_of for lots in shape):
                sent, departures = tuple(pool_of[lots] for lots in shape), timed * sum(shape) * stop.moment
                pattern = Pattern(sent, len(shape) + held - 1, limited, departures)
                patterns.setdefault(pattern, [stop] * len(shape))
    return patterns


def _worthwhile(choices: Choices, number: int, *, timed: bool) -> Sequence[Departure]:
    """Drops each stop that a yard without a limit matches at every mine. Only the origin can hold lots."""
    problem, train = choices.problem, choices.problem.trains[number]

    def merit(stop: Departure) -> list[int]:
        lengths = [min(lots, train.lots - 1) for lots in stop.longest]
        if not (timed or problem.queues or problem.by_days):
            return lengths
        last = problem.day.end + 1 - stop.moment
        spare = [last - minutes if lots else 0 for minutes, lots in zip(stop.minutes, lengths, strict=True)]
        return spare + lengths

    worthwhile = []
    unlimited: list[list[int]] = []
    stops = [(merit(stop), stop) for stop in choices.stops(number)]
    for merits, stop in sorted(stops, key=lambda pair: -sum(pair[0])):
        if stop.place == train.origin or not any(all(map(ge, better, merits)) for better in unlimited):
            worthwhile.append(stop)
            if stop.place not in problem.trains_left:
                unlimited.append(merits)
    return worthwhile


@cache
def _shapes(lots: int, parts: int, may_hold: bool) -> tuple[tuple[tuple[int, ...], bool], ...]:
    """The lots of each part that is sent, and whether another part is held."""
    shapes = [(shape, False) for shape in _partitions(lots, parts, lots - 1)]
    if may_hold:
        shapes += [(shape, True) for sent in range(1, lots) for shape in _partitions(sent, parts - 1, sent)]
    return tuple(shapes)


def _partitions(lots: int, parts: int, longest: int) -> Iterator[tuple[int, ...]]:
    """Each way to cut so many lots into at most so many parts, the longest first."""
    if not lots:
        yield ()
    elif parts:
        for first in range(min(lots, longest), 0, -1):
            for others in _partitions(lots - first, parts - 1, first):
                yield first, *others
