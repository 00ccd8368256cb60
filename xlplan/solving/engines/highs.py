"""How HiGHS searches a PuLP model.

It has no cutoff of its own (`objective_bound` is for linear programs), so ours only ends a search early.
"""

import math
import sys
import time
from array import array
from collections.abc import Sequence

import pulp

from xlplan.solving.engines import highs_worker
from xlplan.solving.engines.engine import NEAR, SMALL, Ending, Search, SolverError, own_limit
from xlplan.solving.engines.highs_worker import Arrays, Job, Result, rounded_up
from xlplan.solving.solution import SolverFault
from xlplan.workers import Worker, WorkerError

_ALWAYS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
"""Left to itself, HiGHS calls an answer optimal that is within 0.01% of its bound."""
_TUNED = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 20,
    "mip_pscost_minreliable": 0,
    "presolve_rule_off": 2**14 + 2**15 + 2**16,  # Sparsify, probing and enumeration.
}
"""Our models end within a few nodes, so these steps cost more than they gain. An older HiGHS skips those that
it does not know."""
_EFFORT: dict[str, dict[str, object]] = {
    "brief": {"mip_max_nodes": 20},
    "near": {"mip_max_nodes": 100, "mip_rel_gap": NEAR},
    "flow": {"mip_max_nodes": 100, "presolve": "off"},
    "full": {},
}


def run(problem: pulp.LpProblem, seconds: float, search: Search) -> Ending:
    """Minimises, and is back within `seconds`. Raises SolverError if HiGHS fails."""
    stop = time.monotonic() + seconds
    variables = problem.variables()
    model = _arrays(problem, variables)
    options: dict[str, object] = {**_ALWAYS, **(_TUNED if search.tuned else {}), **_EFFORT[search.effort]}
    if search.tuned and (search.leading or len(variables) < SMALL):
        options["mip_heuristic_run_root_reduced_cost"] = False  # It would only solve the model twice.
    cutoff = math.inf if search.cutoff is None else search.cutoff
    enough = -math.inf if search.enough is None else search.enough

    best = Result()
    if search.leading and len(variables) >= SMALL and _counts_in_wholes(model):
        names = {variable.name for variable in search.leading}
        best = _from_relaxed(Job(model, options, cutoff=cutoff), [v.name in names for v in variables], stop)
        enough = max(enough, best.bound + 0.5)
    good_enough = best.objective < (enough if search.effort == "full" else max(enough, cutoff))
    if not (best.timed_out or best.bound > cutoff or good_enough):
        options["objective_target"] = enough
        whole = solve(Job(model, options, best.values, cutoff), stop)
        best = _better(whole, best)._replace(bound=max(_safe(whole.bound), best.bound))

    if search.in_hand is not None and best.bound > search.in_hand + 0.5:
        raise SolverError(SolverFault("highs", "wrong"))
    found = best.objective < cutoff
    if found:
        for variable, value in zip(variables, best.values, strict=True):
            variable.varValue = value
    if best.complete or best.objective < enough or (best.bound > cutoff and not found):
        return Ending(found, complete=True, bound=best.objective if found else None)
    return Ending(found, False, best.timed_out, best.bound if math.isfinite(best.bound) else None)


def solve(job: Job, stop: float) -> Result:
    """Has a worker do a job until `stop`, a time of `time.monotonic`. Raises SolverError if HiGHS fails."""
    if not job.model.costs:
        rows = zip(job.model.row_least, job.model.row_most, strict=True)
        return Result(objective=0 if all(low <= 0 <= high for low, high in rows) else math.inf, complete=True)
    result = Result(timed_out=True)
    if (limit := own_limit(stop)) <= 0:
        return result
    try:
        worker = Worker.of(highs_worker.__name__)
        worker.send(job._replace(options={**job.options, "time_limit": limit}))
        for reply in worker.replies(stop):
            result = _better(reply, result)
    except WorkerError as fault:
        if fault.started:
            raise SolverError(SolverFault("highs", "crashed", fault.cause)) from fault
        raise SolverError(SolverFault("highs", "will_not_start", fault.cause, sys.executable)) from fault
    return result


def _from_relaxed(job: Job, leading: Sequence[bool], stop: float) -> Result:
    """A bound, and an answer that may reach it: first with no variable whole, then with the leading ones.

    Most of a relaxed answer is whole anyway. Keeping that leaves a small model, which gives the answer.
    """
    model, best = job.model, Result()
    for whole, method in (
        (array("i", [0] * len(leading)), {"solver": "ipm"}),
        (array("i", map(min, model.whole, leading)), {"mip_max_nodes": 200}),
    ):
        easier = Job(model._replace(whole=whole), {**job.options, **method}, cutoff=job.cutoff, round_up=True)
        relaxed = solve(easier, stop)
        best = best._replace(bound=max(best.bound, rounded_up(relaxed.bound)), timed_out=relaxed.timed_out)
        if not relaxed.values or best.bound > job.cutoff or best.objective < best.bound + 0.5:
            break
        least = array("d", model.least)
        for column, value in enumerate(relaxed.values):
            if model.whole[column] and not leading[column]:
                least[column] = max(least[column], math.floor(value + 1e-6))
        limits = {**job.options, "mip_max_nodes": 1, "objective_target": best.bound + 0.5}
        narrow = solve(Job(model._replace(least=least), limits), stop)
        best = _better(narrow, best)._replace(bound=best.bound, complete=False)
        if best.timed_out or best.objective < best.bound + 0.5:
            break
    return best


def _better(later: Result, earlier: Result) -> Result:
    """The later result, with the earlier answer if that is better. The later search is then not complete."""
    if later.objective <= earlier.objective + 1e-3:
        return later
    return later._replace(values=earlier.values, objective=earlier.objective, complete=False)


def _safe(bound: float) -> float:
    """Lowered by more than HiGHS's tolerances."""
    return bound - abs(bound) * 1e-9 - 1e-4 if math.isfinite(bound) else bound


def _counts_in_wholes(model: Arrays) -> bool:
    """Whether every answer has a whole objective, so that a bound may be rounded up."""
    return all(whole and cost % 1 == 0 for cost, whole in zip(model.costs, model.whole, strict=True) if cost)


def _arrays(problem: pulp.LpProblem, variables: Sequence[pulp.LpVariable]) -> Arrays:
    column = {variable.name: number for number, variable in enumerate(variables)}
    costs = array("d", bytes(8 * len(variables)))
    for variable, cost in (problem.objective or {}).items():
        costs[column[variable.name]] = cost
    rows = problem.constraints()
    starts, columns, factors = array("i"), array("i"), array("d")
    for row in rows:
        starts.append(len(columns))
        columns.extend([column[variable.name] for variable in row.expr])
        factors.extend(row.expr.values())
    return Arrays(
        costs,
        array("d", [-math.inf if each.lowBound is None else each.lowBound for each in variables]),
        array("d", [math.inf if each.upBound is None else each.upBound for each in variables]),
        array("d", [-math.inf if row.sense == pulp.LpConstraintLE else -row.constant for row in rows]),
        array("d", [math.inf if row.sense == pulp.LpConstraintGE else -row.constant for row in rows]),
        starts,
        columns,
        factors,
        array("i", [each.cat == pulp.LpInteger for each in variables]),
    )
