"""The smallest changes that would deliver more or save a split, each confirmed by a checked plan.

`Ideas` suggests changes from the causes, and `Remedies` tries them. `better_make_up` moves a lot.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import NamedTuple

from xlplan.explaining.attempts import arrival, minutes_late, more_loaded
from xlplan.explaining.causes import Causes
from xlplan.explaining.explanation import TRAIN_IS_LATE, Cause, Remedy, Shortfall
from xlplan.explaining.limits import LIMITS, Bottleneck
from xlplan.explaining.needs import Need, is_on_the_way, lots_wanted, needs_of, reaches, spare_trains
from xlplan.explaining.trials import Trial, Trials, gain, is_vast, with_parts
from xlplan.explaining.what_if import WhatIf, changed, more_time, of_train, unpinned
from xlplan.railway.clock import DAY, MOST_HORIZON_DAYS
from xlplan.railway.day import Day, Position, Train
from xlplan.railway.plan import Part, Plan
from xlplan.railway.replay import Level, Replay, Trip
from xlplan.solving.budget import Tuning


@dataclass
class Idea:
    """One kind of change that may help a mine, and what trials have shown of it so far."""

    mine: str
    changes: Callable[[int], tuple[WhatIf, ...]]
    """From an amount."""
    amounts: Sequence[int] = (0,)
    """Those that are not ruled out, from the smallest to the largest, or to the least that gains."""
    guess: int | None = None
    """The amount to try before the largest, if it is one of them."""
    best: Trial | None = None
    """A plan that gains with the last amount."""
    sure: bool = True
    """Whether it is proven that the amounts which were ruled out gain nothing."""


class Ideas:
    """Suggests changes for the short mines of a plan. `now` is the first minute that can still change."""

    def __init__(self, replay: Replay, causes: Causes, now: int) -> None:
        self._replay, self._day, self._causes, self._now = replay, replay.day, causes, now
        self._shortfalls = sorted(
            (short for short in causes.shortfalls if short.cause is not Cause.NO_ROUTE),
            key=lambda short: -replay.day.mine[short.mine].priority * replay.owed[short.mine],
        )

    def likely(self) -> Iterator[Idea]:
        """The likeliest come first, since the effort may run out."""
        day, shortfalls, suspects = self._day, self._shortfalls, self._causes.suspects
        running = any(each.divertible for train in day.trains for each in train.past)
        if shortfalls and running and not day.divert:
            yield _just(shortfalls[0].mine, (WhatIf("settings", "divert", (), True),))
        yield from self.extra_train(short.mine for short in shortfalls if short.cause is Cause.NO_LOTS)
        for short in shortfalls:
            yield from self._against_the_cause(short)
        for short in filter(self._could_use_time, shortfalls):
            yield from self._sooner(short) if day.programme_days else self._longer(short)
            yield from self._closures(self._causes.needs[short.mine])
        for short in shortfalls:
            yield from (self._eased(short.mine, each) for each in suspects[short.mine])
            if day.headway and any(each.field == "headway" for each in suspects[short.mine]):
                yield self._eased(short.mine, Bottleneck("headway"))

    def extra_train(self, mines: Iterable[str]) -> Iterator[Idea]:
        """For the first of these mines that one could help: from the busiest origin, as late as it can be."""
        day = self._day
        origins = dict(Counter(train.origin for train in day.trains).most_common(Tuning.suspects))
        longest = max((train.lots for train in day.trains), default=1)
        unused_name = max(day.train, key=len, default="") + "+"
        for name in mines:
            need = self._causes.needs[name]
            lots = min(need.lots, longest, need.mine.max_lots or longest, need.mine.room or longest)
            for origin in (origin for origin in origins if reaches(day, origin, name)):
                if (ready := self._last_ready(origin, need, lots)) is not None:
                    yield _just(name, of_train(unused_name, origin=origin, lots=lots, ready=ready))
                    return

    def _last_ready(self, origin: str, need: Need, lots: int) -> int | None:
        def too_late(ready: int) -> bool:
            arrive = arrival(self._day, origin, ready, need.mine.name)
            return more_loaded(self._replay, need.mine, [(arrive, lots)], need.by) < lots

        minutes = range(max(self._now, need.by - 2 * DAY), need.by + 1)
        if not minutes or too_late(minutes[0]):
            return None
        return minutes[bisect_left(minutes, True, key=too_late) - 1]

    def _against_the_cause(self, short: Shortfall) -> Iterator[Idea]:
        mine = self._day.mine[short.late_mine]
        if short.cause is Cause.LIMIT:
            yield self._eased(short.mine, short.bottlenecks[0])
        elif short.cause in (Cause.LOADERS_FULL, Cause.RUNNING_LATE) and mine.loaders:
            yield self._eased(short.mine, Bottleneck("loaders", (mine.name,)))
        elif short.cause is Cause.PINS:
            yield from (_just(short.mine, unpinned([name])) for name in short.names[: Tuning.suspects])

    def _eased(self, mine: str, bottleneck: Bottleneck) -> Idea:
        """A limit that trains which have left are already beyond is raised from what they use."""
        limit, value = LIMITS[bottleneck.field], bottleneck.value(self._day)
        for fault in self._replay.excused:
            if fault.rule is limit.rule and fault.at is None and fault.place in (None, *bottleneck.of):
                value = max(value, fault.found or 0)
        guess = value + 1 if limit.step == 1 else None
        return Idea(mine, bottleneck.set_to, bottleneck.eased(self._day, value), guess)

    def _could_use_time(self, short: Shortfall) -> bool:
        """With every lot delivered, time helps only by moving some to a mine of higher Priority."""
        day = self._day
        if short.cause in (Cause.PINS, Cause.COMMITTED):
            return False
        if day.mine[short.mine].priority > min(mine.priority for mine in day.mines):
            return True
        idle = day.programme_days or self._replay.delivered_lots < sum(train.lots for train in day.trains)
        return bool(idle) and short.cause is not Cause.NO_LOTS

    def _sooner(self, short: Shortfall) -> Iterator[Idea]:
        """A programme's days stay. So a Due moves within day 1, or a train is ready sooner."""
        day, by = self._day, self._causes.needs[short.mine].by
        later_due = partial(more_time, day, dues=[short.mine])
        yield Idea(short.mine, later_due, range(by + 1, DAY + 1), by + short.minutes)
        if short.cause in TRAIN_IS_LATE:
            train = day.train[short.names[0]]
            ready = train.ready + train.delay

            def sooner(minutes: int) -> tuple[WhatIf, ...]:
                delay = max(0, train.delay - minutes)
                return of_train(train.name, ready=ready - minutes - delay, delay=delay)

            if not train.committed and ready - short.minutes >= self._now:
                yield Idea(short.mine, sooner, range(1, short.minutes + 1))

    def _longer(self, short: Shortfall) -> Iterator[Idea]:
        """A later Due for the mines that are concerned, a longer horizon, or both."""
        day = self._day
        concerned = {short.mine, short.late_mine}
        if attempt := self._causes.nearest.get(short.mine):
            concerned.update(part.mine for part in attempt.parts if part.mine)
        with_due = [mine for mine in day.mines if mine.due is not None]
        dues = [mine.name for mine in with_due if mine.name in concerned or day.deadline(mine) == day.horizon]
        since = day.deadline(day.mine[short.late_mine])
        alike = (each for each in self._shortfalls if day.deadline(day.mine[each.mine]) == since)
        guess = min((each.minutes for each in (short, *alike) if each.minutes), default=0)
        if not guess and short.cause is Cause.LOADERS_FULL:
            guess = day.mine[short.mine].load_minutes
        minutes = range(since + 1, min(day.horizon + DAY, MOST_HORIZON_DAYS * DAY) + 1)
        yield Idea(short.mine, partial(more_time, day, dues=dues), minutes, since + guess)

    def _closures(self, need: Need) -> Iterator[Idea]:
        """Those on the way to the mine, or back if that matters. One that has begun can end now."""
        day, name = self._day, need.mine.name
        ways = {(train.origin, name) for train in day.trains}
        if name in day.port_of and day.trains_meet:
            ways.add((name, day.port_of[name]))
        for index, closure in sorted(enumerate(day.closures), key=lambda each: each[1].place != name):
            places = (closure.place, closure.toward) if closure.toward else (closure.place,)
            in_time = self._now < closure.ends and closure.starts < need.by
            if in_time and any(is_on_the_way(day, places, *way) for way in ways):
                yield _just(name, (WhatIf("closures", "ends", (index,), max(closure.starts, self._now)),))


def _just(mine: str, changes: tuple[WhatIf, ...]) -> Idea:
    return Idea(mine, lambda _: changes)


class Remedies:
    """Searches for the changes to a day that deliver more. `proven` says that its plan is the best."""

    def __init__(self, replay: Replay, causes: Causes, trials: Trials, *, proven: bool) -> None:
        self._replay, self._causes, self._trials, self._proven = replay, causes, trials, proven
        self.complete = True
        """Whether every change that was worth trying was either confirmed or ruled out."""

    def found(self, now: int) -> tuple[Remedy, ...]:
        """The changes that gain at level 1, the best first. It finds them all before it makes any smaller."""
        ideas = Ideas(self._replay, self._causes, now)
        helpful = self._helpful(ideas.likely()) or self._helpful(ideas.extra_train(self._causes.needs))
        for halve in (False, True, False, True):
            for each in helpful:
                self._narrow(each, halve=halve)
        remedies = {remedy.changes: remedy for remedy in filter(None, map(self._remedy, helpful))}
        return tuple(sorted(remedies.values(), key=lambda remedy: -remedy.gain.weight))

    def _helpful(self, ideas: Iterable[Idea]) -> list[Idea]:
        """Tries each idea at its guess, and then at its largest amount. Ideas for the same inputs are one."""
        by_inputs: dict[object, Idea] = {}
        for idea in (idea for idea in ideas if idea.amounts):
            by_inputs.setdefault(tuple(change.cell for change in idea.changes(idea.amounts[-1])), idea)
            if self._trials.used_up():
                break
        helpful = []
        for idea in by_inputs.values():
            if idea.guess is not None and idea.guess in idea.amounts[:-1]:
                self._try(idea, idea.amounts.index(idea.guess))
            if idea.best is None:
                self._try(idea, len(idea.amounts) - 1)
            if idea.best and self._needs_the_change(idea.best.replay):
                helpful.append(idea)
            elif idea.amounts or not idea.sure:
                self.complete = False
        return helpful

    def _try(self, idea: Idea, index: int) -> None:
        """Solves with one amount. Where that neither gains nor proves anything, it times likely plans."""
        day = changed(self._replay.day, idea.changes(idea.amounts[index]))
        trial = self._trials.solved(day, (idea.best.replay if idea.best else self._replay).plan)
        if not (trial and (trial.lots_proven or self._gains(trial.replay))):
            timed = (self._trials.timed(day, plan) for plan in self._likely_plans(day, idea.mine))
            trial = next((Trial(each) for each in timed if each and self._gains(each)), trial)
        if trial and self._gains(trial.replay):
            idea.amounts, idea.best = idea.amounts[: index + 1], trial
        elif trial:
            idea.amounts, idea.sure = idea.amounts[index + 1 :], idea.sure and trial.lots_proven

    def _likely_plans(self, day: Day, mine: str) -> list[Plan]:
        """With an added train; or else with the nearest miss, as if without limits, and timed afresh."""
        ours, last = self._replay.plan, day.trains[-1]
        if last.name not in self._replay.day.train:
            return [(*ours, Part(last.name, last.lots, mine))]
        afresh = tuple(part if day.train[part.train].committed else part.untimed() for part in ours)
        plans: list[Plan] = []
        if attempt := self._causes.nearest.get(mine):
            plans += (with_parts(ours, attempt.parts), with_parts(afresh, attempt.parts))
        if self._causes.unlimited:
            plans.append(self._causes.unlimited.plan)
        if day.programme_days:
            plans.append(afresh)
        return plans

    def _narrow(self, idea: Idea, *, halve: bool) -> None:
        """Finds the least amount with which the best plan does as well, and then tries a smaller one."""
        assert idea.best is not None
        best, smaller = idea.best.replay, idea.amounts[:-1]

        def suffices(amount: int) -> bool:
            timed = self._trials.timed(changed(self._replay.day, idea.changes(amount)), best.plan)
            return timed is not None and not timed.violations and timed.owed == best.owed

        if smaller and suffices(smaller[-1]):
            idea.amounts = idea.amounts[: bisect_left(smaller[:-1], True, key=suffices) + 1]
        if (below := len(idea.amounts) - 2) >= 0:
            self._try(idea, below // 2 if halve else below)

    def _gains(self, other: Replay) -> bool:
        return not other.violations and other.unmet_weight < self._replay.unmet_weight

    def _needs_the_change(self, other: Replay) -> bool:
        """A better plan that needs no change shows only that the search for ours was cut short."""
        if self._proven or len(other.day.trains) > len(self._replay.day.trains):
            return True
        plain = self._trials.timed(self._replay.day, other.plan)
        return plain is not None and (bool(plain.violations) or plain.unmet_weight > other.unmet_weight)

    def _remedy(self, idea: Idea) -> Remedy | None:
        assert idea.best is not None
        other, diversions = idea.best.replay, []
        changes = tuple(each for each in idea.changes(idea.amounts[-1]) if not self._is_needless(each, other))
        if other.day.divert and not self._replay.day.divert:
            diversions = [_diversion(other, t) for t in other.trips if t.progress and not t.bound]
        if not changes or (changes[0].field == "divert" and not diversions):
            return None
        least, proven = idea.sure and len(idea.amounts) == 1, self._proven and idea.best.proven
        return Remedy(changes, gain(other, self._replay), least, proven, tuple(diversions))

    def _is_needless(self, change: WhatIf, other: Replay) -> bool:
        """Whether it moves a Due that the better plan meets as it is."""
        if change.field != "due" or other.day.programme_days:
            return False
        mine = self._replay.day.mine[str(change.of[0])]
        return all((trip.load_end or 0) <= (mine.due or 0) for trip in other.trips_to[mine.name])


def _diversion(other: Replay, trip: Trip) -> Position:
    """The row of Positions that diverts a part where its new route leaves the old one."""
    part, was = trip.part, trip.facts
    place, time = part.route[0], part.ready or 0
    for run, planned in zip((span for span in part.spans if span.kind == "run"), was.route[1:], strict=False):
        if run.toward != planned:
            break
        place, time = planned, run.end
    several = len(other.parts_of[part.train]) > 1
    return Position(part.train, place, time, was.mine if several else None, part.mine)


class _Move(NamedTuple):
    """A moved lot, with new parts for both trains that counting says are better."""

    rank: tuple[int, int, int, int]
    """The change in lots short, the lots that mines lose, the change in splits, and the minutes apart."""
    changes: tuple[WhatIf, ...]
    parts: Plan


def better_make_up(replay: Replay, trials: Trials, most_lots: int, *, proven: bool) -> Remedy | None:
    """Finds a lot to move between two trains that gains at level 1 or 2. None if it finds none.

    No train gets longer than `most_lots`. The plan's own parts suggest the move, the dispatcher tries the
    likeliest few, and a solve settles it.
    """
    if is_vast(replay.day) or not (moves := list(_Moves(replay).promising(most_lots))):
        return None
    moves.sort(key=lambda move: move.rank)
    chosen, best, ours = moves[0], None, replay.score[: Level.CHANGED]
    for move in moves[: Tuning.candidates]:
        timed = trials.timed(changed(replay.day, move.changes), with_parts(replay.plan, move.parts))
        if timed and not timed.violations and timed.score[: Level.CHANGED] < ours:
            chosen, best = move, Trial(timed)
            break
    if proven:  # Otherwise a solve may owe its gain to a better search, and not to the move.
        day = changed(replay.day, chosen.changes)
        best = trials.solved(day, with_parts(replay.plan, chosen.parts)) or best
    if best is None or best.replay.score[: Level.CHANGED] >= ours:
        return None
    return Remedy(chosen.changes, gain(best.replay, replay), proven=proven and best.proven)


class _Moves:
    """Finds, by counting lots, the pairs of trains between which a lot may be worth moving."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._day, self._needs = replay, replay.day, needs_of(replay)
        self._wanted = {name: lots_wanted(replay, name) for name in replay.day.mine}

    def promising(self, most_lots: int) -> Iterator[_Move]:
        """The best move of each pair: a split or spare train, and one of its origin that is near in time."""
        free = [train for train in self._day.trains if not train.committed and not train.pinned]
        split = [train for train in free if len(self._replay.parts_of[train.name]) > 1]
        spare = [train for train in spare_trains(self._replay) if self._needs and not train.pinned]
        spare.sort(key=lambda train: train.start)
        for train in dict.fromkeys((*spare[: Tuning.suspects], *split[: Tuning.candidates])):
            partners = [other for other in free if other.origin == train.origin and other is not train]
            partners = [other for other in partners if abs(other.start - train.start) < DAY]
            partners.sort(key=lambda other: abs(other.start - train.start))
            for other in partners[: 2 * Tuning.candidates]:
                for giver, taker in ((train, other), (other, train)):
                    if giver.lots > 1 and taker.lots < most_lots:
                        yield from sorted(self._between(giver, taker), key=lambda move: move.rank)[:1]

    def _between(self, giver: Train, taker: Train) -> Iterator[_Move]:
        old = (*self._replay.parts_of[giver.name], *self._replay.parts_of[taker.name])
        short = [name for name in self._needs if reaches(self._day, giver.origin, name)][: Tuning.candidates]
        mines = list(dict.fromkeys((*(part.mine for part in old), *short)))
        changes = (*of_train(giver.name, lots=giver.lots - 1), *of_train(taker.name, lots=taker.lots + 1))
        for fewer, more in product(self._ways(giver, -1, mines), self._ways(taker, 1, mines)):
            lots: Counter[str] = Counter()
            for sign, parts in ((1, fewer + more), (-1, old)):
                for part in parts:
                    if part.mine:
                        lots[part.mine] += sign * part.lots
            if any(count > self._wanted[name] for name, count in lots.items()):
                continue
            shortfall = sum(self._more_short(name, count) for name, count in lots.items())
            splits = len(fewer) + len(more) - len(old)
            if (shortfall, splits) < (0, 0):
                rank = shortfall, (-lots).total(), splits, abs(giver.start - taker.start)
                yield _Move(rank, changes, (*fewer, *more))

    def _more_short(self, name: str, more: int) -> int:
        """The change in a mine's lots short, times its Priority, if it gets so many more lots in time."""
        priority = self._day.mine[name].priority
        if more >= 0:
            return -priority * min(more, self._needs[name].lots if name in self._needs else 0)
        for_later = self._day.asked[name].total - self._wanted[name] - self._replay.delivered[name]
        return priority * max(0, -more - for_later)

    def _ways(self, train: Train, more: int, mines: Sequence[str | None]) -> Iterator[Plan]:
        """Ways to send a train with `more` lots: whole to one of these mines, or with one part changed."""
        for name in mines:
            if name is None or self._can_go_whole(train, train.lots + more, name):
                yield (Part(train.name, train.lots + more, name),)
        parts = [part.untimed() for part in self._replay.parts_of[train.name]]
        for number, part in enumerate(parts):
            altered = (*parts[:number], replace(part, lots=part.lots + more), *parts[number + 1 :])
            if len(kept := tuple(each for each in altered if each.lots)) > 1:
                yield kept

    def _can_go_whole(self, train: Train, lots: int, name: str) -> bool:
        mine = self._day.mine[name]
        if lots > min(mine.max_lots or lots, mine.room or lots):
            return False
        if name in self._needs and train.start >= self._needs[name].by:
            return False
        return minutes_late(self._day, train, mine, lots, self._day.deadline(mine)) <= 0
