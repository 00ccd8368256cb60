"""Delays to come: seeded draws of late trains, and the lots that a timetable loses in them.

It is the dispatcher's first come, first served, worked out on the plan's graph for thousands of draws at
once. Parts keep their routes, and no run or split starts before its planned time. Arrays have a column for
each draw.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import ceil, log
from typing import TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from xlplan.railway.activities import Activity, End, Graph, graph_of
from xlplan.railway.closures import Closed
from xlplan.railway.day import Asked, Day
from xlplan.railway.occupancy import LONG_AGO, added_up
from xlplan.railway.replay import Replay
from xlplan.railway.resources import Resource, outages

Minutes: TypeAlias = NDArray[np.int64]
_Line: TypeAlias = Resource | Activity
"""What is timed in one step: all the turns at one resource, or one activity that needs none."""

_MOST_DRAWS, _FEWEST_DRAWS = 4096, 256
_DRAWS_TIMES_TRAINS, _DRAWS_TIMES_ACTIVITIES = 2**19, 2**21
"""A long plan gets fewer draws: it averages over more trains in each."""
_MOST_SWEEPS = 12


@dataclass(frozen=True)
class Risk:
    """What late trains cost a plan. Lots are means over the draws, and one two days late counts twice."""

    lots: float
    chance: float
    """The share of the draws, from 0 to 1, in which no lot is lost."""
    mines: Mapping[str, float]
    """The lots that each mine loses, the most first. Those that lose none are left out."""
    trains: Mapping[tuple[str, str], float]
    """The same by train and mine: a mine's loss is shared among the lots that no longer load in time."""


@dataclass(frozen=True)
class Draws:
    """So many draws of an exponential delay, with this mean in minutes, for any train."""

    mean: int
    count: int
    series: str
    """Draws of different series are independent, so that a plan is not judged on those that chose it."""

    def of(self, train: str) -> Minutes:
        """The minutes by which a train is late: evenly spaced quantiles, in an order of its own."""
        # NumPy promises that RandomState, unlike its successors, will always shuffle the same way.
        shuffler = np.random.RandomState(crc32(f"{self.series} {train}".encode(errors="replace")))
        return shuffler.permutation(_quantiles(self.mean, self.count))

    @classmethod
    def for_day(cls, day: Day, series: str = "shown", most: int = _MOST_DRAWS) -> "Draws":
        """As many draws of the day's usual delay as suit its size."""
        count = most
        while count > _FEWEST_DRAWS and count * len(day.trains) > _DRAWS_TIMES_TRAINS:
            count //= 2
        return cls(day.usual_delay or 0, count, series)


def risk_of(replay: Replay, draws: Draws | None = None) -> Risk | None:
    """The risk of a valid plan, on the draws that are shown or on these. None without a usual delay."""
    day = replay.day
    if day.usual_delay is None:
        return None
    graph = graph_of(day, replay.plan)
    if draws is None:
        most = 2 ** (_DRAWS_TIMES_ACTIVITIES // (len(graph.activities) + 1)).bit_length()
        draws = Draws.for_day(day, most=min(_MOST_DRAWS, max(_FEWEST_DRAWS, most)))
    loadings: dict[str, dict[Activity, Minutes]] = {}
    for activity, starts in _Delayed(graph, draws).starts().items():
        if activity.kind == "load" and day.counts(day.train[activity.train], _planned_end(activity)):
            loadings.setdefault(activity.place, {})[activity] = starts + activity.minutes
    lost = np.zeros(draws.count, np.int64)
    mines: dict[str, float] = {}
    trains: Counter[tuple[str, str]] = Counter()
    for mine, asked in day.asked.items():
        if mine in loadings:
            its, shares = _losses(asked, loadings[mine])
            lost += its
            mines[mine] = int(its.sum()) / draws.count
            trains.update({(train, mine): lots / draws.count for train, lots in shares.items()})
    by_mine = {name: mines[name] for name in sorted(mines, key=lambda name: -mines[name]) if mines[name]}
    by_train = {key: lots for key, lots in trains.most_common() if lots}
    return Risk(int(lost.sum()) / draws.count, int((lost == 0).sum()) / draws.count, by_mine, by_train)


@lru_cache(maxsize=8)
def _quantiles(mean: int, count: int) -> Minutes:
    """Rounded up, since half a minute too late is too late."""
    return np.array([ceil(-mean * log((number + 0.5) / count)) for number in range(count)], np.int64)


def _planned_end(activity: Activity) -> int:
    return (activity.start or 0) + activity.minutes


def _losses(asked: Asked, loadings: Mapping[Activity, Minutes]) -> tuple[Minutes, Mapping[str, float]]:
    """The lots that a mine loses in each draw, and each train's share, given when each lot ends loading."""
    ends, planned = np.array(list(loadings.values())), np.array([_planned_end(lot) for lot in loadings])
    lost, shares = np.zeros_like(ends[0]), np.zeros(len(ends))
    soonest, latest = ends.min(axis=1), ends.max(axis=1)
    for moment, target in asked.targets:
        in_time = planned <= moment
        doubtful = np.flatnonzero(in_time & (latest > moment))
        missed = ends[doubtful] > moment
        misses = missed.sum(axis=0)
        stand_ins = (ends[~in_time & (soonest <= moment)] <= moment).sum(axis=0)
        short = np.maximum(misses - stand_ins - max(int(in_time.sum()) - target, 0), 0)
        lost += short
        shares[doubtful] += (missed * (short / np.maximum(misses, 1))).sum(axis=1)
    by_train = dict.fromkeys((lot.train for lot in loadings), 0.0)
    for lot, share in zip(loadings, shares.tolist(), strict=True):
        by_train[lot.train] += round(share, 6)
    return lost, by_train


@dataclass(eq=False)
class _Turn:
    """An activity's wait for one of its resources. It takes them one after another, stays first."""

    activity: Activity
    before: "_Turn | None"
    starts: Minutes
    """When the activity could start, after this wait."""
    keeps: int = 0
    """The minutes of a hold."""
    ends: Sequence[End] = ()
    """Those of a stay."""
    affects: list[_Line] = field(default_factory=list)
    """The lines to time again when it moves."""


class _Delayed:
    """A plan's activities, timed again in each draw, one resource after another until nothing moves."""

    def __init__(self, graph: Graph, draws: Draws) -> None:
        self._graph, self._columns = graph, np.arange(draws.count)
        free = [train for train in graph.day.trains if not train.committed]
        self._ready = {train.name: train.ready + train.delay + draws.of(train.name) for train in free}
        self._last: dict[Activity, _Turn] = {}
        self._turns: dict[_Line, list[_Turn]] = {}
        self._depths: dict[tuple[_Line, bool], int] = {}
        """How far along a journey each line is met, on the way up and on the way back."""
        depths: dict[Activity, int] = {}
        for activity in graph.activities:
            depth = max((depths[before] for before in activity.after), default=0)
            for line in self._add(activity):
                depth += 1
                self._depths[line, activity.back] = max(depth, self._depths.get((line, activity.back), 0))
            depths[activity] = depth
            self._last[activity].affects += (end.resource for end in activity.frees)

    def starts(self) -> dict[Activity, Minutes]:
        """When each activity starts. One sweep is enough if all trains pass places in the same order."""
        order = [line for line, _ in sorted(self._depths, key=self._depths.__getitem__)]
        stale = set(order)
        for line in order * _MOST_SWEEPS:
            if line in stale:
                stale.remove(line)
                for turn, starts in zip(self._turns[line], self._time(line), strict=True):
                    if not np.array_equal(starts, turn.starts):
                        turn.starts = starts
                        stale.update(turn.affects)
        return {activity: turn.starts for activity, turn in self._last.items()}

    def _add(self, activity: Activity) -> list[_Line]:
        """Puts an activity in each of its lines, and returns them."""
        needs: list[tuple[_Line, int, Sequence[End]]] = []
        if activity.stay and activity.stay.ends:
            needs.append((activity.stay.resource, 0, activity.stay.ends))
        needs += ((resource, minutes, ()) for resource, minutes in activity.holds)
        planned = np.broadcast_to(np.int64(activity.start or 0), len(self._columns))
        needs = needs or [(activity, 0, ())]
        turn, ahead = None, [self._last[each] for each in activity.after]
        for line, keeps, ends in needs:
            for before in ahead:
                before.affects.append(line)
            self._last[activity] = turn = _Turn(activity, turn, planned, keeps, ends)
            ahead = [turn]
            self._turns.setdefault(line, []).append(turn)
        return [line for line, _, _ in needs]

    def _asks(self, turn: _Turn) -> Minutes:
        """When an activity would start, were this resource free. Only a lot can be served early."""
        activity = turn.activity
        if activity.fact:
            return turn.starts
        if turn.before:
            return turn.before.starts
        floor = max((minute for minute, _ in activity.earliest), default=LONG_AGO)
        asks = np.full(len(self._columns), floor if activity.queues else activity.start, np.int64)
        for before in activity.after:
            asks = np.maximum(asks, self._last[before].starts + before.minutes)
        if not activity.after and activity.train in self._ready:
            asks = np.maximum(asks, self._ready[activity.train])
        return asks

    def _time(self, line: _Line) -> Minutes:
        """The starts of a line's turns, a row for each."""
        turns = self._turns[line]
        starts = np.array([self._asks(turn) for turn in turns])
        if isinstance(line, Activity):
            return starts if line.fact else _first_fit(starts, line.minutes, line.closed)
        if turns[0].ends:
            self._take_stays(turns, starts, self._graph.capacity[line])
        else:
            self._take_holds(turns, starts, line)
        return starts

    def _take_holds(self, turns: Sequence[_Turn], starts: Minutes, resource: Resource) -> None:
        """Puts off each of `starts` until its work is open and finds a unit. Facts have theirs first."""
        capacity, out = self._graph.capacity[resource], added_up(outages(self._graph.day, resource))
        needed = min(capacity, len(turns) + max((taken for *_, taken in out), default=0))
        units = np.full((needed, len(self._columns)), LONG_AGO, np.int64)
        keeps = np.array([turn.keeps for turn in turns])
        minutes = np.array([turn.activity.minutes - turn.activity.lost for turn in turns])
        facts = np.array([turn.activity.fact for turn in turns])
        for row in np.flatnonzero(facts):
            units = _one_taken(units, starts[row] + keeps[row])
        rest = np.flatnonzero(~facts)
        closed = self._graph.day.closed(turns[0].activity.place, turns[0].activity.toward)
        for rows in rest[_in_order(starts[rest])]:
            start = np.maximum(starts[rows, self._columns], units[0])
            start = _first_fit(start, minutes[rows], closed)
            for since, until, taken in out:
                free = np.minimum(units[taken], until) if taken < capacity else until
                held_up = (start + keeps[rows] > since) & (free > np.maximum(start, since))
                start = _first_fit(np.where(held_up, free, start), minutes[rows], closed)
            starts[rows, self._columns] = start
            units = _one_taken(units, start + keeps[rows])

    def _take_stays(self, turns: Sequence[_Turn], starts: Minutes, capacity: int) -> None:
        """Puts off each of `starts` until its stay fits, if the stays end as they did in the last sweep."""
        lots = np.array([sum(end.units for end in turn.ends) for turn in turns])
        if lots.sum() <= capacity:
            return
        ends = np.full((lots.max(), *starts.shape), LONG_AGO, np.int64)
        for row, turn in enumerate(turns):
            each_unit = (end for end in turn.ends for _ in range(end.units))
            for unit, end in enumerate(each_unit):
                ends[unit, row] = self._last[end.activity].starts + end.offset
        minutes = np.array([turn.activity.minutes for turn in turns])
        forced = np.array([turn.activity.cannot_wait for turn in turns])
        units = np.full((capacity, len(self._columns)), LONG_AGO, np.int64)
        for rows in _in_order(starts + minutes[:, None]):
            asks = starts[rows, self._columns]
            fits = units[np.minimum(lots[rows], capacity) - 1, self._columns] - minutes[rows]
            starts[rows, self._columns] = np.where(forced[rows], asks, np.maximum(asks, fits))
            for unit in ends:
                units = _one_taken(units, unit[rows, self._columns])


def _one_taken(units: Minutes, until: Minutes) -> Minutes:
    """When each unit of a resource is next free, the earliest first, once the first is kept `until` then."""
    later = np.maximum(units, until)
    np.minimum(later[:-1], units[1:], out=later[:-1])
    return later


def _in_order(moments: Minutes) -> Minutes:
    """In each draw, the rows from the earliest to the latest. Of equal ones the upper comes first."""
    bits = len(moments).bit_length()
    keys = np.ascontiguousarray(((moments << bits) + np.arange(len(moments))[:, None]).T)
    keys.sort()
    rows: Minutes = np.ascontiguousarray(keys.T) & ((1 << bits) - 1)
    return rows


def _first_fit(moments: Minutes, minutes: Minutes | int, closed: Closed) -> Minutes:
    for starts, ends in closed:
        moments = np.where(moments + minutes > starts, np.maximum(moments, ends), moments)
    return moments
