"""What the benchmark runs in a process of its own: `python -m tests.benchmarks.jobs JOB ...` prints JSON."""

import contextlib
import io
import json
import sys
from time import perf_counter

from xlplan.problems import Failure
from xlplan.railway.checker import check

# A solver is told to stop at nine tenths of a time limit. The paper's model must really get its seconds.
_HEADROOM = 1.12


def default(seconds, *names):
    """The default model's levels 0 to 3 on each day, from the day in memory to a plan."""
    import pulp  # noqa: F401  The paper's model is not charged for loading it either.

    from xlplan.solving.solve import solve

    figures = []
    for day in map(_day, names):
        begun = perf_counter()
        solution = solve(day, float(seconds), finish=False)
        took = perf_counter() - begun
        figures.append(_figures(check(day, solution.plan), took, solution.verdict.proven))
    return figures


def paper(seconds, name, solver):
    """The paper's model, with no help from the default one."""
    from xlplan.solving.paper.attempt import solve_paper

    day, begun = _day(name), perf_counter()
    try:
        solution = solve_paper(day, float(seconds) * _HEADROOM, solver, aided=False)
    except Failure:
        return {"seconds": perf_counter() - begun, "splits": None, "proven": False}
    return _figures(check(day, solution.plan), perf_counter() - begun, solution.verdict.proven)


def stages(*command):
    """The report of a command, with the seconds that it spent on planning and on explaining."""
    from xlplan.cli import main
    from xlplan.shift import commands, planning

    seconds = {}

    def timed(function):
        def wrapped(*arguments, **keywords):
            begun = perf_counter()
            result = function(*arguments, **keywords)
            seconds[f"{function.__name__}_seconds"] = perf_counter() - begun
            return result

        return wrapped

    commands.best_from, planning.explain = timed(commands.best_from), timed(planning.explain)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if status := main(command):
            sys.exit(status)
    return json.loads(printed.getvalue()) | seconds


def _day(name):
    """The generators are imported only here, so that `stages` imports no more than a command does."""
    from tests.benchmarks.days import named

    return named(name)


def _figures(replay, seconds, proven):
    if replay.violations:
        sys.exit(f"invalid plan: {replay.violations[0]}")
    return {"seconds": seconds, "unmet": replay.unmet_weight, "splits": replay.splits, "proven": proven}


if __name__ == "__main__":
    job = {job.__name__: job for job in (default, paper, stages)}[sys.argv[1]]
    print(json.dumps(job(*sys.argv[2:])))
