"""The topology of a district, worked out feeder by feeder.

A what-if is a bit at every node. Taken as one, a district would need buses x faults of them.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from restoration._feeder.data import FeederData, Member
from restoration._options import Isolation
from restoration._planning.precedence import Precedence, Topology


class DistrictTopology(Topology):
    """Gives what a `Topology` of the joined feeder would."""

    def __init__(
        self, feeder: FeederData, isolation: Isolation, *, is_radial: bool = False
    ) -> None:
        super().__init__(feeder, isolation)
        self._isolation, self._is_radial = isolation, is_radial
        self._members: dict[str, Topology] = {}

    def of_member(self, member: Member) -> Topology:
        if member.name not in self._members:
            self._members[member.name] = Topology(member.feeder, self._isolation)
        return self._members[member.name]

    def precedence(self, elements: Sequence[str]) -> Precedence:
        count = len(elements)
        whole = Precedence(
            np.full(count, -1), np.full(len(self.feeder.loads), -1), np.arange(count)
        )
        damaged = self.feeder.by_member((element, at) for at, element in enumerate(elements))
        for member in self.feeder.members:
            if member.name in damaged:
                own_elements, numbers = zip(*damaged[member.name], strict=True)
                own = self._forest(self.of_member(member), own_elements)
                faults = np.array([*numbers, -1])  # So that none, which is -1, stays none.
                whole.parent[faults[:-1]] = faults[own.parent]
                whole.lit_with[faults[:-1]] = faults[own.lit_with]
                whole.load_fault[self.feeder.load_slices[member.name]] = faults[own.load_fault]
        return whole

    def _forest(self, topology: Topology, elements: Sequence[str]) -> Precedence:
        return (topology.radial if self._is_radial else topology).precedence(elements)

    @cached_property
    def radial(self) -> Topology:
        radial = DistrictTopology(self.feeder, self._isolation, is_radial=True)
        radial._members = self._members
        return radial

    def restored_min(self, repairs: Sequence[tuple[str, float]]) -> dict[str, float | None]:
        own = self.feeder.by_member(repairs)
        return {
            member.prefix + load: minute
            for member in self.feeder.members
            for load, minute in self.of_member(member)
            .restored_min(own.get(member.name, []))
            .items()
        }

    def darkened(self, damage: Iterable[tuple[str, int]], what_ifs: int) -> list[int]:
        own, dark = self.feeder.by_member(damage), [0] * len(self.feeder.loads)
        for member in self.feeder.members:
            if member.name in own:
                found = self.of_member(member).darkened(own[member.name], what_ifs)
                dark[self.feeder.load_slices[member.name]] = found
        return dark

    def bus_restored_min(self, repairs: Sequence[tuple[str, float]]) -> dict[str, float]:
        own, bus_min = self.feeder.by_member(repairs), {}
        for member in self.feeder.members:
            found = self.of_member(member).bus_restored_min(own.get(member.name, []))
            bus_min.update({member.prefix + bus: minute for bus, minute in found.items()})
        return bus_min


def topology_of(feeder: FeederData, isolation: Isolation) -> Topology:
    """Of a feeder or a district."""
    return (DistrictTopology if feeder.is_district else Topology)(feeder, isolation)
