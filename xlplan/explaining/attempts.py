"""Why lots are held: what stops a train's spare lots from serving a mine, as the dispatcher times them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum, auto
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from xlplan.explaining.explanation import Shortfall
from xlplan.explaining.limits import Bottleneck, broken_limits
from xlplan.explaining.needs import Need, lots_wanted, need_of, reaches
from xlplan.explaining.trials import is_vast
from xlplan.railway.clock import DAY
from xlplan.railway.closures import Closure
from xlplan.railway.day import Day, Mine, Train, Yard
from xlplan.railway.dispatcher import dispatch, dispatched
from xlplan.railway.plan import Part, Plan, Wait
from xlplan.railway.replay import Replay, Rule
from xlplan.solving.budget import Tuning


class Obstacle(IntEnum):
    """What keeps a train from a mine. The higher the value, the nearer the train came to serving it."""

    NO_ROUTE = auto()
    SURPLUS = auto()
    LEFT_BEHIND = auto()
    TOO_LONG = auto()
    TOO_LATE = auto()
    LOADERS = auto()
    PINNED = auto()
    LIMIT = auto()
    UNKNOWN = auto()
    """Nothing would stop it on a railway that it had to itself."""


class Attempt(NamedTuple):
    """One way to send a train's spare lots to a mine, and what stops it."""

    obstacle: Obstacle
    parts: Plan = ()
    """All the parts of the train, with no timetable."""
    stopped: Part | None = None
    """The part that is too late or finds the loaders full, timed as if it had the railway to itself."""
    minutes_late: int = 0
    bottlenecks: tuple[Bottleneck, ...] = ()

    @property
    def merit(self) -> tuple[int, int, int]:
        """Highest for the attempt that came nearest to serving the mine."""
        return self.obstacle, -self.minutes_late, -len(self.bottlenecks)


def best_attempt(replay: Replay, train: Train, need: Need) -> Attempt:
    """Tries each way to send a mine the spare lots of a train that can reach it, and returns the best."""
    best = Attempt(Obstacle.TOO_LONG)
    for parts in _ways_to_send(replay, train, need.mine):
        best = max(best, attempt_with(replay, parts, need), key=lambda attempt: attempt.merit)
        if best.obstacle is Obstacle.UNKNOWN:
            break
    return best


def arrival(day: Day, place: str, moment: int, end: str) -> int:
    """The earliest minute at which a train that is free at `moment` reaches a place within its reach."""
    runs = day.network.quickest(place, end, moment)
    return runs[-1].end if runs else moment


def minutes_late(day: Day, train: Train, mine: Mine, lots: int, by: int) -> int:
    """The minutes after `by` at which so many lots would end loading, sent with nothing in their way."""
    return _loading_ends(day, mine, [(arrival(day, train.origin, train.start, mine.name), lots)])[-1] - by


def more_loaded(
    replay: Replay, mine: Mine, arrivals: Sequence[tuple[int, int]], by: int, but_for: str = ""
) -> int:
    """How many more lots a mine has loaded by a minute, if more parts come: each a minute and its lots.

    The parts that the plan has for the train `but_for` are left out.
    """
    first, last = min(arrivals)[0], max(arrivals)[0] + 2 * DAY
    trips = (trip for trip in replay.trips_to[mine.name] if trip.part.train != but_for and mine.loaders)
    queue = [lot for trip in trips for lot in trip.loadings if first < lot.end <= last]
    ends = _loading_ends(replay.day, mine, [*((lot.start, 1) for lot in queue), *arrivals])
    return sum(end <= by for end in ends) - sum(lot.end <= by for lot in queue)


def _loading_ends(day: Day, mine: Mine, arrivals: Iterable[tuple[int, int]]) -> list[int]:
    """When each lot ends loading, in order, if parts of so many lots come to a mine at these minutes."""
    closures = tuple(each for each in day.closures if (each.place, each.toward) == (mine.name, None))
    return _at_one_mine(Mine(mine.name, 0, mine.load_minutes, mine.loaders), closures, tuple(arrivals))


@lru_cache(maxsize=1024)
def _at_one_mine(mine: Mine, closed: tuple[Closure, ...], arrivals: tuple[tuple[int, int], ...]) -> list[int]:
    trains = tuple(Train(str(n), mine.name, lots, at, not_before=at) for n, (at, lots) in enumerate(arrivals))
    parts = (Part(train.name, train.lots, mine.name) for train in trains)
    timed = dispatch(Day(trains, (), (mine,), (), closed), parts)
    return sorted(slot.end for part in timed for slot in part.slots)


def _ways_to_send(replay: Replay, train: Train, mine: Mine) -> Iterator[Plan]:
    """Whole; one lot, with the others left at the origin; or in parts from a yard, with none left over."""
    day, name, origin = replay.day, train.name, train.origin
    held = sum(part.lots for part in replay.parts_of[name] if part.mine is None)
    kept = tuple(part.untimed() for part in replay.parts_of[name] if held and part.mine is not None)
    lots = held or train.lots
    wanted = lots_wanted(replay, mine.name, () if held else (name,))
    if wanted <= 0:
        return
    if lots <= wanted:
        yield (*kept, Part(name, lots, mine.name, (origin,) if kept else ()))
    if lots > 1 and origin in day.yard:
        yield (*kept, Part(name, 1, mine.name, (origin,)), Part(name, lots - 1, None, (origin,)))
    if kept or lots == 1:
        return
    for yard in _yards_on_the_way(day, origin, mine.name):
        if parts := _dealt_out(replay, train, yard.name, mine):
            yield parts
        if mine.loaders is None and lots <= wanted:
            yield (Part(name, 1, mine.name, (yard.name,)),) * lots


def _yards_on_the_way(day: Day, origin: str, mine: str) -> list[Yard]:
    """The few yards at which a split loses the least time."""
    minutes = day.network.minutes_from
    yards = [yard for yard in day.yards if yard.name in minutes(origin) and reaches(day, yard.name, mine)]
    yards = sorted(yards, key=lambda yard: minutes(origin)[yard.name])[: Tuning.candidates]
    yards.sort(key=lambda yard: minutes(origin)[yard.name] + yard.split_minutes + minutes(yard.name)[mine])
    return yards[: Tuning.suspects]


def _dealt_out(replay: Replay, train: Train, yard: str, first: Mine) -> Plan:
    """Parts from a yard for one mine and then for the nearest others. Empty if lots would be left over."""
    onward = replay.day.network.minutes_from(yard)
    others = [mine for mine in replay.day.mines if mine.name in onward and mine is not first]
    others.sort(key=lambda mine: onward[mine.name] + mine.load_minutes)
    parts, left = [], train.lots
    for mine in (first, *others):
        wanted = lots_wanted(replay, mine.name, (train.name,))
        while (lots := min(left, wanted, mine.max_lots or left, mine.room or left)) > 0:
            parts.append(Part(train.name, lots, mine.name, (yard,)))
            left, wanted = left - lots, wanted - lots
        if not left:
            return tuple(parts) if len(parts) > 1 else ()
    return ()


def attempt_with(replay: Replay, parts: Plan, need: Need) -> Attempt:
    """Times all the parts of a train alone on the railway, and then in the queues at their mines."""
    day, train = replay.day, replay.day.train[parts[0].train]
    mines = dict.fromkeys(day.mine[part.mine] for part in parts if part.mine is not None)
    alone = dispatched(day.with_only((train,), mines), parts)
    sent = [part for part in alone.plan if part.slots]
    own = [part for part in sent if part.mine == need.mine.name][-1]
    overruns = [(part.load_end - day.asked[part.mine or ""].deadline, part) for part in sent]
    late, part = max([(own.slots[0].end - need.by, own), *overruns], key=lambda each: each[0])
    if late > 0:
        waits_for_its_day = any(span.reason is Wait.LATER_DAY for span in part.spans)
        if waits_for_its_day and minutes_late(day, train, need.mine, 1, need.by) <= 0:
            return Attempt(Obstacle.LIMIT, parts, part, late, (Bottleneck("ahead"),))
        return Attempt(Obstacle.TOO_LATE, parts, part, late)
    if queued := _finds_the_loaders_full(replay, sent, need):
        return Attempt(Obstacle.LOADERS, parts, queued)
    if any(fault.rule in (Rule.PINNED, Rule.AVOIDED) for fault in alone.violations):
        return Attempt(Obstacle.PINNED, parts)
    if broken := dict(broken_limits(alone)):
        return Attempt(Obstacle.LIMIT, parts, bottlenecks=tuple(broken))
    return Attempt(Obstacle.UNKNOWN, parts)


def _finds_the_loaders_full(replay: Replay, sent: list[Part], need: Need) -> Part | None:
    """The first of a train's parts that the loaders have no time for."""
    for part in sent:
        mine = replay.day.mine[part.mine or ""]
        arrivals = [(each.end, each.lots) for each in sent if each.mine == part.mine]
        targets = {replay.day.deadline(mine): sum(lots for _, lots in arrivals)}
        if mine == need.mine:
            targets.setdefault(need.by, 1)
        for by, least in targets.items():
            if mine.loaders and more_loaded(replay, mine, arrivals, by, part.train) < least:
                return part
    return None


@lru_cache(maxsize=1)
def why_held(replay: Replay, shortfalls: tuple[Shortfall, ...] = ()) -> Mapping[str, Attempt]:
    """What stops each train that is held, whole or in part. It agrees with the mines' causes."""
    names = dict.fromkeys(part.train for part in replay.plan if part.mine is None)
    causes = {shortfall.mine: shortfall for shortfall in shortfalls}
    wanting = [mine for mine in replay.day.mines if lots_wanted(replay, mine.name)]
    tried = 0 if is_vast(replay.day) else max(1, Tuning.pairs_tried // max(1, len(names)))
    return {name: _why(replay, replay.day.train[name], wanting, causes, tried) for name in names}


def _why(
    replay: Replay, train: Train, wanting: Sequence[Mine], causes: Mapping[str, Shortfall], tried: int
) -> Attempt:
    """`wanting` are the mines that would take more lots. At most `tried` of them are looked at closely."""
    day = replay.day
    mines = [mine for mine in wanting if reaches(day, train.origin, mine.name)]
    if train.hold:
        return Attempt(Obstacle.PINNED)
    if day.network.reach(train.origin).isdisjoint([train.send_to] if train.send_to else day.mine):
        return Attempt(Obstacle.NO_ROUTE)
    if train.send_to and not train.committed and tried:
        return _despite_its_pin(replay, train, day.mine[train.send_to])
    if not mines:
        return Attempt(Obstacle.SURPLUS)
    if train.committed:
        return Attempt(Obstacle.LEFT_BEHIND)
    if not tried:
        return Attempt(Obstacle.UNKNOWN)
    mines.sort(key=lambda mine: (mine.name not in causes, day.network.minutes_from(train.origin)[mine.name]))
    del mines[2 * Tuning.candidates :]
    in_time = (mine for mine in mines if minutes_late(day, train, mine, 1, day.deadline(mine)) <= 0)
    attempts = (_at(replay, train, mine, causes.get(mine.name)) for mine in islice(in_time, tried))
    return max(attempts, key=lambda attempt: attempt.merit, default=Attempt(Obstacle.TOO_LATE))


def _at(replay: Replay, train: Train, mine: Mine, cause: Shortfall | None) -> Attempt:
    """What keeps a train from a mine that it can reach in time. `cause` says why the mine is short."""
    best = best_attempt(replay, train, Need(mine, 1, replay.day.deadline(mine), 1))
    needs_a_split = len(best.parts) > 1
    if cause is None:
        return Attempt(Obstacle.TOO_LONG) if needs_a_split and best.obstacle is not Obstacle.PINNED else best
    if needs_a_split and best.obstacle is Obstacle.UNKNOWN:
        best = best_attempt(replay, train, need_of(replay, mine))  # A split has to gain a lot on its day.
    if cause.bottlenecks and best.obstacle in (Obstacle.TOO_LONG, Obstacle.LIMIT, Obstacle.UNKNOWN):
        return Attempt(Obstacle.LIMIT, bottlenecks=cause.bottlenecks)
    return best


def _despite_its_pin(replay: Replay, train: Train, mine: Mine) -> Attempt:
    day = replay.day
    could_give_way = {other.name for other in day.trains if other.send_to is None and not other.committed}
    wanted = lots_wanted(replay, mine.name, could_give_way)
    if train.lots > wanted:
        return Attempt(Obstacle.TOO_LONG if wanted else Obstacle.SURPLUS)
    whole = (Part(train.name, train.lots, mine.name),)
    found = attempt_with(replay, whole, Need(mine, 1, day.deadline(mine), 1))
    return Attempt(Obstacle.TOO_LATE) if found.obstacle is Obstacle.UNKNOWN else found
