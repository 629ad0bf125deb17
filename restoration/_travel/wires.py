"""Distances along a feeder's own lines."""

from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from restoration._feeder.data import FeederData
from restoration._travel.roads.network import Floats
from restoration._travel.units import ASSUMED_SPAN_M

_SOURCES_AT_ONCE = 64


class Wires:
    """The closed branches of a feeder, and such ties as lead to parts that have no supply.

    Other ties are left out: a switch has no length, however far apart its two ends are.

    Attributes:
        has_lengths: False if the model gives none, and each line counts as `ASSUMED_SPAN_M`.
    """

    def __init__(self, feeder: FeederData) -> None:
        self._buses = feeder.buses
        self._number = {bus: number for number, bus in enumerate(feeder.buses)}
        self.has_lengths = any(branch.length_km > 0 for branch in feeder.branches)
        self._span_m: dict[tuple[int, int], float] = {}
        closed = set()
        for branch in feeder.branches:
            is_line = branch.name.startswith("line.") and branch.device != "switch"
            metres = branch.length_km * 1000 if self.has_lengths else is_line * ASSUMED_SPAN_M
            for pair in combinations(sorted(self._number[bus] for bus in branch.buses), 2):
                self._span_m[pair] = min(metres, self._span_m.get(pair, np.inf))
                if branch.closed:
                    closed.add(pair)
        _, part = connected_components(self._matrix(closed), directed=False)
        ties = {pair for pair in self._span_m if part[pair[0]] != part[pair[1]]}
        self._graph = self._matrix(closed | ties)

    def nearest(self, located: Collection[str]) -> dict[str, tuple[str, float]]:
        """For each bus that lines join to a located one, the nearest and the metres to it."""
        starts = [self._number[bus] for bus in located]
        metres, _, origin = dijkstra(
            self._graph, indices=starts, min_only=True, return_predecessors=True
        )
        return {
            bus: (self._buses[start], away)
            for bus, start, away in zip(self._buses, origin.tolist(), metres.tolist(), strict=True)
            if start >= 0
        }

    def metres_between(self, places: Sequence[Sequence[str]]) -> Floats:
        """Between places that are each a bus or the middle of a branch; infinite with no way."""
        numbers = [[self._number[bus] for bus in place] for place in places]
        ends = np.array([(min(each), max(each)) for each in numbers])
        half_m = np.array([self._span_m.get((a, b), 0.0) / 2 for a, b in ends.tolist()])
        metres = np.empty((len(ends), len(ends)))
        for at in range(0, len(ends), _SOURCES_AT_ONCE):
            batch = ends[at : at + _SOURCES_AT_ONCE]
            reach = dijkstra(self._graph, indices=batch.ravel()).reshape(len(batch), 2, -1)
            metres[at : at + len(batch)] = reach.min(axis=1)[:, ends].min(axis=2)
        metres += half_m + half_m[:, None]
        metres[(ends[:, None] == ends).all(axis=2)] = 0
        return metres

    def _matrix(self, pairs: Collection[tuple[int, int]]) -> csr_array:
        ordered = sorted(pairs)
        low, high = np.array(ordered, dtype=np.int32).reshape(-1, 2).T
        metres = np.array([self._span_m[pair] for pair in ordered] * 2, dtype=np.float64)
        cells = (np.concatenate([low, high]), np.concatenate([high, low]))
        return csr_array((metres, cells), shape=(len(self._buses),) * 2)
