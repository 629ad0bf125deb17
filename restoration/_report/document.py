"""A plan as JSON: the one source of its files, its frames and its summary."""

import datetime as dt
import math
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from restoration._options import PLAN_FORMAT
from restoration._planning.plan_data import PlanData
from restoration._planning.records import Repair
from restoration._planning.verdict import ReplayData, finite_or_none
from restoration._report import rows
from restoration._report.by_feeder import feeder_tables
from restoration._report.replay_document import findings
from restoration._report.switching import switching_fields, switching_table
from restoration._tables.storm_log import log_fields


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

    @property
    def metrics(self) -> dict[str, float]:
        """A time that never comes is null in JSON, and infinite here."""
        stored = self.fields["metrics"].items()
        return {name: math.inf if value is None else value for name, value in stored}


def plan_document(plan: PlanData) -> PlanDocument:
    """A plan in the form in which it is stored."""
    tables = {
        "baselines": rows.baseline_table(plan),
        "blocked": rows.blocked_table(plan),
        "repairs": rows.repair_table(plan),
        "loads": rows.load_table(plan),
        "switching": switching_table(plan),
        **feeder_tables(plan),
    }
    if plan.spread is not None:
        tables["band"] = rows.band_table(plan.spread)
    if plan.changes is not None:
        tables["changes"] = rows.change_table(plan)
    return PlanDocument(
        _fields(plan, {name: table.rows for name, table in tables.items()}),
        {name: table.columns for name, table in tables.items()},
        [leg_coordinates(repair) for repair in plan.repairs],
        plan.case.territory.geography.on_map,
        plan.replay,
        plan.start,
    )


def _fields(plan: PlanData, tables: dict[str, rows.Rows]) -> dict[str, Any]:
    territory, zone = plan.case.territory, plan.start and plan.start.tzinfo
    left_out = [{"feeder": each.name, "reason": each.reason} for each in territory.feeder.left_out]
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
        "timezone": zone.key if isinstance(zone, ZoneInfo) else None,
        "crews": list(plan.crews),
        "metrics": {name: finite_or_none(value) for name, value in plan.metrics.items()},
        "assumptions": list(plan.assumptions),
        "warnings": list(plan.warnings),
        **tables,
        **({"left_out": left_out} if territory.feeder.is_district else {}),
        **switching_fields(plan),
        "replay": findings(plan.replay),
        "storm": plan.log and log_fields(plan.log),
    }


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
