"""Maps of a feeder and of a plan, in the feeder's coordinates, so that frames can be overlaid."""

from collections.abc import Iterable, Sequence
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
from restoration._report.layout import offsets_apart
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
from restoration._report.ties import fed_branches, tie_colours
from restoration._solver.problem import Floats
from restoration._travel.locate import locate

_SIZE_IN = (7.0, 6.5)
_MOST_WIDE_ROUTES = 30
_PIN_PT = 16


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
    """Roads, the feeder just after the storm, what ties feed, and the routes with their stops."""
    ax, (scene, legs) = axes_or_new(ax, _SIZE_IN), plan_scene(plan)
    if roads := scene.geography.road_lines():
        _add_lines(ax, roads, color=palette.ROAD, zorder=0)
        ax.text(1, 0, ROAD_CREDIT, transform=ax.transAxes, ha="right", va="bottom", fontsize=7)
    closures = scene.geography.closed_lines()
    _add_lines(ax, closures, label="Closed road", color=palette.VERMILION, linewidth=4)
    _add_wires(ax, plan, scene)
    _add_routes(ax, plan, legs)
    _add_pins(ax, plan, legs, scene)
    _finish(ax, scene, legs.bounds(scene))
    return ax


def _add_wires(ax: Axes, plan: PlanData, scene: Scene) -> None:
    """What a tie feeds has the colour of the first tie that does."""
    _, branch_min = restored_min(plan)
    fed, colours = fed_branches(plan, branch_min), tie_colours(plan)

    def lines(names: Iterable[str]) -> list[list[Point]]:
        return [scene.line(scene.feeder.branch_named[name]) for name in names]

    dark = lines(name for name, minute in branch_min.items() if minute)
    lit = lines(name for name, minute in branch_min.items() if not minute)
    _add_lines(ax, dark, label="Dark", color=palette.INK, linewidth=0.7)
    _add_lines(ax, lit, label="Kept power", color=palette.AMBER, linewidth=1.6)
    for tie, (colour, _) in colours.items():
        first = lines(name for name, by in fed.items() if by[0].tie == tie)
        label = f"Fed by {literal(tie)}" if len(colours) <= len(palette.TIE_COLOURS) else None
        _add_lines(ax, first, label=label, color=colour, linewidth=1.8)


def _add_routes(ax: Axes, plan: PlanData, legs: Legs) -> None:
    colours, is_roomy = palette.crew_colours(plan.crews), len(legs.sites) <= _MOST_WIDE_ROUTES
    for work in work_lists(plan):
        _add_lines(
            ax,
            [legs.ways[mark] for mark in work.stops],
            label=literal(work.title) if palette.tells_apart(len(colours)) else None,
            color=colours[work.crew.name],
            linewidth=4 if is_roomy else 1.5 if len(legs.sites) <= MOST_LABELS else 0.6,
            alpha=0.55 if len(legs.sites) <= MOST_LABELS else 0.25,
            zorder=1,
        )


def _add_pins(ax: Axes, plan: PlanData, legs: Legs, scene: Scene) -> None:
    """Round for repairs, square for switches, and outlined in red for blocked jobs."""
    colours = palette.crew_colours(plan.crews)
    fill = {mark: colours[work.crew.name] for work in work_lists(plan) for mark in work.stops}
    dots = [
        fill.get(mark, palette.VERMILION if mark[0] == "B" else palette.INK) for mark in legs.sites
    ]
    _add_marks(ax, list(legs.sites.values()), color=dots, linewidth=0, s=9, zorder=5)
    if not 0 < len(legs.sites) <= MOST_LABELS:
        return
    low, high = legs.bounds(scene)
    unit = np.array([1.0, scene.aspect])
    room_pt = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    scale = unit * (room_pt / ((high - low) * unit)).min()
    offsets = offsets_apart(np.array(list(legs.sites.values())) * scale, _PIN_PT)
    for (mark, site), offset in zip(legs.sites.items(), offsets, strict=True):
        box = {
            "boxstyle": "square,pad=0.2" if mark[0] == "S" else "circle,pad=0.25",
            "facecolor": fill.get(mark, "white"),
            "edgecolor": {"B": palette.VERMILION, "S": palette.INK}.get(mark[0], "none"),
        }
        leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
        style = {"bbox": box, "arrowprops": leader if any(offset) else None, **NUMBER_STYLE}
        ax.annotate(mark, site, offset, textcoords="offset points", color="black", **style)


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
