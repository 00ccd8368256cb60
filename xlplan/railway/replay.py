"""A checked plan: every time and figure that anyone sees. Times are minutes from Plan start."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from xlplan.railway.clock import DAY
from xlplan.railway.day import Day, Progress
from xlplan.railway.forecast import short_tomorrow
from xlplan.railway.plan import NO_FACTS, Groups, Part, Plan, Span, by_train, grouped, same_orders


class Level(IntEnum):
    """The positions in a `Score`. The manual's levels 1 and 4 have two steps each."""

    PINS_HELD = 0
    UNMET_WEIGHT = 1
    TOMORROW = 2
    SPLITS = 3
    CHANGED = 4
    HELD_LOTS = 5
    FINISH = 6

    @property
    def number(self) -> int:
        """The manual's level, from 0 to 4."""
        return (0, 1, 1, 2, 3, 4, 4)[self]


class Score(NamedTuple):
    """How good a plan is, for the checker, the search and the model alike. The lower one is better."""

    pins_held: int = 0
    """Trains that are held although Send to names a mine."""
    unmet_weight: int = 0
    """The lots owed at the end of each day, times their mine's priority."""
    tomorrow_weight: int = 0
    """Short tomorrow, times each mine's priority. It is 0 without a look-ahead."""
    splits: int = 0
    changed: int = 0
    """Trains that differ from the plan in force."""
    held_lots: int = 0
    """Lots that are not sent. It is 0 on a day without a look-ahead, where they do not count."""
    finish_minutes: int = 0
    """The minutes at which the delivered lots end loading, added up. With ports, the cycle minutes."""


class Loading(NamedTuple):
    """One lot at a mine."""

    start: int
    end: int
    late: bool
    """It ends after the mine's deadline: with a programme, after the look-ahead."""
    delivered: bool
    """False if it is late, beyond what the mine asks for, or yesterday's."""
    serves: int | None = None
    """The day of the programme, from 1, whose lots it makes up. It may be loaded on another."""
    yesterday: bool = False
    """It is a carried lot that is in none of this plan's figures."""


@dataclass(frozen=True)
class Trip:
    """One part, checked."""

    part: Part
    arrive: int | None = None
    """None if it is held, or if a fault keeps it from its mine."""
    loadings: tuple[Loading, ...] = ()
    progress: Progress | None = None
    """How far it had come, if its train is committed."""

    @property
    def route(self) -> tuple[str, ...]:
        """Every place from the origin to the mine."""
        return self.part.route

    @property
    def spans(self) -> tuple[Span, ...]:
        """Its runs, splits and waits, without gaps."""
        return self.part.spans

    @property
    def facts(self) -> Part:
        """What can no longer change of its timetable: nothing, unless its train is committed."""
        return self.progress.part if self.progress else NO_FACTS

    @property
    def load_start(self) -> int | None:
        """When its first lot starts loading."""
        return min((lot.start for lot in self.loadings), default=None)

    @property
    def load_end(self) -> int | None:
        """When its last lot ends loading."""
        return max((lot.end for lot in self.loadings), default=None)

    @property
    def bound(self) -> bool:
        """Whether it had already left for this mine, so that a rule that it breaks there is excused."""
        return self.progress is not None and self.progress.part.mine == self.part.mine

    @property
    def yesterday(self) -> bool:
        """Whether all its lots are carried ones that count for nothing in this plan."""
        return bool(self.loadings) and all(lot.yesterday for lot in self.loadings)

    @property
    def serves(self) -> tuple[int, ...]:
        """The days of the programme, from 1, that its lots make up."""
        return tuple(sorted({lot.serves for lot in self.loadings if lot.serves is not None}))


Trips: TypeAlias = Mapping[int, Trip]
"""Some trips, each by the index of its part in the plan."""


class Stop(NamedTuple):
    """One split stop of one train."""

    train: str
    yard: str
    arrive: int
    start: int
    end: int
    groups: Groups
    """What leaves it, as indexes of trips. The parts of one group go on together to a later stop."""

    @property
    def splits(self) -> int:
        """One fewer than the groups that leave."""
        return len(self.groups) - 1


class Rule(StrEnum):
    """The ways to break a plan. Each says what its violation's `place`, `found` and `allowed` hold."""

    UNKNOWN_TRAIN = "unknown_train"
    UNKNOWN_MINE = "unknown_mine"  # The name.
    NOT_A_YARD = "not_a_yard"  # The stop.
    NO_ROUTE = "no_route"  # The place out of reach.
    LOTS_DO_NOT_ADD_UP = "lots_do_not_add_up"  # The lots of its parts, and of the train.
    EMPTY_PART = "empty_part"
    NO_COMMON_STOP = "no_common_stop"
    IDLE_STOP = "idle_stop"  # The stop that divides nothing.
    HELD_AWAY = "held_away"  # The origin, where alone lots can be held.
    IMPOSSIBLE_TIMES = "impossible_times"
    CLOSED = "closed"  # The yard, or the link.
    OUT_OF_TURN = "out_of_turn"  # The mine, or the port, where its lots are not served in their turn.
    HEADWAY = "headway"  # The link.
    SINGLE_TRACK = "single_track"  # Its two ends.
    TRACKS = "tracks"  # The yard, its splits in progress, and their limit.
    LOADERS = "loaders"  # The mine, its lots that are loading, and their limit.
    DUMPERS = "dumpers"  # The port, its lots that are unloading, and their limit.
    FLEET = "fleet"  # The lots that are out, and their limit.
    ROOM = "room"  # The mine, the lots that stand there, and their limit.
    TOO_EARLY = "too_early"  # The mine, the lots that arrive before the next day opens, and their limit.
    LOCOMOTIVES = "locomotives"  # The parts that are sent, and their limit.
    TRAIN_SPLITS = "train_splits"  # Splits, and their limit.
    TOTAL_SPLITS = "total_splits"  # Splits, and their limit.
    YARD_LIMIT = "yard_limit"  # The yard, the trains that it splits, and their limit.
    OVER_DEMAND = "over_demand"  # The mine, its lots, and all that it asks for.
    TOO_LONG = "too_long"  # The mine, the part's lots, and their limit.
    LATE = "late"  # The mine, the end of loading, and the deadline.
    PINNED = "pinned"  # The mine of Send to, or None for hold.
    AVOIDED = "avoided"  # The mine.
    COMMITTED_CHANGED = "committed_changed"
    DELAYS_COMMITTED = "delays_committed"  # The mine where it makes a committed lot late.


@dataclass(frozen=True)
class Violation:
    """One rule, broken by one part."""

    rule: Rule
    trip: int
    """The index of the part at fault, in the plan and in `Replay.trips` alike."""
    place: str | None = None
    found: int | None = None
    allowed: int | None = None
    toward: str | None = None
    """Where the link from `place` ends."""
    at: int | None = None
    """The minute at which it happens or, for `TOO_EARLY`, the day of the programme, from 1."""
    excused: bool = field(default=False, compare=False)
    """It can no longer be helped."""


class MineDay(NamedTuple):
    """One mine on one day, in lots. Without a programme the whole horizon is the one day."""

    mine: str
    day: int
    """From 1."""
    programme: int
    loaded: int
    """Those that end loading on that day."""
    owed: int
    """At its end. It is 0 for the look-ahead, which never counts as short."""


class Standing(NamedTuple):
    """The minutes that lots stand still within the horizon, added up over the lots."""

    at_origin: int
    """From Ready until they leave or are split. Held lots stand to the end."""
    in_yards: int
    """Being split, or waiting on the way."""
    at_mines: int
    """From their arrival until their own loading starts."""


@dataclass(frozen=True, eq=False)
class Replay:
    """What the checker found of one plan."""

    day: Day
    trips: tuple[Trip, ...]
    """The plan's parts in their order, and then a held part for each train that it left out."""
    stops: tuple[Stop, ...]
    """Those that start from Plan start on."""
    violations: tuple[Violation, ...]
    """Empty for a valid plan."""
    excused: tuple[Violation, ...]
    """What committed trains break. They are facts, so these are warnings."""

    @cached_property
    def plan(self) -> Plan:
        """The parts, with their timetable."""
        return tuple(trip.part for trip in self.trips)

    @cached_property
    def parts_of(self) -> Mapping[str, Plan]:
        """The parts of each train of the day."""
        return {name: parts for name, parts in by_train(self.plan).items() if name in self.day.train}

    @cached_property
    def trips_of(self) -> Mapping[str, Sequence[Trip]]:
        """The trips of each train of the day."""
        found = grouped(self.trips, lambda trip: trip.part.train)
        return {name: found.get(name, []) for name in self.day.train}

    @cached_property
    def trips_to(self) -> Mapping[str, Sequence[Trip]]:
        """The trips to each mine of the day."""
        found = grouped(self.trips, lambda trip: trip.part.mine)
        return {name: found.get(name, []) for name in self.day.mine}

    @cached_property
    def days(self) -> Mapping[str, tuple[MineDay, ...]]:
        """For each mine: each day of the horizon, and then the look-ahead if there is one."""
        found = {}
        for mine in self.day.mines:
            lots = (lot for trip in self.trips_to[mine.name] for lot in trip.loadings)
            ends = sorted(lot.end for lot in lots if not lot.yesterday)
            owed = [max(0, asked - bisect_right(ends, by)) for by, asked in self.day.asked[mine.name].targets]
            length = DAY if self.day.programme_days else self.day.horizon
            loaded = Counter(max(0, end - 1) // max(1, length) for end in ends)
            found[mine.name] = tuple(
                MineDay(mine.name, number + 1, asked, loaded[number], sum(owed[number : number + 1]))
                for number, asked in enumerate((mine.demand, *mine.later_days))
            )
        return found

    @cached_property
    def demand(self) -> Mapping[str, int]:
        """The lots that each mine asks for by the horizon, those owed from before included."""
        return {name: asked.targets[-1].lots for name, asked in self.day.asked.items()}

    @cached_property
    def unmet(self) -> Mapping[str, int]:
        """The lots that each mine is owed at the horizon."""
        return {name: self.days[name][len(asked.targets) - 1].owed for name, asked in self.day.asked.items()}

    @cached_property
    def owed(self) -> Mapping[str, int]:
        """The lots that each mine is owed at the end of each day, added up: two days late counts twice."""
        return {name: sum(day.owed for day in days) for name, days in self.days.items()}

    @cached_property
    def delivered(self) -> Mapping[str, int]:
        """The lots of its demand that each mine has loaded by the horizon."""
        return {name: lots - self.unmet[name] for name, lots in self.demand.items()}

    @property
    def pins_held(self) -> tuple[str, ...]:
        """The trains that are held although Send to names a mine."""
        pinned = [train.name for train in self.day.trains if train.send_to is not None]
        return tuple(name for name in pinned if all(part.mine is None for part in self.parts_of[name]))

    @property
    def delivered_lots(self) -> int:
        """At all the mines, by the horizon."""
        return sum(self.delivered.values())

    @property
    def unmet_lots(self) -> int:
        """At all the mines, at the horizon."""
        return sum(self.unmet.values())

    @property
    def unmet_weight(self) -> int:
        """The lots owed at the end of each day, times their mine's priority."""
        return sum(mine.priority * self.owed[mine.name] for mine in self.day.mines)

    @cached_property
    def short_tomorrow(self) -> Mapping[str, int]:
        """A forecast of the lots that each mine lacks at the end of the look-ahead. Empty without one."""
        return short_tomorrow(self.day, self.plan)

    @property
    def splits(self) -> int:
        """The cuts that start from Plan start on."""
        carried = {train.name for train in self.day.trains if train.carried}
        splits = sum(len(parts) - 1 for name, parts in self.parts_of.items() if name not in carried)
        return splits + sum(stop.splits for stop in self.stops if stop.train in carried)

    @property
    def changed(self) -> tuple[str, ...]:
        """The trains that differ from the plan in force."""
        before = [(train.name, train.previous) for train in self.day.trains if train.previous is not None]
        return tuple(name for name, parts in before if not same_orders(parts, self.parts_of[name]))

    @property
    def held_lots(self) -> int:
        """The lots that the plan does not send."""
        return sum(part.lots for parts in self.parts_of.values() for part in parts if part.mine is None)

    @property
    def onward_lots(self) -> int:
        """The lots that are sent on toward the look-ahead."""
        days = self.day.horizon // DAY
        return sum((lot.serves or 0) > days for trip in self.trips for lot in trip.loadings)

    @property
    def finish_minutes(self) -> int:
        """The minutes at which the delivered lots end loading, added up."""
        return sum(lot.end for trip in self.trips for lot in trip.loadings if lot.delivered)

    @cached_property
    def cycle_minutes(self) -> int | None:
        """From Ready to the end of unloading, added up over the lots that are sent. None without ports."""
        if not self.day.ports:
            return None
        minutes = 0
        for part in (trip.part for trip in self.trips if trip.arrive is not None):
            # A carried train was ready before Plan start, which only its timetable still shows.
            ready = min(self.day.train[part.train].ready, part.ready or 0)
            minutes += sum(end - ready for end in part.cycle_ends)
        return minutes

    @cached_property
    def score(self) -> Score:
        """All the levels."""
        held = self.held_lots if self.day.look_ahead else 0
        pins, changed = len(self.pins_held), len(self.changed)
        tomorrow = sum(self.day.mine[name].priority * lots for name, lots in self.short_tomorrow.items())
        finish = self.finish_minutes if self.cycle_minutes is None else self.cycle_minutes
        return Score(pins, self.unmet_weight, tomorrow, self.splits, changed, held, finish)

    @property
    def wait_minutes(self) -> int:
        """From each lot's arrival to the start of its loading, added up."""
        lots = ((trip.part.end, lot) for trip in self.trips for lot in trip.loadings)
        return sum(lot.start - arrive for arrive, lot in lots if not lot.yesterday)

    @property
    def yard_minutes(self) -> int:
        """The length of each split stop, added up."""
        return sum(stop.end - stop.start for stop in self.stops)

    @cached_property
    def standing(self) -> Standing:
        """How long lots stand still, and where."""

        def within(start: int, end: int) -> int:
            return max(0, min(end, self.day.horizon) - max(start, 0))

        at_origin = in_yards = at_mines = 0
        for trip in self.trips:
            part, has_run = trip.part, False
            for span in part.spans:
                has_run |= span.kind == "run"
                if span.kind == "split" or (span.kind == "wait" and has_run):
                    in_yards += part.lots * within(span.start, span.end)
                elif span.kind == "wait":
                    at_origin += part.lots * within(span.start, span.end)
            if part.mine is None:
                at_origin += part.lots * within(part.end, self.day.horizon)
            at_mines += sum(within(part.end, lot.start) for lot in trip.loadings)
        return Standing(at_origin, in_yards, at_mines)
