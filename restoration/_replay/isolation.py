"""Which elements the damage holds open, and until when."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from restoration._feeder.parts import Branch, Terminal


class Holds(NamedTuple):
    """What the damage keeps out of service, and until which minute.

    Attributes:
        open_until: The closed elements and the sources that it opens.
        broken_until: The damaged branches, ties too, and those in parallel with them.
        dead_until: The damaged buses, and those of the sections that devices isolate.
        worked_on: The elements that a repair crew has in its hands.
    """

    open_until: dict[str, float]
    broken_until: dict[str, float]
    dead_until: dict[str, float]
    worked_on: set[str]


class Isolation:
    """The closed branches and the sources that the replay read from its own engine."""

    def __init__(self, branches: Iterable[Branch], sources: Mapping[str, Terminal]) -> None:
        self._closed = {branch.name: branch for branch in branches if branch.closed}
        self._meeting: dict[str, list[Branch]] = defaultdict(list)
        self._joining: dict[frozenset[str], list[Branch]] = defaultdict(list)
        for branch in self._closed.values():
            for bus in branch.buses:
                self._meeting[bus].append(branch)
            for pair in _pairs(branch):
                self._joining[pair].append(branch)
        self._sources: dict[str, list[str]] = defaultdict(list)
        for name, terminal in sources.items():
            self._sources[terminal.bus].append(name)
        self.devices = {
            name
            for branch in self._closed.values()
            if branch.device
            for name in self._with_parallels(branch)
        }

    def holds(self, finish_min: Mapping[str, float], *, by_device: bool) -> Holds:
        """What a storm holds open or dead."""
        jobs = finish_min.items()
        taken_out = [(self._taken_out(element), minute) for element, minute in jobs]
        broken = [
            (self._taken_out(element) or [element], minute)
            for element, minute in jobs
            if not element.startswith("bus.")
        ]
        buses = [([e.removeprefix("bus.")], minute) for e, minute in jobs if e.startswith("bus.")]
        tripped = list(self._tripped(finish_min)) if by_device else []
        return Holds(
            _latest(taken_out + [(boundary, minute) for _, boundary, minute in tripped]),
            _latest(broken),
            _latest(buses + [(section, minute) for section, _, minute in tripped]),
            {*finish_min, *(name for names, _ in taken_out for name in names)},
        )

    def _with_parallels(self, branch: Branch) -> list[str]:
        return [other.name for pair in _pairs(branch) for other in self._joining[pair]]

    def _taken_out(self, element: str) -> list[str]:
        if element.startswith("bus."):
            bus = element.removeprefix("bus.")
            return [branch.name for branch in self._meeting[bus]] + self._sources.get(bus, [])
        return self._with_parallels(self._closed[element]) if element in self._closed else []

    def _tripped(
        self, finish_min: Mapping[str, float]
    ) -> Iterator[tuple[list[str], list[str], float]]:
        """The buses of each damaged section, the devices round it, and the last finish in it."""
        flooded: set[str] = set()
        for element in sorted(finish_min, key=finish_min.__getitem__, reverse=True):
            start = self._bus_within_section(element)
            if start is not None and start not in flooded:
                section, boundary = self._flood(start)
                flooded |= section
                if section.isdisjoint(self._sources):
                    yield sorted(section), boundary, finish_min[element]

    def _bus_within_section(self, element: str) -> str | None:
        """None for a tie or a device, which lie between sections."""
        if element.startswith("bus."):
            return element.removeprefix("bus.")
        if element in self._closed and element not in self.devices:
            return self._closed[element].buses[0]
        return None

    def _flood(self, start: str) -> tuple[set[str], list[str]]:
        section, boundary, queue = {start}, [], [start]
        for bus in queue:
            for branch in self._meeting[bus]:
                if branch.name in self.devices:
                    boundary.append(branch.name)
                else:
                    queue += [other for other in branch.buses if other not in section]
                    section.update(branch.buses)
        return section, boundary


def _pairs(branch: Branch) -> Sequence[frozenset[str]]:
    buses = branch.buses
    return [frozenset(pair) for pair in combinations(buses, 2)] or [frozenset(buses)]


def _latest(held: Iterable[tuple[list[str], float]]) -> dict[str, float]:
    until: dict[str, float] = {}
    for names, minute in held:
        for name in names:
            until[name] = max(minute, until.get(name, minute))
    return until
