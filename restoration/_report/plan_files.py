"""The files of a plan, written and read."""

import csv
import datetime as dt
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from restoration._errors import InputError, taking_apart
from restoration._files.documents import check_format, read_json, read_text
from restoration._files.folder import csv_text, write_together
from restoration._options import PLAN_FORMAT
from restoration._report.document import PlanDocument, routes_geojson
from restoration._report.plan_wording import describe_plan
from restoration._report.replay_document import replay_of
from restoration._report.rows import BASELINE_FIELDS
from restoration._tables.dates import start_of

_TABLES = ("repairs", "loads", "blocked", "changes", "switching", "by_feeder", "feeder_timeline")
PLAN_FILES = ("plan.json", *(f"{name}.csv" for name in _TABLES), "routes.geojson", "report.html")


def save_plan(plan: PlanDocument, folder: Path) -> list[Path]:
    """Write a plan. Files of an earlier plan go if this one has none of their kind."""
    has_routes = plan.on_map and plan.ways is not None
    tables = {
        f"{name}.csv": csv_text(plan.columns[name], plan.fields[name], PLAN_FORMAT)
        if _is_written(name, plan.fields)
        else None
        for name in _TABLES
    }
    return write_together(
        folder,
        {
            "plan.json": json_text(plan.fields),
            **tables,
            "routes.geojson": json_text(routes_geojson(plan), None) if has_routes else None,
            "report.html": plan.page,
        },
    )


def read_plan(source: Path) -> PlanDocument:
    """A plan.json, with the routes and the report of the folder that it was saved in."""
    path = source / "plan.json" if source.is_dir() else source
    fields = read_json(path)
    check_format(fields.get("format"), PLAN_FORMAT, str(path))
    # Under another name it may lie beside the files of another plan.
    beside = {each.name: each for each in path.parent.iterdir()} if path.name == "plan.json" else {}
    with taking_apart(f"{path} is not a whole plan", "Give one that `restoration plan` wrote."):
        columns = {
            name: _columns(fields[name], beside.get(f"{name}.csv"))
            for name in _TABLES
            if name in fields
        }
        plan = PlanDocument(
            fields,
            columns | {"baselines": list(BASELINE_FIELDS)},
            _ways(beside.get("routes.geojson"), len(fields["repairs"])),
            "routes.geojson" in beside or "lon" in columns["repairs"],
            replay_of(fields),
            start_of(
                fields["start"] and dt.datetime.fromisoformat(fields["start"]),
                fields.get("timezone"),
            ),
            read_text(beside["report.html"]) if "report.html" in beside else None,
        )
        describe_plan(plan)  # So that a missing field is told now, and by its name.
    return plan


def json_text(content: Any, indent: int | None = 1) -> str:
    """Strict JSON, in ASCII so that it reads the same in any code page."""
    return json.dumps(content, indent=indent, allow_nan=False) + "\n"


def _is_written(table: str, fields: dict[str, Any]) -> bool:
    if table == "switching":
        return "switching_rules" in fields
    return bool(fields.get(table)) or (table in fields and table != "blocked")


def _columns(rows: list[dict[str, Any]], table: Path | None) -> list[str]:
    if rows or table is None:
        return list(dict.fromkeys(column for row in rows for column in row))
    return next(csv.reader(read_text(table).splitlines()), [])[:-1]


def _ways(path: Path | None, count: int) -> list[list[list[float]]] | None:
    if path is None:
        return None
    with suppress(LookupError, TypeError):
        ways = [feature["geometry"]["coordinates"] for feature in read_json(path)["features"]]
        if len(ways) == count:
            return ways
    raise InputError(f"{path} is not of the plan beside it. Move it away.")
