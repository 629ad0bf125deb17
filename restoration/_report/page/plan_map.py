"""The map of a plan: its layers, and the frames of its time slider."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from restoration._phrases import counted
from restoration._planning.plan_data import PlanData
from restoration._report.page.canvas import Canvas
from restoration._report.scene import Point, plan_scene, restored_min
from restoration._report.series import outage_curve, plan_clock

_MOST_FRAMES = 1000
# Past these counts, numbered pins and dots for loads would hide the feeder until one zooms in.
_CROWDED_REPAIRS = 60
_CROWDED_LOADS = 600


class Zone(NamedTuple):
    """The paths of all that lights at one minute."""

    minute: float
    wires: str
    loads: str


def plan_map(plan: PlanData) -> dict[str, Any]:
    """The fields of the map's template."""
    scene, legs = plan_scene(plan)
    canvas = Canvas(scene, scene.bounds(*legs))
    feeder = scene.feeder
    bus_min, branch_min = restored_min(plan)
    wires: dict[float, list[list[Point]]] = defaultdict(list)
    loads: dict[float, list[Point]] = defaultdict(list)
    for branch in feeder.branches:
        wires[branch_min.get(branch.name, math.inf)].append(scene.line(branch))
    for bus in (load.terminal.bus for load in feeder.loads if load.terminal.bus in bus_min):
        loads[bus_min[bus]].append(scene.bus_xy[bus])
    loads.pop(math.inf, None)
    unused = wires.pop(math.inf, [])
    return {
        "canvas": canvas,
        "unused": canvas.lines(line for line in unused if len(set(line)) > 1),
        # The first to light is drawn last, so that it shows where lines lie on one another.
        "zones": [
            Zone(minute, canvas.lines(wires[minute]), canvas.dots(loads[minute]))
            for minute in sorted({*wires, *loads}, reverse=True)
        ],
        "sites": [canvas.point(site) for site in legs.sites],
        "ways": [canvas.lines([way]) for way in legs.ways],
        "is_crowded": len(plan.repairs) > _CROWDED_REPAIRS,
        "is_dense": len(feeder.loads) > _CROWDED_LOADS,
    }


def slider_frames(plan: PlanData) -> list[tuple[int, str, str]]:
    """For each stop of the slider, its minute, its time and the state of the outage."""
    clock, curve = plan_clock(plan), outage_curve(plan, plan.restored_min)
    step = math.ceil(clock.end_min / _MOST_FRAMES)

    def state(minute: int) -> str:
        out = curve.at(minute)
        return f"{counted(out, 'customer')} without power" if out else "Everyone has power"

    minutes = [*range(0, math.ceil(clock.end_min), step), math.ceil(clock.end_min)]
    return [(at, clock.label(min(at, clock.end_min)), state(at)) for at in minutes]
