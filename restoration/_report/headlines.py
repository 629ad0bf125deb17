"""The few figures that head a page or a notebook's card."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from restoration._phrases import counted, duration, some_of
from restoration._planning.plan_data import PlanData
from restoration._planning.records import BEST_PLAN, TIES_OPEN
from restoration._planning.verdict import ReplayData
from restoration._report.plan_wording import compared
from restoration._report.series import plan_clock


class Headline(NamedTuple):
    """A figure, with a line or two that explain it."""

    label: str
    value: str
    note: str
    tone: Literal["plain", "good", "warn", "bad"] = "plain"


def plan_headlines(plan: PlanData) -> list[Headline]:
    """When power is back and for whom, what that costs and saves, the gap and the verdict."""
    headlines = [
        _waiting(plan),
        _power_back(plan),
        _to_publish(plan),
        _priority_loads(plan),
        _customer_minutes(plan.metrics, is_running=plan.changes is not None),
        _saving(plan),
        _gap(plan),
        _verdict(plan.replay),
    ]
    return [headline for headline in headlines if headline]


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


def _power_back(plan: PlanData) -> Headline:
    metrics, when = plan.metrics, plan_clock(plan).label
    if not metrics["time_to_100_min"]:
        return Headline("All power back", "No outage", "Every supplied load has power")
    shares = {share: metrics[f"time_to_{share}_min"] for share in (50, 90)}
    note = "\n".join(f"{share}% by {when(at)}" for share, at in shares.items() if at < math.inf)
    if metrics["time_to_100_min"] < math.inf:
        return Headline("All power back", when(metrics["time_to_100_min"]), note)
    last_min = plan.restored_min[np.isfinite(plan.restored_min)].max(initial=0.0)
    if not last_min:
        return Headline("All power back", "Not known", "All who are dark wait")
    return Headline("All others back", when(last_min), note)


def _waiting(plan: PlanData) -> Headline | None:
    if not plan.blocked:
        return None
    note = f"With no time back\n{counted(len(plan.blocked), 'blocked job')}"
    return Headline("Customers waiting", f"{plan.metrics['customers_waiting']:,}", note, "warn")


def _to_publish(plan: PlanData) -> Headline | None:
    if not plan.metrics.get("restored_p90_min"):
        return None
    when = plan_clock(plan).label
    note = f"As likely as not\nby {when(plan.metrics['restored_p50_min'])}"
    return Headline("90% sure back by", when(plan.metrics["restored_p90_min"]), note)


def _priority_loads(plan: PlanData) -> Headline | None:
    territory = plan.case.territory
    loads = np.flatnonzero((territory.customers.priority > 1) & territory.is_supplied)
    if not len(loads):
        return None
    dark = sorted(loads[plan.restored_min[loads] > 0], key=lambda load: -plan.restored_min[load])
    if not dark:
        return Headline("Priority loads", "Kept power", counted(len(loads), "load"))
    last_min = plan.restored_min[dark[0]]
    alike = [territory.feeder.loads[n].name for n in dark if plan.restored_min[n] == last_min]
    count = f"{len(dark):,} of {len(loads):,} lost power"
    if last_min == math.inf:
        return Headline("Priority loads", "Waiting", f"{some_of(alike, 1)}\n{count}", "warn")
    note = alike[0] if len(loads) == 1 else f"Last: {some_of(alike, 1)}\n{count}"
    return Headline("Priority loads back", plan_clock(plan).label(last_min), note)


def _customer_minutes(metrics: Mapping[str, float], *, is_running: bool = False) -> Headline:
    note = f"SAIDI {metrics['saidi_min']:,.1f} min\nCAIDI {metrics['caidi_min']:,.1f} min"
    if is_running:
        note += f"\nWhole storm {metrics['storm_customer_minutes']:,.0f}"
    at_least = "≥\N{NO-BREAK SPACE}" if metrics.get("customers_waiting") else ""
    return Headline("Customer minutes", f"{at_least}{metrics['customer_minutes']:,.0f}", note)


def _saving(plan: PlanData) -> Headline | None:
    rules = {rule.rule: rule for rule in plan.baselines}
    if ours := rules.get(BEST_PLAN):
        cost = compared(plan.solution.objective, ours.objective).capitalize()
        note = f"Objective {plan.solution.objective:,.0f}\nagainst {ours.objective:,.0f}"
        return Headline("Beside our own plan", cost, note)
    if ties_open := rules.get(TIES_OPEN):
        saved = ties_open.customer_minutes - plan.metrics["customer_minutes"]
        stops = plan.case.switching.stops if plan.case.switching else ()
        places = dict.fromkeys(stop.place or stop.tie for stop in stops)
        limit = f"Limited at {some_of(places, 1)}" if places else "No limit stopped it"
        note = f"{saved:z,.0f} customer minutes\n{limit}"
        return Headline("Switching saves", f"{ties_open.saving:z.1%}", note)
    if not (savings := [rule.saving for rule in plan.baselines]):
        return None
    note = f"Against the best rule\n{max(savings):z.1%} against the worst"
    return Headline("Saving", f"{min(savings):z.1%}", note)


def _gap(plan: PlanData) -> Headline:
    if plan.solution.status == "optimal":
        return Headline("Gap", "Optimal", "Proven: no plan\ndoes better")
    return Headline("Gap", f"{plan.solution.gap:.2%}", "The most that any plan\ncould still save")


def _verdict(replay: ReplayData) -> Headline:
    if replay.failures:
        note = f"It fails in {counted(len(replay.failures), 'way')}"
        return Headline("OpenDSS replay", "NOT verified", note, "bad")
    return agreement(len(replay.mismatches), counted(replay.trace.loads_replayed, "load"))


def agreement(failures: int, checked: str) -> Headline:
    """The verdict of a replay of some loads, or of some plans."""
    if failures:
        note = f"Disagrees on {failures:,} of {checked}"
        return Headline("OpenDSS replay", "NOT verified", note, "bad")
    return Headline("OpenDSS replay", "Verified", f"Agrees on each\nof {checked}", "good")
