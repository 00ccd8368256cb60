"""What the assignment's program and the flow model share: variables, rows, and a limit on their number."""

from collections.abc import Iterable
from itertools import count
from typing import TypeAlias

import pulp

from xlplan.solving.budget import Budget, Timer
from xlplan.solving.engines.engine import Ending, Search

Terms: TypeAlias = Iterable[tuple[pulp.LpVariable, int]]
"""A sum: each variable with its factor. A variable may come more than once."""
Sum: TypeAlias = list[tuple[pulp.LpVariable, int]]


class TooLarge(Exception):
    """The program would not fit in the time or in memory."""


class IntegerProgram:
    """A program under construction. It raises TooLarge past `most` variables, or once `timer` expires."""

    def __init__(self, most: int, timer: Timer) -> None:
        self.program = pulp.LpProblem("plan")
        self._most, self._timer, self._numbers = most, timer, count()

    def new(self, most: int | None = None, *, whole: bool = True) -> pulp.LpVariable:
        """A variable from 0 to `most`."""
        number = next(self._numbers)
        if number > self._most or (number % 200 == 0 and self._timer.expired()):
            raise TooLarge
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.program.add_variable(f"v{number:06}", 0, most, kind)

    def at_most(self, terms: Terms, limit: int) -> None:
        """Adds a row."""
        self._add_row(terms, pulp.LpConstraintLE, limit)

    def at_least(self, terms: Terms, limit: int) -> None:
        """Adds a row."""
        self._add_row(terms, pulp.LpConstraintGE, limit)

    def exactly(self, terms: Terms, amount: int) -> None:
        """Adds a row."""
        self._add_row(terms, pulp.LpConstraintEQ, amount)

    def minimise(self, terms: Terms, search: Search, budget: Budget) -> Ending:
        """Has a solver lower this sum, within the time that is left."""
        self.program.setObjective(_total(terms))
        ending = budget.engine.run(self.program, budget.timer.left(), search)
        if ending.timed_out:
            budget.timer.cut_short()
        return ending

    def _add_row(self, terms: Terms, sense: int, amount: int) -> None:
        if expression := _total(terms):
            self.program.addConstraint(pulp.LpConstraint(expression, sense, rhs=amount))


def value_of(variable: pulp.LpVariable) -> int:
    """A whole variable's value in the last answer."""
    value: float = variable.varValue or 0
    return round(value)


def _total(terms: Terms) -> pulp.LpAffineExpression:
    """A sum, built without PuLP's slow operators."""
    factors: dict[pulp.LpVariable, int] = {}
    for variable, factor in terms:
        if factor:
            factors[variable] = factors.get(variable, 0) + factor
    return pulp.LpAffineExpression(factors)
