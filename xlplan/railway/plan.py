"""A plan: how each train is divided, where the parts go, and when. Times are minutes from Plan start."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias, TypeVar

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


class Wait(StrEnum):
    """What a part waits for. The values are part of the workbook format."""

    CLOSURE = "closure"
    HEADWAY = "headway"
    TRACKS = "tracks"
    SINGLE_TRACK = "single_track"
    FLEET = "fleet"
    ROOM = "room"
    LATER_DAY = "later_day"
    TURN = "turn"
    """It lets another part reach the mine, or the port, first."""
    ORDER = "order"
    """A Manual Plan or a report on Positions says so."""
    REPLAN = "replan"
    """It had no order to go on until the moment of a replan."""


class Span(NamedTuple):
    """A stretch of a part's way to its mine, or back. Runs and splits are its *work*."""

    kind: Literal["run", "wait", "split"]
    place: str
    start: int
    end: int
    toward: str | None = None
    """Where a run ends."""
    reason: Wait | None = None
    """What a wait is for."""


class Slot(NamedTuple):
    """When one lot is loaded, or unloaded."""

    start: int
    end: int


@dataclass(frozen=True)
class WayBack:
    """A loaded part's way from its mine to a port."""

    route: tuple[str, ...]
    """Every place from the mine to the port."""
    spans: tuple[Span, ...] = ()
    """Without gaps, from the end of its loading to the port."""
    slots: tuple[Slot, ...] = ()
    """The unloading of each lot."""

    @cached_property
    def work(self) -> tuple[Span, ...]:
        """Its runs."""
        return tuple(span for span in self.spans if span.kind != "wait")


_NO_WAY_BACK = WayBack(())


@dataclass(frozen=True)
class Part:
    """The lots of one train that go to one mine together, or that are held.

    The first four fields are the decision. The dispatcher follows `route` and `back.route` if they are given,
    obeys the orders to wait, and adds the timetable: `ready`, `spans`, `slots` and `back`.
    """

    train: str
    lots: int
    mine: str | None
    """None if it is held at the origin."""
    stops: tuple[str, ...] = ()
    """The yards where it is split, in order. Lots left behind by a split have the origin."""
    route: tuple[str, ...] = ()
    """Every place from the origin to the mine."""
    leave: int | None = None
    """An order to wait until this minute at its last stop or, if it has none, at the origin."""
    waits: tuple[tuple[str, int], ...] = ()
    """Orders to wait elsewhere, each a place and a minute. Each binds the next run or split there."""
    arrive_from: int | None = None
    """An order to reach the mine no sooner than this minute, at which a later day opens."""
    ready: int | None = None
    """When it was ready at its origin. None until it has a timetable."""
    spans: tuple[Span, ...] = ()
    """Without gaps, from `ready` to the mine. Parts that travel together repeat them."""
    slots: tuple[Slot, ...] = ()
    """The loading of each lot."""
    back: WayBack | None = None
    """None if it is held, or if its mine has no port."""

    @cached_property
    def work(self) -> tuple[Span, ...]:
        """Its runs and splits."""
        return tuple(span for span in self.spans if span.kind != "wait")

    @property
    def end(self) -> int:
        """When its spans end: for a part that is sent, when it arrives."""
        return self.spans[-1].end if self.spans else self.ready or 0

    @property
    def all_spans(self) -> tuple[Span, ...]:
        """Its spans, and then those of its way back."""
        return self.spans + self.back.spans if self.back else self.spans

    @property
    def all_work(self) -> tuple[Span, ...]:
        """Its runs and splits, and then the runs of its way back."""
        return self.work + self.back.work if self.back else self.work

    @property
    def first_run(self) -> Span | None:
        """The run from which its lots count as out."""
        return next((span for span in self.all_work if span.kind == "run"), None)

    @cached_property
    def load_end(self) -> int:
        """When its last lot is loaded or, if none is, when it arrives."""
        return max([self.end, *(slot.end for slot in self.slots)])

    @property
    def back_end(self) -> int:
        """When its last loaded run ends or, if it has none, its loading."""
        work = self.back.work if self.back else ()
        return work[-1].end if work else self.load_end

    @property
    def cycle_ends(self) -> list[int]:
        """When each lot is unloaded or, with no way back, loaded. One left empty ends with the last."""
        ends = [slot.end for slot in (self.back or self).slots]
        if len(ends) < self.lots:
            ends += [max([self.back_end, *ends])] * (self.lots - len(ends))
        return ends

    def way(self, back: bool) -> "Way":
        """Its way up or its way `back`, which is empty if it has none."""
        return (self.back or _NO_WAY_BACK) if back else self

    def arrival(self, back: bool) -> int:
        """When it reaches its mine or, on the way `back`, its port."""
        return self.back_end if back else self.end

    def begins_with(self, facts: "Part") -> bool:
        """Whether its timetable has the work and the slots of `facts` at its start, on each of its ways."""
        ways = ((self, facts), (self.back, facts.back))
        return all(
            way.work[: len(known.work)] == known.work and way.slots[: len(known.slots)] == known.slots
            for way, known in ways
            if way and known
        )

    def untimed(self) -> "Part":
        """The decision alone, with no timetable and no order to wait."""
        return Part(self.train, self.lots, self.mine, self.stops)

    def as_manual_row(self) -> "Part":
        """The decision, with the orders to wait from which the dispatcher makes this timetable again."""
        ahead = list(self.steps())
        last_stop = max((number for number, step in enumerate(ahead, 1) if step.kind == "split"), default=0)
        leave = ahead.pop(last_stop) if last_stop < len(ahead) else None
        if self.back:
            ahead += steps(self.back.spans)
        last_wait = {step.place: number for number, step in enumerate(ahead) if step.reason}
        ordered = (step for number, step in enumerate(ahead) if number <= last_wait.get(step.place, -1))
        waits = tuple((step.place, step.start) for step in ordered)
        return replace(self.untimed(), leave=leave.start if leave and leave.reason else None, waits=waits)

    def steps(self) -> Iterator[Span]:
        """The `steps` of its way up, and its arrival as one more if no run ends with it."""
        if self.mine is not None and self.spans and self.spans[-1].kind != "run":
            return steps((*self.spans, Span("run", self.mine, self.end, self.end)))
        return steps(self.spans)


def steps(spans: Iterable[Span]) -> Iterator[Span]:
    """Each run and split, with the reason for which it was held, unless that was a closure or a replan."""
    reason = None
    for span in spans:
        if span.kind != "wait":
            yield span._replace(reason=reason) if reason else span
            reason = None
        elif span.reason not in (Wait.CLOSURE, Wait.REPLAN):
            reason = reason or span.reason


NO_FACTS = Part("", 0, None)
"""What is past of a part that has not left."""
Plan: TypeAlias = tuple[Part, ...]
Way: TypeAlias = Part | WayBack
Groups: TypeAlias = tuple[tuple[int, ...], ...]
"""Parts by their indexes in the plan. Those of one group go on together."""


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """The items that have each key, in their order."""
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def by_train(parts: Iterable[Part]) -> dict[str, Plan]:
    """The parts of each train, in their order."""
    return {name: tuple(own) for name, own in grouped(parts, attrgetter("train")).items()}


def same_orders(these: Iterable[Part], those: Iterable[Part]) -> bool:
    """Whether two ways to divide one train have the same lots, mines and stops."""
    orders = attrgetter("lots", "mine", "stops")
    return Counter(map(orders, these)) == Counter(map(orders, those))


def divisions(plan: Plan, members: Sequence[int]) -> Iterator[tuple[str, int, Groups]]:
    """Each stop of the train whose parts are `members`: its yard, the stops before it, and what leaves."""
    if len(members) == 1 and not plan[members[0]].stops:
        return
    pending = [(group, 0) for group in coupled(plan, members, 0)]
    while pending:
        group, depth = pending.pop(0)
        stops = plan[group[0]].stops
        if depth < len(stops):
            leaving = coupled(plan, group, depth + 1)
            yield stops[depth], depth, leaving
            pending += [(onward, depth + 1) for onward in leaving]


def coupled(plan: Plan, members: Iterable[int], depth: int) -> Groups:
    """The groups in which parts go on after `depth` stops: those with the same next stop stay together."""
    groups = grouped(members, lambda index: plan[index].stops[depth : depth + 1] or index)
    return tuple(map(tuple, groups.values()))
