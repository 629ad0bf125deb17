"""The tables of a plan's page and cards."""

from operator import attrgetter

from restoration._phrases import some_of
from restoration._planning.plan_data import PlanData
from restoration._planning.verdict import ReplayData
from restoration._replay.records import EXTREMES, Violations
from restoration._report.page.table import TextTable
from restoration._report.rows import load_table
from restoration._report.series import plan_clock

_STATES = {"kept": "Kept power", "waiting": "Waiting", "unsupplied": "No supply"}
_PERCENTILES = {"50% sure by": "restored_p50_min", "90% sure by": "restored_p90_min"}
_READINGS = {
    "undervoltage": ("Lowest voltage", "{:.3f} pu"),
    "overvoltage": ("Highest voltage", "{:.3f} pu"),
    "overloads": ("Highest loading", "{:,.0f}%"),
}


def loads_table(plan: PlanData) -> TextTable:
    """When each load is back: priority loads first, and then those that wait longest."""
    when = plan_clock(plan).label
    loads = load_table(plan).rows
    loads.sort(
        key=lambda load: (
            -load["priority"],
            load["state"] != "waiting",
            -(load["restored_min"] or 0),
        )
    )
    has_priorities = any(load["priority"] != 1 for load in loads)
    percentiles = _PERCENTILES if plan.spread else {}
    rows = [
        (
            load["name"],
            load["bus"],
            _STATES.get(load["state"]) or when(load["restored_min"]),
            *(when(load[field]) if load[field] else "" for field in percentiles.values()),
            f"{load['customers']:,}",
            f"{load['kw']:,.1f}",
            *([f"× {load['priority']:,g}" if load["priority"] != 1 else ""] * has_priorities),
        )
        for load in loads
    ]
    columns = ["Load", "Bus", "Power back", *percentiles, "Customers", "kW"]
    return TextTable(columns + ["Priority"] * has_priorities, rows, words=("Load", "Bus"))


def repairs_table(plan: PlanData) -> TextTable:
    """The repairs, in the order in which they finish."""
    when = plan_clock(plan).label
    rows = [
        (r.job.title, r.crew, when(r.arrive_min), when(r.finish_min), f"{r.customers_restored:,}")
        for r in plan.repairs
    ]
    return TextTable(
        ("Repair", "Crew", "Arrive", "Finish", "Customers back"), rows, ("Repair", "Crew")
    )


def mismatches_table(replay: ReplayData) -> TextTable:
    """The loads on which OpenDSS disagrees."""

    def when(minutes: float | None) -> str:
        return "No power" if minutes is None else f"Minute {minutes:,.10g}"

    rows = [
        (each["load"], when(each["planned_min"]), when(each["replayed_min"]))
        for each in replay.mismatches
    ]
    return TextTable(("Load", "Planned", "In OpenDSS"), rows, words=("Load",))


def readings_table(plan: PlanData) -> TextTable:
    """The worst voltages and loading, before the storm and during the repairs."""
    trace, when = plan.replay.trace, plan_clock(plan).label
    rows = []
    for kind, (title, form) in _READINGS.items():
        field, place, worse = EXTREMES[kind]
        value = attrgetter(field)
        judged = [step for step in trace.steps if value(step) is not None]
        worst = worse(judged, key=value, default=None)
        cells = [
            f"{form.format(value(step))} at {getattr(step, place)}"
            if step and value(step) is not None
            else "Not judged"
            for step in (trace.intact, worst)
        ]
        rows.append((title, *cells, when(worst.minute) if worst else ""))
    columns = ("Reading", "Before the storm", "Worst during repairs", "When")
    return TextTable(columns, rows, words=columns[:3])


def violations_table(plan: PlanData) -> TextTable:
    """Each step at which the count of violations that the intact feeder lacks changes."""
    when = plan_clock(plan).label

    def cell(violations: Violations, form: str) -> str:
        worst = [f"{name} at {form.format(value)}" for name, value in violations.worst[:1]]
        return ", worst ".join([f"{violations.count:,}", *worst])

    rows, before = [], (0, 0, 0)
    for step in plan.replay.trace.steps:
        counts = (step.undervoltage.count, step.overvoltage.count, step.overloads.count)
        if step.converged and counts != before:
            before = counts
            rows.append(
                (
                    when(step.minute),
                    some_of(step.repaired, 2) or ("Switching" if step.minute else "The storm"),
                    cell(step.undervoltage, "{:.3f} pu"),
                    cell(step.overvoltage, "{:.3f} pu"),
                    cell(step.overloads, "{:,.0f}%"),
                )
            )
    columns = ("From", "After", "Buses below 0.95 pu", "Buses above 1.05 pu", "Overloads")
    return TextTable(columns, rows, words=columns)
