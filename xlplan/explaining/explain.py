"""Works out all that is said of why a plan is as it is."""

import os
from dataclasses import replace

from xlplan.crashlog import log_crash
from xlplan.explaining.causes import Causes, beyond_help
from xlplan.explaining.explanation import Cause, Explanation, Gain, Shortfall, TradeOff
from xlplan.explaining.needs import needs_of
from xlplan.explaining.remedies import Remedies, better_make_up
from xlplan.explaining.trials import Trials, gain
from xlplan.explaining.what_if import changed, unpinned
from xlplan.railway.replay import Level, Replay
from xlplan.solving.budget import Tuning
from xlplan.solving.solution import SolverChoice, Verdict
from xlplan.solving.solve import STRICT


def explain(
    replay: Replay,
    verdict: Verdict,
    time_limit: float,
    now: int = 0,
    solver: SolverChoice = "auto",
    most_lots: int | None = None,
) -> Explanation:
    """Works out causes, remedies, the trade-off and the cost of pins, within `time_limit` seconds.

    `now` is the minute of a replan. No train is advised with more than `most_lots`, or than the longest has.
    """
    longest = most_lots or max((train.lots for train in replay.day.trains), default=0)
    try:
        return _explained(replay, Trials(replay.day, time_limit, solver), now, longest, proven=verdict.proven)
    except Exception:
        # A fault in explaining a valid plan must not cost the planner that plan.
        if os.environ.get(STRICT):
            raise
        log_crash()
        return Explanation(remedies_complete=not replay.unmet_weight)


def explain_by_hand(replay: Replay) -> Explanation:
    """Gives the causes for a Manual Plan: the planner's own choice, unless no plan could do better."""
    shortfalls = []
    for name, need in needs_of(replay).items():
        short = beyond_help(replay, need)
        if short is None or short.cause is Cause.SPARE_TOO_LATE:
            short = Shortfall(name, Cause.MANUAL)
        shortfalls.append(short)
    return Explanation(tuple(shortfalls), remedies_complete=not shortfalls)


def _explained(replay: Replay, trials: Trials, now: int, most_lots: int, *, proven: bool) -> Explanation:
    """Only beside a proven plan does a solve show what splits, pins and the make-up of trains cost."""
    found, without_pins = Explanation(), None
    pinned = [train.name for train in replay.day.trains if train.pinned and not train.committed]
    if pinned and not any(replay.score[: Level.CHANGED]):
        found = replace(found, pin_cost=Gain())
    elif pinned and (proven or replay.unmet_weight):
        without_pins = trials.solved(changed(replay.day, unpinned(pinned)), replay.plan)
        if proven and without_pins and without_pins.proven:
            found = replace(found, pin_cost=gain(without_pins.replay, replay))
    if replay.unmet_weight:
        causes = Causes(replay, trials, without_pins.replay if without_pins else None)
        trials.renew()
        search = Remedies(replay, causes, trials, proven=proven)
        remedies = search.found(now)
        found = Explanation(causes.corrected(remedies), remedies, search.complete, pin_cost=found.pin_cost)
    trials.renew(0.5 if replay.unmet_weight else 1)
    if make_up := better_make_up(replay, trials, most_lots, proven=proven):
        found = replace(found, remedies=(*found.remedies, make_up))
    if replay.splits and proven:
        found = replace(found, trade_off=_trade_off(replay, trials))
    return found


def _trade_off(replay: Replay, trials: Trials) -> tuple[TradeOff, ...]:
    """The best plan under each lower Max total splits."""
    made = sum(stop.splits for stop in replay.stops if replay.day.train[stop.train].committed)
    rows = []
    for splits in range(made, replay.splits)[: Tuning.candidates]:
        other = trials.solved(replace(replay.day, max_total_splits=splits), replay.plan)
        if other and other.lots_proven:
            rows.append(TradeOff(splits, other.replay.delivered_lots, gain(other.replay, replay)))
        else:
            rows.append(TradeOff(splits, None))
    return (*rows, TradeOff(replay.splits, replay.delivered_lots))
