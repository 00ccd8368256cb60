"""Gives each activity of a graph its start: each asks in turn, and books the first minute at which it fits.

Lots ask for a loader or a dumper as they arrive, and all take equally long, so they are served in that order.
"""

from bisect import insort
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from heapq import heappop, heappush
from itertools import pairwise
from typing import Self, TypeAlias

from xlplan.railway.activities import Activity, Graph, Share, Stay
from xlplan.railway.closures import first_fit
from xlplan.railway.occupancy import LONG_AGO, Occupancy
from xlplan.railway.plan import Wait
from xlplan.railway.resources import Resource, outages, wait_for

Waits: TypeAlias = list[tuple[int, Wait]]
"""The minutes until which an activity waits, each with its reason."""
Leads: TypeAlias = Mapping[tuple[str, bool], int]
"""By a train's name and whether it is loaded: the minutes by which it asks ahead of its time, to go first."""

_GO, _COME_IN_ANYWAY, _COME_IN, _QUEUE = range(4)
"""What happens at one minute, in order: work is booked, stays begin, and then the lots that came queue."""


class _Pool:
    """A resource whose units are kept for a time that is not known when they are taken."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._open = 0
        """The units that are taken, and whose end is not known yet."""
        self._ends: list[int] = []
        """The ends that are known, in order, one for each unit."""
        self._line: list[tuple[int, int, Activity]] = []
        """Who has asked and not yet taken, in order: when it came, its number and itself."""
        self._units: dict[Activity, int] = {}
        """What each needs. One that is too long for the pool needs it all, and the checker objects."""
        self.parked: set[Activity] = set()
        """Those in line whose time depends on an end that is not known yet."""
        self.by_choice = False
        """Whether any units were taken by one that could have waited."""

    def join(self, activity: Activity, stay: Stay, came: int) -> None:
        if activity not in self._units:
            self._units[activity] = min(stay.units, self._capacity)
            insort(self._line, (came, activity.number, activity))

    def leave(self, activity: Activity) -> None:
        if self._units.pop(activity, None) is not None:
            del self._line[next(at for at, entry in enumerate(self._line) if entry[2] is activity)]

    def take(self, activity: Activity, stay: Stay) -> None:
        self.leave(activity)
        self._open += stay.units
        self.by_choice |= not stay.forced

    def free(self, moment: int, units: int) -> None:
        self._open -= units
        for _ in range(units):
            insort(self._ends, moment)

    def free_from(self, stay: Stay, in_turn: Activity | None = None) -> int | None:
        """The minute from which a stay fits, behind those ahead of `in_turn`. None if not known yet."""
        spare = self._capacity - self._open - min(stay.units, self._capacity)
        if in_turn:
            for _, _, other in self._line:
                if other is in_turn or spare < 0:
                    break
                spare -= self._units[other]
        if spare < 0:
            return None
        return self._ends[-spare - 1] if spare < len(self._ends) else LONG_AGO

    def unparked(self) -> Iterator[Activity]:
        """The parked ones whose time is known by now, in order."""
        spare = self._capacity - self._open
        for _, _, activity in self._line:
            spare -= self._units[activity]
            if spare < 0 or not self.parked:
                return
            if activity in self.parked:
                self.parked.remove(activity)
                yield activity


class Timing:
    """One pass through a graph, first come, first served."""

    def __init__(self, graph: Graph, orders: list[Waits], leads: Leads, first: Collection[Activity]) -> None:
        """`orders` has what holds each activity back. The stays of `first` are kept for them throughout."""
        self.graph, self._orders, self._leads = graph, orders, leads
        activities = graph.activities
        self.starts = [0] * len(activities)
        self.waits: list[Waits] = [[]] * len(activities)
        """What each activity waited for."""
        self.crowded = False
        """Whether a run or a split waited for something that another one held."""
        self.shut_out: set[Activity] = set()
        """Those whose stay did not fit, and could not wait or would have waited for ever."""
        self._pending = [1 + len(activity.after) for activity in activities]
        """How many things each still waits for. One is that `run` has come to it."""
        self._asks: dict[Activity, tuple[int, Waits]] = {}
        """When each activity that is ready wants to start, and what it has waited for until then."""
        self._events: list[tuple[int, int, int, int, int]] = []
        self._clock = LONG_AGO
        self._forced: set[Activity] = set()
        self._counted: Counter[Resource] = Counter()
        """The lots that shares have used up."""
        day, limits = graph.day, graph.capacity.items()
        kept = {activity.stay.resource for activity in activities if activity.stay}
        self._pools = {resource: _Pool(graph.capacity[resource]) for resource in kept}
        self.occupied = {resource: Occupancy(units, outages(day, resource)) for resource, units in limits}
        for activity in first:
            self._line_up(activity, LONG_AGO)

    def run(self) -> Self:
        """Books every activity, and returns itself."""
        activities = self.graph.activities
        for activity in activities:
            for share in activity.shares:
                self._counted[share.resource] += share.units * share.forced
            if activity.fact:
                self._line_up(activity, activity.start or 0)
                self._book(activity, activity.start or 0, [])
            else:
                self._release(activity)
        while self._events or self._break_deadlock():
            turn, phase, _, _, number = heappop(self._events)
            self._clock = max(self._clock, turn)
            if phase in (_GO, _QUEUE):
                self._ask(activities[number])
            else:
                self._come_in(activities[number])
        return self

    def first_fit(self, activity: Activity, moment: int, waits: Waits) -> int:
        """The first start from `moment` on that meets no closure and finds its units. It adds to `waits`."""
        reason = Wait.CLOSURE
        while True:
            if activity.closed and (start := first_fit(moment, activity.minutes, activity.closed)) > moment:
                moment = start
                waits.append((moment, reason))
            for resource, minutes in activity.holds:
                if full := self.occupied[resource].full(moment, moment + minutes):
                    moment = full[1]
                    if not activity.queues:
                        self.crowded, reason = True, wait_for(resource)
                        waits.append((moment, reason))
                    break
            else:
                return moment

    def hold(self, activity: Activity, start: int, units: int) -> None:
        """Enters what an activity holds from this start or, with -1, takes that back."""
        for resource, minutes in activity.holds:
            self.occupied[resource].add(start, start + minutes, units)

    def _turn(self, activity: Activity, phase: int, moment: int) -> int:
        """When something that is to happen at `moment` is decided."""
        if phase == _GO and self._leads:
            return moment - self._leads.get((activity.train, activity.back), 0)
        return moment

    def _push(self, activity: Activity, phase: int, moment: int, came: int = 0) -> None:
        turn = self._turn(activity, phase, moment)
        heappush(self._events, (turn, phase, came, activity.rank, activity.number))

    def _release(self, activity: Activity) -> None:
        """Lines up an activity once all before it have their times. A fact is never released by `run`."""
        self._pending[activity.number] -= 1
        if self._pending[activity.number]:
            return
        came = LONG_AGO
        for before in activity.after:
            came = max(came, self.starts[before.number] + before.minutes)
        moment, waits = came, []
        for order in self._orders[activity.number]:
            if order[0] > moment:
                moment = order[0]
                waits.append(order)
        self._asks[activity] = moment, waits
        if activity.queues:
            self._push(activity, _QUEUE, moment, came)
        else:
            self._push(activity, _GO, moment)

    def _ask(self, activity: Activity) -> bool:
        """Books an activity. False if it must ask again, because its stay or its shares do not fit yet."""
        moment, waits = self._asks[activity]
        waits = list(waits)
        start = self.first_fit(activity, moment, waits)
        stay, end = activity.stay, start + activity.minutes
        if activity.shares and (over := self._over_quota(activity, end)):
            start = over.until - activity.minutes
            self._asks[activity] = start, [*waits, (start, wait_for(over.resource))]
            self._push(activity, _GO, start)
            if stay:
                self._pools[stay.resource].leave(activity)
                self._wake(self._pools[stay.resource])
            return False
        if stay and not stay.forced:
            pool = self._pools[stay.resource]
            pool.join(activity, stay, self._turn(activity, _GO, start) + activity.minutes)
            free = LONG_AGO if activity in self._forced else pool.free_from(stay, in_turn=activity)
            if free is None:
                pool.parked.add(activity)
                return False
            if (moment := self._not_past(free) - activity.minutes) > start:
                waits.append((moment, wait_for(stay.resource)))
                start = self.first_fit(activity, moment, waits)
        self._book(activity, start, waits)
        return True

    def _not_past(self, moment: int) -> int:
        """Nothing can come in ahead of lots that have already been served."""
        return max(moment, self._clock)

    def _book(self, activity: Activity, start: int, waits: Waits) -> None:
        self.starts[activity.number], self.waits[activity.number] = start, waits
        self.hold(activity, start, 1)
        if activity.stay or activity.shares:
            phase = _COME_IN_ANYWAY if activity.cannot_wait else _COME_IN
            self._push(activity, phase, start + activity.minutes)
        else:
            self._settle(activity)

    def _come_in(self, activity: Activity) -> None:
        """Takes an activity's stay and shares at its end. If another has got there first, it asks again."""
        start, stay = self.starts[activity.number], activity.stay
        end, fits = start + activity.minutes, True
        if stay and activity not in self._forced:
            pool = self._pools[stay.resource]
            free = pool.free_from(stay)
            fits = free is not None and free <= end
            if not fits and activity.fact and pool.by_choice:
                self.shut_out.add(activity)
            fits |= stay.forced
        if not fits or self._over_quota(activity, end):
            self.hold(activity, start, -1)
            self._ask(activity)
            return
        if stay:
            self._pools[stay.resource].take(activity, stay)
        for share in activity.shares:
            if not share.forced and end < share.until:
                self._counted[share.resource] += share.units
        self._settle(activity)

    def _settle(self, activity: Activity) -> None:
        """Its start is final: what it frees is known, and those after it can ask."""
        for resource, _, offset, units in activity.frees:
            pool = self._pools[resource]
            pool.free(self.starts[activity.number] + offset, units)
            self._wake(pool)
        for following in activity.then:
            self._release(following)

    def _wake(self, pool: _Pool) -> None:
        for activity in pool.unparked():
            self._push(activity, _GO, self._asks[activity][0])

    def _over_quota(self, activity: Activity, end: int) -> Share | None:
        """Of its shares that would not fit if it ended then, that of the latest day."""
        for share in reversed(activity.shares):
            left = self.graph.capacity[share.resource] - self._counted[share.resource]
            if end < share.until and share.units > left and not share.forced:
                return share
        return None

    def _break_deadlock(self) -> bool:
        """Lets one of those that wait for each other go on regardless, a loaded one first. False if none."""
        parked = {activity: pool for pool in self._pools.values() for activity in pool.parked}
        if not parked:
            return False
        activity = min(parked, key=lambda each: (not each.back, self._asks[each][0], each.number))
        if activity.back:
            self.shut_out.add(activity)
        parked[activity].parked.remove(activity)
        self._forced.add(activity)
        self._push(activity, _GO, self._asks[activity][0])
        return True

    def _line_up(self, activity: Activity, came: int) -> None:
        if activity.stay:
            self._pools[activity.stay.resource].join(activity, activity.stay, came)


class InStatedOrder(Timing):
    """A pass in the order of the stated starts. Until its turn, each activity keeps its stated place."""

    def __init__(self, graph: Graph) -> None:
        floors = [[order for order in each.earliest if order[1] is Wait.REPLAN] for each in graph.activities]
        super().__init__(graph, floors, {}, ())
        self._reserved: set[Activity] = set()
        self._behind: dict[Activity, Activity] = {}
        """For each activity that ends at a queue, the next one to do so."""
        self._arrivals: dict[Activity, int] = {}
        """The stated end of each of those."""
        queues: dict[tuple[str, str], list[Activity]] = {}
        for activity in graph.activities:
            if activity.start is None or activity.queues:
                continue
            self._arrivals[activity] = activity.start + activity.minutes
            lots = [lot for lot in activity.then if lot.queues and not lot.fact]
            if lots and (lots[0].holds or activity.stay or activity.shares):
                self._arrivals[activity] = graph.plan[activity.parts[0]].arrival(activity.back)
                queues.setdefault((lots[0].kind, lots[0].place), []).append(activity)
            if not activity.fact:
                self._reserve(activity)
                self._line_up(activity, self._arrivals[activity])
        for queue in queues.values():
            queue.sort(key=lambda activity: (self._arrivals[activity], activity.rank))
            for ahead, behind in pairwise(queue):
                self._behind[ahead] = behind
                self._pending[behind.number] += 1

    def _reserve(self, activity: Activity) -> None:
        self._reserved.add(activity)
        self.hold(activity, activity.start or 0, 1)

    def _turn(self, activity: Activity, phase: int, moment: int) -> int:
        stated = activity.start
        if phase == _QUEUE:
            stated = self._arrivals.get(activity.after[0]) if activity.holds else None
            return moment if stated is None else max(stated, moment)
        if phase != _GO:
            stated = self._arrivals.get(activity)
        return moment - LONG_AGO if stated is None else stated

    def _not_past(self, moment: int) -> int:
        return moment

    def _ask(self, activity: Activity) -> bool:
        reserved = activity in self._reserved
        if reserved:
            self._reserved.remove(activity)
            self.hold(activity, activity.start or 0, -1)
        booked = super()._ask(activity)
        if reserved and not booked:
            self._reserve(activity)
        return booked

    def _settle(self, activity: Activity) -> None:
        super()._settle(activity)
        if behind := self._behind.get(activity):
            end = self.starts[activity.number] + activity.minutes
            end += behind.rank < activity.rank
            if not behind.cannot_wait and (behind.after or behind.kind == "run"):
                self._orders[behind.number].append((end - behind.minutes, Wait.TURN))
            self._release(behind)
