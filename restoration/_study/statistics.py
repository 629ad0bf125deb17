"""What a study's trials add up to."""

import datetime as dt
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from restoration._feeder.data import FeederData
from restoration._solver.problem import Floats
from restoration._study.trial import TIES_OPEN_MINUTES, Trial
from restoration._tables.dates import clock_time

MEASURES = ("customer_minutes", "time_to_99_5_min", "time_to_100_min")
_INTERVAL = ["mean", "mean_low", "mean_high"]


def scenario_table(trials: Sequence[Trial], start: dt.datetime | None) -> pd.DataFrame:
    """A row for each scenario and crew count."""
    table = pd.DataFrame(
        {
            "scenario": trial.scenario,
            "crews": trial.crews,
            "faults": len(trial.damage),
            **trial.metrics,
            "status": trial.status,
            "objective": trial.objective,
            "lower_bound": trial.lower_bound,
            "verified": trial.verified,
        }
        for trial in trials
    ).astype({"verified": "boolean"})
    if start is not None:
        table["restored_at"] = [clock_time(start, at) for at in table["time_to_100_min"]]
    return table


def storms_table(trials: Sequence[Trial]) -> pd.DataFrame:
    """A row for each fault of each scenario."""
    damage = {trial.scenario: trial.damage for trial in trials}
    rows = [(scenario, *fault[:2]) for scenario, faults in damage.items() for fault in faults]
    return pd.DataFrame(rows, columns=["scenario", "element", "repair_min"])


def spread_table(scenarios: pd.DataFrame) -> pd.DataFrame:
    """For each measure and crew count, the mean with its 95% interval, and percentiles."""
    rows = [
        (measure, crews, *mean_interval(values.to_numpy()), *values.quantile([0.05, 0.5, 0.95]))
        for measure in MEASURES
        for crews, values in scenarios.groupby("crews")[measure]
    ]
    return pd.DataFrame(rows, columns=["measure", "crews", *_INTERVAL, "p5", "median", "p95"])


def gains_table(scenarios: pd.DataFrame) -> pd.DataFrame:
    """What each added crew saves. Both counts met the same storms, so the interval is paired."""
    rows = []
    for measure in MEASURES:
        values = scenarios.pivot(index="scenario", columns="crews", values=measure)
        for fewer, more in pairwise(values.columns):
            saved = (values[fewer] - values[more]).to_numpy() / (more - fewer)
            before = values[fewer].mean()
            share = saved.mean() / before if before else 0.0
            rows.append((measure, fewer, more, *mean_interval(saved), share))
    return pd.DataFrame(rows, columns=["measure", "from_crews", "to_crews", *_INTERVAL, "share"])


def spans_table(trials: Sequence[Trial], scenario_count: int) -> pd.DataFrame:
    """For each crew count, the spans that were damaged, the costliest first."""
    rows = [(t.crews, element, share) for t in trials for element, _, share in t.damage]
    shares = pd.DataFrame(rows, columns=["crews", "element", "share"]).astype({"share": float})
    spans = shares.groupby(["crews", "element"], as_index=False).agg(
        times_damaged=("share", "size"),
        customer_minutes_when_damaged=("share", "mean"),
        customer_minutes_per_storm=("share", "sum"),
    )
    spans["customer_minutes_per_storm"] /= scenario_count
    order = ["crews", "customer_minutes_per_storm", "element"]
    return spans.sort_values(order, ascending=[True, False, True], ignore_index=True)


def ties_table(trials: Sequence[Trial], ties: Sequence[str]) -> pd.DataFrame:
    """For each crew count and tie, the customer minutes saved in a storm, the most first."""
    rows = []
    for crews in sorted({trial.crews for trial in trials}):
        own = [trial for trial in trials if trial.crews == crews]
        without = np.mean([trial.metrics.get(TIES_OPEN_MINUTES, 0.0) for trial in own])
        for tie in ties:
            saved = np.array([(trial.ties or {}).get(tie, 0.0) for trial in own])
            closed = sum(tie in (trial.ties or {}) for trial in own)
            share = saved.mean() / without if without else 0.0
            rows.append((crews, tie, closed, *mean_interval(saved), share))
    table = pd.DataFrame(rows, columns=["crews", "element", "times_closed", *_INTERVAL, "share"])
    return table.sort_values(["crews", "mean"], ascending=[True, False], ignore_index=True)


def with_feeders(table: pd.DataFrame, feeder: FeederData) -> pd.DataFrame:
    """In a district, add the `feeder` of each row's element."""
    if not feeder.is_district:
        return table
    return table.assign(feeder=[feeder.split(element)[0] for element in table["element"]])


def mean_interval(values: Floats) -> tuple[float, float, float]:
    """The mean, and the ends of Student's 95% interval for it; NaN for a single value."""
    mean = float(np.mean(values))
    if len(values) < 2:
        return mean, math.nan, math.nan
    error = float(np.std(values, ddof=1)) / math.sqrt(len(values))
    margin = float(stdtrit(len(values) - 1, 0.975)) * error
    return mean, mean - margin, mean + margin
