"""What one solve may spend: its time, its solvers, and every figure that tunes the search."""

import time
from dataclasses import dataclass, replace

from xlplan.solving.engines.engine import Engine
from xlplan.solving.solution import OnLevel


@dataclass(frozen=True)
class Tuning:
    """Effort is counted in steps and nodes, so that only the time limit can make two runs differ."""

    brief: bool = False
    """The solvers stop after a few nodes, and the flow model is not used. Otherwise they seek a proof."""
    finish: bool = True
    """Whether to work on level 4."""

    steps_for_levels: int = 120
    """Of annealing, for each train: on one of the levels before the finish."""
    steps_for_finish: int = 900
    steps_for_days: int = 250
    """For the finish under a programme, where each step is slower."""
    steps_for_risk: int = 600
    most_steps: int = 70_000
    """Of one annealing, however many the trains. Half as many under a programme."""
    heat: float = 0.25
    """The mean loss that a step may accept, in units of the level that is worked on."""
    timetable_heat: float = 0.8
    """The same on the real timetable, in lots."""
    mines_tried: int = 12
    """For each train of a first plan."""

    few_trains: int = 12
    """So many are planned at once, and their held lots are proven, however long the horizon."""
    trains_for_held_lots: int = 60
    """With more on the last day, only annealing sends on the lots that the horizon does not need."""
    trains_for_wider_windows: int = 100
    """With more, a programme's costly days are planned again two and three at a time."""
    trains_for_a_whole_proof: int = 400
    """With more, a programme has only the bounds of its single days."""
    trains_for_exact_finish: int = 30
    """Up to here the integer program proves the finish, or with queues comes near it."""
    most_variables: int = 100_000
    """A larger integer program is not built."""
    most_choices: int = 4_000_000
    """Of train, yard and mine together. On a larger day each train looks only at its nearest yards."""

    flow_steps: tuple[int, ...] = (20, 15, 12, 10, 7, 5, 2, 1)
    """The minutes of a stretch of time, in each round of the flow model."""
    most_moves: int = 2_000
    most_flow_variables: int = 30_000
    """A flow model with more of either is not built."""
    most_cycle_variables: int = 3_000
    """The same with ports. Loaded trains make the model so much harder that annealing then does better."""

    seconds_for_a_first_plan: float = 0.5
    timings_in_reserve: int = 3
    """Each search leaves so many times the seconds that it took to time the first plan."""
    draws: int = 1024
    """Of delays, to confirm that a plan is sturdier."""
    margin: int = 20
    """The delay, in minutes, against which a plan is made sturdy if its trains hold each other up."""
    spans_to_mend: int = 12_000
    """The timetables that are tried to win back lost lots, times the runs and waits in one."""
    spans_to_anneal: int = 180_000
    """The same, where neither that nor the flow model has given a proof."""
    spans_for_the_cycle: int = 70_000
    """The same for level 4, with ports."""
    patience: int = 30
    """A search on the real timetable ends once it has refused so many steps in a row, for each train."""
    waiting_ignored: float = 0.01
    """Timetables are not polished while waits are a smaller share of the finish."""

    trial_solves: int = 12
    """Of changed days, for remedies, and again for the trade-off. Half with a programme or shared limits."""
    trial_timings: int = 60
    trains_solved: int = 200
    trains_timed: int = 2_000
    """A large day gets fewer solves and timings: all of them together have at most so many trains."""
    most_links_solved: int = 5_000
    """With more, no changed day is tried."""
    most_links_searched: int = 3_000_000
    """Links times searches for routes. On a larger day a cause is given only if it is plain."""
    pairs_tried: int = 80
    """Of a train and a mine, to find what keeps one from the other."""
    candidates: int = 10
    """So many of the likeliest trains, mines or plans are looked at closely, to explain one thing."""
    suspects: int = 3
    """The same for limits, yards and origins."""
    trains_worth_sharing: int = 64
    """Scenarios times trains. Fewer are solved before another Python process would have started."""


BRIEF = Tuning(brief=True, finish=False, steps_for_levels=30, spans_to_mend=3_000, most_variables=6_000)
"""For a what-if."""


class Timer:
    """It remembers having cut some work short: only then may two runs give different plans."""

    def __init__(self, seconds: float, whole: "Timer | None" = None) -> None:
        self._started: float = whole._started if whole else time.monotonic()
        self._end = time.monotonic() + min(seconds, 1e9)
        self._whole = whole
        self.timed_out = False

    def part(self, share: float) -> "Timer":
        """A timer for a piece of work that may take this share of the time that is left."""
        return Timer(share * self.left(), self)

    def left(self) -> float:
        """The seconds until the limit."""
        return self._end - time.monotonic()

    def cut_short(self) -> None:
        """Notes that the limit has ended some work."""
        self.timed_out = True
        if self._whole:
            self._whole.cut_short()

    def expired(self) -> bool:
        """Whether the time is up. To be asked only by work that then stops."""
        over = self.left() <= 0
        if over:
            self.cut_short()
        return over

    def overdue(self) -> bool:
        """Like `expired`, for work that a first plan needs: however short the limit, that gets a moment."""
        return time.monotonic() - self._started > Tuning.seconds_for_a_first_plan and self.expired()


@dataclass(frozen=True)
class Budget:
    """The means of one solve, or of a piece of it."""

    timer: Timer
    engine: Engine
    tuning: Tuning
    tell: OnLevel = lambda _: None

    def for_part(self, part: float) -> "Budget":
        """The same, for a piece of work that may take this part of the time that is left."""
        return replace(self, timer=self.timer.part(part))

    def briefly(self) -> "Budget":
        """The same, with solvers that stop after a few nodes, and no word of progress."""
        return Budget(self.timer, self.engine, replace(self.tuning, brief=True))
