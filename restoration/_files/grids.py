"""CSV files, workbooks, map layers and DataFrames as rows of cells, with no header found yet."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, NamedTuple

from restoration._errors import InputError, taking_apart
from restoration._files.documents import decode, read_bytes
from restoration._files.layers import SQLITE, geojson_layer, geopackage_layers
from restoration._options import FilePath

if TYPE_CHECKING:
    import pandas as pd

MAX_TABLE_MB = 50
MAX_ROWS = 500_000
_DELIMITERS = ",;\t|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

UNCOMPUTED = "#FORMULA!"
"""Stands for a formula that was saved without its value."""


class Grid(NamedTuple):
    """One way to read a source: a sheet of a workbook, or a text split at one delimiter.

    Attributes:
        rows: Each with the number that the user sees beside it.
        flaw: Why the rows stop short, if they do. It matters only if this reading is the right one.
    """

    rows: list[tuple[int, list[Any]]]
    sheet: str | None = None
    delimiter: str | None = None
    guessed_encoding: str | None = None
    flaw: str | None = None


def file_grids(source: FilePath, names: Collection[str]) -> list[Grid]:
    """Every way to read a file. Its content decides what it is, and not its extension."""
    content = read_bytes(source, MAX_TABLE_MB)
    if content.startswith(_OLD_EXCEL):
        raise InputError(
            f"{source} is an old .xls workbook, or has a password. Save it as .xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        return _sheet_grids(content, str(source))
    if content.startswith(SQLITE):
        layers = geopackage_layers(content, str(source)).items()
        return [frame_grid(layer, str(source))._replace(sheet=name) for name, layer in layers]
    text, guessed_encoding = decode(content, str(source), names)
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{source} is not a table. Save it as CSV or .xlsx.")
    if re.match(r'\s*\{\s*"', text):
        grid = frame_grid(geojson_layer(text, str(source)), str(source))
        return [grid._replace(guessed_encoding=guessed_encoding)]
    _check_rows(max(text.count("\n"), text.count("\r")), str(source))
    delimiters = [delimiter for delimiter in _DELIMITERS if delimiter in text] or [","]
    return [
        _split(text, delimiter)._replace(guessed_encoding=guessed_encoding)
        for delimiter in delimiters
    ]


def frame_grid(frame: pd.DataFrame, label: str) -> Grid:
    """A DataFrame, with rows numbered from 1. A named index counts as a column."""
    _check_rows(len(frame), label)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if hasattr(frame, "geometry") and hasattr(frame, "to_crs"):
        frame = _with_lonlat(frame, label)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(list(enumerate([list(frame.columns), *cells])))


def _with_lonlat(frame: Any, label: str) -> pd.DataFrame:
    """A GeoDataFrame's shapes are its rows' positions, unless it has columns for those."""
    import pandas as pd

    table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if {"lon", "longitude"}.intersection(str(column).lower() for column in table.columns):
        return table
    if frame.crs is None:
        raise InputError(f"{label} has a geometry but no CRS. Give it one with set_crs.")
    points = frame.geometry.representative_point().to_crs("EPSG:4326")
    return table.assign(lon=points.x, lat=points.y)


def _check_rows(count: int, label: str) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{label} has {count:,} rows; the limit is {MAX_ROWS:,}. Split it.")


def _split(text: str, delimiter: str) -> Grid:
    # The marker becomes a row of its own, unless an unclosed quote has swallowed it.
    marker = "\x00"
    lines = io.StringIO(f"{text}\n{marker}", newline=None)
    rows: list[tuple[int, list[Any]]] = []
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if cells == [marker]:
                return Grid(rows, delimiter=delimiter)
            rows.append((len(rows) + 1, cells))
        rows.pop()
    except csv.Error:
        pass
    flaw = f'row {len(rows) + 1} opens a quotation mark (") that is never closed. Remove it.'
    return Grid(rows, delimiter=delimiter, flaw=flaw)


def _sheet_grids(content: bytes, label: str) -> list[Grid]:
    import openpyxl

    problem, fix = f"{label} is not a workbook that can be read", "Save it again as .xlsx or CSV."
    with taking_apart(problem, fix, Exception):  # Its zip and XML parsers may raise anything.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked_mb = sum(member.file_size for member in archive.infolist()) / 10**6
        if unpacked_mb > 2 * MAX_TABLE_MB:
            raise InputError(
                f"{label} unpacks to {unpacked_mb:,.0f} MB; the limit is {2 * MAX_TABLE_MB}. "
                "Save the one sheet as CSV."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
            values = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content))
    return [
        _sheet_grid(sheet, formulas[sheet.title], label)
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    ]


def _sheet_grid(sheet: Any, formulas: Any, label: str) -> Grid:
    # Only stored cells are visited: one stray format can stretch a sheet to a million rows.
    filled: dict[int, dict[int, Any]] = {}
    for (row, column), cell in sheet._cells.items():
        if cell.value is not None:
            filled.setdefault(row, {})[column] = cell.value
        elif cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            filled.setdefault(row, {})[column] = UNCOMPUTED
    _check_rows(len(filled), label)
    for merged in sheet.merged_cells.ranges:
        shown = filled.get(merged.min_row, {}).get(merged.min_col)
        for row in range(merged.min_row + 1, merged.max_row + 1):
            if row in filled:
                filled[row][merged.min_col] = shown
    rows = [
        (number, [cells.get(column) for column in range(1, max(cells) + 1)])
        for number, cells in sorted(filled.items())
    ]
    return Grid(rows, sheet=sheet.title)
