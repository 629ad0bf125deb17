"""A plan as rows and as JSON: the one source of its files, its frames and its summary."""

import datetime as dt
from typing import Any, NamedTuple

from restoration._files.header import same_column
from restoration._options import PLAN_FORMAT
from restoration._planning.plan_data import PlanData
from restoration._planning.records import Repair
from restoration._planning.verdict import ReplayData, finite_or_none
from restoration._report.replay_document import findings
from restoration._tables.dates import clock_time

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


class PlanDocument(NamedTuple):
    """A plan as it is stored, whether it was just made or was read from a folder.

    Attributes:
        fields: The contents of plan.json.
        columns: Those of each table in `fields`, which may have no row to show them.
        ways: The points of the way to each repair, if they are known.
        on_map: Whether those are lon and lat.
        page: A stored report.html.
    """

    fields: dict[str, Any]
    columns: dict[str, list[str]]
    ways: list[list[list[float]]] | None
    on_map: bool
    replay: ReplayData
    start: dt.datetime | None
    page: str | None = None


def plan_document(plan: PlanData) -> PlanDocument:
    """A plan in the form in which it is stored."""
    return PlanDocument(
        _fields(plan),
        {
            "repairs": repair_columns(plan),
            "loads": load_columns(plan),
            "baselines": list(BASELINE_FIELDS),
        },
        [leg_coordinates(repair) for repair in plan.repairs],
        plan.case.territory.geography.on_map,
        plan.replay,
        plan.start,
    )


def _fields(plan: PlanData) -> dict[str, Any]:
    territory = plan.case.territory
    return {
        "format": PLAN_FORMAT,
        "feeder": territory.feeder.name,
        "status": plan.solution.status,
        "objective": plan.solution.objective,
        "lower_bound": plan.solution.lower_bound,
        "gap": plan.solution.gap,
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
        "replay": findings(plan.replay),
    }


def repair_columns(plan: PlanData) -> list[str]:
    """Our columns of the repairs, and then the user's own."""
    carried = dict.fromkeys(heading for repair in plan.repairs for heading in repair.carried)
    return _own_repair_columns(plan) + [_carried_name(heading) for heading in carried]


def repair_rows(plan: PlanData) -> Rows:
    """A row for each repair."""
    own_columns = _own_repair_columns(plan)
    rows = []
    for repair in plan.repairs:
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


def load_columns(plan: PlanData) -> list[str]:
    """The columns of the loads."""
    return [*_LOAD_FIELDS, *(["restored_at"] if plan.start else [])]


def load_rows(plan: PlanData) -> Rows:
    """A row for each enabled load."""
    territory, columns = plan.case.territory, load_columns(plan)
    rows = []
    for index, load in enumerate(territory.feeder.loads):
        restored_min = finite_or_none(plan.restored_min.item(index))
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


def baseline_rows(plan: PlanData) -> Rows:
    """A row for each of a dispatcher's rules."""
    return [{name: getattr(rule, name) for name in BASELINE_FIELDS} for rule in plan.baselines]


def leg_coordinates(repair: Repair) -> list[list[float]]:
    """The way to a repair, with the two points that a line needs even if the crew stays put."""
    points: list[list[float]] = repair.points.tolist() or ([list(repair.xy)] if repair.xy else [])
    return points * 2 if len(points) == 1 else points


def routes_geojson(plan: PlanDocument) -> dict[str, Any]:
    """A line for the way to each repair, ending at it."""
    features = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": {
                "type": "LineString",
                "coordinates": [[round(x, 7), round(y, 7)] for x, y in way],
            },
        }
        for way, row in zip(plan.ways or [], plan.fields["repairs"], strict=True)
    ]
    return {"type": "FeatureCollection", "format": PLAN_FORMAT, "features": features}


def _own_repair_columns(plan: PlanData) -> list[str]:
    place = ["lon", "lat"] if plan.case.territory.geography.on_map else []
    return [*_REPAIR_FIELDS, *place, *(["arrive_at", "finish_at"] if plan.start else [])]


def _carried_name(heading: str) -> str:
    ours = (*_REPAIR_FIELDS, "arrive_at", "finish_at", "format", "geometry")
    return f"damage_{heading}" if same_column(heading, ours) else heading


def _clock(plan: PlanData, minutes: float | None) -> str | None:
    if plan.start is None or minutes is None:
        return None
    return clock_time(plan.start, minutes).isoformat(timespec="seconds")
