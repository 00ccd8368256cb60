"""Loaded trains: times worked out by hand, broken timetables, and seeded days with every limit."""

from dataclasses import replace
from random import Random

import pytest

from tests.railway.cycles import any_parts, cycle_day
from tests.railway.line import LINKS, line
from tests.support.replans import replan_of
from xlplan.railway.activities import graph_of, planned_order
from xlplan.railway.checker import check
from xlplan.railway.closures import Closure
from xlplan.railway.cycle import crossings, mean_cycle, most_lots_out
from xlplan.railway.day import Link, Port, Progress, Train
from xlplan.railway.dispatcher import committed_only, dispatch, dispatched, manual_rows, tightened
from xlplan.railway.plan import Part, Span, Wait
from xlplan.railway.replay import Rule

A, B = Train("A", "Port", 2, 0), Train("B", "Port", 2, 100)
TO_ALTO = (Part("A", 2, "Alto"), Part("B", 2, "Alto"))
"""Alone, A loads from minute 70 to 170, and is back at the port at 240."""


def cycle(*trains, single=(), links=LINKS, **changes):
    """The line with links back and a port. `single` has the far end of each single track."""
    up = [link._replace(single_track=link.toward in single) for link in links]
    back = [link._replace(place=link.toward, toward=link.place) for link in up]
    return line(*trains, **{"links": (*up, *back), "ports": (Port("Port", 80),), **changes})


def timed(day, parts, leads=None):
    replay = dispatched(day, parts, leads)
    assert replay.violations == ()
    return replay


def waits(part):
    return [(span.place, span.start, span.end, span.reason) for span in part.all_spans if span.kind == "wait"]


def test_a_part_leaves_whole_and_its_lots_unload_in_order_of_arrival():
    replay = timed(cycle(A, B), TO_ALTO)
    assert replay.plan[0].back.route == ("Alto", "North", "Port")
    assert [part.back.slots for part in replay.plan] == [((240, 320), (320, 400)), ((400, 480), (480, 560))]
    assert replay.cycle_minutes == replay.score[-1] == 320 + 400 + 380 + 460
    assert (mean_cycle(replay), most_lots_out(replay)) == ((140, 0, 120, 50, 80), 4)


def test_lots_go_to_their_mine_s_port_or_else_the_nearest_and_end_at_a_mine_that_has_none():
    ports = (Port("Port", 80), Port("South", 80))
    ends = [timed(cycle(A, ports=ports, alto={"port": port}), TO_ALTO[:1]) for port in (None, "Port")]
    assert [replay.plan[0].back.route[-1] for replay in ends] == ["South", "Port"]
    one_way = timed(line(A, ports=ports), TO_ALTO[:1])
    assert (one_way.plan[0].back, one_way.cycle_minutes) == (None, 120 + 170)


def test_a_single_track_holds_one_train_with_or_without_ports():
    assert waits(timed(cycle(A, B, single=["North"]), TO_ALTO).plan[0]) == []
    one_way = cycle(A, replace(B, ready=20), single=["North"], ports=())
    assert waits(timed(one_way, TO_ALTO).plan[1]) == [("Port", 20, 60, Wait.SINGLE_TRACK)]


def test_a_loaded_train_waits_for_the_empty_one_that_came_first_unless_it_is_given_a_lead():
    day = cycle(A, replace(B, ready=150), single=["North"])
    replay = timed(day, TO_ALTO)
    assert waits(replay.plan[0]) == [("North", 180, 210, Wait.SINGLE_TRACK)]
    assert [crossing.train for crossing in crossings(replay).values()] == ["B"]
    assert waits(timed(day, TO_ALTO, {("A", True): 60}).plan[1]) == [("Port", 150, 240, Wait.SINGLE_TRACK)]


@pytest.mark.parametrize(("room", "place"), [(None, "Alto"), (2, "Halt")])
def test_a_crossing_is_waited_for_at_the_mine_unless_its_room_is_needed(room, place):
    links = (Link("Port", "Halt", 60), Link("Halt", "Alto", 10), Link("North", "Alto", 10))
    trains = A, replace(B, ready=150), Train("C", "North", 2, 165)
    day = cycle(*trains, links=links, single=["Halt"], alto={"room": room, "demand": 6})
    replay = timed(day, (*TO_ALTO, Part("C", 2, "Alto")))
    assert [wait[0] for wait in waits(replay.plan[0])] == [place]
    assert replay.plan[0].back_end == 270
    assert "B" in {crossing.train for (train, _), crossing in crossings(replay).items() if train == "A"}


def test_a_closure_of_a_single_track_closes_it_both_ways():
    day = cycle(A, single=["North"], closures=(Closure("Port", "North", 200, 300),))
    assert waits(timed(day, TO_ALTO[:1]).plan[0]) == [("North", 180, 300, Wait.CLOSURE)]


def test_lots_keep_their_room_until_their_part_leaves():
    day = cycle(A, B, alto={"room": 3}, closures=(Closure("Alto", "North", 100, 400),))
    assert waits(timed(day, TO_ALTO).plan[1]) == [("Port", 100, 330, Wait.ROOM)]


def test_a_train_leaves_once_enough_lots_have_been_unloaded():
    assert waits(timed(cycle(A, B, fleet_lots=3), TO_ALTO).plan[1]) == [("Port", 100, 320, Wait.FLEET)]
    assert waits(timed(cycle(A, B, fleet_lots=3, ports=()), TO_ALTO).plan[1]) == []


def test_lots_that_stand_at_a_mine_get_the_fleet_before_a_train_that_needs_their_room():
    day = cycle(A, Train("B", "Alto", 2, 0), alto={"room": 2}, fleet_lots=2)
    assert waits(timed(day, TO_ALTO).plan[0]) == [("Port", 0, 330, Wait.FLEET)]


def test_out_takes_only_so_many_loaders_dumpers_and_tracks():
    closures = (Closure("Alto", None, 100, 900, out=1), Closure("Port", None, 0, 250, out=1))
    (part,) = timed(cycle(A, alto={"loaders": 2}, closures=closures), TO_ALTO[:1]).plan
    assert (part.slots, part.back.slots[0]) == (((70, 120), (120, 170)), (250, 330))
    split = [Part(train, 1, mine, ("North",)) for train in "AB" for mine in ("Alto", "Brejo")]
    day = line(A, B, north={"tracks": 2}, closures=(Closure("North", None, 200, 230, out=1),))
    assert [stop.start for stop in timed(day, split).stops] == [60, 230]
    assert {v.rule for v in check(day, dispatch(replace(day, closures=()), split)).violations} == {
        Rule.CLOSED
    }


def test_a_part_may_take_a_slower_way_and_its_manual_row_then_says_so():
    day = cycle(A, links=(*LINKS, Link("Port", "Alto", 100)))
    plan = timed(day, [replace(TO_ALTO[0], route=("Port", "Alto"))]).plan
    assert plan[0].end == 100
    assert dispatch(day, manual_rows(day, plan)) == plan
    assert manual_rows(day, dispatch(day, TO_ALTO[:1])) == TO_ALTO[:1]


def test_a_committed_part_may_not_go_on_during_a_wait_that_is_stated():
    (part,) = timed(line(A), TO_ALTO[:1]).plan
    facts = replace(part, spans=(part.spans[0], Span("wait", "North", 60, 90, reason=Wait.ORDER)), slots=())
    day = line(replace(A, past=(Progress(facts, part, 30),)))
    assert {fault.rule for fault in check(day, [part]).violations} >= {Rule.IMPOSSIBLE_TIMES}
    assert timed(day, TO_ALTO[:1]).plan[0].end == 100


LOOSE = dispatch(cycle(A, replace(B, ready=150), ports=(Port("Port", 80, 4),)), TO_ALTO)
BROKEN = {
    Rule.SINGLE_TRACK: {"single": ["North"]},
    Rule.DUMPERS: {"ports": (Port("Port", 80),)},
    Rule.OUT_OF_TURN: {"closures": (Closure("Port", None, 250, 260),)},
    Rule.FLEET: {"fleet_lots": 3},
    Rule.CLOSED: {"closures": (Closure("North", "Port", 200, 210),)},
    Rule.NO_ROUTE: {"ports": (Port("South", 80),)},
    Rule.IMPOSSIBLE_TIMES: {"ports": ()},
}


@pytest.mark.parametrize("rule", BROKEN)
def test_the_checker_rejects_a_way_back_that_is_broken_in_each_way(rule):
    day = cycle(A, replace(B, ready=150), **{"ports": (Port("Port", 80, 4),), **BROKEN[rule]})
    assert rule in {fault.rule for fault in check(day, LOOSE).violations}


def times(plan):
    return [(part.work, part.slots, part.back and (part.back.work, part.back.slots)) for part in plan]


@pytest.mark.parametrize("seeds", [range(20), range(20, 40)])
def test_any_parts_with_any_leads_get_a_valid_timetable_that_can_be_made_again_and_tightened(seeds):
    for seed in seeds:
        day, draw = cycle_day(seed), Random(seed)
        leads = {(train.name, loaded): draw.choice((0, 0, 300)) for train in day.trains for loaded in (0, 1)}
        parts = [replace(part, leave=draw.choice((None, 700))) for part in any_parts(seed, day)]
        plan = timed(day, parts, leads).plan
        assert times(dispatch(day, plan)) == times(plan), seed
        assert timed(day, manual_rows(day, plan)).score == check(day, plan).score, seed
        assert all(then.start >= first.start + lag for first, then, lag in planned_order(graph_of(day, plan)))
        tight = check(day, tightened(day, plan))
        assert tight.violations == (), seed
        for new, old in zip(tight.plan, plan, strict=True):
            assert all(this <= that for this, that in zip(new.cycle_ends, old.cycle_ends, strict=True)), seed


def test_tightening_drops_idle_waits_but_keeps_the_order_of_arrival():
    day = line(A, B, alto={"loaders": 1})
    plan = dispatch(day, [replace(TO_ALTO[0], leave=500), replace(TO_ALTO[1], leave=300)])
    first, second = tightened(day, plan)
    assert (waits(first), waits(second)) == ([("Port", 0, 101, Wait.TURN)], [])


def test_tightening_books_a_train_once_that_comes_in_behind_a_committed_one():
    day = line(A, replace(B, origin="North"), alto={"loaders": 1}, headway=15)
    replay = timed(day, TO_ALTO)
    assert times(tightened(replan_of(replay, 65), replay.plan)) == times(replay.plan)


def test_a_replan_with_nothing_new_moves_nothing():
    for seed in range(25):
        day = cycle_day(seed)
        replay = timed(day, any_parts(seed, day))
        later = replan_of(replay, Random(seed).randint(0, 1200))
        assert times(timed(later, replay.plan).plan) == times(replay.plan), seed
        assert committed_only(later).violations == (), seed
