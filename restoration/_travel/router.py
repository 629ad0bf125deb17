"""Quickest drives between points that lie anywhere along the roads."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.ops import substring

from restoration._travel.geometry import Floats, Ints
from restoration._travel.roads.data import RoadData
from restoration._travel.snapping import Stops

# Dijkstra returns a value for every junction, so sources go in batches of this many values.
_BATCH_CELLS = 4_000_000


class Router:
    """Shortest times over links. Of parallel ones, only the quickest counts."""

    def __init__(self, roads: RoadData) -> None:
        self._roads = roads
        self._junctions = int(roads.ends.max()) + 1
        # Arc 2k drives link k forwards, and arc 2k + 1 backwards.
        tails, heads = roads.ends.ravel(), roads.ends[:, ::-1].ravel()
        minutes = roads.minutes.ravel()
        arcs = np.flatnonzero(np.isfinite(minutes))
        arcs = arcs[np.argsort(minutes[arcs], kind="stable")]
        pairs = tails[arcs] * self._junctions + heads[arcs]
        self._pairs, quickest = np.unique(pairs, return_index=True)
        self._arcs = arcs[quickest]
        self._heads, self._minutes = heads[self._arcs], minutes[self._arcs]
        self._rows = np.searchsorted(tails[self._arcs], np.arange(self._junctions + 1))

    def minutes(self, stops: Stops) -> Floats:
        """The time from each stop to each other.

        Searches end at a horizon, to spare the far parts of a large network. A time within the
        horizon is exact, since a quicker way would lie within it too; other rows are redone.
        """
        graph = self._with_sources(stops)
        table = self._along_one_link(stops)
        everyone = np.arange(len(table))
        self._improve(table, graph, stops, everyone[:1], np.inf)
        horizon = 2.5 * table[0].max()
        self._improve(table, graph, stops, everyone[1:], horizon)
        self._improve(table, graph, stops, everyone[table.max(axis=1) > horizon], np.inf)
        return table

    def route(self, pair: Stops, minutes: float) -> tuple[float, Floats]:
        """The metres and points of the drive between two stops, which takes `minutes`."""
        roads = self._roads
        parts = self._parts(pair, minutes * (1 + 1e-9) + 1e-9)
        metres = sum(roads.metres[link] * abs(end - start) for link, start, end in parts)
        lines = [_part(roads.lines[link], start, end) for link, start, end in parts]
        return float(metres), shapely.get_coordinates(lines)

    def _parts(self, pair: Stops, horizon: float) -> list[tuple[int, float, float]]:
        """Each link that is driven, with the shares at which it is joined and left."""
        (first, last), (start, end) = pair.link.tolist(), pair.share.tolist()
        if self._along_one_link(pair)[0, 1] <= horizon:
            return [(first, start, end)]
        graph, source = self._with_sources(pair), self._junctions
        time, before = dijkstra(graph, indices=source, limit=horizon, return_predecessors=True)
        starts, ends = self._roads.ends[pair.link]
        entry = int(np.argmin(time[ends] + self._to_ends(pair, leaving=False)[1]))
        path = [int(ends[entry])]
        while before[path[-1]] != source:
            path.append(int(before[path[-1]]))
        path.reverse()
        leaving = np.where(starts == path[0], self._to_ends(pair, leaving=True)[0], np.inf)
        steps = [tail * self._junctions + head for tail, head in pairwise(path)]
        arcs = self._arcs[np.searchsorted(self._pairs, steps)].tolist()
        between = [(arc // 2, arc % 2, 1 - arc % 2) for arc in arcs]
        return [(first, start, int(np.argmin(leaving))), *between, (last, entry, end)]

    def _improve(
        self, table: Floats, graph: csr_array, stops: Stops, rows: Ints, horizon: float
    ) -> None:
        ends, arriving = self._roads.ends[stops.link], self._to_ends(stops, leaving=False)
        size = max(1, _BATCH_CELLS // graph.shape[0])
        for at in range(0, len(rows), size):
            batch = rows[at : at + size]
            time = dijkstra(graph, indices=self._junctions + batch, limit=horizon)
            for side in (0, 1):
                table[batch] = np.minimum(table[batch], time[:, ends[:, side]] + arriving[:, side])

    def _with_sources(self, stops: Stops) -> csr_array:
        """The graph, with a further node for each stop that leads to the ends of its link."""
        ends, leaving = self._roads.ends[stops.link], self._to_ends(stops, leaving=True)
        loops = np.flatnonzero(ends[:, 0] == ends[:, 1])
        leaving[loops, leaving[loops].argmax(axis=1)] = np.inf  # scipy may add up parallel arcs.
        usable = np.isfinite(leaving)
        rows = np.concatenate([self._rows, self._rows[-1] + np.cumsum(usable.sum(axis=1))])
        heads = np.concatenate([self._heads, ends[usable]])
        minutes = np.concatenate([self._minutes, leaving[usable]])
        size = len(rows) - 1
        return csr_array((minutes, heads.astype(np.int32), rows.astype(np.int32)), (size, size))

    def _to_ends(self, stops: Stops, *, leaving: bool) -> Floats:
        """From each stop to its link's tail and head, or else from those to the stop."""
        minutes = self._roads.minutes[stops.link, :: -1 if leaving else 1]
        return _share_of(minutes, np.column_stack([stops.share, 1 - stops.share]))

    def _along_one_link(self, stops: Stops) -> Floats:
        """Times between stops on the same link, without leaving it; infinite for other pairs."""
        table = np.full((len(stops.link), len(stops.link)), np.inf)
        start, end = np.nonzero(stops.link[:, None] == stops.link)
        ahead = stops.share[end] - stops.share[start]
        whole = self._roads.minutes[stops.link[start], (ahead < 0).astype(np.int64)]
        table[start, end] = _share_of(whole, np.abs(ahead))
        return table


def _part(line: Any, start: float, end: float) -> Any:
    if abs(end - start) == 1:
        return line.reverse() if start else line
    return substring(line, start, end, normalized=True)


def _share_of(minutes: Floats, share: Floats) -> Floats:
    """No distance takes no time, even against one-way traffic."""
    return np.where(share > 0, minutes, 0.0) * share
