"""What a solve returns: parts, and apart from them, how it ended."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from xlplan.crashlog import policy_block
from xlplan.problems import Problem, warning
from xlplan.railway.plan import Plan
from xlplan.railway.replay import Score
from xlplan.words import Text, text

OnLevel: TypeAlias = Callable[[int], None]
"""Told the level, 0 to 4, that the solver starts to work on."""
SolverName: TypeAlias = Literal["cbc", "highs"]
SolverChoice: TypeAlias = Literal["auto", "cbc", "highs"]
Prover: TypeAlias = Literal["counting", "cbc", "highs"]


@dataclass(frozen=True)
class SolverFault:
    """Why a solver could not do its work. Plain data, since it is stored with the plan."""

    solver: SolverName
    kind: Literal["missing", "will_not_start", "crashed", "no_scratch", "wrong"]
    cause: str = ""
    """The system's own words for it."""
    path: str = ""

    def text(self) -> Text:
        """What happened, and the fix."""
        own = text(f"solving.{self.solver}_{self.kind}", cause=self.cause, path=self.path)
        return policy_block(self.cause) or own


@dataclass(frozen=True)
class Verdict:
    """How much of a plan is proven, and by what. The names of its fields are stored with the plan."""

    proven: bool
    """Levels 0 to 3."""
    finish_proven: bool = False
    """Level 4."""
    timed_out: bool = False
    open_level: int | None = None
    """The first of levels 0 to 3 that is not proven, if the solver knows one."""
    bound: int | None = None
    """No plan scores less at that level, on the scale of `Replay.score`."""
    solver: Prover | None = None
    """What gave the proof of levels 0 to 3. None if there is no proof."""
    mishaps: tuple[SolverFault, ...] = ()
    rejected: bool = False
    """The checker rejected the solver's plan, a fault in xlplan. This one is valid, but may be poor."""
    open_tomorrow: bool = False
    """What is open of level 1 is only its second step, Short tomorrow, and `bound` is about that."""

    def found(self, score: Score) -> int:
        """What a plan scores at the open level, to set beside `bound`."""
        if self.open_tomorrow:
            return score.tomorrow_weight
        return (score.pins_held, score.unmet_weight, score.splits, score.changed)[self.open_level or 0]

    def warnings(self) -> tuple[Problem, ...]:
        """One for each fault, with what it means for the plan."""
        key = "solving.proven_anyway" if self.proven else "solving.best_so_far"
        return tuple(warning(text(key, fault=each.text())) for each in self.mishaps)


@dataclass(frozen=True)
class Solution:
    """A plan and its verdict."""

    plan: Plan
    """Every train of the day, in its order, committed ones included."""
    verdict: Verdict
