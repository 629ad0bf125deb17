"""The polygon that a storm stays within."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.parts import Branch
from restoration._files.documents import read_json
from restoration._travel.model import Geography


def lines_within(area: Any, lines: list[Branch], geography: Geography) -> list[Branch]:
    """The lines whose midpoints lie in a GeoJSON file, a shapely polygon or a GeoDataFrame.

    The area is in lon and lat if the feeder is on the map, and else in the feeder's coordinates.
    """
    import shapely

    label = str(area) if isinstance(area, str | os.PathLike) else "The area"
    if not geography.bus_xy:
        raise InputError(f"{label} cannot be placed: the feeder has no coordinates. Give --coords.")
    if geography.on_map and getattr(area, "crs", None) is not None:
        area = area.to_crs("EPSG:4326")
    polygon = _polygon(read_json(area) if isinstance(area, str | os.PathLike) else area, label)
    middles = np.array(
        [np.mean([geography.bus_xy[b] for b in line.buses], axis=0) for line in lines]
    )
    inside = shapely.intersects_xy(polygon, *middles.T)
    if not inside.any():
        (west, south), (east, north) = middles.min(axis=0), middles.max(axis=0)
        axes = "lon and lat" if geography.on_map else "its own coordinates"
        raise InputError(
            f"{label} holds none of the feeder's lines. Draw it in {axes}, where the feeder spans "
            f"{west:.8g} to {east:.8g} and {south:.8g} to {north:.8g}."
        )
    return [line for line, is_inside in zip(lines, inside, strict=True) if is_inside]


def _polygon(area: Any, label: str) -> Any:
    import shapely
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    geojson: Mapping[str, Any] = getattr(area, "__geo_interface__", area)
    try:
        features = geojson.get("features", [geojson])
        shapes = [shapely.make_valid(shape(each.get("geometry", each))) for each in features]
    except (AttributeError, LookupError, TypeError, ValueError, ShapelyError):
        shapes = []
    polygons = [each for each in shapes if each.area > 0]
    if not polygons:
        raise InputError(f"{label} holds no polygon. Give a GeoJSON Polygon or MultiPolygon.")
    return shapely.union_all(polygons)
