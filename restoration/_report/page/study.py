"""The report of a study."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from restoration._phrases import duration
from restoration._report.clock import Clock
from restoration._report.headlines import study_headlines
from restoration._report.page.charts import Axis, count_axis, time_axis
from restoration._report.page.render import render_page
from restoration._report.page.sheet import Sheet
from restoration._report.page.table import Table
from restoration._report.scene import scene_of
from restoration._study.output import proof_line, replay_line

if TYPE_CHECKING:
    import pandas as pd

    from restoration._study.result import Study

_SPANS_SHOWN = 12
_HEAT_LEVELS = 4
_FORMS: dict[str, Callable[[float], str]] = {
    "customer_minutes": "{:z,.0f}".format,
    "time_to_100_min": lambda minutes: "−" * (minutes <= -0.5) + duration(abs(minutes)),
}


def study_page(study: Study) -> str:
    """The contents of report.html."""
    scenarios, spread, spans = study.scenarios, study.spread, study.spans
    spans = spans[spans["crews"] == study.crew_counts[0]]
    longest_min = max(scenarios["time_to_100_min"].max(), 1.0)
    axes = {
        "customer_minutes": count_axis(scenarios["customer_minutes"].max()),
        "time_to_100_min": time_axis(Clock(None, longest_min * 1.03), 6),
    }
    return render_page(
        "study.html",
        ("viewport",),
        study=study,
        feeder=study._territory.feeder,
        mean_faults=scenarios["faults"].mean(),
        headlines=study_headlines(study),
        charts=[
            _spread_chart(scenarios, spread, measure, axis)
            | {"table": spread_table(spread, measure)}
            for measure, axis in axes.items()
        ],
        gains=_gains(study.gains),
        spans=list(spans.head(_SPANS_SHOWN).itertuples()),
        map=_cost_map(study, spans),
        checks=[proof_line(study), replay_line(study)],
    )


def spread_table(spread: pd.DataFrame, measure: str) -> Table:
    """One measure by crew count."""
    form = _FORMS[measure]
    rows = [
        (str(row.crews), _interval(row, measure), form(row.p5), form(row.median), form(row.p95))
        for row in spread[spread["measure"] == measure].itertuples()
    ]
    return Table(("Crews", "Mean", "5%", "Median", "95%"), rows, words=("Crews",))


def _interval(row: Any, measure: str) -> str:
    form, margin = _FORMS[measure], row.mean_high - row.mean
    return form(row.mean) + ("" if math.isnan(margin) else f" ± {form(margin)}")


def _spread_chart(
    scenarios: pd.DataFrame, spread: pd.DataFrame, measure: str, axis: Axis
) -> dict[str, Any]:
    rows = []
    for row in spread[spread["measure"] == measure].fillna(0).itertuples():
        values = scenarios.loc[scenarios["crews"] == row.crews, measure]
        bins = int(np.clip(4 * math.sqrt(len(values)), 16, 80))
        counts, edges = np.histogram(values, bins, range=(0, axis.end))
        heights = 100 - 100 * counts / counts.max()
        steps = (f"V{y:.1f}H{axis.at(x)}" for y, x in zip(heights, edges[1:], strict=True))
        rows.append((row, f"M0 100{''.join(steps)}V100Z"))
    return {"axis": axis, "rows": rows}


def _gains(gains: pd.DataFrame) -> list[tuple[Any, str, str]]:
    costs, times = (gains[gains["measure"] == measure].itertuples() for measure in _FORMS)
    return [
        (cost, _interval(cost, cost.measure), _interval(time, time.measure))
        for cost, time in zip(costs, times, strict=True)
    ]


def _cost_map(study: Study, spans: pd.DataFrame) -> dict[str, Any]:
    """The feeder, with its spans in levels of cost that each halve the one before."""
    feeder = study._territory.feeder
    scene = scene_of(feeder, study._territory.geography)
    sheet = Sheet(scene, scene.bounds())
    costs = spans.set_index("element")["customer_minutes_per_storm"]
    levels, left = [], costs[costs > 0]
    for level in range(1, _HEAT_LEVELS + 1 if len(left) else 0):
        floor = costs.max() / 2**level
        lines = (scene.line(feeder._branch_named[name]) for name in left.index[left >= floor])
        levels.append((level, floor, sheet.lines(lines)))
        left = left[left < floor]
    return {
        "sheet": sheet,
        "wires": sheet.lines(scene.line(branch) for branch in feeder._branches if branch.closed),
        "levels": levels,
        "sites": [sheet.point(scene.middle(name)) for name in costs.index[:_SPANS_SHOWN]],
    }
