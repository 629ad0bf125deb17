"""The tables of a plan: the columns of each, and its rows."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from restoration._files.header import same_column
from restoration._planning.plan_data import PlanData
from restoration._planning.records import Change, Spread
from restoration._planning.verdict import finite_or_none
from restoration._tables.dates import clock_time
from restoration._tables.job import Job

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
BLOCKED_FIELDS = ("element", "reason", "customers_waiting", "repair_min", "skill")
_LOAD_FIELDS = ("name", "bus", "customers", "priority", "kw", "weight", "restored_min")
_PERCENTILES = ("restored_p50_min", "restored_p90_min")
BASELINE_FIELDS = ("rule", "objective", "customer_minutes", "saving")
CLOCK_COLUMNS = {
    "arrive_at",
    "start_at",
    "finish_at",
    "restored_at",
    "restored_p50_at",
    "restored_p90_at",
    "previous_at",
    "new_at",
    "time_to_100_at",
}


class Table(NamedTuple):
    """Rows, and their columns for when there is no row to show them."""

    columns: list[str]
    rows: Rows


def repair_table(plan: PlanData) -> Table:
    """A row for each repair."""
    jobs = [repair.job for repair in plan.repairs]
    clock = _clock_columns(plan, "arrive_min", "finish_min")
    waits = ["start_min", *_clock_columns(plan, "start_min")] if plan.case.problem.rules else []
    cells = (
        repair._asdict()
        | _place(repair.xy)
        | {"energized_min": finite_or_none(repair.energized_min)}
        for repair in plan.repairs
    )
    return _job_table(plan, jobs, [*_REPAIR_FIELDS, *_place_columns(plan), *clock, *waits], cells)


def blocked_table(plan: PlanData) -> Table:
    """A row for each job that is left out of the routes."""
    cells = (
        each.job._asdict() | each._asdict() | _place(each.xy) | {"reason": each.job.blocked}
        for each in plan.blocked
    )
    jobs = [each.job for each in plan.blocked]
    return _job_table(plan, jobs, [*BLOCKED_FIELDS, *_place_columns(plan)], cells)


def load_table(plan: PlanData) -> Table:
    """A row for each enabled load."""
    territory, spread = plan.case.territory, plan.spread
    columns = [*_LOAD_FIELDS, *_clock_columns(plan, "restored_min"), "state"]
    times = {"restored_min": plan.restored_min.tolist()}
    if spread is not None:
        columns += [*_PERCENTILES, *_clock_columns(plan, *_PERCENTILES)]
        times |= zip(_PERCENTILES, (spread.p50_min.tolist(), spread.p90_min.tolist()), strict=True)
    cells = (
        {
            "name": load.name,
            "bus": load.terminal.bus,
            "customers": int(territory.customers.count[index]),
            "priority": territory.customers.priority.item(index),
            "kw": load.kw,
            "weight": territory.load_weight.item(index),
            "state": _state(times["restored_min"][index]),
            **{column: finite_or_none(minutes[index]) for column, minutes in times.items()},
        }
        for index, load in enumerate(territory.feeder.loads)
    )
    return with_feeders(plan, Table(columns, [_row(plan, columns, each) for each in cells]), "name")


def change_table(plan: PlanData) -> Table:
    """A row for each job and load that differs from the previous plan."""
    columns = [*Change._fields, *_clock_columns(plan, "previous_min", "new_min")]
    rows = [_row(plan, columns, each._asdict()) for each in plan.changes or ()]
    return with_feeders(plan, Table(columns, rows), "element", "load")


def band_table(spread: Spread) -> Table:
    """The percentiles of the customers without power, over time."""
    columns = ["minute", "customers_p10", "customers_p50", "customers_p90"]
    steps = zip(spread.band_min.tolist(), *spread.band.astype(int).tolist(), strict=True)
    return Table(columns, [dict(zip(columns, step, strict=True)) for step in steps])


def baseline_table(plan: PlanData) -> Table:
    """A row for each of a dispatcher's rules."""
    rows = [{name: getattr(rule, name) for name in BASELINE_FIELDS} for rule in plan.baselines]
    return Table(list(BASELINE_FIELDS), rows)


def with_feeders(plan: PlanData, table: Table, *named: str) -> Table:
    """In a district, add the column `feeder`, from the first of some columns that is filled."""
    feeder = plan.case.territory.feeder
    if not feeder.is_district:
        return table
    for row in table.rows:
        row["feeder"] = feeder.split(next(filter(None, map(row.get, named))))[0]
    return Table([*table.columns, "feeder"], table.rows)


def clock_text(plan: PlanData, minutes: float | None) -> str | None:
    """An ISO 8601 clock time, if there is one."""
    if plan.start is None or minutes is None:
        return None
    return clock_time(plan.start, minutes).isoformat(timespec="seconds")


def _job_table(
    plan: PlanData, jobs: list[Job], own: list[str], cells: Iterable[dict[str, Any]]
) -> Table:
    """The ticket leads, and the user's own columns follow ours."""
    every_job = (*plan.case.jobs, *plan.case.blocked, *(plan.log.jobs if plan.log else ()))

    def filled(*fields: str) -> list[str]:
        return [f for f in fields if any(getattr(job, f, None) is not None for job in every_job)]

    own = [*filled("id", "type"), *own, *filled("snap_m")]
    renamed = {
        heading: f"damage_{heading}" if _clashes(heading, own) else heading
        for heading in dict.fromkeys(heading for job in jobs for heading in job.carried)
        if not (heading in ("id", "type") and heading in own)
        if not (plan.case.territory.feeder.is_district and same_column(heading, ["feeder"]))
    }
    rows = [
        _row(plan, own, {"id": job.id, "type": job.type, "snap_m": job.snap_m} | each)
        | {renamed[heading]: text for heading, text in job.carried.items() if heading in renamed}
        for job, each in zip(jobs, cells, strict=True)
    ]
    return with_feeders(plan, Table([*own, *renamed.values()], rows), "element")


def _clashes(heading: str, own: list[str]) -> bool:
    ours = (*_REPAIR_FIELDS, "arrive_at", "finish_at", "format", "geometry")
    return heading in own or same_column(heading, ours)


def _row(plan: PlanData, columns: list[str], cells: Mapping[str, Any]) -> dict[str, Any]:
    return {
        column: clock_text(plan, cells[f"{column.removesuffix('_at')}_min"])
        if column in CLOCK_COLUMNS
        else cells[column]
        for column in columns
    }


def _clock_columns(plan: PlanData, *columns: str) -> list[str]:
    return [f"{column.removesuffix('_min')}_at" for column in columns if plan.start]


def _place_columns(plan: PlanData) -> list[str]:
    return ["lon", "lat"] if plan.case.territory.geography.on_map else []


def _place(xy: tuple[float, float] | None) -> dict[str, float | None]:
    return dict(zip(("lon", "lat"), xy or (None, None), strict=True))


def _state(restored_min: float) -> str:
    if math.isnan(restored_min):
        return "unsupplied"
    return "waiting" if restored_min == math.inf else "restored" if restored_min else "kept"
