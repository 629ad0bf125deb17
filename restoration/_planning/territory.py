"""All that stays the same from one storm to the next: the feeder, its map and its customers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.catalogue import notes_on
from restoration._feeder.data import FeederData
from restoration._feeder.sheet import Limits
from restoration._options import Isolation, Switching, Weight, check_choice
from restoration._options.keywords import RoadOptions, TerritoryOptions
from restoration._options.option import only
from restoration._phrases import some_of
from restoration._planning.district_topology import topology_of
from restoration._planning.precedence import Topology
from restoration._planning.switching_data import SwitchingRules
from restoration._progress import Progress, silent
from restoration._replay.records import NO_DEVICES
from restoration._solver.problem import Floats
from restoration._tables.customers import Customers, read_customers
from restoration._tables.names import find_bus
from restoration._tables.switches import read_switches
from restoration._travel.locate import locate
from restoration._travel.model import Geography
from restoration._workers import IN_THIS_PROCESS, Workers, workers_of

_WEIGHT_ASSUMPTIONS = {
    "customers": "Each load weighs its customers, times its priority.",
    "kw": "Each load weighs its nominal kW, times its priority.",
    "faults": "Each fault weighs 1, whatever lies behind it.",
}
_ISOLATION_ASSUMPTIONS = {
    "span": "Each fault is isolated where it lies, so all that is above it keeps its power.",
    "device": "A fault darkens all behind the nearest fuse or switch, until its section is clear.",
}


@dataclass(frozen=True, eq=False)
class Territory:
    """A located feeder, and the rules by which its outages are counted.

    Attributes:
        depot: The bus where crews start unless they say otherwise; None for the substation.
        switching: None if it is off.
        workers: Those that replay the feeders of a district.
    """

    feeder: FeederData
    geography: Geography
    customers: Customers
    weight: Weight
    isolation: Isolation
    depot: str | None
    switching: SwitchingRules | None = None
    workers: Workers = IN_THIS_PROCESS

    @cached_property
    def topology(self) -> Topology:
        return topology_of(self.feeder, self.isolation)

    @cached_property
    def load_kw(self) -> Floats:
        return load_kw(self.feeder)

    @cached_property
    def load_weight(self) -> Floats:
        """What a minute without power costs at each load."""
        if self.weight == "faults":
            return np.zeros(len(self.load_kw))
        size = self.load_kw if self.weight == "kw" else self.customers.count
        return size * self.customers.priority

    @cached_property
    def is_supplied(self) -> np.typing.NDArray[np.bool_]:
        return np.array([load.supplied for load in self.feeder.loads], dtype=np.bool_)

    @property
    def assumptions(self) -> list[str]:
        masters = dict.fromkeys(member.feeder.path for member in self.feeder.members)
        notes = [*dict.fromkeys(note for master in masters for note in notes_on(master))]
        notes += self.geography.assumptions
        notes.append(_WEIGHT_ASSUMPTIONS[self.weight])
        if (self.customers.count == 1).all():
            notes.append("Every load is one customer. A customer table can give real counts.")
        notes.append(_ISOLATION_ASSUMPTIONS[self.isolation])
        if self.switching is None:
            return [
                *notes,
                "Ties stay open, no generator lights an island, and repair times are known.",
            ]
        return [
            *notes,
            *self.switching.assumptions(),
            "No generator lights an island, and repair times are known.",
        ]

    @property
    def warnings(self) -> list[str]:
        notes = [*self.feeder.warnings, *self.geography.warnings, *self.customers.warnings]
        notes += self.switching.notes(self.feeder) if self.switching else []
        if self.isolation == "device" and not self.device_kinds:
            notes.append(NO_DEVICES)
        if self.isolation == "device" and self.device_kinds == {"switch"}:
            notes.append(
                "The model has no fuse, recloser or relay, so only its switches isolate damage."
            )
        if self.weight == "faults" and (self.customers.priority != 1).any():
            notes.append("Priorities have no effect when the weight is 'faults'.")
        weightless = np.flatnonzero((self.customers.priority > 1) & (self.load_weight == 0))
        if self.weight != "faults" and len(weightless):
            names = some_of([self.feeder.loads[load].name for load in weightless])
            notes.append(f"A priority counts for nothing at a load with no {self.weight}: {names}.")
        return notes

    @property
    def device_kinds(self) -> set[str]:
        return {each.device for each in self.feeder.branches if each.device and each.closed}


def load_kw(feeder: FeederData) -> Floats:
    """Each load's demand. A negative load is a generator, and has none."""
    return np.array([max(load.kw, 0.0) for load in feeder.loads], dtype=np.float64)


def build_territory(
    feeder: FeederData, options: TerritoryOptions, progress: Progress = silent
) -> Territory:
    """Read the customers and put the feeder on the map."""
    weight, isolation = options.get("weight", "customers"), options.get("isolation", "span")
    check_choice("The weight", weight, Weight)
    check_choice("The isolation", isolation, Isolation)
    depot = options.get("depot")
    depot_bus = None if depot is None else find_bus(feeder, depot, "The depot")
    counts = read_customers(options.get("customers"), feeder)
    switching = _read_switching(feeder, options)
    closures, on_map = options.get("closures"), only(RoadOptions, options)
    geography = locate(feeder, closures=closures, progress=progress, **on_map)
    return Territory(
        feeder, geography, counts, weight, isolation, depot_bus, switching, workers_of(options)
    )


def _read_switching(feeder: FeederData, options: Mapping[str, Any]) -> SwitchingRules | None:
    mode: Switching = options.get("switching") or "off"
    table = options.get("switches")
    if mode == "off" and table is None:
        return None
    if options.get("weight") == "faults":
        raise InputError(
            "Switching brings power to loads, and the weight 'faults' counts none. Use the weight "
            "'customers' or 'kw'."
        )
    switches, warnings = read_switches(mode, table, feeder)
    given = {name: float(options[name]) for name in Limits._fields if options.get(name) is not None}
    return SwitchingRules(mode, switches, Limits(**given), warnings)
