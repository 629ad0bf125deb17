"""The child's job of reading from voltages when each load comes back."""

import math
from typing import NamedTuple

import numpy as np

from restoration._feeder.engine import Engine
from restoration._feeder.load_meter import LoadMeter
from restoration._progress import Progress
from restoration._replay.switchboard import Switchboard, Timetable


class Served(NamedTuple):
    """The loads that have power in one state."""

    kw: float
    loads: int


class Connection(NamedTuple):
    """`served` is of the intact feeder, then of the state after the storm and of each minute."""

    restored_min: dict[str, float | None]
    served: list[Served]
    has_devices: bool


def replay_connection(engine: Engine, progress: Progress, timetable: Timetable) -> Connection:
    """Solve with admittance loads after each repair."""
    switchboard = Switchboard(engine, timetable)
    meter = LoadMeter(engine)
    kw = np.array(meter.kw)
    energized = meter.supplied
    served = [Served(float(kw[energized].sum()), int(energized.sum()))]
    restored_min = np.zeros(len(kw))
    for minute, changed in zip((0.0, *timetable.minutes), switchboard.states(), strict=True):
        progress("Replaying the repairs", (len(served) - 1) / (len(timetable.minutes) + 1))
        if changed:
            energized = meter.energized(meter.solve())
            restored_min = np.where(energized, np.minimum(restored_min, minute), math.inf)
        served.append(Served(float(kw[energized].sum()), int(energized.sum())))
    minutes = zip(meter.names, meter.supplied, restored_min.tolist(), strict=True)
    return Connection(
        {name: minute if supplied else None for name, supplied, minute in minutes},
        served,
        switchboard.has_devices,
    )
