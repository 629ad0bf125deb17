"""The few figures that head a page or a notebook's card."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from restoration._phrases import counted, duration
from restoration._planning.plan_data import PlanData
from restoration._planning.records import BEST_PLAN
from restoration._planning.verdict import ReplayData
from restoration._report.plan_wording import compared
from restoration._report.series import plan_clock


class Headline(NamedTuple):
    """A figure, with a line or two that explain it."""

    label: str
    value: str
    note: str
    tone: Literal["plain", "good", "bad"] = "plain"


def plan_headlines(plan: PlanData) -> list[Headline]:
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
    if plan.solution.status != "optimal":
        gap = Headline(
            "Gap", f"{plan.solution.gap:.2%}", "The most that any plan\ncould still save"
        )
    savings = [rule.saving for rule in plan.baselines]
    note = f"Against the best rule\n{max(savings):z.1%} against the worst"
    saving = Headline("Saving", f"{min(savings):z.1%}", note)
    for ours in (rule for rule in plan.baselines if rule.rule == BEST_PLAN):
        cost = compared(plan.solution.objective, ours.objective).capitalize()
        note = f"Objective {plan.solution.objective:,.0f}\nagainst {ours.objective:,.0f}"
        saving = Headline("Beside our own plan", cost, note)
    return [back, _customer_minutes(metrics), gap, saving, _verdict(plan.replay)]


def replay_headlines(replay: ReplayData) -> list[Headline]:
    """The verdict and the score."""
    metrics = replay.metrics
    back = Headline(
        "All power back",
        duration(metrics["time_to_100_min"]).capitalize(),
        f"{counted(metrics['customers_interrupted'], 'customer')} interrupted",
    )
    is_scored = math.isfinite(metrics["customer_minutes"])
    return [_verdict(replay), back, *([_customer_minutes(metrics)] if is_scored else [])]


def _customer_minutes(metrics: Mapping[str, float]) -> Headline:
    return Headline(
        "Customer minutes",
        f"{metrics['customer_minutes']:,.0f}",
        f"SAIDI {metrics['saidi_min']:,.1f} min\nCAIDI {metrics['caidi_min']:,.1f} min",
    )


def _verdict(replay: ReplayData) -> Headline:
    if replay.failures:
        note = f"It fails in {counted(len(replay.failures), 'way')}"
        return Headline("OpenDSS replay", "NOT verified", note, "bad")
    return agreement(len(replay.mismatches), counted(len(replay.trace.restored_min), "load"))


def agreement(failures: int, checked: str) -> Headline:
    """The verdict of a replay of some loads, or of some plans."""
    if failures:
        note = f"Disagrees on {failures:,} of {checked}"
        return Headline("OpenDSS replay", "NOT verified", note, "bad")
    return Headline("OpenDSS replay", "Verified", f"Agrees on each\nof {checked}", "good")
