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
_VEHICLES = ("hgv", "motorcar", "motor_vehicle", "vehicle")  # The most specific first.
_ACCESS_KEYS = (*_VEHICLES, "access")
_ONEWAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
_BARRED = {"no", "private", "military"}
_UNUSABLE = {
    "area": ("yes",),
    "service": ("parking_aisle", "drive-through", "emergency_access"),
    "impassable": ("yes",),
    "smoothness": ("impassable",),
    "status": ("impassable",),
}
_BARRIERS = {"bollard", "block", "jersey_barrier", "planter", "bus_trap", "cycle_barrier", "stile"}
_WALK_KPH = "5"

TAG_KEYS = {"highway", "junction", "barrier", "zone:maxspeed", *_ACCESS_KEYS, *_ONEWAY_KEYS}
TAG_KEYS |= {*_UNUSABLE, "maxspeed", "maxspeed:forward", "maxspeed:backward", "maxspeed:hgv"}


def speed_table(speeds_kph: Speeds | None) -> dict[str, float]:
    """Speeds by `highway` tag, the user's on top. Naming a class such as `track` opens it."""
    known = [*SPEEDS_KPH, *_ON_REQUEST]
    for highway, kph in (speeds_kph or {}).items():
        if highway not in known:
            raise InputError(
                f"speeds_kph names the unknown road class {highway!r}."
                + (did_you_mean(str(highway), known) or f" Use one of {', '.join(known)}.")
            )
        if not (isinstance(kph, Real) and 0 < float(kph) < math.inf):
            raise InputError(f"speeds_kph[{highway!r}] is {kph!r}. Use a number above 0.")
    table = {**SPEEDS_KPH, **(speeds_kph or {})}
    return {"road" if name == "other" else name: float(kph) for name, kph in table.items()}


def is_drivable(tags: Tags, speeds: Speeds) -> bool:
    """Whether a way is of a class that has a speed, and open to a truck."""
    return (
        tags.get("highway") in speeds
        and _first(tags, _ACCESS_KEYS) not in _BARRED
        and _first(tags, _ONEWAY_KEYS) != "reversible"
        and not any(tags.get(key) in values for key, values in _UNUSABLE.items())
    )


def is_barrier(tags: Tags) -> bool:
    """Whether a node stops a truck. One that lets vehicles through by name does not."""
    is_open = _first(tags, _ACCESS_KEYS) in ("yes", "designated", "permissive", "destination")
    return tags.get("barrier") in _BARRIERS and not is_open


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a way may be driven in the order of its nodes, and against it."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    oneway = _first(tags, _ONEWAY_KEYS) or ("yes" if implied else "no")
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def posted_limit(tags: Tags, backward: bool) -> str:
    """The lowest limit for a truck in one direction, in words that osmnx reads; empty if none."""
    side = "maxspeed:backward" if backward else "maxspeed:forward"
    text = f"{_first(tags, (side, 'maxspeed', 'zone:maxspeed'))};{tags.get('maxspeed:hgv', '')}"
    if text == ";":
        return ""
    text = re.sub(r"(?:GB|UK):(?:zone:?)?(\d+)", r"\1 mph", text)
    text = re.sub(r"[A-Z]{2}:(?:zone:?)?(?=\d)", "", re.sub(r"(?:\w+:)?walk", _WALK_KPH, text))
    limits = [" ".join(limit.split()) for limit in re.split("[;|]", text)]
    lowest = min((each for each in limits if each and _number(each) > 0), key=_number, default="")
    return re.sub(r"^(\d)(?![\d.,])", r"\1.0", lowest)  # osmnx 2.1.0 reads no single digit.


def _number(limit: str) -> float:
    return float(match[0]) if (match := re.match(r"\d+(?:\.\d+)?", limit)) else math.inf


def _first(tags: Tags, keys: tuple[str, ...]) -> str:
    return next((tags[key] for key in keys if key in tags), "")
