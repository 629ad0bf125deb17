"""The map of a plan: its layers, and the frames of its time slider."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

from restoration._phrases import counted
from restoration._report.page.sheet import Sheet
from restoration._report.scene import Point, plan_scene, restored_min
from restoration._report.series import outage_curve, plan_clock

if TYPE_CHECKING:
    from restoration._planning.result import Plan

_MOST_FRAMES = 1000
# Past these counts, numbered pins and dots for loads would hide the feeder until one zooms in.
_CROWDED_REPAIRS = 60
_CROWDED_LOADS = 600


class Zone(NamedTuple):
    """The paths of all that lights at one minute."""

    minute: float
    wires: str
    loads: str


def plan_map(plan: Plan) -> dict[str, Any]:
    """The fields of the map's template."""
    scene, tour = plan_scene(plan)
    sheet = Sheet(scene, scene.bounds(*tour))
    feeder = scene.feeder
    bus_min, branch_min = restored_min(plan)
    wires: dict[float, list[list[Point]]] = defaultdict(list)
    loads: dict[float, list[Point]] = defaultdict(list)
    for branch in feeder._branches:
        wires[branch_min.get(branch.name, math.inf)].append(scene.line(branch))
    for bus in (load.terminal.bus for load in feeder._loads if load.terminal.bus in bus_min):
        loads[bus_min[bus]].append(scene.bus_xy[bus])
    unused = wires.pop(math.inf, [])
    return {
        "sheet": sheet,
        "unused": sheet.lines(line for line in unused if len(set(line)) > 1),
        # The first to light is drawn last, so that it shows where lines lie on one another.
        "zones": [
            Zone(minute, sheet.lines(wires[minute]), sheet.dots(loads[minute]))
            for minute in sorted({*wires, *loads}, reverse=True)
        ],
        "sites": [sheet.point(site) for site in tour.sites],
        "ways": [sheet.lines([way]) for way in tour.ways],
        "is_crowded": len(plan._repairs) > _CROWDED_REPAIRS,
        "is_dense": len(feeder._loads) > _CROWDED_LOADS,
    }


def slider_frames(plan: Plan) -> list[tuple[int, str, str]]:
    """For each stop of the slider, its minute, its time and the state of the outage."""
    clock, curve = plan_clock(plan), outage_curve(plan, plan._restored_min)
    step = math.ceil(clock.end_min / _MOST_FRAMES)

    def state(minute: int) -> str:
        out = curve.at(minute)
        return f"{counted(out, 'customer')} without power" if out else "Everyone has power"

    minutes = [*range(0, math.ceil(clock.end_min), step), math.ceil(clock.end_min)]
    return [(at, clock.label(min(at, clock.end_min)), state(at)) for at in minutes]
