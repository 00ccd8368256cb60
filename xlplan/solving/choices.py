"""Where each train can go, whole or after one stop, and when it gets there."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlplan.railway.closures import first_fit
from xlplan.railway.day import Train
from xlplan.railway.occupancy import LONG_AGO
from xlplan.railway.plan import Plan
from xlplan.solving.budget import Budget
from xlplan.solving.destination import Visit
from xlplan.solving.remaining import RemainingProblem, Running


class Decision(NamedTuple):
    """How one train is divided, and where and when its parts arrive."""

    sent: tuple[Visit, ...]
    held: tuple[tuple[int, tuple[str, ...]], ...] = ()
    """The lots and the stops of each part that stays."""

    @property
    def splits(self) -> int:
        """One fewer than its parts."""
        return len(self.sent) + len(self.held) - 1

    @property
    def yards(self) -> set[str]:
        """Those at which it is split."""
        routes = (*(visit.stops for visit in self.sent), *(stops for _, stops in self.held))
        return {stop for stops in routes for stop in stops}

    @property
    def orders(self) -> object:
        """Its lots, mines and stops. A replan counts a train as changed if these differ."""
        return sorted((visit.mine, visit.lots, visit.stops) for visit in self.sent), sorted(self.held)


class Departure(NamedTuple):
    """A train that sets off for the mines: whole from its origin, or in parts from a yard."""

    place: str
    moment: int
    stops: tuple[str, ...]
    minutes: Sequence[int]
    """To each mine."""
    longest: Sequence[int]
    """For each mine, the longest part that it may take and could load in time. 0 if none."""
    cannot_wait: int | None = None
    """The mine at which it already stands, or which it is about to reach."""

    def only_to(self, mine: int) -> "Departure":
        """The same departure, with every other mine ruled out."""
        return self._replace(longest=[lots * (number == mine) for number, lots in enumerate(self.longest)])


class Choices:
    """The departures of each train. Stops are worked out when first asked for, since most days need few."""

    def __init__(self, problem: RemainingProblem, budget: Budget) -> None:
        self.problem = problem
        self.complete = True
        """False once a choice was left out for want of time or memory. Search then proves nothing."""
        self.index = {mine.name: number for number, mine in enumerate(problem.mines)}
        """The number of each mine."""
        self._day, self._budget = problem.day, budget
        self._closed_links = [((each.place, each.toward), each) for each in self._day.closures if each.toward]
        self._usual: dict[str, list[int]] = {}
        self._stops: dict[int, list[Departure]] = {}
        self._after: dict[tuple[int, tuple[str, ...]], Departure] = {}

        self.whole: dict[int, Departure] = {}
        self.kept: dict[int, Decision | None] = {}
        """Each train's decision in the plan in force, if it can still be made. Its parts do not wait."""
        nowhere, routing = [0] * len(problem.mines), budget.timer.part(0.6)
        for number, train in problem.trains.items():
            if running := problem.running.get(number):
                self.whole[number] = self._onward(train, running)
                self.kept[number] = self._staying(number, running)
                continue
            skipped = routing.overdue()
            self.complete &= not skipped
            if train is problem.trains.get(number - 1):
                self.whole[number] = self.whole[number - 1]
            elif skipped or (train.hold and train.send_to is None) or train.locomotives == 0:
                self.whole[number] = Departure(train.origin, train.start, (), nowhere, nowhere)
            else:
                self.whole[number] = self.departure(train, train.origin, train.start)
            self.kept[number] = self.adopt(number, train.previous) if train.previous else None
        self.has_every_train = self.complete

    def stops(self, number: int) -> Sequence[Departure]:
        """A departure from each yard that can split this train to some use."""
        if number not in self._stops:
            useful = self.problem.most_splits(number) and any(self.whole[number].longest)
            self._stops[number] = self._find_stops(number) if useful else []
        return self._stops[number]

    def after(self, number: int, stops: tuple[str, ...]) -> Departure:
        """The earliest departure of a train's parts that are split at these yards."""
        if not stops:
            return self.whole[number]
        if (number, stops) not in self._after:
            before, yard = self.after(number, stops[:-1]), self._day.yard[stops[-1]]
            arrive = before.moment + self._minutes(before.place, before.moment, [yard.name])[0]
            end = first_fit(arrive, yard.split_minutes, self._day.closed(yard.name)) + yard.split_minutes
            self._after[number, stops] = self.departure(self.problem.trains[number], yard.name, end, stops)
        return self._after[number, stops]

    def departure(self, train: Train, place: str, moment: int, stops: tuple[str, ...] = ()) -> Departure:
        """What a train, or its parts, can reach from a place and a minute."""
        if self._hindered(place, moment):
            minutes = self._minutes(place, moment, self.index)
        else:
            minutes = self._usual.get(place) or self._minutes(place, moment, self.index)
            self._usual[place] = minutes
        longest = []
        for mine, run in zip(self.problem.mines, minutes, strict=True):
            lots = bisect_right(mine.cutoffs, -moment - run)
            if lots > mine.longest_part:
                lots = min(lots, mine.max_lots if mine.name == place == train.origin else mine.longest_part)
            longest.append(lots)
        if train.pinned:
            longest = [lots * train.may_serve(name) for name, lots in zip(self.index, longest, strict=True)]
        return Departure(place, moment, stops, minutes, longest, None if stops else self.index.get(place))

    def visit(self, number: int, departure: Departure, mine: int, lots: int, day: int = 0) -> Visit | None:
        """A part that arrives as early as it can, but not before a day opens. None if it cannot go."""
        if lots > departure.longest[mine]:
            return None
        train, destination = self.problem.trains[number], self.problem.mines[mine]
        arrive = earliest = departure.moment + departure.minutes[mine]
        if day and departure.cannot_wait != mine:
            if day >= len(destination.opens) or destination.opens[day] > -destination.cutoffs[lots - 1]:
                return None
            arrive = max(earliest, destination.opens[day])
        if number in self.problem.running:
            return Visit(arrive, lots, mine, number)
        spare = arrive - earliest + train.start - train.ready - train.delay
        return Visit(arrive, lots, mine, number, departure.stops, spare)

    def decision(self, number: int, sent: Sequence[Visit]) -> Decision:
        """Sends these parts of a train, and holds the rest."""
        rest = self.problem.trains[number].lots - sum(visit.lots for visit in sent)
        if not sent:
            return Decision((), ((rest, ()),))
        if not rest or number in self.problem.running:
            return Decision(tuple(sent))
        return Decision(tuple(sent), ((rest, sent[0].stops),))

    def changes(self, number: int, decision: Decision) -> bool:
        """Whether a decision makes its train differ from the plan in force, as a diversion does."""
        if running := self.problem.running.get(number):
            return any(visit.mine != self.index[running.mine] for visit in decision.sent)
        if self.problem.trains[number].previous is None:
            return False
        kept = self.kept[number]
        return kept is None or decision.orders != kept.orders

    def adopt(self, number: int, parts: Plan, *, days: bool = False) -> Decision | None:
        """A train's parts in a plan that was valid on some day, as a decision. None if this day forbids them.

        With `days`, a part that waited for a later day still does.
        """
        if running := self.problem.running.get(number):
            parts = parts[running.number : running.number + 1]
            if not parts or parts[0].mine != running.mine:
                return None
            parts = (replace(parts[0], stops=()),)
        sent, held = [], []
        for part in parts:
            if part.mine is None:
                held.append((part.lots, part.stops))
            elif part.mine in self.index:
                arrive = part.end if days else LONG_AGO
                sent.append(Visit(arrive, part.lots, self.index[part.mine], number, part.stops))
        decision = Decision(tuple(sent), tuple(held))
        lots = sum(visit.lots for visit in sent) + sum(lots for lots, _ in held)
        if lots != self.problem.trains[number].lots or not decision.yards <= self._day.yard.keys():
            return None
        return self.redone(number, decision)

    def redone(self, number: int, decision: Decision) -> Decision | None:
        """This train with the lots, stops, mines and days of a decision. None if it may not."""
        train = self.problem.trains[number]
        if decision.splits > self.problem.most_splits(number):
            return None
        if decision.sent and not any(self.whole[number].longest):
            return None
        if len(decision.sent) > (train.locomotives or train.lots):
            return None
        if decision.held and any(stop != train.origin for _, stops in decision.held for stop in stops):
            return None
        visits = []
        for arrive, lots, mine, _, stops, _ in decision.sent:
            way, day = self.after(number, stops), self.problem.mines[mine].day_of(arrive)
            visit = self.visit(number, way, mine, lots, day) or self.visit(number, way, mine, lots)
            if visit is None:
                return None
            visits.append(visit)
        return Decision(tuple(visits), decision.held)

    def _onward(self, train: Train, running: Running) -> Departure:
        """A running part is not held to its own mine's limits on length."""
        own = self.index[running.mine]
        departure = self.departure(train, train.origin, train.start)
        minutes = list(departure.minutes)
        minutes[own] = running.earliest - train.start
        longest = [lots * running.may_divert for lots in departure.longest]
        longest[own] = bisect_right(self.problem.mines[own].cutoffs, -running.earliest)
        cannot_wait = self.index.get(train.origin) if running.can_wait else own
        return departure._replace(minutes=minutes, longest=longest, cannot_wait=cannot_wait)

    def _staying(self, number: int, running: Running) -> Decision:
        visit = Visit(running.arrive, running.lots.start, self.index[running.mine], number)
        return self.decision(number, [visit] if visit.lots else [])

    def _find_stops(self, number: int) -> list[Departure]:
        problem, train = self.problem, self.problem.trains[number]
        names = [yard.name for yard in self._day.yards if problem.trains_left.get(yard.name, 1)]
        runs = zip(self._minutes(train.origin, train.start, names), names, strict=True)
        reached = sorted((name != train.origin, run, name) for run, name in runs if run <= self._day.end)
        most = max(2, self._budget.tuning.most_choices // (len(problem.trains) * len(problem.mines)))
        stops: list[Departure] = []
        for *_, name in reached:
            if len(stops) == most or self._budget.timer.overdue():
                self.complete = False
                break
            stops.append(self.after(number, (name,)))
        return [stop for stop in stops if any(stop.longest)]

    def _minutes(self, place: str, moment: int, ends: Iterable[str]) -> list[int]:
        """To each of these places. One that is out of reach takes longer than the plan."""
        if self._hindered(place, moment):
            arrivals = self._day.network.arrivals(place, moment)
            return [arrivals.get(end, moment + self._day.end + 1) - moment for end in ends]
        usual = self._day.network.minutes_from(place)
        return [usual.get(end, self._day.end + 1) for end in ends]

    def _hindered(self, place: str, moment: int) -> bool:
        """Whether a closure may meet one of the usual quickest ways. If not, no new search is needed."""
        network = self._day.network
        usual = network.minutes_from(place)
        for link, closure in self._closed_links:
            ends = sorted((usual[end], end) for end in link if end in usual)
            if len(ends) == 2:
                (enter, start), (leave, end) = ends
                on_the_way = network.out.get(start, {}).get(end) == leave - enter or enter == leave
                if on_the_way and moment + enter < closure.ends and moment + leave > closure.starts:
                    return True
        return False
