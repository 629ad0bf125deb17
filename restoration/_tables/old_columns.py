"""Columns that tables used to carry along, and that now set a time.

One that holds notes is still passed over, with a warning. One that holds a time is a rule, and
its other cells are mistakes: to plan without them would send a crew when it must not go.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from restoration._files import values
from restoration._files.table import Table
from restoration._files.values import CellError
from restoration._tables.dates import time_of_day
from restoration._tables.shifts import hour_of_day

_TIME_OR_DATE = re.compile(r"\d:\w|\d ?[ap]\.?m\b|\d[-/.]\d\d?[-/.]\d")


def pass_over_notes(
    table: Table, *, moments: Iterable[str], hours: Iterable[str] = (), lengths: Iterable[str] = ()
) -> None:
    """Take out the columns with no cell that is, or tries to be, a time of their kind.

    The `hours` are the two ends of a shift, and so are judged together.
    """
    kinds: tuple[tuple[Iterable[tuple[str, ...]], Callable[[Any], bool], str], ...] = (
        (zip(moments), _is_moment, "clock time, such as 22:30 or 2026-01-31 22:30"),
        ([tuple(hours)], _is_hour, "time of day, such as 06:00"),
        (zip(lengths), _is_length, "length of time"),
    )
    for groups, is_time, kind in kinds:
        for group in groups:
            cells = {column: filled for column in group if (filled := _filled(table, column))}
            if not any(is_time(cell) for filled in cells.values() for cell in filled):
                for column, filled in cells.items():
                    _pass_over(table, column, f"'{values.text(filled[0])[:40]}' is no {kind}")


def pass_over_clocks(table: Table) -> None:
    """With no start, take out the crews' clock times if the table gives their hours without."""
    for column, instead in (
        ("shift_start", "shift_h"),
        ("shift_end", "shift_h"),
        ("available_at", "available_min"),
    ):
        if _filled(table, column) and _filled(table, instead):
            _pass_over(table, column, f"there is no --start. The crews go by {instead}")


def _filled(table: Table, column: str) -> list[Any]:
    return [cell for row in table.rows if not values.is_blank(cell := row.cells.get(column))]


def _pass_over(table: Table, column: str, why: str) -> None:
    table.warnings.append(
        f"{table.label}: the column '{table.headings[column]}' is not used, as {why}."
    )
    for row in table.rows:
        row.cells.pop(column, None)


def _is_moment(cell: Any) -> bool:
    is_typed = isinstance(cell, dt.date) or time_of_day(cell) is not None
    return is_typed or _TIME_OR_DATE.search(values.name(cell)) is not None


def _is_hour(cell: Any) -> bool:
    with suppress(CellError):
        return hour_of_day(cell) is not None
    return re.fullmatch(r"\d\d?:\w*( ?[ap]m)?", values.name(cell)) is not None


def _is_length(cell: Any) -> bool:
    return re.match(r"[-+.,]?\d|pt\d", values.name(cell)) is not None
