"""The integer program: how often each move starts in each stretch of time.

A cautious program starts a move at the first minute of its stretch, so its answers can be run. A hopeful one
lets it take at the stretch's last minute and give from its first. Every real plan is then one of its
answers, so its least score is a bound.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import pulp

from xlplan.railway import resources
from xlplan.railway.closures import Closed, first_fit
from xlplan.railway.replay import Level
from xlplan.railway.resources import Resource, capacity
from xlplan.railway.turns import outages, turns
from xlplan.solving.budget import Budget
from xlplan.solving.flow.moves import NEVER, Move, Pool, Site, Stock, holds_at, moves_from
from xlplan.solving.flow.outset import Outset
from xlplan.solving.integer_program import IntegerProgram, Sum, TooLarge

Event: TypeAlias = tuple[int, bool, pulp.LpVariable | None, int]
"""A change in a stock: its minute, whether it takes, how often it happens if not once, and its units."""

FINE = 2
"""From this step down, nothing about a mine is simplified."""


class Start(NamedTuple):
    """How many times a move starts from one minute to another."""

    move: Move
    first: int
    last: int
    times: pulp.LpVariable


def useful_moves(outset: Outset, budget: Budget) -> dict[Move, tuple[int, int]]:
    """Each move that a plan could have, with its earliest and latest start. Raises TooLarge."""
    day, moves = outset.day, list(outset.starts)
    takers: dict[Stock, list[Move]] = {}
    since: dict[Stock, int] = {}
    first = dict.fromkeys(moves, 0)
    given = [(after, stock) for stock, _, after in outset.supplies]
    given += ((after, stock) for move in moves for stock, _, after in move.gives)
    for moment, stock in given:
        if moment < since.get(stock, day.end + 1):
            since[stock] = moment
            if stock not in takers:
                takers[stock] = list(moves_from(day, stock))
                moves += takers[stock]
            if len(moves) > budget.tuning.most_moves or budget.timer.expired():
                raise TooLarge
            for move in takers[stock]:
                closed = _closed(outset, move.site)
                first[move] = first_fit(moment - move.takes[0].after, move.minutes, closed)
                given += ((first[move] + after, onward) for onward, _, after in move.gives)
    last: dict[Move, int] = {}
    until: dict[Stock, int] = {}
    while True:
        known = dict(last)
        for move in reversed(moves):
            useful = [(until.get(stock, -NEVER) - after, stock.optional) for stock, _, after in move.gives]
            needed = [minute for minute, optional in useful if not optional]
            if move.takes[0].stock.optional and not move.tallies:
                needed.append(max(minute for minute, _ in useful))
            latest = min([day.end, move.until, *needed])
            if latest >= first.get(move, NEVER):
                last[move] = latest
                for stock, _, after in move.takes:
                    until[stock] = max(latest + after, until.get(stock, -NEVER))
        if last == known:
            return {move: (first[move], last[move]) for move in moves if move in last}


class Program(IntegerProgram):
    """The flow of one day, with stretches of about `step` minutes."""

    def __init__(
        self,
        outset: Outset,
        moves: Mapping[Move, tuple[int, int]],
        step: int,
        marks: Mapping[Site, Iterable[int]],
        budget: Budget,
        *,
        hopeful: bool,
    ) -> None:
        """A stretch also begins at each of `marks`. Raises TooLarge."""
        self.outset, self._day, self._step, self._hopeful = outset, outset.day, step, hopeful
        most = budget.tuning.most_cycle_variables if self._day.ports else budget.tuning.most_flow_variables
        super().__init__(most, budget.timer)
        self.starts: list[Start] = []
        sites: dict[Site, dict[Move, tuple[int, int]]] = defaultdict(dict)
        for move, window in moves.items():
            sites[move.site][move] = window
        edges = {site: self._edges(site, own) for site, own in sites.items()}
        grids = {site: self._grid(site, own, edges[site], marks.get(site, ())) for site, own in sites.items()}
        for site, own in sites.items():
            for move, (first, last) in own.items():
                grid = grids[site]
                if move.enters and self._by_turns(move.enters):
                    grid = self._grid_by_turns(move, grids[Site("load", move.enters)], edges[site])
                self._add_starts(move, grid, first, last)
        self._balance_stocks()
        self._share_resources()
        self._tallies: dict[tuple[str | int, ...], Sum] = defaultdict(list)
        for start in self.starts:
            for name, units, before in start.move.tallies:
                if before is None or start.first < before:
                    self._tallies[name].append((start.times, units))
        self._limit_tallies()
        self.levels = self._levels()
        """For each level of the score: its sum, and what is to be added to that."""

    def _by_turns(self, mine: str) -> bool:
        """Whether a mine is taken to care only for the loading turn that a part is in time for."""
        is_limited = self._day.mine[mine].room is not None or capacity(self._day, resources.FLEET)
        return self._step > FINE and not is_limited

    def _edges(self, site: Site, moves: Iterable[Move]) -> set[int]:
        """The minutes from which a site's work fits, or counts, differently. No stretch spans one."""
        edges: set[int] = set()
        for move in moves:
            edges.update(tally.before for tally in move.tallies if tally.before is not None)
            for since, until in _closed(self.outset, site):
                edges.update((since - move.minutes + 1, until))
        return edges

    def _grid(
        self, site: Site, moves: Mapping[Move, tuple[int, int]], edges: set[int], marks: Iterable[int]
    ) -> list[int]:
        """The minutes at which a site's stretches begin.

        They repeat with the minutes for which its work holds others up, so rounding never adds up along a
        queue. Loadings are counted backward from their deadlines, and other work forward.
        """
        minutes = max(move.minutes for move in moves)
        first, last = min(first for first, _ in moves.values()), max(last for _, last in moves.values())
        step = self._step * (4 if site.kind == "split" and self._step > FINE else 1)
        period = max((held for _, held in holds_at(self._day, site, minutes)), default=0) or step
        period *= max(1, step // period)
        pieces, most = -(-period // step), NEVER
        if site.kind == "load" and self._by_turns(site.place):
            period, pieces, most, marks = minutes or NEVER, 1, self._day.asked[site.place].total + 1, ()
        grid = {*edges, *marks}
        for since, until in pairwise(sorted({first, last + 1, *(e for e in edges if first < e <= last)})):
            offsets = (n * period // pieces for n in range(min(most, (until - since) * pieces // period + 1)))
            if site.kind == "load":
                grid.update(until - (not self._hopeful) - offset for offset in offsets)
            else:
                grid.update(since + offset for offset in offsets)
        return sorted(grid)

    def _grid_by_turns(self, move: Move, loadings: Iterable[int], edges: set[int]) -> list[int]:
        """The stretches of a last run: it is just in time for a turn, or just ahead of a run that is."""
        held = max((held for _, held in holds_at(self._day, move.site, move.minutes)), default=0)
        ahead = (0, held, 2 * held) if held > self._day.mine[move.enters or ""].load_minutes else (0,)
        return sorted({*edges, *(turn - move.gives[0].after - lead for turn in loadings for lead in ahead)})

    def _add_starts(self, move: Move, grid: Sequence[int], first: int, last: int) -> None:
        inner = grid[bisect_right(grid, first) : bisect_right(grid, last)]
        closed = _closed(self.outset, move.site)
        # A part's lots are alike, so whole numbers of parts give whole numbers of loadings.
        whole = move.site.kind not in ("load", "unload") or bool(self._day.look_ahead)
        for since, until in pairwise((first, *inner, last + 1)):
            if first_fit(since, move.minutes, closed) == since:
                latest = until - 1 if self._hopeful else since
                self.starts.append(Start(move, since, latest, self.new(whole=whole)))

    def _balance_stocks(self) -> None:
        """No more is taken from a stock than it has been given, and only an optional one keeps any."""
        events: dict[Stock, list[Event]] = defaultdict(list)
        for stock, units, after in self.outset.supplies:
            events[stock].append((after, units < 0, None, units))
        for move, first, last, times in self.starts:
            for stock, units, after in move.gives:
                events[stock].append((first + after, False, times, units))
            for stock, units, after in move.takes:
                events[stock].append((last + after, True, times, -units))
        self._queue_whole_parts(events)
        for stock, own in events.items():
            own.sort(key=lambda event: event[:2])
            terms: Sum = []
            supplied = 0
            for (_, takes, times, units), following in zip(own, [*own[1:], None], strict=True):
                if times is None:
                    supplied += units
                else:
                    terms.append((times, units))
                if following is None and not stock.optional:
                    self.exactly(terms, -supplied)
                elif following is None and takes:
                    self.at_least(terms, -supplied)
                elif following and takes and not following[1]:
                    waiting = self.new(whole=False)
                    self.exactly([*terms, (waiting, -1)], -supplied)
                    terms, supplied = [(waiting, 1)], 0

    def _queue_whole_parts(self, events: dict[Stock, list[Event]]) -> None:
        """Has each part take so many of its mine's last turns in a row, next to another part's.

        That rules out no plan. It keeps a solver from filling a demand of 6 with one and a half trains of 4.
        """
        came: dict[Pool, None] = {}
        for move, first, _, times in self.starts:
            if move.enters and not move.gives[0].stock.optional and not self._day.asked[move.enters].early:
                waiting, lots, after = move.gives[0]
                assert isinstance(waiting, Pool)
                part = Pool("part", move.enters, optional=False, in_a_row=lots * waiting.in_a_row)
                events[part].append((first + after, False, times, 1))
                came[part] = None
        for part in came:
            mine, deadline = self._day.mine[part.place], self._day.asked[part.place].deadline
            most = self._most_lots(mine.name) - self.outset.counted["loaded", mine.name, deadline]
            starts = turns(mine.load_minutes, mine.loaders or most, outages(self._day, mine), deadline, most)
            if mine.loaders is None:
                starts = [NEVER] * most
            events[Pool("turn", mine.name, in_a_row=0)][:1] = [(0, False, None, 1)]
            for taken in range(part.in_a_row, len(starts) + 1):
                times = self.new(whole=False)
                events[part].append((starts[-taken], True, times, -1))
                events[Pool("turn", mine.name, in_a_row=taken - part.in_a_row)].append((1, True, times, -1))
                events[Pool("turn", mine.name, in_a_row=taken)].append((0, False, times, 1))

    def _most_lots(self, mine: str) -> int:
        """What a mine asks for, or else the lots that are already bound for it."""
        asked, outset = self._day.asked[mine], self.outset
        return max(asked.total, outset.counted["loaded", mine, asked.deadline] + outset.promised[mine])

    def _share_resources(self) -> None:
        """At no minute is more of a resource held than it has."""
        held: dict[Resource, dict[tuple[int, int], Sum]] = defaultdict(lambda: defaultdict(list))
        for move, first, last, times in self.starts:
            for resource, minutes in holds_at(self._day, move.site, move.minutes):
                if last < first + minutes:
                    held[resource][last, first + minutes].append((times, 1))
        for resource, spans in held.items():
            units = capacity(self._day, resource) or 0
            taken = self.outset.taken.get(resource, []) + resources.outages(self._day, resource)
            ends = sorted({until for _, until in spans} | {until for _, until, _ in taken})
            # A minute is worth a row only if it is the last to start something before something ends.
            begins = sorted({since for since, _ in spans} | {since for since, _, _ in taken})
            ordered, longest = sorted(spans), max(until - since for since, until in spans)
            for moment in {begins[at - 1] for end in ends if (at := bisect_left(begins, end))}:
                first, stop = bisect_left(ordered, (moment - longest,)), bisect_left(ordered, (moment + 1,))
                used = sum(count for since, until, count in taken if since <= moment < until)
                terms = [term for span in ordered[first:stop] if moment < span[1] for term in spans[span]]
                self.at_most(terms, max(0, units - used))

    def _limit_tallies(self) -> None:
        day, counted = self._day, self.outset.counted
        limits: dict[tuple[str | int, ...], int | None] = {("splits",): day.max_total_splits}
        limits.update({("yard", yard.name): yard.max_trains for yard in day.yards})
        for name, asked in day.asked.items():
            limits.update({("early", name, quota.moment): quota.lots for quota in asked.early})
            limits["loaded", name, asked.deadline] = self._most_lots(name)
        for key, limit in limits.items():
            if limit is not None:
                self.at_most(self._tallies[key], max(0, limit - counted[key]))

    def _levels(self) -> dict[Level, tuple[Sum, int]]:
        day, counted = self._day, self.outset.counted
        unmet, tomorrow = [], []
        for mine in day.mines:
            asked = day.asked[mine.name]
            for quota in asked.targets:
                unmet.append((self._lacking(("loaded", mine.name, quota.moment), quota.lots), mine.priority))
            # With ports, the expected lots depend on the plan.
            if day.look_ahead and not (self._hopeful and day.ports):
                tomorrow.append((self._lacking(("tomorrow", mine.name), asked.total), mine.priority))
        return {
            Level.PINS_HELD: (self._tallies["pins",], counted["pins",]),
            Level.UNMET_WEIGHT: (unmet, 0),
            Level.TOMORROW: (tomorrow, 0),
            Level.SPLITS: (self._tallies["splits",], counted["splits",]),
            Level.CHANGED: (self._tallies["changed",], 0),
        }

    def _lacking(self, tally: tuple[str | int, ...], lots: int) -> pulp.LpVariable:
        lacking = self.new()
        self.at_least([(lacking, 1), *self._tallies[tally]], lots - self.outset.counted[tally])
        return lacking


def _closed(outset: Outset, site: Site) -> Closed:
    return () if site.kind in ("pass", "start") else outset.day.closed(site.place, site.toward)
