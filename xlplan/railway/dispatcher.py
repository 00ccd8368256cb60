"""The dispatcher gives parts their timetable: first come, first served, around facts and orders to wait.

It times our plans, a Manual Plan and the rest of a replan alike. It then moves waits to better places to
stand, where that changes no arrival and holds up no other train. A wait that the plan already states stays
where it is, so that a replan moves nothing without cause.
"""

from collections.abc import Iterable
from dataclasses import replace

from xlplan.railway.activities import Activity, Graph, graph_of
from xlplan.railway.booking import InStatedOrder, Leads, Timing, Waits
from xlplan.railway.checker import check
from xlplan.railway.closures import last_fit
from xlplan.railway.day import Day
from xlplan.railway.occupancy import Occupancy
from xlplan.railway.plan import NO_FACTS, Part, Plan, Slot, Span, Wait, WayBack
from xlplan.railway.replay import Replay
from xlplan.railway.resources import Resource

_FOR_THE_MINE = (Wait.ROOM, Wait.LATER_DAY, Wait.TURN)


def dispatch(day: Day, parts: Iterable[Part], leads: Leads | None = None) -> Plan:
    """The parts in their order, timed, and then a held part for each train that they leave out.

    A part that already has a timetable keeps its route and its waits, and is held up further only where it
    must be. A faulty plan is timed as far as it goes, for the checker to judge.
    """
    graph = graph_of(day, day.with_the_held(parts))
    return _timetable(graph, [activity.earliest for activity in graph.activities], leads or {})


def dispatched(day: Day, parts: Iterable[Part], leads: Leads | None = None) -> Replay:
    """Times the parts, and has the checker judge the timetable."""
    return check(day, dispatch(day, parts, leads))


def tightened(day: Day, parts: Iterable[Part]) -> Plan:
    """Timed parts, with each run and split as early as can be without putting off any other.

    Parts reach each mine and port in the stated order. If the stated times can be run, nothing starts later
    than stated; otherwise it waits until it fits. Work that has no stated time is fitted in last.
    """
    graph = graph_of(day, day.with_the_held(parts))
    orders = InStatedOrder(graph).run().waits
    for activity in graph.activities:
        if not activity.fact:
            activity.start = None
    return _timetable(graph, orders, {})


def committed_only(day: Day) -> Replay:
    """The checked timetable in which the committed trains go on to their mines, and all others are held."""
    return dispatched(day, (each.part.untimed() for train in day.trains for each in train.past))


def manual_rows(day: Day, plan: Plan) -> Plan:
    """For each timed part, the row of Manual Plan from which the dispatcher makes its timetable again.

    A row has a route only if some part of its train does not take the quickest way.
    """
    rows = [part.as_manual_row() for part in plan]
    detours = set()
    for part, journey in zip(plan, graph_of(day, tuple(rows)).journeys, strict=True):
        way = (*part.route[1:], *(part.back.route[1:] if part.back else ()))
        if way != tuple(activity.toward for activity in journey if activity.toward is not None):
            detours.add(part.train)
    for index, part in enumerate(plan):
        if part.train in detours and part.mine is not None:
            rows[index] = replace(rows[index], route=part.route, back=part.back and WayBack(part.back.route))
    return tuple(rows)


def _timetable(graph: Graph, orders: list[Waits], leads: Leads) -> Plan:
    timing = _first_come(graph, orders, leads)
    moved = _move_waits_back(timing)
    if moved and timing.crowded:
        # A train that now waits at its origin has freed the lines and tracks that it took at first.
        orders = [timing.waits[number] if number in moved else own for number, own in enumerate(orders)]
        again = _first_come(graph, orders, leads)
        lots = (activity.number for activity in graph.activities if activity.queues)
        if all(again.starts[number] <= timing.starts[number] for number in lots):
            timing = again
            _move_waits_back(timing)
    _wait_for_single_track_at_yards(timing)
    return tuple(_timed(timing, index) for index in range(len(graph.plan)))


def _first_come(graph: Graph, orders: list[Waits], leads: Leads) -> Timing:
    """Books every activity. Those that others have shut out for good go first in another try."""
    first: set[Activity] = set()
    while True:
        timing = Timing(graph, orders, leads, first).run()
        if timing.shut_out <= first:
            return timing
        first = first | timing.shut_out


def _timed(timing: Timing, index: int) -> Part:
    """One part with its timetable: the facts as they stand, and then its booked activities."""
    graph = timing.graph
    part, progress = graph.plan[index], graph.progress.get(index)
    if (train := graph.day.train.get(part.train)) is None:
        return part
    facts = progress.part if progress else NO_FACTS
    ready = (facts.ready or 0) if progress else train.ready + train.delay
    up = [activity for activity in graph.journeys[index] if not activity.back]
    route, spans, slots = _way(timing, up, train.origin, ready, facts.spans)
    back = None
    if index in graph.returning:
        down = graph.journeys[index][len(up) :]
        loaded = max([spans[-1].end if spans else ready, *(slot.end for slot in slots)])
        back = WayBack(*_way(timing, down, route[-1], loaded, facts.way(back=True).spans))
    lots, mine, stops = part.lots, part.mine, part.stops
    return Part(train.name, lots, mine, stops, route, ready=ready, spans=spans, slots=slots, back=back)


def _way(
    timing: Timing, activities: Iterable[Activity], place: str, moment: int, facts: tuple[Span, ...]
) -> tuple[tuple[str, ...], tuple[Span, ...], tuple[Slot, ...]]:
    """The route, the spans and the slots of a way that begins at this place and moment."""
    spans, slots = list(facts), []
    if spans:
        moment = spans[-1].end
    for activity in activities:
        start = timing.starts[activity.number]
        if activity.queues:
            slots.append(Slot(start, start + activity.minutes))
        elif not activity.fact:
            for until, reason in timing.waits[activity.number]:
                if until > moment:
                    if spans and spans[-1].reason is reason:
                        moment = spans.pop().start
                    spans.append(Span("wait", activity.place, moment, until, reason=reason))
                    moment = until
            if activity.kind == "run" or activity.kind == "split":
                moment = start + activity.minutes
                spans.append(Span(activity.kind, activity.place, start, moment, activity.toward))
    route = (place, *(span.toward for span in spans if span.toward is not None))
    return route, tuple(spans), tuple(slots)


def _move_waits_back(timing: Timing) -> set[int]:
    """Has parts that wait for their mine do so as near their origin as they can.

    Returns the numbers of the activities that wait for a mine, or none if no wait has moved.
    """
    reasons: dict[int, Wait] = {}
    moved = False
    for activity in reversed(timing.graph.activities):
        if activity.fact or activity.back or activity.queues:
            continue
        if activity.then and all(each.number in reasons for each in activity.then):
            until, first = min((timing.starts[each.number], each.number) for each in activity.then)
            reasons[activity.number] = reasons[first]
            moved |= _put_off(timing, activity, until, reasons[first])
        elif timing.starts[activity.number] != activity.start:
            for _, reason in timing.waits[activity.number]:
                if reason in _FOR_THE_MINE:
                    reasons.setdefault(activity.number, reason)
    return set(reasons) if moved else set()


def _put_off(timing: Timing, activity: Activity, end_by: int, reason: Wait) -> bool:
    """Books an activity again, as late as it fits. False if it cannot start any later."""
    number, minutes = activity.number, activity.minutes
    was = timing.starts[number]
    timing.hold(activity, was, -1)
    while (start := last_fit(end_by, minutes, activity.closed)) > was:
        full = []
        for resource, held in activity.holds:
            if span := timing.occupied[resource].full(start, start + held):
                full.append(span[0] - held)
        if not full:
            timing.starts[number] = start
            replans = (wait for wait in timing.waits[number] if wait[1] is Wait.REPLAN)
            timing.waits[number] = [*replans, (start, reason)]
            break
        end_by = min(full) + minutes
    timing.hold(activity, timing.starts[number], 1)
    return timing.starts[number] > was


def _wait_for_single_track_at_yards(timing: Timing) -> None:
    """Moves each wait for a single track back from the open line to a yard, mine or port, if it fits."""
    day = timing.graph.day
    if not day.single:
        return
    stands = {*day.yard, *day.mine, *day.port}
    stays: dict[Resource, Occupancy] = {}
    for activity in reversed(timing.graph.activities):
        if activity.place in stands or timing.starts[activity.number] == activity.start:
            continue
        if any(reason is Wait.SINGLE_TRACK for _, reason in timing.waits[activity.number]):
            stays = stays or _stays(timing)
            runs: list[tuple[Activity, int]] = []
            run, start = activity, timing.starts[activity.number]
            while run.place not in stands and run.after and run.after[0].kind == "run":
                run = run.after[0]
                start -= run.minutes
                runs.append((run, start))
            if runs and start > timing.starts[run.number] and _move_all(timing, runs, stays):
                timing.waits[run.number] = [*timing.waits[run.number], (start, Wait.SINGLE_TRACK)]


def _move_all(timing: Timing, runs: list[tuple[Activity, int]], stays: dict[Resource, Occupancy]) -> bool:
    """Gives each run its new start if they all fit, and the stays that they end can last that much longer."""
    longer = []
    for run, start in runs:
        for resource, _, offset, units in run.frees:
            longer.append((stays[resource], timing.starts[run.number] + offset, start + offset, units))
    if any(run.fact for run, _ in runs) or any(occupancy.full(*span) for occupancy, *span in longer):
        return False
    for run, _ in runs:
        timing.hold(run, timing.starts[run.number], -1)
    fits = all(timing.first_fit(run, start, []) == start for run, start in runs)
    if fits:
        for run, start in runs:
            timing.starts[run.number] = start
        for occupancy, *span in longer:
            occupancy.add(*span)
    for run, _ in runs:
        timing.hold(run, timing.starts[run.number], 1)
    return fits


def _stays(timing: Timing) -> dict[Resource, Occupancy]:
    """The units that stays keep of each resource."""
    found = {resource: Occupancy(units) for resource, units in timing.graph.capacity.items()}
    for activity in timing.graph.activities:
        if stay := activity.stay:
            since = timing.starts[activity.number] + activity.minutes
            for resource, last, offset, units in stay.ends:
                found[resource].add(since, timing.starts[last.number] + offset, units)
    return found
