"""All that trains can do on one day, before any of it has a time.

A move takes from stocks and gives to stocks. A stock is a kind of thing at one place, such as the groups of
two lots at a yard, or the free room at a mine. Trains that can do the same share their stocks.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations_with_replacement
from math import ceil
from typing import Literal, NamedTuple, TypeAlias

from xlplan.railway.day import Day, Mine
from xlplan.railway.plan import Span
from xlplan.railway.resources import FLEET, Hold, capacity, holds
from xlplan.railway.routes import Network

NEVER = 10**9
"""A minute after all others."""

Orders: TypeAlias = tuple[tuple[tuple[str, ...], "Group"], ...]
"""For each part of a train: the stops that it has ahead, and the group that it then is."""


@dataclass(frozen=True)
class Group:
    """Empty lots that stand coupled at a place."""

    place: str
    lots: int
    mines: frozenset[str] = frozenset()
    """Where they may go."""
    parts: int = 1
    """The most parts that they can become."""
    locomotives: int = 1
    """The most of those that can be sent."""
    optional: bool = False
    """They need not go on: they may be held or, if they are committed, be late."""
    home: bool = False
    """They have not left their origin."""
    orders: Orders = ()
    """Set if their parts are settled, and they have a stop ahead."""
    committed: tuple[str, int] | None = None
    """The train, and the number of the part."""
    links: frozenset[tuple[str, str]] | None = None
    """Those of the route that they must keep."""
    lost: int = 0
    """Minutes of Delay that their next run takes."""


@dataclass(frozen=True)
class Loaded:
    """A part on its way back. It may wait for ever."""

    place: str
    lots: int
    port: str
    room: int | None = None
    """Until it leaves its mine: the room that it takes there."""
    optional = True


@dataclass(frozen=True)
class Pool:
    """Single things: lots that wait at a mine or a port, free room, free lots of the fleet, or a train."""

    what: Literal["to load", "loaded", "to unload", "room", "fleet", "expected", "train", "part", "turn"]
    place: str = ""
    optional: bool = True
    in_a_row: int = 1
    """At a mine whose Loaders is blank: this lot, and those that load after it."""
    frees_room: bool = False


Stock: TypeAlias = Group | Loaded | Pool
FREE_FLEET = Pool("fleet")


class Amount(NamedTuple):
    """So many of a stock, so many minutes after a move starts."""

    stock: Stock
    units: int = 1
    after: int = 0


class Site(NamedTuple):
    """Where a move is made. Moves of one site have the same closures, and the same possible starts."""

    kind: Literal["run", "split", "load", "unload", "pass", "start"]
    place: str = ""
    toward: str | None = None


class Tally(NamedTuple):
    """What a move adds to a sum that is limited or minimised, if it starts before a minute."""

    name: tuple[str | int, ...]
    units: int = 1
    before: int | None = None


@dataclass(eq=False)
class Move:
    """One thing that can be done, at any time and by any number of trains."""

    site: Site
    minutes: int
    takes: list[Amount]
    """The first is what moves."""
    gives: list[Amount] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    until: int = NEVER
    """The last minute at which it is of any use to start it."""
    enters: str | None = None
    """The mine at which its part then stays."""


def holds_at(day: Day, site: Site, minutes: int) -> list[Hold]:
    """What work of this length keeps from others."""
    return [] if site.kind == "start" else holds(day, site.kind, site.place, site.toward, minutes)


def site_of(work: Span) -> Site:
    """Where a run or a split of a timetable is made."""
    return Site("run" if work.kind == "run" else "split", work.place, work.toward)


def moves_from(day: Day, stock: Stock) -> Iterator[Move]:
    """The moves that something in this stock can make."""
    if isinstance(stock, Group):
        yield from _runs(day, stock)
        if stock.place in day.yard:
            yield from _splits(day, stock)
        if stock.place in day.yard or stock.committed:
            yield from entering(day, stock, Move(Site("pass", stock.place), 0, [Amount(stock)]), after=0)
    elif isinstance(stock, Loaded):
        yield from _runs_back(day, stock)
    elif stock.what == "to load":
        yield _loading(day, stock)
    elif stock.what == "expected":
        yield from _expected_loadings(day, stock)
    elif stock.what == "to unload":
        minutes = day.port[stock.place].unload_minutes
        yield Move(Site("unload", stock.place), minutes, [Amount(stock)], [Amount(FREE_FLEET, 1, minutes)])


def ordered(group: Group, orders: Orders) -> Group:
    """The lots that follow these orders together, standing where `group` does."""
    stops, first = orders[0]
    if not stops:
        return replace(first, place=group.place, home=group.home, lost=group.lost)
    lots, optional = sum(part.lots for _, part in orders), all(part.optional for _, part in orders)
    together = replace(group, lots=lots, orders=orders, optional=optional)
    return replace(together, links=first.links, committed=first.committed)


def entering(day: Day, group: Group, move: Move, after: int) -> Iterator[Move]:
    """The move, if the group may then stay to be loaded where it is, so many minutes after the start."""
    if group.place not in group.mines or group.orders:
        return
    mine, asked, lots = day.mine[group.place], day.asked[group.place], group.lots
    bound_here = has_arrived = False
    if group.committed:
        progress = day.train[group.committed[0]].past[group.committed[1]]
        bound_here = progress.part.mine == mine.name
        has_arrived = bound_here and progress.arrived
    fits = mine.room is None or lots <= mine.room
    may_enter = fits or group.home or not mine.load_minutes
    is_wanted = lots <= min(mine.max_lots or lots, asked.total)
    if not (bound_here or (may_enter and is_wanted)):
        return
    takes, room = list(move.takes), 0
    if mine.room is not None and fits and not (group.home or has_arrived):
        room = lots
        takes.append(Amount(Pool("room", mine.name), room, after))

    port, may_be_late = port_of(day, mine), bound_here and group.optional
    waiting = Pool("to load", mine.name, may_be_late, frees_room=room > 0 and port is None)
    gives = [Amount(waiting, lots, after)]
    if mine.loaders is None:
        gives = [Amount(replace(waiting, in_a_row=lots), 1, after)]
    if port is not None:
        gives.append(Amount(Loaded(mine.name, lots, port, room), 1, after))

    tallies = list(move.tallies)
    if not has_arrived:
        tallies += (Tally(("early", mine.name, moment), lots, moment - after) for moment, _ in asked.early)
    turns = 1 if may_be_late else ceil(lots / (mine.loaders or 1))
    until = min(move.until, asked.deadline - turns * mine.load_minutes - after)
    yield Move(move.site, move.minutes, takes, gives, tallies, until, enters=mine.name)


def _runs(day: Day, group: Group) -> Iterator[Move]:
    """A run on each link, to stay at the mine at its end, and to go on from there."""
    parts = min(group.parts, group.locomotives)
    stops = {stops[0] for stops, _ in group.orders}
    if parts > 1 and not group.orders:
        stops = set(day.yard)
    mines = frozenset() if group.orders else group.mines
    takes = [Amount(group)]
    if group.home and _needs_the_fleet(day, group):
        takes.append(Amount(FREE_FLEET, group.lots))
    may_stop = group.optional and group.committed is not None
    for toward, minutes in day.network.out.get(group.place, {}).items():
        if group.links is not None and (group.place, toward) not in group.links:
            continue
        there = replace(group, place=toward, parts=parts, locomotives=parts)
        there = replace(there, optional=may_stop, home=False, lost=0)
        run, after = Move(Site("run", group.place, toward), minutes, takes), minutes + group.lost
        yield from entering(day, there, run, after)
        if toward in stops or _beyond(day.network, group.place, toward) & (stops | mines):
            yield replace(run, gives=[Amount(there, 1, after)])


@lru_cache(maxsize=1024)
def _beyond(network: Network, place: str, toward: str) -> frozenset[str]:
    """The places that a link leads on to. A way back through its start gains nothing over waiting there."""
    found, frontier = {place, toward}, [toward]
    while frontier:
        onward = network.out.get(frontier.pop(), {}).keys() - found
        found |= onward
        frontier += onward
    return frozenset(found - {place, toward})


def _needs_the_fleet(day: Day, group: Group) -> bool:
    """Whether Fleet lots applies. A committed train goes on if it is too long for the fleet."""
    fleet = capacity(day, FLEET)
    return fleet is not None and (group.committed is None or day.train[group.committed[0]].lots <= fleet)


def _splits(day: Day, group: Group) -> Iterator[Move]:
    """Each way to divide a group where it stands. `Outset` has counted a committed train's splits."""
    minutes = day.yard[group.place].split_minutes
    for groups in _ordered_division(group) if group.orders else _divisions(group):
        gives = [Amount(each, after=minutes) for each in groups]
        tallies = []
        if not group.committed:
            tallies = [Tally(("splits",), len(groups) - 1), Tally(("yard", group.place))]
        yield Move(Site("split", group.place), minutes, [Amount(group)], gives, tallies)


def _ordered_division(group: Group) -> Iterator[list[Group]]:
    """If the group is at its next stop: what it becomes there. Parts with the same next stop stay coupled."""
    if group.orders[0][0][0] == group.place:
        onward = defaultdict(list)
        for number, (stops, part) in enumerate(group.orders):
            onward[stops[1:2] or number].append((stops[1:], part))
        yield [ordered(group, tuple(orders)) for orders in onward.values()]


def _divisions(group: Group) -> Iterator[list[Group]]:
    """Each way to share out a group's lots, and the parts that it may yet become, among smaller groups."""
    # Lots that are left behind need no locomotive, so they are told apart only if locomotives are short.
    for held in range(group.lots if group.locomotives < group.parts else 1):
        left_behind = [Group(group.place, held, optional=True)] if held else []
        lots = group.lots - held
        parts = min(group.locomotives, lots)
        kinds: list[Group] = []
        for size in range(1, lots + 1):
            kinds += (
                replace(group, lots=size, parts=n, locomotives=n) for n in range(1, min(size, parts) + 1)
            )
        for count in range(2 - len(left_behind), parts + 1):
            for groups in combinations_with_replacement(kinds, count):
                if sum(each.lots for each in groups) == lots and sum(each.parts for each in groups) == parts:
                    yield [*left_behind, *groups]


def _loading(day: Day, lot: Pool) -> Move:
    mine, asked = day.mine[lot.place], day.asked[lot.place]
    stocks = [Pool("loaded", mine.name) if port_of(day, mine) else FREE_FLEET]
    if lot.in_a_row > 1:
        stocks.append(replace(lot, in_a_row=lot.in_a_row - 1))
    if lot.frees_room:
        stocks.append(Pool("room", mine.name))
    minutes, moments = mine.load_minutes, {asked.deadline, *(quota.moment for quota in asked.targets)}
    tallies = [Tally(("loaded", mine.name, moment), 1, moment - minutes + 1) for moment in sorted(moments)]
    tallies.append(Tally(("tomorrow", mine.name)))
    gives = [Amount(stock, 1, minutes) for stock in stocks]
    return Move(Site("load", mine.name), minutes, [Amount(lot)], gives, tallies, asked.deadline - minutes)


def _expected_loadings(day: Day, lot: Pool) -> Iterator[Move]:
    """An expected lot uses only a loader, so its whole way is one move."""
    for name, run in day.network.minutes_from(lot.place).items():
        if name in day.mine:
            minutes, tally = day.mine[name].load_minutes, Tally(("tomorrow", name))
            yield Move(Site("load", name), minutes, [Amount(lot, 1, -run)], [], [tally], day.end - minutes)


def _runs_back(day: Day, part: Loaded) -> Iterator[Move]:
    """The runs toward the port. To free its mine's room, a part may also leave the other way."""
    for toward, minutes in day.network.out.get(part.place, {}).items():
        on_the_way = toward == part.port or part.port in _beyond(day.network, part.place, toward)
        if not (on_the_way or (part.room and part.port in day.network.reach(toward))):
            continue
        takes, gives = [Amount(part)], [Amount(Loaded(toward, part.lots, part.port), 1, minutes)]
        if toward == part.port:
            gives = [Amount(Pool("to unload", toward), part.lots, minutes)]
        if part.room is not None:
            takes.append(Amount(Pool("loaded", part.place), part.lots))
        if part.room:
            gives.append(Amount(Pool("room", part.place), part.room))
        yield Move(Site("run", part.place, toward), minutes, takes, gives)


def port_of(day: Day, mine: Mine) -> str | None:
    """Where a mine's loaded lots have to run. None if they stay."""
    port = day.port_of.get(mine.name)
    return None if port == mine.name else port
