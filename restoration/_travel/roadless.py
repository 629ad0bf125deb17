"""Travel without roads: in straight lines, or along the feeder's own."""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import scipy  # It loads `sparse` only on first use.

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._phrases import some_of
from restoration._travel.geometry import Floats
from restoration._travel.scale import ASSUMED_SPAN_M
from restoration._travel.site import Leg, Remarks, Site, Travel

DETOUR = 1.3
SPEED_KPH = 25.0

_SOURCES_AT_ONCE = 64


def in_straight_lines(metres: Floats, points: Floats) -> Travel:
    """Travel as the crow flies, with a detour, between points that are also given in metres."""
    x, y = metres.T * DETOUR / 1000
    km = x[:, None] - x
    return _at_one_speed(np.hypot(km, y[:, None] - y, out=km), points)


class LineGraph:
    """The closed branches of a feeder, and such ties as lead to parts that have no supply.

    Other ties are left out: a switch has no length, however far apart its two ends are.
    """

    def __init__(self, feeder: FeederData, remarks: Remarks) -> None:
        self._buses = feeder.buses
        self._number = {bus: number for number, bus in enumerate(feeder.buses)}
        if not (has_lengths := any(branch.length_km > 0 for branch in feeder.branches)):
            remarks.warnings.append(
                f"No line has a length with a unit, so each counts as {ASSUMED_SPAN_M:g} m of "
                "travel. Give the lines units, or coordinates with --coords."
            )
        self._span_m: dict[tuple[int, int], float] = {}
        closed = set()
        for branch in feeder.branches:
            is_line = feeder.class_of(branch.name) == "line" and branch.device != "switch"
            metres = branch.length_km * 1000 if has_lengths else is_line * ASSUMED_SPAN_M
            for pair in combinations(sorted(self._number[bus] for bus in branch.buses), 2):
                self._span_m[pair] = min(metres, self._span_m.get(pair, np.inf))
                if branch.closed:
                    closed.add(pair)
        _, part = scipy.sparse.csgraph.connected_components(self._matrix(closed), directed=False)
        ties = {pair for pair in self._span_m if part[pair[0]] != part[pair[1]]}
        self._graph = self._matrix(closed | ties)

    def nearest(self, located: Collection[str]) -> dict[str, tuple[str, float]]:
        """For each bus that lines join to a located one, the nearest and the metres to it."""
        starts = [self._number[bus] for bus in located]
        metres, _, origin = scipy.sparse.csgraph.dijkstra(
            self._graph, indices=starts, min_only=True, return_predecessors=True
        )
        return {
            bus: (self._buses[start], away)
            for bus, start, away in zip(self._buses, origin.tolist(), metres.tolist(), strict=True)
            if start >= 0
        }

    def travel(self, sites: Sequence[Site], points: Floats) -> Travel:
        """Travel beside the lines, between sites that are each a bus or the middle of a branch."""
        numbers = [[self._number[bus] for bus in site.buses] for site in sites]
        ends = np.array([(min(each), max(each)) for each in numbers])
        half_m = np.array([self._span_m.get((a, b), 0.0) / 2 for a, b in ends.tolist()])
        metres = np.empty((len(ends), len(ends)))
        for at in range(0, len(ends), _SOURCES_AT_ONCE):
            batch = ends[at : at + _SOURCES_AT_ONCE]
            reach = scipy.sparse.csgraph.dijkstra(self._graph, indices=batch).min(axis=1)
            metres[at : at + len(batch)] = reach[:, ends].min(axis=2)
        metres += half_m + half_m[:, None]
        metres[(ends[:, None] == ends).all(axis=2)] = 0
        if apart := [sites[at].label for at in np.flatnonzero(np.isinf(metres[0])).tolist()]:
            raise InputError(
                f"The feeder has no coordinates, and no line joins {sites[0].label} to "
                f"{some_of(apart)}, so the way there is unknown. Give coordinates with --coords."
            )
        return _at_one_speed(metres / 1000, points)

    def _matrix(self, pairs: Collection[tuple[int, int]]) -> Any:
        ordered = sorted(pairs)
        low, high = np.array(ordered, dtype=np.int32).reshape(-1, 2).T
        metres = np.array([self._span_m[pair] for pair in ordered] * 2, dtype=np.float64)
        cells = (np.concatenate([low, high]), np.concatenate([high, low]))
        return scipy.sparse.csr_array((metres, cells), shape=(len(self._buses),) * 2)


def _at_one_speed(km: Floats, points: Floats) -> Travel:
    """The table of kilometres becomes that of minutes, as a large one is 200 MB."""
    minutes = np.multiply(km, 60 / SPEED_KPH, out=km)
    return Travel(minutes, partial(_leg, minutes, points))


def _leg(minutes: Floats, points: Floats, start: int, end: int) -> Leg:
    km = minutes.item(start, end) * SPEED_KPH / 60
    return Leg(km, points[[start, end]] if len(points) else points)
