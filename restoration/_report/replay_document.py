"""A replay as JSON, and back."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from restoration._planning.metrics import reliability
from restoration._planning.verdict import ReplayData, finite_or_none
from restoration._replay.records import EXTREMES, Reading, Step, Trace, Violations


def replay_document(replay: ReplayData) -> dict[str, Any]:
    """What `restoration replay --json` prints."""
    times = replay.trace.restored_min
    return {
        "format": 1,
        **findings(replay),
        "metrics": {name: finite_or_none(value) for name, value in replay.metrics.items()},
        "loads": [{"name": name, "restored_min": finite_or_none(times[name])} for name in times],
    }


def findings(replay: ReplayData) -> dict[str, Any]:
    """The `replay` of plan.json."""
    return {
        "verified": replay.verified,
        "mismatches": [dict(mismatch) for mismatch in replay.mismatches],
        "failures": list(replay.failures),
        "intact": step_fields(replay.trace.intact),
        "steps": [step_fields(step) for step in replay.trace.steps],
        "warnings": list(replay.warnings),
        **({"not_replayed": list(replay.trace.not_replayed)} if replay.trace.not_replayed else {}),
    }


def replay_of(plan: Mapping[str, Any]) -> ReplayData:
    """The replay that a plan.json holds. But for its mismatches, it saw the times planned."""
    found, loads = plan["replay"], plan["loads"]
    seen = {
        load["name"]: math.inf if load.get("state") == "waiting" else load["restored_min"]
        for load in loads
    }
    for each in found["mismatches"]:
        stayed_dark = each["replayed_min"] is None and each["planned_min"] is not None
        seen[each["load"]] = math.inf if stayed_dark else each["replayed_min"]
    metrics = reliability(
        np.array([seen[load["name"]] for load in loads], dtype=np.float64),
        np.array([load["customers"] for load in loads], dtype=np.float64),
        np.array([max(load["kw"], 0.0) for load in loads], dtype=np.float64),
    )
    steps, failures = tuple(map(_step_of, found["steps"])), tuple(found.get("failures", ()))
    not_replayed = tuple(found.get("not_replayed", ()))
    trace = Trace(seen, _step_of(found["intact"]), steps, (), failures, not_replayed)
    return ReplayData(trace, tuple(found["mismatches"]), metrics, tuple(found["warnings"]))


def step_fields(step: Step) -> dict[str, Any]:
    """A step as JSON."""
    row = {field.name: getattr(step, field.name) for field in fields(step)}
    violations = {
        name: {"count": row[name].count, "worst": [each._asdict() for each in row[name].worst]}
        for name in EXTREMES
    }
    return row | {"repaired": list(step.repaired)} | violations


def _step_of(row: Mapping[str, Any]) -> Step:
    known = {field.name: row[field.name] for field in fields(Step) if field.name in row}
    violations = {
        name: Violations(row[name]["count"], tuple(Reading(**each) for each in row[name]["worst"]))
        for name in EXTREMES
    }
    known.update(violations, repaired=tuple(row["repaired"]))
    return Step(**known)
