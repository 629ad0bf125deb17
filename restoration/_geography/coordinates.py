"""Coordinates for every bus, from those that a model has for some."""

import math
from collections.abc import Mapping

import numpy as np

from restoration._feeder.model import Feeder
from restoration._geography.notes import Notes, some_of
from restoration._roads.network import Point

_FAR_STAND_IN_M = 500.0


def trusted_xy(feeder: Feeder, notes: Notes) -> dict[str, Point]:
    """The model's coordinates, less placeholders. Empty if they tell no two buses apart."""
    xy = {bus: point for bus, point in feeder._xy.items() if all(map(math.isfinite, point))}
    at_origin = [bus for bus, point in xy.items() if point == (0, 0)]
    others = np.array([point for point in xy.values() if point != (0, 0)]).reshape(-1, 2)
    if at_origin and len(others):
        extent = np.ptp(others, axis=0).max()
        if extent > 0 and np.hypot(*others.T).min() > 20 * extent:
            notes.warnings.append(
                f"The coordinates 0, 0 of {some_of(at_origin)} lie far from all others, and are "
                "taken as missing."
            )
            xy = {bus: point for bus, point in xy.items() if point != (0, 0)}
    return xy if len(set(xy.values())) > 1 else {}


def for_every_bus(feeder: Feeder, xy: Mapping[str, Point], notes: Notes) -> dict[str, Point]:
    """Give each bus without coordinates those of its nearest located neighbour."""
    missing = [bus for bus in feeder._buses if bus not in xy]
    if not missing:
        return dict(xy)
    from restoration._geography.wires import Wires

    nearest = Wires(feeder).nearest(xy)
    notes.assumptions.append(
        f"Buses without coordinates ({len(missing):,} of {len(feeder._buses):,}) take those of "
        "their nearest located neighbour."
    )
    far = [bus for bus in missing if bus not in nearest or nearest[bus][1] > _FAR_STAND_IN_M]
    if far:
        notes.warnings.append(
            f"No bus within {_FAR_STAND_IN_M:g} m of line from {some_of(far)} has coordinates, so "
            "travel there is rough. Give more with --coords."
        )
    first = next((bus for bus in feeder._tree.parent if bus in xy), next(iter(xy)))
    return {bus: xy.get(bus) or xy[nearest.get(bus, (first,))[0]] for bus in feeder._buses}
