"""The map of a plan: its layers, and the frames of its time slider."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from restoration._phrases import counted
from restoration._planning.plan_data import PlanData
from restoration._planning.verdict import finite_or_none
from restoration._report.page.canvas import Canvas
from restoration._report.scene import Point, Scene, plan_scene, restored_min
from restoration._report.series import outage_curve, plan_clock, work_lists
from restoration._report.ties import Feeding, fed_branches, fed_buses, switch_marks, tie_colours

_MOST_FRAMES = 1000
# Past these counts, numbered pins and dots for loads would hide the feeder until one zooms in.
_CROWDED_PINS = 30
_CROWDED_LOADS = 600


class Zone(NamedTuple):
    """The paths of all that lights at one minute."""

    minute: float
    wires: str
    loads: str


def plan_map(plan: PlanData) -> dict[str, Any]:
    """The fields of the map's template."""
    scene, legs = plan_scene(plan)
    canvas = Canvas(scene, legs.bounds(scene))
    feeder = scene.feeder
    bus_min, branch_min = restored_min(plan)
    wires: dict[float, list[list[Point]]] = defaultdict(list)
    loads: dict[float, list[Point]] = defaultdict(list)
    for name, minute in branch_min.items():
        wires[minute].append(scene.line(feeder.branch_named[name]))
    for bus in (load.terminal.bus for load in feeder.loads if load.terminal.bus in bus_min):
        loads[bus_min[bus]].append(scene.bus_xy[bus])
    steps = plan.case.switching.steps if plan.case.switching else ()
    unused = (scene.line(branch) for branch in feeder.branches if branch.name not in branch_min)
    return {
        "canvas": canvas,
        "unused": canvas.lines(line for line in unused if len(set(line)) > 1),
        # The first to light is drawn last, so that it shows where lines lie on one another.
        "zones": [
            Zone(minute, canvas.lines(wires[minute]), canvas.dots(loads[minute]))
            for minute in sorted({*wires, *loads}, reverse=True)
        ],
        "feeds": _feeds(plan, scene, canvas, branch_min),
        "ties": tie_colours(plan),
        "switches": switch_marks(plan),
        "isolating": {step.element for step in steps if not step.minute and step.action == "open"},
        "sites": {mark: canvas.point(site) for mark, site in legs.sites.items()},
        "ways": {mark: canvas.lines([way]) for mark, way in legs.ways.items()},
        "is_crowded": len(legs.sites) > _CROWDED_PINS,
        "is_dense": len(feeder.loads) > _CROWDED_LOADS,
    }


def player_data(plan: PlanData) -> dict[str, Any]:
    """What the time slider's script needs. JSON has no infinity, so a feed may end at None."""
    switching, feeder = plan.case.switching, plan.case.territory.feeder
    marks, ties = switch_marks(plan), list(tie_colours(plan))
    states = {mark: [(0.0, feeder.branch_named[name].closed)] for name, mark in marks.items()}
    for step in switching.steps if switching else ():
        if step.action in ("open", "close"):
            states[marks[step.element]].append((step.minute, step.action == "close"))
    return {
        "frames": _frames(plan),
        "crews": [
            [
                {"mark": mark, "depart": s.depart_min, "arrive": s.arrive_min, "end": s.finish_min}
                for mark, s in work.stops.items()
            ]
            for work in work_lists(plan)
        ],
        "switches": states,
        "feeds": [
            (ties.index(feed.tie), feed.start_min, finite_or_none(feed.end_min), feed.customers)
            for feed in (switching.feeds if switching else ())
        ],
    }


def _feeds(
    plan: PlanData, scene: Scene, canvas: Canvas, branch_min: dict[str, float]
) -> list[tuple[Feeding, str, str]]:
    """The wires and the loads that each tie feeds, for each stretch of time."""
    wires: dict[Feeding, list[list[Point]]] = defaultdict(list)
    loads: dict[Feeding, list[Point]] = defaultdict(list)
    for name, feedings in fed_branches(plan, branch_min).items():
        for feeding in feedings:
            wires[feeding].append(scene.line(scene.feeder.branch_named[name]))
    fed = fed_buses(plan)
    for bus in (load.terminal.bus for load in scene.feeder.loads):
        for feeding in fed.get(bus, ()):
            loads[feeding].append(scene.bus_xy[bus])
    return [
        (at, canvas.lines(wires[at]), canvas.dots(loads[at])) for at in sorted({*wires, *loads})
    ]


def _frames(plan: PlanData) -> list[tuple[int, str, str]]:
    """For each stop of the slider, its minute, its time and the state of the outage."""
    clock, curve = plan_clock(plan), outage_curve(plan, plan.restored_min)
    step = math.ceil(clock.end_min / _MOST_FRAMES)

    def state(minute: int) -> str:
        out = curve.at(minute)
        return f"{counted(out, 'customer')} without power" if out else "Everyone has power"

    minutes = [*range(0, math.ceil(clock.end_min), step), math.ceil(clock.end_min)]
    return [(at, clock.label(min(at, clock.end_min)), state(at)) for at in minutes]
