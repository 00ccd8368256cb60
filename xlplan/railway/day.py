"""The problem to plan: trains, places, links and what the mines ask for.

Times are whole minutes from Plan start. Names are exact here: reading has already settled their spelling.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, product
from typing import NamedTuple

from xlplan.railway.clock import DAY
from xlplan.railway.closures import Closed, Closure, closed_spans
from xlplan.railway.plan import Part, Plan, grouped
from xlplan.railway.routes import Network, shared_network


class Event(StrEnum):
    """What a row of Positions says that a train or a part did."""

    ARRIVED = "arrived"
    LEFT = "left"
    SPLIT = "split"
    LOADED = "loaded"
    UNLOADED = "unloaded"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Progress:
    """How far one part of a committed train has come."""

    part: Part
    """Its spans and slots, and those of its way back, are only the facts, which may take any minutes.

    Its routes go on to the mine and to the port. `back` is None until it has a fact on the way back.
    """
    planned: Part
    """The whole timetable that it is following."""
    resumes: int
    """The rest of its work starts no sooner."""
    arrived: bool = False
    """Its arrival is a fact: it is at its mine, or on the last run there."""
    lost: int = 0
    """Minutes of Delay that its next run has yet to take."""
    diverted: bool = False
    """A row on Positions, or Send to, gave it its mine."""
    empty: int = 0
    """Lots that were not loaded. They have no slot, at the mine or at the port, and leave with the others."""
    reports: tuple[tuple[Event, int], ...] = ()
    """The times of its timetable that Positions gave, each an event and its minute. The rest are assumed."""

    @property
    def place(self) -> str:
        """Where it is once its facts are over."""
        last = self.part.spans[-1] if self.part.spans else None
        return (last.toward or last.place) if last else self.part.route[0]

    @property
    def free_from(self) -> int:
        """The first minute at which more of its work can start: after `resumes`, and its stated waits."""
        back = self.part.back
        return max(self.resumes, back.spans[-1].end if back and back.spans else self.part.end)

    @property
    def divertible(self) -> bool:
        """Whether it is still on its way to a mine, and one that the planner did not name on Positions."""
        on_its_way = self.part.mine is not None and (not self.arrived or self.part.end > self.resumes)
        return on_its_way and not self.diverted


@dataclass(frozen=True)
class Train:
    """Some lots of empty wagons, ready at an origin."""

    name: str
    origin: str
    lots: int
    ready: int
    send_to: str | None = None
    """The mine that it is pinned to."""
    hold: bool = False
    """Pinned to stay at its origin."""
    avoid: tuple[str, ...] = ()
    delay: int = 0
    not_before: int = 0
    """Set by a replan."""
    previous: Plan | None = None
    """Set by a replan: its parts in the plan in force. None for a train that was added since."""
    past: tuple[Progress, ...] = ()
    """Set for a train that has left: one for each of its parts."""
    carried: bool = False
    """It left before Plan start, under yesterday's plan."""
    locomotives: int | None = None
    """The most parts in which it can be sent on."""
    repeats: bool = False
    """It is one day's train of a row with Repeats."""

    @property
    def committed(self) -> bool:
        """Whether it has left, so that its parts and stops can no longer change."""
        return bool(self.past)

    @property
    def start(self) -> int:
        """The first minute at which a train that has not left can be run or split."""
        return max(self.ready + self.delay, self.not_before)

    @property
    def pinned(self) -> bool:
        """Whether Send to or Avoid limits where it goes."""
        return self.hold or self.send_to is not None or bool(self.avoid)

    def may_serve(self, mine: str) -> bool:
        """Whether its pins let it go to this mine."""
        return not self.hold and self.send_to in (None, mine) and mine not in self.avoid

    def held(self, ready: int) -> Part:
        """All its lots as one part that stands at the origin, from the minute `ready` on."""
        return Part(self.name, self.lots, None, route=(self.origin,), ready=ready)

    def progress_of(self, parts: Mapping[int, Part]) -> dict[int, Progress]:
        """The progress of those of the train's parts that have any. One that was diverted has its old one."""
        found: dict[int, Progress] = {}
        left = list(self.past)
        for likeness, (index, part) in product((3, 2, 1), parts.items()):
            for progress in left:
                if index not in found and _likeness(part, progress.part) >= likeness:
                    found[index] = left.pop(left.index(progress))
                    break
        return found


def _likeness(part: Part, facts: Part) -> int:
    """1 for the same lots and stops, 2 with the same mine too, and 3 if its times also agree. Else 0."""
    if (part.lots, part.stops) != (facts.lots, facts.stops):
        return 0
    if part.mine != facts.mine:
        return 1
    return 3 if part.ready is None or part.begins_with(facts) else 2


@dataclass(frozen=True)
class Yard:
    """A place that can split trains."""

    name: str
    split_minutes: int
    max_trains: int | None = None
    """The most trains that it splits in the whole plan."""
    tracks: int | None = None
    """The most splits in progress at once."""


@dataclass(frozen=True)
class Mine:
    """A place that loads lots."""

    name: str
    demand: int
    """In lots. With a programme, those of day 1."""
    load_minutes: int
    loaders: int | None = None
    """None is the paper's rule: a part loads lot after lot, and parts never wait for each other."""
    priority: int = 1
    max_lots: int | None = None
    due: int | None = None
    room: int | None = None
    """The most lots that can stand here."""
    owed: int = 0
    """Lots still due from before Plan start. Negative if the mine is ahead."""
    later_days: tuple[int, ...] = ()
    """With a programme, the lots of day 2 and of each day after it, the look-ahead included."""
    owed_again: int = 0
    """Carried lots that Owed took for loaded yesterday, and that a report has since moved into today."""
    port: str | None = None
    """Where its loaded lots go. None is the nearest port."""


@dataclass(frozen=True)
class Port:
    """A place that unloads lots."""

    name: str
    unload_minutes: int
    """For one lot."""
    dumpers: int = 1


class Link(NamedTuple):
    """A one-way run between two places."""

    place: str
    toward: str
    minutes: int
    headway: int | None = None
    """The least minutes between two entries. None leaves it to `Day.headway`."""
    single_track: bool = False
    """It and the link back hold one train at a time between them. It is set on both."""


@dataclass(frozen=True)
class Position:
    """A report of what a train, or one of its parts, did or will do at a place and a minute."""

    train: str
    place: str
    """Empty for a cancellation that names none."""
    time: int
    """0 for a cancellation that gives none."""
    part: str | None = None
    """The mine that the part was bound for."""
    send_to: str | None = None
    event: Event = Event.ARRIVED
    lots: int | None = None
    """With `loaded`, how many were, if not all."""


class Quota(NamedTuple):
    """A number of lots, counted from Plan start up to a minute."""

    moment: int
    lots: int


class Asked(NamedTuple):
    """What one mine asks for. A day without a programme has one target and no limit on coming early."""

    targets: tuple[Quota, ...]
    """For each day of the horizon: so many lots should have ended loading by then."""
    early: tuple[Quota, ...]
    """For each day that has another after it: at most so many lots arrive before the next one opens."""
    deadline: int
    """Every lot that is sent ends loading by then."""
    total: int
    """The most lots that it gets."""


@dataclass(frozen=True)
class Day:
    """All that a plan is made for. With a programme it may last several days."""

    trains: tuple[Train, ...]
    yards: tuple[Yard, ...]
    mines: tuple[Mine, ...]
    links: tuple[Link, ...]
    closures: tuple[Closure, ...] = ()
    horizon: int = 1440
    max_splits_per_train: int = 3
    max_total_splits: int | None = None
    headway: int = 0
    """In minutes, for links that have none of their own."""
    programme_days: int = 0
    """The days of the horizon and the look-ahead, if the programme has one. 0 without a programme."""
    ahead: int = 360
    """How many minutes before its day a programme's lot may arrive."""
    divert: bool = False
    """Whether a replan may send running parts to other mines."""
    usual_delay: int | None = None
    """The mean minutes by which trains are ready late, for judging risk."""
    ports: tuple[Port, ...] = ()
    """With none, a plan ends at the mines."""
    fleet_lots: int | None = None
    """The most lots that are between leaving their origin and the end of their unloading."""

    @cached_property
    def train(self) -> Mapping[str, Train]:
        """The trains by name."""
        return {train.name: train for train in self.trains}

    @cached_property
    def yard(self) -> Mapping[str, Yard]:
        """The yards by name."""
        return {yard.name: yard for yard in self.yards}

    @cached_property
    def mine(self) -> Mapping[str, Mine]:
        """The mines by name."""
        return {mine.name: mine for mine in self.mines}

    @cached_property
    def port(self) -> Mapping[str, Port]:
        """The ports by name."""
        return {port.name: port for port in self.ports}

    @cached_property
    def port_of(self) -> Mapping[str, str]:
        """The port of each mine that has a way to it: the one that it names, or else the nearest."""
        found: dict[str, str] = {}
        if self.ports:
            for mine in self.mines:
                minutes = self.network.minutes_from(mine.name)
                ports = [port for port in self.port if port in minutes and mine.port in (None, port)]
                if ports:
                    found[mine.name] = min(ports, key=minutes.__getitem__)
        return found

    @cached_property
    def single(self) -> frozenset[tuple[str, str]]:
        """The two ends of each single track, in both orders."""
        links = [link[:2] for link in self.links if link.single_track]
        return frozenset((*links, *((toward, place) for place, toward in links)))

    @cached_property
    def headways(self) -> Mapping[tuple[str, str], int]:
        """The minutes between entries, for each link that has a headway."""
        minutes = (self.headway if link.headway is None else link.headway for link in self.links)
        return {link[:2]: headway for link, headway in zip(self.links, minutes, strict=True) if headway}

    @cached_property
    def precedence(self) -> Mapping[str, int]:
        """Who goes first among trains that come together: committed ones, then by row."""
        ordered = sorted(self.trains, key=lambda train: not train.committed)
        return {train.name: number for number, train in enumerate(ordered)}

    @cached_property
    def network(self) -> Network:
        """The links, for finding routes."""
        closures = tuple((place, toward, spans) for (place, toward), spans in self._closed.items() if toward)
        return shared_network(self.links, closures)

    @cached_property
    def asked(self) -> Mapping[str, Asked]:
        """What each mine asks for, by its name."""
        return {mine.name: self._asked(mine) for mine in self.mines}

    @property
    def horizon_days(self) -> int:
        """The days of the programme that lie within the horizon. 0 without a programme."""
        return min(self.programme_days, self.horizon // DAY)

    @property
    def look_ahead(self) -> bool:
        """Whether the programme has the day after the horizon."""
        return self.programme_days * DAY > self.horizon

    @property
    def end(self) -> int:
        """The end of the look-ahead, or else the horizon."""
        return max(self.horizon, self.programme_days * DAY)

    @cached_property
    def trains_meet(self) -> bool:
        """Whether a train can be held up by another before it reaches a loader."""
        limits = (*(yard.tracks for yard in self.yards), *(mine.room for mine in self.mines))
        fleet = self.fleet_lots if self.ports else None
        return bool(self.headways or self.single) or any(limit is not None for limit in (*limits, fleet))

    def with_only(self, trains: Iterable[Train], mines: Iterable[Mine]) -> "Day":
        """The same railway with these trains and mines. It shares what is slow to work out from the links."""
        day = replace(self, trains=tuple(trains), mines=tuple(mines))
        for name in ("yard", "headways", "network", "single", "_closed"):
            vars(day)[name] = getattr(self, name)
        return day

    def closed(self, place: str, toward: str | None = None) -> Closed:
        """When a place cannot split, load or unload or, with `toward`, when a link cannot be run."""
        return self._closed.get((place, toward), ())

    def out(self, place: str) -> list[tuple[int, int, int]]:
        """The start, the end and the units of each closure of only some loaders, tracks or dumpers."""
        return [
            (c.starts, c.ends, c.out) for c in self.closures if c.out and (c.place, c.toward) == (place, None)
        ]

    def port_for(self, part: Part, progress: Progress | None) -> str | None:
        """Where a part is unloaded: the port that it has already left for, or else its mine's."""
        if progress and progress.part.back:
            port = progress.part.back.route[-1]
            return port if port in self.port else None
        return self.port_of.get(part.mine or "")

    def with_the_held(self, parts: Iterable[Part]) -> Plan:
        """The parts, and then a held one for each train that they leave out."""
        plan = tuple(parts)
        planned = {part.train for part in plan}
        return plan + tuple(t.held(t.ready + t.delay) for t in self.trains if t.name not in planned)

    def members(self, plan: Plan) -> dict[str, dict[int, Part]]:
        """The parts of each of the day's trains, by their indexes in a plan, in order of precedence."""
        found = grouped(enumerate(plan), lambda each: each[1].train)
        return {name: dict(found[name]) for name in self.precedence if name in found}

    def deadline(self, mine: Mine) -> int:
        """The minute by which every lot that is sent to this mine must end loading."""
        return self.asked[mine.name].deadline

    def counts(self, train: Train, loading_end: int) -> bool:
        """Whether a lot is this plan's. A carried one is only with a programme, if it ends loading today."""
        return not train.carried or (self.programme_days > 0 and loading_end > 0)

    @cached_property
    def _closed(self) -> Mapping[tuple[str, str | None], Closed]:
        """A closure of a single track closes it both ways."""
        single = (each for each in self.closures if (each.place, each.toward) in self.single)
        mirrored = (replace(each, place=each.toward or "", toward=each.place) for each in single)
        return closed_spans(dict.fromkeys((*self.closures, *mirrored)))

    def _asked(self, mine: Mine) -> Asked:
        first_day = mine.owed + mine.owed_again + mine.demand
        lots = [max(0, total) for total in accumulate((first_day, *mine.later_days))]
        if not self.programme_days:
            deadline = self.horizon if mine.due is None else min(mine.due, self.horizon)
            return Asked((Quota(deadline, lots[0]),), (), deadline, lots[0])
        ends = [day * DAY for day in range(1, self.programme_days + 1)]
        early = tuple(Quota(end - self.ahead, asked) for end, asked in zip(ends[:-1], lots, strict=False))
        if mine.due is not None:
            ends[0] = min(mine.due, self.end)
        return Asked(tuple(map(Quota, ends[: self.horizon // DAY], lots)), early, self.end, lots[-1])
