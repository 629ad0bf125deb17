"""Replay a district: each feeder that has damage by itself, and side by side on the workers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from restoration._feeder.child import SharedEngine
from restoration._feeder.data import FeederData
from restoration._feeder.sheet import SheetStep, SwitchRule
from restoration._progress import Progress, silent
from restoration._replay.merge import merged_trace
from restoration._replay.model import STEP, trace_model
from restoration._replay.operations import TOLERANCE_MIN
from restoration._replay.records import Trace
from restoration._replay.timetable import Timetable
from restoration._workers import Workers


class Share(NamedTuple):
    """One member's part of a replay, under its own names."""

    member: str
    model: Path
    timetable: Timetable
    repaired: Mapping[float, Iterable[str]]


def trace_members(
    feeder: FeederData,
    shares: Sequence[Share],
    check_limits: bool,
    every_step: bool,
    workers: Workers,
    progress: Progress,
) -> Trace:
    """The traces of some members as that of the whole."""
    progress(STEP, None)
    traces: dict[str, Trace] = {}
    if len(shares) == 1:  # Its two solves then run side by side, and report each step.
        traces[shares[0].member] = trace_model(*shares[0][1:], check_limits, every_step, progress)
    else:
        job = partial(_trace_batch, check_limits, every_step)
        batches = workers.run(job, workers.batches(shares), lambda lost: lost[0].member)
        with closing(batches):
            for batch in batches:
                traces |= batch
                progress(STEP, len(traces) / len(shares))
    if not feeder.is_district:
        return traces[""]
    trace = merged_trace(feeder, traces)
    return replace(trace, failures=(*trace.failures, *_crews_in_two_places(shares)))


def _trace_batch(check_limits: bool, every_step: bool, shares: Sequence[Share]) -> dict[str, Trace]:
    with closing(SharedEngine()) as engine:
        return {
            share.member: trace_model(*share[1:], check_limits, every_step, silent, engine.run)
            for share in shares
        }


def _crews_in_two_places(shares: Sequence[Share]) -> Iterator[str]:
    """Each feeder's own replay sees only the switches that a crew works on that feeder."""
    work: dict[str, list[tuple[float, float, str, SheetStep]]] = defaultdict(list)
    for member, _, timetable, _ in shares:
        for row in timetable.sheet:
            rule = (timetable.switches or {}).get(row.element, SwitchRule("remote", math.inf))
            if row.crew and rule.operation == "manual":
                latest_min = max(row.minute - rule.operate_min, 0)
                begin_min = latest_min if row.arrive_min is None else row.arrive_min
                work[row.crew].append((begin_min, begin_min + rule.operate_min, member, row))
    for crew, spells in work.items():
        for (_, end_min, first, one), (begin_min, until_min, second, other) in combinations(
            sorted(spells, key=lambda spell: spell[0]), 2
        ):
            if first != second and min(end_min, until_min) - begin_min > TOLERANCE_MIN:
                yield (
                    f"Minute {other.minute:g}: crew {crew} cannot work {second}/{other.element} "
                    f"while it works {first}/{one.element}."
                )
                break
