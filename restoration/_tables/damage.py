"""The damage table."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Row, Table, TableSource, read_table
from restoration._files.values import CellError
from restoration._solver.problem import MAX_FAULTS
from restoration._tables.names import element_names

YEAR_MIN = 365 * 1440

_LAYOUT = Layout(
    "damage",
    required=(("element",), ("repair_min", "repair_h")),
    optional=("lon", "lat", "skill", "status", "crew"),
    numeric=("repair_min", "repair_h", "lon", "lat"),
)
_STATUS_OF = {
    **dict.fromkeys(("open", "pending", "not started"), "open"),
    **dict.fromkeys(("started", "in progress"), "started"),
    **dict.fromkeys(("done", "complete", "completed", "finished", "repaired"), "done"),
}


class Job(NamedTuple):
    """One repair still to do. Of a started one, `repair_min` is the time left."""

    element: str
    repair_min: float
    row: int = 0
    lonlat: tuple[float, float] | None = None
    skill: str | None = None
    started: bool = False
    crew: str | None = None
    carried: Mapping[str, str] = {}


class Damage(NamedTuple):
    """The jobs of a damage table, and how many of its rows were already done."""

    label: str
    jobs: tuple[Job, ...]
    done_count: int = 0
    warnings: tuple[str, ...] = ()


def read_damage(source: TableSource, feeder: FeederData) -> Damage:
    """Read and check a damage table against a feeder."""
    names = element_names(feeder)
    table = read_table(source, _LAYOUT, names.by_bare_name)
    jobs = []
    for row in table.rows:
        with table.checking(row):
            element = names.find(row.cells["element"])
            status = table.value(row, "status", _status)
            if status != "done":
                jobs.append(
                    Job(
                        element,
                        _repair_min(table, row),
                        row.number,
                        table.lonlat(row),
                        table.value(row, "skill", values.label),
                        status == "started",
                        table.value(row, "crew", values.label),
                        row.carried,
                    )
                )
    table.raise_problems()
    if len(jobs) > MAX_FAULTS:
        raise InputError(
            f"{table.label} has {len(jobs):,} repairs; the limit is {MAX_FAULTS:,}. "
            "Split it by area."
        )
    return Damage(table.label, tuple(jobs), len(table.rows) - len(jobs), tuple(table.warnings))


def _status(cell: Any) -> str:
    status = _STATUS_OF.get(values.name(cell).replace("-", " ").replace("_", " "))
    if status is None:
        raise CellError("is not known. Write open, started or done.")
    return status


def _repair_min(table: Table, row: Row) -> float:
    both = (table.minutes(row, column, YEAR_MIN) for column in ("repair_min", "repair_h"))
    given = [minutes for minutes in both if minutes is not None]
    if not given:
        raise CellError("has no repair time. Fill in repair_min or repair_h.")
    # Hours that were worked out from the minutes are often rounded to two places.
    if not math.isclose(given[0], given[-1], abs_tol=0.31):
        raise CellError("repair_min and repair_h disagree. Keep one of them.")
    return given[0]
