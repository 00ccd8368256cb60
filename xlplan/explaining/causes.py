"""The true cause of each mine's shortfall, and the likely cause of one at the end of the look-ahead."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, zip_longest

from xlplan.explaining import limits
from xlplan.explaining.attempts import Attempt, Obstacle, arrival, best_attempt, minutes_late, more_loaded
from xlplan.explaining.explanation import Cause, Remedy, Shortfall
from xlplan.explaining.limits import LIMITS, Bottleneck, bottlenecks_of, waits
from xlplan.explaining.needs import Need, is_on_the_way, lots_wanted, needs_of, reaches, spare_trains
from xlplan.explaining.trials import Trials, is_vast, with_parts
from xlplan.railway.day import Day, Mine, Train
from xlplan.railway.forecast import expected_lots, unloaded_in
from xlplan.railway.replay import Replay, Trip
from xlplan.solving.budget import Tuning


def beyond_help(replay: Replay, need: Need) -> Shortfall | None:
    """The cause, if no plan could serve the mine: no route, a late train on its way, or none in time."""
    day, name = replay.day, need.mine.name
    trains = [train for train in day.trains if reaches(day, train.origin, name)]
    if day.trains and not trains:
        return Shortfall(name, Cause.NO_ROUTE)
    late = _first_late(replay, need)
    if late and late[0].bound:
        return Shortfall(name, Cause.RUNNING_LATE, (late[0].part.train,), late[1])
    free = [train for train in trains if not train.committed]
    if not free or is_vast(day):
        return None
    first = _first_to_arrive(day, free, name)[0]
    minutes = minutes_late(day, first, need.mine, 1, need.by)
    if minutes <= 0:
        return None
    some_have_left = any(train.committed for train in day.trains)
    return Shortfall(name, Cause.SPARE_TOO_LATE if some_have_left else Cause.TOO_LATE, (first.name,), minutes)


class Causes:
    """Finds why each short mine of a plan is short. `unpinned` was found for the day without pins."""

    def __init__(self, replay: Replay, trials: Trials, unpinned: Replay | None) -> None:
        self._replay, self._day, self._trials, self._unpinned = replay, replay.day, trials, unpinned
        self.unlimited: Replay | None = None
        """A plan for the day without limits, if one was found that delivers more."""
        self._hindered: Replay | None = None
        """Its parts, timed on the real day."""
        if limits.has_limits(replay.day):
            trial = trials.solved(limits.without_limits(replay.day), replay.plan)
            if trial and trial.replay.unmet_weight < replay.unmet_weight:
                self.unlimited, self._hindered = trial.replay, trials.timed(replay.day, trial.replay.plan)
        self._spare = [] if is_vast(replay.day) else spare_trains(replay)
        self.needs = needs_of(replay)
        self._tried = {name: self._attempts(need) for name, need in self.needs.items()}
        """For each short mine, the attempts of the spare trains, the nearest miss first."""
        self.nearest = {name: next(iter(tried.values())) for name, tried in self._tried.items() if tried}
        self.suspects = {name: self._suspects(need) for name, need in self.needs.items()}
        """For each short mine, the limits whose easing might help it, the likeliest first."""
        self.shortfalls = [self._shortfall(need) for need in self.needs.values()]

    def corrected(self, remedies: Sequence[Remedy]) -> tuple[Shortfall, ...]:
        """The shortfalls, once remedies are known: if easing a limit helps a mine, that is its cause."""
        return tuple(self._on_its_route(_corrected(each, remedies)) for each in self.shortfalls)

    def _attempts(self, need: Need) -> dict[str, Attempt]:
        day, name = self._day, need.mine.name
        if not lots_wanted(self._replay, name):
            return {}
        trains = [
            train
            for train in self._spare
            if reaches(day, train.origin, name)
            and (train.start < need.by or not day.programme_days)
            and any(part.mine != name for part in self._replay.parts_of[train.name])
        ]
        tried = _soonest_first(day, trains, name)[: max(2, Tuning.pairs_tried // len(self.needs))]
        attempts = {train.name: best_attempt(self._replay, train, need) for train in tried}
        ranked = sorted(tried, key=lambda train: attempts[train.name].merit, reverse=True)
        # A train that is pinned elsewhere and could not serve the mine anyway is the last to be blamed.
        likely = [t for t in ranked if attempts[t.name].obstacle >= Obstacle.PINNED or t.may_serve(name)]
        return {train.name: attempts[train.name] for train in likely or ranked}

    def _suspects(self, need: Need) -> list[Bottleneck]:
        """What holds up the plan without limits, the nearest miss, a late part and the loaded trains."""
        name = need.mine.name
        rankings: list[Sequence[Bottleneck]] = [self._confirmed(name)]
        if nearest := self.nearest.get(name):
            rankings.append(nearest.bottlenecks)
            if nearest.obstacle is Obstacle.UNKNOWN:
                timed = self._trials.timed(self._day, with_parts(self._replay.plan, nearest.parts))
                rankings.append(bottlenecks_of(timed, self._replay, name) if timed else ())
        if late := _first_late(self._replay, need):
            rankings.append([bottleneck for bottleneck, _ in waits([late[0]]).most_common()])
        found = list(dict.fromkeys(filter(None, chain(*zip_longest(*rankings)))))[: Tuning.suspects]
        if kept := next((each for each in found if LIMITS[each.field].until_return), None):
            loaded = self._replay.trips_to[kept.of[0]] if kept.of else self._replay.trips
            found += (bottleneck for bottleneck, _ in limits.loaded_waits(loaded).most_common(2))
        return found

    def _confirmed(self, mine: str) -> list[Bottleneck]:
        """The limits that keep the plan without limits from helping a mine."""
        if self.unlimited and self._hindered and self._helps(self.unlimited, mine):
            return bottlenecks_of(self._hindered, self.unlimited, mine)
        return []

    def _shortfall(self, need: Need) -> Shortfall:
        day, name = self._day, need.mine.name
        if found := beyond_help(self._replay, need):
            return found
        if is_vast(day):
            return Shortfall(name, Cause.UNKNOWN)
        trains = [train for train in day.trains if reaches(day, train.origin, name)]
        free = _first_to_arrive(day, (train for train in trains if not train.committed), name)
        if not free and any(part.mine != name for t in trains for part in self._replay.parts_of[t.name]):
            return Shortfall(name, Cause.COMMITTED)
        if found := self._loaders_full(need, free) or self._pins(name):
            return found
        if confirmed := self._confirmed(name):
            return Shortfall(name, Cause.LIMIT, bottlenecks=tuple(confirmed))
        spare, late = self._nearest_miss(name), self._sent_late(need)
        if spare and spare.cause in (Cause.LIMIT, Cause.PINS):
            return spare
        # One late train does not explain a day on which the mines lack more than it brings.
        owed = sum(days[need.day - 1].owed for days in self._replay.days.values())
        if late and (late.cause is not Cause.RUNNING_LATE or owed <= day.train[late.names[0]].lots):
            return late
        trips = (trip for train in trains for trip in self._replay.trips_of[train.name])
        takers = {trip.part.mine for trip in trips if any(map(need.competes, trip.loadings))} - {name}
        return spare or Shortfall(name, Cause.NO_LOTS, tuple(mine for mine in day.mine if mine in takers))

    def _loaders_full(self, need: Need, free: Sequence[Train]) -> Shortfall | None:
        """Whether the loaders have no time for another lot, even if it comes as early as any can."""
        day, mine = self._day, need.mine
        if not (mine.loaders and free):
            return None
        since = arrival(day, free[0].origin, free[0].start, mine.name)
        if more_loaded(self._replay, mine, [(since, 1)], need.by):
            return None
        if not any(train.committed for train in day.trains):
            return Shortfall(mine.name, Cause.LOADERS_FULL, since=since)
        in_time = tuple(train.name for train in free if minutes_late(day, train, mine, 1, need.by) <= 0)
        return self._sent_late(need) or Shortfall(mine.name, Cause.LOADERS_FULL, in_time, since=since)

    def _pins(self, mine: str) -> Shortfall | None:
        """Whether the plan without pins helps the mine, and the trains that it sends against theirs."""
        if not (self._unpinned and self._helps(self._unpinned, mine)):
            return None
        pinned = [train for train in self._day.trains if train.pinned and not train.committed]
        sent = self._unpinned.parts_of
        moved = [t for t in pinned if any(part.mine and not t.may_serve(part.mine) for part in sent[t.name])]
        return Shortfall(mine, Cause.PINS, tuple(train.name for train in moved or pinned))

    def _sent_late(self, need: Need) -> Shortfall | None:
        """Why a part that the plan sends to the mine is late: its queue, a wait, or its own start."""
        if not (late := _first_late(self._replay, need)):
            return None
        trip, minutes = late
        name, train, waited = need.mine.name, (trip.part.train,), waits([trip])
        queued = (trip.load_start or 0) - trip.part.end
        if need.mine.loaders and queued >= minutes and not self._day.closed(name):
            return Shortfall(name, Cause.LOADERS_FULL, train, since=trip.part.end)
        if waited.total() >= minutes:
            return Shortfall(name, Cause.LIMIT, bottlenecks=(waited.most_common(1)[0][0],))
        return Shortfall(name, Cause.RUNNING_LATE, train, minutes)

    def _nearest_miss(self, mine: str) -> Shortfall | None:
        """What stops the spare train that came nearest to serving the mine. None if there is none."""
        if not (nearest := self.nearest.get(mine)):
            return None
        alike = {name: each for name, each in self._tried[mine].items() if each.obstacle is nearest.obstacle}
        names, part = tuple(alike), nearest.stopped
        other = part.mine if part and part.mine != mine else None
        if nearest.obstacle is Obstacle.TOO_LATE and part:
            yard = part.stops[0] if part.stops else None
            cause = Cause.SPLIT_TOO_LATE if yard else Cause.SPARE_TOO_LATE
            return Shortfall(mine, cause, names[:1], nearest.minutes_late, yard=yard, other_mine=other)
        if nearest.obstacle is Obstacle.LOADERS and part:
            queued = [a.stopped for a in alike.values() if a.stopped and a.stopped.mine == part.mine]
            names, since = tuple(each.train for each in queued), min(each.end for each in queued)
            return Shortfall(mine, Cause.LOADERS_FULL, names, since=since, other_mine=other)
        if nearest.obstacle is Obstacle.TOO_LONG:
            return Shortfall(mine, Cause.TOO_LONG, names)
        if nearest.obstacle is Obstacle.PINNED:
            return Shortfall(mine, Cause.PINS, names)
        if bottlenecks := nearest.bottlenecks or tuple(self.suspects[mine][:2]):
            return Shortfall(mine, Cause.LIMIT, bottlenecks=bottlenecks)
        return Shortfall(mine, Cause.UNKNOWN)

    def _helps(self, other: Replay, mine: str) -> bool:
        return other.owed[mine] < self._replay.owed[mine] and other.unmet_weight < self._replay.unmet_weight

    def _on_its_route(self, short: Shortfall) -> Shortfall:
        """Leaves out the waits at places that no train passes on its way to the mine, or back from it."""
        day, mine = self._day, short.mine
        passed = {mine}
        for plan in filter(None, (self._replay, self._hindered)):
            for part in (trip.part for trip in plan.trips_to[mine]):
                passed.update(part.route, part.back.route if part.back else ())
        origins = {train.origin for train in day.trains}

        def concerns_it(each: Bottleneck) -> bool:
            if not LIMITS[each.field].wait or passed.issuperset(each.of):
                return True
            return any(is_on_the_way(day, each.of, origin, mine) for origin in origins)

        kept = tuple(filter(concerns_it, short.bottlenecks))
        if short.bottlenecks and not kept:
            return Shortfall(mine, Cause.ELSEWHERE)
        return replace(short, bottlenecks=kept)


def _corrected(short: Shortfall, remedies: Sequence[Remedy]) -> Shortfall:
    full_for_all = short.cause is Cause.LOADERS_FULL and not short.names
    if full_for_all or short.cause in (Cause.NO_ROUTE, Cause.TOO_LATE, Cause.PINS):
        return short
    helping = [remedy.changes for remedy in remedies if short.mine in remedy.gain.mines]
    if eased := [each for each in map(limits.eased_by, helping) if each and each.field != "loaders"]:
        eased.sort(key=lambda bottleneck: bottleneck not in short.bottlenecks)
        return Shortfall(short.mine, Cause.LIMIT, bottlenecks=tuple(eased))
    more_time_helps = any(changes[0].field in ("due", "horizon") for changes in helping)
    if more_time_helps and short.cause in (Cause.TOO_LONG, Cause.UNKNOWN):
        return Shortfall(short.mine, Cause.NEEDS_TIME)
    return short


def _first_late(replay: Replay, need: Need) -> tuple[Trip, int] | None:
    """The first part that is sent to the mine and misses the day's end, and by how many minutes."""
    late = []
    for trip in replay.trips_to[need.mine.name]:
        ends = sorted(lot.end for lot in trip.loadings if lot.end > need.by and not lot.yesterday)
        if ends and replay.day.train[trip.part.train].ready < need.by:
            late.append((trip, ends))
    if not late:
        return None
    trip, ends = min(late, key=lambda each: each[1])
    return trip, max(ends[: need.lots]) - need.by


def _soonest_first(day: Day, trains: Iterable[Train], mine: str) -> list[Train]:
    return sorted(trains, key=lambda train: train.start + day.network.minutes_from(train.origin)[mine])


def _first_to_arrive(day: Day, trains: Iterable[Train], mine: str) -> list[Train]:
    """The first few, in order. Closures can change which is first, so each of them is timed."""
    soonest = _soonest_first(day, trains, mine)[: Tuning.candidates]
    return sorted(soonest, key=lambda train: arrival(day, train.origin, train.start, mine))


def outlook(replay: Replay, mine: Mine) -> tuple[str, int, int]:
    """Gives a mine all the expected lots that can reach it, and finds why it would still be short.

    Returns the cause, the lots that come in time or (for `loaders`) are loaded, and the first arrival.
    """
    day, expected = replay.day, expected_lots(replay.day, unloaded_in(replay.plan))
    lots = [lot for lot in expected if reaches(day, lot.origin, mine.name)]
    if not lots:
        return "none_expected", 0, 0
    arrivals = sorted(arrival(day, lot.origin, lot.ready, mine.name) for lot in lots)
    in_time = [(arrive, 1) for arrive in arrivals if arrive + mine.load_minutes <= day.end]
    served = lots_wanted(replay, mine.name) - replay.short_tomorrow[mine.name]
    if not in_time or len(in_time) <= served:
        return "few_in_time" if in_time else "none_in_time", len(in_time), arrivals[0]
    if more_loaded(replay, mine, in_time[: served + 1], day.end) <= served:
        return "loaders", served, arrivals[0]
    return "shared", len(in_time), arrivals[0]
