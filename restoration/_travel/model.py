"""A located feeder, which gives the travel between any of its sites."""

from collections.abc import Sequence

import numpy as np

from restoration._errors import InputError, did_you_mean
from restoration._feeder.data import FeederData
from restoration._phrases import distance, some_of
from restoration._progress import Progress, silent
from restoration._travel.geometry import Floats, Point, great_circle_m
from restoration._travel.placement import Placement
from restoration._travel.roadless import LineGraph, in_straight_lines
from restoration._travel.site import Leg, Remarks, Site, Travel

# Crews do come from other districts, but not from farther than this.
MAX_SITE_AWAY_M = 500_000.0
_OFF_ITS_ELEMENT_M = 1_000.0


class Geography:
    """Built once by `locate`, and asked about any number of storms. `Driving` adds the roads.

    Attributes:
        bus_xy: Every bus, in lon/lat if `on_map`, else in the feeder's own coordinates, if any.
    """

    def __init__(self, feeder: FeederData, placement: Placement, remarks: Remarks) -> None:
        self.bus_xy, self.on_map = placement.bus_xy, placement.plane is not None
        self._buses, self._placement = frozenset(feeder.buses), placement
        self._lines = None if self.bus_xy else LineGraph(feeder, remarks)
        self.assumptions, self.warnings = map(tuple, remarks)

    def road_lines(self) -> list[Floats]:
        """The lon/lat of the open roads round the feeder."""
        return []

    def closed_lines(self) -> list[Floats]:
        """The lon/lat of the closed stretches of road. At a barrier, they are 3 m long or less."""
        return []

    def position(self, site: Site) -> Point | None:
        """Where a site is, in the coordinates of `bus_xy`; None if there are none."""
        if site.lonlat is not None:
            return self._checked_lonlat(site.label, site.lonlat)
        if not site.buses:
            raise InputError(f"{site.label} has no place. Give it a bus, or lon and lat.")
        for bus in site.buses:
            if bus not in self._buses:
                hint = did_you_mean(bus, self._buses)
                raise InputError(f"{site.label}: the feeder has no bus {bus}.{hint}")
        return self._middle(site.buses) if self.bus_xy else None

    def travel(self, sites: Sequence[Site], progress: Progress = silent) -> Travel:
        """The minutes, and on request the way, from each site to each other."""
        progress("Finding travel times", None)
        points = self._points(sites)
        if not sites:
            return Travel(np.zeros((0, 0)), lambda start, end: Leg(0.0, points))
        travel = self._between(sites, points)
        if strays := [site.label for site in sites if self._is_stray(site)]:
            warning = (
                f"The lon and lat of {some_of(strays)} are over "
                f"{distance(_OFF_ITS_ELEMENT_M)} from where the model has it. They are used "
                "as given."
            )
            return travel._replace(warnings=(warning, *travel.warnings))
        return travel

    def cut_off(self, jobs: Sequence[Site], depots: Sequence[Site]) -> list[int]:
        """The positions in `jobs` of those that closures keep from being reached and left.

        `travel` takes the depots with all other jobs, unless closures part the depots themselves.
        """
        return []

    def _between(self, sites: Sequence[Site], points: Floats) -> Travel:
        if self._lines:
            return self._lines.travel(sites, points)
        return in_straight_lines(self._placement.metres(points), points)

    def _points(self, sites: Sequence[Site]) -> Floats:
        positions = [point for site in sites if (point := self.position(site))]
        return np.array(positions, dtype=np.float64).reshape(-1, 2)

    def _middle(self, buses: Sequence[str]) -> Point:
        # Sorted, so that a span has exactly the same middle from either end.
        xs, ys = zip(*sorted(self.bus_xy[bus] for bus in buses), strict=True)
        return sum(xs) / len(xs), sum(ys) / len(ys)

    def _is_stray(self, site: Site) -> bool:
        if site.lonlat is None or not site.buses:
            return False
        middle = self._middle(site.buses)
        half_span_m = great_circle_m([middle, self.bus_xy[site.buses[0]]])
        return great_circle_m([middle, site.lonlat]) > half_span_m + _OFF_ITS_ELEMENT_M

    def _checked_lonlat(self, label: str, lonlat: Point) -> Point:
        if self._placement.plane is None:
            raise InputError(
                f"{label} has a lon and lat, but the feeder is not on the map. Place the feeder "
                "with --crs or --anchor, or leave lon and lat empty."
            )
        (lon, lat), centre = lonlat, self._placement.plane.centre
        away_m = great_circle_m([lonlat, centre])
        is_swapped = away_m > 50_000 and great_circle_m([(lat, lon), centre]) < away_m / 10
        if is_swapped or away_m > MAX_SITE_AWAY_M:
            cause = "They seem to be swapped." if is_swapped else "Check them, and their signs."
            raise InputError(
                f"{label}: lon {lon:g}, lat {lat:g} is {distance(away_m)} from the feeder, "
                f"which is at lon {centre[0]:.4f}, lat {centre[1]:.4f}. {cause}"
            )
        return lon, lat
