"""A plan as rows and as JSON: the one source of plan.json, the tables and the GeoJSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from restoration._inputs.dates import clock_time
from restoration._inputs.header import same_column
from restoration._options import PLAN_FORMAT
from restoration._planning.records import Repair
from restoration._planning.verdict import finite_or_none

if TYPE_CHECKING:
    from restoration._planning.result import Plan

Rows = list[dict[str, Any]]

_REPAIR_FIELDS = (
    "element",
    "crew",
    "order",
    "drive_km",
    "drive_min",
    "arrive_min",
    "repair_min",
    "finish_min",
    "energized_min",
    "customers_restored",
    "skill",
)
_LOAD_FIELDS = ("name", "bus", "customers", "priority", "kw", "weight", "restored_min")
BASELINE_FIELDS = ("rule", "objective", "customer_minutes", "saving")


def plan_document(plan: Plan) -> dict[str, Any]:
    """The contents of plan.json."""
    territory = plan._case.territory
    return {
        "format": PLAN_FORMAT,
        "feeder": territory.feeder.name,
        "status": plan.status,
        "objective": plan.objective,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "weight": territory.weight,
        "isolation": territory.isolation,
        "start": plan.start and plan.start.isoformat(timespec="seconds"),
        "crews": list(plan.crews),
        "metrics": dict(plan.metrics),
        "baselines": baseline_rows(plan),
        "assumptions": list(plan.assumptions),
        "warnings": list(plan.warnings),
        "repairs": repair_rows(plan),
        "loads": load_rows(plan),
        "replay": plan.replay._findings(),
    }


def repair_columns(plan: Plan) -> list[str]:
    """Our columns of the repairs, and then the user's own."""
    carried = dict.fromkeys(heading for repair in plan._repairs for heading in repair.carried)
    return _own_repair_columns(plan) + [_carried_name(heading) for heading in carried]


def repair_rows(plan: Plan) -> Rows:
    """A row for each repair."""
    own_columns = _own_repair_columns(plan)
    rows = []
    for repair in plan._repairs:
        lon, lat = repair.xy or (None, None)
        cells = repair._asdict() | {
            "lon": lon,
            "lat": lat,
            "arrive_at": _clock(plan, repair.arrive_min),
            "finish_at": _clock(plan, repair.finish_min),
        }
        carried = {_carried_name(heading): text for heading, text in repair.carried.items()}
        rows.append({column: cells[column] for column in own_columns} | carried)
    return rows


def load_columns(plan: Plan) -> list[str]:
    """The columns of the loads."""
    return [*_LOAD_FIELDS, *(["restored_at"] if plan.start else [])]


def load_rows(plan: Plan) -> Rows:
    """A row for each enabled load."""
    territory, columns = plan._case.territory, load_columns(plan)
    rows = []
    for index, load in enumerate(territory.feeder._loads):
        restored_min = finite_or_none(plan._restored_min.item(index))
        cells = (
            load.name,
            load.terminal.bus,
            int(territory.customers.count[index]),
            territory.customers.priority.item(index),
            load.kw,
            territory.load_weight.item(index),
            restored_min,
            _clock(plan, restored_min),
        )
        rows.append(dict(zip(columns, cells, strict=False)))
    return rows


def baseline_rows(plan: Plan) -> Rows:
    """A row for each of a dispatcher's rules."""
    return [{name: getattr(rule, name) for name in BASELINE_FIELDS} for rule in plan._baselines]


def leg_coordinates(repair: Repair) -> list[list[float]]:
    """The way to a repair, with the two points that a line needs even if the crew stays put."""
    points: list[list[float]] = repair.points.tolist() or ([list(repair.xy)] if repair.xy else [])
    return points * 2 if len(points) == 1 else points


def routes_geojson(plan: Plan) -> dict[str, Any]:
    """A line for the way to each repair, ending at it."""
    features = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": {
                "type": "LineString",
                "coordinates": [[round(x, 7), round(y, 7)] for x, y in leg_coordinates(repair)],
            },
        }
        for repair, row in zip(plan._repairs, repair_rows(plan), strict=True)
    ]
    return {"type": "FeatureCollection", "format": PLAN_FORMAT, "features": features}


def _own_repair_columns(plan: Plan) -> list[str]:
    place = ["lon", "lat"] if plan._case.territory.geography.on_map else []
    return [*_REPAIR_FIELDS, *place, *(["arrive_at", "finish_at"] if plan.start else [])]


def _carried_name(heading: str) -> str:
    ours = (*_REPAIR_FIELDS, "arrive_at", "finish_at", "format", "geometry")
    return f"damage_{heading}" if same_column(heading, ours) else heading


def _clock(plan: Plan, minutes: float | None) -> str | None:
    if plan.start is None or minutes is None:
        return None
    return clock_time(plan.start, minutes).isoformat(timespec="seconds")
