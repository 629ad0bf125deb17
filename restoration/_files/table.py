"""The one table reader: find the header, then hand out cells and gather what is wrong."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from restoration._errors import InputError
from restoration._files import values
from restoration._files.documents import check_format
from restoration._files.grids import Grid, file_grids, frame_grid
from restoration._files.header import Layout, find_header, likely_column, match_columns
from restoration._files.values import CellError
from restoration._options import PLAN_FORMAT

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
T = TypeVar("T")

_MAX_PROBLEMS_SHOWN = 200
_SPLIT_NUMBER = re.compile(r"-?\d+,\d+")
_TOTALS = ("total", "totals", "grand total", "sum")


class Row(NamedTuple):
    """The cells of the layout's columns. As text: all that is carried along, and the user's own."""

    number: int
    cells: dict[str, Any]
    carried: dict[str, str]
    notes: dict[str, str]


@dataclass
class Table:
    """Rows under a header, and what has been found wrong with them so far."""

    label: str
    rows: list[Row] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None
    warnings: list[str] = field(default_factory=list)
    problems: list[tuple[int, str]] = field(default_factory=list)
    footnote: str = ""

    @contextmanager
    def checking(self, row: Row, name: str = "") -> Iterator[None]:
        """Note a `CellError` against a row and go on, so that all bad rows are told at once."""
        try:
            yield
        except CellError as error:
            self.problems.append((row.number, f"{name}: {error}" if name else str(error)))
            self.footnote = error.footnote or self.footnote

    def raise_problems(self) -> None:
        """Refuse the table if any row was bad."""
        refuse_rows(self.label, self.problems, self.footnote)

    def value(self, row: Row, column: str, parse: Callable[[Any], T]) -> T | None:
        """A parsed cell, or None if it is blank or its column is absent."""
        cell = row.cells.get(column)
        if values.is_blank(cell):
            return None
        try:
            return parse(cell)
        except CellError as error:
            raise CellError(f"{column} '{values.text(cell)[:80]}' {error}") from None

    def amount(self, row: Row, column: str, most: float) -> float | None:
        """A number from 0 up."""
        mark = self.decimal_mark
        return self.value(row, column, lambda cell: _within(values.number(cell, mark), 0, most))

    def minutes(self, row: Row, column: str, most_min: float) -> float | None:
        """A duration in minutes. A bare number is in the unit that ends the column's name."""
        unit_min = {"h": 60, "min": 1, "minute": 1}.get(column.rpartition("_")[2])

        def parse(cell: Any) -> float:
            return _within(values.minutes(cell, self.decimal_mark, unit_min), 0, most_min, " min")

        return self.value(row, column, parse)

    def moment(self, row: Row, column: str, most_min: float) -> float | None:
        """Minutes from the start. 07:00 may have been meant as a time of day, so that is told."""
        minutes, written = self.minutes(row, column, most_min), values.text(row.cells.get(column))
        note = f"{self.label}: {column} is the time since the start"
        if ":" in written and not any(each.startswith(note) for each in self.warnings):
            self.warnings.append(
                f"{note}, so '{written}' in row {row.number} is minute {minutes:.10g}. For a time "
                f"of day, name the column {column.removesuffix('_min')}_at and give --start."
            )
        return minutes

    def count(self, row: Row, column: str, most: float) -> float | None:
        """A whole number from 0 up."""
        mark = self.decimal_mark
        return self.value(row, column, lambda cell: _within(values.whole(cell, mark), 0, most))

    def lonlat(self, row: Row) -> tuple[float, float] | None:
        """The row's `lon` and `lat`, in degrees."""
        lon = self.value(row, "lon", lambda cell: _degrees(cell, 180))
        lat = self.value(row, "lat", lambda cell: _degrees(cell, 90))
        if lon is None and lat is None:
            return None
        if lon is None or lat is None:
            raise CellError("has only one of lon and lat. Give both, or neither.")
        return lon, lat


def read_table(source: TableSource, layout: Layout, names: Collection[str] = ()) -> Table:
    """Read a CSV file, a workbook, a map layer or a DataFrame. `names` help to tell a code page."""
    if isinstance(source, str | os.PathLike):
        label, grids = str(source), file_grids(source, names)
    elif hasattr(source, "columns") and hasattr(source, "index"):
        label = f"The {layout.kind} table"
        grids = [frame_grid(source, label)]
    else:
        raise InputError(
            f"The {layout.kind} table is a {type(source).__name__}. Give a path or a DataFrame."
        )
    grid, header_at, layout = find_header(grids, layout, label)
    if grid.flaw:
        raise InputError(f"{label}, {grid.flaw}")
    table = Table(f"{label}, sheet '{grid.sheet}'" if len(grids) > 1 and grid.sheet else label)
    if grid.guessed_encoding:
        table.warnings.append(
            f"{label} was read as {grid.guessed_encoding}. If accents look wrong, "
            "save it as CSV UTF-8."
        )
    _fill(table, grid, header_at, layout)
    _drop_total(table, layout, names)
    for row in table.rows if "format" in table.headings else ():  # A table that a plan wrote.
        if (version := values.label(row.cells["format"])).isdecimal():
            check_format(int(version), PLAN_FORMAT, table.label)
    numbers = (row.cells.get(column) for row in table.rows for column in layout.numeric)
    table.decimal_mark = values.decimal_mark(numbers, grid.delimiter)
    return table


def refuse_rows(label: str, problems: list[tuple[int, str]], footnote: str = "") -> None:
    """Raise one error for all the bad rows of a table, if there are any."""
    lines = [f"row {number}: {problem}" for number, problem in sorted(problems)]
    below = f"\n{footnote}" if footnote else ""
    if len(lines) == 1:
        raise InputError(f"{label}, {lines[0]}{below}")
    if lines:
        hidden = len(lines) - _MAX_PROBLEMS_SHOWN
        shown = lines[:_MAX_PROBLEMS_SHOWN] + ([f"and {hidden:,} more."] if hidden > 0 else [])
        raise InputError("\n  ".join([f"{label} has {len(lines):,} bad rows:", *shown]) + below)


def _fill(table: Table, grid: Grid, header_at: int, layout: Layout) -> None:
    headings = [values.text(cell) for cell in grid.rows[header_at][1]]
    known = match_columns(headings, layout)
    _check_headings(table, headings, known, layout)
    table.headings = {column: headings[at] for at, column in known.items()}
    width = max(position for position, heading in enumerate(headings) if heading) + 1
    first_seen: dict[tuple[str, ...], int] = {}
    overlong: list[tuple[int, list[str]]] = []
    for number, written in grid.rows[header_at + 1 :]:
        cells = written + [None] * (width - len(written))
        texts = [values.text(cell) for cell in cells]
        is_comment = texts[0].startswith("# ") and not any(texts[1:])
        if not any(texts) or is_comment or texts[:width] == headings[:width]:
            continue
        if grid.delimiter and any(texts[width:]):
            problem = (
                f"has more cells than the header's {width}. Put quotation marks round a value "
                f"that holds {grid.delimiter!r}, as in a decimal comma, or name the column."
            )
            table.problems.append((number, problem))
            continue
        earlier = first_seen.setdefault(tuple(each.lower() for each in texts[:width]), number)
        if earlier != number:
            table.warnings.append(f"{table.label}: row {number} is a duplicate of row {earlier}.")
        carried: dict[str, str] = {}
        for position, heading in enumerate(headings[:width]):
            if heading and known.get(position) in (None, *layout.carried):
                unique = f"{heading} {position + 1}" if heading in carried else heading
                carried[unique] = texts[position]
        notes = {each: carried[each] for each in carried if each not in table.headings.values()}
        table.rows.append(Row(number, {known[at]: cells[at] for at in known}, carried, notes))
        if grid.delimiter == "," and len(written) > len(headings):
            overlong.append((number, written))
    numeric = {at: column for at, column in known.items() if column in layout.numeric}
    _check_split_numbers(table, overlong, numeric)


def _check_split_numbers(
    table: Table, overlong: list[tuple[int, list[str]]], numeric: dict[int, str]
) -> None:
    """An unquoted 1,5 pushes a row's cells to the right, which is easy to miss if the last is
    empty. Where no row is as short as the header, the cause may be a comma that ends each line."""
    for number, cells in overlong:
        for at, column in numeric.items():
            pair = ",".join(cells[at : at + 2])
            if not _SPLIT_NUMBER.fullmatch(pair):
                continue
            why = f"{column} may be {pair}, which the comma splits. Write it with a point."
            if len(overlong) == len(table.rows):
                table.warnings.append(f"{table.label}, row {number}: {why}")
                return
            table.problems.append((number, f"has a cell too many: {why}"))


def _drop_total(table: Table, layout: Layout, names: Collection[str]) -> None:
    """A sum under the last row would otherwise be, say, one more crew."""
    last = table.rows[-1].cells if table.rows else {}
    first = values.name(last.get(layout.columns[0])) or values.name(last.get("id"))
    if first.removesuffix(":") in _TOTALS and first not in names:
        number = table.rows.pop().number
        table.warnings.append(f"{table.label}: row {number} is a total, and is left out.")


def _check_headings(
    table: Table, headings: list[str], known: dict[int, str], layout: Layout
) -> None:
    found = list(known.values())
    for column in found:
        if found.count(column) > 1:
            raise InputError(f"{table.label} has two '{column}' columns. Rename or delete one.")
    given = {other for choices in layout.required if set(choices) & set(found) for other in choices}
    absent = [
        column for column in layout.columns if column not in {*found, *given, *layout.carried}
    ]
    for position, heading in enumerate(headings):
        if position not in known and (meant := likely_column(heading, absent)):
            table.warnings.append(
                f"{table.label}: the column '{heading}' is not used. Did you mean '{meant}'?"
            )


def _within(value: float, least: float, most: float, unit: str = "") -> float:
    if not least <= value <= most:
        raise CellError(f"is out of range. Use {least:,.0f} to {most:,.0f}{unit}.")
    return value + 0.0  # No negative zero.


def _degrees(cell: Any, limit: float) -> float:
    # Degrees never reach a thousand, so either mark is a decimal one.
    written = cell.replace(",", ".").strip().removesuffix("°") if isinstance(cell, str) else cell
    return _within(values.number(written, "."), -limit, limit, " degrees")
