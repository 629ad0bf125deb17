"""A road network as plain arrays, whatever it was read from."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Point = tuple[float, float]
Bounds = tuple[float, float, float, float]

EARTH_RADIUS_M = 6_371_009.0
MAX_LINKS = 2_000_000


class Link(NamedTuple):
    """The road between two junctions.

    Attributes:
        points: Lon/lat from `tail` to `head`.
        minutes: From tail to head, and back. Infinite where one-way traffic forbids it.
        ways: The ids of the OpenStreetMap ways that it is made of.
        own_time: Whether `minutes` came with a graph, and not from the road's class.
    """

    tail: Hashable
    head: Hashable
    points: Sequence[Point]
    metres: float
    minutes: tuple[float, float]
    ways: tuple[int, ...]
    own_time: bool = False


class Network(NamedTuple):
    """Links, a row for each, as `Link` describes them.

    Attributes:
        ends: The numbers of each link's tail and head.
        points: The lon/lat of all links, one after another.
        point_link: The link that each of the points belongs to.
        ways: Pairs of a link and an OpenStreetMap way id.
    """

    ends: Ints
    metres: Floats
    minutes: Floats
    own_time: NDArray[np.bool_]
    points: Floats
    point_link: Ints
    ways: Ints


def assemble(links: Iterable[Link], name: str) -> Network:
    """Pack links into arrays. `name` is what messages call their source."""
    kept: list[Link] = []
    for link in links:
        kept.append(link)
        if len(kept) > MAX_LINKS:
            raise too_large(name, f"{MAX_LINKS:,} road links")
    if not kept:
        raise InputError(
            f"{name} holds no drivable roads. Use an extract of the feeder's area that has its "
            "highway ways and their nodes."
        )
    points = np.array([point for link in kept for point in link.points], dtype=np.float64)
    if not (np.abs(points) <= (180, 90)).all():
        raise InputError(f"{name} has coordinates that are not lon/lat. Check its CRS.")
    number: dict[Hashable, int] = {}
    ends = [[number.setdefault(end, len(number)) for end in (k.tail, k.head)] for k in kept]
    ways = [(row, way) for row, link in enumerate(kept) for way in link.ways]
    return Network(
        ends=np.array(ends, dtype=np.int64),
        metres=np.array([link.metres for link in kept], dtype=np.float64),
        minutes=np.array([link.minutes for link in kept], dtype=np.float64),
        own_time=np.array([link.own_time for link in kept]),
        points=points,
        point_link=np.repeat(np.arange(len(kept)), [len(link.points) for link in kept]),
        ways=np.array(ways, dtype=np.int64).reshape(-1, 2),
    )


def select(network: Network, keep: NDArray[np.bool_]) -> Network:
    """Only some of the links."""
    row = np.cumsum(keep) - 1
    shown = keep[network.point_link]
    ways = network.ways[keep[network.ways[:, 0]]]
    return Network(
        ends=np.unique(network.ends[keep], return_inverse=True)[1].reshape(-1, 2),
        metres=network.metres[keep],
        minutes=network.minutes[keep],
        own_time=network.own_time[keep],
        points=network.points[shown],
        point_link=row[network.point_link[shown]],
        ways=np.column_stack([row[ways[:, 0]], ways[:, 1]]),
    )


def links_within(network: Network, bounds: Bounds) -> NDArray[np.bool_]:
    """Which links have a segment whose box meets the bounds."""
    start, end = network.points[:-1], network.points[1:]
    meets = (np.maximum(start, end) >= bounds[:2]) & (np.minimum(start, end) <= bounds[2:])
    inside = meets.all(axis=1) & (np.diff(network.point_link) == 0)
    return np.bincount(network.point_link[:-1][inside], minlength=len(network.ends)) > 0


def great_circle_m(points: Sequence[Point]) -> float:
    """The length of a line of lon/lat points, on the sphere that osmnx uses."""
    angle = 0.0
    for (lon1, lat1), (lon2, lat2) in pairwise(points):
        across = math.cos(math.radians(lat1)) * math.cos(math.radians(lat2))
        haversine = (
            math.sin(math.radians(lat2 - lat1) / 2) ** 2
            + across * math.sin(math.radians(lon2 - lon1) / 2) ** 2
        )
        angle += 2 * math.asin(math.sqrt(min(1.0, abs(haversine))))
    return angle * EARTH_RADIUS_M


def too_large(name: str, limit: str) -> InputError:
    """The error for roads beyond one of the limits."""
    return InputError(
        f"{name} is over the limit of {limit}. Cut out the feeder's area, for example with "
        "`osmium extract --bbox`."
    )


class RoadData(NamedTuple):
    """A network and its name. Only made-up streets have an `anchor` for a feeder of no location."""

    name: str
    network: Network
    anchor: Point | None = None
