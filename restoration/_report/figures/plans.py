"""The precedence tree, the restoration curve and the timeline of a plan."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from restoration._planning.plan_data import PlanData
from restoration._report import palette
from restoration._report.clock import Clock
from restoration._report.figures.axes import (
    MOST_LABELS,
    NUMBER_STYLE,
    add_legend_below,
    axes_or_new,
    literal,
    set_time_axis,
)
from restoration._report.layout import forest_layout
from restoration._report.series import Curve, curves_end_min, outage_curve, plan_clock, work_lists
from restoration._solver.problem import Floats, top_down

_SOURCE = -1
# Names need a share of the width, which a deeper tree does not leave them.
_DEEPEST_NAMED = 7


def plot_tree(plan: PlanData, ax: Axes | None) -> Axes:
    """Each repair to the right of the one that it waits for."""
    parent = plan.case.problem.parent[: len(plan.case.jobs)]
    above = {fault: int(parent[fault]) for fault in top_down(parent)}
    place = forest_layout({_SOURCE: None, **above})
    depth, last_row = np.max(list(place.values()), axis=0).tolist()
    ax = axes_or_new(ax, (8.0, min(1.5 + 0.42 * last_row, 10.0)))
    elbows = [(place[up], (place[up][0], place[at][1]), place[at]) for at, up in above.items()]
    ax.add_collection(LineCollection(elbows, color=palette.GREY, linewidth=1, zorder=1))
    ax.scatter(*place[_SOURCE], marker="s", color=palette.AMBER, s=70, label="Substation", zorder=2)
    colours, is_roomy = palette.crew_colours(plan.crews), len(parent) <= MOST_LABELS
    for work in (work for work in work_lists(plan) if work.repairs):
        x, y = np.transpose([place[repair.fault] for repair in work.repairs.values()])
        label = literal(work.title) if palette.tells_apart(len(colours)) else None
        ax.scatter(x, y, color=colours[work.crew.name], s=170 if is_roomy else 10, label=label)
    for number, repair in enumerate(plan.repairs if is_roomy else (), start=1):
        ax.annotate(str(number), place[repair.fault], color="black", **NUMBER_STYLE)
        if depth <= _DEEPEST_NAMED:
            name, at = literal(repair.job.name), place[repair.fault]
            ax.annotate(name, at, (-8, 3), textcoords="offset points", ha="right", fontsize=7)
    ax.set(xlim=(-0.3, depth + 0.5), ylim=(last_row + 0.6, -0.8))
    ax.set_axis_off()
    add_legend_below(ax, markerscale=0.6)
    return ax


def plot_curve(plan: PlanData, ax: Axes | None) -> Axes:
    """The customers without power, under the plan and under each rule."""
    ax = axes_or_new(ax, (7.0, 4.0))
    end_min = curves_end_min(plan)
    own = _curve(plan, plan.restored_min, end_min)
    if plan.spread:
        low, _, high = plan.spread.band
        style: dict[str, Any] = {"color": palette.BLUE, "alpha": 0.2, "linewidth": 0}
        ax.fill_between(plan.spread.band_min, low, high, label="10% to 90%", **style)
    else:
        ax.fill_between(*own, step="post", color=palette.BLUE, alpha=0.1, linewidth=0)
    ax.step(*own, where="post", color=palette.BLUE, linewidth=2.2, label="This plan", zorder=3)
    rules = sorted(plan.baselines, key=lambda rule: rule.objective)
    for rule, dashes in zip(rules, palette.RULE_DASHES, strict=False):
        curve = _curve(plan, rule.restored_min, end_min)
        colour = palette.INK if rule is rules[0] else palette.GREY
        label = rule.title.capitalize()
        ax.step(*curve, where="post", color=colour, linewidth=1, dashes=dashes, label=label)
    set_time_axis(ax, Clock(plan.start, end_min))
    ax.set(ylabel="Customers without power", ylim=(0, None))
    ax.legend(frameon=False, loc="upper right")
    return ax


def _curve(plan: PlanData, restored_min: Floats, end_min: float) -> Curve:
    """Those who wait for blocked work stay dark to the end of the plot."""
    minutes, customers = curve = outage_curve(plan, restored_min)
    if not customers[-1]:
        return curve
    return Curve(np.append(minutes, end_min * 1.02), np.append(customers, customers[-1]))


def plot_timeline(plan: PlanData, ax: Axes | None) -> Axes:
    """A row for each crew: lines for driving, bars for work, and hatching for rests.

    The bar of a visit to a switch is outlined.
    """
    ax = axes_or_new(ax, (8.0, min(1.2 + 0.4 * len(plan.crews), 10.0)))
    colours, clock = palette.crew_colours(plan.crews), plan_clock(plan)
    for row, work in enumerate(work_lists(plan)):
        stops, band = work.stops.values(), (row - 0.35, 0.7)
        drives = [(stop.depart_min, stop.arrive_min - stop.depart_min) for stop in stops]
        parts = [
            (mark, (start, end - start))
            for mark, stop in work.stops.items()
            for start, end in work.working(stop.start_min, stop.finish_min)
        ]
        repairs, colour = work.repairs, colours[work.crew.name]
        jobs = [bar for mark, bar in parts if mark in repairs]
        visits = [bar for mark, bar in parts if mark not in repairs]
        rests = [(start, end - start) for start, end in work.rests]
        ax.broken_barh(drives, (row - 0.04, 0.08), color=palette.INK, linewidth=0)
        ax.broken_barh(jobs, band, facecolor=colour, edgecolor="white")
        ax.broken_barh(visits, band, facecolor="white", edgecolor=palette.INK, zorder=2)
        ax.broken_barh(rests, band, facecolor="white", edgecolor=palette.ROAD, hatch="////")
        for mark, (start, length) in parts:
            if length > clock.end_min / 50 and len(plan.repairs) <= MOST_LABELS:
                ax.annotate(mark, (start + length / 2, row), color="black", **NUMBER_STYLE)
    ax.set_yticks(range(len(plan.crews)), map(literal, plan.crews))
    ax.set(ylabel="Crew", ylim=(len(plan.crews) - 0.4, -0.6))
    set_time_axis(ax, clock)
    return ax
