"""A plan as a graph of activities: what comes before each, how long it takes, and what it holds.

The dispatcher, the delay draws and slack all read this graph, and none of them knows the kinds of resource.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from heapq import heappop, heappush
from itertools import count, pairwise, starmap
from operator import attrgetter
from typing import NamedTuple

from xlplan.railway.closures import Closed, first_fit
from xlplan.railway.day import Day, Mine, Progress, Train
from xlplan.railway.plan import Plan, Span, Wait, coupled, grouped, steps
from xlplan.railway.replay import Rule
from xlplan.railway.resources import FLEET, Hold, Kind, Resource, capacity, holds


class End(NamedTuple):
    """Some units of a stay are free again, `offset` minutes after an activity starts."""

    resource: Resource
    activity: "Activity"
    offset: int
    units: int


@dataclass(eq=False, slots=True)
class Stay:
    """Units of a resource that are taken when an activity ends, and kept until later ones free them."""

    resource: Resource
    units: int
    forced: bool = False
    """They are taken whether or not they fit."""
    ends: list[End] = field(default_factory=list)

    def end(self, activity: "Activity", offset: int, units: int) -> None:
        """Has an activity free some of its units, so many minutes after it starts."""
        self.ends.append(End(self.resource, activity, offset, units))
        activity.frees += (self.ends[-1],)


class Share(NamedTuple):
    """Lots of a mine's programme that an arrival uses up, if it comes before the minute `until`."""

    resource: Resource
    units: int
    until: int
    forced: bool


@dataclass(eq=False, slots=True)
class Activity:
    """A run, a split, one lot's loading or unloading, or a `pass`: a moment at which stays begin or end."""

    number: int
    """Its position in `Graph.activities`."""
    kind: Kind
    train: str
    parts: tuple[int, ...]
    """The indexes in the plan of the parts that share it."""
    rank: int
    """Of those that ask at one minute, the lowest goes first: by the train's precedence, then the part."""
    back: bool
    """It comes after the loading."""
    place: str
    toward: str | None
    minutes: int
    closed: Closed
    holds: Sequence[Hold]
    after: tuple["Activity", ...]
    """Those that must end before it starts."""
    earliest: list[tuple[int, Wait]]
    """Minutes before which it may not start, each with its reason."""
    start: int | None = None
    """As the plan states it. None if the plan has no times."""
    fact: bool = False
    """Its start can no longer change."""
    queues: bool = False
    """It is a lot's, and so is served strictly in the order of arrival."""
    lost: int = 0
    """Those of its minutes that a Delay added. They need not fit between closures, as `closed` allows for."""
    stay: Stay | None = None
    shares: tuple[Share, ...] = ()
    frees: tuple[End, ...] = ()
    then: list["Activity"] = field(default_factory=list)
    """Those that it comes just before."""

    @property
    def cannot_wait(self) -> bool:
        """Whether it takes its stay or its shares even if they do not fit."""
        return any(each.forced for each in (self.stay, *self.shares) if each)


class Graph:
    """The activities of a plan. A faulty plan has them as far as it goes."""

    def __init__(self, day: Day, plan: Plan) -> None:
        self.day, self.plan = day, plan
        self.activities: list[Activity] = []
        """Each comes later than all that it must follow."""
        self.journeys: list[list[Activity]] = [[] for _ in plan]
        """Those of each part, in order."""
        self.progress: dict[int, Progress] = {}
        """Of each part of a committed train."""
        self.returning: set[int] = set()
        """The parts that have a way back."""
        self.capacity: dict[Resource, int] = {}
        """Of each resource that an activity holds or takes."""
        self.sent: Counter[str | None] = Counter()
        """The lots for each mine."""
        for part in plan:
            self.sent[part.mine] += max(0, part.lots)
        self.holds = cache(self._holds)

    def limits(self, resource: Resource) -> bool:
        """Whether a resource has a limit, which is then recorded."""
        units = capacity(self.day, resource)
        if units is not None:
            self.capacity[resource] = units
        return units is not None

    def _holds(self, kind: Kind, place: str, toward: str | None, minutes: int) -> list[Hold]:
        return [hold for hold in holds(self.day, kind, place, toward, minutes) if self.limits(hold.resource)]


def graph_of(day: Day, plan: Plan) -> Graph:
    """The activities of these parts. Each follows its route or, if it has none, the quickest way."""
    graph = Graph(day, plan)
    for name, parts in day.members(plan).items():
        train, orders = day.train[name], {}
        graph.progress |= train.progress_of(parts)
        for index, part in parts.items():
            orders[index] = _by_place((*starmap(_order, part.waits), *part.steps()))
        for group in coupled(plan, parts, 0):
            _Movement(graph, train, orders, group, train.origin, train.start).go_up(0)
    return graph


def planned_order(graph: Graph) -> Iterator[tuple[Activity, Activity, int]]:
    """Each (before, after, lag) such that `after` starts at least `lag` minutes later than `before` does.

    They keep every journey, and the order in which the plan's stated times hand on each unit of a resource.
    """
    users: dict[Resource, list[tuple[int, Activity, int, Sequence[End]]]] = {}
    for activity in graph.activities:
        yield from ((before, activity, before.minutes) for before in activity.after)
        start = activity.start or 0
        for resource, minutes in activity.holds:
            users.setdefault(resource, []).append((start, activity, 0, [End(resource, activity, minutes, 1)]))
        if stay := activity.stay:
            taken = (start + activity.minutes, activity, activity.minutes, stay.ends)
            users.setdefault(stay.resource, []).append(taken)
    serial = count()
    for resource, its_users in users.items():
        in_use: list[tuple[int, int, End]] = []
        for moment, activity, offset, ends in sorted(its_users, key=lambda user: user[0]):
            lacking = len(in_use) + sum(end.units for end in ends) - graph.capacity[resource]
            while lacking > 0 and in_use and in_use[0][0] <= moment:
                lacking -= 1
                before = heappop(in_use)[2]
                if not activity.fact and not activity.cannot_wait:
                    yield before.activity, activity, before.offset - offset
            for end in ends:
                for _ in range(end.units):
                    heappush(in_use, ((end.activity.start or 0) + end.offset, next(serial), end))


@dataclass
class _Movement:
    """Parts that travel coupled. It adds their activities to the graph, one after another."""

    graph: Graph
    train: Train
    orders: dict[int, dict[str, list[Span | None]]]
    """For each part and place: when each of its next steps there starts, and why it waits for that."""
    parts: tuple[int, ...]
    place: str
    moment: int
    """When it could go on, were it alone. That chooses between routes while links are closed."""
    after: tuple[Activity, ...] = ()
    back: bool = False
    runs: int = 0
    """The runs behind it, since the origin or, on the way back, the mine."""
    fleet: Stay | None = None
    """Its lots count for the fleet from their first run."""

    def __post_init__(self) -> None:
        graph, first = self.graph, self.parts[0]
        self.day = graph.day
        self.part, self.progress = graph.plan[first], graph.progress.get(first)
        """All its parts take the way of the first."""
        self.rank = self.day.precedence[self.train.name] * len(graph.plan) + first
        self.lots = sum(max(0, min(graph.plan[index].lots, self.train.lots)) for index in self.parts)
        """A mistyped part can bring no more lots than its train has."""

    def go_up(self, depth: int) -> None:
        """From the origin or a stop, up to the end of the next split, or else to the end of the journey."""
        day, part, progress = self.day, self.part, self.progress
        stops = depth < len(part.stops)
        if part.ready is None and not stops:
            leave = None if part.leave is None else _order(self.place, part.leave)
            self.orders[self.parts[0]].setdefault(self.place, []).insert(0, leave)
        end, routes = part.stops[depth] if stops else part.mine, [part.route]
        if progress:
            for work in progress.part.work[self.runs + depth :]:
                self._add_work(work.toward, work.end - work.start, fact=work)
                if work.kind == "split":
                    return self._divide(depth)
            self.moment = progress.free_from
            if stops or progress.part.mine == end:
                routes.insert(0, progress.part.route)
        if end is None or not self._run_to(end, routes, last=not stops):
            return self._end()
        if stops:
            if end in day.yard:
                self._add_work(None, day.yard[end].split_minutes)
            return self._divide(depth)
        return self._load(day.mine[end]) if end in day.mine else self._end()

    def _divide(self, depth: int) -> None:
        for group in coupled(self.graph.plan, self.parts, depth + 1):
            replace(self, parts=group).go_up(depth + 1)

    def _run_to(self, end: str, routes: Sequence[Sequence[str]], last: bool) -> bool:
        """Adds the runs to `end`, by the first of these routes that leads there. False if there is no way."""
        network = self.day.network
        for route in routes:
            ahead = route[self.runs :]
            if ahead and ahead[0] == self.place and end in ahead:
                path = ahead if last and ahead[-1] == end else ahead[: ahead.index(end) + 1]
                if all(toward in network.out.get(place, ()) for place, toward in pairwise(path)):
                    break
        else:
            order = self._next_order(take=False)
            runs = network.quickest(self.place, end, max(self.moment, order.start) if order else self.moment)
            if runs is None:
                return False
            path = [self.place, *(run.toward or end for run in runs)]
        for place, toward in pairwise(path):
            self._add_work(toward, network.out[place][toward])
        return True

    def _add_work(self, toward: str | None, minutes: int, fact: Span | None = None) -> None:
        """Adds a run toward a place, or else a split."""
        order, lost = self._next_order(), 0
        stated = fact or order
        start = stated.start if stated else None
        if toward and self.fleet is None and self.graph.limits(FLEET):
            gate = self._add("pass", 0, start, bool(fact), order)
            gate.closed = _shifted(self.day.closed(self.place, toward), -minutes)
            gate.stay = self.fleet = Stay(FLEET, self.lots, forced=gate.fact)
        if toward and not fact and self.progress and self.progress.lost:
            runs = (each for each in self.graph.journeys[self.parts[0]] if each.kind == "run")
            lost = self.progress.lost if all(run.fact for run in runs) else 0
        activity = self._add("run" if toward else "split", minutes + lost, start, bool(fact), order, toward)
        if lost:
            activity.lost, activity.closed = lost, _shifted(activity.closed, lost)
        moment = max(self.moment, order.start) if order else self.moment
        self.moment = first_fit(moment, activity.minutes, activity.closed) + activity.minutes
        if toward:
            self.place, self.runs = toward, self.runs + 1

    def _arrive(self, mine: Mine) -> Stay | None:
        """Has a part come in, and take its shares of the programme and its room, which is returned."""
        graph, part, progress = self.graph, self.part, self.progress
        fact = progress is not None and progress.arrived and progress.part.mine == mine.name
        forced = fact or not (progress or part.stops or self.runs)
        moment = progress.part.end if progress else self.train.start
        by_a_run = bool(self.after) and self.after[0].kind == "run"
        if by_a_run and not self.after[0].fact:
            arrival = self.after[0]
        else:
            order = self._next_order(take=not by_a_run)
            stated = None if part.ready is None else part.end
            arrival = self._add("pass", 0, moment if fact else stated, fact, None if forced else order)
        if part.arrive_from is not None and not forced:
            arrival.earliest.append((part.arrive_from - arrival.minutes, Wait.LATER_DAY))

        counted = self.lots
        if progress:
            yesterdays = sum(not self.day.counts(self.train, slot.end) for slot in progress.part.slots)
            counted -= progress.empty + yesterdays
        for number, quota in enumerate(self.day.asked[mine.name].early):
            if counted and moment < quota.moment and quota.lots < graph.sent[mine.name]:
                resource = Resource(Rule.TOO_EARLY, mine.name, day=number)
                graph.capacity[resource] = quota.lots
                arrival.shares += (Share(resource, counted, quota.moment, forced),)
        if graph.limits(room := Resource(Rule.ROOM, mine.name)):
            arrival.stay = Stay(room, self.lots, forced=forced or not self.runs)
        return arrival.stay

    def _load(self, mine: Mine) -> None:
        """From the part's arrival at its mine to the end of its journey."""
        index, part, progress = self.parts[0], self.part, self.progress
        room = self._arrive(mine)
        loads = self._add_lots("load", mine.load_minutes, one_by_one=mine.loaders is None)
        port = self.day.port_for(part, progress)
        if port is None:
            return self._end(loads, room)

        self.graph.returning.add(index)
        known = progress.part.back if progress else None
        self.back, self.runs = True, 0
        self.moment += len(loads) * mine.load_minutes
        if part.ready is not None:
            self.orders[index] = _by_place(steps(part.way(back=True).spans))
        if known:
            for work in known.work:
                self._add_work(work.toward, work.end - work.start, fact=work)
        there = self._run_to(port, [way.route for way in (known, part.back) if way], last=True)
        if room:
            runs = (each for each in self.graph.journeys[index] if each.back and each.kind == "run")
            room.end(next(runs, None) or self._last(), 0, room.units)
        return self._end(self._add_lots("unload", self.day.port[port].unload_minutes) if there else ())

    def _add_lots(self, kind: Kind, minutes: int, one_by_one: bool = False) -> list[Activity]:
        """Adds the loading or the unloading of each lot. With `one_by_one`, each follows the last."""
        progress, after, stated = self.progress, self.after, self.part.way(self.back).slots
        facts, empty = (progress.part.way(self.back).slots, progress.empty) if progress else ((), 0)
        lots: list[Activity] = []
        for lot in range(max(len(facts), self.lots - empty)):
            if lot < len(facts):
                start, end = facts[lot]
                lots.append(self._add(kind, end - start, start, fact=True))
            else:
                lots.append(self._add(kind, minutes, stated[lot].start if lot < len(stated) else None))
            lots[-1].queues = True
            if not one_by_one:
                self.after = after
            elif lot < len(facts):
                self.after = tuple(lots)
        self.after = tuple(lots) or after
        return lots

    def _end(self, lots: Sequence[Activity] = (), room: Stay | None = None) -> None:
        """Each lot is free once its own work is done, and those that have none once the journey is over."""
        for stay in filter(None, (room, self.fleet)):
            for lot in lots:
                stay.end(lot, lot.minutes, 1)
            if self.lots > len(lots):
                stay.end(self._last(), 0, self.lots - len(lots))

    def _last(self) -> Activity:
        """A pass at the moment when all that it has done so far is over. Nothing waits for the pass."""
        ends = [each.start + each.minutes for each in self.after if each.start is not None]
        last = replace(self)._add("pass", 0, max(ends, default=None))
        last.earliest.clear()
        return last

    def _add(
        self,
        kind: Kind,
        minutes: int,
        start: int | None,
        fact: bool = False,
        order: Span | None = None,
        toward: str | None = None,
    ) -> Activity:
        """Adds its next activity, which an `order` may hold back."""
        graph, parts, place, after = self.graph, self.parts, self.place, self.after
        earliest = [(order.start, order.reason)] if order and order.reason else []
        if self.progress:
            free_from = max(graph.progress[index].free_from for index in parts if index in graph.progress)
            earliest.insert(0, (free_from, Wait.REPLAN))
        elif not after:
            earliest.insert(0, (self.train.start, Wait.REPLAN))
        number, name, rank, back = len(graph.activities), self.train.name, self.rank, self.back
        closed = () if kind == "pass" else self.day.closed(place, toward)
        held = graph.holds(kind, place, toward, minutes)
        activity = Activity(
            number, kind, name, parts, rank, back, place, toward, minutes, closed, held, after, earliest
        )
        activity.start, activity.fact = start, fact
        graph.activities.append(activity)
        for before in after:
            before.then.append(activity)
        for index in parts:
            graph.journeys[index].append(activity)
        self.after = (activity,)
        return activity

    def _next_order(self, take: bool = True) -> Span | None:
        """Of the parts' orders for their next step here, the one that holds them longest."""
        found = None
        for index in self.parts:
            if queue := self.orders[index].get(self.place):
                order = queue.pop(0) if take else queue[0]
                if not found or (order and order.reason and (not found.reason or order.start > found.start)):
                    found = order
        return found


def _order(place: str, until: int) -> Span:
    return Span("wait", place, until, until, reason=Wait.ORDER)


def _by_place(orders: Iterable[Span | None]) -> dict[str, list[Span | None]]:
    return grouped(orders, attrgetter("place"))


def _shifted(closed: Closed, minutes: int) -> Closed:
    """The closures, as if each began so many minutes later."""
    return tuple((starts + minutes, ends) for starts, ends in closed)
