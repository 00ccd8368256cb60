"""A train's timetable as tasks whose times and ways can be revised. Parts that are coupled share theirs.

A report fixes the start or the end of one task. The times that were assumed before and after it give way.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from xlplan.railway.closures import Closed, first_fit
from xlplan.railway.day import Day, Event, Position, Progress
from xlplan.railway.plan import Part, Slot, Span, Wait, WayBack

Kind = Literal["ready", "run", "split", "load", "unload", "leave"]
_ENDED_BY = {"ready": Event.ARRIVED, "split": Event.SPLIT, "load": Event.LOADED, "unload": Event.UNLOADED}


@dataclass(eq=False)
class Task:
    """One thing that a part does. Its first is "ready", and its last is "leave" if it has no way back."""

    kind: Kind
    place: str
    start: int
    end: int
    toward: str | None = None
    waits: tuple[Span, ...] = ()
    """Those that were planned before it."""
    slots: tuple[Slot, ...] = ()
    """Of each lot that it loads or unloads."""
    reported: set[Event] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.assumed = Slot(self.start, self.end)
        self.minutes = self.end - self.start
        self.waited = bool(self.waits)

    @property
    def ends_at(self) -> str:
        """The place where it leaves the part."""
        return self.toward or self.place

    @property
    def events(self) -> dict[Event, str]:
        """What can be reported of it, in order, each with its place. Only "left" is about its start."""
        if self.kind == "leave":
            return {Event.LEFT: self.place}
        if self.kind == "run":
            return {Event.LEFT: self.place, Event.ARRIVED: self.ends_at}
        return {_ENDED_BY[self.kind]: self.place}

    @property
    def end_reported(self) -> bool:
        """Whether a report has fixed its end."""
        return bool(self.reported - {Event.LEFT})

    def time(self, event: Event) -> int:
        """The minute of one of its events."""
        return self.start if event is Event.LEFT else self.end

    def fix(self, event: Event, minute: int) -> None:
        """Takes in a report of one of its events."""
        self.reported.add(event)
        if event is Event.LEFT:
            self.start = minute
        else:
            self.end = minute

    def keep_slots(self, slots: tuple[Slot, ...]) -> None:
        """Makes these the slots of the lots that have begun."""
        self.slots = slots
        if slots:
            self.start, self.end = _extent(slots)

    def typed(self, day: Day) -> tuple[int, int | None]:
        """The minutes that the day gives it, or each of its lots, and the units for which it queues."""
        if self.kind == "split" and (yard := day.yard.get(self.place)):
            return yard.split_minutes, yard.tracks
        if self.kind == "load" and (mine := day.mine.get(self.place)):
            return mine.load_minutes, mine.loaders
        if self.kind == "unload" and (port := day.port.get(self.place)):
            return port.unload_minutes, port.dumpers
        return day.network.out.get(self.place, {}).get(self.toward or "", self.minutes), None


@dataclass(eq=False)
class Journey:
    """One part, from its origin to the end of its plan."""

    was: Progress
    lots: int
    mine: str | None
    tasks: list[Task]
    empty: int = 0
    diverted: bool = False
    keeps_orders: bool = True
    """Whether the waits that were planned for it still hold."""

    def index(self, kind: Kind) -> int:
        """Where its last task of this kind stands, or 0 if it has none."""
        return max((number for number, task in enumerate(self.tasks) if task.kind == kind), default=0)

    def reported(self, first: int = 0) -> Iterator[tuple[Task, Event]]:
        """Its reported events with their tasks, in order, from the task with this number on."""
        for task in self.tasks[first:]:
            yield from ((task, event) for event in task.events if event in task.reported)

    def reports(self, first: int = 0) -> list[tuple[Event, int]]:
        """The same events with their minutes."""
        return [(event, task.time(event)) for task, event in self.reported(first)]

    def since_last_report(self, task: Task, event: Event) -> tuple[int, list[Task]]:
        """The minute of the report before an event, or else of Ready, and the tasks that lie between."""
        since, between = self.tasks[0].start, list[Task]()
        for each in self.tasks:
            if each is task and event is Event.LEFT:
                break
            if Event.LEFT in each.reported:
                since, between = each.start, []
            between.append(each)
            if each is task:
                break
            if each.end_reported:
                since, between = each.end, []
        return since, between

    def start_in_time(self, task: Task) -> int:
        """When a task starts, given its end. Those before it keep half their minutes, or an equal share."""
        since, between = self.since_last_report(task, Event.LEFT)
        before = sum(each.minutes for each in between)
        share = (task.end - since) * before // max(1, before + task.minutes)
        return max(task.end - task.minutes, since + min(before // 2, share))

    @property
    def stops(self) -> tuple[str, ...]:
        """The yards where it is split."""
        return tuple(task.place for task in self.tasks if task.kind == "split")

    @property
    def loaded(self) -> bool:
        """Whether a report has it as loaded."""
        return Event.LOADED in self.tasks[self.index("load")].reported

    @property
    def reached_its_mine(self) -> bool:
        """Whether a report has it at its mine, or beyond."""
        load = self.index("load")
        return bool(load) and (self.tasks[load - 1].end_reported or bool(self.reports(load)))

    def as_planned(self, count: int) -> bool:
        """Whether nothing of it has changed, and its first `count` tasks were facts already."""
        same_times = all((task.start, task.end) == task.assumed for task in self.tasks[1:])
        same_orders = self.keeps_orders and self.diverted == self.was.diverted
        return same_times and same_orders and self.was.part.begins_with(self.progress(count, 0).part)

    def go_to_yard(self, day: Day, count: int, yard: str) -> None:
        """Keeps `count` tasks, and goes on from there to be split at a yard."""
        self.run_on(day, count, None, yard)
        self._add("split", day.yard[yard].split_minutes)

    def go_to_mine(self, day: Day, count: int, via: str | None, mine: str) -> None:
        """Keeps its way as far as `count` tasks, and goes on from there to a mine and to that mine's port."""
        self.run_on(day, count, via, mine)
        self.tasks = [task for task in self.tasks if task.kind not in ("load", "unload")]
        self.diverted |= mine != self.mine
        self.mine = mine
        self._add("load", day.mine[mine].load_minutes * self.lots)
        if mine in day.port_of:
            self.go_to_port(day, len(self.tasks), None, day.port_of[mine])
        else:
            self._add("leave", 0)

    def go_to_port(self, day: Day, count: int, via: str | None, port: str) -> None:
        """Keeps `count` tasks, of which its loading is one, and goes on from there to a port."""
        self.run_on(day, count, via, port)
        self._add("unload", day.port[port].unload_minutes * self.lots)

    def progress(self, count: int, resumes: int) -> Progress:
        """Its progress if its first `count` tasks are facts, and the rest is to be timed again."""
        tasks, load = self.tasks, self.index("load") or len(self.tasks)
        way_up = tasks[: min(count, load)]
        arrival = way_up[-1].end
        if count > load and tasks[load].waits and way_up[-1].kind != "run":
            arrival = max(arrival, min(tasks[load].waits[-1].end, tasks[load].start))
        ready, route = tasks[0].start, _route(tasks[:load])
        part = Part(self.was.part.train, self.lots, self.mine, self.stops, route, ready=ready)
        part = replace(part, spans=_spans(way_up, ready, arrival))
        if count > load:
            part = replace(part, slots=self._slots(tasks[load]))
        if count > load + 1 and (unload := self.index("unload")):
            loaded = max((slot.end for slot in part.slots), default=part.end)
            spans = _spans(tasks[load : min(count, unload)], loaded, loaded)
            slots = self._slots(tasks[unload]) if count > unload else ()
            part = replace(part, back=WayBack(_route(tasks[load:]), spans, slots))
        planned = self.was.planned if self.keeps_orders else part.untimed()
        arrived = self.mine is not None and count >= load
        diverted, empty, reports = self.diverted, self.empty, tuple(self.reports())
        return Progress(part, planned, resumes, arrived, diverted=diverted, empty=empty, reports=reports)

    def _slots(self, task: Task) -> tuple[Slot, ...]:
        """The task's own slots if they still fit it, and otherwise its minutes in equal shares."""
        lots = self.lots - self.empty
        same_lots = (self.lots, self.empty) == (self.was.part.lots, self.was.empty) or len(task.slots) == lots
        if task.slots and same_lots and _extent(task.slots) == (task.start, task.end):
            return task.slots
        ends = [task.start + (task.end - task.start) * lot // max(1, lots) for lot in range(lots + 1)]
        return tuple(Slot(start, end) for start, end in pairwise(ends))

    def run_on(self, day: Day, count: int, via: str | None, end: str) -> None:
        """Puts the quickest runs after `count` tasks. As far as the way is the same, the old runs stay."""
        dropped = [task for task in self.tasks[count:] if Event.LEFT in task.events]
        self.tasks, self.keeps_orders = self.tasks[:count], False
        for place in filter(None, (via, end)):
            for run in day.network.quickest(self.tasks[-1].ends_at, place, self.tasks[-1].end) or ():
                task = Task("run", run.place, run.start, run.end, run.toward)
                if dropped and dropped[0].events == task.events:
                    task = dropped.pop(0)
                elif dropped:
                    if Event.LEFT in dropped[0].reported and dropped[0].place == task.place:
                        task.fix(Event.LEFT, dropped[0].start)
                    dropped.clear()
                self.tasks.append(task)

    def _add(self, kind: Kind, minutes: int) -> None:
        last = self.tasks[-1]
        self.tasks.append(Task(kind, last.ends_at, last.end, last.end + minutes))


class Itinerary:
    """The journeys of all the parts of one train."""

    def __init__(self, past: Iterable[Progress]) -> None:
        self.journeys: list[Journey] = []
        shared: dict[tuple[tuple[str, ...], int], Task] = {}
        for progress in past:
            part, tasks, splits = progress.planned, [], 0
            for number, task in enumerate(_tasks(progress)):
                if splits < len(part.stops):
                    task = shared.setdefault((part.stops[: splits + 1], number), task)
                task.reported |= {each for each in task.events if (each, task.time(each)) in progress.reports}
                tasks.append(task)
                splits += task.kind == "split"
            journey = Journey(progress, part.lots, part.mine, tasks, progress.empty, progress.diverted)
            self.journeys.append(journey)

    def settled(self, journey: Journey) -> int:
        """How many of a part's tasks lead up to a report, of its own or of a part that it was coupled to."""
        for count in range(len(journey.tasks), 1, -1):
            task = journey.tasks[count - 1]
            if any(task in other.tasks and other.reports(count - 1) for other in self.journeys):
                return count
        return 1

    def behind(self, journey: Journey) -> int:
        """How many tasks the reports put behind a part. A run that has only begun may lead elsewhere."""
        count = self.settled(journey)
        return count - (journey.tasks[count - 1].reported == {Event.LEFT})

    def coupled(self, journey: Journey, count: int) -> list[Journey]:
        """The other parts that are still coupled to this one after `count` of its tasks."""
        others = (other for other in self.journeys if other is not journey)
        return [other for other in others if set(other.tasks[count:]) & set(journey.tasks[count:])]

    def fit(self, now: int) -> None:
        """Makes the assumed times give way to the reported ones.

        What follows a report keeps its minutes. What leads up to one takes longer or shorter, and starts
        earlier only if it has not begun by `now`, or would lose half of its minutes.
        """
        for journey in self.journeys:
            for before, task in pairwise(journey.tasks):
                if Event.LEFT not in task.reported:
                    task.start = max(before.end, task.assumed.start) if task.waited else before.end
                if not task.end_reported:
                    task.end = task.start + task.minutes
        for journey in self.journeys:
            bound = journey.tasks[-1].end
            for task in reversed(journey.tasks):
                if not task.end_reported:
                    task.end = min(task.end, bound)
                squeezed = task.start >= now or task.end - task.start < task.minutes / 2
                if squeezed and Event.LEFT not in task.reported:
                    task.start = min(task.start, task.end, journey.start_in_time(task))
                bound = task.start

    def divert(
        self, day: Day, journey: Journey, count: int, mine: str, *, whole: bool, via: str | None = None
    ) -> bool:
        """Sends a part to a mine after `count` tasks. False if it is loaded, or no route leads there.

        It is first split as planned, unless it goes `whole`: with the parts that it is still coupled to.
        """
        if not whole:
            count = max(count, journey.index("split") + 1)
        if journey.loaded or (via or mine) not in day.network.reach(journey.tasks[count - 1].ends_at):
            return False
        for other in self.coupled(journey, count):
            self.join(journey, other)
        journey.go_to_mine(day, count, via, mine)
        return True

    def join(self, journey: Journey, other: Journey) -> None:
        """Makes one part of two, and drops the splits that then divide nothing."""
        journey.lots += other.lots
        self.journeys.remove(other)
        for split in (task for task in other.tasks if task.kind == "split"):
            through = [each for each in self.journeys if split in each.tasks]
            onward = {tuple(each.tasks[each.tasks.index(split) :][:2]) for each in through}
            for each in through:
                each.keeps_orders = False
                if len(onward) == 1:
                    each.tasks.remove(split)

    def load(self, journey: Journey, lots: int | None) -> bool:
        """Loads so many of a part's lots, or all, and leaves the rest empty. False if it has too few."""
        twins = (each for each in self.journeys if (each.mine, each.lots) == (journey.mine, lots))
        twin = next((each for each in twins if not each.loaded), None)
        if twin and lots != journey.lots:
            # Only their lots tell two parts for one mine apart, so it was the other that came first.
            journey.lots, twin.lots = twin.lots, journey.lots
            journey.keeps_orders = twin.keeps_orders = False
        journey.empty = 0 if lots is None else journey.lots - lots
        journey.keeps_orders &= journey.empty == journey.was.empty
        return journey.empty >= 0

    def detour(self, day: Day, journey: Journey, count: int, via: str) -> None:
        """Leads a part, and those coupled to it, through a place on the runs after `count` tasks."""
        end = next(task for task in journey.tasks[count:] if task.kind != "run")
        rests = {each: each.tasks[each.tasks.index(end) :] for each in self.journeys if end in each.tasks}
        journey.run_on(day, count, via, end.place)
        way = journey.tasks
        for each, rest in rests.items():
            each.tasks, each.keeps_orders = way + rest, False

    def rows(self) -> list[Position]:
        """The reports that it has taken in, as rows that name no part."""
        found = []
        for journey in self.journeys:
            for task, event in journey.reported():
                lots = journey.lots - journey.empty if event is Event.LOADED and journey.empty else None
                train, place = journey.was.part.train, task.events[event]
                found.append(Position(train, place, task.time(event), event=event, lots=lots))
        return list(dict.fromkeys(found))


def queue_up(day: Day, journeys: Iterable[Journey]) -> None:
    """Works out when each split, loading and unloading began, where a new report has given only its end.

    It began once the part was there and a track, a loader or a dumper was free. Its lots took equally long.
    """
    queues: dict[tuple[Kind, str], dict[Task, tuple[int, int]]] = {}
    unchanged: set[Task] = set()
    for journey in journeys:
        for before, task in pairwise(journey.tasks):
            lots = 1 if task.kind == "split" else journey.lots - journey.empty
            if task.kind in ("split", "load", "unload") and lots:
                held = task.kind == "split" and any(wait.reason is not Wait.TRACKS for wait in task.waits)
                arrival = task.start if held else before.end
                queues.setdefault((task.kind, task.place), {})[task] = arrival, lots
                known = (_ENDED_BY[task.kind], task.end) in journey.was.reports
                if known and before.end == before.assumed.end and journey.keeps_orders:
                    unchanged.add(task)
    for queue in queues.values():
        served = sorted(queue, key=lambda task: (task.end, queue[task]))
        for number, task in enumerate(served):
            if task.end_reported and task not in unchanged:
                (arrival, lots), (_, units) = queue[task], task.typed(day)
                ahead = (each for each in served[:number] if each.end_reported or queue[each][0] <= arrival)
                ends = [end for each in ahead for _, end in each.slots or [Slot(each.start, each.end)]]
                free = sorted([arrival] * units + ends)[-units:] if units else [arrival]
                task.keep_slots(_ending_at(task.end, lots, free, day.closed(task.place)))


def _ending_at(end: int, lots: int, free: Sequence[int], closed: Closed) -> tuple[Slot, ...]:
    """Equal slots for the lots, on units that are `free` from those minutes. The last ends at `end`."""

    def slots(minutes: int) -> list[Slot]:
        units, found = list(free), []
        for _ in range(lots):
            start = first_fit(min(units), minutes, closed)
            units[units.index(min(units))] = start + minutes
            found.append(Slot(start, start + minutes))
        return found

    longest = bisect_right(range(end - min(free) + 1), end, key=lambda minutes: slots(minutes)[-1].end) - 1
    *first, last = slots(longest) if longest > 0 else [Slot(min(end, *free), end)] * lots
    return (*first, Slot(last.start, end))


def _tasks(progress: Progress) -> list[Task]:
    """The tasks of the timetable that a part is following."""
    part, last_report = progress.planned, dict(progress.reports)
    ready, sets_off = part.ready or 0, part.work[0].start if part.work else part.end
    there = [minute for event, minute in progress.reports if event is Event.ARRIVED and minute <= sets_off]
    tasks = [Task("ready", part.route[0], ready, max([ready, *there]))]
    tasks += _way(part, "load", part.end, last_report.get(Event.LOADED))
    if part.mine is None:
        return tasks[:-1]
    if part.back:
        arrival = part.back.spans[-1].end if part.back.spans else tasks[-1].end
        return [*tasks, *_way(part.back, "unload", arrival, last_report.get(Event.UNLOADED))]
    left = max(tasks[-1].end, last_report.get(Event.LEFT, tasks[-1].end))
    return [*tasks, Task("leave", part.mine, left, left)]


def _way(way: Part | WayBack, kind: Kind, arrival: int, reported_end: int | None) -> Iterator[Task]:
    """The runs and splits of one way, and then the loading or unloading at its end."""
    waits: tuple[Span, ...] = ()
    for span in way.spans:
        if span.kind == "wait":
            waits += (span,)
        else:
            yield Task(span.kind, span.place, span.start, span.end, span.toward, waits)
            waits = ()
    start, end = _extent(way.slots or [Slot(arrival, reported_end or arrival)])
    task = Task(kind, way.route[-1], start, end, waits=waits, slots=way.slots)
    task.waited = bool(waits) or start > arrival
    yield task


def _extent(slots: Sequence[Slot]) -> tuple[int, int]:
    return min(slot.start for slot in slots), max(slot.end for slot in slots)


def _route(tasks: Sequence[Task]) -> tuple[str, ...]:
    return (tasks[0].place, *(task.ends_at for task in tasks if task.kind == "run"))


def _spans(tasks: Sequence[Task], moment: int, until: int) -> tuple[Span, ...]:
    """The runs and splits after the first task as spans without gaps, from `moment` to at least `until`."""
    spans: list[Span] = []
    for task in tasks[1:]:
        if task.waits and (task.waits[0].start, task.waits[-1].end) == (moment, task.start):
            spans += task.waits
        elif moment < task.start:
            spans.append(Span("wait", task.place, moment, task.start, reason=Wait.ORDER))
        spans.append(Span("run" if task.toward else "split", task.place, task.start, task.end, task.toward))
        moment = task.end
    if moment < until:
        spans.append(Span("wait", tasks[-1].ends_at, moment, until, reason=Wait.ORDER))
    return tuple(spans)
