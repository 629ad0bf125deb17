"""The `storm` of plan.json: all that the next plan needs to know of this one and those before."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from restoration._solver.problem import MAX_VALUE
from restoration._tables.crews import CrewRow
from restoration._tables.shifts import DailyShift

_NEVER = ("finish_min", "done_min", "leaves_min")
_TIMES = ("from_min", "until_min", "not_before_min", "available_min", "rest_from_min", *_NEVER)


class LoggedJob(NamedTuple):
    """A row of damage from when it came until it was done, and what was planned for it.

    Attributes:
        finish_min: As planned; infinity if it was blocked, or already done.
        done_min: Infinity while it is not.
        not_before: The cell that `not_before_min` was read from.
    """

    element: str
    id: str | None = None
    type: str | None = None
    skill: str | None = None
    lonlat: tuple[float, float] | None = None
    crew: str | None = None
    order: int = 0
    finish_min: float = math.inf
    from_min: float = 0.0
    done_min: float = math.inf
    not_before: str | None = None
    not_before_min: float = 0.0


class Transfer(NamedTuple):
    """Loads that were fed through a tie for a time."""

    from_min: float
    until_min: float
    loads: tuple[str, ...]


class StormLog(NamedTuple):
    """Times are minutes from the plan's start, and so negative in the past.

    Attributes:
        from_min: The start of the first plan.
        crews: As they were at the plan's start.
        cells: For each crew, the last that a crew table said in each column.
    """

    from_min: float = 0.0
    jobs: tuple[LoggedJob, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    crews: tuple[CrewRow, ...] = ()
    cells: Mapping[str, Mapping[str, str]] = {}


def log_fields(log: StormLog) -> dict[str, Any]:
    """As JSON, without the fields that have their defaults."""
    return {
        "from_min": log.from_min,
        "jobs": [_fields(job) for job in log.jobs],
        "transfers": [_fields(transfer) for transfer in log.transfers],
        "crews": [
            _fields(crew) | {"cells": dict(log.cells.get(crew.name, {}))} for crew in log.crews
        ],
    }


def log_of(fields: Mapping[str, Any], start: dt.datetime | None, elapsed_min: float) -> StormLog:
    """From JSON, on the clock of a later start. Raises TypeError, ValueError or LookupError."""

    def record(kind: Any, stored: Mapping[str, Any]) -> Any:
        values = kind._field_defaults | {
            name: stored[name] for name in kind._fields if name in stored
        }
        for name in (name for name in values if values[name] is None):
            if kind._field_defaults.get(name, 0) is not None:
                raise ValueError(f"a null {name}")
        return kind(**{name: _value(name, values[name], start, elapsed_min) for name in values})

    return StormLog(
        number(fields["from_min"]) - elapsed_min,
        tuple(record(LoggedJob, job) for job in fields["jobs"]),
        tuple(record(Transfer, transfer) for transfer in fields["transfers"]),
        tuple(record(CrewRow, crew) for crew in fields["crews"]),
        {crew["name"]: dict(crew["cells"]) for crew in fields["crews"]},
    )


def number(value: Any) -> float:
    """A finite number of a stored plan."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= MAX_VALUE:
        raise ValueError(f"{value!r}, where a number belongs")
    return float(value)


def _fields(record: Any) -> dict[str, Any]:
    def as_json(value: Any) -> Any:
        if isinstance(value, DailyShift):
            return [value.begins.isoformat(), value.ends.isoformat()]
        if isinstance(value, frozenset):
            return sorted(value)
        return list(value) if isinstance(value, tuple) else value

    defaults = record._field_defaults
    return {
        name: as_json(value)
        for name, value in record._asdict().items()
        if name not in defaults or value != defaults[name]
    }


def _value(name: str, value: Any, start: dt.datetime | None, elapsed_min: float) -> Any:
    if value is None or (name in _NEVER and value == math.inf):
        return value
    if name.endswith("_min"):
        return number(value) - elapsed_min * (name in _TIMES)
    if name == "daily":
        return start and DailyShift(start, *map(dt.time.fromisoformat, value))
    if name == "lonlat":
        lon, lat = map(number, value)
        return lon, lat
    kinds = {"skills": frozenset, "loads": tuple, "order": int, "by_clock": bool}
    return kinds.get(name, str)(value)
