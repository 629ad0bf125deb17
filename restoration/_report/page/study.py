"""The report of a study, and its card in a notebook."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from restoration._phrases import counted, duration
from restoration._planning.territory import Territory
from restoration._report.clock import Clock
from restoration._report.headlines import Headline, agreement
from restoration._report.page.canvas import Canvas
from restoration._report.page.cards import card
from restoration._report.page.charts import Axis, count_axis, time_axis
from restoration._report.page.render import render_page
from restoration._report.page.table import TextTable
from restoration._report.scene import scene_of
from restoration._report.study_wording import proof_line, replay_line, tie_rows
from restoration._study.study_data import StudyData

if TYPE_CHECKING:
    import pandas as pd

_SPANS_SHOWN = 12
_HEAT_LEVELS = 4
_FORMS: dict[str, Callable[[float], str]] = {
    "customer_minutes": "{:z,.0f}".format,
    "time_to_100_min": lambda minutes: "−" * (minutes <= -0.5) + duration(abs(minutes)),
}


def study_page(study: StudyData, territory: Territory) -> str:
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
        ("labels", "viewport"),
        study=study,
        feeder=territory.feeder,
        mean_faults=scenarios["faults"].mean(),
        headlines=study_headlines(study),
        charts=[
            _spread_chart(scenarios, spread, measure, axis)
            | {"table": spread_table(spread, measure)}
            for measure, axis in axes.items()
        ],
        gains=_gains(study.gains),
        spans=list(spans.head(_SPANS_SHOWN).itertuples()),
        map=_cost_map(territory, spans),
        ties=_ties_table(study),
        checks=[proof_line(study), replay_line(study)],
    )


def study_card(study: StudyData) -> str:
    """The headlines and the spread of customer minutes."""
    title = f"Study of {study.feeder_name}: {counted(study.scenario_count, 'storm')}"
    table = spread_table(study.spread, "customer_minutes")
    table = table._replace(columns=["Crews", "Mean customer minutes", *table.columns[2:]])
    return card(title, study_headlines(study), table, study.warnings)


def study_headlines(study: StudyData) -> list[Headline]:
    """The mean storm with the fewest and the most crews, the proofs and the verdict."""
    means = study.spread.set_index(["measure", "crews"])["mean"]
    headlines = [
        Headline(
            f"Mean storm, {counted(crews, 'crew')}",
            duration(means["time_to_100_min", crews]),
            f"Until all are back\n{means['customer_minutes', crews]:,.0f} customer minutes",
        )
        for crews in dict.fromkeys((study.crew_counts[0], study.crew_counts[-1]))
    ]
    plans = counted(len(study.scenarios), "plan")
    proofs = Headline("Proven optimal", f"{study.proven_count:,}", f"Of {plans}")
    verdicts = list(study.verdicts.values())
    verdict = Headline("OpenDSS replay", "None", "No replay was asked for")
    if verdicts:
        verdict = agreement(verdicts.count(False), counted(len(verdicts), "sampled plan"))
    return [*headlines, proofs, verdict]


def spread_table(spread: pd.DataFrame, measure: str) -> TextTable:
    """One measure by crew count."""
    form = _FORMS[measure]
    rows = [
        (str(row.crews), _interval(row, measure), form(row.p5), form(row.median), form(row.p95))
        for row in spread[spread["measure"] == measure].itertuples()
    ]
    return TextTable(("Crews", "Mean", "5%", "Median", "95%"), rows, words=("Crews",))


def _ties_table(study: StudyData) -> TextTable | None:
    if not (rows := tie_rows(study)):
        return None
    columns = [heading.capitalize() for heading in rows[0]]
    return TextTable(columns, rows[1:], words=columns[:1])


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


def _cost_map(territory: Territory, spans: pd.DataFrame) -> dict[str, Any]:
    """The feeder, with its spans in levels of cost that each halve the one before."""
    feeder = territory.feeder
    scene = scene_of(feeder, territory.geography)
    canvas = Canvas(scene, scene.bounds())
    costs = spans.set_index("element")["customer_minutes_per_storm"]
    levels, left = [], costs[costs > 0]
    for level in range(1, _HEAT_LEVELS + 1 if len(left) else 0):
        floor = costs.max() / 2**level
        lines = (scene.line(feeder.branch_named[name]) for name in left.index[left >= floor])
        levels.append((level, floor, canvas.lines(lines)))
        left = left[left < floor]
    return {
        "canvas": canvas,
        "wires": canvas.lines(scene.line(branch) for branch in feeder.branches if branch.closed),
        "levels": levels,
        "sites": [canvas.point(scene.middle(name)) for name in costs.index[:_SPANS_SHOWN]],
    }
