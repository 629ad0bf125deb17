"""Plans and replays in a few lines of text."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from restoration._phrases import counted, duration, some_of
from restoration._planning.records import BEST_PLAN
from restoration._planning.verdict import ReplayData
from restoration._report import desk_wording
from restoration._report.document import PlanDocument
from restoration._report.rows import Rows
from restoration._report.switching import switching_lines

_MAX_MISMATCHES_SHOWN = 10
_MILESTONES = {
    "50%": "time_to_50_min",
    "90%": "time_to_90_min",
    "99.5%": "time_to_99_5_min",
    "all": "time_to_100_min",
}
_LIMITS = {
    "undervoltage": ("bus", "below 0.95 pu"),
    "overvoltage": ("bus", "above 1.05 pu"),
    "overloads": ("element", "overloaded"),
}


def describe_plan(plan: PlanDocument) -> str:
    """The terminal summary of a plan."""
    fields, metrics = plan.fields, plan.metrics
    head = (
        f"{fields['feeder']}: {counted(len(fields['repairs']), 'repair')}, "
        f"{counted(len(fields['crews']), 'crew')}, {metrics['customers_interrupted']:,} of "
        f"{counted(metrics['customers_served'], 'customer')} without power"
    )
    outcome = [*score_lines(metrics), *desk_wording.outlook_lines(plan)]
    outcome += [proof_line(fields), *comparison_lines(fields), _saving_line(fields["baselines"])]
    paragraphs = [
        [head],
        desk_wording.blocked_lines(plan),
        desk_wording.feeder_lines(plan),
        desk_wording.order_lines(plan),
        switching_lines(fields, partial(desk_wording.when, plan)),
        desk_wording.priority_lines(plan),
        desk_wording.change_lines(plan),
        [*outcome, *verdict_lines(plan.replay), *limit_lines(plan.replay)],
        [f"Assumed: {note}" for note in fields["assumptions"]],
        [f"Warning: {note}" for note in fields["warnings"]],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def describe_replay(replay: ReplayData) -> str:
    """The terminal summary of a replay."""
    warnings = (f"Warning: {note}" for note in replay.warnings)
    return "\n".join(
        [*verdict_lines(replay), *score_lines(replay.metrics), *limit_lines(replay), *warnings]
    )


def score_lines(metrics: Mapping[str, float]) -> list[str]:
    """The reliability figures."""
    back = ", ".join(f"{share} {duration(metrics[name])}" for share, name in _MILESTONES.items())
    back = back.replace("never", "not yet known") if metrics.get("customers_waiting") else back
    if not math.isfinite(metrics["customer_minutes"]):
        return [f"Restored after: {back}."]
    at_least = "at least " if metrics.get("customers_waiting") else ""
    return [
        f"Customer minutes: {at_least}{metrics['customer_minutes']:,.0f}. "
        f"SAIDI {metrics['saidi_min']:,.1f} min, CAIDI {metrics['caidi_min']:,.1f} min, "
        f"{metrics['energy_not_served_kwh']:,.0f} kWh not served.",
        f"Restored after: {back}.",
    ]


def proof_line(fields: Mapping[str, Any]) -> str:
    """The objective of a plan.json, with its proof or its gap."""
    if fields["status"] == "optimal":
        return f"Objective: {fields['objective']:,.1f}, proven optimal."
    return (
        f"Objective: {fields['objective']:,.1f}, feasible with a gap of {fields['gap']:.2%}: no "
        f"plan is below {fields['lower_bound']:,.1f}."
    )


def _saving_line(baselines: Rows) -> str:
    rules = [row for row in baselines if row["rule"] != BEST_PLAN]
    savings = (f"{row['saving']:z.1%} against {row['rule'].replace('_', ' ')}" for row in rules)
    return f"Saving: {', '.join(savings) or 'no dispatch rule is done before the crews leave'}."


def comparison_lines(fields: Mapping[str, Any]) -> list[str]:
    """Anyone's own order beside our plan; nothing for a plan of ours."""
    return [
        f"Our own plan: objective {row['objective']:,.1f}, {row['customer_minutes']:,.0f} customer "
        f"minutes. This order costs {compared(fields['objective'], row['objective'])}."
        for row in fields["baselines"]
        if row["rule"] == BEST_PLAN
    ]


def compared(objective: float, best_objective: float) -> str:
    """As in `12.5% more`."""
    if math.isclose(objective, best_objective):
        return "the same"
    if not best_objective:
        return "more"
    share = objective / best_objective - 1
    return f"{abs(share):.{1 if abs(share) >= 0.001 else 3}%} {'more' if share > 0 else 'less'}"


def verdict_lines(replay: ReplayData) -> list[str]:
    """Whether OpenDSS agrees, and the first loads where it does not."""
    loads = counted(replay.trace.loads_replayed, "load")
    if replay.trace.not_replayed and not replay.trace.loads_replayed and replay.verified:
        return ["Replay: no feeder has damage, so there is nothing to verify."]
    if replay.verified and replay.trace.not_replayed:
        return [
            f"Replay: verified in OpenDSS, for each of {loads} on the feeders with damage. Not "
            f"replayed, as they have none: {some_of(replay.trace.not_replayed)}."
        ]
    if replay.verified:
        return [f"Replay: verified in OpenDSS, for each of {loads}."]

    def when(minutes: float | None) -> str:
        return "no supply" if minutes is None else f"minute {minutes:,.10g}"

    lines = []
    if replay.failures:
        lines.append(f"It fails in {counted(len(replay.failures), 'way')}:")
        lines += [f"  {failure}" for failure in replay.failures[:_MAX_MISMATCHES_SHOWN]]
    if replay.mismatches:
        lines.append(f"OpenDSS disagrees on {len(replay.mismatches):,} of {loads}:")
        lines += [
            f"  {each['load']}: planned {when(each['planned_min'])}, "
            f"replayed {when(each['replayed_min'])}"
            for each in replay.mismatches[:_MAX_MISMATCHES_SHOWN]
        ]
    return [f"Replay: NOT verified. {lines[0]}", *lines[1:]]


def limit_lines(replay: ReplayData) -> list[str]:
    """The voltage and loading violations that the intact feeder does not have."""
    steps, lines = replay.trace.steps, []
    judged = sum(step.converged is True for step in steps)
    sampled = sum(step.converged is not None for step in steps)
    for kind, (noun, limit) in _LIMITS.items():
        failing = [step for step in steps if getattr(step, kind).count]
        if failing:
            most = max(getattr(step, kind).count for step in failing)
            lines.append(
                f"Limits: up to {counted(most, noun)} newly {limit}, at {len(failing):,} of "
                f"{counted(sampled, 'step')}, from minute {failing[0].minute:,.0f}."
            )
    where = "any step" if judged == len(steps) else f"the {judged:,} steps that were judged"
    lines = lines or [f"Limits: no new voltage or loading violation at {where}."]
    if 0 < sampled < len(steps):
        lines.append(
            f"Limits: judged at {sampled:,} of {len(steps):,} steps, to save time. "
            "`restoration replay` judges them all."
        )
    if (tied := sum(step.ties_closed > 0 for step in steps)) and not replay.failures:
        lines.append(
            f"Ties: within their limits at each of {counted(tied, 'step')} with one closed."
        )
    return lines
