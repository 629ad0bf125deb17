"""A flat map in metres round one point, on which distances can be measured directly."""

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from restoration._travel.roads.network import EARTH_RADIUS_M, Floats, Point


class Plane:
    """An azimuthal equidistant projection of the sphere on which roads are measured.

    Within 200 km of its centre it stretches no distance by more than 0.02%.
    """

    def __init__(self, centre: Point) -> None:
        self._projection = pyproj.Proj(
            proj="aeqd", lon_0=centre[0], lat_0=centre[1], R=EARTH_RADIUS_M
        )

    def metres(self, lonlat: ArrayLike) -> Floats:
        """East and north of the centre, shape (k, 2)."""
        return self._project(lonlat, inverse=False)

    def lonlat(self, metres: ArrayLike) -> Floats:
        """The inverse of `metres`."""
        return self._project(metres, inverse=True)

    def _project(self, points: ArrayLike, *, inverse: bool) -> Floats:
        x, y = np.asarray(points, dtype=np.float64).reshape(-1, 2).T
        return np.column_stack(self._projection(x, y, inverse=inverse))
