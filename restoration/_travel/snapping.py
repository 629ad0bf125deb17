"""Which roads a truck can reach and leave, and where on them it stops for a site."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from restoration._errors import InputError
from restoration._travel.geometry import Bounds, Floats, Ints
from restoration._travel.roads.data import RoadData

# A stop this close to a junction is at the junction, and so free to leave it by any road.
_AT_JUNCTION_M = 1.0
# A truck may stop this far from the point of the road nearest its site, if that point is cut off.
_STOP_SHORT_M = 25.0


class Stops(NamedTuple):
    """Points on the roads: each on a link, a share of the way from its tail to its head."""

    link: Ints
    share: Floats


def main_part(roads: RoadData, around: Bounds) -> RoadData:
    """The strong component with the most road around the feeder, or else with the most road.

    Clipping leaves scraps that cannot be reached or left, and an island has its own network.
    """
    component = _components(roads)
    for counted in ((component >= 0) & roads.within(around), component >= 0):
        if counted.any():
            best = np.bincount(component[counted], roads.metres[counted] + 1).argmax()
            return roads.select(component == best)
    raise InputError(
        f"No road in {roads.name} can be both reached and left, as all are one-way. "
        "Use a larger extract, or give two-way streets an edge in each direction."
    )


class Snapper:
    """Finds where trucks stop for sites, which are shapely points in metres."""

    def __init__(self, roads: RoadData) -> None:
        self.index = shapely.STRtree(roads.lines)
        self._lines, self._component = roads.lines, _components(roads)
        self._component_m = np.bincount(self._component + 1, roads.metres)[1:]

    def stops(self, sites: Any, labels: Sequence[str]) -> tuple[Stops, Floats]:
        """The stop of each site and the metres to it. Refuses sites that closures have cut off."""
        link, site, near, gap_m = self._options(sites)
        served = self._served(site, near)
        main = max(
            served, key=lambda c: (len(served[c]) == len(sites), self._component_m[c]), default=-1
        )
        if cut_off := [label for at, label in enumerate(labels) if at not in served.get(main, ())]:
            rest = labels[min(served[main])] if served else "the other roads"
            raise InputError(
                f"The road closures cut off {', '.join(dict.fromkeys(cut_off))}: no open road "
                f"leads there from {rest} and back. Reopen a road, or give the lon and lat of a "
                "point that a crew can reach."
            )
        moves = (self._component[near] == main) & (self._component[link[site]] != main)
        for option in np.flatnonzero(moves)[np.argsort(-gap_m[moves])]:  # The nearest comes last.
            link[site[option]] = near[option]
        lines = self._lines[link]
        along, length = shapely.line_locate_point(lines, sites), shapely.length(lines)
        share = np.clip(along / np.maximum(length, 1e-9), 0, 1)
        share = np.where(np.minimum(along, length - along) < _AT_JUNCTION_M, share.round(), share)
        return Stops(link, share), shapely.distance(lines, sites)

    def cut_off(self, sites: Any, depot_count: int) -> list[int]:
        """Of the jobs, which follow the depots in `sites`, those that no depot reaches."""
        served = self._served(*self._options(sites)[1:3]).values()
        depots = set(range(depot_count))
        # A depot at a barrier could serve either side, but its crews all set out on one.
        reached = max((each for each in served if depots <= each), key=len, default=None)
        reached = reached or {at for each in served if depots & each for at in each}
        return [at - depot_count for at in range(depot_count, len(sites)) if at not in reached]

    def _options(self, sites: Any) -> tuple[Ints, Ints, Ints, Floats]:
        """Each site's nearest link; then pairs of a site and a link to stop short on, and the gap.

        Closed roads count as nearest too, or a site would move unseen to some other road.
        """
        link = self.index.query_nearest(sites, all_matches=False)[1].astype(np.int64)
        kerbs = shapely.get_point(shapely.shortest_line(self._lines[link], sites), 0)
        site, near = self.index.query(kerbs, predicate="dwithin", distance=_STOP_SHORT_M)
        return link, site, near, shapely.distance(self._lines[near], kerbs[site])

    def _served(self, site: Ints, near: Ints) -> dict[int, set[int]]:
        """The sites that each strong component has a stop for."""
        component = self._component[near]
        return {c: set(site[component == c].tolist()) for c in np.unique(component) if c >= 0}


def _components(roads: RoadData) -> Ints:
    """For each link, the strong component in which it can be reached and left; -1 if none."""
    ends, is_open = roads.ends, np.isfinite(roads.minutes)
    tails, heads = np.concatenate([ends, ends[:, ::-1]])[is_open.T.ravel()].T
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(ends.max() + 1,) * 2)
    tail, head = connected_components(graph, connection="strong")[1][ends].T
    return np.where((tail == head) & is_open.any(axis=1), tail, -1).astype(np.int64)
