"""Runs the integer program: to prove the levels before the finish, and to find the earliest finish."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from xlplan.railway.replay import Level, Score
from xlplan.solving.budget import Budget
from xlplan.solving.draft import Draft
from xlplan.solving.engines.engine import Ending, Search
from xlplan.solving.incumbent import Incumbent
from xlplan.solving.integer_program import Terms, TooLarge
from xlplan.solving.model.constraints import add_rules
from xlplan.solving.model.objective import Aim, aims_of, finish_minutes, weights
from xlplan.solving.model.variables import Variables


class Model:
    """The integer program of one incumbent's problem. It offers the incumbent each plan that it finds."""

    def __init__(self, incumbent: Incumbent, budget: Budget) -> None:
        self._incumbent, self._budget = incumbent, budget

    def prove(self, up_to: Level = Level.CHANGED) -> None:
        """Closes the open levels up to one, in one run of a solver if their range allows."""
        incumbent, best = self._incumbent, self._incumbent.best
        if (level := incumbent.open_level(up_to)) is None:
            return
        built = self._build(best.splits if level >= Level.SPLITS else best.problem.splits_left)
        if built is None:
            return
        model, aims = built[0], [aim for aim in built[1] if aim.level <= up_to]
        while aims and (level := incumbent.open_level(up_to)) is not None:
            while aims[0].level < level:
                self._keep(model, aims.pop(0))
            aims[0] = aims[0]._replace(most=aims[0].of(incumbent.score))
            weighted = list(zip(aims, weights(aims), strict=False))
            if not self._beat_or_prove(model, weighted):
                return
            for _ in weighted:
                self._keep(model, aims.pop(0))
            proven = aims[0].level if aims else up_to + 1
            incumbent.know(Score(*incumbent.score[:proven]), self._budget.engine.last)

    def minimise_finish(self, *, exact: bool) -> bool:
        """Keeps the other levels. True if it ends with the best plan or, unless `exact`, one close to it."""
        built = self._build(self._incumbent.best.splits, timed=True)
        if built is None:
            return False
        model, aims = built
        for aim in aims:
            self._keep(model, aim)
        ending = self._run(model, finish_minutes(model), Search("full" if exact else "near"))
        searched = ending.found and ending.complete and model.choices.complete
        return searched and self._incumbent.score.finish_minutes <= round(ending.bound or 0)

    def _build(self, splits: int, *, timed: bool = False) -> tuple[Variables, list[Aim]] | None:
        try:
            model = Variables(self._incumbent.best.choices, splits, self._budget, timed=timed)
            add_rules(model)
            return model, aims_of(model)
        except TooLarge:
            return None

    def _keep(self, model: Variables, aim: Aim) -> None:
        """Rules out the plans that are worse than the best one at this aim."""
        model.at_most(aim.terms, aim.of(self._incumbent.score))

    def _beat_or_prove(self, model: Variables, weighted: Sequence[tuple[Aim, int]]) -> bool:
        """Asks only for a plan that beats the best. True if the best is then proven at these aims."""
        incumbent, by_days = self._incumbent, model.problem.by_days

        def value() -> int:
            return sum(weight * aim.of(incumbent.score) for aim, weight in weighted)

        # Under a programme each day's last trains are the hard ones to place, and no count settles that.
        search = Search(
            "brief" if self._budget.tuning.brief else "full",
            cutoff=value() - 0.5,
            in_hand=value() if model.choices.complete else None,
            leading=() if by_days else model.leading,
            suits_highs=by_days or self._budget.tuning.brief,
        )
        if not any(aim.lower_digit for aim, _ in weighted):
            least = (
                weight * min(max(aim.of(incumbent.bound), aim.least), aim.most) for aim, weight in weighted
            )
            search = replace(search, enough=sum(least) + 0.5)
        terms = [(variable, weight * factor) for aim, weight in weighted for variable, factor in aim.terms]
        ending = self._run(model, terms, search)
        if not model.choices.complete:
            return False
        if ending.complete:
            return not ending.found or value() <= round(ending.bound or 0)
        if ending.bound is not None:
            self._note_bound(weighted, ceil(min(ending.bound, value()) - 1e-3))
        return False

    def _note_bound(self, weighted: Sequence[tuple[Aim, int]], least: int) -> None:
        """Turns a bound on the weighted sum into one on the score, aim by aim."""
        bound = list(self._incumbent.score[: weighted[0][0].level])
        rest = max(0, least - sum(weight * aim.least for aim, weight in weighted))
        for aim, weight in weighted:
            if aim.lower_digit:
                break
            units, rest = divmod(rest, weight)
            bound.append(aim.base + aim.unit * (aim.least + units))
        self._incumbent.know(Score(*bound), self._budget.engine.last)

    def _run(self, model: Variables, terms: Terms, search: Search) -> Ending:
        """An answer counts only once a draft has taken it, in whole numbers."""
        ending = model.minimise(terms, search, self._budget)
        if ending.found:
            self._incumbent.offer(Draft(model.choices, model.decisions()))
        return ending
