"""Roads as plain arrays, whatever they were read from."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._errors import InputError
from restoration._travel.geometry import Bounds, Floats, Ints, Mask, Point

MAX_LINKS = 2_000_000


class Link(NamedTuple):
    """The road between two junctions, in both directions.

    Attributes:
        points: Lon/lat from `tail` to `head`.
        minutes: From tail to head, and back. Infinite where one-way traffic forbids it.
        tags: The `highway` and `maxspeed` of each direction, as JSON.
        ways: The ids of the OpenStreetMap ways that it is made of.
        own_time: Whether `minutes` came with a graph, and not from the road's class.
    """

    tail: Hashable
    head: Hashable
    points: Sequence[Point]
    metres: float
    minutes: tuple[float, float]
    tags: tuple[str, str]
    ways: tuple[int, ...]
    own_time: bool


class RoadData(NamedTuple):
    """Drivable roads, with a row for each `Link`.

    Attributes:
        ends: The numbers of each link's tail and head.
        tags: Positions in `tag_texts`.
        points: The lon/lat of all links, one after another. `point_link` says whose each is.
        ways: Pairs of a link and an OpenStreetMap way id.
        anchor: Where a feeder of no location is put. Only made-up streets have one.
    """

    ends: Ints
    metres: Floats
    minutes: Floats
    own_time: Mask
    tags: Ints
    tag_texts: NDArray[np.str_]
    points: Floats
    point_link: Ints
    ways: Ints
    name: str = ""
    anchor: Point | None = None

    def within(self, bounds: Bounds) -> Mask:
        """Which links have a segment whose box meets the bounds."""
        start, end = self.points[:-1], self.points[1:]
        meets = (np.maximum(start, end) >= bounds[:2]) & (np.minimum(start, end) <= bounds[2:])
        inside = meets.all(axis=1) & (np.diff(self.point_link) == 0)
        return np.bincount(self.point_link[:-1][inside], minlength=len(self.ends)) > 0

    def select(self, keep: Mask) -> "RoadData":
        """Only some of the links."""
        row, shown = np.cumsum(keep) - 1, keep[self.point_link]
        ways = self.ways[keep[self.ways[:, 0]]]
        return self._replace(
            ends=np.unique(self.ends[keep], return_inverse=True)[1].reshape(-1, 2),
            metres=self.metres[keep],
            minutes=self.minutes[keep],
            own_time=self.own_time[keep],
            tags=self.tags[keep],
            points=self.points[shown],
            point_link=row[self.point_link[shown]],
            ways=np.column_stack([row[ways[:, 0]], ways[:, 1]]),
        )


def assemble(source: Iterable[Link], label: str, bounds: Bounds | None = None) -> RoadData:
    """Pack the links that reach into the bounds. `label` is what messages call their source."""
    links = list(islice(source, MAX_LINKS + 1))
    if len(links) > MAX_LINKS:
        raise too_large(label, f"{MAX_LINKS:,} road links")
    points = np.array([point for link in links for point in link.points]).reshape(-1, 2)
    if not (np.abs(points) <= (180, 90)).all():
        raise InputError(f"{label} has coordinates that are not lon/lat. Check its CRS.")
    junctions: dict[Hashable, int] = {}
    texts: dict[str, int] = {}
    ends = [[junctions.setdefault(end, len(junctions)) for end in link[:2]] for link in links]
    ways = [(row, way) for row, link in enumerate(links) for way in link.ways]
    roads = RoadData(
        ends=np.array(ends, dtype=np.int64),
        metres=np.array([link.metres for link in links]),
        minutes=np.array([link.minutes for link in links]),
        own_time=np.array([link.own_time for link in links]),
        tags=np.array([[texts.setdefault(t, len(texts)) for t in link.tags] for link in links]),
        tag_texts=np.array(list(texts)),
        points=points,
        point_link=np.array([row for row, link in enumerate(links) for _ in link.points]),
        ways=np.array(ways, dtype=np.int64).reshape(-1, 2),
    )
    if bounds is None:
        if links:
            return roads
        raise InputError(
            f"{label} holds no drivable roads. Use an extract of the feeder's area that has its "
            "highway ways and their nodes."
        )
    if links and (inside := roads.within(bounds)).any():
        return roads.select(inside)
    raise InputError(
        f"{label} has no roads within {bounds}. The order is west, south, east, north."
    )


def too_large(label: str, limit: str) -> InputError:
    """The error for roads beyond one of the limits."""
    return InputError(
        f"{label} is over the limit of {limit}. Cut out the feeder's area, for example with "
        "`osmium extract --bbox`."
    )
