"""Planning a day with the paper's model, which has a plan only when it can meet all demand."""

from collections.abc import Callable, Sequence

import psutil

from xlplan.problems import NOWHERE, Failure, Refusal, error
from xlplan.railway.checker import check
from xlplan.railway.day import Day
from xlplan.railway.dispatcher import dispatched
from xlplan.solving.budget import Timer
from xlplan.solving.engines.engine import Engine, Search
from xlplan.solving.paper.equations import Gate, Model, gates
from xlplan.solving.paper.scope import beyond_the_paper
from xlplan.solving.solution import Solution, SolverChoice, Verdict
from xlplan.solving.solve import solve
from xlplan.words import text

_BYTES_PER_COMBINATION = 85_000
"""Of a train, a yard and a mine. Each takes 9 variables and 19 constraints, in PuLP and in the solver."""
_SHARE_FOR_THE_BOUND = 0.2
_SHARE_FOR_BUILDING = 0.4
"""Handing a model to a solver can take as long as building it, and cannot be cut short."""


def solve_paper(day: Day, seconds: float, solver: SolverChoice = "auto", *, aided: bool = True) -> Solution:
    """The model's own plan. If `aided`, the default model says how few splits are possible, and when to stop.

    Unaided, a proof covers only the plans that the paper's model can express. Raises Refusal for a day that
    the model cannot plan, and Failure if it found no plan.
    """
    engine, timer = Engine(solver), Timer(seconds)
    building = timer.part(_SHARE_FOR_BUILDING)
    out_of_time = Failure(text("paper.out_of_time", seconds=float(seconds)))

    def keep_time() -> None:
        if building.expired():
            raise out_of_time

    layers = _layers(day, keep_time)
    fewest, default = 0, Verdict(False)
    if aided:
        fewest, default = _fewest_splits(day, seconds * _SHARE_FOR_THE_BOUND, solver)
    if not day.trains:
        return Solution((), Verdict(proven=True, solver="counting"))
    model = Model(day, layers, keep_time)
    search = Search(enough=fewest + 0.5 if aided else None, suits_highs=True, tuned=False)
    ending = engine.run(model.problem, timer.left(), search)
    if ending.complete and not ending.found:
        raise Refusal([error(text("paper.infeasible"))])
    replay = dispatched(day, model.plan() if ending.found else ())
    if replay.violations or replay.unmet_lots:
        if ending.timed_out:
            raise out_of_time
        raise Failure(engine.faults[0].text() if engine.faults else text("paper.no_answer"))
    faults = tuple(dict.fromkeys((*default.mishaps, *engine.faults)))
    if replay.splits <= fewest or (ending.complete and not aided):
        prover = (default.solver or engine.last) if replay.splits else "counting"
        return Solution(replay.plan, Verdict(proven=True, solver=prover, mishaps=faults))
    timed_out = ending.timed_out or default.timed_out
    return Solution(replay.plan, Verdict(False, False, timed_out, 2, fewest, mishaps=faults))


def _fewest_splits(day: Day, seconds: float, solver: SolverChoice) -> tuple[int, Verdict]:
    """A number of splits that every plan needs if it meets all demand, and the verdict behind it."""
    best = solve(day, seconds, finish=False, solver=solver)
    replay, verdict = check(day, best.plan), best.verdict
    if replay.unmet_lots and (verdict.proven or (verdict.open_level or 0) >= 2):
        raise Refusal([error(text("paper.infeasible"))])
    if verdict.proven:
        return replay.splits, verdict
    return (verdict.bound or 0) if verdict.open_level == 2 else 0, verdict


def _layers(day: Day, keep_time: Callable[[], None]) -> dict[str, Sequence[Gate]]:
    """The gates of each origin. Refuses a day that the model cannot state, or that memory cannot hold."""
    if problems := beyond_the_paper(day, lambda *_: NOWHERE):
        raise Refusal(problems)
    free = psutil.virtual_memory().available
    layers: dict[str, Sequence[Gate]] = {}
    combinations = 0
    for train in day.trains:
        found = []
        for gate in layers.get(train.origin) or gates(day, train.origin):
            found.append(gate)
            combinations += len(gate.ttm)
            if combinations * _BYTES_PER_COMBINATION > free:
                raise Refusal([error(text("paper.too_large", megabytes=free // 10**6))])
            keep_time()
        layers[train.origin] = found
        keep_time()
    _refuse_plain_shortfall(day, layers)
    return layers


def _refuse_plain_shortfall(day: Day, layers: dict[str, Sequence[Gate]]) -> None:
    """Equation (3) cannot hold for a mine that has no variables, or with fewer lots than it asks for."""
    served = {mine for found in layers.values() for gate in found for mine in gate.ttm}
    supply, demand = sum(train.lots for train in day.trains), sum(mine.demand for mine in day.mines)
    if supply < demand:
        raise Refusal([error(text("paper.too_few_lots", supply=supply, demand=demand))])
    if cut_off := tuple(mine.name for mine in day.mines if mine.demand and mine.name not in served):
        raise Refusal([error(text("paper.no_route", mines=cut_off))])
