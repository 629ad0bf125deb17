"""The crew table."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Mapping
from functools import partial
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
from restoration._tables import dates
from restoration._tables.dates import DAY_MIN
from restoration._tables.names import Names, bus_names
from restoration._tables.old_columns import pass_over_clocks, pass_over_notes
from restoration._tables.repair_times import YEAR_MIN
from restoration._tables.shifts import DailyShift, daily_shift, hour_of_day

_HOURS = ("shift_start", "shift_end")
_MOMENTS = ("available_at", "leaves_at")
_LENGTHS = ("worked_h", "overtime_min", "overtime_h")
_CLOCK_COLUMNS = (*_HOURS, *_MOMENTS, *_LENGTHS)
_LAYOUT = Layout(
    "crews",
    required=(("crew",),),
    optional=(
        *("depot", "lon", "lat", "available_min", "skills", "shift_h", "rest_h"),
        *_CLOCK_COLUMNS,
    ),
    numeric=("lon", "lat", "available_min", "shift_h", "rest_h", "worked_h", "overtime_min"),
    foreign=("element",),
    other_names={"worked_h": "hours(already)?worked"},
)


class CrewRow(NamedTuple):
    """One crew. With no `skills` it has them all. Times are minutes from the start.

    Attributes:
        daily: Its shift, if that goes by the time of day. `shift_min` is then the length of it.
        worked_min: Of its present shift, when it is available.
        rest_from_min: When its present shift ends, if that is not simply a whole one.
        by_clock: Whether it stays put when too little of a shift is left to get anything done.
        at: The element where it is, which wins over `depot`.
    """

    name: str
    depot: str | None = None
    lonlat: tuple[float, float] | None = None
    available_min: float = 0.0
    skills: frozenset[str] | None = None
    shift_min: float | None = None
    rest_min: float = 0.0
    daily: DailyShift | None = None
    worked_min: float | None = None
    rest_from_min: float | None = None
    leaves_min: float = math.inf
    overtime_min: float = 0.0
    by_clock: bool = False
    at: str | None = None


class Roster(NamedTuple):
    """The crews, and what was assumed about them.

    Attributes:
        cells: For each crew its filled cells, by which the next plan tells what is news.
    """

    crews: tuple[CrewRow, ...]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    cells: Mapping[str, Mapping[str, str]] = {}


def numbered_crews(count: int) -> Roster:
    """Crews 1 to `count`, all alike."""
    check_count("The number of crews", count, 1, MAX_CREWS)
    return Roster(tuple(CrewRow(str(number + 1)) for number in range(count)))


def read_roster(
    crews: int | TableSource, feeder: FeederData, start: dt.datetime | None = None
) -> Roster:
    """The crews of a count or a table."""
    if isinstance(crews, str) and crews.isdecimal():
        return numbered_crews(int(crews))
    if isinstance(crews, Real | int):
        return numbered_crews(cast(int, crews))
    return read_crews(crews, feeder, start)


def read_crews(source: TableSource, feeder: FeederData, start: dt.datetime | None = None) -> Roster:
    """Read and check a crew table against a feeder."""
    buses = bus_names(feeder)
    table = read_table(source, _LAYOUT, buses.by_bare_name)
    pass_over_notes(table, moments=_MOMENTS, hours=_HOURS, lengths=_LENGTHS)
    if start is None:
        pass_over_clocks(table)
    crews: dict[str, CrewRow] = {}
    cells: dict[str, dict[str, str]] = {}
    assumptions = []
    for row in table.rows:
        with table.checking(row):
            crew = _with_hours(_crew(table, row, buses, feeder), table, row, start)
            if crews.setdefault(crew.name, crew) != crew:
                raise CellError(f"crew '{crew.name}' is listed twice. Give each its own name.")
            filled = (each for each in row.cells.items() if not values.is_blank(each[1]))
            cells[crew.name] = {column: values.label(cell) for column, cell in filled}
            if crew.shift_min and not crew.daily and "rest_h" not in cells[crew.name]:
                assumptions.append("A crew with a shift_h and no rest_h rests out the 24 hours.")
    table.raise_problems()
    if not 1 <= len(crews) <= MAX_CREWS:
        raise InputError(f"{table.label} lists {len(crews):,} crews. Give 1 to {MAX_CREWS:,}.")
    by_clock = any(column in filled for filled in cells.values() for column in _CLOCK_COLUMNS)
    rows = tuple(crew._replace(by_clock=by_clock) for crew in crews.values())
    return Roster(rows, tuple(assumptions[:1]), tuple(table.warnings), cells)


def _crew(table: Table, row: Row, buses: Names, feeder: FeederData) -> CrewRow:
    name = table.value(row, "crew", values.label)
    if name is None or not any(map(str.isalnum, name)):
        raise CellError("names no crew. Give a name other than NA or none, or delete the row.")
    has_no_skill = values.name(row.cells.get("skills")) == "none"
    return CrewRow(
        name,
        _depot(row, buses, feeder),
        table.lonlat(row),
        skills=frozenset() if has_no_skill else table.value(row, "skills", _skills),
    )


def _depot(row: Row, buses: Names, feeder: FeederData) -> str | None:
    """A row that gives only a feeder means that feeder's substation."""
    if not values.is_blank(row.cells.get("depot")):
        return feeder.buses_of(buses.find(row.cells["depot"], row))[0]
    if not values.is_blank(row.cells.get("lon")) or not (name := buses.members.of_row(row)):
        return None
    return next(source.bus for source in feeder.sources if feeder.split(source.bus)[0] == name)


def _with_hours(crew: CrewRow, table: Table, row: Row, start: dt.datetime | None) -> CrewRow:
    ahead = partial(dates.minutes_ahead, start)
    available_min = table.moment(row, "available_min", YEAR_MIN)
    arrives_min = table.value(row, "available_at", ahead)
    if arrives_min is None:
        arrives_min = available_min or 0.0
    elif available_min and abs(available_min - arrives_min) >= 1:
        raise CellError("available_min and available_at disagree. Keep one of them.")
    leaves_min = table.value(row, "leaves_at", ahead)
    overtimes = [table.minutes(row, column, DAY_MIN) for column in ("overtime_min", "overtime_h")]
    crew = _with_shift(crew, table, row, start)._replace(
        available_min=max(0.0, arrives_min),
        leaves_min=math.inf if leaves_min is None else leaves_min,
        overtime_min=overtimes[0] or overtimes[1] or 0.0,
        worked_min=table.minutes(row, "worked_h", YEAR_MIN),
    )
    if crew.overtime_min >= crew.rest_min > 0:
        raise CellError("has overtime that would leave it no rest. Shorten overtime_min.")
    if arrives_min < 0 and crew.shift_min and crew.daily is None:
        crew = crew._replace(rest_from_min=arrives_min + crew.shift_min)
    return with_hours_worked(crew)


def with_hours_worked(crew: CrewRow) -> CrewRow:
    """A crew whose present shift ends early, by what it has worked of it."""
    if crew.shift_min is None or crew.worked_min is None:
        return crew
    rest_from_min = crew.available_min + max(0.0, crew.shift_min - crew.worked_min)
    if crew.daily is not None:
        rest_from_min = min(rest_from_min, crew.daily.end_after(crew.available_min))
    return crew._replace(rest_from_min=rest_from_min)


def _with_shift(crew: CrewRow, table: Table, row: Row, start: dt.datetime | None) -> CrewRow:
    shift_min = table.minutes(row, "shift_h", YEAR_MIN)
    rest_min = table.minutes(row, "rest_h", YEAR_MIN)
    begins, ends = (table.value(row, each, hour_of_day) for each in _HOURS)
    if shift_min is not None and shift_min < 1:
        raise CellError("shift_h is under a minute. Leave it blank for a crew that never rests.")
    if begins is not None or ends is not None:
        daily = daily_shift(start, begins, ends, shift_min)
        if rest_min is not None and abs(daily.length_min + rest_min - DAY_MIN) >= 1:
            raise CellError("has a shift by the clock, which comes every day. Leave rest_h blank.")
        crew, shift_min, rest_min = crew._replace(daily=daily), daily.length_min, None
    if shift_min is None and rest_min:
        raise CellError("has a rest_h but no shift_h. Say how long the crew works before it rests.")
    if shift_min is not None and rest_min is None:
        rest_min = max(0.0, DAY_MIN - shift_min)
    return crew._replace(shift_min=shift_min, rest_min=rest_min or 0.0)


def _skills(cell: Any) -> frozenset[str] | None:
    if values.name(cell) in ("all", "any", "*"):
        return None
    return frozenset(filter(None, map(str.strip, re.split(r"[,;|]", values.label(cell)))))
