"""Where the buses are, from a model's own files or from one that the user gives."""

import math
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from restoration._errors import InputError
from restoration._feeder import files
from restoration._feeder.statements import Statement, StatementReader
from restoration._feeder.syntax import Names, split_words
from restoration._feeder.warnings import Warnings

Point = tuple[float, float]
_UNREADABLE = "Coordinates that cannot be read were ignored"

_SETBUSXY = Names(["bus", "x", "y"])
_X_HEADER = re.compile(r"x\b|x_|.*_x$|xcoord|lon|lng|east", re.IGNORECASE)
_Y_HEADER = re.compile(r"y\b|y_|.*_y$|ycoord|lat|north", re.IGNORECASE)
_BUS_HEADER = re.compile("bus|node|name", re.IGNORECASE)
# The name of a district's feeder, before the slash, may hold a point.
_NODES = re.compile(r"\.[^/]*$")
_COMMENT = re.compile(r"^\s*#.*|!.*|//.*")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_LIKELY_FILE = re.compile(r"(coord|xy|lat_?lon).*\.(csv|dat|dss|txt)$", re.IGNORECASE)


def coordinates_of(
    statement: Statement, reader: StatementReader, warnings: Warnings
) -> dict[str, Point]:
    """What a `BusCoords`, `LatLongCoords` or `SetBusXY` command gives."""
    if statement.command == "setbusxy":
        given = dict(_SETBUSXY.label(statement.words)[0])
        try:
            return {given["bus"].lower().partition(".")[0]: (float(given["x"]), float(given["y"]))}
        except (KeyError, ValueError):
            warnings.add(_UNREADABLE, statement.place.brief)
    elif path := reader.find_named(statement):
        reader.count_size(path)
        return read_coordinates(path, warnings, lat_first=statement.command != "buscoords")
    else:
        written = " ".join(word.value for word in statement.words)
        heading = "Coordinate files are missing, so supply them with --coords"
        warnings.add(heading, f"{written} ({statement.place.brief})")
    return {}


def read_coordinates(
    path: Path, warnings: Warnings, *, lat_first: bool = False
) -> dict[str, Point]:
    """Rows of bus, x and y. A header may name the columns, in any order."""
    columns = (0, 2, 1) if lat_first else (0, 1, 2)
    found: dict[str, Point] = {}
    for number, cells in _rows(path):
        if not cells:
            continue
        try:
            bus, x, y = (cells[column] for column in columns)
            found[_NODES.sub("", bus.lower())] = float(x), float(y)
        except (IndexError, ValueError):
            if not found and (named := _header_columns(cells)):
                columns = named
            elif len(cells) > 1:
                warnings.add(_UNREADABLE, f"{path.name}, line {number}")
    return found


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    if path.suffix.lower() != ".xlsx":
        return list(enumerate(map(_cells, files.read_lines(path)), start=1))
    from restoration._files.grids import file_grids

    files.read_bytes(path)  # So that the cache knows of it.
    return [
        (number, [str(cell).strip() for cell in row if cell is not None])
        for sheet in file_grids(path, ())[:1]
        for number, row in sheet.rows
    ]


def _cells(line: str) -> list[str]:
    """As the engine splits a row, unless it is a spreadsheet's, which may have decimal commas."""
    line = _COMMENT.sub("", line)
    for separator in ";\t":
        cells = [cell.strip().strip('"') for cell in line.split(separator) if cell.strip()]
        is_split = not any(re.match(r"[-+.\d]+[\s,]*(\s|,$)", cell) for cell in cells[1:3])
        if len(cells) > 2 and is_split and not cells[0].endswith(","):
            return [cell.replace(",", ".") if _NUMBER.fullmatch(cell) else cell for cell in cells]
    values = [word.value for word in split_words(line)]
    return values[1:] if values and values[0].lower() == "setbusxy" else values


def _header_columns(cells: list[str]) -> tuple[int, int, int] | None:
    bus, x, y = (
        next((column for column, cell in enumerate(cells) if header.match(cell)), None)
        for header in (_BUS_HEADER, _X_HEADER, _Y_HEADER)
    )
    return None if x is None or y is None else (bus or 0, x, y)


def locate(
    buses: Collection[str],
    own: Mapping[str, Point],
    given: Path | None,
    master: Path,
    warnings: Warnings,
) -> dict[str, Point]:
    """The buses that are really located, by the model itself and by the file that was given."""
    located = _real(own, buses, warnings)
    if given is None:
        if not located:
            _suggest_file(buses, master, warnings)
        return located
    supplied = _real(read_coordinates(given, warnings), buses, warnings)
    if not supplied:
        raise InputError(
            f"{given} locates no bus of {master.name}. Each row needs a bus, x and y, "
            f"as in '{next(iter(buses))}, 1200.5, 830.0'."
        )
    return overlaid(located, supplied, warnings)


def overlaid(
    own: Mapping[str, Point], supplied: Mapping[str, Point], warnings: Warnings
) -> dict[str, Point]:
    """The user's coordinates, with the model's own if they are in the same frame."""
    real = _real(supplied, supplied, warnings)
    return {**own, **real} if not real or _same_frame(own, real) else real


def _real(xy: Mapping[str, Point], buses: Collection[str], warnings: Warnings) -> dict[str, Point]:
    """Converters put what they cannot locate at (0, 0), but a sketch may begin there."""
    points = {bus: p for bus, p in xy.items() if bus in buses and all(map(math.isfinite, p))}
    others = {bus: point for bus, point in points.items() if point != (0, 0)}
    if len(others) == len(points) or (others and _is_near((0, 0), others.values())):
        at_origin = len(points) - len(others)
        if at_origin <= max(3, len(points) // 100):
            return points
    warnings.add(
        "Buses at (0, 0) are taken as not located", *(b for b in points if b not in others)
    )
    return others


def _is_near(point: Point, cloud: Collection[Point]) -> bool:
    """Whether a point lies within twice a cloud's own size of its bounding box."""
    xs, ys = [x for x, _ in cloud], [y for _, y in cloud]
    reach = 2 * math.hypot(max(xs) - min(xs), max(ys) - min(ys))
    return min(xs) - reach <= point[0] <= max(xs) + reach and (
        min(ys) - reach <= point[1] <= max(ys) + reach
    )


def _same_frame(own: Mapping[str, Point], supplied: Mapping[str, Point]) -> bool:
    """Whether the given file adds to the model's coordinates, rather than replacing them."""
    if shared := own.keys() & supplied.keys():
        return 2 * sum(own[bus] == supplied[bus] for bus in shared) > len(shared)
    return bool(own) and _is_near(next(iter(supplied.values())), own.values())


def _suggest_file(buses: Collection[str], master: Path, warnings: Warnings) -> None:
    for path in files.files_named(_LIKELY_FILE, master.parent):
        try:
            fits = any(bus in buses for bus in read_coordinates(path, Warnings()))
        except InputError:
            continue
        if fits:
            heading = "The model loads no coordinates, but --coords can take them from"
            warnings.add(heading, str(path))
