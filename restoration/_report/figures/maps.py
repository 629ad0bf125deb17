"""Maps of a feeder and of a plan, in the feeder's coordinates, so that frames can be overlaid."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from restoration._feeder.data import FeederData
from restoration._planning.plan_data import PlanData
from restoration._report import palette
from restoration._report.figures.axes import (
    MOST_LABELS,
    NUMBER_STYLE,
    add_legend_below,
    axes_or_new,
    literal,
)
from restoration._report.scene import (
    ROAD_CREDIT,
    Legs,
    Point,
    Scene,
    plan_scene,
    restored_min,
    scene_of,
)
from restoration._report.series import work_lists
from restoration._solver.problem import Floats
from restoration._travel.locate import locate

_SIZE_IN = (7.0, 6.5)


def plot_feeder_map(feeder: FeederData, ax: Axes | None) -> Axes:
    """Lines, ties, loads and sources."""
    ax, scene = axes_or_new(ax, _SIZE_IN), scene_of(feeder, locate(feeder))
    closed = [scene.line(branch) for branch in feeder.branches if branch.closed]
    ties = [scene.line(branch) for branch in feeder.branches if not branch.closed]
    _add_lines(ax, closed, label="Line", color=palette.INK, linewidth=0.8)
    _add_lines(ax, ties, label="Open tie", color=palette.GREY, linestyle=":")
    loads = [scene.bus_xy[load.terminal.bus] for load in feeder.loads]
    _add_marks(ax, loads, label="Load", color=palette.BLUE, s=14 if len(loads) < 300 else 3)
    _finish(ax, scene, scene.bounds())
    return ax


def plot_plan_map(plan: PlanData, ax: Axes | None) -> Axes:
    """Roads, the feeder just after the storm, and the routes with their numbered repairs."""
    ax, (scene, legs) = axes_or_new(ax, _SIZE_IN), plan_scene(plan)
    if roads := scene.geography.road_lines():
        _add_lines(ax, roads, color=palette.ROAD, zorder=0)
        ax.text(1, 0, ROAD_CREDIT, transform=ax.transAxes, ha="right", va="bottom", fontsize=7)
    closures = scene.geography.closed_lines()
    _add_lines(ax, closures, label="Closed road", color=palette.VERMILION, linewidth=4)
    _, branch_min = restored_min(plan)
    lit: list[list[Point]] = []
    dark: list[list[Point]] = []
    for name, minute in branch_min.items():
        (dark if minute else lit).append(scene.line(scene.feeder.branch_named[name]))
    _add_lines(ax, dark, label="Dark", color=palette.INK, linewidth=0.7)
    _add_lines(ax, lit, label="Kept power", color=palette.AMBER, linewidth=1.6)
    _add_routes(ax, plan, legs)
    _finish(ax, scene, scene.bounds(*legs))
    return ax


def _add_routes(ax: Axes, plan: PlanData, legs: Legs) -> None:
    colours, is_roomy = palette.crew_colours(plan.crews), len(legs.sites) <= MOST_LABELS
    for work in work_lists(plan):
        colour, name = colours[work.crew.name], literal(work.title)
        _add_lines(
            ax,
            [legs.ways[number - 1] for number in work.stops],
            label=name if palette.tells_apart(len(colours)) else None,
            color=colour,
            linewidth=4 if is_roomy else 0.6,
            alpha=0.55 if is_roomy else 0.25,
            zorder=1,
        )
        sites = [legs.sites[number - 1] for number in work.stops]
        _add_marks(ax, sites, color=colour, linewidth=0, s=170 if is_roomy else 9, zorder=5)
    for number, site in enumerate(legs.sites if is_roomy else [], start=1):
        ax.annotate(str(number), site, color="black", **NUMBER_STYLE)


def _add_lines(ax: Axes, lines: Sequence[Any], **style: Any) -> None:
    if lines:
        ax.add_collection(LineCollection(lines, capstyle="round", **style), autolim=False)


def _add_marks(ax: Axes, points: list[Point], **style: Any) -> None:
    if points:
        x, y = np.transpose(points)
        ax.scatter(x, y, **{"zorder": 3, **style})


def _finish(ax: Axes, scene: Scene, bounds: Floats) -> None:
    style = {"marker": "s", "color": palette.AMBER, "edgecolor": palette.INK, "zorder": 4}
    _add_marks(ax, scene.source_xy, label="Substation", **style)
    ax.set(xlim=bounds[:, 0], ylim=bounds[:, 1], aspect=scene.aspect)
    ax.set_axis_off()
    add_legend_below(ax)
