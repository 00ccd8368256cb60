"""The independent checker: it reads the times that a plan states, and lists the rules that they break.

It never asks the dispatcher or the solver, and it computes every figure that anyone sees.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from xlplan.railway.closures import first_fit
from xlplan.railway.day import Day, Mine, Train
from xlplan.railway.occupancy import Occupancy
from xlplan.railway.plan import Part, Plan, Slot, Way, coupled, divisions
from xlplan.railway.replay import Loading, Replay, Rule, Stop, Trip, Trips, Violation
from xlplan.railway.resources import Resource, Use, capacity, outages, overloads, uses


def check(day: Day, parts: Iterable[Part]) -> Replay:
    """Judges a timed plan. A train with no part is held. It never raises, however faulty the plan."""
    plan = day.with_the_held(parts)
    faults = [Violation(Rule.UNKNOWN_TRAIN, n) for n, part in enumerate(plan) if part.train not in day.train]
    trips = [Trip(part) for part in plan]
    used: list[Use] = []
    stops: list[Stop] = []
    for name, members in day.members(plan).items():
        train = day.train[name]
        progress = train.progress_of(members)
        for index, part in members.items():
            arrives = part.mine in day.mine and part.ready is not None and not _out_of_reach(day, part)
            trips[index] = Trip(part, part.end if arrives else None, progress=progress.get(index))
        its_trips = {index: trips[index] for index in members}
        faults += _broken_by_train(day, train, plan, its_trips)
        used += uses(day, train, plan, its_trips)
        stops += (stop for stop in _stops(day, plan, list(members)) if stop.start >= 0)
    for name, queue in _queues(day, trips, back=False).items():
        for index, loadings in _loadings(day, day.mine[name], queue).items():
            trip = trips[index]
            trips[index] = queue[index] = Trip(trip.part, trip.arrive, loadings, trip.progress)
        faults += _broken_at_mine(day, day.mine[name], queue)
    for name, queue in _queues(day, trips, back=True).items():
        faults += _out_of_turn(day, name, queue, back=True)
    faults += overloads(day, used, trips)

    faults.sort(key=lambda fault: fault.trip)
    violations = tuple(fault for fault in faults if not fault.excused)
    excused = tuple(fault for fault in faults if fault.excused)
    return Replay(day, tuple(trips), tuple(stops), violations, excused)


def _queues(day: Day, trips: Sequence[Trip], *, back: bool) -> dict[str, dict[int, Trip]]:
    """The trips that reach each mine or, on the way `back`, each port, in the order in which they queue."""
    places = day.port if back else day.mine
    coming = []
    for index, trip in enumerate(trips):
        route = trip.part.way(back).route
        if trip.arrive is not None and route and route[-1] in places:
            coming.append((trip.part.arrival(back), day.precedence[trip.part.train], index, route[-1]))
    queues: dict[str, dict[int, Trip]] = {}
    for _, _, index, place in sorted(coming):
        queues.setdefault(place, {})[index] = trips[index]
    return queues


def _loadings(day: Day, mine: Mine, queue: Trips) -> dict[int, tuple[Loading, ...]]:
    """What each lot of a mine's queue counts for. Those that end first make up the first day."""
    asked = day.asked[mine.name]
    by_day = [quota.lots for quota in asked.early] + [asked.total]
    lots = [(index, lot, slot) for index, trip in queue.items() for lot, slot in enumerate(trip.part.slots)]
    found: dict[int, dict[int, Loading]] = {index: {} for index in queue}
    loaded = 0
    for index, lot, (start, end) in sorted(lots, key=lambda each: each[2].end):
        counts = day.counts(day.train[queue[index].part.train], end)
        late = counts and end > asked.deadline
        delivered = counts and not late and loaded < asked.total
        loaded += delivered
        serves = bisect_left(by_day, loaded) + 1 if delivered and day.programme_days else None
        found[index][lot] = Loading(start, end, late, delivered, serves, not counts)
    return {index: tuple(own[lot] for lot in sorted(own)) for index, own in found.items()}


def _stops(day: Day, plan: Plan, members: Sequence[int]) -> Iterator[Stop]:
    """The split stops of one train, as far as its timetable has them."""
    for yard, depth, groups in divisions(plan, members):
        part = plan[groups[0][0]]
        splits = [number for number, work in enumerate(part.work) if work.kind == "split"]
        earlier = sum(stop in day.yard for stop in part.stops[:depth])
        if yard in day.yard and earlier < len(splits):
            *before, split = part.work[: splits[earlier] + 1]
            arrive = before[-1].end if before else part.ready or 0
            yield Stop(part.train, yard, arrive, split.start, split.end, groups)


def _broken_by_train(day: Day, train: Train, plan: Plan, trips: Trips) -> Iterator[Violation]:
    """The rules that concern one train alone. `trips` are its own."""
    for index, trip in trips.items():
        yield from _goes_where_it_may(day, train, trip, index)
        yield from _times_can_be_run(day, train, trip, index)
    yield from _stops_divide(train, plan, list(trips))
    first, parts = min(trips), [trip.part for trip in trips.values()]
    lots = sum(part.lots for part in parts)
    if lots != train.lots:
        yield Violation(Rule.LOTS_DO_NOT_ADD_UP, first, found=lots, allowed=train.lots)
    goes_whole = len(parts) == 1 and parts[0].mine in (None, train.send_to)
    if (train.hold or train.send_to is not None) and not goes_whole:
        yield Violation(Rule.PINNED, first, train.send_to, excused=all(trip.bound for trip in trips.values()))
    if train.committed:
        kept = sum(_keeps_its_past(day, trip) for trip in trips.values())
        if not kept == len(parts) == len(train.past):
            yield Violation(Rule.COMMITTED_CHANGED, first)


def _broken_at_mine(day: Day, mine: Mine, trips: Trips) -> Iterator[Violation]:
    """The rules of one mine. `trips` are those that reach it, in the order of its queue."""
    yield from _out_of_turn(day, mine.name, trips, back=False)
    for index, trip in trips.items():
        lots, excused = trip.part.lots, trip.bound
        if mine.max_lots is not None and lots > mine.max_lots and not trip.yesterday:
            yield Violation(Rule.TOO_LONG, index, mine.name, lots, mine.max_lots, excused=excused)
        if any(lot.late for lot in trip.loadings):
            yield Violation(Rule.LATE, index, mine.name, trip.load_end, day.deadline(mine), excused=excused)
    yield from _within_demand(day, mine, trips)
    yield from _committed_stay_on_time(day, mine, trips)


def _out_of_turn(day: Day, place: str, trips: Trips, *, back: bool) -> Iterator[Violation]:
    """Lots load at a mine, or unload at a port on the way `back`, as soon as their turn comes."""
    for index, slots in _in_turn(day, place, trips, back=back).items():
        if trips[index].part.way(back).slots != slots:
            yield Violation(Rule.OUT_OF_TURN, index, place)


def _out_of_reach(day: Day, part: Part) -> str | None:
    """The first of a part's stops, or else its mine, that its timetable does not take it to."""
    split_at = (span.place for span in part.spans if span.kind == "split")
    for stop in part.stops:
        reached = next(split_at, None) == stop if stop in day.yard else stop in part.route
        if not reached:
            return stop
    return None if part.route[-1:] == (part.mine,) else part.mine


def _goes_where_it_may(day: Day, train: Train, trip: Trip, index: int) -> Iterator[Violation]:
    """A part has lots, and reaches yards, a mine and a port that exist and are allowed to it."""
    part = trip.part
    yield from (Violation(Rule.NOT_A_YARD, index, stop) for stop in part.stops if stop not in day.yard)
    if part.mine is not None and part.mine not in day.mine:
        yield Violation(Rule.UNKNOWN_MINE, index, part.mine)
    if trip.arrive is None and ((place := _out_of_reach(day, part)) in day.mine or place in day.yard):
        yield Violation(Rule.NO_ROUTE, index, place)
    port = day.port_for(part, trip.progress)
    if port is None and part.back is not None:
        yield Violation(Rule.IMPOSSIBLE_TIMES, index)
    elif port is not None and part.route[-1:] == (part.mine,) and part.way(back=True).route[-1:] != (port,):
        yield Violation(Rule.NO_ROUTE, index, port)
    if part.lots < 1:
        yield Violation(Rule.EMPTY_PART, index)
    if part.mine is None and any(stop != train.origin for stop in part.stops):
        yield Violation(Rule.HELD_AWAY, index, train.origin)
    if part.mine in train.avoid:
        yield Violation(Rule.AVOIDED, index, part.mine, excused=trip.bound)


def _times_can_be_run(day: Day, train: Train, trip: Trip, index: int) -> Iterator[Violation]:
    """Spans follow each other from the origin, and each run or split takes its minutes and is open."""
    part, progress = trip.part, trip.progress
    if part.ready is None and part.mine is None and not part.stops:
        return
    ready, earliest, lost = train.ready + train.delay, train.start, 0
    if progress:
        ready, earliest, lost = progress.part.ready or 0, progress.free_from, progress.lost
    sound = part.ready == ready and _has_no_gap(part, train.origin, ready)
    sound &= sum(span.kind == "split" for span in part.spans) <= len(part.stops)
    if part.back:
        sound &= _has_no_gap(part.back, part.mine, part.load_end)
        sound &= all(span.kind != "split" for span in part.back.spans)
    for span in part.all_work[len(trip.facts.all_work) :]:
        minutes, extra = None, 0
        if span.kind == "run":
            minutes = day.network.out.get(span.place, {}).get(span.toward or "")
            extra, lost = lost, 0
        elif span.toward is None and span.place in day.yard:
            minutes = day.yard[span.place].split_minutes
        sound &= minutes is not None and span.end - span.start == minutes + extra and span.start >= earliest
        if first_fit(span.start, minutes or 0, day.closed(span.place, span.toward)) != span.start:
            yield Violation(Rule.CLOSED, index, span.place, toward=span.toward, at=span.start)
    if part.mine is None:
        sound &= not part.slots and (len(part.route) == 1 or any(stop != train.origin for stop in part.stops))
    elif part.route[-1:] == (part.mine,) and not (progress and progress.arrived):
        # A part cannot put off its arrival once it is there, but for one that a yard there has just made.
        if part.work:
            sound &= part.end >= earliest and (part.work[-1].kind == "split" or part.spans[-1].kind == "run")
        else:
            sound &= part.end == max(earliest, ready)
    if not sound:
        yield Violation(Rule.IMPOSSIBLE_TIMES, index)


def _has_no_gap(way: Way, place: str | None, moment: int) -> bool:
    """Whether a way's spans follow each other along its route, from this place and moment."""
    passed = [place]
    for span in way.spans:
        if span.place != passed[-1] or span.start != moment or span.start > span.end:
            return False
        if span.toward is not None:
            passed.append(span.toward)
        moment = span.end
    return tuple(passed) == way.route


def _stops_divide(train: Train, plan: Plan, members: list[int]) -> Iterator[Violation]:
    """The parts set off as one train. Each stop divides them, and until its end they have the same work."""
    if len(coupled(plan, members, 0)) > 1:
        yield Violation(Rule.NO_COMMON_STOP, members[0])
        return
    for yard, depth, groups in divisions(plan, members):
        first, *others = (index for group in groups for index in group)
        if len(groups) == 1 and not train.carried:  # What it left behind is another train now.
            yield Violation(Rule.IDLE_STOP, first, yard)
        work = plan[first].work
        splits = [number for number, span in enumerate(work, 1) if span.kind == "split"]
        shared = splits[depth] if depth < len(splits) else 0
        for index in others:
            if plan[index].work[:shared] != work[:shared]:
                yield Violation(Rule.IMPOSSIBLE_TIMES, index)


def _keeps_its_past(day: Day, trip: Trip) -> bool:
    """A committed part keeps its facts and its routes. Only one that is still running can be diverted."""
    part, was, progress = trip.part, trip.facts, trip.progress
    if progress is None or not part.begins_with(was):
        return False
    if part.mine != was.mine:
        return day.divert and part.mine is not None and progress.divertible
    if was.back and part.back and part.back.route != was.back.route:
        return False
    return part.route[: len(was.route)] == was.route and (not progress.arrived or part.end == was.end)


def _in_turn(day: Day, place: str, trips: Trips, *, back: bool) -> dict[int, tuple[Slot, ...]]:
    """The slots of each part of a queue if, after the facts, every lot is served as soon as it can be.

    With no limit on the loaders, a part's lots follow each other and ignore those of other parts.
    """
    resource = Resource(Rule.DUMPERS if back else Rule.LOADERS, place)
    minutes = day.port[place].unload_minutes if back else day.mine[place].load_minutes
    units, closed = capacity(day, resource), day.closed(place)
    facts = ((start, end, 1) for trip in trips.values() for start, end in trip.facts.way(back).slots)
    occupancy = Occupancy(units or 0, (*outages(day, resource), *facts))
    coming = []
    for index, trip in trips.items():
        moment, lots = trip.part.arrival(back), min(trip.part.lots, day.train[trip.part.train].lots)
        if trip.progress:
            moment, lots = max(moment, trip.progress.free_from), lots - trip.progress.empty
        coming.append((moment, index, lots))
    found = {}
    for moment, index, lots in sorted(coming, key=lambda each: each[0]):
        slots = list(trips[index].facts.way(back).slots)
        while len(slots) < lots:
            if units is None:
                moment = first_fit(max([moment, *(slot.end for slot in slots)]), minutes, closed)
            else:
                moment = first_fit(moment, minutes, closed)
                while full := occupancy.full(moment, moment + minutes):
                    moment = first_fit(full[1], minutes, closed)
                occupancy.add(moment, moment + minutes)
            slots.append(Slot(moment, moment + minutes))
        found[index] = tuple(slots)
    return found


def _within_demand(day: Day, mine: Mine, trips: Trips) -> Iterator[Violation]:
    """A committed train's late lots are not delivered, so others may make up for them."""
    allowed = day.asked[mine.name].total
    lots = {}
    for index, trip in sorted(trips.items(), key=lambda item: (not item[1].bound, item[1].load_end or 0)):
        lots[index] = sum(not lot.yesterday and not (trip.bound and lot.late) for lot in trip.loadings)
    used, found = 0, sum(lots.values())
    for index, count in lots.items():
        used += count
        if count and used > allowed:
            yield Violation(Rule.OVER_DEMAND, index, mine.name, found, allowed, excused=trips[index].bound)


def _committed_stay_on_time(day: Day, mine: Mine, trips: Trips) -> Iterator[Violation]:
    """Other trains make no more of the committed lots late than would be late without them."""
    bound = {index: trip for index, trip in trips.items() if trip.bound}
    others = [index for index in trips if index not in bound]
    if bound and others:
        deadline, alone = day.deadline(mine), _in_turn(day, mine.name, bound, back=False)
        late_anyway = sum(slot.end > deadline for slots in alone.values() for slot in slots)
        if sum(lot.end > deadline for trip in bound.values() for lot in trip.loadings) > late_anyway:
            yield Violation(Rule.DELAYS_COMMITTED, others[0], mine.name)
