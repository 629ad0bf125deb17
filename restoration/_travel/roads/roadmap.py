"""The streets round one feeder with their closures, ready to be asked for many trips."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from restoration._errors import InputError
from restoration._travel.roads.blocking import POINT_REACH_M, Block, blocks_of, close
from restoration._travel.roads.closures import Closure
from restoration._travel.roads.network import Bounds, Floats, Ints, Network, RoadData
from restoration._travel.roads.plane import Plane
from restoration._travel.roads.router import Router, Stops
from restoration._travel.roads.streets import Shapes, Streets, components, lay_out, main_part

# A stop this close to a junction is at the junction, and so free to leave it by any road.
_AT_JUNCTION_M = 1.0
# A truck may stop this far from the point of the road nearest its site, if that point is cut off.
_STOP_SHORT_M = 25.0


class Access(NamedTuple):
    """Where trucks stop for some sites, and how far each site is from there."""

    stops: Stops
    off_road_m: Floats


class RoadMap:
    """Roads on a plane. All points are in its metres.

    Attributes:
        warnings: One for each closure that closes nothing.
    """

    def __init__(
        self, roads: RoadData, closures: Sequence[Closure], plane: Plane, around: Bounds
    ) -> None:
        network = main_part(roads.network, around)
        if network is None:
            raise InputError(
                f"No road in {roads.name} can be both reached and left, as all are one-way. "
                "Use a larger extract, or give two-way streets an edge in each direction."
            )
        self._plane = plane
        self.warnings: list[str] = []
        self._streets = self._closed(network, closures)
        self._index = shapely.STRtree(self._streets.lines)
        self._component = components(self._streets.ends, self._streets.minutes)
        # Shifted by one, so that links in no component come first, with no length.
        inside = self._component >= 0
        self._component_m = np.bincount(self._component + 1, self._streets.metres * inside)
        self.router = Router(self._streets)

    def distances_m(self, points: Floats) -> Floats:
        """From each point to the nearest road, open or closed."""
        _, metres = self._index.query_nearest(
            shapely.points(points), return_distance=True, all_matches=False
        )
        return np.asarray(metres, dtype=np.float64)

    def access(self, points: Floats, labels: Sequence[str]) -> Access:
        """Snap each site to its nearest road, and refuse those that closures have cut off.

        Closed roads count as nearest too, or a site would move unseen to some other road.
        """
        lines, sites = self._streets.lines, shapely.points(points)
        link = self._index.query_nearest(sites, all_matches=False)[1].astype(np.int64)
        if len(self._component_m) > 2 or self._component[link].min() < 0:
            link = self._reachable(link, sites, labels)
        along, length = shapely.line_locate_point(lines[link], sites), shapely.length(lines[link])
        share = np.clip(along / np.maximum(length, 1e-9), 0, 1)
        share = np.where(np.minimum(along, length - along) < _AT_JUNCTION_M, share.round(), share)
        return Access(Stops(link, share), shapely.distance(lines[link], sites))

    def open_lines(self, box: Bounds) -> list[Floats]:
        """The lon/lat of the open roads that meet a box."""
        near = np.sort(self._index.query(shapely.box(*box)))
        return self._lonlat(self._streets.lines[near[~self._streets.closed[near]]])

    def closed_lines(self) -> list[Floats]:
        """The lon/lat of the closed stretches."""
        return self._lonlat(self._streets.lines[self._streets.closed])

    def _lonlat(self, lines: Shapes) -> list[Floats]:
        points = self._plane.lonlat(shapely.get_coordinates(lines))
        return np.split(points, np.cumsum(shapely.get_num_points(lines)))[:-1]

    def _closed(self, network: Network, closures: Sequence[Closure]) -> Streets:
        streets = lay_out(network, self._plane)
        index = shapely.STRtree(streets.lines) if closures else None
        blocks = []
        for closure in closures:
            if closure.way is None:
                found = blocks_of(shapely.transform(closure.shape, self._plane.metres), index)
                advice = f"It must be lon/lat, and a point within {POINT_REACH_M:g} m of its road."
            else:
                links = network.ways[network.ways[:, 1] == closure.way, 0].tolist()
                found = [Block(link, 0.0, 1.0) for link in links]
                advice = "Check the id."
            if not found:
                self.warnings.append(
                    f"The closure {closure.label} touches no road that crews use, so it closes "
                    f"nothing. {advice}"
                )
            blocks += found
        return close(streets, blocks)

    def _reachable(self, link: Ints, sites: Shapes, labels: Sequence[str]) -> Ints:
        """A link for each site, all in one component: the largest at any of the sites."""
        lines = self._streets.lines
        kerbs = shapely.get_point(shapely.shortest_line(lines[link], sites), 0)
        site, near = self._index.query(kerbs, predicate="dwithin", distance=_STOP_SHORT_M)
        component = self._component[near]
        served = {each: len(set(site[component == each])) for each in set(component.tolist())}
        main = max(
            (each for each in sorted(served) if each >= 0),
            key=lambda each: (served[each] == len(sites), self._component_m[each + 1]),
            default=-2,
        )
        link, cut_off = link.copy(), []
        for stranded in np.flatnonzero(self._component[link] != main).tolist():
            options = near[(site == stranded) & (component == main)]
            if len(options):
                link[stranded] = options[shapely.distance(lines[options], kerbs[stranded]).argmin()]
            else:
                cut_off.append(labels[stranded])
        if cut_off:
            raise _cut_off(cut_off, [label for label in labels if label not in cut_off])
        return link


def _cut_off(cut_off: Sequence[str], others: Sequence[str]) -> InputError:
    rest = others[0] if others else "the other roads"
    return InputError(
        f"The road closures cut off {', '.join(dict.fromkeys(cut_off))}: no open road leads there "
        f"from {rest} and back. Reopen a road, give the lon and lat of a point that a crew can "
        "reach, or leave such a site out until its road is clear."
    )
