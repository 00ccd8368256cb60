"""The best draft so far, and how much of it is proven."""

from collections.abc import Sequence

from xlplan.railway.replay import Level, Score
from xlplan.solving.choices import Choices
from xlplan.solving.destination import Destination, Target, turns_left
from xlplan.solving.draft import Draft
from xlplan.solving.solution import Prover


def first_open(score: Score, bound: Score, up_to: Level = Level.CHANGED) -> Level | None:
    """The first level at which a score is above a bound. None if it is proven, up to the given level."""
    return next((level for level in Level if level <= up_to and score[level] > bound[level]), None)


class Incumbent:
    """The best draft of one problem, with the bound that counting and search have found."""

    def __init__(self, first: Draft) -> None:
        self.best = first
        self.score = first.score()
        self.counted = _least_score(first.choices)
        """For each level by itself, a figure that no plan is below."""
        self.bound = self.counted
        """No plan has a lower score."""
        self.prover: Prover = "counting"
        """What gave the bound."""

    def offer(self, draft: Draft) -> None:
        """Takes a draft as the best if it is better."""
        score = draft.score()
        if score < self.score:
            self.best, self.score = draft, score

    def know(self, bound: Score, by: Prover | None) -> None:
        """Search has shown that no plan has a lower score than this."""
        if (level := first_open(self.counted, bound, Level.HELD_LOTS)) is not None:
            bound = Score(*bound[:level], *self.counted[level:])
        if bound[: Level.HELD_LOTS] > self.bound[: Level.HELD_LOTS]:
            self.prover = by or self.prover
        self.bound = max(self.bound, bound)

    def open_level(self, up_to: Level = Level.CHANGED) -> Level | None:
        """The first level at which the best plan is not proven."""
        return first_open(self.score, self.bound, up_to)


def _least_score(choices: Choices) -> Score:
    """Counting: for each level, what no plan can beat even if each lot travels alone."""
    problem = choices.problem
    if not choices.has_every_train:
        return problem.base
    # No part of a train arrives sooner than the whole train could.
    arrivals: list[list[tuple[int, int, int]]] = [[] for _ in problem.mines]
    pins = changed = free_lots = 0
    for number, train in problem.trains.items():
        whole = choices.whole[number]
        pins += train.send_to is not None and max(whole.longest, default=0) < train.lots
        changed += train.previous is not None and choices.kept[number] is None
        if number not in problem.running:
            free_lots += train.lots
        for index, lots in enumerate(whole.longest):
            if lots:
                arrivals[index].append((whole.moment + whole.minutes[index], train.lots, number))

    days = zip(*(mine.targets for mine in problem.mines), strict=True)
    owed = sum(_least_short(problem.mines, targets, arrivals) for targets in days)
    tomorrow = 0
    if problem.expected is not None:
        for mine, its in zip(problem.mines, arrivals, strict=True):
            its += [(arrive, 1, ~lot) for lot, arrive in problem.expected.arrivals(mine.name)]
        tomorrow = _least_short(problem.mines, [mine.final for mine in problem.mines], arrivals)
    counted = sum(running.lots.start for running in problem.running.values())
    held = max(0, free_lots + counted - sum(mine.demand for mine in problem.mines)) * problem.day.look_ahead
    return Score(*map(sum, zip(problem.base, Score(pins, owed, tomorrow, 0, changed, held), strict=True)))


def _least_short(
    mines: Sequence[Destination],
    targets: Sequence[Target],
    arrivals: Sequence[Sequence[tuple[int, int, int]]],
) -> int:
    """The lots short of these targets, times Priority. An arrival is (minute, lots, their train)."""
    short = 0
    supply: dict[int, int] = {}
    gains = []
    for mine, target, its in zip(mines, targets, arrivals, strict=True):
        booked = [(visit.arrive, visit.lots) for visit in mine.booked]
        loaded = _most_loaded(mine, target, booked)
        if target.lots > loaded:
            short += mine.priority * (target.lots - loaded)
            in_time = [each for each in its if target.turns and each[0] <= target.turns[-1]]
            supply.update((owner, lots) for _, lots, owner in in_time)
            most = _most_loaded(mine, target, booked + [each[:2] for each in in_time])
            gains.append((mine.priority, min(target.lots, most) - loaded))
    left = sum(supply.values())
    for priority, lots in sorted(gains, reverse=True):
        short -= priority * min(left, lots)
        left -= min(left, lots)
    return short


def _most_loaded(mine: Destination, target: Target, arrivals: Sequence[tuple[int, int]]) -> int:
    if not mine.queues:
        return sum(lots for _, lots in arrivals)
    loaded = 0
    for arrive, lots in sorted(arrivals, reverse=True):
        loaded = min(loaded + lots, turns_left(target.turns, arrive))
    return loaded
