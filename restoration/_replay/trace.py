"""Replay repairs and a switching sheet in OpenDSS."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from restoration._errors import InputError
from restoration._feeder.child import EngineCall, run_in_children
from restoration._feeder.data import FeederData
from restoration._feeder.sheet import Limits, SheetStep, SwitchRule
from restoration._progress import Progress, silent
from restoration._replay.connection import Connection, replay_connection
from restoration._replay.failures import failure_sentences
from restoration._replay.limits import Judged, replay_limits
from restoration._replay.records import Step, Trace
from restoration._replay.timetable import Timetable

_TOLERANCE_MIN = 1e-6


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
    progress: Progress = silent,
) -> Trace:
    """Open the damage, close it as the repairs finish, and read from voltages what has power.

    Of the feeder it uses only the script, so it shares none of the planner's reasoning.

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
    if feeder.script is None:
        raise InputError(f"{feeder.name} has no OpenDSS model to replay. Use load_feeder.")
    if isolation not in ("span", "device"):
        raise InputError(f"There is no isolation '{isolation}'. Choose span or device.")
    finish_min, repaired = _timetable(repairs)
    rows = _in_order(sheet, sorted(repaired))
    minutes = tuple(sorted({*repaired, *(row.minute for row in rows)}))
    timetable = Timetable(
        feeder.script,
        finish_min,
        minutes,
        isolation == "device",
        rows,
        limits or Limits(),
        switches,
    )
    # The slower job goes first, since the first one reports progress.
    jobs = [replay_limits, replay_connection] if check_limits or rows else [replay_connection]
    progress("Replaying the repairs", None)
    *limited, connection = run_in_children(
        [EngineCall(job, (timetable, every_step)) for job in jobs], feeder.path, progress
    )
    judged = limited[0] if limited else Judged([{}] * len(connection.served), [], [])
    return _assemble(timetable, repaired, connection, judged)


def _assemble(
    timetable: Timetable,
    repaired: Mapping[float, Iterable[str]],
    connection: Connection,
    judged: Judged,
) -> Trace:
    moments = [
        (0.0, ()),
        (0.0, ()),
        *((at, tuple(repaired.get(at, ()))) for at in timetable.minutes),
    ]
    intact, *steps = (
        Step(*moment, served.kw, served.loads, ties_closed=served.ties, **found)
        for moment, served, found in zip(moments, connection.served, judged.findings, strict=True)
    )
    breaches, names = connection.breaches + judged.breaches, list(connection.restored_min)
    for voltages in judged.voltages:
        breaches += voltages.breaches(names, connection.lit[voltages.step])
    warnings = (*_convergence_warnings(intact, steps), *connection.warnings)
    failures = failure_sentences(breaches, steps, timetable.sheet)
    return Trace(connection.restored_min, intact, tuple(steps), warnings, failures)


def _in_order(sheet: Sequence[SheetStep], finishes: list[float]) -> tuple[SheetStep, ...]:
    """By minute. A row that only rounding sets apart from a repair goes with that repair."""
    rows = []
    for row in sheet:
        if not 0 <= row.minute < math.inf:
            raise InputError(f"{row.element} is worked at minute {row.minute:g}. Give 0 or more.")
        near = finishes[: bisect_right(finishes, row.minute + _TOLERANCE_MIN)][-1:]
        is_near = near and near[0] >= row.minute - _TOLERANCE_MIN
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


def _convergence_warnings(intact: Step, steps: Sequence[Step]) -> list[str]:
    if intact.converged is False:
        return [
            "The intact model's power flow does not converge, so voltages and loading were not "
            "judged. The restoration times do not depend on it."
        ]
    failed = [step.minute for step in steps if step.converged is False]
    if not failed:
        return []
    return [
        f"The power flow did not converge at {len(failed)} of {len(steps)} steps, first at minute "
        f"{failed[0]:g}, so their voltages and loading are unknown. The restoration times do not "
        "depend on it."
    ]
