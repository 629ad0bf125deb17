"""The lists in a plan's summary: its repairs, blocked work, priority loads and changes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from restoration._phrases import aligned, counted, some_of
from restoration._report.clock import Clock
from restoration._report.document import PlanDocument

_MAX_REPAIRS_SHOWN = 25
_MAX_SHOWN = 10
_TICKET_COLUMNS = {"ticket": "id", "type": "type"}
_FEEDER_COLUMNS = {
    "repairs": "repairs",
    "crews": "crews",
    "customers out": "customers_interrupted",
    "customer minutes": "customer_minutes",
}
_CHANGES = {
    "moved": ("job", "moved to another crew"),
    "new": ("job", "new"),
    "blocked": ("job", "newly blocked"),
    "unblocked": ("job", "no longer blocked"),
    "earlier": ("load", "back earlier"),
    "later": ("load", "back later"),
    "out": ("load", "newly dark"),
    "waiting": ("load", "newly waiting"),
}


def order_lines(plan: PlanDocument) -> list[str]:
    """The repairs, in the order in which they finish."""
    repairs = plan.fields["repairs"]
    if not repairs:
        return [
            "No repair can be made now." if plan.fields.get("blocked") else "Nothing to repair."
        ]
    ticket = {name: field for name, field in _TICKET_COLUMNS.items() if field in repairs[0]}
    rows = [
        (
            *(_short(repair.get(field)) for field in ticket.values()),
            repair["element"],
            repair["crew"],
            f"{repair['drive_km']:,.1f}",
            when(plan, repair["arrive_min"]),
            when(plan, repair["finish_min"]),
            f"{repair['customers_restored']:,}",
        )
        for repair in repairs[:_MAX_REPAIRS_SHOWN]
    ]
    header = (*ticket, "repair", "crew", "km", "arrive", "finish", "customers back")
    return aligned([header, *rows], left=len(ticket) + 2) + _more(repairs, len(rows))


def feeder_lines(plan: PlanDocument) -> list[str]:
    """The feeders of a district that have damage, those that lose the most first."""
    feeders = plan.fields.get("by_feeder", [])
    struck = [each for each in feeders if each["repairs"] or each["blocked"]]
    rows = [
        (
            each["feeder"],
            *(f"{each[field]:,.0f}" for field in _FEEDER_COLUMNS.values()),
            "-" if each["first_arrive_min"] is None else when(plan, each["first_arrive_min"]),
            "waiting" if each["time_to_100_min"] is None else when(plan, each["time_to_100_min"]),
        )
        for each in sorted(struck, key=lambda each: -each["customer_minutes"])[:_MAX_REPAIRS_SHOWN]
    ]
    header = ("feeder", *_FEEDER_COLUMNS, "first crew", "all back")
    lines = [*aligned([header, *rows]), *_more(struck, len(rows))] if rows else []
    if calm := [each["feeder"] for each in feeders if not (each["repairs"] or each["blocked"])]:
        lines.append(f"No damage: {some_of(calm)}.")
    if left_out := [each["feeder"] for each in plan.fields.get("left_out", [])]:
        lines.append(f"LEFT OUT, as the model cannot be read: {some_of(left_out)}.")
    return lines


def blocked_lines(plan: PlanDocument) -> list[str]:
    """The jobs that nobody is sent to, and who waits for them."""
    blocked = plan.fields.get("blocked", [])
    if not blocked:
        return []
    waiting = counted(plan.metrics["customers_waiting"], "customer")
    rows = [
        (_title(job), job["reason"], counted(job["customers_waiting"], "customer"))
        for job in blocked[:_MAX_REPAIRS_SHOWN]
    ]
    return [
        f"BLOCKED: {counted(len(blocked), 'job')} not planned, and {waiting} with no time back.",
        *_indented(rows, left=2),
        *_more(blocked, len(rows)),
    ]


def priority_lines(plan: PlanDocument) -> list[str]:
    """When each priority load is back, the highest first."""
    loads = [load for load in plan.fields["loads"] if load["priority"] > 1]
    loads.sort(key=lambda load: (load["restored_min"] == 0, -load["priority"]))

    def back(load: Mapping[str, Any]) -> str:
        if load["restored_min"] is None:
            return "WAITING for blocked work" if load.get("state") == "waiting" else "no supply"
        if not load["restored_min"]:
            return "has power"
        p90_min = load.get("restored_p90_min")
        likely = "" if p90_min is None else f", 90% sure by {when(plan, p90_min)}"
        return f"back {'at' if plan.start else 'after'} {when(plan, load['restored_min'])}{likely}"

    rows = [(load["name"], back(load)) for load in loads[:_MAX_SHOWN]]
    return ["Priority loads:", *_indented(rows, left=2), *_more(loads, len(rows))] if rows else []


def change_lines(plan: PlanDocument) -> list[str]:
    """What differs from the previous plan, and the jobs that moved."""
    if "changes" not in plan.fields:
        return []
    counts = Counter(change["change"] for change in plan.fields["changes"])
    told = [
        f"{counted(counts[change], noun)} {what}"
        for change, (noun, what) in _CHANGES.items()
        if counts[change]
    ]
    moved = [change for change in plan.fields["changes"] if change["change"] == "moved"]
    rows = [
        (_title(job), f"from crew {job['previous_crew']} to {job['crew']}")
        for job in moved[:_MAX_SHOWN]
    ]
    head = f"Since the previous plan: {', '.join(told) or 'no job and no time has moved'}."
    return [head, *_indented(rows, left=2), *_more(moved, len(rows))]


def outlook_lines(plan: PlanDocument) -> list[str]:
    """The percentiles of the event, and the storm's running total."""
    metrics, lines = plan.metrics, []
    if "restored_p90_min" in metrics:
        who = "all but the waiting" if metrics.get("customers_waiting") else "all"
        lines.append(
            f"To publish: {who} back {'by' if plan.start else 'within'} "
            f"{when(plan, metrics['restored_p50_min'])} as likely as not, and 90% sure "
            f"{'by' if plan.start else 'within'} {when(plan, metrics['restored_p90_min'])}."
        )
    if "changes" in plan.fields:
        at_least = "at least " if metrics.get("customers_waiting") else ""
        lines.append(
            f"The whole storm: {at_least}{metrics['storm_customer_minutes']:,.0f} customer "
            f"minutes, {metrics['lost_customer_minutes']:,.0f} of them already lost. SAIDI "
            f"{metrics['storm_saidi_min']:,.1f} min."
        )
    return lines


def when(plan: PlanDocument, minutes: float) -> str:
    """A time of a plan, by the clock if it has one."""
    return Clock(plan.start, minutes).label(minutes)


def _title(job: Mapping[str, Any]) -> str:
    return f"{_short(job['id'])} ({job['element']})" if job.get("id") else str(job["element"])


def _short(text: str | None) -> str:
    printable = "".join(filter(str.isprintable, text or ""))
    return printable if len(printable) <= 30 else f"{printable[:27]}..."


def _indented(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    return [f"  {line}" for line in aligned(rows, left)]


def _more(rows: Sequence[Any], shown: int) -> list[str]:
    return [f"and {len(rows) - shown:,} more."] if len(rows) > shown else []
