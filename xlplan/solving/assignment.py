"""Chooses each train's parts and mines as if trains met only at the loaders, and bounds the best choice.

The local search goes first where it is quick to reach the bound, and the integer program proves the rest.
A long programme is planned a day at a time.
"""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xlplan.railway.clock import DAY
from xlplan.railway.replay import Level, Score
from xlplan.solving.annealing import filled, finished_earlier, lowered
from xlplan.solving.budget import Budget
from xlplan.solving.choices import Choices
from xlplan.solving.draft import Draft
from xlplan.solving.incumbent import Incumbent
from xlplan.solving.remaining import RemainingProblem

if TYPE_CHECKING:
    from xlplan.solving.model.optimise import Model


def first_plan(starts: Sequence[Draft], budget: Budget) -> Incumbent:
    """The best of these drafts, once its held trains are sent where they can be."""
    incumbent = Incumbent(starts[0])
    for start in starts:
        if incumbent.open_level(Level.HELD_LOTS) is not None:
            incumbent.offer(filled(start, budget))
    return incumbent


def lower_levels(incumbent: Incumbent, budget: Budget) -> None:
    """Works on levels 0 to 3 until they are proven, or the budget is used up."""
    problem = incumbent.best.problem
    if len(problem.trains) > budget.tuning.few_trains and problem.day.horizon_days > _first_day(problem) + 1:
        _search_day_by_day(incumbent, budget.for_part(0.9))
    else:
        _search_at_once(incumbent, budget.for_part(0.8))
    # Where the integer program could not settle level 1, splits are made by rule of thumb.
    while incumbent.open_level(Level.UNMET_WEIGHT) is not None and not budget.timer.expired():
        before = incumbent.score.unmet_weight
        if not (problem.by_days or budget.tuning.brief):
            _anneal(incumbent, budget.for_part(0.5))
        incumbent.offer(filled(incumbent.best, budget, split=True))
        if incumbent.score.unmet_weight == before:
            break


def lower_finish(incumbent: Incumbent, budget: Budget) -> bool:
    """Works on level 4. True if no plan that is as good at the levels before can finish earlier."""
    problem, tuning = incumbent.best.problem, budget.tuning
    if problem.by_days:
        if incumbent.score.held_lots > incumbent.counted.held_lots:
            _send_held_lots(incumbent, budget)
    elif not any(decision.sent for decision in incumbent.best.decisions.values()):
        return True
    else:
        small = len(problem.trains) <= tuning.trains_for_exact_finish
        if small or not problem.queues:
            near = _model(incumbent, budget.for_part(0.7)).minimise_finish(exact=small and not problem.queues)
            if near and not problem.queues:
                return small
    incumbent.offer(finished_earlier(incumbent.best, budget))
    return False


def _model(incumbent: Incumbent, budget: Budget) -> "Model":
    """It is imported only now, since PuLP is slow to load."""
    from xlplan.solving.model.optimise import Model

    return Model(incumbent, budget)


def _search_at_once(incumbent: Incumbent, budget: Budget) -> None:
    problem = incumbent.best.problem
    if problem.by_days:
        _anneal(incumbent, budget)
    if (level := incumbent.open_level()) is not None:
        budget.tell(level.number)
        _model(incumbent, budget).prove()


def _anneal(incumbent: Incumbent, budget: Budget) -> None:
    """Anneals each open level in turn, as long as that closes it. It makes no splits, and saves none."""
    for level in (Level.UNMET_WEIGHT, Level.TOMORROW, Level.CHANGED):
        if incumbent.open_level(level) not in (None, Level.SPLITS):
            incumbent.offer(lowered(incumbent.best, level, incumbent.bound[level], budget))
            if incumbent.open_level(level) is not None:
                return


def _send_held_lots(incumbent: Incumbent, budget: Budget) -> None:
    """Anneals, and then has the integer program plan the held trains again, with the last day's."""
    incumbent.offer(lowered(incumbent.best, Level.HELD_LOTS, incumbent.counted.held_lots, budget))
    best, problem = incumbent.best, incumbent.best.problem
    if incumbent.open_level(Level.HELD_LOTS) is not Level.HELD_LOTS:
        return
    since = problem.day.horizon - 3 * DAY // 2
    free = [n for n, train in problem.trains.items() if train.start >= since or best.decisions[n].held]
    if len(problem.trains) <= budget.tuning.few_trains:
        _model(incumbent, budget).prove(Level.HELD_LOTS)
    elif len(free) <= budget.tuning.trains_for_held_lots:
        window = Incumbent(best.window(free, problem.day.horizon_days, budget))
        window.know(Score(*window.score[: Level.HELD_LOTS]), None)  # The whole has no better.
        _model(window, budget.briefly()).prove(Level.HELD_LOTS)
        incumbent.offer(Draft(best.choices, best.decisions | window.best.decisions))


def _first_day(problem: RemainingProblem) -> int:
    return min((train.start for train in problem.trains.values()), default=0) // DAY


def _search_day_by_day(incumbent: Incumbent, budget: Budget) -> None:
    """Plans each day, bounds each day, and plans the costly ones again. Only then is the whole tried."""
    if incumbent.open_level() is not None:
        incumbent.offer(_day_after_day(incumbent.best, budget.for_part(0.5)))
    least = {}
    if incumbent.open_level() is not None:
        least = _bound_each_day(incumbent, budget.for_part(0.4))
    trains, tuning = len(incumbent.best.decisions), budget.tuning
    _mend(incumbent, 1, least, budget.for_part(0.6))
    if tuning.brief:
        return
    if trains > tuning.trains_for_wider_windows:
        for days in (2, 3):
            _mend(incumbent, days, least, budget.for_part(0.6))
    if trains <= tuning.trains_for_a_whole_proof:
        _model(incumbent, budget).prove()


def _day_after_day(start: Draft, budget: Budget) -> Draft:
    """Plans one day and its look-ahead, keeps the trains that this day needs, and moves on to the next."""
    problem, last = start.problem, start.problem.day.horizon_days
    planned, fixed = dict(start.decisions), Draft(start.choices, {})
    done: set[int] = set()
    for days in range(_first_day(problem) + 1, last + 1):
        ready = (n for n, train in problem.trains.items() if days == last or train.start < days * DAY)
        free = [number for number in ready if number not in done]
        if budget.timer.expired():
            break
        window = fixed.window(free, days, budget)
        share = budget.for_part(min(1, 3 / (last - days + 1)))
        incumbent = first_plan([Draft(window.choices, planned)], share)
        _search_at_once(incumbent, share.briefly())
        best = incumbent.best
        planned |= best.decisions
        for number in sorted(free, key=lambda number: -problem.trains[number].start):
            without = {number: best.choices.decision(number, ())}
            queues = best.queues_after(without) or {}
            if any(queue.owed > best.queues[mine].owed for mine, queue in queues.items()):
                fixed.take({number: planned[number]})
                done.add(number)
            else:
                best.make(without, queues)
    return filled(Draft(start.choices, {n: planned[n] for n in (*done, *planned)}), budget)


def _bound_each_day(incumbent: Incumbent, budget: Budget) -> dict[int, Score]:
    """Finds the least cost of each day that has one in the best plan. Their sum is a bound for the whole."""
    best, problem = incumbent.best, incumbent.best.problem
    standing = (number for number, train in problem.trains.items() if train.origin in problem.day.mine)
    if any(number in problem.running or best.choices.stops(number) for number in standing):
        return {}  # A lone lot that stands at its mine cannot wait, though the part that it stands for could.
    least, prover, days = {}, None, _costs_by_day(best)
    for done, day in enumerate(days):
        if budget.timer.expired():
            break
        own = budget.for_part(min(1, 2 / (len(days) - done))).briefly()
        easier = Incumbent(Draft(Choices(problem.one_day(day), own)))
        _model(easier, own).prove(Level.SPLITS)
        least[day] = Score(*easier.bound[: Level.CHANGED])
        if easier.prover != "counting":
            prover = easier.prover
    total = Score(*map(sum, zip(Score(splits=problem.base.splits), *least.values(), strict=True)))
    incumbent.know(total._replace(pins_held=incumbent.bound.pins_held), prover)
    return least


def _mend(incumbent: Incumbent, days: int, least: dict[int, Score], budget: Budget) -> None:
    """Plans the trains of so many days again, up to each day that costs more than its `least`."""

    def costly_days() -> list[int]:
        return [day for day, cost in _costs_by_day(incumbent.best).items() if cost > least.get(day, Score())]

    problem, costly = incumbent.best.problem, costly_days()
    for done, day in enumerate(costly):
        if incumbent.open_level() is None or budget.timer.expired():
            return
        if day + 1 >= days and day in costly_days():  # An earlier day's window would be no wider than before.
            best, since, until = incumbent.best, (day + 0.5 - days) * DAY, (day + 1.3) * DAY
            free = [number for number, train in problem.trains.items() if since <= train.start < until]
            window = Incumbent(best.window(free, problem.day.horizon_days, budget))
            _model(window, budget.for_part(min(1, 2 / (len(costly) - done))).briefly()).prove()
            incumbent.offer(Draft(best.choices, best.decisions | window.best.decisions))


def _costs_by_day(draft: Draft) -> dict[int, Score]:
    """What each day adds to levels 1 and 2, if anything, in order. Days count from 0.

    A split counts on the day on which its train starts, and Short tomorrow on the last day.
    """
    problem, owed, splits = draft.problem, Counter[int](), Counter[int]()
    for mine, queue in zip(problem.mines, draft.queues, strict=True):
        owed.update({day: mine.priority * lots for day, lots in enumerate(mine.owed_each_day(queue.visits))})
    for number, decision in draft.decisions.items():
        splits[problem.trains[number].start // DAY] += decision.splits
    costs = [Score(unmet_weight=owed[day], splits=splits[day]) for day in range(problem.day.horizon_days)]
    costs[-1] = costs[-1]._replace(tomorrow_weight=draft.score().tomorrow_weight)
    return {day: cost for day, cost in enumerate(costs) if any(cost)}
