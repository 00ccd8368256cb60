"""The model's variables and rows, and the way back from an answer to each train's decision."""

from collections import Counter
from typing import NamedTuple

import pulp

from xlplan.railway.day import Train
from xlplan.solving.budget import Budget
from xlplan.solving.choices import Choices, Decision, Departure
from xlplan.solving.destination import Visit
from xlplan.solving.integer_program import IntegerProgram, Sum, TooLarge, value_of
from xlplan.solving.model.patterns import Goal, Offer, Pattern, Patterns, Pool, Pools, patterns_of

_OFFERS_FOR_A_VARIABLE = 12
"""Working out so many offers takes as long, and as much memory, as one variable."""


class TrainClass(NamedTuple):
    """Trains that the model cannot tell apart. They share their variables."""

    trains: dict[int, Patterns]
    take: dict[Pattern, pulp.LpVariable]
    """How many of them take each pattern."""


class Delivery(NamedTuple):
    """How many parts of one pool reach one mine, on one day."""

    parts: pulp.LpVariable
    pool: Pool
    day: int
    offer: Offer


class Variables(IntegerProgram):
    """The integer program under construction."""

    def __init__(self, choices: Choices, splits: int, budget: Budget, *, timed: bool) -> None:
        """`splits` is the most that one train needs. `timed` adds what the finish needs."""
        self.choices, self.problem, self.timed = choices, choices.problem, timed
        # Handing the model to a solver takes as long again as building it, and cannot be cut short.
        super().__init__(budget.tuning.most_variables, budget.timer.part(1 / 3))
        self.deliveries: list[list[Delivery]] = [[] for _ in self.problem.mines]
        """By mine."""
        self.classes: list[TrainClass] = []
        self.send: dict[Pool, dict[Goal, pulp.LpVariable]] = {}
        """How many parts of each pool go to each mine, on each day."""
        self.join: dict[Pool, pulp.LpVariable] = {}
        """How many join its later pool."""
        self.expected: Counter[Pool] = Counter()
        """How many expected lots each pool has."""
        self.owed: Sum = []
        """The lots that a mine is owed at the end of one day, with its priority."""
        self.tomorrow: Sum = []
        """The same at the end of the look-ahead, with the expected lots."""
        self.leading: list[pulp.LpVariable] = []
        """The few counts that all but settle the objective, which a solver does well to fix first."""

        self.pools = Pools(self.problem, timed=timed)
        self._add_trains(splits)
        self._add_expected_lots()
        for pool in self.pools.linked():
            self._add_pool(pool)

    def leading_count(self, most: int | None) -> pulp.LpVariable:
        """A whole variable from 0 to `most`, which is added to `leading`."""
        self.leading.append(self.new(most))
        return self.leading[-1]

    def decisions(self) -> dict[int, Decision]:
        """Reads the answer. Which of a pool's parts goes where makes no difference to the model."""
        waiting: dict[Pool, list[tuple[int, Departure]]] = {pool: [] for pool in self.send}
        patterns: dict[int, Pattern] = {}
        for alike in self.classes:
            taken = (pattern for pattern, variable in alike.take.items() for _ in range(value_of(variable)))
            for (number, own), pattern in zip(alike.trains.items(), taken, strict=False):
                patterns[number] = pattern
                for pool, departure in zip(pattern.pools, own[pattern], strict=True):
                    waiting[pool].append((number, departure))
        sent: dict[int, list[Visit]] = {number: [] for number in patterns}
        for pool, parts in waiting.items():
            goals = [goal for goal, variable in self.send[pool].items() for _ in range(value_of(variable))]
            for (number, departure), (mine, day) in zip(parts, goals, strict=False):
                if visit := self.choices.visit(number, departure, mine, pool.lots, day):
                    sent[number].append(visit)
            if pool.later:
                waiting[pool.later] += parts[len(goals) :]
        decisions = {}
        for number, pattern in patterns.items():
            decisions[number], kept = self.choices.decision(number, sent[number]), self.choices.kept[number]
            if pattern.kept and kept and number not in self.problem.running:
                decisions[number] = Decision(tuple(sent[number]), kept.held)
        return decisions

    def _add_trains(self, splits: int) -> None:
        groups: dict[object, dict[int, Patterns]] = {}
        size = 0
        for number, train in self.problem.trains.items():
            if train is not self.problem.trains.get(number - 1):
                patterns = patterns_of(self.choices, self.pools, number, splits, timed=self.timed)
            running = number if number in self.problem.running else None
            kind = (train.send_to is not None, train.previous is not None, running, tuple(patterns))
            if kind not in groups:
                size += len(patterns)
            groups.setdefault(kind, {})[number] = patterns
            if max(size, self.pools.offers // _OFFERS_FOR_A_VARIABLE) > self._most or self._timer.expired():
                raise TooLarge
        for trains in groups.values():
            shared = next(iter(trains.values()))
            self.classes.append(TrainClass(trains, {pattern: self.new(len(trains)) for pattern in shared}))

    def _add_expected_lots(self) -> None:
        if self.problem.expected is not None:
            for (origin, ready), lots in Counter(self.problem.expected.lots).items():
                alone = self.choices.departure(Train("", origin, 1, ready), origin, ready)
                if pool := self.pools.of(alone, 1, expected=True):
                    self.expected[pool] += lots

    def _add_pool(self, pool: Pool) -> None:
        """Expected lots need not be whole here: once the real parts are, they only have to be matched."""
        self.send[pool] = {}
        for (mine, day), offer in pool.own_offers().items():
            parts = self.new(self.problem.mines[mine].demand // pool.lots, whole=not pool.expected)
            self.send[pool][mine, day] = parts
            self.deliveries[mine].append(Delivery(parts, pool, day, offer))
        if pool.later:
            self.join[pool] = self.new(None, whole=False)
