"""The traces of a district's feeders as one, with a step wherever any of them has one."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from restoration._feeder.data import FeederData
from restoration._feeder.join import by_feeder
from restoration._replay.gauges import STANDARD_LIMITS, WORST_NAMED
from restoration._replay.records import EXTREMES, Reading, Step, Trace, Violations


def merged_trace(district: FeederData, traces: Mapping[str, Trace]) -> Trace:
    """A member with no trace has no damage, so its loads are as OpenDSS showed them when it was
    loaded. Its voltages and loading are not judged.
    """
    restored_min: dict[str, float | None] = {}
    calm_kw: list[float] = []
    intact, present = [], {}
    later: dict[float, dict[str, Step]] = defaultdict(dict)
    for member in district.members:
        prefix, trace = member.prefix, traces.get(member.name)
        if trace is None:
            loads = member.feeder.loads
            restored_min |= {prefix + load.name: 0.0 if load.supplied else None for load in loads}
            calm_kw += [load.kw for load in loads if load.supplied]
            continue
        restored_min |= {prefix + name: minute for name, minute in trace.restored_min.items()}
        intact.append(_prefixed(trace.intact, prefix))
        present[member.name] = _prefixed(trace.steps[0], prefix)
        for step in trace.steps[1:]:
            later[step.minute][member.name] = _prefixed(step, prefix)
    calm = Step(0.0, (), math.fsum(calm_kw), len(calm_kw))
    steps = [_together(0.0, [*present.values()], [calm, *present.values()])]
    for minute in sorted(later):
        present |= later[minute]
        steps.append(_together(minute, [*later[minute].values()], [calm, *present.values()]))
    return Trace(
        restored_min,
        _together(0.0, intact, [calm, *intact]),
        tuple(steps),
        tuple(by_feeder([(name, traces[name].warnings) for name in present])),
        tuple(f"{name}: {failure}" for name in present for failure in traces[name].failures),
        tuple(member.name for member in district.members if member.name not in traces),
    )


def _together(minute: float, changed: Sequence[Step], present: Sequence[Step]) -> Step:
    """A step is judged if a feeder that changes at it is. The others add their latest readings."""
    verdicts = {step.converged for step in changed}
    converged = True if True in verdicts else False if False in verdicts else None
    found: dict[str, Any] = {}
    judged = [step for step in present if step.converged] if converged else []
    for value, name, extreme in EXTREMES.values():
        if read := [step for step in judged if getattr(step, value) is not None]:
            step = extreme(read, key=attrgetter(value))
            found[value], found[name] = getattr(step, value), getattr(step, name)
    for kind, limit in STANDARD_LIMITS.items():
        parts = [part for part in map(attrgetter(kind), judged) if part.count]
        choose = heapq.nlargest if limit.sign > 0 else heapq.nsmallest
        readings = (reading for part in parts for reading in part.worst)
        worst = choose(WORST_NAMED, readings, key=attrgetter("value"))
        found[kind] = Violations(sum(part.count for part in parts), tuple(worst))
    return Step(
        minute,
        tuple(element for step in changed for element in step.repaired),
        math.fsum(step.kw_served for step in present),
        sum(step.loads_energized for step in present),
        converged,
        ties_closed=sum(step.ties_closed for step in present),
        **found,
    )


def _prefixed(step: Step, prefix: str) -> Step:
    named: dict[str, Any] = {
        field: prefix + name for _, field, _ in EXTREMES.values() if (name := getattr(step, field))
    }
    for kind in STANDARD_LIMITS:
        part = getattr(step, kind)
        worst = tuple(Reading(prefix + name, value) for name, value in part.worst)
        named[kind] = Violations(part.count, worst)
    return replace(step, repaired=tuple(prefix + name for name in step.repaired), **named)
