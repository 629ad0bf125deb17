"""`inspect` and `subtree_problem`: a feeder, or a rooted subtree of it, before any damage."""

from dataclasses import replace
from typing import Unpack

from restoration._options.keywords import INSPECT, SUBTREE, LoadOptions, RoadOptions
from restoration._options.takes import takes
from restoration._planning.subtree import every_bus_problem
from restoration._progress import Progress, silent
from restoration._public.feeder import FeederSource, feeder_data
from restoration._public.roads import road_source
from restoration._report.overview import Overview, matching, overview_of
from restoration._solver.problem import Problem


@takes(INSPECT)
def inspect(
    feeder: FeederSource,
    *,
    subtree: str | None = None,
    match: str | None = None,
    progress: Progress = silent,
    **options: Unpack[LoadOptions],
) -> Overview:
    """Describe a feeder, or all that is fed through the bus `subtree`, and list its names.

    `match` keeps only the `elements` and `load_names` that hold some text, or that fit a pattern
    such as `line.6*`. The counts are of the whole.
    """
    whole = overview_of(feeder_data(feeder, options, progress), subtree)
    if match is None:
        return whole
    elements, load_names = matching(whole.elements, match), matching(whole.load_names, match)
    return replace(whole, elements=elements, load_names=load_names)


@takes(SUBTREE)
def subtree_problem(
    feeder: FeederSource,
    root: str,
    *,
    located_only: bool = False,
    repair_min: float = 0.0,
    depot: str | None = None,
    **options: Unpack[RoadOptions],
) -> Problem:
    """The problem of Çavdar, He and Qiu: every bus of a subtree is a fault of weight 1.

    Faults are numbered breadth first from the root, and travel is in minutes, as in `plan`.

    Args:
        feeder: A .dss master file, a catalogue name, a district, or what `load_feeder` gave.
        root: The bus at the top of the subtree.
        located_only: Leave out the buses that have no coordinates, often the service drops.
        repair_min: The repair time of every fault.
        depot: The bus where the crew starts, by default the substation.
    """
    options["roads"] = road_source(options["roads"])
    return every_bus_problem(feeder_data(feeder), root, located_only, repair_min, depot, options)
