"""A rooted subtree of a feeder, and the problem in which each of its buses is a fault."""

import numpy as np

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._options.keywords import RoadOptions
from restoration._solver.problem import MAX_FAULTS, Problem
from restoration._tables.names import find_bus
from restoration._travel.locate import locate
from restoration._travel.site import Site


def subtree_buses(feeder: FeederData, root: str) -> list[str]:
    """The bus that a user named, and all below it, breadth first."""
    bus = find_bus(feeder, root, "The subtree")
    if bus not in feeder.tree.parent:
        raise InputError(f"The subtree: bus {bus} is joined to no source. Choose one that is.")
    return feeder.tree.below(bus)


def every_bus_problem(
    feeder: FeederData,
    root: str,
    located_only: bool,
    repair_min: float,
    depot: str | None,
    options: RoadOptions,
) -> Problem:
    """Each bus of the subtree is a fault of weight 1."""
    buses: list[str] = []
    parent: list[int] = []
    fault_at_or_above: dict[str | None, int] = {}
    for bus in subtree_buses(feeder, root):
        fault_at_or_above[bus] = fault_at_or_above.get(feeder.tree.parent[bus], -1)
        if bus in feeder.xy or not located_only:
            parent.append(fault_at_or_above[bus])
            fault_at_or_above[bus] = len(buses)
            buses.append(bus)
    if len(buses) > MAX_FAULTS:
        raise InputError(
            f"The subtree of {root} has {len(buses):,} buses; the limit is {MAX_FAULTS:,}. "
            "Choose a root further from the source."
        )
    start = feeder.sources[0].bus if depot is None else find_bus(feeder, depot, "The depot")
    sites = [Site(feeder.bus_element(bus), (bus,)) for bus in (start, *buses)]
    minutes, ones = locate(feeder, **options).travel(sites).minutes, np.ones(len(buses))
    labels = [site.label for site in sites[1:]]
    return Problem(
        parent, ones, ones * repair_min, minutes, labels=labels, name=f"{feeder.name}-{root}"
    )
