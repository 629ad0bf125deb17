"""The one way to locate a feeder and choose how crews travel round it."""

from typing import Any

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._options import XyUnits, check_choice
from restoration._options.text import parse_anchor
from restoration._progress import Progress, silent
from restoration._travel.district import place_members
from restoration._travel.geometry import centre_of
from restoration._travel.model import Geography
from restoration._travel.placement import Placement, anchored
from restoration._travel.roadless import DETOUR, SPEED_KPH
from restoration._travel.roads.data import RoadData
from restoration._travel.roads.load import is_download, read_roads
from restoration._travel.site import Remarks

# The quickest way between two sites may leave the feeder's own area.
_DOWNLOAD_MARGIN_M = 2_000.0


def locate(
    feeder: FeederData,
    *,
    roads: Any = None,
    closures: Any = None,
    crs: str | None = None,
    anchor: tuple[float, float] | None = None,
    xy_units: XyUnits | None = None,
    progress: Progress = silent,
) -> Geography:
    """Put a feeder on the map where that can be done, and prepare its travel.

    The options are those of `plan`, but `roads` may also be `RoadData`. Without roads, crews travel
    in straight lines, or along the lines if there are no coordinates.
    """
    if closures is not None and roads is None:
        raise InputError("Closures need roads: straight lines go round nothing. Add --roads.")
    if crs is not None and anchor is not None:
        raise InputError("Give --crs if the feeder's place is known, or else --anchor; not both.")
    if xy_units is not None:
        check_choice("--xy-units", xy_units, XyUnits)
    anchor = None if anchor is None else parse_anchor(anchor)
    remarks = Remarks([], [])
    placement = place_members(feeder, remarks, crs=crs, anchor=anchor, xy_units=xy_units)
    option = "--crs" if crs is not None else "--anchor" if anchor else None
    if not placement.bus_xy and (needy := option if roads is None else "--roads"):
        raise InputError(
            f"{needy} needs bus coordinates, and {feeder.path.name} loads none that tell its "
            f"buses apart. Give them with --coords, or leave out {needy} to follow the lines."
        )
    if roads is None:
        way = "No coordinates: crews travel along the feeder's own lines"
        way = f"No roads given: straight-line distance x {DETOUR:g}" if placement.bus_xy else way
        remarks.assumptions.append(f"{way} at {SPEED_KPH:g} km/h.")
        return Geography(feeder, placement, remarks)
    # These two load scipy.sparse, shapely and pyproj, which a plan without roads is spared.
    from restoration._travel.closures import read_closures
    from restoration._travel.driving import Driving

    closed = [] if closures is None else read_closures(closures)
    if not isinstance(roads, RoadData):
        if is_download(roads) and placement.plane is None:
            raise _not_on_map(placement, None)
        bounds = placement.bounds(_DOWNLOAD_MARGIN_M) if is_download(roads) else None
        roads = read_roads(roads, bounds, progress=progress)
    if placement.plane is None and roads.anchor is not None:
        placement = anchored(placement, roads.anchor, remarks)
    if placement.plane is None:
        raise _not_on_map(placement, roads)
    progress("Placing the feeder on the roads", None)
    return Driving(feeder, placement, remarks, roads, closed, option)


def _not_on_map(placement: Placement, roads: RoadData | None) -> InputError:
    x, y = centre_of(placement.points)
    start = f"The feeder cannot be laid on the roads: its coordinates, about {x:.8g}, {y:.8g},"
    if placement.is_swapped:
        return InputError(
            f"{start} seem to be longitude and latitude swapped. Give them with --coords as bus, "
            "lon, lat."
        )
    if abs(x) <= 180 and abs(y) <= 90:
        start += " do not fit the line lengths as degrees. If they are, give --crs EPSG:4326. Else"
    else:
        start += " are not longitude and latitude. To place it,"
    example = "{:.4f},{:.4f}".format(*centre_of(roads.points)) if roads else "LON,LAT"
    return InputError(
        f"{start} name their system with --crs, or centre the feeder on a point with "
        f"--anchor={example}."
    )
