"""A schedule to replay: a plan.json, or anyone's table of finish times."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._files import values
from restoration._files.documents import check_format, read_json
from restoration._files.header import Layout
from restoration._files.table import TableSource, read_table
from restoration._files.values import CellError
from restoration._options import PLAN_FORMAT, Isolation, check_choice
from restoration._solver.problem import MAX_FAULTS, MAX_VALUE
from restoration._tables.damage import YEAR_MIN
from restoration._tables.names import Names, element_names, load_names
from restoration._tables.sheet import Sheet, stored_sheet

_LAYOUT = Layout(
    "schedule",
    required=(("element",), ("finish_min",)),
    optional=("crew", "format"),
    numeric=("finish_min",),
)


class Schedule(NamedTuple):
    """When each repair finishes. A plan also says when loads are back, and how it was made."""

    repairs: list[tuple[str, float]]
    promised_min: dict[str, float | None] | None = None
    customers: Mapping[str, float] = {}
    isolation: Isolation = "span"
    warnings: tuple[str, ...] = ()
    sheet: Sheet = Sheet()


def read_schedule(source: TableSource | Mapping[str, Any], feeder: FeederData) -> Schedule:
    """Read and check a schedule against a feeder."""
    if isinstance(source, Mapping):
        schedule = _from_plan(source, "The plan", feeder)
    elif isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".json":
        schedule = _from_plan(read_json(source), str(source), feeder)
    else:
        schedule = _from_table(source, feeder)
    if len(schedule.repairs) > MAX_FAULTS:
        raise InputError(
            f"The schedule has {len(schedule.repairs):,} repairs; the limit is {MAX_FAULTS:,}. "
            "Split it by area."
        )
    return schedule


def _from_table(source: TableSource, feeder: FeederData) -> Schedule:
    names = element_names(feeder)
    table = read_table(source, _LAYOUT, names.by_bare_name)
    repairs = []
    for row in table.rows:
        if (version := values.label(row.cells.get("format"))).isdecimal():
            check_format(int(version), PLAN_FORMAT, table.label)
        with table.checking(row):
            element = names.find(row.cells["element"])
            finish_min = table.moment(row, "finish_min", 100 * YEAR_MIN)
            if finish_min is None:
                raise CellError("has no finish_min. Give the minutes from the start.")
            repairs.append((element, finish_min))
    table.raise_problems()
    return Schedule(repairs, warnings=tuple(table.warnings))


def _from_plan(plan: Mapping[str, Any], label: str, feeder: FeederData) -> Schedule:
    check_format(plan.get("format"), PLAN_FORMAT, label)
    isolation = plan.get("isolation", "span")
    check_choice(f"{label}: the isolation", isolation, Isolation)
    elements, loads = element_names(feeder), load_names(feeder)
    repairs, promised_min, customers = [], {}, {}
    try:
        for where, repair in _entries(plan, "repairs"):
            element = _name(repair, "element", elements, where)
            repairs.append((element, _amount(repair, "finish_min", where)))
        for where, job in _entries(plan, "blocked") if plan.get("blocked") else []:
            repairs.append((_name(job, "element", elements, where), math.inf))
        for where, load in _entries(plan, "loads"):
            name = _name(load, "name", loads, where)
            if name in promised_min:
                raise CellError(f"{where} lists {name} again. Keep one entry.")
            is_unsupplied = "restored_min" in load and load["restored_min"] is None
            promised_min[name] = None if is_unsupplied else _amount(load, "restored_min", where)
            if is_unsupplied and load.get("state") == "waiting":
                promised_min[name] = math.inf
            if "customers" in load:
                customers[name] = _amount(load, "customers", where)
    except CellError as error:
        raise InputError(f"{label}: {error}") from None
    return Schedule(
        repairs, promised_min, customers, isolation, sheet=stored_sheet(plan, label, feeder)
    )


def _entries(plan: Mapping[str, Any], field: str) -> list[tuple[str, Mapping[str, Any]]]:
    entries = plan.get(field)
    if not isinstance(entries, list) or not all(isinstance(each, Mapping) for each in entries):
        raise CellError(f"'{field}' must be a list of objects, as `restoration plan` writes it.")
    return [(f"{field}[{position}]", entry) for position, entry in enumerate(entries)]


def _name(entry: Mapping[str, Any], field: str, names: Names, where: str) -> str:
    try:
        return names.find(entry.get(field))
    except CellError as error:
        raise CellError(f"{where}: {error} Is the plan for this feeder?") from None


def _amount(entry: Mapping[str, Any], field: str, where: str) -> float:
    value = entry.get(field)
    number = value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan
    if not 0 <= number <= MAX_VALUE:
        raise CellError(f"{where} has the {field} {value!r}. Give a finite number, 0 or more.")
    return float(number)
