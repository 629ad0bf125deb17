"""A replay held against what was promised."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from restoration._feeder.model import Feeder
from restoration._planning.metrics import reliability
from restoration._planning.territory import load_kw
from restoration._replay.records import Step, Trace, Violations
from restoration._report.wording import describe_replay
from restoration._solver.problem import Floats

if TYPE_CHECKING:
    import pandas as pd

_TOLERANCE_MIN = 1e-6
_VIOLATIONS = ("undervoltage", "overvoltage", "overloads")


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """What OpenDSS showed when the repairs were made in their order.

    Attributes:
        verified: Whether every load came back, at the time promised.
        mismatches: For each load that did not, its `load`, `planned_min` and `replayed_min`.
            None stands for no supply.
        metrics: The reliability figures of the times that OpenDSS showed.
        warnings: What the user should know of this replay.
    """

    verified: bool
    mismatches: tuple[dict[str, Any], ...]
    metrics: dict[str, float]
    warnings: tuple[str, ...]
    _trace: Trace

    @property
    def loads(self) -> pd.DataFrame:
        """When each load came back: NaN if it never had supply, infinity if it stayed dark."""
        import pandas as pd

        times = self._trace.restored_min
        minutes = np.array(list(times.values()), dtype=np.float64)
        return pd.DataFrame({"name": list(times), "restored_min": minutes})

    @property
    def steps(self) -> pd.DataFrame:
        """The feeder after the storm and after each repair, with counts of new violations."""
        import pandas as pd

        rows = [
            _step_fields(step) | {name: getattr(step, name).count for name in _VIOLATIONS}
            for step in self._trace.steps
        ]
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        """What `restoration replay --json` prints. A time that never comes is None."""
        times = self._trace.restored_min
        return {
            "format": 1,
            **self._findings(),
            "metrics": {name: finite_or_none(value) for name, value in self.metrics.items()},
            "loads": [
                {"name": name, "restored_min": finite_or_none(times[name])} for name in times
            ],
        }

    def summary(self) -> str:
        """The verdict, the score and the findings, in a few lines."""
        return describe_replay(self)

    def _findings(self) -> dict[str, Any]:
        return {
            "verified": self.verified,
            "mismatches": [dict(mismatch) for mismatch in self.mismatches],
            "intact": _step_fields(self._trace.intact),
            "steps": [_step_fields(step) for step in self._trace.steps],
            "warnings": list(self.warnings),
        }

    def _repr_html_(self) -> str:
        from restoration._report.page import cards

        return cards.replay_card(self)

    def __repr__(self) -> str:
        return f"Replay(verified={self.verified}, mismatches={len(self.mismatches)})"


def judge(
    feeder: Feeder,
    trace: Trace,
    promised_min: Mapping[str, float | None],
    customers: Floats,
    warnings: tuple[str, ...] = (),
) -> Replay:
    """Compare load by load. A load with no promise, or left dark, is a mismatch too."""
    mismatches = tuple(
        {
            "load": name,
            "planned_min": finite_or_none(promised_min.get(name)),
            "replayed_min": finite_or_none(seen_min),
        }
        for name, seen_min in trace.restored_min.items()
        if not _agree(promised_min.get(name), seen_min)
    )
    seen = np.array([trace.restored_min[load.name] for load in feeder._loads], dtype=np.float64)
    metrics = reliability(seen, customers, load_kw(feeder))
    return Replay(not mismatches, mismatches, metrics, (*warnings, *trace.warnings), trace)


def by_load_name(feeder: Feeder, restored_min: Floats) -> dict[str, float | None]:
    """Times in the feeder's order of loads, by name, with None for NaN."""
    return {
        load.name: None if math.isnan(minutes) else minutes
        for load, minutes in zip(feeder._loads, restored_min.tolist(), strict=True)
    }


def finite_or_none(value: float | None) -> float | None:
    """A number that JSON can hold."""
    return value if value is not None and math.isfinite(value) else None


def _agree(promised_min: float | None, seen_min: float | None) -> bool:
    if promised_min is None or seen_min is None:
        return promised_min is None and seen_min is None
    return math.isfinite(seen_min) and abs(promised_min - seen_min) <= _TOLERANCE_MIN


def _step_fields(step: Step) -> dict[str, Any]:
    row = {field.name: getattr(step, field.name) for field in fields(step)}
    violations = {name: _violation_fields(row[name]) for name in _VIOLATIONS}
    return row | {"repaired": list(step.repaired)} | violations


def _violation_fields(violations: Violations) -> dict[str, Any]:
    return {"count": violations.count, "worst": [each._asdict() for each in violations.worst]}
