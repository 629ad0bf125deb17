"""The child's job of judging voltages and loading after each step."""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from restoration._feeder.engine import Engine
from restoration._feeder.powerflow import PowerFlow
from restoration._progress import Progress
from restoration._replay.gauges import Findings, Gauges
from restoration._replay.paths import Paths
from restoration._replay.records import Breach
from restoration._replay.switchboard import Switchboard
from restoration._replay.timetable import Timetable
from restoration._replay.transfers import LoadVoltages, TransferGauges

# A sample has this many steps times nodes, which take a few seconds, and never fewer steps.
_SAMPLED_NODE_STEPS = 500_000
_LEAST_SAMPLED_STEPS = 50


class Judged(NamedTuple):
    """`findings` are of the intact feeder, then of each step; empty for a step that is left out."""

    findings: list[Findings]
    breaches: list[Breach]
    voltages: list[LoadVoltages]


def replay_limits(
    engine: Engine, progress: Progress, timetable: Timetable, every_step: bool = True
) -> Judged:
    """Solve with the model's own loads and controls."""
    board = Switchboard(engine, timetable)
    flow = PowerFlow(engine)
    unknown: Findings = {"converged": False}
    count = len(board.changes)
    tied = [step for step, change in enumerate(board.changes) if change.ties]
    if not flow.intact_converged:
        what = "the intact model's power flow does not converge, so no transfer can be judged"
        return Judged([unknown] * (count + 1), [Breach(step, "flow", what) for step in tied], [])
    gauges = Gauges(engine, [*(b for b in board.branches if b.closed), *board.ties.values()])
    paths = Paths(board) if tied else None
    transfers = paths and TransferGauges(engine, paths, timetable.limits)
    # Taps carry over, so a transfer's verdict depends on every step before it.
    solved = set(range(count if every_step else max(tied, default=0) + 1))
    solved |= _sample(count, engine.api.Circuit.NumNodes())
    judged = Judged([gauges.intact], [], [])
    latest, is_stale, neutral = gauges.read(), False, board.changes[0].neutral
    beyond = paths.transferred() if paths and timetable.limits.cold_load != 1 else repeat(set())
    for step, (changed, change, transferred) in enumerate(
        zip(board.states(), board.changes, beyond, strict=False)
    ):
        is_stale |= changed or change.neutral != neutral
        flow.set_neutral(neutral := change.neutral)
        if transfers:
            is_stale |= transfers.pick_up_cold(transferred)
        if step not in solved:
            judged.findings.append({})
            continue
        progress("Replaying the repairs", step / count)
        if is_stale or latest is unknown:
            latest, is_stale = gauges.read() if flow.solve() else unknown, False
        judged.findings.append(latest)
        if change.ties and latest is unknown:
            what = "the power flow does not converge, so the transfer is probably too large"
            judged.breaches.append(Breach(step, "flow", what))
        elif change.ties and transfers:
            judged.breaches.extend(transfers.overloads(step))
            judged.voltages.extend(transfers.voltages(step))
    return judged


def _sample(steps: int, nodes: int) -> set[int]:
    """Evenly spaced steps, with the first and the last."""
    most = max(_LEAST_SAMPLED_STEPS, _SAMPLED_NODE_STEPS // nodes)
    return set(np.linspace(0, steps - 1, min(steps, most)).round().astype(int).tolist())
