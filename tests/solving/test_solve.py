import math
import os
import subprocess
import sys
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest

from tests.benchmarks.days import named
from tests.solving.test_cases import case
from tests.support.paths import CASES
from tests.support.replans import gone
from xlplan.railway.checker import check
from xlplan.railway.day import Day, Link, Mine, Train, Yard
from xlplan.railway.plan import Part
from xlplan.railway.replay import Level
from xlplan.solving import budget
from xlplan.solving.destination import Destination, Queue
from xlplan.solving.engines import cbc, highs
from xlplan.solving.engines.engine import Ending
from xlplan.solving.engines.highs_worker import Result
from xlplan.solving.incumbent import Incumbent
from xlplan.solving.solution import Verdict
from xlplan.solving.solve import STRICT, RejectedPlan, solve

LINE = Day(
    (Train("T", "Port", 3, 0),),
    (Yard("Far", 30), Yard("Near", 30)),
    (Mine("A", 1, 60), Mine("B", 1, 60), Mine("C", 1, 60)),
    (Link("Port", "Far", 10), Link("Far", "Near", 10), *(Link("Near", mine, 10) for mine in "ABC")),
)


def test_a_replan_keeps_a_hand_made_plan_with_two_stops():
    parts = (
        Part("T", 1, "A", ("Far",)),
        Part("T", 1, "B", ("Far", "Near")),
        Part("T", 1, "C", ("Far", "Near")),
    )
    solution = solve(replace(LINE, trains=(Train("T", "Port", 3, 0, previous=parts),)), 600)
    assert tuple(map(Part.untimed, solution.plan)) == parts
    assert solution.verdict.proven


def test_a_replan_is_never_worse_than_the_plan_in_force(monkeypatch):
    monkeypatch.setattr("xlplan.solving.solve.first_plan", lambda starts, _: Incumbent(starts[-1]))
    parts = tuple(Part("T", 1, mine, ("Near",)) for mine in "ABC")
    solution = solve(replace(LINE, trains=(Train("T", "Port", 3, 0, previous=parts),)), 1e-6)
    assert tuple(map(Part.untimed, solution.plan)) == parts


def test_a_free_train_does_not_make_a_committed_lot_late():
    sent = (Part("Gone", 1, "A", (), ("Port", "Far", "Near", "A")),)
    trains = (gone(Train("Gone", "Port", 1, 0), sent), Train("Free", "A", 1, 20))
    day = replace(LINE, trains=trains, mines=(Mine("A", 2, 60, loaders=1, due=100),))
    assert [part.mine for part in solve(day, 600).plan] == ["A", None]


def test_names_that_pulp_would_merge_stay_apart():
    names = ("A-1", "A 1", "A_1")
    day = Day(
        tuple(Train(name, "Port", lots, 0) for lots, name in enumerate(names, 1)),
        (),
        tuple(Mine(name, lots, 60) for lots, name in enumerate(names, 1)),
        tuple(Link("Port", name, 10) for name in names),
    )
    assert [part.mine for part in solve(day, 600).plan] == list(names)


def test_a_day_without_trains_or_mines_is_proven():
    assert solve(replace(LINE, trains=()), 600).verdict == Verdict(
        proven=True, finish_proven=True, solver="counting"
    )
    assert solve(replace(LINE, mines=()), 600).plan[0].untimed() == Part("T", 3, None)


def test_a_time_limit_leaves_a_valid_plan_and_a_true_bound(monkeypatch):
    ticks = count()  # Each look at the clock takes 0.1 ms, however slow the machine.
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: next(ticks) / 10_000))
    day = case("efvm-pins.xlsx")
    solution = solve(day, 1e-6)
    replay, verdict = check(day, solution.plan), solution.verdict
    assert not replay.violations
    assert replay.delivered_lots > 20
    assert (verdict.proven, verdict.finish_proven, verdict.timed_out) == (False, False, True)
    assert verdict.bound < verdict.found(replay.score)
    assert verdict.bound <= (0, 4, 5)[verdict.open_level]


def test_nothing_is_proven_when_cbc_crashes(monkeypatch):
    monkeypatch.setattr(cbc, "run", lambda *_: Ending())
    day = case("efvm-short.xlsx")
    solution = solve(day, 600, finish=False, solver="cbc")
    assert not check(day, solution.plan).violations
    assert not solution.verdict.proven


def test_a_solver_that_rules_out_the_plan_in_hand_has_failed_and_the_other_takes_over(monkeypatch):
    monkeypatch.setattr(highs, "solve", lambda *_, **__: Result(bound=math.inf, complete=True))
    day = named("night-splits-s2")
    alone = solve(day, 600, finish=False, solver="highs").verdict
    assert (alone.proven, [fault.kind for fault in alone.mishaps]) == (False, ["wrong"])
    solution = solve(day, 600, finish=False)
    assert (solution.verdict.solver, check(day, solution.plan).score[:4]) == ("cbc", (0, 0, 0, 2))


def test_the_plan_is_never_worse_than_a_valid_one_that_it_is_given(monkeypatch):
    day = case("efvm-pins.xlsx")
    best = check(day, solve(day, 600).plan)
    monkeypatch.setattr(cbc, "run", lambda *_: Ending())
    found = check(day, solve(day, 1e-6, hint=best.plan, solver="cbc").plan)
    assert found.score[: Level.HELD_LOTS] == best.score[: Level.HELD_LOTS]


@pytest.fixture
def too_full(monkeypatch):
    """A day with one lot too many for its loader, and a solver that has forgotten the queue."""
    monkeypatch.setattr(Destination, "_queue", lambda _, visits: Queue(visits, 2 - len(visits), 0))
    trains = (Train("One", "Port", 1, 0), Train("Two", "Port", 1, 0))
    return replace(LINE, trains=trains, mines=(Mine("A", 2, 60, loaders=1, due=100),))


def test_a_plan_that_the_checker_rejects_fails_any_test(too_full):
    with pytest.raises(RejectedPlan):
        solve(too_full, 600, finish=False)


def test_for_a_planner_it_is_logged_and_replaced_by_a_valid_plan_with_no_claim(
    too_full, monkeypatch, tmp_path
):
    monkeypatch.delenv(STRICT)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    solution = solve(too_full, 600, finish=False)
    assert not check(too_full, solution.plan).violations
    assert (solution.verdict.proven, solution.verdict.rejected) == (False, True)
    assert "RejectedPlan" in (tmp_path / ".xlplan" / "xlplan.log").read_text(encoding="utf-8")


def test_the_plan_does_not_depend_on_the_hash_seed():
    script = (
        "import sys, pathlib; from xlplan.backends.file.file_book import open_book;"
        "from xlplan.reading.read import read; from xlplan.solving.solve import solve;"
        "print(ascii([solve(read(open_book(pathlib.Path(p))).day, 600) for p in sys.argv[1:]]))"
    )
    command = [sys.executable, "-c", script, CASES / "efvm-closures.xlsx", CASES / "efvm-pins.xlsx"]
    plans = {subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(plans) == 1
