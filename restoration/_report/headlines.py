"""The few figures that head a page or a notebook's card."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from restoration._phrases import counted, duration
from restoration._report.series import plan_clock

if TYPE_CHECKING:
    from restoration._planning.result import Plan
    from restoration._planning.verdict import Replay
    from restoration._study.result import Study


class Headline(NamedTuple):
    """A figure, with a line or two that explain it."""

    label: str
    value: str
    note: str
    tone: Literal["plain", "good", "bad"] = "plain"


def plan_headlines(plan: Plan) -> list[Headline]:
    """When power is back, the customer minutes, the gap, the saving and the verdict."""
    metrics, when = plan.metrics, plan_clock(plan).label
    back = Headline(
        "All power back",
        when(metrics["time_to_100_min"]),
        f"50% by {when(metrics['time_to_50_min'])}\n90% by {when(metrics['time_to_90_min'])}",
    )
    if not metrics["time_to_100_min"]:
        back = back._replace(value="No outage", note="Every supplied load has power")
    gap = Headline("Gap", "Optimal", "Proven: no plan\ndoes better")
    if plan.status != "optimal":
        gap = Headline("Gap", f"{plan.gap:.2%}", "The most that any plan\ncould still save")
    savings = [rule.saving for rule in plan._baselines]
    note = f"Against the best rule\n{max(savings):z.1%} against the worst"
    saving = Headline("Saving", f"{min(savings):z.1%}", note)
    return [back, _customer_minutes(metrics), gap, saving, _verdict(plan.replay)]


def replay_headlines(replay: Replay) -> list[Headline]:
    """The verdict and the score."""
    metrics = replay.metrics
    back = Headline(
        "All power back",
        duration(metrics["time_to_100_min"]).capitalize(),
        f"{counted(metrics['customers_interrupted'], 'customer')} interrupted",
    )
    is_scored = math.isfinite(metrics["customer_minutes"])
    return [_verdict(replay), back, *([_customer_minutes(metrics)] if is_scored else [])]


def study_headlines(study: Study) -> list[Headline]:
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
    proven = sum(trial.status == "optimal" for trial in study._trials)
    proofs = Headline("Proven optimal", f"{proven:,}", f"Of {counted(len(study._trials), 'plan')}")
    verdicts = [trial.verified for trial in study._trials if trial.verified is not None]
    verdict = Headline("OpenDSS replay", "None", "No replay was asked for")
    if verdicts:
        verdict = _agreement(verdicts.count(False), counted(len(verdicts), "sampled plan"))
    return [*headlines, proofs, verdict]


def _customer_minutes(metrics: Mapping[str, float]) -> Headline:
    return Headline(
        "Customer minutes",
        f"{metrics['customer_minutes']:,.0f}",
        f"SAIDI {metrics['saidi_min']:,.1f} min\nCAIDI {metrics['caidi_min']:,.1f} min",
    )


def _verdict(replay: Replay) -> Headline:
    return _agreement(len(replay.mismatches), counted(len(replay._trace.restored_min), "load"))


def _agreement(failures: int, checked: str) -> Headline:
    if failures:
        note = f"Disagrees on {failures:,} of {checked}"
        return Headline("OpenDSS replay", "NOT verified", note, "bad")
    return Headline("OpenDSS replay", "Verified", f"Agrees on each\nof {checked}", "good")
