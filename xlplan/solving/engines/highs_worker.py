"""One run of HiGHS, in a worker.

In the planner's process, its crash would lose the best plan so far, and neither Ctrl-C nor the time limit
could stop it between two looks at its clock.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

_COMPLETE = ("kOptimal", "kInfeasible", "kObjectiveTarget")
_CUT_SHORT = ("kTimeLimit", "kSolutionLimit", "kInterrupt")
"""The second is how it names the limit on nodes."""


class Arrays(NamedTuple):
    """A model as `passModel` takes it, with the matrix row by row."""

    costs: Sequence[float]
    least: Sequence[float]
    most: Sequence[float]
    row_least: Sequence[float]
    row_most: Sequence[float]
    starts: Sequence[int]
    columns: Sequence[int]
    factors: Sequence[float]
    whole: Sequence[int]


class Job(NamedTuple):
    """A model to minimise."""

    model: Arrays
    options: Mapping[str, Any]
    start: Sequence[float] = ()
    cutoff: float = math.inf
    """The search ends once its bound is above this."""
    round_up: bool = False
    """It also ends once its bound rounds up to what its answer does."""


class Result(NamedTuple):
    """The best answer that HiGHS reached, if any, and what it knows of better ones."""

    values: Sequence[float] = ()
    objective: float = math.inf
    bound: float = -math.inf
    complete: bool = False
    timed_out: bool = False


def rounded_up(objective: float) -> float:
    """The next whole number, unless only HiGHS's tolerances have lifted it above one."""
    return math.ceil(objective - abs(objective) * 1e-8 - 0.01) if math.isfinite(objective) else objective


def work(job: Job, reply: Callable[[Result], None]) -> None:
    """Replies with each better answer, in case the worker is stopped, and last with how the search ended."""
    import highspy

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in job.options.items():
        solver.setOptionValue(name, value)
    model, rows_first, minimise, constant = job.model, 2, 1, 0.0
    sizes = len(model.costs), len(model.row_least), len(model.factors)
    if solver.passModel(*sizes, rows_first, minimise, constant, *model).name == "kError":
        raise ValueError("HiGHS refused the model")
    if job.start:
        start = highspy.HighsSolution()
        start.col_value = list(job.start)
        solver.setSolution(start)

    def improved(event: Any) -> None:
        found = event.data_out
        reply(Result(found.mip_solution.tolist(), found.objective_function_value, timed_out=True))

    def stop_if_settled(event: Any) -> None:
        bound, reached = event.data_out.mip_dual_bound, event.data_out.mip_primal_bound
        if job.round_up:
            bound = rounded_up(bound)
        settled = bound > job.cutoff + 0.01 or (job.round_up and bound >= rounded_up(reached))
        if settled and math.isfinite(bound):
            event.interrupt()

    solver.cbMipInterrupt.subscribe(stop_if_settled)
    solver.cbMipImprovingSolution.subscribe(improved)
    solver.run()
    reply(_ending(solver, job))


def _ending(solver: Any, job: Job) -> Result:
    status, info = solver.getModelStatus().name, solver.getInfo()
    if status not in (*_COMPLETE, *_CUT_SHORT):
        raise RuntimeError(status)
    # When its clock stops a step other than the search, what it says may not hold.
    timed_out = status == "kTimeLimit" or solver.getRunTime() >= job.options["time_limit"]
    result = Result(complete=status in _COMPLETE and not timed_out, timed_out=timed_out)
    if solver.solutionStatusToString(info.primal_solution_status) == "Feasible":
        values = list(solver.getSolution().col_value)
        result = result._replace(values=values, objective=info.objective_function_value)
    if result.complete and (status == "kInfeasible" or not any(job.model.whole)):
        return result._replace(bound=result.objective)
    is_sound = any(job.model.whole) and (result.complete or status in _CUT_SHORT)
    if is_sound and math.isfinite(info.mip_dual_bound):
        return result._replace(bound=info.mip_dual_bound)
    return result
