"""The finish times of a schedule's table: minutes from the start, or clock times."""

import datetime as dt
import math
from collections import defaultdict
from functools import partial
from itertools import pairwise

from restoration._errors import InputError
from restoration._files import values
from restoration._files.table import Row, Table
from restoration._files.values import CellError
from restoration._tables.dates import DAY_MIN, minutes_after, time_of_day
from restoration._tables.names import Names
from restoration._tables.order import Entry, read_entry
from restoration._tables.repair_times import YEAR_MIN

# People write times to the minute.
ROUNDING_MIN = 1.0


def has_finishes(table: Table) -> bool:
    """Whether it is a schedule. A table whose times were cleared is an order."""
    cells = (row.cells.get(column) for row in table.rows for column in ("finish_min", "finish_at"))
    return not all(map(values.is_blank, cells))


def read_finishes(table: Table, names: Names, start: dt.datetime | None) -> list[Entry]:
    """The rows of a schedule, each with its finish."""
    if start is None and all(values.is_blank(row.cells.get("finish_min")) for row in table.rows):
        for row in table.rows[:1]:
            raise InputError(
                f"{table.label} has clock times, such as "
                f"'{values.text(row.cells.get('finish_at'))[:80]}' in row {row.number}. Give "
                "--start, the date and time at which the work begins."
            )
    entries = []
    for row in table.rows:
        with table.checking(row):
            entry = read_entry(table, row, names)
            entries.append(entry._replace(finish_min=_finish_min(table, row, start)))
    table.raise_problems()
    _refuse_times_of_day(table, entries)
    return entries


def _finish_min(table: Table, row: Row, start: dt.datetime | None) -> float:
    minutes = table.moment(row, "finish_min", 100 * YEAR_MIN)
    written = values.text(row.cells.get("finish_at"))[:80]
    if minutes is None:
        by_clock = table.value(row, "finish_at", partial(minutes_after, start))
        if by_clock is None:
            raise CellError("has no finish. Give finish_min or finish_at in every row, or in none.")
        if by_clock < 0:
            raise CellError(f"finish_at '{written}' is before the start. Give an earlier --start.")
        return by_clock
    if start is not None and not values.is_blank(written):
        try:
            apart_min = minutes - minutes_after(start, row.cells["finish_at"])
        except CellError:
            table.warnings.append(f"{table.label}: finish_at '{written}' is not used.")
            return minutes
        if time_of_day(row.cells["finish_at"]) is not None:  # It does not say which day.
            apart_min = math.remainder(apart_min, DAY_MIN)
        if abs(apart_min) > ROUNDING_MIN:
            raise CellError(
                f"finish_at '{written}' is not minute {minutes:,.0f} after --start, as finish_min "
                "has it. Keep one of them."
            )
    return minutes


def _refuse_times_of_day(table: Table, entries: list[Entry]) -> None:
    """22:30, 23:40 and 01:15 are no durations: as such, the last repair would be the first."""
    written = {row.number: values.text(row.cells.get("finish_min")) for row in table.rows}
    if not all(":" in written[each.row] and each.finish_min <= DAY_MIN for each in entries):
        return
    by_crew = defaultdict(list)
    for entry in entries:
        by_crew[entry.crew].append(entry)
    for listed in (entries, *by_crew.values()):
        falls = [(a, b) for a, b in pairwise(listed) if b.finish_min < a.finish_min]
        if len(falls) != 1:
            continue
        before, after = falls[0]
        by_clock_min = listed[-1].finish_min + DAY_MIN - listed[0].finish_min
        if by_clock_min < before.finish_min - after.finish_min:
            raise InputError(
                f"{table.label}: finish_min is the time since the start, but "
                f"'{written[before.row]}' in row {before.row} and then '{written[after.row]}' in "
                f"row {after.row} look like times of day round midnight. If they are, name the "
                "column finish_at and give --start. If not, write them as minutes."
            )
