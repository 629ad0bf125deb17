"""The roads round one feeder, laid out in metres."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from restoration._travel.roads.network import Bounds, Floats, Ints, Network, links_within, select
from restoration._travel.roads.plane import Plane

Shapes = NDArray[Any]


class Streets(NamedTuple):
    """Links as `Network` has them, with shapely lines. A closed link has no finite time."""

    ends: Ints
    metres: Floats
    minutes: Floats
    lines: Shapes

    @property
    def closed(self) -> NDArray[np.bool_]:
        """Which links cannot be driven either way."""
        return np.isinf(self.minutes[:, 0]) & np.isinf(self.minutes[:, 1])


def lay_out(network: Network, plane: Plane) -> Streets:
    """Project a network."""
    lines = shapely.linestrings(plane.metres(network.points), indices=network.point_link)
    return Streets(network.ends, network.metres, network.minutes, lines)


def components(ends: Ints, minutes: Floats) -> Ints:
    """For each link, the strong component in which it can be reached and left; -1 if none."""
    tails, heads = np.concatenate([ends, ends[:, ::-1]])[np.isfinite(minutes.T.ravel())].T
    size = ends.max() + 1
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    tail, head = connected_components(graph, connection="strong")[1][ends].T
    return np.where((tail == head) & np.isfinite(minutes).any(axis=1), tail, -1).astype(np.int64)


def main_part(network: Network, around: Bounds) -> Network | None:
    """The strong component with the most road around the feeder, or else with the most road.

    Clipping leaves scraps that cannot be reached or left, and an island has its own network.
    """
    component = components(network.ends, network.minutes)
    for counted in ((component >= 0) & links_within(network, around), component >= 0):
        if counted.any():
            best = np.bincount(component[counted], network.metres[counted] + 1).argmax()
            return select(network, component == best)
    return None


def part_of(line: Any, start: float, end: float) -> Floats:
    """The points of a line from one share of its length to another, backwards if need be."""
    points = shapely.get_coordinates(line)
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    low, high = sorted((start * along[-1], end * along[-1]))
    stops = np.concatenate([[low], along[(along > low) & (along < high)], [high]])
    part = np.column_stack([np.interp(stops, along, axis) for axis in points.T])
    return part if start <= end else part[::-1]
