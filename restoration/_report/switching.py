"""The switching of a plan: its fields in plan.json, and its lines in the summary."""

from collections.abc import Callable, Mapping
from typing import Any

from restoration._phrases import aligned, counted, some_of
from restoration._planning.plan_data import PlanData
from restoration._planning.records import TIES_OPEN
from restoration._report.rows import Table, clock_text, with_feeders
from restoration._travel.site import Site

SWITCHING_FIELDS = ("step", "minute", "element", "action", "crew", "arrive_min", "reason", "place")
_MOST_STEPS_SHOWN = 30
_MOST_STOPS_SHOWN = 5
_BREACHES = {
    "undervoltage": "{place} would fall to {value:.3f} pu",
    "overvoltage": "{place} would rise to {value:.3f} pu",
    "overload": "{place} would carry {value:,.0f}% of its emergency rating",
    "convergence": "the power flow would not converge",
    "rule": "loads would get only some of their phases, or a fuse be fed backwards",
}


def switching_table(plan: PlanData) -> Table:
    """A row for each step of the sheet."""
    territory, data = plan.case.territory, plan.case.switching
    geography = territory.geography
    columns = [*SWITCHING_FIELDS, *["lon", "lat"] * geography.on_map, *["time"] * bool(plan.start)]
    rows = []
    for number, step in enumerate(data.steps if data else (), start=1):
        buses = territory.feeder.buses_of(step.element)
        lon, lat = geography.position(Site(step.element, buses)) or (None, None)
        cells = step._asdict() | {
            "step": number,
            "place": f"Between buses {' and '.join(buses)}",
            "lon": lon,
            "lat": lat,
            "time": clock_text(plan, step.minute),
        }
        rows.append({column: cells[column] for column in columns})
    return with_feeders(plan, Table(columns, rows), "element")


def switching_fields(plan: PlanData) -> dict[str, Any]:
    """The rules that the sheet was made for, and the limits that it met. Nothing if it is off."""
    rules, data = plan.case.territory.switching, plan.case.switching
    if rules is None or data is None:
        return {}
    switches = [{"element": name, **rule._asdict()} for name, rule in rules.switches.items()]
    return {
        "switching_rules": {"mode": rules.mode, **rules.limits._asdict(), "switches": switches},
        "switching_limits": [stop._asdict() for stop in data.stops],
    }


def switching_lines(fields: Mapping[str, Any], when: Callable[[float], str]) -> list[str]:
    """What the switching of a plan.json saved, its steps, and where limits stopped it."""
    ties_open = next((row for row in fields["baselines"] if row["rule"] == TIES_OPEN), None)
    if ties_open is None:
        return []
    steps = fields["switching"]
    rows = [
        (
            f"{s['step']}.",
            when(s["minute"]),
            s["action"],
            s["element"],
            s["crew"] or "",
            s["reason"],
        )
        for s in steps[:_MOST_STEPS_SHOWN]
    ]
    saved = ties_open["customer_minutes"] - fields["metrics"]["customer_minutes"]
    head = (
        f"Switching saves {saved:z,.0f} customer minutes, and {ties_open['saving']:z.1%} of the "
        f"objective with the ties open, in {counted(len(steps), 'step')}."
    )
    if not ties_open["saving"] and not saved:
        head = "Switching saves nothing here, so the ties stay open."
    lines = [head, *(f"  {line}" for line in (aligned(rows, left=6) if rows else ()))]
    if len(steps) > len(rows):
        lines.append(f"  and {len(steps) - len(rows):,} more, in switching.csv.")
    stops = limit_sentences(fields["switching_limits"])
    lines += [f"Limit: {stop}" for stop in stops[:_MOST_STOPS_SHOWN]]
    if len(stops) > _MOST_STOPS_SHOWN:
        lines.append(f"Limit: and {len(stops) - _MOST_STOPS_SHOWN:,} more, in plan.json.")
    return lines


def limit_sentences(stops: list[Mapping[str, Any]]) -> list[str]:
    """For each tie and limit, where the transfer ends and what going on would have done."""
    by_cause: dict[tuple[str, str, bool], list[Mapping[str, Any]]] = {}
    for stop in stops:
        cause = (stop["tie"], stop["limit"], stop["stopped_at"] == stop["tie"])
        by_cause.setdefault(cause, []).append(stop)
    sentences = []
    for (tie, limit, is_whole), alike in by_cause.items():
        ends = some_of([stop["stopped_at"] for stop in alike], 3)
        what = f"{tie} is not closed to feed more" if is_whole else f"{tie} feeds only up to {ends}"
        sentences.append(f"{what}, since {_BREACHES[limit].format_map(alike[0])}.")
    return sentences
