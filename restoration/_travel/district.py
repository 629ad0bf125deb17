"""Put the feeders of a district on one map, or say why they share none."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.data import FeederData, LeftOut, Member
from restoration._feeder.join import by_feeder
from restoration._phrases import distance, some_of
from restoration._travel import scale
from restoration._travel.geometry import Floats, Plane, Point, are_on_earth, centre_of, to_lonlat
from restoration._travel.placement import Placement, anchored, place
from restoration._travel.site import Remarks

MAX_FEEDER_AWAY_M = 500_000.0
# Feet and metres differ by more than this, and careless line lengths by less.
_MOST_SCALE_RATIO = 2.5
_NO_MAP = "The feeders share no map"
_FIX = (
    "In the table of feeders, give each `coords` in longitude and latitude, or the `crs` of its "
    "coordinates."
)


def place_members(
    feeder: FeederData, remarks: Remarks, *, crs: Any, anchor: Point | None, xy_units: str | None
) -> Placement:
    """As `place`. A member's own `crs` wins over the option, and an anchor moves them all."""
    placed: dict[str, Placement] = {}
    noted: dict[str, Remarks] = {}
    for member in feeder.members:
        noted[member.name] = Remarks([], [])
        try:
            placed[member.name] = place(
                member.feeder, noted[member.name], crs=member.crs or crs, xy_units=xy_units
            )
        except InputError as error:
            raise InputError(f"{member.name}: {error}" if member.name else str(error)) from None
    remarks.assumptions.extend(by_feeder([(name, noted[name].assumptions) for name in noted]))
    remarks.warnings.extend(by_feeder([(name, noted[name].warnings) for name in noted]))
    placement = placed[feeder.members[0].name]
    if len(placed) > 1:
        placement = _shared_frame(feeder, placed, xy_units, remarks)
        _check_distances(placement, placed)
        remarks.warnings.extend(_overlaps(feeder.members, placed))
    bus_xy = {
        member.prefix + bus: point
        for member in feeder.members
        for bus, point in placed[member.name].bus_xy.items()
    }
    placement = placement._replace(bus_xy=bus_xy)
    return anchored(placement, anchor, remarks) if anchor and bus_xy else placement


def lonlat_of(left_out: LeftOut, near: Point) -> Floats | None:
    """The buses of a feeder whose model cannot be read, if its row of the table places them."""
    points = np.array(left_out.points, dtype=np.float64).reshape(-1, 2)
    try:
        points = to_lonlat(left_out.crs, left_out.name)(points) if left_out.crs else points
    except InputError:
        return None
    if not (len(points) and are_on_earth(points)):
        return None
    # With no lines to check them against, only their nearness shows that they are degrees.
    return points if np.hypot(*Plane(near).metres(points).T).max() < MAX_FEEDER_AWAY_M else None


def _shared_frame(
    feeder: FeederData, placed: Mapping[str, Placement], xy_units: str | None, remarks: Remarks
) -> Placement:
    """The plane or the unit that all members have in common, with no buses yet."""
    if bare := [name for name, each in placed.items() if not each.bus_xy]:
        raise InputError(
            f"{_NO_MAP}: there are no bus coordinates for {some_of(bare)}, so the way from one "
            f"feeder to the next is unknown. {_FIX}"
        )
    off_map = [name for name, each in placed.items() if each.plane is None]
    points = np.vstack([each.points for each in placed.values()])
    if not off_map:
        return Placement({}, Plane(centre_of(points)))
    if len(off_map) < len(placed):
        on_map = [name for name, each in placed.items() if each.plane]
        raise InputError(
            f"{_NO_MAP}: the place on earth is known for {some_of(on_map)}, and not for "
            f"{some_of(off_map)}. {_FIX}"
        )
    unit_m = scale.UNIT_M[xy_units] if xy_units else _shared_unit_m(feeder.members, points)
    remarks.assumptions.append(
        f"The coordinates of all feeders are taken to have one origin, and {unit_m:.4g} m a unit."
    )
    return Placement({}, unit_m=unit_m, is_swapped=all(p.is_swapped for p in placed.values()))


def _shared_unit_m(members: tuple[Member, ...], points: Floats) -> float:
    spans = {member.name: scale.located_spans(member.feeder) for member in members}
    units = sorted((unit, name) for name, each in spans.items() if (unit := each.stretch()))
    if units and units[-1][0] > _MOST_SCALE_RATIO * units[0][0]:
        (least_m, first), (most_m, last) = units[0], units[-1]
        raise InputError(
            f"{_NO_MAP}: by their line lengths, a unit of the coordinates is {least_m:.3g} m in "
            f"{first} and {most_m:.3g} m in {last}. {_FIX} If they do share a unit, give "
            "--xy-units."
        )
    together = scale.Spans(*map(np.concatenate, zip(*spans.values(), strict=True)))
    return scale.infer_unit_m(points, together, Remarks([], []))


def _check_distances(frame: Placement, placed: Mapping[str, Placement]) -> None:
    centres = frame.metres(np.array([centre_of(each.points) for each in placed.values()]))
    away_m = np.hypot(*(centres - np.median(centres, axis=0)).T)
    middle = int(away_m.argmin())
    away_m, names = np.hypot(*(centres - centres[middle]).T), list(placed)
    far = [
        f"{names[at]} ({distance(away_m[at])})" for at in np.flatnonzero(away_m > MAX_FEEDER_AWAY_M)
    ]
    if far:
        raise InputError(
            f"{_NO_MAP}: {some_of(far)} would be too far from {names[middle]} for one pool of "
            f"crews. Check their coordinates. {_FIX}"
        )


def _overlaps(members: tuple[Member, ...], placed: Mapping[str, Placement]) -> list[str]:
    """Feeders of one substation begin at one point too, but then lon/lat leave no doubt."""
    alike = defaultdict(list)
    for member in members:
        own = placed[member.name]
        source = own.bus_xy[member.feeder.sources[0].bus]
        alike[centre_of(own.points) if own.plane else source].append(member.name)
    stacked = [some_of(names) for names in alike.values() if len(names) > 1]
    if not stacked:
        return []
    return [
        f"These feeders lie at the very same place: {some_of(stacked, 3, '; ')}. If each is drawn "
        f"from its own origin, travel between them is wrong. {_FIX}"
    ]
