from dataclasses import replace
from random import Random

import pytest

from tests.explaining.days import LINKS, best, day_of, train
from tests.railway.line import line
from tests.support.days import random_day
from tests.support.exhaustive import best_score
from tests.support.replans import replan_of
from xlplan.railway.closures import Closure
from xlplan.railway.day import Position, Train
from xlplan.railway.dispatcher import dispatched
from xlplan.railway.past import InForce, missing, replanned
from xlplan.railway.plan import Part, same_orders

DAY = day_of([train("A", 2, 100)], alto=2)


def replan(day, now, **changes):
    return replan_of(best(DAY), now, replace(day, trains=(replace(day.trains[0], **changes),))).trains[0]


@pytest.mark.parametrize(
    ("now", "changes", "start"),
    [
        (100, {}, 100),
        (50, {"delay": 300}, 400),
        (200, {"ready": 200}, 200),
        (200, {"lots": 1}, 200),
        (200, {"origin": "Yard", "ready": 230}, 230),
    ],
)
def test_which_trains_are_free_and_when_they_start(now, changes, start):
    found = replan(DAY, now, **changes)
    assert (found.committed, found.start) == (False, start)


@pytest.mark.parametrize(("now", "changes"), [(101, {}), (200, {"delay": 300}), (200, {"ready": 150})])
def test_which_trains_are_committed(now, changes):
    assert replan(DAY, now, **changes).committed


def test_a_train_that_waits_for_a_closed_link_has_not_left():
    assert not replan(replace(DAY, closures=(Closure("Port", "Yard", 90, 400),)), 300).committed


def test_a_train_that_stands_at_its_mine_is_committed_once_it_queues():
    assert replan_of(best(day_of([Train("A", "Alto", 1, 0)], alto=1)), 50).trains[0].committed


def test_only_the_delay_that_is_typed_since_the_last_plan_is_lost_on_the_way():
    first = best(replan_of(best(day_of([train("A", 1, 100, delay=50)], alto=1)), 120))
    arrive = first.trips[0].arrive
    assert best(replan_of(first, 190)).trips[0].arrive == arrive
    later = day_of([train("A", 1, 100, delay=80)], alto=1)
    assert best(replan_of(first, 190, later)).trips[0].arrive == arrive + 30


def test_an_early_arrival_that_a_plan_has_taken_in_does_not_move_the_train_once_it_has_left():
    rows = [Position("A", "Port", 60)]
    first = best(replan_of(best(DAY), 50, positions=rows))
    day = replanned(DAY, InForce(first.day, first.plan, tuple(rows)), 150, rows).day
    assert day.trains[0].past[0].planned.work == first.plan[0].work


def test_a_train_that_had_no_time_for_either_of_its_two_splits_has_run_whole():
    parts = [Part("A", 1, "Alto", ("North",))]
    parts += [Part("A", 1, mine, ("North", "South")) for mine in ("Brejo", "Cava")]
    day = replan_of(dispatched(line(), parts), 120, positions=[Position("A", "Brejo", 110)])
    assert [each.part.untimed() for each in day.trains[0].past] == [Part("A", 3, "Brejo")]


def test_deleting_what_a_committed_train_has_yet_to_use_is_found():
    day = replan_of(best(DAY), 101, replace(DAY, links=LINKS[:1]))
    assert list(missing(day)) == [("A", "Yard", "Alto")]


def test_a_replan_with_no_change_changes_no_train_at_any_time():
    for seed in range(30):
        day = random_day(seed)
        first = last = best(day)
        for now in sorted(
            Random(seed).sample(range(day.horizon + 50), 2) + Random(seed).sample(range(120), 2)
        ):
            last = best(replan_of(last, now))
            assert last.score == first.score, (seed, now)
            assert [part.work for part in last.plan] == [part.work for part in first.plan], (seed, now)


def test_two_replans_in_a_row_are_best_and_leave_committed_trains_alone():
    moved = 0
    for seed in range(60):
        draw, day = Random(seed), random_day(seed)
        last = best(day)
        for now in sorted(draw.sample(range(0, 150, 10), 2)):
            late = draw.choice(day.trains)
            trains = (replace(t, delay=t.delay + 150) if t is late else t for t in day.trains)
            day = replace(day, trains=tuple(trains))
            replay = best(replan_of(last, now, day))
            assert not replay.violations
            assert replay.score[:5] == best_score(replay.day)[:5], seed
            for each in replay.day.trains:
                if each.committed:
                    assert same_orders(replay.parts_of[each.name], last.parts_of[each.name]), seed
                else:
                    assert each.start >= now
            moved += len(replay.changed)
            last = replay
    assert moved > 10
