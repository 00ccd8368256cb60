"""The local search: a first plan, and simulated annealing in which parts change their mine or their day."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from itertools import islice
from operator import mul, sub
from random import Random

from xlplan.railway.replay import Level, Score
from xlplan.solving.budget import Budget
from xlplan.solving.choices import Decision, Departure
from xlplan.solving.destination import Queue, Visit
from xlplan.solving.draft import Draft, Move

_HELD = -1
_DAYS_TRIED = 3
_ATTEMPTS = 200
_MINUTES_FOR_A_LOT_AT_RISK = 10**6
"""So many that risk comes before the finish."""


def filled(draft: Draft, budget: Budget, *, split: bool = False) -> Draft:
    """A copy in which each held train, pinned and early ones first, goes to where it gains most.

    With `split`, a train is divided among the mines that still want lots.
    """
    walk = Walk(draft, Level.UNMET_WEIGHT)
    trains = draft.problem.trains
    held_whole = (number for number, each in draft.decisions.items() if not each.sent and not each.splits)
    for number in sorted(held_whole, key=lambda n: (trains[n].send_to is None, trains[n].start)):
        if budget.timer.overdue():
            break
        decisions = walk.split_decisions(number) if split else walk.whole_decisions(number)
        best = None
        for decision, queues in islice(decisions, budget.tuning.mines_tried):
            cost = walk.cost_of_levels({number: decision}, queues)
            if cost < (best[0] if best else 0):
                best = cost, decision, queues
        if best:
            walk.draft.make({number: best[1]}, best[2])
    return walk.draft


def lowered(draft: Draft, level: Level, least: int, budget: Budget) -> Draft:
    """The best plan that annealing finds while it works on one level, which no plan has below `least`."""
    walk = Walk(draft, level)
    weight = walk.weights[level]
    heat = budget.tuning.heat * weight
    if level in (Level.UNMET_WEIGHT, Level.TOMORROW):
        heat *= min(mine.priority for mine in draft.problem.mines)
    enough = (draft.score()[level] - least) * weight - weight // 2
    return walk.run(budget.tuning.steps_for_levels, heat, heat, budget, enough)


def finished_earlier(draft: Draft, budget: Budget) -> Draft:
    """The plan with the earliest finish that annealing finds. It takes a gain at any level, and no loss."""
    heat = max((mine.minutes for mine in draft.problem.mines), default=0)
    steps = budget.tuning.steps_for_days if draft.problem.by_days else budget.tuning.steps_for_finish
    return Walk(draft, Level.FINISH).run(steps, heat, 0, budget)


def sturdier(draft: Draft, delay: int, budget: Budget, steps: int) -> Draft:
    """The same, but first for the fewest lots at risk when trains are late by `delay` minutes on average."""
    heat = budget.tuning.heat * _MINUTES_FOR_A_LOT_AT_RISK
    found = Walk(draft, Level.FINISH, delay).run(steps, heat, 0, budget)
    return Walk(found, Level.FINISH, delay).run(steps // 6, 0, 0, budget)


class Walk:
    """A seeded walk from plan to plan, on its own copy of a draft.

    A plan's cost is one integer, in which a unit of each level outweighs all the later levels.
    """

    def __init__(self, draft: Draft, level: Level, delay: int = 0) -> None:
        """Short tomorrow is slow to work out, so it counts only from its own `level` on."""
        self.draft = Draft(draft.choices, draft.decisions)
        self._choices, self._mines = draft.choices, draft.problem.mines
        self._problem = problem = draft.problem
        self._choose, self._delay = Random(0), delay
        self._random = self._choose.random
        unsure = {number for number, running in problem.running.items() if len(running.lots) != 1}
        self._trains = [n for n, way in draft.choices.whole.items() if any(way.longest) and n not in unsure]
        self._movable = set(self._trains)
        self._reach: dict[int, list[int]] = {}

        lots = 2 * sum(train.lots for train in problem.trains.values()) + 2
        weighted = lots * (problem.day.horizon_days + 1) * max((m.priority for m in self._mines), default=1)
        self.weights = [1]
        for span in (10**12, lots, lots, lots, weighted, weighted):
            self.weights.insert(0, span * self.weights[0])

        self._counts_tomorrow = level >= Level.TOMORROW and problem.expected is not None
        self._seeks_tomorrow = level is Level.TOMORROW
        self._tomorrow = draft.tomorrow({})
        self._risks = [self._risk(mine, queue) for mine, queue in enumerate(draft.queues)]

    def run(self, steps: int, first_heat: float, last_heat: float, budget: Budget, enough: int = 0) -> Draft:
        """The best plan within so many steps for each train, or the first that gains `enough`, if given."""
        most = budget.tuning.most_steps // (2 if self._problem.by_days else 1)
        steps = min(steps * max(len(self._trains), 4), most) if self._trains else 0
        best, gained, most_gained = dict(self.draft.decisions), 0, 0
        expovariate = Random(1).expovariate
        for step in range(steps):
            if not step % 128 and budget.timer.expired():
                break
            move = self._random_move()
            if move and (queues := self.draft.queues_after(move)) is not None:
                heat = first_heat + (last_heat - first_heat) * step / steps
                gained -= self._try(move, queues, heat * expovariate(1))
                if gained > most_gained:
                    best, most_gained = dict(self.draft.decisions), gained
                    if 0 < enough <= gained:
                        break
        return Draft(self._choices, best)

    def propose(self, number: int | None, allowed: float, tried: set[object]) -> Move:
        """A move, of this train if it can move, that loses no level and at most `allowed` of the finish.

        It is not among those `tried`, and is added to them. It is empty if none is found.
        """
        for attempt in range(_ATTEMPTS if self._trains else 0):
            if attempt > _ATTEMPTS / 2 or number not in self._movable:
                number = None
            move = self._random_move(number)
            if not move or frozenset(move.items()) in tried:
                continue
            if queues := self.draft.queues_after(move):
                later = sum(queue.finish - self.draft.queues[mine].finish for mine, queue in queues.items())
                if self.cost_of_levels(move, queues) + later <= allowed:
                    tried.add(frozenset(move.items()))
                    return move
        return {}

    def divided_anew(self, number: int | None, to_beat: Score) -> Move:
        """A move that gives this train and up to two others new parts at random, and scores below `to_beat`.

        Unlike the annealing's moves, it makes and saves splits. It is empty if none is found.
        """
        draft = self.draft
        free = [each for each in self._trains if each not in self._problem.running]
        allowed = sum(map(mul, self.weights[: Level.HELD_LOTS], map(sub, to_beat, draft.score()))) - 1
        for _ in range(_ATTEMPTS if free else 0):
            numbers = self._choose.sample(free, min(len(free), self._choose.randint(1, 3)))
            if number in free and number not in numbers:
                numbers[self._choose.randrange(len(numbers))] = number
            wanted = list(draft.wanted)
            for visit in (visit for each in numbers for visit in draft.decisions[each].sent):
                wanted[visit.mine] += visit.lots
            move = {each: self._random_decision(each, wanted) for each in numbers}
            is_new = any(move[each].orders != draft.decisions[each].orders for each in numbers)
            queues = draft.queues_after(move) if is_new else None
            if queues and self.cost_of_levels(move, queues) <= allowed:
                return move
        return {}

    def _random_decision(self, number: int, wanted: list[int]) -> Decision:
        """The train whole, or split at one yard, for mines that want lots. It lowers `wanted` by them."""
        choices, rest = self._choices, self._problem.trains[number].lots
        way = choices.whole[number]
        if choices.stops(number) and self._random() < 0.4:
            way = self._choose.choice(choices.stops(number))
        sent = []
        for mine in self._choose.sample(range(len(wanted)), len(wanted)):
            lots = min(rest, wanted[mine], way.longest[mine])
            if way.stops and lots:
                lots = max(self._choose.randint(1, lots), self._choose.randint(1, lots))
            if lots and (way.stops or lots == rest) and (visit := choices.visit(number, way, mine, lots)):
                sent.append(visit)
                rest -= lots
        decision = choices.decision(number, sent)
        if (way.stops and not decision.splits) or choices.redone(number, decision) is None:
            return choices.decision(number, ())
        for visit in sent:
            wanted[visit.mine] -= visit.lots
        return decision

    def cost_of_levels(self, move: Move, queues: Mapping[int, Queue]) -> int:
        """What a move adds at the levels before the finish, but for Short tomorrow."""
        owed = cost = 0
        for mine, queue in queues.items():
            owed += self._mines[mine].priority * (queue.owed - self.draft.queues[mine].owed)
        for number, decision in move.items():
            cost += self._cost(number, decision) - self._cost(number, self.draft.decisions[number])
        return cost + owed * self.weights[Level.UNMET_WEIGHT]

    def whole_decisions(self, number: int) -> Iterator[tuple[Decision, dict[int, Queue]]]:
        """A held train sent whole: to each mine, the neediest first, on the first day that fits."""
        whole, lots = self._choices.whole[number], self._problem.trains[number].lots
        for mine in self._neediest(whole, lots):
            first = self._mines[mine].day_of(whole.moment + whole.minutes[mine])
            for day in range(first, first + _DAYS_TRIED):
                if (visit := self._choices.visit(number, whole, mine, lots, day)) is None:
                    break
                if (queues := self.draft.queues_after({number: Decision((visit,))})) is not None:
                    yield Decision((visit,)), queues
                    break

    def split_decisions(self, number: int) -> Iterator[tuple[Decision, dict[int, Queue]]]:
        """A held train divided: at each yard, into the longest parts that the neediest mines can take."""
        choices, train = self._choices, self._problem.trains[number]
        if not self._neediest(choices.whole[number], 1):
            return
        parts = self._problem.most_splits(number) + 1
        for stop in choices.stops(number):
            sent: list[Visit] = []
            rest, queues = train.lots, None
            for mine in self._neediest(stop, 1) * parts:
                for lots in range(min(rest, train.lots - 1, stop.longest[mine]), 0, -1):
                    visit = choices.visit(number, stop, mine, lots)
                    assert visit is not None
                    more = choices.decision(number, [*sent, visit])
                    allowed = more.splits < parts and len(more.sent) <= (train.locomotives or parts)
                    if allowed and (found := self.draft.queues_after({number: more})):
                        sent, rest, queues = list(more.sent), rest - lots, found
                        break
            if queues and (not rest or stop.place == train.origin):
                yield choices.decision(number, sent), queues

    def _neediest(self, departure: Departure, lots: int) -> list[int]:
        """The mines that could take such a part: by priority, then by how soon their lots must set off."""
        ranked = []
        for number, (mine, wanted) in enumerate(zip(self._mines, self.draft.wanted, strict=True)):
            if lots <= min(wanted, departure.longest[number]):
                first_turn = mine.final.turns[-min(wanted, len(mine.final.turns))]
                ranked.append((-mine.priority, first_turn - departure.minutes[number], number))
        return [number for *_, number in sorted(ranked)]

    def _try(self, move: Move, queues: Mapping[int, Queue], allowed: float) -> int:
        """Makes a move if it adds no more than `allowed` to the cost. Returns what was added."""
        draft, cost = self.draft, self.cost_of_levels(move, queues)
        may_gain = self._tomorrow * self.weights[Level.TOMORROW] * self._seeks_tomorrow
        if cost - may_gain > allowed + self.weights[Level.HELD_LOTS] // 2:
            return 0
        risks = {}
        for mine, queue in queues.items():
            risks[mine] = self._risk(mine, queue)
            cost += queue.finish - draft.queues[mine].finish + risks[mine] - self._risks[mine]
        if cost - may_gain > allowed:
            return 0
        tomorrow = self._tomorrow
        if self._counts_tomorrow:
            tomorrow = draft.tomorrow(queues)
            cost += (tomorrow - self._tomorrow) * self.weights[Level.TOMORROW]
        if cost > allowed:
            return 0
        draft.make(move, queues)
        self._tomorrow = tomorrow
        for mine, risk in risks.items():
            self._risks[mine] = risk
        return cost

    def _cost(self, number: int, decision: Decision) -> int:
        """What one train's decision costs by itself."""
        weights, problem = self.weights, self._problem
        cost = decision.splits * weights[Level.SPLITS]
        if not decision.sent:
            cost += problem.pin_weight(number) * weights[Level.PINS_HELD]
        if self._choices.changes(number, decision):
            cost += weights[Level.CHANGED]
        if decision.held and problem.day.look_ahead:
            cost += sum(lots for lots, _ in decision.held) * weights[Level.HELD_LOTS]
        return cost

    def _risk(self, mine: int, queue: Queue) -> int:
        if not self._delay:
            return 0
        return int(self._mines[mine].risk(queue.visits, self._delay) * _MINUTES_FOR_A_LOT_AT_RISK)

    def _random_move(self, number: int | None = None) -> Move | None:
        """A part goes elsewhere, and up to two of the parts there take its place, or go elsewhere too."""
        draw, decisions = self._random, self.draft.decisions
        if number is None:
            number = self._trains[int(draw() * len(self._trains))]
        decision, kind = decisions[number], draw()
        if decision.splits and (draw() < 0.5 or not decision.sent):
            return self._move_split(number, self._trains[int(draw() * len(self._trains))])
        part = Visit(0, self._problem.trains[number].lots, _HELD, number)
        if decision.sent:
            part = decision.sent[int(draw() * len(decision.sent))]
        move: dict[int, Decision] = {}
        if (visit := self._send(move, part, *self._random_place(part))) is None:
            return None
        if kind < 0.15 or visit.mine == _HELD:
            return move
        visits = self.draft.queues[visit.mine].visits
        position = bisect_left(visits, visit)
        neighbours = visits[max(0, position - 4) : position + 4]
        there = [each for each in neighbours if each.train in self._movable and each != part]
        room = part.lots
        for _ in range(2 if kind > 0.5 else 1):
            if there and room > 0:
                other = there.pop(int(draw() * len(there)))
                room -= other.lots
                back = part.mine, self._mines[part.mine].day_of(part.arrive)
                if kind < 0.25 or self._send(move, other, *back) is None:
                    self._send(move, other, *self._random_place(other))
        return move

    def _random_place(self, part: Visit) -> tuple[int, int]:
        """A mine that its train can reach, or none, and the day of its arrival or one soon after."""
        draw, whole = self._random, self._choices.whole[part.train]
        if part.train not in self._reach:
            self._reach[part.train] = [_HELD, *(mine for mine, lots in enumerate(whole.longest) if lots)]
        mine = self._reach[part.train][int(draw() * len(self._reach[part.train]))]
        if mine == _HELD or len(self._mines[mine].opens) == 1 or draw() < 0.55:
            return mine, 0
        return mine, self._mines[mine].day_of(whole.moment + whole.minutes[mine]) + 1 + (draw() < 0.15)

    def _send(self, move: dict[int, Decision], part: Visit, mine: int, day: int) -> Visit | None:
        """Adds to a move that a part goes to a mine on a day, or is held. None if it cannot."""
        number, choices = part.train, self._choices
        decision = move.get(number, self.draft.decisions[number])
        if mine == _HELD:
            if decision.splits or number in self._problem.running or part.mine == _HELD:
                return None
            move[number] = choices.decision(number, ())
            return part._replace(mine=_HELD)
        visit = choices.visit(number, choices.after(number, part.stops), mine, part.lots, day)
        if visit is None or visit == part:
            return None
        if decision.splits:
            sent = list(decision.sent)
            sent[sent.index(part)] = visit
            move[number] = Decision(tuple(sent), decision.held)
        else:
            move[number] = Decision((visit,))
        return visit

    def _move_split(self, one: int, other: int) -> Move | None:
        """A split train trades its decision with one as long. Failing that, it is split at another yard."""
        problem, decisions = self._problem, self.draft.decisions
        wanted = {one: decisions[other], other: decisions[one]}
        if problem.trains[one].lots != problem.trains[other].lots or other in problem.running:
            if decisions[one].held or not (yards := self._choices.stops(one)):
                return None
            stops = yards[int(self._random() * len(yards))].stops
            sent = tuple(visit._replace(stops=stops) for visit in decisions[one].sent)
            wanted = {one: Decision(sent)}
        move = {}
        for number, decision in wanted.items():
            if (own := self._choices.redone(number, decision)) is None:
                return None
            move[number] = own
        return move
