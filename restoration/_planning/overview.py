"""`inspect` and `subtree_problem`: a feeder, or a rooted subtree of it, before any damage."""

from __future__ import annotations

import textwrap
from collections import Counter
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.model import Feeder
from restoration._geography.locate import locate
from restoration._geography.site import Site
from restoration._inputs.names import find_bus
from restoration._options import FilePath, XyUnits
from restoration._phrases import counted, some_of
from restoration._planning.territory import as_feeder
from restoration._progress import Progress, silent
from restoration._solver.problem import MAX_FAULTS, Problem

if TYPE_CHECKING:
    from restoration._roads.model import Roads


@dataclass(frozen=True, kw_only=True)
class Overview:
    """What a feeder, or a subtree of it, is made of.

    Attributes:
        roots: The source buses, or the root of the subtree.
        buses: How many there are, but for those that only an open tie reaches.
        located_buses: How many of them have coordinates.
        devices: How many fuses, reclosers, relays and switches there are.
        loops: One branch of each closed loop.
        ties: The branches that the model leaves open.
        subtree_buses: For each bus, how many buses its subtree has, itself included.
        elements: The names that a damage table can use.
        load_names: The names that a customer table can use.
    """

    name: str
    roots: list[str]
    buses: int
    located_buses: int
    lines: int
    transformers: int
    loads: int
    unsupplied_loads: int
    customers: int
    kw: float
    length_km: float
    devices: dict[str, int]
    loops: list[str]
    ties: list[str]
    warnings: list[str]
    subtree_buses: dict[str, int]
    elements: list[str]
    load_names: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What `restoration inspect --json` prints."""
        return {"format": 1, **asdict(self)}

    def summary(self, *, names: bool = False) -> str:
        """The counts and warnings, after every element's and load's name if `names` is set."""
        devices = ", ".join(counted(count, kind) for kind, count in self.devices.items())
        lines = [
            f"{self.name}, from bus {' and '.join(self.roots)}",
            f"{counted(self.buses, 'bus')} ({self.located_buses:,} with coordinates), "
            f"{counted(self.lines, 'line')} ({self.length_km:,.1f} km), "
            f"{counted(self.transformers, 'transformer')}",
            f"{counted(self.loads, 'load')} ({self.unsupplied_loads:,} without supply), "
            f"{counted(self.customers, 'customer')}, {self.kw:,.0f} kW",
            f"Devices: {devices or 'none'}",
            f"Open ties: {some_of(self.ties) or 'none'}",
            f"Loops: {some_of(self.loops) or 'none'}",
            *(f"Warning: {note}" for note in self.warnings),
        ]
        if names:
            listed = "  ".join(self.elements + self.load_names)
            wrapped = textwrap.wrap(listed, 100, break_long_words=False, break_on_hyphens=False)
            lines = [*wrapped, "", *lines]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.summary()


def inspect(
    feeder: Feeder | FilePath,
    *,
    subtree: str | None = None,
    coords: FilePath | None = None,
    progress: Progress = silent,
) -> Overview:
    """Describe a feeder, or all that is fed through the bus `subtree`, and list its names."""
    model = as_feeder(feeder, coords, progress)
    buses = list(model._buses) if subtree is None else _subtree(model, subtree)
    roots = [source.bus for source in model._sources] if subtree is None else buses[:1]
    inside = set(buses)
    branches = [branch for branch in model._branches if inside.issuperset(branch.buses)]
    loads = [load for load in model._loads if load.terminal.bus in inside]
    wired = (bus for branch in branches if branch.closed for bus in branch.buses)
    in_use = {*roots, *wired, *(load.terminal.bus for load in loads)}
    classes = Counter(branch.name.partition(".")[0] for branch in branches)
    return Overview(
        name=model.name,
        roots=roots,
        buses=len(in_use),
        located_buses=len(in_use.intersection(model._xy)),
        lines=classes["line"],
        transformers=classes["transformer"] + classes["autotrans"],
        loads=len(loads),
        unsupplied_loads=sum(not load.supplied for load in loads),
        customers=sum(load.customers for load in loads),
        kw=sum((load.kw for load in loads), 0.0),
        length_km=sum((branch.length_km for branch in branches), 0.0),
        devices=dict(Counter(branch.device for branch in branches if branch.device)),
        loops=[branch.name for branch in model._tree.loops if inside.issuperset(branch.buses)],
        ties=[branch.name for branch in branches if not branch.closed],
        warnings=list(model.warnings),
        subtree_buses={bus: size for bus, size in _subtree_sizes(model).items() if bus in inside},
        elements=[*(branch.name for branch in branches), *(f"bus.{bus}" for bus in buses)],
        load_names=[load.name for load in loads],
    )


def subtree_problem(
    feeder: Feeder | FilePath,
    root: str,
    *,
    located_only: bool = False,
    repair_min: float = 0.0,
    depot: str | None = None,
    roads: Roads | FilePath | None = None,
    crs: str | None = None,
    anchor: tuple[float, float] | None = None,
    xy_units: XyUnits | None = None,
) -> Problem:
    """The problem of Çavdar, He and Qiu: every bus of a subtree is a fault of weight 1.

    Faults are numbered breadth first from the root, and travel is in minutes, as in `plan`.

    Args:
        feeder: A .dss master file, a catalogue name, or what `load_feeder` gave.
        root: The bus at the top of the subtree.
        located_only: Leave out the buses that have no coordinates, often the service drops.
        repair_min: The repair time of every fault.
        depot: The bus where the crew starts, by default the substation.
        roads: With `crs`, `anchor` and `xy_units`, as in `plan`.
    """
    model = as_feeder(feeder, None, silent)
    buses: list[str] = []
    parent: list[int] = []
    fault_at_or_above: dict[str | None, int] = {}
    for bus in _subtree(model, root):
        fault_at_or_above[bus] = fault_at_or_above.get(model._tree.parent[bus], -1)
        if bus in model._xy or not located_only:
            parent.append(fault_at_or_above[bus])
            fault_at_or_above[bus] = len(buses)
            buses.append(bus)
    if len(buses) > MAX_FAULTS:
        raise InputError(
            f"The subtree of {root} has {len(buses):,} buses; the limit is {MAX_FAULTS:,}. "
            "Choose a root further from the source."
        )
    start = model._sources[0].bus if depot is None else find_bus(model, depot, "The depot")
    sites = [Site(f"bus.{bus}", (bus,)) for bus in (start, *buses)]
    travel = locate(model, roads=roads, crs=crs, anchor=anchor, xy_units=xy_units).travel(sites)
    ones = np.ones(len(buses))
    return Problem(parent, ones, ones * repair_min, travel.minutes, name=f"{model.name}-{root}")


def _subtree(feeder: Feeder, root: str) -> list[str]:
    bus = find_bus(feeder, root, "The subtree")
    if bus not in feeder._tree.parent:
        raise InputError(f"The subtree: bus {bus} is joined to no source. Choose one that is.")
    return feeder._tree.below(bus)


def _subtree_sizes(feeder: Feeder) -> dict[str, int]:
    sizes = dict.fromkeys(feeder._tree.parent, 1)
    for bus, above in reversed(feeder._tree.parent.items()):
        if above is not None:
            sizes[above] += sizes[bus]
    return sizes
