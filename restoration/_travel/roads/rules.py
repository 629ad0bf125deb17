"""What OpenStreetMap's tags mean for a repair truck: where it may drive, and how fast."""

import math
import re
from collections.abc import Mapping
from numbers import Real

from restoration._errors import InputError, did_you_mean

Tags = Mapping[str, str]
Speeds = Mapping[str, float]

# Assumed means over a trip, junctions included. "other" is for a road of unknown class.
SPEEDS_KPH: Speeds = {
    "motorway": 80,
    "motorway_link": 45,
    "trunk": 65,
    "trunk_link": 40,
    "primary": 50,
    "primary_link": 35,
    "secondary": 45,
    "secondary_link": 30,
    "tertiary": 35,
    "tertiary_link": 25,
    "unclassified": 30,
    "residential": 25,
    "service": 15,
    "living_street": 10,
    "other": 25,
}
_ON_REQUEST = ("track", "busway", "pedestrian", "cycleway", "path", "footway", "construction")
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # The most specific first.
_BARRED = {"no", "private"}
_NOT_FOR_THROUGH_TRAFFIC = {"parking_aisle", "drive-through", "emergency_access"}
_LIMIT = re.compile(r"(\d+(?:\.\d+)?)\s*(mph|km/?h|kph)?")
_KM_IN_A_MILE = 1.609344

TAG_KEYS = ("highway", "oneway", "junction", "maxspeed", "service", "area", *_ACCESS_KEYS)


def speed_table(speeds_kph: Speeds | None) -> dict[str, float]:
    """The default speeds with the user's on top. Naming a class such as `track` opens it."""
    known = [*SPEEDS_KPH, *_ON_REQUEST]
    for highway, kph in (speeds_kph or {}).items():
        if highway not in known:
            raise InputError(
                f"speeds_kph names the unknown road class {highway!r}."
                + (did_you_mean(str(highway), known) or f" Use one of {', '.join(known)}.")
            )
        if not (isinstance(kph, Real) and 0 < float(kph) < math.inf):
            raise InputError(f"speeds_kph[{highway!r}] is {kph!r}. Use a number above 0.")
    return {highway: float(kph) for highway, kph in {**SPEEDS_KPH, **(speeds_kph or {})}.items()}


def highway_values(speeds: Speeds) -> list[str]:
    """The values of the highway tag that are drivable."""
    return sorted("road" if highway == "other" else highway for highway in speeds)


def speed_kph(tags: Tags, speeds: Speeds) -> float | None:
    """The speed of a road's class, or its posted limit if lower. None if it is not drivable."""
    highway = tags.get("highway", "")
    kph = speeds.get("other" if highway == "road" else highway)
    access = next((tags[key] for key in _ACCESS_KEYS if key in tags), "yes")
    if (
        kph is None
        or access in _BARRED
        or tags.get("area") == "yes"
        or tags.get("service") in _NOT_FOR_THROUGH_TRAFFIC
        or tags.get("oneway") == "reversible"
    ):
        return None
    return min(kph, _limit_kph(tags.get("maxspeed", "")))


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a way may be driven in the order of its nodes, and against it."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    oneway = tags.get("oneway", "yes" if implied else "no")
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def minutes_for(metres: float, kph: float) -> float:
    """The time that a distance takes."""
    return metres / 1000 / kph * 60


def _limit_kph(maxspeed: str) -> float:
    """The lowest number in a maxspeed tag. Words, such as `none`, and 0 set no limit."""
    matches = [_LIMIT.fullmatch(part.strip()) for part in re.split("[;|]", maxspeed)]
    limits = [float(m[1]) * (_KM_IN_A_MILE if m[2] == "mph" else 1) for m in matches if m]
    return min((limit for limit in limits if limit > 0), default=math.inf)
