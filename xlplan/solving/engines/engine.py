"""What is asked of a solver and what it answers, which one runs a model, and what happens if it fails.

PuLP and the solvers are imported on the first run, since counting proves many days without them.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from xlplan.solving.solution import SolverChoice, SolverFault, SolverName

if TYPE_CHECKING:
    import pulp

NEAR = 0.004
"""How close to its bound, as a share of the objective, a `near` search must come."""
_NODES_FOR_CBC = 8
"""CBC ends most models of a day within these, before HiGHS would have started. HiGHS ends the rest sooner."""
SMALL = 2000
"""With more variables, CBC's first node alone is slow, and HiGHS gains by relaxing the model first."""


@dataclass(frozen=True)
class Search:
    """How hard to search. No field looks at the clock, so the same search gives the same answer."""

    effort: Literal["brief", "near", "flow", "full"] = "full"
    """`brief` is a small, fixed amount of work. `near` is a larger one, which also ends once its answer is
    within `NEAR` of the best. `flow` is as large, and exact, for a model that presolve cannot shrink.
    `full` goes on until it has a proof."""
    cutoff: float | None = None
    """Only answers with a smaller objective are wanted. Set it between two possible values."""
    enough: float | None = None
    """The caller knows that an answer below this is the best. HiGHS stops at the first one; CBC goes on."""
    in_hand: float | None = None
    """The objective of a plan that the model admits. A solver that rules it out has failed."""
    leading: Sequence["pulp.LpVariable"] = ()
    """The few whole variables that all but settle the objective, such as counts. They change no optimum, but
    HiGHS starts with only these whole, which is much quicker on a large model."""
    suits_highs: bool = False
    """Under `auto`, HiGHS goes first, and CBC runs only if HiGHS cannot."""
    tuned: bool = True
    """False leaves the solver's own defaults, for any model but the default one."""


@dataclass(frozen=True)
class Ending:
    """How a run ended. Objectives leave out their constant term."""

    found: bool = False
    """The problem's variables hold an answer. Only a checker can tell that it is a valid one."""
    complete: bool = False
    """The search came to its end: the answer is the best (or `near` it), or there is none."""
    timed_out: bool = False
    bound: float | None = None
    """No answer has a smaller objective. After a complete `near` search it is only the answer's objective."""


class SolverError(Exception):
    """A solver could not run, or crashed."""

    def __init__(self, fault: SolverFault) -> None:
        self.fault = fault
        super().__init__(fault.text().say("en"))


FULL = Search()


class Engine:
    """Runs the models of one solve, and remembers what went wrong on the way."""

    def __init__(self, choice: SolverChoice = "auto") -> None:
        self.choice = choice
        self.last: SolverName | None = None
        """The solver whose ending `run` returned last."""
        self.faults: tuple[SolverFault, ...] = ()
        """Each of them once, in the order in which they happened."""

    def run(self, problem: "pulp.LpProblem", seconds: float, search: Search = FULL) -> Ending:
        """Minimises, and is back within `seconds`. A solver that fails is noted, and proves nothing.

        Under `auto`, HiGHS takes over a `full` search that CBC does not end within a fixed amount of work,
        and either solver stands in for the other.
        """
        stop = time.monotonic() + seconds
        if self.choice != "auto":
            return self._try(self.choice, problem, stop, search) or Ending()
        if search.suits_highs or len(problem.variables()) >= SMALL:
            ending = self._try("highs", problem, stop, search)
            return ending or self._try("cbc", problem, stop, search) or Ending()
        nodes = _NODES_FOR_CBC if search.effort == "full" and not self._lacks("highs") else None
        first = self._try("cbc", problem, stop, search, nodes)
        if first is None:
            return self._try("highs", problem, stop, search) or Ending()
        if nodes is None or first.complete or first.timed_out:
            return first
        return self._take_over(first, problem, stop, search)

    def _take_over(self, first: Ending, problem: "pulp.LpProblem", stop: float, search: Search) -> Ending:
        """Has HiGHS search. CBC's answer stays unless a better one is found."""
        answer = [(variable, variable.varValue) for variable in problem.variables() if first.found]
        reached = _objective(problem) if first.found else math.inf
        second = self._try("highs", problem, stop, search)
        second = second or self._try("cbc", problem, stop, search) or Ending()
        if first.found and not (second.found and _objective(problem) <= reached + 0.001):
            for variable, value in answer:
                variable.varValue = value
            # A solver that has overlooked this answer is not believed.
            second = Ending(found=True, timed_out=second.timed_out)
        if second.complete:
            return second
        bounds = [bound for bound in (first.bound, second.bound) if bound is not None]
        return replace(second, bound=max(bounds, default=None))

    def _lacks(self, solver: SolverName) -> bool:
        """A crash may be one model's doing. Any other fault would only happen again."""
        return any(fault.solver == solver and fault.kind != "crashed" for fault in self.faults)

    def _try(
        self,
        solver: SolverName,
        problem: "pulp.LpProblem",
        stop: float,
        search: Search,
        nodes: int | None = None,
    ) -> Ending | None:
        """None if the solver fails."""
        from xlplan.solving.engines import cbc, highs

        if self._lacks(solver):
            return None
        if (seconds := stop - time.monotonic()) <= 0:
            return Ending(timed_out=True)
        try:
            if solver == "cbc":
                ending = cbc.run(problem, seconds, search, nodes)
            else:
                ending = highs.run(problem, seconds, search)
        except SolverError as error:
            self.faults = tuple(dict.fromkeys((*self.faults, error.fault)))
            return None
        self.last = solver
        if search.cutoff is not None and ending.bound is not None:
            return replace(ending, bound=min(ending.bound, search.cutoff))
        return ending


def own_limit(stop: float) -> float:
    """The seconds to give a solver that will be killed at `stop`. It looks at its clock only now and then."""
    return 0.9 * min(max(stop - time.monotonic(), 0.0), 1e6)


def _objective(problem: "pulp.LpProblem") -> float:
    return float(sum(cost * (each.varValue or 0) for each, cost in (problem.objective or {}).items()))
