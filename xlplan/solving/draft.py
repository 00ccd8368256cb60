"""A plan under construction, without times. It keeps the rules of the remaining problem after every step."""

from bisect import insort
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from xlplan.railway.clock import DAY
from xlplan.railway.forecast import served
from xlplan.railway.plan import Part, Plan, by_train
from xlplan.railway.replay import Score
from xlplan.solving.budget import Budget
from xlplan.solving.choices import Choices, Decision
from xlplan.solving.destination import Booked, Queue
from xlplan.solving.remaining import is_redirected

Move: TypeAlias = Mapping[int, Decision]
"""New decisions for some trains, by their numbers."""


class Draft:
    """A decision for each train, and the queues that follow from them."""

    def __init__(self, choices: Choices, decisions: Mapping[int, Decision | None] | None = None) -> None:
        """Gives each train its decision, if that fits. A running part without one keeps its mine."""
        self.choices = choices
        self.problem = problem = choices.problem
        self.decisions = {number: choices.decision(number, ()) for number in problem.trains}
        self.queues = [mine.queue(mine.booked) or Queue(mine.booked, 0, 0) for mine in problem.mines]
        self.wanted = [mine.demand for mine in problem.mines]
        self.splits = 0
        self._trains_split: Counter[str] = Counter()
        self._by_priority = sorted(range(len(problem.mines)), key=lambda mine: -problem.mines[mine].priority)

        decisions = decisions or {}
        given = {number: each for number, each in decisions.items() if each and number in problem.trains}
        if problem.running.keys() <= given.keys() and self.take(given):
            return
        for number, running in problem.running.items():
            for decision in (given.pop(number, None), choices.kept[number]):
                if decision and (decision.sent or not running.lots.start) and self.take({number: decision}):
                    break
        for number, decision in given.items():
            self.take({number: decision})

    @classmethod
    def of(cls, choices: Choices, plan: Plan) -> "Draft":
        """The decisions of a plan that was valid on some day, as far as they still are."""
        parts, trains = by_train(plan), choices.problem.trains.items()
        return cls(choices, {n: choices.adopt(n, parts.get(t.name, ()), days=True) for n, t in trains})

    def take(self, move: Move) -> bool:
        """Makes a move. Returns False, and changes nothing, if it breaks a rule."""
        queues = self.queues_after(move)
        if queues is not None:
            self.make(move, queues)
        return queues is not None

    def queues_after(self, move: Move) -> dict[int, Queue] | None:
        """The queues that a move would change, by mine. None if it breaks a rule."""
        more: dict[int, int] = {}
        for number, decision in move.items():
            for visit in decision.sent:
                more[visit.mine] = more.get(visit.mine, 0) + visit.lots
            for visit in self.decisions[number].sent:
                more[visit.mine] = more.get(visit.mine, 0) - visit.lots
        if any(lots > self.wanted[mine] for mine, lots in more.items()) or not self._can_split(move):
            return None
        visits = {mine: list(self.queues[mine].visits) for mine in more}
        for number, decision in move.items():
            for visit in self.decisions[number].sent:
                visits[visit.mine].remove(visit)
            for visit in decision.sent:
                insort(visits[visit.mine], visit)
        queues = {}
        for mine, its in visits.items():
            if (queue := self.problem.mines[mine].queue(tuple(its))) is None:
                return None
            queues[mine] = queue
        return queues

    def make(self, move: Move, queues: Mapping[int, Queue]) -> None:
        """Makes a move, given what `queues_after` said of it."""
        for number, decision in move.items():
            for sign, each in ((-1, self.decisions[number]), (1, decision)):
                for visit in each.sent:
                    self.wanted[visit.mine] -= sign * visit.lots
                if each.splits:
                    self.splits += sign * each.splits
                    self._trains_split.update(dict.fromkeys(each.yards, sign))
            self.decisions[number] = decision
        for mine, queue in queues.items():
            self.queues[mine] = queue

    def score(self) -> Score:
        """Its score. `finish_minutes` is that of the queues, so only drafts can be compared by it."""
        problem = self.problem
        pins = held = 0
        changed = set()
        for number, decision in self.decisions.items():
            pins += problem.pin_weight(number) * (not decision.sent)
            if number not in problem.running:
                held += sum(lots for lots, _ in decision.held)
            name = problem.trains[number].name
            if self.choices.changes(number, decision) and not is_redirected(problem.day.train[name]):
                changed.add(name)
        own = Score(
            pins,
            sum(mine.priority * queue.owed for mine, queue in zip(problem.mines, self.queues, strict=True)),
            self.tomorrow({}),
            self.splits,
            len(changed),
            held * problem.day.look_ahead,
            sum(queue.finish for queue in self.queues),
        )
        return Score(*map(sum, zip(problem.base, own, strict=True)))

    def tomorrow(self, changed: Mapping[int, Queue]) -> int:
        """Short tomorrow, times Priority, with these queues in place of its own."""
        short = 0
        priorities: list[int] = []
        suppliers: list[int] = []
        for mine in self._by_priority:
            priority, queue = self.problem.mines[mine].priority, changed.get(mine) or self.queues[mine]
            short += priority * queue.lacking
            priorities += [priority] * len(queue.suppliers)
            suppliers += queue.suppliers
        return short - sum(p for p, is_served in zip(priorities, served(suppliers), strict=True) if is_served)

    def window(self, free: Sequence[int], days: int, budget: Budget) -> "Draft":
        """A draft of some of the trains, over the first so many days. The others keep their decisions."""
        problem, is_free = self.problem, set(free)
        booked = {mine.name: list(problem.booked.get(mine.name, ())) for mine in problem.mines}
        trains_left, splits_left = Counter(problem.trains_left), problem.splits_left
        last = 0
        for number, decision in self.decisions.items():
            if number in is_free:
                last = max([last, problem.trains[number].start + DAY, *(v.arrive for v in decision.sent)])
                continue
            for visit in decision.sent:
                booked[problem.mines[visit.mine].name].append(Booked(visit.arrive, visit.arrive, visit.lots))
            splits_left -= decision.splits
            trains_left.subtract(decision.yards & trains_left.keys())
        smaller = replace(
            problem.cut_after(days),
            trains={number: problem.trains[number] for number in free},
            running={number: problem.running[number] for number in free if number in problem.running},
            booked=booked,
            trains_left=dict(trains_left),
            splits_left=splits_left,
            waits_until=last + DAY,
        )
        return Draft(Choices(smaller, budget), self.decisions)

    def plan(self, move: Move | None = None) -> Plan:
        """The parts of every train, with their orders to wait. With a move: those of its trains, after it."""
        problem = self.problem
        parts = {train.name: [each.part.untimed() for each in train.past] for train in problem.day.trains}
        for number, decision in (self.decisions | dict(move or {})).items():
            name, running = problem.trains[number].name, problem.running.get(number)
            if running is None:
                parts[name] = list(self._parts(name, decision))
            elif decision.sent:
                sent, was = next(self._parts(name, decision)), parts[name][running.number]
                parts[name][running.number] = replace(was, mine=sent.mine, arrive_from=sent.arrive_from)
        if move is not None:
            parts = {problem.trains[number].name: parts[problem.trains[number].name] for number in move}
        return tuple(part for own in parts.values() for part in own)

    def _parts(self, train: str, decision: Decision) -> Iterator[Part]:
        """The longest part comes first, and what is held comes last."""
        for visit in sorted(decision.sent, key=lambda visit: (-visit.lots, visit.mine, visit.arrive)):
            mine = self.problem.mines[visit.mine]
            opens = mine.opens[day] if (day := mine.day_of(visit.arrive)) else None
            yield Part(train, visit.lots, mine.name, visit.stops, arrive_from=opens)
        yield from (Part(train, lots, None, stops) for lots, stops in decision.held)

    def _can_split(self, move: Move) -> bool:
        """Whether a move keeps the limits on splits."""
        splits = self.splits
        for number, decision in move.items():
            splits += decision.splits - self.decisions[number].splits
        if splits:
            for yard, most in self.problem.trains_left.items():
                more = sum((yard in new.yards) - (yard in self.decisions[n].yards) for n, new in move.items())
                if self._trains_split[yard] + more > most:
                    return False
        return splits <= self.problem.splits_left
