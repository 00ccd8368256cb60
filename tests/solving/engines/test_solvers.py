"""What holds for both solvers."""

import itertools
import os
import signal
import subprocess
import sys
import time
import warnings

import psutil
import pulp
import pytest

from tests.solving.engines.problems import BOTH, EVERY_CHOICE, POSIX, knapsacks
from tests.support.paths import ROOT
from xlplan.solving.engines import highs
from xlplan.solving.engines.engine import NEAR, Ending, Engine, Search


def best_by_listing(problem):
    variables, rows = problem.variables(), problem.constraints()
    choices = (taken for size in range(7) for taken in itertools.combinations(variables, size))
    fitting = (t for t in choices if all(sum(row.expr[v] for v in t) <= -row.constant for row in rows))
    return min(sum(problem.objective[v] for v in taken) for taken in fitting)


@BOTH
def test_it_solves_without_a_warning(solver):
    engine, problem = Engine(solver), knapsacks(8, 1)
    with warnings.catch_warnings(action="error"):
        ending = engine.run(problem, 600)
    assert ending == Ending(found=True, complete=True, bound=pytest.approx(best_by_listing(problem)))
    assert problem.objective.value() == pytest.approx(ending.bound)
    assert (engine.last, engine.faults) == (solver, ())


@EVERY_CHOICE
@pytest.mark.parametrize("seed", range(3))
def test_complete_means_the_best_even_where_the_next_best_is_within_a_millionth(solver, seed):
    problem = knapsacks(14, 3, seed, worth=10**6)
    assert Engine(solver).run(problem, 600).bound == pytest.approx(best_by_listing(problem), abs=0.1)


@EVERY_CHOICE
@pytest.mark.parametrize("seed", range(3))
def test_a_cutoff_hides_no_answer_below_it_and_gives_none_above(solver, seed):
    problem = knapsacks(12, 2, seed)
    best = best_by_listing(problem)
    below = Engine(solver).run(problem, 600, Search(cutoff=best + 0.5))
    assert below == Ending(found=True, complete=True, bound=pytest.approx(best))
    above = Engine(solver).run(problem, 600, Search(cutoff=best - 0.5))
    assert (above.found, above.complete) == (False, True)


@pytest.mark.parametrize("seed", range(12))
def test_leading_variables_change_no_optimum_however_badly_they_are_chosen(seed, monkeypatch):
    monkeypatch.setattr(highs, "SMALL", 0)
    problem = knapsacks(12, 2, seed, worth=1)
    best, leading = best_by_listing(problem), problem.variables()[:seed]
    ending = Engine("highs").run(problem, 600, Search(cutoff=best + 0.5 + 50 * (seed % 2), leading=leading))
    assert ending == Ending(found=True, complete=True, bound=pytest.approx(best))
    assert problem.valid(1e-6)
    assert problem.objective.value() == pytest.approx(best)
    ending = Engine("highs").run(problem, 600, Search(cutoff=best - 0.5, leading=leading))
    assert ending == Ending(complete=True)


def test_highs_stops_at_an_answer_that_the_caller_knows_to_be_enough():
    problem = knapsacks(200, 30)
    ending = Engine("highs").run(problem, 600, Search(enough=-5000.5))
    assert ending.complete
    assert problem.objective.value() < -5000.5


@EVERY_CHOICE
def test_a_model_with_nothing_to_choose_is_complete(solver):
    problem = pulp.LpProblem("empty")
    problem.setObjective(pulp.LpAffineExpression())
    assert Engine(solver).run(problem, 600) == Ending(found=True, complete=True, bound=0)


@BOTH
def test_a_model_without_an_answer_is_a_complete_search(solver):
    problem = knapsacks(8, 1)
    problem += pulp.lpSum(problem.variables()) >= 8
    ending = Engine(solver).run(problem, 600, Search(tuned=False))
    assert (ending.found, ending.complete) == (False, True)


@BOTH
def test_a_time_limit_is_never_a_complete_search(solver):
    ending = Engine(solver).run(knapsacks(200, 30), 0.5)
    assert (ending.complete, ending.timed_out) == (False, True)


@BOTH
def test_a_brief_search_ends_by_itself_with_a_true_bound_and_always_alike(solver):
    problems = knapsacks(30, 6), knapsacks(30, 6)
    first, second = (Engine(solver).run(problem, 600, Search("brief")) for problem in problems)
    assert first == second
    assert (first.complete, first.timed_out) == (False, False)
    assert [v.varValue for v in problems[0].variables()] == [v.varValue for v in problems[1].variables()]
    assert first.bound <= Engine("cbc").run(problems[0], 600).bound


@BOTH
def test_a_near_search_ends_close_to_the_best(solver):
    problem = knapsacks(14, 2)
    assert Engine(solver).run(problem, 600, Search("near")).complete
    assert problem.objective.value() <= best_by_listing(problem) * (1 - NEAR)


SEARCH_FOR_EVER = """
import sys
from tests.solving.engines.problems import knapsacks
from xlplan.solving.engines.engine import Engine
Engine(sys.argv[1]).run(knapsacks(200, 30), 600)
"""


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@POSIX
@pytest.mark.parametrize(
    ("solver", "name"),
    [("cbc", "SIGINT"), ("cbc", "SIGHUP"), ("cbc", "SIGTERM"), ("highs", "SIGINT"), ("highs", "SIGKILL")],
)
def test_a_signal_leaves_no_process_and_no_file(solver, name, scratch):
    def with_default_signals():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    with subprocess.Popen(
        [sys.executable, "-c", SEARCH_FOR_EVER, solver],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.DEVNULL,
        preexec_fn=with_default_signals,
    ) as program:
        try:
            children = psutil.Process(program.pid).children
            (child,) = wait_for(lambda: [each for each in children() if each.cpu_times().user > 0.25])
            program.send_signal(getattr(signal, name))
            assert program.wait(60) == -getattr(signal, name)
        finally:
            program.kill()
    wait_for(lambda: is_gone(child))
