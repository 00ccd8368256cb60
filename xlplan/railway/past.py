"""The past is kept: from the plan in force and what has been typed or reported since, to the day at a moment.

Work that began before *now* is a fact. Where it went otherwise, a part keeps its facts up to there. The
dispatcher times the rest again, with the minutes and limits that held then, around the other parts' facts.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from xlplan.railway.clock import DAY
from xlplan.railway.closures import Closed
from xlplan.railway.day import Day, Event, Mine, Position, Progress, Train
from xlplan.railway.dispatcher import dispatch
from xlplan.railway.journeys import Itinerary, Journey, Task, queue_up
from xlplan.railway.plan import Part, Plan, Slot, Span, WayBack, by_train, grouped
from xlplan.railway.positions import Log, Untrue

_AWAITED = 360
"""A train with reports is carried over if its unreported end was due in so many minutes before the cut."""


@dataclass(frozen=True)
class InForce:
    """A timetable that is being carried out, with the day that it was made for."""

    day: Day
    plan: Plan
    positions: tuple[Position, ...] = ()
    """The reports that it has already taken in."""


@dataclass(frozen=True)
class Change:
    """One train's orders before a replan, and after it."""

    train: str
    was: Plan
    becomes: Plan


@dataclass(frozen=True)
class Replan:
    """What one replan did."""

    now: int
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    changes: tuple[Change, ...] = ()
    earlier: tuple["Replan", ...] = ()
    """The replans that came before it since the day was last planned from the start, in order."""


class Doubt(StrEnum):
    """Something typed that may not mean what the planner thinks."""

    NOTHING_TO_DELAY = "nothing_to_delay"
    DELAY_LOWERED = "delay_lowered"
    MOVED_BY_ORIGIN = "moved_by_origin"
    GONE_BUT_FREE = "gone_but_free"
    CARRIED_BUT_FREE = "carried_but_free"
    MINE_GUESSED = "mine_guessed"


class Replanned(NamedTuple):
    """A day whose trains are each either committed, or free from the moment of the replan."""

    day: Day
    doubts: tuple[tuple[str, Doubt], ...]
    """Each with its train."""
    untrue: tuple[tuple[int, Untrue], ...]
    """Rows of Positions that cannot be true, each by its index."""
    positions: tuple[Position, ...]
    """The rows to store with the new plan: those given, and earlier ones about trains that have not left."""
    cancelled: tuple[str, ...]
    """The trains that Positions takes out of the day."""


def replanned(day: Day, in_force: InForce, now: int, positions: Sequence[Position] = ()) -> Replanned:
    """The day as it stands at minute `now`. `day` and `positions` are the present inputs."""
    rows = [row for row in positions if _is_about(row, in_force.day.train.get(row.train))]
    listed = {row.train for row in rows}
    for row in in_force.positions:
        if row.train in day.train and row.train not in listed and _has_not_left(row, day.train[row.train]):
            rows.append(row)
    cancelled = _cancelled(rows, in_force.day)
    day = replace(day, trains=tuple(train for train in day.trains if train.name not in cancelled))

    past = _Past(day, in_force, now)
    past.revise(past.with_new_ready)
    if set(day.closures) - set(in_force.day.closures):
        past.revise(past.behind_new_closures)
    faults = past.report([row for row in rows if row.train not in cancelled], in_force.positions)
    past.revise(past.sent_elsewhere)
    past.revise(past.delayed)

    day = replace(day, trains=tuple(past.train(train) for train in day.trains))
    if day.programme_days:
        day = replace(day, mines=tuple(_with_lots_owed_again(day, in_force)))
    untrue = tuple((index, faults[row]) for index, row in enumerate(positions) if row in faults)
    stored = tuple(dict.fromkeys((*positions, *rows)))
    return Replanned(day, tuple(dict.fromkeys(past.doubts)), untrue, stored, cancelled)


def as_typed(day: Day) -> Day:
    """A day without what a replan, or yesterday's plan, added to it."""
    trains = (replace(train, not_before=0, previous=None, past=(), carried=False) for train in day.trains)
    return replace(day, trains=tuple(trains), mines=tuple(replace(mine, owed_again=0) for mine in day.mines))


def missing(day: Day) -> Iterator[tuple[str, str, str | None]]:
    """What a committed part needs and the day no longer has: its train, and a place or a link's two ends."""
    for part in (progress.part for train in day.trains for progress in train.past):
        yield from ((part.train, stop, None) for stop in part.stops if stop not in day.yard)
        if part.mine is not None and part.mine not in day.mine:
            yield part.train, part.mine, None
        if part.back and part.back.route[-1] not in day.port:
            yield part.train, part.back.route[-1], None
        for way in (part, part.way(back=True)):
            for place, toward in pairwise(way.route[_runs(way.spans) :]):
                if toward not in day.network.out.get(place, {}):
                    yield part.train, place, toward


def carried_over(in_force: InForce, minutes: int) -> InForce:
    """The trains that have left and are not done after so many minutes, timed from that moment."""
    day, parts = in_force.day, by_train(in_force.plan)
    trains = []
    for train in day.trains:
        past = [each for each in _progress(train, parts[train.name], minutes) if each.part.mine is not None]
        if _has_left(past) and any(_goes_on(each, minutes) for each in past):
            for number, each in enumerate(past):
                part, planned = earlier(each.part, minutes), earlier(each.planned, minutes)
                reports = tuple((event, minute - minutes) for event, minute in each.reports)
                past[number] = replace(each, part=part, planned=planned, resumes=0, reports=reports)
            lots, ready = sum(each.part.lots for each in past), min(0, train.ready - minutes)
            trains.append(Train(train.name, train.origin, lots, ready, past=tuple(past), carried=True))
    closures = tuple(replace(c, starts=c.starts - minutes, ends=c.ends - minutes) for c in day.closures)
    plan = tuple(each.planned for train in trains for each in train.past)
    return InForce(replace(as_typed(day), trains=tuple(trains), closures=closures, programme_days=0), plan)


def left_by(train: Train, parts: Plan, moment: int) -> bool:
    """Whether, by this timetable, the train has left before a minute or before the replan that made it."""
    return _has_left(_progress(train, parts, moment))


def minutes_off_plan(row: Position, train: Train, in_force: InForce) -> int:
    """How far a row's time is from when its train was due to do that or, failing that, to load."""
    parts = tuple(part for part in in_force.plan if part.train == train.name and part.mine is not None)
    if row.event is Event.CANCELLED and not row.part and parts:
        # Of two trains with one name, that which is reported to have left is not the one that never did.
        reported = (event for each in in_force.day.train[train.name].past for event, _ in each.reports)
        return abs(row.time - train.ready) + 10 * DAY * (Event.LEFT in reported)
    if not parts or row.event is Event.CANCELLED:
        return abs(row.time - train.ready)
    journeys = Itinerary(_progress(in_force.day.train[train.name], parts, 0)).journeys
    tasks = [task for journey in journeys for task in journey.tasks]
    due = [task.time(row.event) for task in tasks if task.events.get(row.event) == row.place]
    return min(abs(row.time - minute) for minute in due or [parts[0].load_end])


def earlier(part: Part, minutes: int) -> Part:
    """The same timetable, for a Plan start that is so many minutes later."""

    def moved(way: Part | WayBack) -> tuple[tuple[Span, ...], tuple[Slot, ...]]:
        spans = tuple(span._replace(start=span.start - minutes, end=span.end - minutes) for span in way.spans)
        return spans, tuple(Slot(start - minutes, end - minutes) for start, end in way.slots)

    spans, slots = moved(part)
    back = part.back and WayBack(part.back.route, *moved(part.back))
    return replace(part, ready=(part.ready or 0) - minutes, spans=spans, slots=slots, back=back)


class _Past:
    """The progress of each train of the plan in force, as one change after another revises it."""

    def __init__(self, day: Day, in_force: InForce, now: int) -> None:
        self._day, self._before, self._now = day, in_force.day, now
        self._parts = by_train(in_force.plan)
        self.doubts: list[tuple[str, Doubt]] = []
        self._past: dict[str, list[Progress]] = {}
        self._reported: list[str] = []
        """The trains that have new reports."""
        for train in day.trains:
            was = self._before.train.get(train.name)
            if was and (train.origin, train.lots) == (was.origin, was.lots):
                self._past[train.name] = _progress(was, self._parts[train.name], now)
        # The past runs on the railway as it was, and on whatever has been added since.
        then = self._before
        yards = tuple({**day.yard, **then.yard}.values())
        mines = tuple({**day.mine, **then.mine}.values())
        ports = tuple({**day.port, **then.port}.values())
        links = tuple({link[:2]: link for link in (*day.links, *then.links)}.values())
        self._then = replace(then, yards=yards, mines=mines, ports=ports, links=links, closures=day.closures)

    def revise(self, edit: Callable[[Train, Train, list[Progress]], list[Progress]]) -> None:
        """Edits the progress of each train, given as it is and as it was, and times the changes."""
        trains, were = self._day.train, self._before.train
        known = (name for name in self._past if name in were)
        self._time_again({name: edit(trains[name], were[name], self._past[name]) for name in known})

    def report(self, rows: Sequence[Position], taken_in: Sequence[Position]) -> dict[Position, Untrue]:
        """Takes in the rows of Positions that are new, and returns those that cannot be true."""
        if not rows:
            return {}
        short = Counter({name: asked.total for name, asked in self._day.asked.items()})
        for parts in self._parts.values():
            short.subtract(part.mine or "" for part in parts for _ in part.slots)
        trains = {name: Itinerary(past) for name, past in self._past.items()}
        faults: dict[Position, Untrue] = {}
        for name, own in grouped(dict.fromkeys(rows), lambda row: row.train).items():
            train, was = self._day.train[name], self._before.train.get(name)
            known = set(taken_in) if was and was.committed and name in trains else set()
            if name not in trains:
                held = train.held(train.ready)
                trains[name] = Itinerary([Progress(held, held, self._now)])
            log, new = Log(self._day, trains[name], own, short), [row for row in own if row not in known]
            if untrue := log.take(new, self._now):
                faults |= untrue
                del trains[name]
            elif new:
                self._reported.append(name)
            if log.guessed:
                self.doubts.append((name, Doubt.MINE_GUESSED))
        queue_up(self._then, (journey for train in trains.values() for journey in train.journeys))
        news = {row.train for row in set(rows).difference(taken_in)}
        revised = {name: self._from_reports(name, trains[name], name in news) for name in self._reported}
        self._time_again(revised)
        return faults

    def with_new_ready(self, train: Train, was: Train, past: list[Progress]) -> list[Progress]:
        """A train whose Ready has changed is timed again from its origin, unless it is known to have left."""
        if max(0, train.ready) == max(0, was.ready) or (_has_left(past) and any(p.reports for p in past)):
            return past
        ready = train.ready + was.delay
        parts = (replace(each.part, ready=ready, spans=(), slots=(), back=None) for each in past)
        resumes = max(ready, was.not_before)
        return [Progress(part, each.planned, resumes) for part, each in zip(parts, past, strict=True)]

    def behind_new_closures(self, _: Train, __: Train, past: list[Progress]) -> list[Progress]:
        """Work that a closure typed since overlaps had to wait for it."""

        def closed_since(task: Task, slot: Slot) -> bool:
            closed, was = (day.closed(task.place, task.toward) for day in (self._day, self._before))
            return _overlap(slot, closed) > _overlap(slot, was)

        return self._giving_way(past, closed_since)

    def sent_elsewhere(self, train: Train, was: Train, past: list[Progress]) -> list[Progress]:
        """A new Send to diverts each part that has not begun to load, once its present task ends."""
        if train.send_to is None or train.send_to == was.send_to or not _has_left(past):
            return past
        itinerary, revised = Itinerary(past), []
        for journey in list(itinerary.journeys):
            if journey not in itinerary.journeys:
                continue  # It goes along with a part that it was coupled to.
            progress, count = journey.was, 1 + len(journey.was.part.work)
            changes = journey.mine != train.send_to or journey.index("split") >= count
            can_go = journey.mine is not None and not progress.part.slots and changes
            if can_go and itinerary.divert(self._day, journey, count, train.send_to, whole=True):
                progress = replace(journey.progress(count, self._now), diverted=True, lost=progress.lost)
            revised.append(progress)
        return revised

    def delayed(self, train: Train, was: Train, past: list[Progress]) -> list[Progress]:
        """More Delay on a train that has left is time lost in loading, in unloading or on a run."""
        minutes = train.delay - was.delay
        if not minutes or not self._committed(train, past):
            return past
        itinerary, revised = Itinerary(past), []
        loading = any(_in_progress(each.tasks, self._now) for each in itinerary.journeys)
        for journey in itinerary.journeys:
            first = max(itinerary.settled(journey) - 1, journey.index("split") if loading else 0)
            task = self._delayed_task(journey, first, minutes)
            revised.append(self._longer(journey, task, minutes) if task else journey.was)
        if revised == past and train.name not in self._reported:
            self.doubts.append((train.name, Doubt.NOTHING_TO_DELAY if minutes > 0 else Doubt.DELAY_LOWERED))
        return revised

    def train(self, train: Train) -> Train:
        """The train as the replan takes it: committed, or free from now and its reported arrival."""
        was, past = self._before.train.get(train.name), self._past.get(train.name, [])
        train = replace(train, previous=self._parts.get(train.name))
        if self._committed(train, past):
            earliest, carried = (was.not_before, was.carried) if was else (0, False)
            return replace(train, past=tuple(past), not_before=earliest, carried=carried)
        if was and train.name not in self._reported and left_by(was, self._parts[train.name], self._now):
            if was.carried:
                self.doubts.append((train.name, Doubt.CARRIED_BUT_FREE))
            elif train.origin != was.origin:
                self.doubts.append((train.name, Doubt.MOVED_BY_ORIGIN))
            elif train.ready == was.ready:
                self.doubts.append((train.name, Doubt.GONE_BUT_FREE))
        there = [minute for each in past for _, minute in each.reports]
        return replace(train, not_before=max([self._now, *there]))

    def _committed(self, train: Train, past: Sequence[Progress]) -> bool:
        """Whether it has left, or is yesterday's, or left by a record that has no times.

        Only a new Ready takes back the last two.
        """
        was = self._before.train.get(train.name)
        if _has_left(past) or not (was and past):
            return _has_left(past)
        if max(0, was.ready) != max(0, train.ready) >= self._now:
            return False
        untimed = was.committed and not any(each.part.work for each in was.past)
        return was.carried or (untimed and not any(each.reports for each in past))

    def _from_reports(self, name: str, itinerary: Itinerary, is_news: bool) -> list[Progress]:
        """Each part's facts up to its last report. One whose reports bear out the plan keeps all of them.

        A train that was free in the plan in force did not leave before Ready, unless the report `is_news`.
        """
        was, journeys = self._before.train.get(name), itinerary.journeys
        as_planned = [each for each in journeys if each.as_planned(itinerary.settled(each))]
        kept = {task for each in as_planned for task in each.tasks[: 1 + len(each.was.part.work)]}
        revised = []
        for journey in journeys:
            count = max(itinerary.settled(journey), len(kept.intersection(journey.tasks)))
            resumes = journey.tasks[count - 1].end
            if was and count == 1:
                ready = resumes if is_news else self._day.train[name].ready + was.delay
                resumes = max(resumes, was.not_before, ready)
            if journey in as_planned:
                revised.append(replace(journey.was, reports=tuple(journey.reports())))
            else:
                revised.append(journey.progress(count, resumes))
        return revised

    def _giving_way(self, past: list[Progress], hit: Callable[[Task, Slot], bool]) -> list[Progress]:
        """Takes back each part's assumed work from the first run, split or lot that is `hit`."""

        def taken_back(journey: Journey) -> Progress:
            first = itinerary.settled(journey)
            for number, task in enumerate(journey.tasks[first:], first):
                for lot, slot in enumerate(task.slots or [task.assumed]):
                    if slot.start < self._now and hit(task, slot):
                        task.keep_slots(task.slots[:lot])
                        return journey.progress(number + bool(lot), slot.start)
            return journey.was

        itinerary = Itinerary(past)
        return [taken_back(journey) for journey in itinerary.journeys]

    def _delayed_task(self, journey: Journey, first: int, minutes: int) -> Task | None:
        """The task, from the one with this number on, in which a part lost so many minutes."""
        ahead = [task for task in journey.tasks[first:] if not task.end_reported]
        if loading := _in_progress(ahead, self._now):
            return loading
        reported = [minute for _, minute in journey.was.reports]
        since = max([self._now - max(0, minutes), *reported])
        if journey.was.part.train in self._reported and since in reported:
            return None  # The new report already shows the time that was lost.
        task = next((task for task in ahead if task.end > since and (task.slots or task.kind == "run")), None)
        if task and task.slots and task.start >= self._now:
            # It is waiting for a loader or a dumper, so it was the last run that took longer.
            before = journey.tasks[journey.tasks.index(task) - 1]
            return before if before in ahead and before.kind == "run" and minutes > 0 else None
        return task

    def _longer(self, journey: Journey, task: Task, minutes: int) -> Progress:
        """The progress of a part if a run, or the last lots that have begun, take so many minutes more."""
        now, number = self._now, journey.tasks.index(task)
        if task.start >= now and not task.reported:
            return replace(journey.was, lost=max(0, journey.was.lost + minutes))
        begun = [slot for slot in task.slots if slot.start < now]
        last = max(begun, key=lambda slot: slot.end, default=task.assumed)
        end = last.end + minutes
        if minutes < 0:
            # A Delay that is lowered gives back only what was lost here, and never ends the task before now.
            usual, _ = task.typed(self._then)
            end = min(last.end, max(end, last.start + usual, now))
        if end == last.end:
            return journey.was
        journey.tasks[number] = longer = replace(task, end=end)
        longer.keep_slots(tuple(slot._replace(end=end) if slot.end == last.end else slot for slot in begun))
        resumes = min(now, end) if begun else end
        # Yesterday's closures are gone from the day, so a late arrival must not bring its loading forward.
        if not begun and journey.tasks[number + 1].slots:
            resumes = max(end, min(0, journey.tasks[number + 1].start))
        return journey.progress(number + 1, resumes)

    def _time_again(self, revised: Mapping[str, list[Progress]]) -> None:
        """Has the dispatcher time the parts that have changed, and those that they now hold up."""
        edited = {name: past for name, past in revised.items() if past != self._past.get(name)}
        if not edited:
            return
        busy = set(_in_queues(edited, edited)) - set(_in_queues(self._past, edited))
        moving = {name: past for name, past in self._past.items() if _has_left(past)} | edited
        in_use = list(_in_queues(moving, moving))

        def held_up(task: Task, slot: Slot) -> bool:
            """Whether it meets changed work, and there are then too few tracks, loaders or dumpers."""
            units = task.typed(self._then)[1]
            met = (span for place, span in busy if place == task.place and _overlap(slot, (span,)))
            there = [span for place, span in in_use if place == task.place]
            moments = (max(slot.start, span.start) for span in met)
            return units is not None and any(sum(a <= at < b for a, b in there) > units for at in moments)

        for name, past in moving.items():
            if busy and name not in edited and (behind := self._giving_way(past, held_up)) != past:
                moving[name] = edited[name] = behind
        trains = [replace(t, past=tuple(moving[t.name])) for t in self._day.trains if t.name in moving]
        parts = (each.planned for train in trains for each in train.past)
        timed = by_train(dispatch(replace(self._then, trains=tuple(trains)), parts))
        for train in trains:
            if train.name in edited:
                self._past[train.name] = _progress(train, timed[train.name], self._now)


def _is_about(row: Position, train: Train | None) -> bool:
    """False for a row from before Plan start that is about yesterday's train of the same name."""
    return row.time >= 0 or (train is not None and (train.carried or row.time >= train.ready))


def _has_not_left(row: Position, train: Train) -> bool:
    if row.event is Event.CANCELLED:
        return row.part is None
    return (row.event, row.place, row.send_to) == (Event.ARRIVED, train.origin, None)


def _cancelled(rows: Sequence[Position], before: Day) -> tuple[str, ...]:
    """The trains that are cancelled whole, and that no report has as loaded."""
    loaded = {row.train for row in rows if row.event is Event.LOADED}
    for train in before.trains:
        loaded |= {train.name for each in train.past if Event.LOADED in dict(each.reports)}
    named = (row.train for row in rows if row.event is Event.CANCELLED and row.part is None)
    return tuple(name for name in dict.fromkeys(named) if name not in loaded)


def _with_lots_owed_again(day: Day, in_force: InForce) -> Iterator[Mine]:
    """A report may move a carried lot's loading across Plan start. It must still count on one day only."""
    moved = Counter[str | None]({mine.name: mine.owed_again for mine in in_force.day.mines})
    for train in (train for train in day.trains if train.carried):
        moved.update(part.mine for part in train.previous or () for slot in part.slots if slot.end <= 0)
        moved.subtract(each.part.mine for each in train.past for slot in each.part.slots if slot.end <= 0)
    return (replace(mine, owed_again=moved[mine.name]) for mine in day.mines)


def _progress(train: Train, parts: Plan, now: int) -> list[Progress]:
    known = train.progress_of(dict(enumerate(parts)))
    return [_cut(part, known.get(index), now) for index, part in enumerate(parts)]


def _cut(part: Part, known: Progress | None, now: int) -> Progress:
    """The facts of a timetable at a minute: those that were `known`, and the work that began before it."""
    known = known or Progress(part.untimed(), part, now)
    spans, slots = _begun(part, known.part, now)
    back = part.back and WayBack(part.back.route, *_begun(part.back, known.part.way(back=True), now))
    if back and not (back.slots or back.work):
        back = None
    facts = replace(part, spans=spans, slots=slots, back=back)
    there = part.end < now or (known.arrived and known.part.mine == part.mine) or (spans and spans[-1].toward)
    arrived = part.mine is not None and spans == part.spans and bool(there)
    lost = known.lost if _runs(facts.all_spans) == _runs(known.part.all_spans) else 0
    return replace(known, part=facts, planned=part, resumes=now, arrived=arrived, lost=lost)


def _begun(way: Part | WayBack, known: Part | WayBack, now: int) -> tuple[tuple[Span, ...], tuple[Slot, ...]]:
    """The spans and the slots of a way that are `known` or began before `now`. A wait is cut off there."""
    until = max([now, *(span.end for span in known.spans)])
    work = sum(span.kind != "wait" for span in known.spans)
    spans = []
    for span in way.spans:
        if span.kind == "wait" and span.start < until:
            spans.append(span._replace(end=min(span.end, until)))
        elif span.kind != "wait" and (span.start < now or work > 0):
            spans.append(span)
            work -= 1
        else:
            break
    slots = (slot for lot, slot in enumerate(way.slots) if slot.start < now or lot < len(known.slots))
    return tuple(spans), tuple(slots)


def _in_progress(tasks: Sequence[Task], now: int) -> Task | None:
    """The loading or unloading that is going on."""
    return next((task for task in tasks if task.slots and task.start < now < task.end), None)


def _runs(spans: Sequence[Span]) -> int:
    return sum(span.kind == "run" for span in spans)


def _in_queues(past: Mapping[str, Sequence[Progress]], trains: Iterable[str]) -> Iterator[tuple[str, Slot]]:
    """Where and when these trains have used a track, a loader or a dumper."""
    for part in (progress.part for name in trains for progress in past.get(name, ())):
        yield from ((span.place, Slot(span.start, span.end)) for span in part.spans if span.kind == "split")
        for way in (part, part.way(back=True)):
            yield from ((way.route[-1], slot) for slot in way.slots)


def _has_left(past: Sequence[Progress]) -> bool:
    """A train that stands at its mine has left once it joins the queue, and one that is diverted at once."""
    is_sent = any(each.part.mine is not None for each in past)
    return is_sent and any(each.part.work or each.arrived or each.diverted for each in past)


def _goes_on(progress: Progress, cut: int) -> bool:
    """Whether a part is not done at the cut, or may yet be reported as not done."""
    (journey,) = Itinerary([progress]).journeys
    last = journey.index("unload") or journey.index("load")
    awaited = bool(progress.reports) and not journey.reports(last)
    return journey.tasks[last].end > (max(0, cut - _AWAITED) if awaited else cut)


def _overlap(slot: Slot, closed: Closed) -> int:
    return sum(max(0, min(slot.end, ends) - max(slot.start, starts)) for starts, ends in closed)
