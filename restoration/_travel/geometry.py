"""Distances on the earth, and a flat map on which they can be measured directly."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from restoration._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Point = tuple[float, float]
Bounds = tuple[float, float, float, float]

EARTH_RADIUS_M = 6_371_009.0


def great_circle_m(points: Sequence[Point] | Floats) -> float:
    """The length of a line of lon/lat points, on osmnx's sphere but without its slow import."""
    lon, lat = np.radians(points).T
    across = np.cos(lat[:-1]) * np.cos(lat[1:])
    haversine = np.sin(np.diff(lat) / 2) ** 2 + across * np.sin(np.diff(lon) / 2) ** 2
    return float(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine.clip(0, 1))).sum())


def are_on_earth(lonlat: ArrayLike) -> bool:
    """Whether all points are within the range of longitude and latitude."""
    return bool((np.abs(lonlat) <= (180, 90)).all())


def centre_of(points: Floats) -> Point:
    """The median, which a stray coordinate does not move."""
    x, y = np.median(points, axis=0).tolist()
    return x, y


def to_lonlat(crs: Any, label: str) -> Callable[[Floats], Floats]:
    """What turns the points of a source into lon/lat. Without a CRS, they are that already."""
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs or 4326, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{label} has the unknown CRS {crs!r}. Export it in EPSG:4326.") from None
    if transformer.name == "noop":
        return np.asarray
    return lambda points: np.column_stack(transformer.transform(*points.T))


class Plane:
    """An azimuthal equidistant map, which within 200 km stretches no distance by over 0.02%."""

    def __init__(self, centre: Point) -> None:
        import pyproj

        self.centre = centre
        self._project = pyproj.Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], R=EARTH_RADIUS_M)

    def metres(self, lonlat: ArrayLike) -> Floats:
        """East and north of the centre, shape (k, 2)."""
        return np.column_stack(self._project(*np.reshape(lonlat, (-1, 2)).T))

    def lonlat(self, metres: ArrayLike) -> Floats:
        """The inverse of `metres`."""
        x, y = np.reshape(metres, (-1, 2)).T
        return np.column_stack(self._project(x, y, inverse=True))
