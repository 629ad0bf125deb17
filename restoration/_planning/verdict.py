"""A replay held against what was promised."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from restoration._feeder.data import FeederData
from restoration._planning.metrics import reliability
from restoration._planning.territory import load_kw
from restoration._replay.records import Trace
from restoration._solver.problem import Floats

_TOLERANCE_MIN = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class ReplayData:
    """A trace, and where it departs from what was promised.

    Attributes:
        mismatches: For each such load, its `load`, `planned_min` and `replayed_min`.
        metrics: The reliability figures of the times that OpenDSS showed.
    """

    trace: Trace
    mismatches: tuple[dict[str, Any], ...]
    metrics: dict[str, float]
    warnings: tuple[str, ...]

    @property
    def failures(self) -> tuple[str, ...]:
        return self.trace.failures

    @property
    def verified(self) -> bool:
        return not self.mismatches and not self.failures


def judge(
    feeder: FeederData,
    trace: Trace,
    promised_min: Mapping[str, float | None],
    customers: Floats,
    warnings: tuple[str, ...] = (),
) -> ReplayData:
    """Compare load by load. A load with no promise is a mismatch, and so is one left dark
    unless it was promised at infinity.
    """
    mismatches = tuple(
        {
            "load": name,
            "planned_min": finite_or_none(promised_min.get(name)),
            "replayed_min": finite_or_none(seen_min),
        }
        for name, seen_min in trace.restored_min.items()
        if not _agree(promised_min.get(name), seen_min)
    )
    seen = np.array([trace.restored_min[load.name] for load in feeder.loads], dtype=np.float64)
    metrics = reliability(seen, customers, load_kw(feeder))
    return ReplayData(trace, mismatches, metrics, (*warnings, *trace.warnings))


def all_come_back(
    trace: Trace, promised_min: Mapping[str, float | None]
) -> dict[str, float | None]:
    """The least promise: each load is back by the last step, unless it was promised never to be."""
    return {
        name: trace.steps[-1].minute if seen == math.inf != promised_min.get(name) else seen
        for name, seen in trace.restored_min.items()
    }


def with_failures(replay: ReplayData, failures: Sequence[str]) -> ReplayData:
    """The same replay, failed also for reasons that lie with the crews."""
    return replace(replay, trace=replace(replay.trace, failures=(*failures, *replay.failures)))


def by_load_name(feeder: FeederData, restored_min: Floats) -> dict[str, float | None]:
    """Times in the feeder's order of loads, by name, with None for NaN."""
    return {
        load.name: None if math.isnan(minutes) else minutes
        for load, minutes in zip(feeder.loads, restored_min.tolist(), strict=True)
    }


def finite_or_none(value: float | None) -> float | None:
    """A number that JSON can hold."""
    return value if value is not None and math.isfinite(value) else None


def _agree(promised_min: float | None, seen_min: float | None) -> bool:
    if promised_min is None or seen_min is None:
        return promised_min is None and seen_min is None
    return promised_min == seen_min or abs(promised_min - seen_min) <= _TOLERANCE_MIN
