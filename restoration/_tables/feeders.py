"""The table of a district's feeders."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from restoration._errors import InputError
from restoration._feeder import files
from restoration._feeder.catalogue import read_catalogue
from restoration._feeder.data import FeederData
from restoration._feeder.district import Listed, Listing
from restoration._feeder.size import check_feeders
from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import TableSource, read_table
from restoration._files.values import CellError
from restoration._options import FilePath
from restoration._tables.members import FEEDER_HEADINGS

_LAYOUT = Layout(
    "feeders",
    required=(("feeder",), ("master",)),
    optional=("coords", "crs"),
    numeric=(),
    other_names={
        "feeder": f"{FEEDER_HEADINGS}|name",
        "master": "master(file|path|dss)",
        "coords": "(bus)?coord(inate)?s?(file)?",
        "crs": "epsg",
    },
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_HEADER = re.compile(r"(?![!/]).*(feeder.*[,;\t|].*master|master.*[,;\t|].*feeder).*", re.I)
_UNNAMED = "district"


def is_feeder_table(source: Any) -> bool:
    """Whether FEEDER is a table and no master. Either may be a .txt file."""
    if not isinstance(source, str | os.PathLike):
        return True
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (it never raises)
    if path.suffix.lower() == ".txt":
        with suppress(InputError):
            return bool(_HEADER.fullmatch(next(filter(str.strip, files.read_lines(path)), "")))
    return path.suffix.lower() in _TABLE_SUFFIXES


def read_feeder_table(source: TableSource) -> Listing:
    """Paths are relative to the table, or to the working folder if it is a DataFrame."""
    table = read_table(source, _LAYOUT)
    check_feeders(len(table.rows) + len(table.problems), table.label)
    is_file = isinstance(source, str | os.PathLike)
    path = Path(str(source)).expanduser().absolute() if is_file else Path(_UNNAMED).absolute()
    listed: dict[str, Listed] = {}
    for row in table.rows:
        with table.checking(row):
            name = _name(row.cells["feeder"], ())
            master, coords = (table.value(row, each, values.text) for each in ("master", "coords"))
            if master is None:
                raise CellError(f"gives {name} no master. Fill it in, or delete the row.")
            feeder = Listed(
                name,
                _master(master, path.parent),
                coords and _path(coords, path.parent),
                table.value(row, "crs", _crs),
            )
            if listed.setdefault(name, feeder) != feeder:
                raise CellError(f"the feeder '{name}' is listed twice. Give each its own name.")
    table.raise_problems()
    name = _UNNAMED if path.stem.lower() == _LAYOUT.kind else path.stem
    return Listing(name, path, list(listed.values()), table.warnings)


def list_feeders(masters: Mapping[Any, FilePath | FeederData]) -> Listing:
    """A dict of names to masters or loaded feeders."""
    check_feeders(len(masters), "The dict")
    listed: dict[str, Listed] = {}
    for key, master in masters.items():
        try:
            name = _name(key, listed)
        except CellError as error:
            raise InputError(f"The dict of feeders: {error}") from None
        is_loaded = isinstance(master, FeederData) and not master.is_district
        if not (is_loaded or isinstance(master, str | os.PathLike)):
            raise InputError(f"The feeder '{name}' must be a master file, or one loaded Feeder.")
        listed[name] = Listed(name, master)
    return Listing(_UNNAMED, Path(_UNNAMED).absolute(), list(listed.values()))


def _name(cell: Any, taken: Collection[str]) -> str:
    name = values.label(cell)
    if not any(map(str.isalnum, name)):
        raise CellError("a feeder has no name. Give it one, such as north.")
    if "/" in name:
        raise CellError(
            f"the name '{name}' has a /, which parts a feeder from its elements. Use -."
        )
    if name in taken:
        raise CellError(f"the feeder '{name}' is listed twice. Give each its own name.")
    return name


def _master(written: str, folder: Path) -> FilePath:
    path = _path(written, folder)
    return written.lower() if written.lower() in read_catalogue() and not path.is_file() else path


def _path(written: str, folder: Path) -> Path:
    """As Windows would find it. "Copy as path" there adds quotation marks."""
    written = os.path.expanduser(written.strip('"'))  # noqa: PTH111 (it never raises)
    try:
        found = files.find_path(written, folder) or files.find_moved_path(written, folder)
    except (InputError, ValueError) as error:
        raise CellError(str(error)) from None
    return found or folder / written.replace("\\", "/")


def _crs(cell: Any) -> str:
    code = re.fullmatch(r"(?:epsg)?[ :]*(\d{4,6})(?:[.,]0+)?", values.name(cell))
    return f"EPSG:{code[1]}" if code else values.words(cell)
