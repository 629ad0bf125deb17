"""A schedule to replay: a plan.json, or anyone's table of finish times. Or else an order."""

from __future__ import annotations

import datetime as dt
import math
import os
from collections.abc import Mapping
from contextlib import suppress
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
from restoration._solver.problem import MAX_FAULTS
from restoration._tables.dates import parse_start
from restoration._tables.finishes import has_finishes, read_finishes
from restoration._tables.names import Names, element_names, load_names
from restoration._tables.order import ORDER_LAYOUT, Entry, Order, read_order
from restoration._tables.sheet import Sheet, stored_amount, stored_sheet

_LAYOUT = Layout(
    "schedule",
    required=(("element",), ("finish_min", "finish_at")),
    optional=("crew", "id", "order", "repair_min", "format"),
    numeric=("finish_min",),
    carried=ORDER_LAYOUT.carried,
    other_names=ORDER_LAYOUT.other_names,
    otherwise=ORDER_LAYOUT,
)


class Schedule(NamedTuple):
    """When each repair finishes. A plan also says when loads are back, and how it was made.

    Attributes:
        later_plan: The plan itself if it carries on from another, as only it then knows where its
            crews were and how far into their shifts.
    """

    label: str
    entries: list[Entry]
    promised_min: dict[str, float | None] | None = None
    customers: Mapping[str, float] = {}
    isolation: Isolation = "span"
    warnings: tuple[str, ...] = ()
    start: dt.datetime | None = None
    sheet: Sheet = Sheet()
    blocked: tuple[str, ...] = ()
    timezone: str | None = None
    later_plan: Mapping[str, Any] | None = None

    @property
    def repairs(self) -> list[tuple[str, float]]:
        listed = [(entry.element, entry.finish_min) for entry in self.entries]
        return listed + [(element, math.inf) for element in self.blocked]


def read_schedule(
    source: TableSource | Mapping[str, Any], feeder: FeederData, start: dt.datetime | None = None
) -> Schedule | Order:
    """Read and check a schedule, or a table with no times, against a feeder."""
    schedule: Schedule | Order
    if isinstance(source, Mapping):
        schedule = _from_plan(source, "The plan", feeder)
    elif isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".json":
        schedule = _from_plan(read_json(source), str(source), feeder)
    else:
        schedule = _from_table(source, feeder, start)
    if len(schedule.entries) > MAX_FAULTS:
        raise InputError(
            f"The schedule has {len(schedule.entries):,} repairs; the limit is {MAX_FAULTS:,}. "
            "Split it by area."
        )
    return schedule


def _from_table(
    source: TableSource, feeder: FeederData, start: dt.datetime | None
) -> Schedule | Order:
    names = element_names(feeder)
    table = read_table(source, _LAYOUT, names.by_bare_name)
    if not has_finishes(table):
        return read_order(table, names)
    entries = read_finishes(table, names, start)
    return Schedule(table.label, entries, warnings=tuple(table.warnings), start=start)


def _from_plan(plan: Mapping[str, Any], label: str, feeder: FeederData) -> Schedule:
    check_format(plan.get("format"), PLAN_FORMAT, label)
    isolation = plan.get("isolation", "span")
    check_choice(f"{label}: the isolation", isolation, Isolation)
    elements, loads = element_names(feeder), load_names(feeder)
    repairs: list[Entry] = []
    promised_min, customers, left_out = {}, {}, {each.name for each in feeder.left_out}
    try:
        for where, repair in _entries(plan, "repairs"):
            element = _name(repair, "element", elements, where)
            crew, ticket = (values.label(repair.get(field)) or None for field in ("crew", "id"))
            finish_min = stored_amount(repair, "finish_min", where)
            repairs.append(Entry(len(repairs) + 1, element, crew, ticket, finish_min=finish_min))
        jobs = _entries(plan, "blocked") if plan.get("blocked") else []
        blocked = tuple(_name(job, "element", elements, where) for where, job in jobs)
        for where, load in _entries(plan, "loads"):
            if feeder.split(str(load.get("name")))[0] in left_out:
                continue
            name = _name(load, "name", loads, where)
            if name in promised_min:
                raise CellError(f"{where} lists {name} again. Keep one entry.")
            is_null = "restored_min" in load and load["restored_min"] is None
            promised_min[name] = None if is_null else stored_amount(load, "restored_min", where)
            if is_null and load.get("state") == "waiting":
                promised_min[name] = math.inf
            if "customers" in load:
                customers[name] = stored_amount(load, "customers", where)
    except CellError as error:
        raise InputError(f"{label}: {error} {error.footnote}".rstrip()) from None
    start = None
    with suppress(InputError):
        start = parse_start(plan.get("start") or "")
    sheet = stored_sheet(plan, label, feeder)
    schedule = Schedule(
        label, repairs, promised_min, customers, isolation, (), start, sheet, blocked
    )
    is_later = "changes" in plan and plan.get("storm")
    return schedule._replace(timezone=plan.get("timezone"), later_plan=plan if is_later else None)


def _entries(plan: Mapping[str, Any], field: str) -> list[tuple[str, Mapping[str, Any]]]:
    entries = plan.get(field)
    if not isinstance(entries, list) or not all(isinstance(each, Mapping) for each in entries):
        raise CellError(f"'{field}' must be a list of objects, as `restoration plan` writes it.")
    return [(f"{field}[{position}]", entry) for position, entry in enumerate(entries)]


def _name(entry: Mapping[str, Any], field: str, names: Names, where: str) -> str:
    try:
        return names.find(entry.get(field))
    except CellError as error:
        raise CellError(f"{where}: {error} Is the plan for this feeder?", error.footnote) from None
