"""What a map shows, for the page and the plots alike."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from restoration._feeder.data import FeederData
from restoration._feeder.parts import Branch
from restoration._planning.plan_data import PlanData
from restoration._report.layout import forest_layout
from restoration._report.series import work_lists
from restoration._report.ties import switch_marks
from restoration._solver.problem import Floats
from restoration._travel.model import Geography

Point = tuple[float, float]

ROAD_CREDIT = "Roads © OpenStreetMap contributors"
_DIAGRAM_HEIGHT = 0.7


@dataclass(frozen=True, eq=False)
class Scene:
    """A feeder in lon/lat, in its own coordinates, or else as a diagram of its tree."""

    feeder: FeederData
    geography: Geography
    bus_xy: Mapping[str, Point]

    @property
    def is_diagram(self) -> bool:
        return not self.geography.bus_xy

    @property
    def aspect(self) -> float:
        """How much longer a unit of y is than one of x."""
        if not self.geography.on_map:
            return 1.0
        return 1 / math.cos(math.radians(self.source_xy[0][1]))

    @property
    def source_xy(self) -> list[Point]:
        return [self.bus_xy[source.bus] for source in self.feeder.sources]

    def line(self, branch: Branch) -> list[Point]:
        """The points of a branch. In a diagram it turns a corner, so that no two cross."""
        points = [self.bus_xy[bus] for bus in branch.buses]
        if not self.is_diagram:
            return points
        first, *others = sorted(points)
        return [point for x, y in others for point in (first, (first[0], y), (x, y))] or points

    def middle(self, element: str) -> Point:
        """Where to mark a branch, or `bus.x`."""
        points = sorted(self.bus_xy[bus] for bus in self.feeder.buses_of(element))
        x, y = np.mean(points, axis=0).tolist()
        return x, points[-1][1] if self.is_diagram else y

    def bounds(self, sites: Iterable[Point] = (), ways: Iterable[Floats] = ()) -> Floats:
        """Two corners round the buses and sites. Ways count unless they lead far off."""
        points = np.array([*self.bus_xy.values(), *sites], dtype=np.float64)
        low, high = points.min(axis=0), points.max(axis=0)
        unit = np.array([self.aspect, 1.0])
        size = unit * (((high - low) / unit).max() or 1.0)
        points = np.vstack([points, *(way.clip(low - size / 4, high + size / 4) for way in ways)])
        return np.array([points.min(axis=0) - size / 20, points.max(axis=0) + size / 20])


class Legs(NamedTuple):
    """By mark, where each repair, switch and blocked job is, and the way to each crew's stop."""

    sites: dict[str, Point]
    ways: dict[str, Floats]

    def bounds(self, scene: Scene) -> Floats:
        return scene.bounds(self.sites.values(), self.ways.values())


def scene_of(feeder: FeederData, geography: Geography) -> Scene:
    """Lay a feeder out."""
    if geography.bus_xy:
        return Scene(feeder, geography, geography.bus_xy)
    cut_off = {bus: None for bus in feeder.buses if bus not in feeder.tree.parent}
    places = forest_layout(feeder.tree.parent | cut_off)
    depths, rows = np.maximum(np.max(list(places.values()), axis=0), 1).tolist()
    row_height = min(_DIAGRAM_HEIGHT * depths / rows, max(1.0, depths / 10))
    xy = {bus: (float(depth), -row * row_height) for bus, (depth, row) in places.items()}
    return Scene(feeder, geography, xy)


def plan_scene(plan: PlanData) -> tuple[Scene, Legs]:
    """A plan's feeder and routes. In a diagram, a way is a straight line."""
    case = plan.case
    scene = scene_of(case.territory.feeder, case.territory.geography)
    legs = Legs({mark: scene.middle(name) for name, mark in switch_marks(plan).items()}, {})
    for number, blocked in enumerate(plan.blocked, start=1):
        legs.sites[f"B{number}"] = blocked.xy or scene.middle(blocked.job.element)
    for work, crew in zip(work_lists(plan), case.problem.crews, strict=True):
        last = None
        for mark, stop in work.stops.items():
            site, way = stop.xy or scene.middle(stop.element), stop.points
            if not len(way):
                is_there = crew.first is not None
                depot = site if is_there else scene.bus_xy[case.sites[crew.start].buses[0]]
                way = np.array([last or depot, site])
            legs.sites[mark], legs.ways[mark], last = site, way, site
    return scene, legs


def restored_min(plan: PlanData) -> tuple[dict[str, float], dict[str, float]]:
    """When each bus and branch has power again: infinity if it waits, left out if unsupplied."""
    territory = plan.case.territory
    bus_min = dict.fromkeys(territory.feeder.tree.parent, math.inf) | dict(plan.bus_min)
    repaired_min = {repair.element: repair.finish_min for repair in plan.repairs}
    repaired_min |= {job.element: math.inf for job in plan.case.blocked}
    branch_min = {
        branch.name: max(repaired_min.get(branch.name, 0.0), *(bus_min[b] for b in branch.buses))
        for branch in territory.feeder.branches
        if branch.closed and all(bus in bus_min for bus in branch.buses)
    }
    return bus_min, branch_min
