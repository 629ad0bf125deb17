"""Tries for a proof under ever higher cutoffs, so that even a failure leaves a good bound."""

import math
from collections.abc import Iterator

from restoration._solver.fleet.budget import Budget
from restoration._solver.fleet.labels import Labels, Tables
from restoration._solver.fleet.layers import Verdict, sweep

MOST_FAULTS = 62
MOST_CREWS = 64
_GROWTH = 4.0
_WORK_FOR_A_BOUND = 1.5e9


def deepen(
    tables: Tables, root: Labels, known: tuple[float, float], budget: Budget, work: float
) -> Iterator[Verdict]:
    """Passes with cutoffs that rise from the `known` lower bound to the known cost.

    The work of a pass grows about exponentially with its cutoff. Each cutoff is set for a few times
    the work of the last, and the same trend tells when the proof is out of reach. Then only a small
    part of the work is spent, for the sake of the bound.
    """
    low, cost = known
    work_for_bound = min(work / 3, _WORK_FOR_A_BOUND)
    rise, spent, last_work, allowed = (cost - low) / 8, 0.0, 0.0, work_for_bound
    while True:
        cutoff = min(cost, low + rise)
        verdict = sweep(tables, root, cutoff, budget, allowed - spent)
        yield verdict
        if not verdict.complete or verdict.steps is not None or cutoff == cost:
            return
        # How far the cutoff may rise for one more step of growth; twice the last rise at most.
        growth = verdict.work / last_work if last_work else _GROWTH
        rise *= math.log(_GROWTH) / math.log(max(growth, math.sqrt(_GROWTH)))
        low, last_work, spent = cutoff, max(1.0, verdict.work), spent + verdict.work
        steps_to_go = (cost - low) / rise
        # The growth slows as the cutoff rises, so the trend is given the benefit of one step.
        hopeful = steps_to_go - 1 < math.log(max(1.0, work - spent) / last_work, _GROWTH)
        allowed = work if hopeful else work_for_bound
        if hopeful and steps_to_go < 2:
            rise = math.inf
        elif spent + _GROWTH * last_work > allowed:
            return
