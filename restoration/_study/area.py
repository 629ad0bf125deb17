"""The polygon that a storm stays within."""

import os
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.parts import Branch
from restoration._files.documents import read_json
from restoration._files.layers import read_features
from restoration._travel.geometry import to_lonlat
from restoration._travel.model import Geography


def lines_within(area: Any, lines: list[Branch], geography: Geography) -> list[Branch]:
    """The lines whose midpoints lie in a GeoJSON file, a shapely polygon or a GeoDataFrame.

    The area is in its CRS or lon/lat if the feeder is on the map, else in the feeder's coordinates.
    """
    import shapely

    label = str(area) if isinstance(area, str | os.PathLike) else "The area"
    if not geography.bus_xy:
        raise InputError(f"{label} cannot be placed: the feeder has no coordinates. Give --coords.")
    source = read_json(area) if isinstance(area, str | os.PathLike) else area
    features, crs = read_features(source, label)
    shapes = shapely.make_valid([feature.shape for feature in features])
    polygon = shapely.union_all(shapes[shapely.area(shapes) > 0])
    if polygon.is_empty:
        raise InputError(f"{label} holds no polygon. Give a GeoJSON Polygon or MultiPolygon.")
    if geography.on_map:
        polygon = shapely.transform(polygon, to_lonlat(crs, label))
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
