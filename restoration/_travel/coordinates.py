"""Coordinates for every bus, from those that a model has for some."""

from restoration._feeder.data import FeederData
from restoration._phrases import some_of
from restoration._travel.notes import Notes
from restoration._travel.roads.network import Point

_FAR_STAND_IN_M = 500.0


def for_every_bus(feeder: FeederData, notes: Notes) -> dict[str, Point]:
    """Give each bus without coordinates those of its nearest located neighbour."""
    xy = feeder.xy
    missing = [bus for bus in feeder.buses if bus not in xy]
    if not missing:
        return dict(xy)
    from restoration._travel.wires import Wires

    nearest = Wires(feeder).nearest(xy)
    notes.assumptions.append(
        f"Buses without coordinates ({len(missing):,} of {len(feeder.buses):,}) take those of "
        "their nearest located neighbour."
    )
    far = [bus for bus in missing if bus not in nearest or nearest[bus][1] > _FAR_STAND_IN_M]
    if far:
        notes.warnings.append(
            f"No bus within {_FAR_STAND_IN_M:g} m of line from {some_of(far)} has coordinates, so "
            "travel there is rough. Give more with --coords."
        )
    first = next((bus for bus in feeder.tree.parent if bus in xy), next(iter(xy)))
    return {bus: xy.get(bus) or xy[nearest.get(bus, (first,))[0]] for bus in feeder.buses}
