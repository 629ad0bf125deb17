"""What is out of service while one element waits for its repair."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._feeder.parts import Branch
from restoration._options import Isolation


class _Section(NamedTuple):
    """The buses between some devices. There are none to open if it holds a source."""

    buses: set[str]
    devices: set[str] | None


class Outages:
    """The closed branches of a feeder, and the sections between its protective devices."""

    def __init__(self, feeder: FeederData, isolation: Isolation) -> None:
        self._feeder = feeder
        self._isolation = isolation
        self._meeting: dict[str, list[Branch]] = defaultdict(list)
        self._joining: dict[frozenset[str], list[Branch]] = defaultdict(list)
        for branch in feeder.branches:
            if branch.closed:
                for bus in branch.buses:
                    self._meeting[bus].append(branch)
                for pair in combinations(branch.buses, 2):
                    self._joining[frozenset(pair)].append(branch)

    def taken_out(self, element: str) -> set[str]:
        """The names of the branches, and of the bus, that damage to an element takes out."""
        branch = self._feeder.branch_named.get(element)
        if branch is None:
            out = {
                element,
                *(each.name for each in self._meeting[self._feeder.buses_of(element)[0]]),
            }
        else:
            out = {each.name for each in self._bank(branch)} if branch.closed else set()
        return out | (self._devices_round(element) or set())

    def dead_buses(self, element: str) -> Collection[str]:
        """The buses that nothing may feed while an element waits for its repair."""
        bus = self._feeder.buses_of(element)[0]
        if self._devices_round(element):
            return self._sections[bus].buses
        return () if element in self._feeder.branch_named else (bus,)

    def is_unprotected(self, element: str) -> bool:
        """Whether devices should isolate this damage, and none lies between it and a source."""
        return self._devices_round(element) is None

    def _bank(self, branch: Branch) -> list[Branch]:
        pairs = combinations(branch.buses, 2)
        return [branch, *(other for pair in pairs for other in self._joining[frozenset(pair)])]

    def _is_device(self, branch: Branch) -> bool:
        return any(other.device for other in self._bank(branch))

    def _devices_round(self, element: str) -> set[str] | None:
        branch = self._feeder.branch_named.get(element)
        # A damaged device is itself the opening, and an open tie carries no fault.
        if self._isolation == "span" or (branch and (not branch.closed or self._is_device(branch))):
            return set()
        return self._sections[self._feeder.buses_of(element)[0]].devices

    @cached_property
    def _sections(self) -> dict[str, _Section]:
        """The section of each bus."""
        sources = {source.bus for source in self._feeder.sources}
        sections: dict[str, _Section] = {}
        for start in self._feeder.buses:
            if start in sections:
                continue
            section, seen, devices = [start], {start}, set()
            for bus in section:
                for branch in self._meeting[bus]:
                    if self._is_device(branch):
                        devices.add(branch.name)
                    else:
                        section.extend(other for other in branch.buses if other not in seen)
                        seen.update(branch.buses)
            found = _Section(seen, None if seen & sources else devices)
            sections.update(dict.fromkeys(section, found))
        return sections
