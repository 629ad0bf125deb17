"""A study in a few lines of text."""

import math

from restoration._phrases import aligned, counted, duration
from restoration._study.study_data import StudyData

_SPANS_SHOWN = 5
_TIES_SHOWN = 20


def describe_study(study: StudyData) -> str:
    """The terminal summary of a study."""
    head = f"{study.feeder_name}: {counted(study.scenario_count, 'scenario')}"
    paragraphs = [
        [head],
        _spread_lines(study),
        _gain_lines(study),
        _span_lines(study),
        aligned(rows) if (rows := tie_rows(study)) else [],
        [proof_line(study), replay_line(study)],
        [f"Assumed: {note}" for note in study.assumptions],
        [f"Warning: {note}" for note in study.warnings],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def proof_line(study: StudyData) -> str:
    """How many plans are proven, and the gaps of the others."""
    plans = study.scenarios
    unproven = plans[(plans["status"] != "optimal") & (plans["objective"] > 0)]
    gaps = (1 - unproven["lower_bound"] / unproven["objective"]).tolist()
    others = f" The others' gap is {sum(gaps) / len(gaps):.1%} on average." if gaps else ""
    return f"Proven optimal: {study.proven_count:,} of {counted(len(plans), 'plan')}.{others}"


def replay_line(study: StudyData) -> str:
    """Which plans were replayed, and what OpenDSS said."""
    replayed = study.verdicts
    failed = ", ".join(str(scenario) for scenario, verified in replayed.items() if not verified)
    if not replayed:
        return "Replay: none was asked for."
    scenarios = f"each of scenarios 0 to {len(replayed) - 1}" if len(replayed) > 1 else "scenario 0"
    sample = f"one plan of {scenarios}"
    if failed:
        return f"Replay: NOT verified. Of {sample}, OpenDSS disagrees on: {failed}."
    return f"Replay: verified in OpenDSS, for {sample}."


def tie_rows(study: StudyData) -> list[tuple[str, ...]]:
    """A header, and what the most valuable ties save with the fewest crews; none with no ties."""
    if study.ties is None:
        return []
    fewest = study.crew_counts[0]
    rows = [
        (
            tie.element,
            f"{tie.times_closed:,}",
            f"{tie.mean:z,.0f}{_margin(tie.mean_high - tie.mean)}",
            f"{tie.share:z.1%}",
        )
        for tie in study.ties[study.ties["crews"] == fewest].head(_TIES_SHOWN).itertuples()
    ]
    title = f"ties, {counted(fewest, 'crew')}"
    return [(title, "closed", "customer minutes saved a storm", "share"), *rows]


def _spread_lines(study: StudyData) -> list[str]:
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


def _gain_lines(study: StudyData) -> list[str]:
    return [
        f"From {gain.from_crews} to {gain.to_crews} crews, each added crew saves {gain.mean:,.0f}"
        f"{_margin(gain.mean_high - gain.mean)} customer minutes ({gain.share:.1%})."
        for gain in study.gains.itertuples()
        if gain.measure == "customer_minutes"
    ]


def _span_lines(study: StudyData) -> list[str]:
    spans, fewest = study.spans, study.crew_counts[0]
    rows = [
        (span.element, f"{span.times_damaged:,}", f"{span.customer_minutes_per_storm:,.0f}")
        for span in spans[spans["crews"] == fewest].head(_SPANS_SHOWN).itertuples()
    ]
    header = (f"costliest spans, {counted(fewest, 'crew')}", "damaged", "customer minutes a storm")
    return aligned([header, *rows]) if rows else []


def _margin(half_width: float) -> str:
    return "" if math.isnan(half_width) else f" +/- {half_width:,.0f}"
