"""Replay one model: solve it for connection and for limits, and put the two together."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from restoration._feeder.child import EngineCall, Runner, run_in_children
from restoration._progress import Progress
from restoration._replay.connection import Connection, replay_connection
from restoration._replay.failures import failure_sentences
from restoration._replay.limits import Judged, replay_limits
from restoration._replay.records import Step, Trace
from restoration._replay.timetable import Timetable

STEP = "Replaying the repairs"


def trace_model(
    model: Path,
    timetable: Timetable,
    repaired: Mapping[float, Iterable[str]],
    check_limits: bool,
    every_step: bool,
    progress: Progress,
    run: Runner | None = None,
) -> Trace:
    """`repaired` has the elements whose jobs finish at each minute."""
    # The slower job goes first, since the first one reports progress.
    is_judged = check_limits or timetable.sheet
    jobs = [replay_limits, replay_connection] if is_judged else [replay_connection]
    *limited, connection = (run or run_in_children)(
        [EngineCall(job, (timetable, every_step)) for job in jobs], model, progress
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
    failures = failure_sentences(breaches, steps, timetable.sheet, timetable.numbers)
    return Trace(connection.restored_min, intact, tuple(steps), warnings, failures)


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
