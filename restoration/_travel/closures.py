"""Road closures as people give them: shapes on the map, or OpenStreetMap way ids."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from restoration._errors import InputError, taking_apart
from restoration._files import values
from restoration._files.documents import decode, parse_json, read_bytes
from restoration._files.header import Layout, match_columns, same_column
from restoration._files.layers import read_features
from restoration._files.table import read_table
from restoration._options import FilePath
from restoration._travel.geometry import are_on_earth, to_lonlat

MAX_CLOSURES = 20_000
MAX_CLOSURES_MB = 50

_WAY_COLUMNS = ("way_id", "osm_way_id", "osmid", "way_ids", "way", "ways")
_LAYOUT = Layout("closure", required=(_WAY_COLUMNS,), optional=(), numeric=())
_WAY = re.compile(r"(?:(?:https?://[\w.]+/)?way/|w)?(-?\d{1,18})(?:\.0)?", re.IGNORECASE)
_GIS_SUFFIXES = (".gpkg", ".shp", ".kml", ".fgb")


class Closure(NamedTuple):
    """A closed way, or else a shapely geometry in lon/lat."""

    label: str
    shape: Any = None
    way: int | None = None


def read_closures(source: Any) -> list[Closure]:
    """Read a file, a GeoDataFrame, a GeoJSON mapping, a table of way ids or a list of them."""
    is_file = isinstance(source, str | os.PathLike)
    label = str(source) if is_file else "The closures"
    found = _from_file(source, label) if is_file else _from_object(source, label)
    closures = list(islice(found, MAX_CLOSURES + 1))
    if len(closures) > MAX_CLOSURES:
        raise InputError(
            f"{label}: the limit is {MAX_CLOSURES:,} closures. Keep those near the feeder."
        )
    return closures


def _from_file(path: FilePath, label: str) -> Iterator[Closure]:
    if re.fullmatch(r"[\d, ]+", label) and (len(label) > 200 or not Path(path).exists()):
        return _ways(label, "--closures")
    content = read_bytes(path, MAX_CLOSURES_MB)
    if Path(path).suffix.lower() in _GIS_SUFFIXES:
        import geopandas

        with taking_apart(f"{path} cannot be read", "Export it as GeoJSON.", RuntimeError, OSError):
            return _from_features(geopandas.read_file(path), label)
    if content.startswith(b"PK"):
        return _from_table(path)
    text = decode(content, label)[0].strip()
    if text.startswith(("{", "[")):
        return _from_object(parse_json(text, label), label)
    words = _words(re.sub("#.*", "", text))
    if all(map(_WAY.fullmatch, words[:1])) and not match_columns(words, _LAYOUT):
        return _ways(words, label)
    return _from_table(path)


def _from_object(source: Any, label: str) -> Iterator[Closure]:
    if isinstance(source, Mapping) or hasattr(source, "__geo_interface__"):
        return _from_features(source, label)
    if hasattr(source, "columns"):
        return _from_table(source)
    items = list(source) if isinstance(source, Iterable) else [source]
    has_shapes = any(isinstance(item, Mapping | shapely.Geometry) for item in items)
    return _from_features(items, label) if has_shapes else _ways(items, label)


def _from_table(source: Any) -> Iterator[Closure]:
    table = read_table(source, _LAYOUT)
    table.raise_problems()
    for row in table.rows:
        cell = next((row.cells[column] for column in _WAY_COLUMNS if column in row.cells), None)
        yield from _ways(cell, f"{table.label}, row {row.number}")


def _from_features(source: Any, label: str) -> Iterator[Closure]:
    features, crs = read_features(source, label, most=MAX_CLOSURES + 1)
    project = to_lonlat(crs, label)
    for number, (_, properties, shape) in enumerate(features, 1):
        where, name = f"{label}, feature {number}", values.text(properties.get("name"))
        if shape:
            shape = shapely.transform(shape, project)
            if not are_on_earth(shapely.get_coordinates(shape)):
                fix = "Export it in EPSG:4326, with longitude first."
                raise InputError(f"{where} is not in lon/lat. {fix}")
            yield Closure(f"feature {number}" + (f" ({name})" if name else ""), shape=shape)
        elif ways := _words([v for k, v in properties.items() if same_column(k, _WAY_COLUMNS)]):
            yield from _ways(ways, where)
        else:
            raise InputError(f"{where} has no geometry and no 'way_id'. Give one of them.")


def _words(cell: Any) -> list[str]:
    if isinstance(cell, list | tuple):
        return [word for each in cell for word in _words(each)]
    return [] if values.is_blank(cell) else re.findall(r"""[^\s,;\[\]"']+""", values.text(cell))


def _ways(cell: Any, where: str) -> Iterator[Closure]:
    for word in _words(cell):
        if not (match := _WAY.fullmatch(word)):
            raise InputError(
                f"{where}: {word[:40]!r} is not an OpenStreetMap way id. Write whole numbers, such "
                "as 4717427. A table with other columns needs a header that names 'way_id'."
            )
        yield Closure(f"way {int(match[1])}", way=int(match[1]))
