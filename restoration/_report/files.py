"""The files of a plan."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from restoration._options import PLAN_FORMAT
from restoration._report import document
from restoration._report.folder import csv_text, write_together
from restoration._report.page.plan import plan_page

if TYPE_CHECKING:
    from restoration._planning.result import Plan

PLAN_FILES = ("plan.json", "repairs.csv", "loads.csv", "routes.geojson", "report.html")


def save_plan(plan: Plan, folder: Path) -> list[Path]:
    """Write a plan. Routes left by an earlier plan go if this one is not on the map."""
    whole = document.plan_document(plan)
    on_map = plan._case.territory.geography.on_map
    return write_together(
        folder,
        {
            "plan.json": json_text(whole),
            "repairs.csv": csv_text(document.repair_columns(plan), whole["repairs"], PLAN_FORMAT),
            "loads.csv": csv_text(document.load_columns(plan), whole["loads"], PLAN_FORMAT),
            "routes.geojson": json_text(document.routes_geojson(plan), None) if on_map else None,
            "report.html": plan_page(plan),
        },
    )


def json_text(content: Any, indent: int | None = 1) -> str:
    """Strict JSON, in ASCII so that it reads the same in any code page."""
    return json.dumps(content, indent=indent, allow_nan=False) + "\n"
