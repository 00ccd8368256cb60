"""What trains share: each limit as a resource, what holds it, and where a timetable overloads it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

from xlplan.railway.day import Day, Train
from xlplan.railway.occupancy import Occupancy
from xlplan.railway.plan import Plan, Wait, divisions, grouped
from xlplan.railway.replay import Rule, Trip, Trips, Violation

Kind: TypeAlias = Literal["run", "split", "load", "unload", "pass", "wait"]


class Resource(NamedTuple):
    """One thing of which there is only so much. `rule` is the one that using too much of it breaks."""

    rule: Rule
    name: str = ""
    """Its yard, mine, port or train, or where its link starts. A single track has its ends in order."""
    toward: str | None = None
    """Where its link ends."""
    day: int = 0
    """For lots that come early: the day of the programme, from 0."""


_CAPACITIES: Mapping[Rule, Callable[[Day, Resource], int | None]] = {
    Rule.HEADWAY: lambda day, link: 1,
    Rule.SINGLE_TRACK: lambda day, link: 1,
    Rule.TRACKS: lambda day, yard: day.yard[yard.name].tracks,
    Rule.LOADERS: lambda day, mine: day.mine[mine.name].loaders,
    Rule.DUMPERS: lambda day, port: day.port[port.name].dumpers,
    Rule.FLEET: lambda day, _: day.fleet_lots if day.ports else None,
    Rule.ROOM: lambda day, mine: day.mine[mine.name].room,
    Rule.TOO_EARLY: lambda day, mine: day.asked[mine.name].early[mine.day].lots,
    Rule.LOCOMOTIVES: lambda day, train: day.train[train.name].locomotives,
    Rule.TRAIN_SPLITS: lambda day, _: day.max_splits_per_train,
    Rule.TOTAL_SPLITS: lambda day, _: day.max_total_splits,
    Rule.YARD_LIMIT: lambda day, yard: day.yard[yard.name].max_trains,
}
"""How many units each kind of resource has. None is no limit."""
_SERVED_BY = {"split": Rule.TRACKS, "load": Rule.LOADERS, "unload": Rule.DUMPERS}
FLEET = Resource(Rule.FLEET)


class Hold(NamedTuple):
    """One unit of a resource, kept for so many minutes from the start of some work."""

    resource: Resource
    minutes: int


def holds(day: Day, kind: Kind, place: str, toward: str | None, minutes: int) -> list[Hold]:
    """What work of this kind and length keeps from others, at a place or on the link from it."""
    found = []
    if toward is not None:
        single, headway = (place, toward) in day.single, day.headways.get((place, toward))
        if single and minutes:
            found.append(Hold(Resource(Rule.SINGLE_TRACK, min(place, toward), max(place, toward)), minutes))
        if headway and not (single and headway <= minutes):
            found.append(Hold(Resource(Rule.HEADWAY, place, toward), headway))
    elif minutes and kind in _SERVED_BY and (kind != "split" or place in day.yard):
        resource = Resource(_SERVED_BY[kind], place)
        if capacity(day, resource) is not None:
            found.append(Hold(resource, minutes))
    return found


def capacity(day: Day, resource: Resource) -> int | None:
    """The units that a resource has. None is no limit."""
    return _CAPACITIES[resource.rule](day, resource)


def outages(day: Day, resource: Resource) -> list[tuple[int, int, int]]:
    """The start, the end and the units of each closure that takes some of a resource."""
    return day.out(resource.name) if resource.rule in _SERVED_BY.values() else []


def wait_for(resource: Resource) -> Wait:
    """The reason that a timetable gives for a wait for this resource."""
    return Wait.LATER_DAY if resource.rule is Rule.TOO_EARLY else Wait(resource.rule.value)


class Use(NamedTuple):
    """Some units of a resource: one of them from `start` until `end`, or `amount` of them for good."""

    resource: Resource
    part: int
    """The index in the plan of the part that uses it."""
    fact: bool
    """It can no longer be helped."""
    start: int | None = None
    end: int | None = None
    amount: int = 1


def uses(day: Day, train: Train, plan: Plan, trips: Trips) -> Iterator[Use]:
    """All that the timetable of one train's trips uses."""
    first, left = min(trips), train.committed
    splits = len(trips) - 1
    yards: dict[str, int] = {}
    for yard, depth, groups in divisions(plan, list(trips)):
        timed = [span for span in plan[groups[0][0]].spans if span.kind == "split"]
        if depth < len(timed) and timed[depth].start < 0:
            splits -= len(groups) - 1  # It counted yesterday.
        elif yard in day.yard and len(trips) > 1:
            yards.setdefault(yard, groups[0][0])
    if splits:
        yield Use(Resource(Rule.TRAIN_SPLITS, train.name), first, left, amount=splits)
        yield Use(Resource(Rule.TOTAL_SPLITS), first, left, amount=splits)
    yield from (Use(Resource(Rule.YARD_LIMIT, yard), index, left) for yard, index in yards.items())
    if sent := sum(trip.part.mine is not None for trip in trips.values()):
        yield Use(Resource(Rule.LOCOMOTIVES, train.name), first, left, amount=sent)
    if day.trains_meet:
        yield from _uses_on_the_way(day, trips)
    for index, trip in trips.items():
        if trip.arrive is not None:
            yield from _uses_by_lots(day, train, trip, index)


def _uses_on_the_way(day: Day, trips: Trips) -> Iterator[Use]:
    """What a train's runs and splits hold. Work that coupled parts share counts once."""
    entered: set[object] = set()
    for index, trip in trips.items():
        stops, facts, splits = trip.part.stops, len(trip.facts.all_work), 0
        for number, (kind, place, start, end, toward, _) in enumerate(trip.part.all_work):
            movement = (stops[: splits + 1] if splits < len(stops) else index, number)
            splits += kind == "split"
            if movement not in entered:
                entered.add(movement)
                for resource, minutes in holds(day, kind, place, toward, end - start):
                    yield Use(resource, index, number < facts, start, start + minutes)


def _uses_by_lots(day: Day, train: Train, trip: Trip, index: int) -> Iterator[Use]:
    """The loaders, the dumpers, the fleet, Room, and the lots that come before a programme's day opens."""
    part, mine = trip.part, day.mine[trip.part.route[-1]]
    for back, rule, places in ((False, Rule.LOADERS, day.mine), (True, Rule.DUMPERS, day.port)):
        way, begun = part.way(back), len(trip.facts.way(back).slots)
        if way.route and way.route[-1] in places:
            resource = Resource(rule, way.route[-1])
            for number, (start, end) in enumerate(way.slots):
                yield Use(resource, index, number < begun, start, end)
    fleet = capacity(day, FLEET)
    if fleet is not None and (run := part.first_run):
        # A committed train goes on if it is too long for the fleet, or stands in a mine's way.
        must_go = trip.progress is not None and (train.lots > fleet or len(part.route) == 1)
        fact = must_go or trip.facts.first_run is not None
        yield from (Use(FLEET, index, fact, run.start, end) for end in part.cycle_ends[: train.lots])

    arrived = trip.bound and trip.progress is not None and trip.progress.arrived
    if mine.room is not None:
        stands_anyway = arrived or len(part.route) == 1 or (trip.bound and part.lots > mine.room)
        room, ends = Resource(Rule.ROOM, mine.name), part.cycle_ends[: train.lots]
        if part.back:
            ends = [part.back.work[0].start if part.back.work else part.load_end] * len(ends)
        yield from (Use(room, index, stands_anyway, part.end, end) for end in ends)
    for number, quota in enumerate(day.asked[mine.name].early):
        if part.end < quota.moment and (lots := sum(day.counts(train, slot.end) for slot in part.slots)):
            yield Use(Resource(Rule.TOO_EARLY, mine.name, day=number), index, arrived, amount=lots)


def overloads(day: Day, used: Iterable[Use], trips: Sequence[Trip]) -> Iterator[Violation]:
    """A violation for each part that uses a resource of which no unit is left. `trips` are the plan's."""
    for resource, found in grouped(used, attrgetter("resource")).items():
        allowed = capacity(day, resource)
        if allowed is None:
            continue
        rule, name, toward, number = resource
        for use in _during(outages(day, resource), found, allowed):
            yield Violation(Rule.CLOSED, use.part, name, at=use.start)
        last_of_each_part = {use.part: (use, units) for use, units in _too_many(found, allowed, trips)}
        for use, units in last_of_each_part.values():
            place = None if rule in (Rule.TRAIN_SPLITS, Rule.LOCOMOTIVES) else name or None
            at = number + 1 if rule is Rule.TOO_EARLY else use.start
            yield Violation(rule, use.part, place, units, allowed, toward, at, use.fact)


def _too_many(found: Sequence[Use], allowed: int, trips: Sequence[Trip]) -> Iterator[tuple[Use, int]]:
    """Each use of one resource that finds no unit left, with the units wanted. At a tie, facts come first."""
    total, used = sum(use.amount for use in found), 0
    if total <= allowed:
        return
    held: list[tuple[int, int, Use]] = []
    for number, use in enumerate(sorted(found, key=lambda use: (use.start or 0, not use.fact))):
        if use.start is None or use.end is None:
            used += use.amount
            if used > allowed:
                yield use, total
        elif use.start < use.end:
            while held and held[0][0] <= use.start:
                heappop(held)
            heappush(held, (use.end, number, use))
            if len(held) > allowed and _worth_telling(use, (each for _, _, each in held), trips):
                yield use, len(held)


def _worth_telling(use: Use, holders: Iterable[Use], trips: Sequence[Trip]) -> bool:
    """Work that is past is not held to limits that were typed since, unless a report put it there."""
    progress, start, end = trips[use.part].progress, use.start or 0, use.end or 0
    if not use.fact:
        return True
    if progress is None or use.resource.rule in (Rule.LOADERS, Rule.DUMPERS) or start < 0:
        return False
    past = (trips[each.part].progress for each in holders if each.fact)
    reported = any(each and each.reports for each in past)
    return start >= progress.resumes or (end > progress.resumes and reported)


def _during(out: Sequence[tuple[int, int, int]], found: Sequence[Use], allowed: int) -> Iterator[Use]:
    """Each use of one resource that is no fact, and for which a closure with Out leaves no unit."""
    if out:
        spans = [(use.start or 0, use.end or 0, 1) for use in found]
        occupancy = Occupancy(allowed, (*out, *spans))
        for use, (start, end, _) in zip(found, spans, strict=True):
            overlaps = ((max(start, since), min(end, until)) for since, until, _ in out)
            if not use.fact and any(occupancy.full(*overlap, units=0) for overlap in overlaps):
                yield use
