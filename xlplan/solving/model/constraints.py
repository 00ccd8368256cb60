"""The rules of a valid plan, a function for each.

Those that concern one part or one train alone need none: a part that would be late, too long, avoided or
against a pin has no variable, nor has a pattern with more parts than locomotives.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from xlplan.solving.destination import Destination, Target, turns_left
from xlplan.solving.integer_program import Sum
from xlplan.solving.model.variables import Delivery, Variables

_ROUNDINGS = ((1, 2), (1, 3), (2, 3), (1, 4), (3, 4))


def add_rules(model: Variables) -> None:
    """Adds every row to a model whose variables are made."""
    _one_pattern_for_each_train(model)
    _every_part_is_sent(model)
    _limits_on_splits(model)
    for mine, deliveries in zip(model.problem.mines, model.deliveries, strict=True):
        _demand(model, mine, deliveries)
        if mine.queues and deliveries:
            left_waiting = _queue(model, mine, deliveries, mine.final.turns, mine.demand + mine.booked_lots)
            model.at_most(left_waiting, 0)
        if mine.by_days:
            for target in mine.targets:
                _owed(model, mine, [each for each in deliveries if not each.pool.expected], target)


def _one_pattern_for_each_train(model: Variables) -> None:
    for alike in model.classes:
        model.at_most(((taken, 1) for taken in alike.take.values()), len(alike.trains))


def _every_part_is_sent(model: Variables) -> None:
    """What enters a pool leaves it, for a mine or for the later pool. Only expected lots may stay."""
    leaving = {pool: [(sent, 1) for sent in sends.values()] for pool, sends in model.send.items()}
    for alike in model.classes:
        for pattern, taken in alike.take.items():
            for pool in pattern.pools:
                leaving[pool].append((taken, -1))
    for pool, joining in model.join.items():
        leaving[pool].append((joining, 1))
        leaving[pool.later or pool].append((joining, -1))
    for pool, terms in leaving.items():
        if pool.expected:
            model.at_most(terms, model.expected[pool])
        else:
            model.exactly(terms, 0)


def _limits_on_splits(model: Variables) -> None:
    patterns = [pair for alike in model.classes for pair in alike.take.items()]
    if splits := [(taken, pattern.splits) for pattern, taken in patterns if pattern.splits]:
        model.exactly((*splits, (model.leading_count(model.problem.splits_left), -1)), 0)
    stopping = defaultdict(list)
    for pattern, taken in patterns:
        for yard in pattern.limited_yards:
            stopping[yard].append((taken, 1))
    for yard, trains in stopping.items():
        model.at_most(trains, model.problem.trains_left[yard])


def _demand(model: Variables, mine: Destination, deliveries: Sequence[Delivery]) -> None:
    """A mine gets no more than it asks for in all, nor before each day opens.

    Counting its parts by their day and their length gives the search something worth branching on.
    """
    kinds, expected = defaultdict(list), []
    for delivery in deliveries:
        if delivery.pool.expected:
            expected.append((delivery.parts, 1))
        else:
            kinds[delivery.day, delivery.pool.lots].append((delivery.parts, 1))
    counts = {kind: model.leading_count(mine.demand // kind[1]) for kind in kinds}
    for kind, counted in counts.items():
        model.exactly((*kinds[kind], (counted, -1)), 0)
    for number, (moment, most) in enumerate(mine.early):
        if any(day == number for day, _ in counts):
            parts = [(counted, lots) for (day, lots), counted in counts.items() if day <= number]
            most -= sum(visit.lots for visit in mine.booked if visit.arrive < moment)
            model.at_most(parts, most)
            _parts_come_whole(model, parts, most)
    parts = [(counted, lots) for (_, lots), counted in counts.items()]
    short = model.leading_count(mine.demand)
    model.exactly((*parts, *expected, (short, 1)), mine.demand)
    most = mine.demand
    if mine.queues and deliveries:
        most = min(most, turns_left(mine.final.turns, min(each.offer.arrive for each in deliveries)))
    _parts_come_whole(model, parts, most)
    if not mine.by_days:
        model.owed.append((short, mine.priority))
    if model.problem.expected is not None:
        model.tomorrow.append((short, mine.priority))


def _parts_come_whole(model: Variables, parts: Sum, most: int) -> None:
    """Implied by the demand, but not for fractions of parts: a demand of 5 has room for only 2 pairs."""
    for times, over in _ROUNDINGS:
        if most * times % over:
            model.at_most(((counted, lots * times // over) for counted, lots in parts), most * times // over)


def _owed(model: Variables, mine: Destination, deliveries: Sequence[Delivery], target: Target) -> None:
    """A mine is owed what a day asks for, less the lots that find a turn before its end."""
    if target.lots <= 0:
        return
    owed = model.leading_count(target.lots)
    model.owed.append((owed, mine.priority))
    enough = min(target.lots, mine.demand + mine.booked_lots)

    def with_a_turn(arrive: int, lots: int) -> int:
        left = turns_left(target.turns, arrive)
        return lots if mine.queues and left >= enough else min(lots, left)

    terms = [(each.parts, -with_a_turn(each.offer.arrive, each.pool.lots)) for each in deliveries]
    if mine.queues:
        terms += _queue(model, mine, deliveries, target.turns, enough)
    booked = sum(with_a_turn(visit.arrive, visit.lots) for visit in mine.booked)
    model.at_most((*terms, (owed, -1)), booked - target.lots)


def _queue(
    model: Variables, mine: Destination, deliveries: Sequence[Delivery], turns: Sequence[int], enough: int
) -> Sum:
    """Each turn loads one lot and passes the rest on. Returns the lots that the last turn leaves waiting.

    Turns are numbered backward from 1. A part's lots become ready one turn after another, and one that has
    `enough` turns left is in nobody's way.
    """
    ready = defaultdict(list)
    booked: Counter[int] = Counter()
    for delivery in deliveries:
        if (left := turns_left(turns, delivery.offer.arrive)) < enough:
            for lot in range(delivery.pool.lots):
                ready[left - lot].append((delivery.parts, 1))
    for visit in mine.booked:
        if (left := turns_left(turns, visit.arrive)) < enough:
            booked.update(range(left, left - visit.lots, -1))
    # The turns up to the next at which chosen lots become ready share one variable and one row.
    passed_on: Sum = []
    turn = max((0, *ready, *booked))
    while turn > 0:
        coming, least, change = ready.get(turn, []), 0, booked[turn] - 1
        while turn > 1 and turn - 1 not in ready:
            turn -= 1
            least, change = max(0, least + booked[turn] - 1), change + booked[turn] - 1
        waiting = model.new(None, whole=False)
        waiting.lowBound = least
        model.at_most((*passed_on, *coming, (waiting, -1)), -change)
        passed_on = [(waiting, 1)]
        turn -= 1
    return passed_on
