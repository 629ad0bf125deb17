"""Where a feeder's buses lie: on the map, or only in relation to one another."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._phrases import some_of
from restoration._travel import scale
from restoration._travel.geometry import Bounds, Floats, Plane, Point, are_on_earth, centre_of
from restoration._travel.roadless import LineGraph
from restoration._travel.site import Remarks

_FAR_STAND_IN_M = 500.0


class Placement(NamedTuple):
    """Every bus in lon/lat with a `plane` round them, or else in units of `unit_m` metres.

    Attributes:
        bus_xy: Empty for a feeder whose coordinates tell no two buses apart.
        is_swapped: The coordinates seem to be degrees with latitude first.
    """

    bus_xy: Mapping[str, Point]
    plane: Plane | None = None
    unit_m: float = 1.0
    is_swapped: bool = False

    @property
    def points(self) -> Floats:
        """The coordinates of all buses."""
        return np.array(list(self.bus_xy.values()))

    def metres(self, points: Floats) -> Floats:
        """Coordinates like those of the buses, in metres."""
        return self.plane.metres(points) if self.plane else points * self.unit_m

    def bounds(self, margin_m: float) -> Bounds:
        """West, south, east and north of a feeder on the map, with a margin."""
        points = self.points
        margin = margin_m / 111_000 / np.array([np.cos(np.radians(np.abs(points[:, 1]).max())), 1])
        west, south = np.maximum(points.min(axis=0) - margin, (-180, -90)).tolist()
        east, north = np.minimum(points.max(axis=0) + margin, (180, 90)).tolist()
        return west, south, east, north


def place(feeder: FeederData, remarks: Remarks, *, crs: Any, xy_units: str | None) -> Placement:
    """Read the coordinates as the options say, and infer what they leave open."""
    if len(set(feeder.xy.values())) < 2:
        return Placement({})
    spans = scale.located_spans(feeder)
    xy = _for_every_bus(feeder, remarks)
    points = np.array(list(xy.values()))
    if crs is not None:
        placement = _on_map(xy, _from_crs(points, spans, crs, xy_units, remarks))
    elif xy_units is None and scale.are_lonlat(points, spans):
        remarks.assumptions.append("The coordinates are taken as longitude and latitude.")
        placement = _on_map(xy, points)
    elif xy_units is None:
        placement = Placement(xy, unit_m=scale.infer_unit_m(points, spans, remarks))
    else:
        placement, name = Placement(xy, unit_m=scale.UNIT_M[xy_units]), scale.UNIT_NAMES[xy_units]
        remarks.assumptions.append(f"The coordinates are in {name}, as given.")
        _check_lengths(spans.stretch(placement.unit_m), f"in {name}", "--xy-units", remarks)
    if crs is None and xy_units is None and scale.are_latlon(points, spans):
        placement = placement._replace(is_swapped=True)
        remarks.warnings.append(
            "The coordinates look like longitude and latitude swapped, which distorts distances. "
            "Give them with --coords as bus, lon, lat."
        )
    return placement


def anchored(placement: Placement, anchor: Point, remarks: Remarks) -> Placement:
    """Move a feeder, north up, so that the middle of its bounding box is at the anchor."""
    metres = placement.metres(placement.points)
    middle = (metres.min(axis=0) + metres.max(axis=0)) / 2
    remarks.assumptions.append(
        f"The feeder is centred on lon {anchor[0]:.8g}, lat {anchor[1]:.8g}, which need not be its "
        "true place."
    )
    return _on_map(placement.bus_xy, Plane(anchor).lonlat(metres - middle))


def _on_map(buses: Mapping[str, Point], lonlat: Floats) -> Placement:
    bus_xy = dict(zip(buses, map(tuple, lonlat.tolist()), strict=True))
    return Placement(bus_xy, Plane(centre_of(lonlat)))


def _for_every_bus(feeder: FeederData, remarks: Remarks) -> dict[str, Point]:
    """Give each bus without coordinates those of its nearest located neighbour."""
    xy = feeder.xy
    missing = [bus for bus in feeder.buses if bus not in xy]
    if not missing:
        return dict(xy)
    nearest = LineGraph(feeder, Remarks([], [])).nearest(xy)
    remarks.assumptions.append(
        f"Buses without coordinates ({len(missing):,} of {len(feeder.buses):,}) take those of "
        "their nearest located neighbour."
    )
    far = [bus for bus in missing if bus not in nearest or nearest[bus][1] > _FAR_STAND_IN_M]
    if far:
        remarks.warnings.append(
            f"No bus within {_FAR_STAND_IN_M:g} m of line from {some_of(far)} has coordinates, so "
            "travel there is rough. Give more with --coords."
        )
    first = next((bus for bus in feeder.tree.parent if bus in xy), next(iter(xy)))
    return {bus: xy.get(bus) or xy[nearest.get(bus, (first,))[0]] for bus in feeder.buses}


def _from_crs(
    points: Floats, spans: scale.Spans, name: Any, xy_units: str | None, remarks: Remarks
) -> Floats:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(name)
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"--crs {name} is not a known CRS. Use a code like EPSG:32617.") from None
    if crs.is_projected:
        unit_m = crs.axis_info[0].unit_conversion_factor
        # The survey foot and the foot differ by two in a million, and both count as "ft".
        if xy_units is not None and not np.isclose(scale.UNIT_M[xy_units], unit_m):
            points, unit_m = points * scale.UNIT_M[xy_units] / unit_m, scale.UNIT_M[xy_units]
        _check_lengths(spans.stretch(unit_m), f"in {name}", "--crs and its unit", remarks)
    lonlat = np.column_stack(transformer.transform(*points.T))
    if not are_on_earth(lonlat):
        raise InputError(
            f"Coordinates such as {points[0, 0]:.10g}, {points[0, 1]:.10g} are not on the earth in "
            f"{name} ({crs.name}). Check --crs, and that x, or longitude, comes first."
        )
    remarks.assumptions.append(f"The coordinates are in {name} ({crs.name}).")
    return lonlat


def _check_lengths(stretch: float | None, reading: str, option: str, remarks: Remarks) -> None:
    if stretch is not None and not 0.5 < stretch < 2:
        remarks.warnings.append(
            f"With the coordinates {reading}, lines are {stretch:.3g} times as long as the "
            f"distance between their ends. Check {option}."
        )
