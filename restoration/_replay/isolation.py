"""Which elements the damage holds open, and until when."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from restoration._feeder.parts import Branch, Terminal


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

    def open_until(self, finish_min: Mapping[str, float], *, by_device: bool) -> dict[str, float]:
        """For each element that is open after the storm, the minute at which it closes."""
        held = [(self._taken_out(element), minute) for element, minute in finish_min.items()]
        if by_device:
            held += self._tripped(finish_min)
        until: dict[str, float] = {}
        for names, minute in held:
            for name in names:
                until[name] = max(minute, until.get(name, minute))
        return until

    def _with_parallels(self, branch: Branch) -> list[str]:
        return [other.name for pair in _pairs(branch) for other in self._joining[pair]]

    def _taken_out(self, element: str) -> list[str]:
        if element.startswith("bus."):
            bus = element.removeprefix("bus.")
            return [branch.name for branch in self._meeting[bus]] + self._sources.get(bus, [])
        return self._with_parallels(self._closed[element]) if element in self._closed else []

    def _tripped(self, finish_min: Mapping[str, float]) -> Iterator[tuple[list[str], float]]:
        """The devices round each damaged section, with the last finish in that section."""
        flooded: set[str] = set()
        for element in sorted(finish_min, key=finish_min.__getitem__, reverse=True):
            start = self._bus_within_section(element)
            if start is not None and start not in flooded:
                section, boundary = self._flood(start)
                flooded |= section
                if section.isdisjoint(self._sources):
                    yield boundary, finish_min[element]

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
