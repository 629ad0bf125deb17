"""Times that can be published: the planned routes, followed with repair times drawn at random."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from restoration._planning.case import Case
from restoration._planning.plan_data import PlanData
from restoration._planning.records import Spread
from restoration._progress import Progress
from restoration._solver.constrained import sample_times
from restoration._solver.problem import Floats, Ints, Routes

DRAWS = 2_000
_BATCH = 250
_BAND_STEPS = 200
_EVENT_SHARE = 0.995


def with_percentiles(plan: PlanData, seed: int, progress: Progress) -> PlanData:
    """Add the spread and its metrics, if any job's repair time has a sigma."""
    case = plan.case
    if all(job.sigma is None for job in case.jobs):
        return plan
    progress("Drawing repair times", None)
    gate = case.gate_of_loads
    comes_back = (gate >= 0) & np.isfinite(plan.restored_min) & (plan.restored_min > 0)
    gates, column = np.unique(gate[comes_back], return_inverse=True)
    back_min = _draw(case, plan.solution.routes, gates, seed)
    by_load = np.tile(plan.restored_min, (2, 1))
    by_load[:, comes_back] = _percentiles(back_min, 50, 90)[:, column]

    count = case.territory.customers.count
    customers = np.bincount(column, count[comes_back], len(gates)).astype(np.float64)
    all_back_min = back_min.max(axis=1, initial=0.0)
    band_min = np.linspace(0.0, _percentiles(all_back_min, 90).item(), _BAND_STEPS + 1)
    out, most_back_min = _course(back_min, customers, band_min)
    band = _percentiles(out, 10, 50, 90) + count[np.isinf(plan.restored_min)].sum()
    metrics = dict(plan.metrics)
    for name, minutes in (("restored", all_back_min), ("time_to_99_5", most_back_min)):
        metrics[f"{name}_p50_min"], metrics[f"{name}_p90_min"] = _percentiles(
            minutes, 50, 90
        ).tolist()
    known = sum(not job.sigma for job in case.jobs)
    note = (
        f"The percentiles come from {DRAWS:,} draws of independent lognormal repair times, for "
        "these routes, and with no new damage. The plan's own times take each repair's median."
    )
    note += f" Repair times with no sigma are taken as known ({known:,})." if known else ""
    return replace(
        plan,
        spread=Spread(by_load[0], by_load[1], band_min, band),
        metrics=metrics,
        assumptions=(*plan.assumptions, note),
    )


def _draw(case: Case, routes: Routes, gates: Ints, seed: int) -> Floats:
    """When some gates come on, in each draw.

    Each job takes every quantile of its time once (a Latin hypercube), which steadies the result.
    """
    problem, random = case.problem, np.random.default_rng(seed)
    sigma = np.zeros(problem.num_faults)
    sigma[: len(case.jobs)] = [job.sigma or 0.0 for job in case.jobs]
    normal = np.array([NormalDist().inv_cdf((draw + 0.5) / DRAWS) for draw in range(DRAWS)])
    shuffled = random.permuted(np.tile(np.arange(DRAWS, dtype=np.int16), (len(sigma), 1)), axis=1)
    batches = (
        problem.repair * np.exp(sigma * normal[shuffled[:, first : first + _BATCH].T])
        for first in range(0, DRAWS, _BATCH)
    )
    return np.vstack([sample_times(problem, routes, batch)[1][:, gates] for batch in batches])


def _course(back_min: Floats, customers: Floats, moments: Floats) -> tuple[Floats, Floats]:
    """For each draw, the customers still out at some moments, and when nearly all are back."""
    out, most_back_min = np.empty((len(back_min), len(moments))), np.zeros(len(back_min))
    for draw, minutes in enumerate(back_min):
        order = np.argsort(minutes)
        back = np.append(0.0, customers[order].cumsum())
        out[draw] = back[-1] - back[np.searchsorted(minutes[order], moments, side="right")]
        needed = np.searchsorted(back, _EVENT_SHARE * back[-1] - 1e-9)
        most_back_min[draw] = minutes[order[needed - 1]] if needed else 0.0
    return out, most_back_min


def _percentiles(draws: Floats, *percents: float) -> Floats:
    """Values that were drawn, so that none falls within a crew's rest."""
    return np.asarray(np.percentile(draws, percents, axis=0, method="inverted_cdf"))
