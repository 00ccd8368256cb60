"""What the rows of Positions say of one train: which task each is about, and where it left its plan.

It may have left it for another route, other mines, other lots or other splits.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from math import inf
from typing import NamedTuple

from xlplan.railway.day import Day, Event, Position
from xlplan.railway.journeys import Itinerary, Journey, Task

_EVENTS_IN_ORDER = (Event.ARRIVED, Event.SPLIT, Event.LOADED, Event.UNLOADED, Event.LEFT, Event.CANCELLED)
_NEAR = 60
"""A row without a Part is taken for the part that was due within so many minutes of it."""
_FASTEST = 4
"""No train runs more than so many times as fast as Travel Times says, by more than `_NEAR` minutes."""


class Untrue(Enum):
    """Why a row of Positions cannot be true: the key of its words, and that of the column at fault."""

    NEEDS_PART = "needs_part", "part"
    UNKNOWN_PART = "unknown_part", "part"
    OFF_ROUTE = "off_route", "place"
    WRONG_PLACE = "wrong_place", "place"
    OUT_OF_ORDER = "out_of_order", "time"
    TOO_SOON = "too_soon", "time"
    TWICE = "twice", "time"
    TOO_MANY_LOTS = "too_many_lots", "lots"
    NO_ROUTE = "no_route", "send_to"
    NOT_EMPTY = "not_empty", "send_to"
    NOT_CANCELLED = "not_cancelled", "event"


class _Match(NamedTuple):
    """A task that a row may be about. The first five fields rank it, and the lowest is the likeliest."""

    out_of_order: bool
    too_fast: bool
    corrects: bool
    """It has been reported at another time."""
    skips: bool
    """The event before it has not been reported."""
    distance: int
    """Minutes from its assumed time. Being early is rarer than being late, and counts treble."""
    gained: int
    """Minutes that the part would have made up since the report before."""
    journey: Journey
    task: Task


class Log:
    """Takes one train's rows of Positions into its itinerary."""

    def __init__(self, day: Day, train: Itinerary, rows: Sequence[Position], short: Counter[str]) -> None:
        """`short` has the lots that the plan in force leaves each mine short of."""
        self._day, self._train, self._rows, self._short = day, train, rows, short
        self._visited = {row.place for row in rows}
        self._taken: dict[tuple[Event, int], Position] = {}
        self.guessed = False
        """Whether a part has left its route for a mine that no row names."""

    def take(self, new: Sequence[Position], now: int) -> dict[Position, Untrue]:
        """Takes in those of the rows that are `new`, and returns the ones that cannot be true."""
        known = self._train.rows()
        if journeys := _redivided(self._day, self._train, self._evidence(known, new), self._short):
            self._train.journeys = journeys
            if self._take_all(known, now):
                return {max(new, key=_in_time): Untrue.OFF_ROUTE}
            named = self._visited | {row.part for row in self._rows}
            self.guessed = any(each.mine not in named | {each.was.part.mine} for each in journeys)
        return self._take_all(new, now)

    def _evidence(self, known: Sequence[Position], new: Sequence[Position]) -> list[Position]:
        """The rows that show how the train was divided, in order of time.

        A second time for an event corrects the first, unless some part's mine is still only a guess.
        """
        if not any(each.diverted and not each.reached_its_mine for each in self._train.journeys):
            corrected = {(row.event, row.place) for row in new}
            known = [row for row in known if (row.event, row.place) not in corrected]
        as_planned = (replace(row, place=row.part or "") if self._turns_off(row) else row for row in new)
        return sorted((*known, *as_planned), key=_in_time)

    def _take_all(self, rows: Sequence[Position], now: int) -> dict[Position, Untrue]:
        """Takes rows in order of time. Those that could be about several parts wait for the others."""
        waiting, self._taken = sorted(rows, key=_in_time), {}
        faults: dict[Position, Untrue] = {}
        for sure_only in (True, False):
            for row in list(waiting):
                if not sure_only or len({each.journey.mine for each in _alike(self._matches(row))}) < 2:
                    waiting.remove(row)
                    if fault := self._take(row, now):
                        faults[row] = fault
                    self._train.fit(now)
        return faults or dict(self._impossible_times())

    def _take(self, row: Position, now: int) -> Untrue | None:
        """Finds the task that a row is about, by another route if need be, and fixes its time."""
        named = self._named(row)
        if row.event is Event.CANCELLED:
            return _cancel([each for each in named if row.part and each.mine == row.part])
        if not named:
            return Untrue.UNKNOWN_PART
        matches = self._matches(row)
        if (not matches or matches[0].out_of_order) and self._after_its_plan(row):
            return None
        if matches and matches[0].out_of_order and _comes_back_by(row, matches[0].journey):
            matches = []
        places = {Event.SPLIT: self._day.yard, Event.LOADED: self._day.mine, Event.UNLOADED: self._day.port}
        if row.event in places and row.place not in places[row.event]:
            return Untrue.WRONG_PLACE
        if matches:
            self._skip_split(row, matches[0])
        elif self._turns_off(row):
            self._train.divert(self._day, named[0], self._train.behind(named[0]), row.place, whole=False)
        elif row.event not in (Event.SPLIT, Event.LOADED):
            self.guessed |= _reroute(self._day, self._train, named, row, self._short)
        return self._choose(row, self._matches(row), now)

    def _choose(self, row: Position, matches: Sequence[_Match], now: int) -> Untrue | None:
        """Gives a row to the likeliest task. Parts for one mine keep their order."""
        if not matches:
            return Untrue.OFF_ROUTE
        best, alike = matches[0], _alike(matches)
        if any(each.journey.mine != best.journey.mine for each in alike):
            if row.send_to or (best.skips and best.distance > _NEAR):
                return Untrue.NEEDS_PART
        elif not best.skips:
            same_step = (each for each in alike if each.task.events == best.task.events)
            best = min(same_step, key=lambda each: each.task.time(row.event))
        twice = best.corrects and (row.event, best.task.time(row.event)) in self._taken
        passing = row.event in (Event.ARRIVED, Event.LEFT) and not row.send_to
        others = [each.journey for each in matches] + [each for each in self._train.journeys if each.diverted]
        if (twice or best.out_of_order) and passing and any(best.task not in each.tasks for each in others):
            return None  # Another part may have passed here too, and their rows cannot be told apart.
        if twice:
            return Untrue.TWICE
        return self._fix(row, best, now)

    def _fix(self, row: Position, match: _Match, now: int) -> Untrue | None:
        """Gives a task the row's time, and its part the row's Lots and Send to."""
        train, journey, task, ready = self._train, match.journey, match.task, match.journey.tasks[0]
        number = journey.tasks.index(task)
        if row.send_to and row.place in self._day.port and 0 < journey.index("load") < number:
            return Untrue.NOT_EMPTY
        if row.time < ready.start:
            typed = self._day.train[row.train]
            ready.start = row.time if row.place == ready.place else min(ready.start, typed.ready)
        for each in train.journeys:
            each.keeps_orders &= not (match.corrects and task in each.tasks)
        # To divert a part that is being split, or has been, a planner gives the yard and the present time.
        later = journey.tasks[number + 1 :]
        in_split = bool(later) and later[0].kind == "split" and later[0].start < min(now, row.time)
        if not (row.part and row.send_to and in_split):
            task.fix(row.event, row.time)
            self._taken[row.event, row.time] = row
        if row.event is Event.LOADED and not train.load(journey, row.lots):
            return Untrue.TOO_MANY_LOTS
        count, whole = train.behind(journey), row.part is None
        if row.send_to and (row.send_to != journey.mine or (whole and journey.index("split") >= count)):
            if not train.divert(self._day, journey, count, row.send_to, whole=whole):
                return Untrue.NOT_EMPTY if journey.loaded else Untrue.NO_ROUTE
            journey.diverted = True
        return None

    def _named(self, row: Position) -> list[Journey]:
        """The parts that a row may be about. A part that was diverted still answers to its old mine."""
        journeys = self._train.journeys
        sent = [journey for journey in journeys if journey.mine is not None]
        if row.part is None:
            return sent or list(journeys)
        bound = [journey for journey in sent if journey.mine == row.part]
        moved = [journey for journey in journeys if journey.diverted or journey.mine is None]
        leads_there = row.part in self._day.network.reach(row.place)
        return bound or moved or (sent if leads_there else [])

    def _matches(self, row: Position) -> list[_Match]:
        """The tasks that have the row's event at its place, the likeliest first."""
        found = []
        for journey in self._named(row):
            for number, task in enumerate(journey.tasks):
                if task.events.get(row.event) == row.place:
                    found.append(self._match(row, journey, number))
        return sorted(found, key=lambda match: match[:5])

    def _match(self, row: Position, journey: Journey, number: int) -> _Match:
        task = journey.tasks[number]
        since, between = journey.since_last_report(task, row.event)
        usual = sum(each.minutes for each in between)
        follows = number == 1 or journey.tasks[number - 1].end_reported
        if (task.kind, row.event) == ("run", Event.ARRIVED):
            follows = Event.LEFT in task.reported
        until = min((minute for _, minute in journey.reports(number + 1)), default=row.time)
        in_order = since <= row.time <= until
        if number > journey.index("load") and row.place != journey.mine and not journey.reached_its_mine:
            # It is not on its way back if a later row has it at its mine, or this one sends it to a mine.
            in_order &= not row.send_to or row.place in self._day.port
            in_order &= not any(each.place == journey.mine and each.time > row.time for each in self._rows)
        late, known = row.time - task.time(row.event), row.event in task.reported
        too_fast = row.time - since < usual / 2 and not (known and late == 0)
        corrects, skips = known and late != 0, not (known or follows)
        distance, gained = max(late, -3 * late), usual - (row.time - since)
        return _Match(not in_order, too_fast, corrects, skips, distance, gained, journey, task)

    def _turns_off(self, row: Position) -> bool:
        """Whether a row has a part, named by its planned mine, at another mine."""
        named = [each for each in self._train.journeys if each.mine == row.part and not each.reached_its_mine]
        elsewhere = row.place in self._day.mine and row.part not in (None, row.place)
        return bool(named) and elsewhere and row.event in (Event.ARRIVED, Event.LOADED)

    def _after_its_plan(self, row: Position) -> bool:
        """Whether the row is about the way back of a part whose plan ends at its mine."""
        named, reach = self._named(row), self._day.network.reach
        one_way = [each for each in named if each.tasks[-1].kind == "leave"]
        ended = [each for each in one_way if any(minute <= row.time for _, minute in each.reports(-2))]
        if row.event in (Event.SPLIT, Event.LOADED) or (row.place in self._day.mine and ended != named):
            return False
        return any(row.place != each.mine and row.place in reach(each.tasks[-1].place) for each in ended)

    def _skip_split(self, row: Position, match: _Match) -> None:
        """A train that had no time for its planned split, and reaches no other mine, has run whole."""
        train, journey = self._train, match.journey
        for task in journey.tasks[train.settled(journey) : journey.tasks.index(match.task)]:
            still_due = task.kind == "split" and task in journey.tasks
            if still_due and row.part is None and match.gained > task.minutes * 2 / 3:
                others = train.coupled(journey, journey.tasks.index(task))
                if not any(other.mine in self._visited for other in others):
                    for other in others:
                        train.join(journey, other)

    def _impossible_times(self) -> Iterator[tuple[Position, Untrue]]:
        """The new rows among any two reports of a part that are out of order, or too close to be run."""
        for journey in self._train.journeys:
            before = (Event.ARRIVED, journey.tasks[0].start)
            for task, event in journey.reported():
                after, (_, between) = (event, task.time(event)), journey.since_last_report(task, event)
                minutes = after[1] - before[1]
                running = sum(each.typed(self._day)[0] for each in between if each.kind == "run")
                if minutes < max(0, min(running / _FASTEST, running - _NEAR)):
                    why = Untrue.OUT_OF_ORDER if minutes < 0 else Untrue.TOO_SOON
                    yield from ((self._taken[each], why) for each in (before, after) if each in self._taken)
                before = after


def _in_time(row: Position) -> tuple[int, int, str]:
    return row.time, _EVENTS_IN_ORDER.index(row.event), str(row)


def _alike(matches: Sequence[_Match]) -> Sequence[_Match]:
    """The likeliest match, and those of other parts that fit the row as well, but for the time."""
    if not matches or (matches[0].task.reported and matches[0].distance == 0):
        return matches[:1]
    best = matches[0]
    return [best, *(each for each in matches if each[:4] == best[:4] and best.task not in each.journey.tasks)]


def _comes_back_by(row: Position, journey: Journey) -> bool:
    """Whether a row is later than all the reports of a loaded part, and so about its way to a port."""
    newest = all(minute <= row.time for _, minute in journey.reports())
    return newest and journey.loaded and journey.index("unload") > 0 and row.place != journey.mine


def _cancel(parts: Sequence[Journey]) -> Untrue | None:
    """A part that is cancelled loads nothing. A train that is cancelled whole gets here only if loaded."""
    if not parts or parts[0].loaded:
        return Untrue.NOT_CANCELLED
    parts[0].empty, parts[0].keeps_orders = parts[0].lots, False
    return None


class _End(NamedTuple):
    """Where a part goes, and its lots if a report gives them."""

    mine: str
    lots: int | None = None


def _neediest_mine(day: Day, place: str, lots: int, short: Counter[str]) -> str | None:
    """The nearest mine ahead that is `short` of so many lots, or else the nearest of all."""
    minutes = day.network.minutes_from(place)
    ahead = (mine for mine in day.mine if mine in minutes)
    return min(ahead, key=lambda mine: (short[mine] < lots, minutes[mine]), default=None)


def _reroute(day: Day, train: Itinerary, parts: list[Journey], row: Position, short: Counter[str]) -> bool:
    """Leads the part for which it is the least out of the way through a row's place, if any can get there.

    A part that cannot go on from there as planned gets another mine or port. True if that mine is a guess.
    """
    minutes_from = day.network.minutes_from
    onward = minutes_from(row.place)
    ways: list[tuple[float, Journey, int, bool]] = []
    """For each leg ahead: the extra minutes, its part, the tasks before it, and whether it is run loaded."""
    for journey in parts:
        count = train.behind(journey)
        if journey.mine is None and row.place in day.network.reach(journey.tasks[0].place):
            ways.append((inf, journey, len(journey.tasks), False))
        for number, task in enumerate(journey.tasks[count:], count):
            if task.kind in ("split", "load", "unload"):
                here, loaded = minutes_from(journey.tasks[count - 1].ends_at), task.kind == "unload"
                if row.place in here and (loaded or row.event is not Event.UNLOADED):
                    by_it = here[row.place] + onward.get(task.place, inf)
                    ways.append((by_it - here.get(task.place, 0), journey, count, loaded))
                count = number + 1
    if not ways:
        return False
    detour, journey, count, loaded = min(ways, key=lambda way: way[0])
    ports = [port for port in day.port if port in onward]
    if loaded and ports and (row.place in ports or detour == inf):
        journey.go_to_port(day, count, row.place, min(ports, key=onward.__getitem__))
        return False
    if detour < inf:
        train.detour(day, journey, count, row.place)
        return False
    named = (row.send_to, journey.mine and row.place, row.part, day.train[row.train].send_to)
    mines = [mine for mine in named if mine in day.mine and mine in onward]
    mine = mines[0] if mines else _neediest_mine(day, row.place, journey.lots, short)
    if mine:
        train.divert(day, journey, count, mine, whole=row.part is None, via=row.place)
    return not mines


def _redivided(day: Day, train: Itinerary, rows: Sequence[Position], short: Counter[str]) -> list[Journey]:
    """New journeys for a train, as all its `rows` show them, with no report taken in yet.

    Empty if the planned ones agree with the rows, or if no others do. What the rows leave open is as planned.
    """
    journeys = train.journeys
    sent = [journey for journey in journeys if journey.mine is not None]
    planned_stops = max((journey.stops for journey in journeys), key=len)
    splits = (row.place for row in rows if row.event is Event.SPLIT and row.place in day.yard)
    stops = tuple(dict.fromkeys(splits))
    count = max(len(sent), len(stops) + 1, len({row.place for row in rows if row.event is Event.LOADED}))
    ends = _ends_reported(day, train, rows)[:count]
    if _fit_the_plan(ends, sent) and set(stops) <= set(planned_stops):
        return []

    # Lots that were left at the origin stay there, unless the reports need them.
    held = [journey for journey in journeys if journey.mine is None]
    if not sent or sum(end.lots or 0 for end in ends) > sum(journey.lots for journey in sent):
        held = []
    if held:
        count = max(len(sent), len(ends), len({planned_stops[0], *stops}))
        stops = tuple(dict.fromkeys((planned_stops[0], *stops)))
    # With no sign of a split, it has gone whole.
    planned_lots = {journey.mine: journey.lots for journey in sent}
    if stops or any(row.part or row.lots or row.place in planned_lots for row in rows):
        start = stops[0] if stops else journeys[0].tasks[0].place
        others = [*_mines_left(rows, sent, ends), *[_neediest_mine(day, start, 1, short)] * count]
        ends += [_End(mine) for mine in others if mine in day.network.reach(start)][: count - len(ends)]
    parts = _with_lots(ends, sum(journey.lots for journey in journeys if journey not in held), planned_lots)
    stops = (stops or planned_stops)[: len(parts) + len(held) - 1]
    if not parts or (len(parts) > 1 and not stops):
        return []
    return _built(day, (sent or journeys)[0], parts, stops, held)


def _ends_reported(day: Day, train: Itinerary, rows: Sequence[Position]) -> list[_End]:
    """The mines where parts were loaded or stand off their routes, and then further loadings at those."""
    loadings = {(row.place, row.time): _End(row.place, row.lots) for row in rows if row.event is Event.LOADED}
    first = {end.mine: end for end in loadings.values()}
    passed = {task.ends_at for journey in train.journeys for task in journey.tasks}
    passed |= {row.place for row in rows if row.event is Event.LEFT}
    standing = dict.fromkeys(row.place for row in rows if row.place not in passed | first.keys())
    again = (end for end in loadings.values() if end is not first[end.mine])
    return [end for end in (*first.values(), *map(_End, standing), *again) if end.mine in day.mine]


def _fit_the_plan(ends: Sequence[_End], sent: Sequence[Journey]) -> bool:
    """Whether each reported destination can be given a planned part for that mine, with enough lots."""
    unused = sorted(sent, key=lambda journey: journey.lots)
    for mine, lots in sorted(ends, key=lambda end: -(end.lots or 0)):
        fitting = [journey for journey in unused if journey.mine == mine and journey.lots >= (lots or 0)]
        if not fitting:
            return False
        unused.remove(fitting[0])
    return True


def _mines_left(rows: Sequence[Position], sent: Sequence[Journey], ends: Sequence[_End]) -> list[str]:
    """The mines that the rows or the plan give to parts that have not ended anywhere, the likeliest first."""
    reached, seen = {end.mine for end in ends}, {row.place for row in rows}
    accounted_for = reached | {row.part for row in rows if row.place in reached}
    named = dict.fromkeys((*(row.part for row in rows), *(journey.mine for journey in sent)))
    return sorted((mine for mine in named if mine and mine not in accounted_for), key=lambda m: m not in seen)


def _with_lots(ends: Sequence[_End], lots: int, planned: Mapping[str | None, int]) -> list[tuple[str, int]]:
    """Each part's mine and lots: as reported, or else as planned. Empty if there are too few lots."""
    parts = [(mine, reported) for mine, reported in ends if reported]
    left = lots - sum(reported for _, reported in parts)
    unknown = [end.mine for end in ends if not end.lots][: max(0, left)]
    for number, mine in enumerate(unknown, 1):
        parts.append((mine, min(planned.get(mine, left), left - (len(unknown) - number))))
        left -= parts[-1][1]
    if left < 0 or not parts:
        return []
    mine, last = parts.pop()
    return [*parts, (mine, last + left)]


def _built(
    day: Day, planned: Journey, parts: list[tuple[str, int]], stops: tuple[str, ...], held: list[Journey]
) -> list[Journey]:
    """Journeys through the stops. At each but the last, the part that the next one suits least leaves."""
    trunk = replace(planned, tasks=list(planned.tasks), empty=0)
    journeys, count, reach = list(held), 1, day.network.minutes_from

    def send(mine: str, lots: int) -> None:
        journeys.append(replace(trunk, lots=lots, tasks=list(trunk.tasks)))
        journeys[-1].go_to_mine(day, count, None, mine)

    for stop, following in zip(stops, (*stops[1:], None), strict=False):
        if held and count == 1:
            count = 2
            continue
        trunk.go_to_yard(day, count, stop)
        count = len(trunk.tasks)
        if following:
            detour = {mine: reach(following).get(mine, inf) - reach(stop).get(mine, 0) for mine, _ in parts}
            parts.sort(key=lambda part: detour[part[0]])
            send(*parts.pop())
    for mine, lots in parts:
        send(mine, lots)
    at_their_mines = all(each.mine in (None, each.tasks[each.index("load")].place) for each in journeys)
    if not at_their_mines or trunk.stops[: len(stops)] != stops:
        return []
    for task in (task for journey in journeys for task in journey.tasks):
        task.reported.clear()
    return journeys
