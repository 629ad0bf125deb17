"""Road closures as people give them: shapes on the map, or OpenStreetMap way ids."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import shapely.geometry

from restoration._errors import InputError
from restoration._files import values
from restoration._files.documents import decode, parse_json, read_bytes
from restoration._files.header import Layout, match_columns
from restoration._files.table import read_table
from restoration._options import FilePath
from restoration._travel.geometry import to_lonlat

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
    closures = _from_file(source) if is_file else _from_object(source, label)
    _check_count(len(closures), label)
    return closures


def _from_file(path: FilePath) -> list[Closure]:
    label = str(path)
    if re.fullmatch(r"[\d, ]+", label) and (len(label) > 200 or not Path(path).exists()):
        return _ways(_words(label), "--closures")
    content = read_bytes(path, MAX_CLOSURES_MB)
    if Path(path).suffix.lower() in _GIS_SUFFIXES:
        return _from_object(_read_layer(path), label)
    if content.startswith(b"PK"):
        return _from_table(path)
    text = decode(content, label)[0].strip()
    if text.startswith(("{", "[")):
        return _from_object(parse_json(text, label), label)
    words = _words(re.sub("#.*", "", text))
    if all(map(_WAY.fullmatch, words[:1])) and not match_columns(words, _LAYOUT):
        return _ways(words, label)
    return _from_table(path)


def _from_object(source: Any, label: str) -> list[Closure]:
    if isinstance(source, Mapping):
        return _from_geojson(source, _named_crs(source), label)
    if hasattr(source, "__geo_interface__"):
        return _from_geojson(source.__geo_interface__, getattr(source, "crs", None), label)
    if hasattr(source, "columns"):
        return _from_table(source)
    items = list(source) if isinstance(source, Iterable) else [source]
    if any(isinstance(item, Mapping | shapely.Geometry) for item in items):
        return _from_geojson({"features": items}, None, label)
    return _ways(_words(items), label)


def _read_layer(path: FilePath) -> Any:
    import geopandas

    try:
        return geopandas.read_file(path)
    except (RuntimeError, OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Export it as GeoJSON.") from None


def _from_table(source: Any) -> list[Closure]:
    table = read_table(source, _LAYOUT)
    table.raise_problems()
    closures = []
    for row in table.rows:
        cell = next((row.cells[column] for column in _WAY_COLUMNS if column in row.cells), None)
        closures += _ways(_words(cell), f"{table.label}, row {row.number}")
    return closures


def _named_crs(document: Mapping[str, Any]) -> Any:
    """The CRS that older GeoJSON, and QGIS, may name."""
    crs = document.get("crs")
    properties = crs.get("properties") if isinstance(crs, Mapping) else None
    return properties.get("name") if isinstance(properties, Mapping) else crs


def _from_geojson(document: Mapping[str, Any], crs: Any, label: str) -> list[Closure]:
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError(f"{label}: 'features' must be a list. Export it again as GeoJSON.")
    _check_count(len(features), label)
    project = to_lonlat(crs, label)
    read = (_from_feature(each, at, project, label) for at, each in enumerate(features, 1))
    return [closure for closures in read for closure in closures]


def _from_feature(feature: Any, number: int, project: Any, label: str) -> list[Closure]:
    where = f"{label}, feature {number}"
    try:
        feature = getattr(feature, "__geo_interface__", feature)
        properties = feature.get("properties") or ({} if "type" in feature else feature)
        geometry = feature.get("geometry", feature if "type" in feature else None)
        shape = shapely.geometry.shape(geometry) if geometry else None
        cells, name = list(properties.values()), values.text(properties.get("name"))
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{where} is not a valid GeoJSON point, line or polygon.") from None
    if shape is None or shape.is_empty:
        ways = _words([cells[at] for at in match_columns(list(properties), _LAYOUT)])
        if not ways:
            raise InputError(f"{where} has no geometry and no 'way_id'. Give one of them.")
        return _ways(ways, where)
    shape = shapely.transform(shape, project)
    if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
        raise InputError(
            f"{where} is not in lon/lat. Export it in EPSG:4326, with longitude first."
        )
    return [Closure(f"feature {number}" + (f" ({name})" if name else ""), shape=shape)]


def _words(cell: Any) -> list[str]:
    if isinstance(cell, list | tuple):
        return [word for each in cell for word in _words(each)]
    return [] if values.is_blank(cell) else re.findall(r"""[^\s,;\[\]"']+""", values.text(cell))


def _ways(words: list[str], where: str) -> list[Closure]:
    closures = []
    for word in words:
        match = _WAY.fullmatch(word)
        if match is None:
            raise InputError(
                f"{where}: {word[:40]!r} is not an OpenStreetMap way id. Write whole numbers, such "
                "as 4717427. A table with other columns needs a header that names 'way_id'."
            )
        closures.append(Closure(f"way {int(match[1])}", way=int(match[1])))
    return closures


def _check_count(count: int, label: str) -> None:
    if count > MAX_CLOSURES:
        raise InputError(
            f"{label} has {count:,} closures; the limit is {MAX_CLOSURES:,}. Keep those near the "
            "feeder."
        )
