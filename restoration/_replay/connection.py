"""The child's job of reading from voltages when each load comes back."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.branches import read_terminals
from restoration._feeder.engine import Engine
from restoration._feeder.load_meter import LoadMeter
from restoration._phrases import counted, some_of
from restoration._progress import Progress
from restoration._replay.operations import left_abnormal, operation_breaches
from restoration._replay.paths import Paths
from restoration._replay.records import NO_DEVICES, Breach
from restoration._replay.rounds import Rounds, group_repairs
from restoration._replay.switchboard import Switchboard
from restoration._replay.timetable import Timetable

Lit = NDArray[np.bool_]

# With fewer steps than this, solving each one takes no time worth saving.
_LEAST_GROUPED_STEPS = 50
# The minute of the state after the storm, which comes before repairs that finish at 0.
_BEFORE = -1.0


class Served(NamedTuple):
    """The loads that have power in one state, and how many ties are closed."""

    kw: float
    loads: int
    ties: int = 0


class Connection(NamedTuple):
    """What the voltages showed.

    Attributes:
        served: Of the intact feeder, then of each step.
        lit: The loads that have power, at each step that has a tie closed.
    """

    restored_min: dict[str, float | None]
    served: list[Served]
    lit: dict[int, Lit]
    breaches: list[Breach]
    warnings: list[str]


def replay_connection(
    engine: Engine, progress: Progress, timetable: Timetable, every_step: bool = True
) -> Connection:
    """Solve with admittance loads after each step, or after each round of independent repairs."""
    board = Switchboard(engine, timetable)
    meter = LoadMeter(engine)
    kw, count = np.array(meter.kw), len(board.changes)
    may_group = not (every_step or timetable.sheet) and count >= _LEAST_GROUPED_STEPS
    rounds = group_repairs(board) if may_group else None
    found = Connection(
        {}, [Served(float(kw[meter.supplied].sum()), int(meter.supplied.sum()))], {}, [], []
    )
    if rounds is None:
        states = _by_steps(board, meter, found.breaches if timetable.sheet else [])
    elif (lit_min := _by_rounds(engine, board, meter, rounds)) is not None:
        states = (lit_min <= minute for minute in (_BEFORE, *timetable.minutes))
    else:
        return replay_connection(engine, progress, timetable)
    restored_min = np.zeros(len(kw))
    for step, (change, lit) in enumerate(zip(board.changes, states, strict=True)):
        progress("Replaying the repairs", step / count)
        restored_min = np.where(lit, np.minimum(restored_min, change.minute), math.inf)
        found.served.append(Served(float(kw[lit].sum()), int(lit.sum()), len(change.ties)))
        if change.ties:
            found.lit[step] = lit
    for name, supplied, minute in zip(
        meter.names, meter.supplied, restored_min.tolist(), strict=True
    ):
        found.restored_min[name] = minute if supplied else None
    if timetable.sheet:
        found.breaches[:0] = [*operation_breaches(board, timetable), *Paths(board).breaches()]
        found.warnings.extend(left_abnormal(board, timetable))
    if timetable.by_device and not board.has_devices:
        found.warnings.append(NO_DEVICES)
    return found


def _by_steps(board: Switchboard, meter: LoadMeter, breaches: list[Breach]) -> Iterator[Lit]:
    """The loads that have power at each step. Notes each that wrongly gains or loses it."""
    lit = meter.supplied
    for step, changed in enumerate(board.states()):
        if changed:
            volts = meter.solve()
            before, lit = lit, meter.energized(volts)
            if step and (dropped := [meter.names[at] for at in np.flatnonzero(before & ~lit)]):
                loads = counted(len(dropped), "load")
                what = f"it drops {loads} that had power: {some_of(dropped, 3)}"
                breaches.append(Breach(step, f"drop {step}", what))
            if new := meter.newly_supplied(volts):
                what = f"it lights what the intact model does not supply: {some_of(new, 3)}"
                breaches.append(Breach(step, "unsupplied", what))
        yield lit


def _by_rounds(
    engine: Engine, board: Switchboard, meter: LoadMeter, rounds: Rounds
) -> NDArray[np.float64] | None:
    """When each load is lit. None if one changes in a round that does not join its piece."""
    piece_of = [
        rounds.pieces.find(read_terminals(engine)[0].bus) for _ in engine.each_enabled("load")
    ]
    lit_min = np.full(len(piece_of), math.inf)
    board.open(board.changes[0].opened)
    lit = np.zeros(len(piece_of), dtype=np.bool_)
    for number, (closed, joined_min) in enumerate(rounds.rounds):
        board.close(closed)
        before, lit = lit, meter.energized(meter.solve())
        for load in np.flatnonzero(before != lit):
            if before[load] or joined_min.get(piece_of[load], math.inf) == math.inf:
                return None
            lit_min[load] = joined_min[piece_of[load]] if number else _BEFORE
    return lit_min
