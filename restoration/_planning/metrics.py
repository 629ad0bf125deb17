"""The reliability figures of one restoration. Priorities play no part in them."""

import math

import numpy as np

from restoration._solver.problem import Floats

_MILESTONES = {"time_to_50_min": 0.5, "time_to_90_min": 0.9, "time_to_99_5_min": 0.995}


def reliability(
    restored_min: Floats, customers: Floats, kw: Floats, until_min: float = math.inf
) -> dict[str, float]:
    """Figures from each load's time back: NaN if it never had supply, infinity if never back.

    In the sums, a load that is never back counts as dark up to `until_min`.
    """
    served = float(customers[~np.isnan(restored_min)].sum())
    is_out = restored_min > 0
    in_order = np.argsort(restored_min[is_out], kind="stable")
    minutes, customers, kw = (each[is_out][in_order] for each in (restored_min, customers, kw))
    interrupted = float(customers.sum())
    dark_min = np.where(np.isinf(minutes), until_min, minutes)
    customer_minutes = _weighted_sum(dark_min, customers)
    back = np.cumsum(customers)

    def time_to(share: float) -> float:
        needed = share * interrupted - 1e-9
        return float(minutes[np.searchsorted(back, needed)]) if interrupted else 0.0

    return {
        "customer_minutes": customer_minutes,
        "saidi_min": customer_minutes / served if served else 0.0,
        "caidi_min": customer_minutes / interrupted if interrupted else 0.0,
        "energy_not_served_kwh": _weighted_sum(dark_min, kw) / 60,
        **{name: time_to(share) for name, share in _MILESTONES.items()},
        "time_to_100_min": float(minutes.max(initial=0.0)),
        "customers_interrupted": int(interrupted),
        "customers_served": int(served),
    }


def _weighted_sum(minutes: Floats, weights: Floats) -> float:
    counts = weights > 0  # Or a load of no weight that is never back would give NaN.
    return math.fsum(minutes[counts] * weights[counts])
