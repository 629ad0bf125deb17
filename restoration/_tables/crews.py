"""The crew table."""

from __future__ import annotations

import re
from numbers import Real
from typing import Any, NamedTuple, cast

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Row, Table, TableSource, read_table
from restoration._files.values import CellError
from restoration._options import check_count
from restoration._solver.problem import MAX_CREWS
from restoration._tables.damage import YEAR_MIN
from restoration._tables.names import Names, bus_names

_DAY_MIN = 1440
_LAYOUT = Layout(
    "crews",
    required=(("crew",),),
    optional=("depot", "lon", "lat", "available_min", "skills", "shift_h", "rest_h"),
    numeric=("lon", "lat", "available_min", "shift_h", "rest_h"),
    foreign=("element",),
)


class CrewRow(NamedTuple):
    """One crew, as the user gave it. With no `skills` it has them all."""

    name: str
    depot: str | None = None
    lonlat: tuple[float, float] | None = None
    available_min: float = 0.0
    skills: frozenset[str] | None = None
    shift_min: float | None = None
    rest_min: float = 0.0


class Roster(NamedTuple):
    """The crews, and what was assumed about them."""

    crews: tuple[CrewRow, ...]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def numbered_crews(count: int) -> Roster:
    """Crews 1 to `count`, all alike."""
    check_count("The number of crews", count, 1, MAX_CREWS)
    return Roster(tuple(CrewRow(str(number + 1)) for number in range(count)))


def read_roster(crews: int | TableSource, feeder: FeederData) -> Roster:
    """The crews of a count or a table."""
    if isinstance(crews, str) and crews.isdecimal():
        return numbered_crews(int(crews))
    if isinstance(crews, Real | int):
        return numbered_crews(cast(int, crews))
    return read_crews(crews, feeder)


def read_crews(source: TableSource, feeder: FeederData) -> Roster:
    """Read and check a crew table against a feeder."""
    buses = bus_names(feeder)
    table = read_table(source, _LAYOUT, buses.by_bare_name)
    crews: dict[str, CrewRow] = {}
    assumptions = []
    for row in table.rows:
        with table.checking(row):
            crew = _crew(table, row, buses)
            if crews.setdefault(crew.name, crew) != crew:
                raise CellError(f"crew '{crew.name}' is listed twice. Give each its own name.")
            if crew.shift_min and values.is_blank(row.cells.get("rest_h")):
                assumptions.append("A crew with a shift_h and no rest_h rests out the 24 hours.")
    table.raise_problems()
    if not 1 <= len(crews) <= MAX_CREWS:
        raise InputError(f"{table.label} lists {len(crews):,} crews. Give 1 to {MAX_CREWS:,}.")
    return Roster(tuple(crews.values()), tuple(assumptions[:1]), tuple(table.warnings))


def _crew(table: Table, row: Row, buses: Names) -> CrewRow:
    name = table.value(row, "crew", values.label)
    if name is None or not any(map(str.isalnum, name)):
        raise CellError("names no crew. Give a name other than NA or none, or delete the row.")
    depot = None if values.is_blank(row.cells.get("depot")) else buses.find(row.cells["depot"])
    shift_min = table.minutes(row, "shift_h", YEAR_MIN)
    rest_min = table.minutes(row, "rest_h", YEAR_MIN)
    if shift_min is None and rest_min:
        raise CellError("has a rest_h but no shift_h. Say how long the crew works before it rests.")
    if shift_min is not None and shift_min < 1:
        raise CellError("shift_h is under a minute. Leave it blank for a crew that never rests.")
    if shift_min is not None and rest_min is None:
        rest_min = max(0.0, _DAY_MIN - shift_min)
    has_no_skill = values.name(row.cells.get("skills")) == "none"
    return CrewRow(
        name,
        depot and depot.removeprefix("bus."),
        table.lonlat(row),
        table.moment(row, "available_min", YEAR_MIN) or 0.0,
        frozenset() if has_no_skill else table.value(row, "skills", _skills),
        shift_min,
        rest_min or 0.0,
    )


def _skills(cell: Any) -> frozenset[str] | None:
    if values.name(cell) in ("all", "any", "*"):
        return None
    return frozenset(filter(None, map(str.strip, re.split(r"[,;|]", values.label(cell)))))
