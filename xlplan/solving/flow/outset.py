"""Where the flow starts: the choices of each train, and what committed trains have already taken."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from xlplan.railway.day import Day, Progress, Train
from xlplan.railway.forecast import expected_lots, unloaded_in
from xlplan.railway.plan import Part, Plan, same_orders
from xlplan.railway.replay import Replay, Rule
from xlplan.railway.resources import Resource
from xlplan.solving.flow import moves
from xlplan.solving.flow.moves import FREE_FLEET, NEVER, Amount, Group, Loaded, Move, Pool, Site, Tally


class Outset:
    """The stocks and the first moves of one day. Each amount's `after` counts from Plan start."""

    def __init__(self, day: Day, best: Replay, excused: frozenset[str] | None) -> None:
        """With `excused`, it admits every plan in which only those committed trains have late lots.

        With None it serves to find plans, and a committed train that is late in `best` keeps its times there.
        """
        self.day = day
        self.starts: list[Move] = []
        self.supplies: list[Amount] = []
        self.taken: dict[Resource | Pool, list[tuple[int, int, int]]] = defaultdict(list)
        """From when until when so many units of a resource are not to be had."""
        self.counted: Counter[tuple[str | int, ...]] = Counter()
        """What each tally starts from."""
        self.promised: Counter[str] = Counter()
        """The lots that are running to each mine."""
        self._queued: dict[str, int] = {}
        """For each mine, the last arrival whose turn at the loaders is taken as settled."""
        for train in day.trains:
            token = Amount(Pool("train", train.name, optional=False))
            self.supplies.append(token)
            start = Move(Site("start", train.name), 0, [token], until=0)
            if train.committed:
                self.starts += self._committed(train, best, start, excused)
            else:
                self.starts += self._free(train, start)
        begun = {(stop.train, stop.yard) for stop in best.stops if day.train[stop.train].committed}
        self.counted.update(("yard", yard) for _, yard in begun)
        free = [train.name for train in day.trains if not train.committed]
        self.counted["splits",] = best.splits - sum(len(best.parts_of[name]) - 1 for name in free)
        expected = expected_lots(day, unloaded_in(best.plan))
        self.supplies += (Amount(Pool("expected", lot.origin), 1, lot.ready) for lot in expected)
        for mine in day.mines:
            self._supply(Pool("room", mine.name), mine.room or 0)
            if expected and excused is not None:
                # Short tomorrow lets real lots load later than they do, and charges no room for that.
                self.supplies.append(Amount(Pool("room", mine.name), day.asked[mine.name].total, day.horizon))
        self._supply(FREE_FLEET, day.fleet_lots or 0)

    @property
    def may_overtake(self) -> bool:
        """Whether a part could reach a mine before one whose turn there was taken as settled."""
        groups = (each for move in self.starts for each in move.gives if isinstance(each.stock, Group))
        return any(
            moment + self.day.network.minutes_from(group.place).get(mine, NEVER) < arrival
            for group, _, moment in groups
            for mine, arrival in self._queued.items()
        )

    def _free(self, train: Train, start: Move) -> Iterator[Move]:
        """It keeps its orders, is held, or does whatever it may."""
        day = self.day
        mines = frozenset(name for name in day.mine if train.may_serve(name) and day.asked[name].total)
        parts = 1 if train.send_to else min(train.lots, day.max_splits_per_train + 1)
        locomotives = min(parts, train.locomotives or parts)
        whole = Group(train.origin, train.lots, mines, parts, locomotives, not train.send_to, home=True)
        changed = [Tally(("changed",))] * (train.previous is not None)
        held = [Tally(("pins",))] * (train.send_to is not None)
        choices = [(whole, changed)]
        if train.previous and _may_keep(train.previous, whole):
            orders = tuple((part.stops, _part(part)) for part in train.previous)
            if orders[0][0] or train.previous[0].mine:
                choices.append((moves.ordered(whole, orders), []))
            else:
                yield replace(start, tallies=held)
        if held:
            yield replace(start, tallies=held + changed)
        for group, tallies in choices:
            move = replace(start, gives=[Amount(group, 1, train.start)], tallies=tallies)
            yield move
            yield from moves.entering(day, group, move, train.start)

    def _committed(
        self, train: Train, best: Replay, start: Move, excused: frozenset[str] | None
    ) -> Iterator[Move]:
        """It goes on as it is or, if the day allows that, is diverted."""
        trips = {id(trip.progress): trip for trip in best.trips_of[train.name]}
        frozen = excused is None and late_lots(best, train) > 0
        optional = excused is not None and train.name in excused
        gives: list[Amount] = []
        running, parts = [], []
        for number, progress in enumerate(train.past):
            part, trip = progress.part, trips[id(progress)]
            if frozen:
                part = trip.part
                gives += self._settle(train, part)
            elif _is_settled(self.day, progress):
                part = replace(trip.part, back=part.back)
                gives += self._settle(train, part)
                if part.slots != progress.part.slots:
                    self._queued[part.mine or ""] = max(part.end, self._queued.get(part.mine or "", 0))
            elif self.day.counts(train, 1):
                running.append(number)
                self.promised[part.mine or ""] += part.lots
                if not optional and _has_run(part):
                    self.taken[FREE_FLEET].append((-NEVER, NEVER, part.lots))
            parts.append(part)
        for work in {work for part in parts for work in part.all_work}:
            site = moves.site_of(work)
            for resource, minutes in moves.holds_at(self.day, site, work.end - work.start):
                self.taken[resource].append((work.start, work.start + minutes, 1))
        self.counted["pins",] += train.name in best.pins_held
        changed = [Tally(("changed",))] * (train.previous is not None)
        redirected = train.previous is not None and not same_orders(train.previous, parts)
        groups = self._groups(train, running, optional, diverted=False)
        yield replace(start, gives=[*gives, *groups], tallies=changed * redirected)
        if self.day.divert and any(train.past[number].divertible for number in running):
            groups = self._groups(train, running, optional, diverted=True)
            # A second diversion may take it back to the plan in force.
            yield replace(start, gives=[*gives, *groups], tallies=changed * (not redirected))

    def _groups(self, train: Train, running: Sequence[int], optional: bool, diverted: bool) -> list[Amount]:
        """A committed train's running parts, as they stand coupled once their facts are over."""
        together: dict[object, list[tuple[tuple[str, ...], Group]]] = defaultdict(list)
        where: dict[object, tuple[Group, int]] = {}
        for number in running:
            progress = train.past[number]
            part, done = progress.part, sum(span.kind == "split" for span in progress.part.spans)
            group = replace(_part(part), committed=(train.name, number), optional=optional or not part.mine)
            if diverted and progress.divertible:
                group = replace(group, mines=group.mines | set(filter(train.may_serve, self.day.mine)))
            elif not diverted and part.route[-1] == part.mine:
                group = replace(group, links=frozenset(pairwise(part.route)))
            key = part.stops[: done + 1] if part.stops[done:] else number
            together[key].append((part.stops[done:], group))
            standing = Group(progress.place, 0, home=not _has_run(part), lost=progress.lost)
            where[key] = standing, progress.free_from
        return [Amount(moves.ordered(at, tuple(together[key])), 1, free) for key, (at, free) in where.items()]

    def _settle(self, train: Train, part: Part) -> Iterator[Amount]:
        """Books a part whose loading is known. What it has yet to do on its way back is left as stocks."""
        day = self.day
        if part.mine is None or part.mine not in day.mine:
            return
        mine, asked, lots = day.mine[part.mine], day.asked[part.mine], len(part.slots)
        ends = [slot.end for slot in part.slots if day.counts(train, slot.end)]
        for moment in {asked.deadline, *(quota.moment for quota in asked.targets)}:
            self.counted["loaded", mine.name, moment] += sum(end <= moment for end in ends)
        self.counted["tomorrow", mine.name] += sum(end <= asked.deadline for end in ends)
        for quota in asked.early:
            self.counted["early", mine.name, quota.moment] += len(ends) * (part.end < quota.moment)
        self.taken[Resource(Rule.LOADERS, mine.name)] += ((*slot, 1) for slot in part.slots)
        room, fleet = self.taken[Pool("room", mine.name)], self.taken[FREE_FLEET]
        left = next((span.start for span in part.spans if span.kind == "run"), NEVER)
        port, loaded = moves.port_of(day, mine), part.load_end
        if port and part.back:
            port = part.back.route[-1]
        if port is None:
            room += ((part.end, slot.end, 1) for slot in part.slots)
            fleet += ((left, slot.end, 1) for slot in part.slots)
            return
        runs = part.way(back=True).work
        unloaded = part.way(back=True).slots
        self.taken[Resource(Rule.DUMPERS, port)] += ((*slot, 1) for slot in unloaded)
        fleet += [*((left, slot.end, 1) for slot in unloaded), (left, NEVER, lots - len(unloaded))]
        room.append((part.end, runs[0].start if runs else NEVER, lots))
        resumes = min(progress.resumes for progress in train.past)
        if not runs:
            yield Amount(Loaded(mine.name, lots, port, lots * (mine.room is not None)), 1, resumes)
            yield Amount(Pool("loaded", mine.name), lots, loaded)
        elif runs[-1].toward != port:
            yield Amount(Loaded(runs[-1].toward or "", lots, port), 1, max(resumes, runs[-1].end))
        elif port in day.port:
            yield Amount(Pool("to unload", port), lots - len(unloaded), max(resumes, runs[-1].end))

    def _supply(self, pool: Pool, units: int) -> None:
        """Supplies what is not taken of a pool. Facts may take more than there is."""
        taken, before = self.taken.pop(pool, []), 0
        for moment in sorted({-NEVER, *(minute for *minutes, _ in taken for minute in minutes)} - {NEVER}):
            free = max(0, units - sum(count for since, until, count in taken if since <= moment < until))
            self.supplies.append(Amount(pool, free - before, moment))
            before = free


def late_lots(replay: Replay, train: Train) -> int:
    """The lots of a committed train that count for nothing, but for those whose turn is settled."""
    trips = (trip for trip in replay.trips_of[train.name] if not _is_settled(replay.day, trip.progress))
    return sum(lot.late or lot.yesterday for trip in trips for lot in trip.loadings)


def _is_settled(day: Day, progress: Progress | None) -> bool:
    """Whether a part has its place in a mine's queue."""
    return progress is not None and progress.arrived and not (day.divert and progress.divertible)


def _has_run(part: Part) -> bool:
    return any(span.kind == "run" for span in part.spans)


def _part(part: Part) -> Group:
    """The group that goes to a part's mine, or is held."""
    if part.mine is None:
        return Group("", part.lots, optional=True)
    return Group("", part.lots, frozenset({part.mine}))


def _may_keep(previous: Plan, whole: Group) -> bool:
    """Whether a train's lots and pins still allow its parts of the plan in force."""
    sent = [part.mine for part in previous if part.mine is not None]
    return (
        sum(part.lots for part in previous) == whole.lots
        and len(previous) <= whole.parts
        and len(sent) <= whole.locomotives
        and whole.mines.issuperset(sent)
    )
