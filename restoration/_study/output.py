"""A study as text and as files."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from restoration._phrases import aligned, counted, duration
from restoration._report.folder import csv_text, write_together
from restoration._study.journal import STUDY_FORMAT

if TYPE_CHECKING:
    from restoration._study.result import Study

STUDY_FILES = ("scenarios.csv", "spread.csv", "gains.csv", "spans.csv", "storms.csv", "report.html")
_SPANS_SHOWN = 5


def save_study(study: Study, folder: Path) -> list[Path]:
    """Write a study's tables and its report."""
    from restoration._report.page.study import study_page  # It quotes this module's lines.

    storms = [
        (trial.scenario, element, repair_min)
        for trial in study._trials[:: len(study.crew_counts)]
        for element, repair_min, _ in trial.damage
    ]
    tables = {
        "scenarios.csv": study.scenarios,
        "spread.csv": study.spread,
        "gains.csv": study.gains,
        "spans.csv": study.spans,
        "storms.csv": pd.DataFrame(storms, columns=["scenario", "element", "repair_min"]),
    }
    contents = {name: _csv(table) for name, table in tables.items()}
    return write_together(folder, contents | {"report.html": study_page(study)})


def describe_study(study: Study) -> str:
    """The terminal summary of a study."""
    head = f"{study._territory.feeder.name}: {counted(study._scenario_count, 'scenario')}"
    paragraphs = [
        [head],
        _spread_lines(study),
        _gain_lines(study),
        _span_lines(study),
        [proof_line(study), replay_line(study)],
        [f"Assumed: {note}" for note in study.assumptions],
        [f"Warning: {note}" for note in study.warnings],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def proof_line(study: Study) -> str:
    """How many plans are proven, and the gaps of the others."""
    gaps = [
        1 - t.lower_bound / t.objective
        for t in study._trials
        if t.status != "optimal" and t.objective
    ]
    proven = sum(trial.status == "optimal" for trial in study._trials)
    others = f" The others' gap is {sum(gaps) / len(gaps):.1%} on average." if gaps else ""
    return f"Proven optimal: {proven:,} of {counted(len(study._trials), 'plan')}.{others}"


def replay_line(study: Study) -> str:
    """Which plans were replayed, and what OpenDSS said."""
    replayed = [trial for trial in study._trials if trial.verified is not None]
    failed = ", ".join(str(trial.scenario) for trial in replayed if not trial.verified)
    if not replayed:
        return "Replay: none was asked for."
    scenarios = f"each of scenarios 0 to {len(replayed) - 1}" if replayed[1:] else "scenario 0"
    sample = f"one plan of {scenarios}"
    if failed:
        return f"Replay: NOT verified. Of {sample}, OpenDSS disagrees on: {failed}."
    return f"Replay: verified in OpenDSS, for {sample}."


def _spread_lines(study: Study) -> list[str]:
    spread = study.spread.set_index("measure")
    minutes, times = spread.loc[["customer_minutes"]], spread.loc[["time_to_100_min"]]
    rows = [
        (
            str(cost.crews),
            f"{cost.mean:,.0f}{_margin(cost.mean_high - cost.mean)}",
            f"{cost.p5:,.0f} to {cost.p95:,.0f}",
            duration(time.mean),
            f"{duration(time.p5)} to {duration(time.p95)}",
        )
        for cost, time in zip(minutes.itertuples(), times.itertuples(), strict=True)
    ]
    header = ("crews", "mean customer minutes", "5% to 95%", "mean all back", "5% to 95%")
    return aligned([header, *rows])


def _gain_lines(study: Study) -> list[str]:
    return [
        f"From {gain.from_crews} to {gain.to_crews} crews, each added crew saves {gain.mean:,.0f}"
        f"{_margin(gain.mean_high - gain.mean)} customer minutes ({gain.share:.1%})."
        for gain in study.gains.itertuples()
        if gain.measure == "customer_minutes"
    ]


def _span_lines(study: Study) -> list[str]:
    spans, fewest = study.spans, study.crew_counts[0]
    rows = [
        (span.element, f"{span.times_damaged:,}", f"{span.customer_minutes_per_storm:,.0f}")
        for span in spans[spans["crews"] == fewest].head(_SPANS_SHOWN).itertuples()
    ]
    header = (f"costliest spans, {counted(fewest, 'crew')}", "damaged", "customer minutes a storm")
    return aligned([header, *rows]) if rows else []


def _margin(half_width: float) -> str:
    return "" if math.isnan(half_width) else f" +/- {half_width:,.0f}"


def _csv(table: pd.DataFrame) -> str:
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return csv_text(list(table.columns), rows, STUDY_FORMAT)
