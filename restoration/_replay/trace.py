"""Replay a list of repairs in OpenDSS."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

from restoration._errors import InputError
from restoration._feeder.child import EngineCall, run_in_children
from restoration._feeder.data import FeederData
from restoration._feeder.sheet import Limits, SheetStep, SwitchRule
from restoration._progress import Progress, silent
from restoration._replay.connection import replay_connection
from restoration._replay.limits import replay_limits
from restoration._replay.records import NO_DEVICES, Step, Trace
from restoration._replay.switchboard import Timetable


def trace_repairs(
    feeder: FeederData,
    repairs: Sequence[tuple[str, float]],
    *,
    isolation: Literal["span", "device"] = "span",
    sheet: Sequence[SheetStep] = (),
    limits: Limits | None = None,
    switches: Mapping[str, SwitchRule] | None = None,
    check_limits: bool = True,
    progress: Progress = silent,
) -> Trace:
    """Open the damage, close it as the repairs finish, and read from voltages what has power.

    Of the feeder it uses only the script, so it shares none of the planner's reasoning.

    Args:
        repairs: An element such as `line.a` or `bus.b`, and the minute at which a job on it is
            finished, or infinity if it never is. An element waits for all of its jobs.
        isolation: With `device`, the devices round a damaged section stay open until it is clear.
        check_limits: Also judge voltages and loading, in a second process.
    """
    if feeder.script is None:
        raise InputError(f"{feeder.name} has no OpenDSS model to replay. Use load_feeder.")
    if isolation not in ("span", "device"):
        raise InputError(f"There is no isolation '{isolation}'. Choose span or device.")
    if sheet:
        raise InputError("A switching sheet cannot be replayed yet.")
    finish_min, repaired = _timetable(repairs)
    timetable = Timetable(feeder.script, finish_min, tuple(sorted(repaired)), isolation == "device")
    # The slower job goes first, since the first one reports progress.
    jobs = [replay_limits, replay_connection] if check_limits else [replay_connection]
    progress("Replaying the repairs", None)
    *judged, connection = run_in_children(
        [EngineCall(job, (timetable,)) for job in jobs], feeder.path, progress
    )
    findings = judged[0] if judged else [{}] * len(connection.served)
    intact, *steps = (
        Step(minute, tuple(names), served.kw, served.loads, **found)
        for (minute, names), served, found in zip(
            [(0.0, {}), (0.0, {}), *sorted(repaired.items())],
            connection.served,
            findings,
            strict=True,
        )
    )
    warnings = _convergence_warnings(intact, steps)
    if timetable.by_device and not connection.has_devices:
        warnings.append(NO_DEVICES)
    return Trace(connection.restored_min, intact, tuple(steps), tuple(warnings))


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
