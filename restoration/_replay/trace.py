"""Replay repairs and a switching sheet in OpenDSS."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._feeder.sheet import Limits, SheetStep, SwitchRule
from restoration._progress import Progress, silent
from restoration._replay.district import Share, trace_members
from restoration._replay.operations import TOLERANCE_MIN
from restoration._replay.records import Trace
from restoration._replay.timetable import Timetable
from restoration._workers import IN_THIS_PROCESS, Workers


def trace_repairs(
    feeder: FeederData,
    repairs: Sequence[tuple[str, float]],
    *,
    isolation: Literal["span", "device"] = "span",
    sheet: Sequence[SheetStep] = (),
    limits: Limits | None = None,
    switches: Mapping[str, SwitchRule] | None = None,
    check_limits: bool = True,
    every_step: bool = False,
    workers: Workers = IN_THIS_PROCESS,
    progress: Progress = silent,
) -> Trace:
    """Open the damage, close it as the repairs finish, and read from voltages what has power.

    Of the feeder it uses only the script, so it shares none of the planner's reasoning. In a
    district, a feeder with no repair and no row of the sheet is not replayed.

    Args:
        repairs: An element such as `line.a` or `bus.b`, and the minute at which a job on it is
            finished, or infinity if it never is. An element waits for all of its jobs.
        isolation: With `device`, the devices round a damaged section stay open until it is clear.
        sheet: The switching to carry out along with the repairs.
        limits: What must hold while a tie is closed.
        switches: Those that the sheet may work. None lets it work any, at any time.
        check_limits: Also judge voltages and loading, in a second process. With a sheet they
            always are.
        every_step: Solve each step by itself, however many there are. Otherwise a large storm has
            its limits judged at a sample of steps, besides all up to the last with a tie closed.
    """
    if isolation not in ("span", "device"):
        raise InputError(f"There is no isolation '{isolation}'. Choose span or device.")
    finishes = sorted(_timetable(repairs)[1])
    rows = enumerate(_in_order(sheet, finishes), start=1)
    repairs_of = feeder.by_member(repairs)
    rows_of = feeder.by_member((row.element, (number, row)) for number, row in rows)
    switches_of = feeder.by_member((switches or {}).items())
    shares = []
    for name, model, _ in feeder.members:
        if model.script is None:
            raise InputError(f"{model.name} has no OpenDSS model to replay. Use load_feeder.")
        if feeder.is_district and name not in repairs_of and name not in rows_of:
            continue
        finish_min, repaired = _timetable(repairs_of.get(name, []))
        own = {number: row._replace(element=at) for at, (number, row) in rows_of.get(name, [])}
        timetable = Timetable(
            model.script,
            finish_min,
            tuple(sorted({*repaired, *(row.minute for row in own.values())})),
            isolation == "device",
            tuple(own.values()),
            limits or Limits(),
            None if switches is None else dict(switches_of.get(name, [])),
            tuple(own),
            max(finishes, default=0.0),
        )
        shares.append(Share(name, model.path, timetable, repaired))
    return trace_members(feeder, shares, check_limits, every_step, workers, progress)


def _in_order(sheet: Sequence[SheetStep], finishes: list[float]) -> tuple[SheetStep, ...]:
    """By minute. A row that only rounding sets apart from a repair goes with that repair."""
    rows = []
    for row in sheet:
        if not 0 <= row.minute < math.inf:
            raise InputError(f"{row.element} is worked at minute {row.minute:g}. Give 0 or more.")
        near = finishes[: bisect_right(finishes, row.minute + TOLERANCE_MIN)][-1:]
        is_near = near and near[0] >= row.minute - TOLERANCE_MIN
        rows.append(row._replace(minute=near[0] if is_near else float(row.minute)))
    return tuple(sorted(rows, key=lambda row: row.minute))


def _timetable(
    repairs: Sequence[tuple[str, float]],
) -> tuple[dict[str, float], dict[float, dict[str, None]]]:
    """When each element's last job is finished, and the elements worked on by finite minute."""
    finish_min: dict[str, float] = {}
    repaired: dict[float, dict[str, None]] = defaultdict(dict)
    for element, written in repairs:
        minute = float(written)
        if not minute >= 0:
            raise InputError(f"{element} is finished at minute {minute:g}. Give 0 or more.")
        finish_min[element] = max(minute, finish_min.get(element, minute))
        if math.isfinite(minute):
            repaired[minute][element] = None
    return finish_min, repaired
