"""A day as it was worked, beside its first plan, and the times that its reports measure."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import sqrt
from statistics import fmean, quantiles, stdev
from typing import NamedTuple

from xlplan.railway.clock import DAY
from xlplan.railway.cycle import mean_cycle
from xlplan.railway.day import Day, Event
from xlplan.railway.journeys import Itinerary, Task
from xlplan.railway.plan import grouped
from xlplan.railway.replay import Replay

FEWEST_REPORTS = 5
LEAST_ERROR = 0.1
"""The share of a typed time by which the reports must differ from it."""


class Figure(NamedTuple):
    """Some minutes that a planner types."""

    kind: str
    """One of run, split, load, unload and delay."""
    of: str
    """The place, or the link as `A > B`. Empty for the usual delay."""


class Measure(NamedTuple):
    """What one report makes of a figure."""

    figure: Figure
    typed: int
    minutes: float


class MineLots(NamedTuple):
    """One mine's lots on one day."""

    programme: int
    planned: int
    loaded: int
    owed_again: int
    """Those that the day before took for loaded, and that a report has moved into this one."""


@dataclass(frozen=True)
class Worked:
    """What a day's first plan intended, and what its last plan and the reports say was done."""

    mines: Mapping[str, MineLots]
    splits_planned: int
    splits_made: int
    replans: int
    cycle_hours: float | None
    measures: tuple[Measure, ...]


class Learned(NamedTuple):
    """A figure that the reports show to be off."""

    figure: Figure
    typed: int
    median: float
    spread: tuple[float, float]
    """Half of the reports lie between these."""
    mean: float
    reports: int


def worked(first: Replay, last: Replay, now: int, replans: int, carried: Day | None) -> Worked:
    """Sums up the first day of a plan, and any more that were over by `now`.

    `carried` has yesterday's trains, whose reports so far have been measured on that day.
    """
    day = last.day
    days = max(1, min(now // DAY, day.horizon_days))
    end = days * DAY if day.programme_days else day.horizon
    planned, loaded = _lots_loaded(first, end), _lots_loaded(last, end)
    mines = {}
    for name, mine in day.mine.items():
        programme = sum((mine.demand, *mine.later_days)[:days])
        mines[name] = MineLots(programme, planned[name], loaded[name], mine.owed_again)
    intended, made = (sum(stop.splits for stop in each.stops if stop.start < end) for each in (first, last))
    known = {(measure.figure, task.end) for task, measure in _work_measured(carried)} if carried else set()
    measures = [measure for task, measure in _work_measured(day) if (measure.figure, task.end) not in known]
    cycle = mean_cycle(last)
    hours = round(sum(cycle) / 60, 1) if cycle else None
    return Worked(mines, intended, made, replans, hours, (*measures, *_delays(first, day)))


def learned(days: Iterable[Worked]) -> list[Learned]:
    """The figures that are off, judged by the days on which they were typed as on the last."""
    measures = grouped((measure for day in days for measure in day.measures), lambda measure: measure.figure)
    found = []
    for figure, own in sorted(measures.items()):
        typed = own[-1].typed
        minutes = [measure.minutes for measure in own if measure.typed == typed]
        if len(minutes) < FEWEST_REPORTS:
            continue
        low, median, high = (round(each, 1) for each in quantiles(minutes, method="inclusive"))
        error, chance = abs(median - typed), 0.0
        if figure.kind == "delay":  # It is a mean, of delays so varied that it may be off by chance.
            error, chance = abs(fmean(minutes) - typed), 2 * stdev(minutes) / sqrt(len(minutes))
        if error > chance and round(error - LEAST_ERROR * typed, 6) >= 0:
            found.append(Learned(figure, typed, median, (low, high), round(fmean(minutes), 1), len(minutes)))
    return found


def _lots_loaded(replay: Replay, end: int) -> Counter[str | None]:
    lots: Counter[str | None] = Counter()
    for part in replay.plan:
        today = (slot for slot in part.slots if slot.end > 0 or not replay.day.train[part.train].carried)
        lots[part.mine] += sum(slot.end <= end for slot in today)
    return lots


def _work_measured(day: Day) -> Iterator[tuple[Task, Measure]]:
    """Each run, split, loading and unloading whose start and end follow from reports, and that was open."""
    journeys = [journey for train in day.trains for journey in Itinerary(train.past).journeys]
    steps = {task: (before, each) for each in journeys for before, task in pairwise(each.tasks)}
    reported = [task for task in steps if task.end_reported]
    freed = {(task.kind, task.place, end) for task in reported for _, end in task.slots or [task.assumed]}
    for task in reported:
        before, journey = steps[task]
        if task.kind == "run":
            start_known, of = Event.LEFT in task.reported, f"{task.place} > {task.toward}"
        else:
            its_turn = task.start == before.end or (task.kind, task.place, task.start) in freed
            start_known, of = before.end_reported and its_turn and not journey.empty, task.place
        closed = [*day.closed(task.place, task.toward), *day.out(of)]
        if start_known and not any(starts < task.end and task.start < ends for starts, ends, *_ in closed):
            minutes = fmean(end - start for start, end in task.slots or [task.assumed])
            yield task, Measure(Figure(task.kind, of), task.typed(day)[0], minutes)


def _delays(first: Replay, day: Day) -> Iterator[Measure]:
    """How late each train was at its origin or, if no plan held it there, in leaving."""
    if day.usual_delay is None:
        return
    for train in day.trains:
        if not train.committed or train.carried:
            continue
        was = first.day.train.get(train.name, train)
        ready, then, *_ = Itinerary(train.past).journeys[0].tasks
        planned = first.parts_of.get(train.name, ())
        at_once = any(span.kind == "run" for part in planned for span in part.spans[:1])
        if ready.reported:
            yield Measure(Figure("delay", ""), day.usual_delay, max(0, ready.end - was.ready))
        elif Event.LEFT in then.reported and at_once and train.not_before <= was.ready:
            yield Measure(Figure("delay", ""), day.usual_delay, max(0, then.start - was.ready))
