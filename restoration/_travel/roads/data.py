"""Roads as plain arrays, whatever they were read from."""

from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._errors import InputError
from restoration._travel.geometry import Bounds, Floats, Ints, Mask, Point, are_on_earth

MAX_LINKS = 2_000_000
# Of the cache. Raise it whenever the same input would give other arrays, as with new rules.
FORMAT = 3

# One row of `RoadData`, up to `own_time`. Its ends are any two names.
Link = tuple[Any, ...]


class RoadData(NamedTuple):
    """Drivable roads, with a row for each link: the road between two junctions, both ways.

    Attributes:
        ends: The numbers of its tail and head.
        minutes: From tail to head, and back. Infinite where that is forbidden or closed.
        lines: Its shapely line, in lon/lat unless it has been laid on a `Plane`.
        ways: The ids of the OpenStreetMap ways that it is made of.
        tags: The `highway` and `maxspeed` of each direction.
        own_time: Whether `minutes` came with a graph, and not from the road's class.
        anchor: Where a feeder of no location is put. Only made-up streets have one.
    """

    ends: Ints
    metres: Floats
    minutes: Floats
    lines: NDArray[Any]
    ways: NDArray[Any]
    tags: NDArray[Any]
    own_time: Mask
    name: str = ""
    anchor: Point | None = None

    @property
    def closed(self) -> Mask:
        """Which links cannot be driven either way."""
        return np.isinf(self.minutes[:, 0]) & np.isinf(self.minutes[:, 1])

    @property
    def points(self) -> Floats:
        """The coordinates of all lines."""
        import shapely

        return np.asarray(shapely.get_coordinates(self.lines))

    def within(self, bounds: Bounds) -> Mask:
        """Which links reach into the bounds."""
        import shapely

        return np.asarray(shapely.intersects(self.lines, shapely.box(*bounds)))

    def select(self, rows: Mask | Ints) -> "RoadData":
        """Some of the links, with their junctions numbered anew."""
        ends = np.unique(self.ends[rows], return_inverse=True)[1].reshape(-1, 2)
        return RoadData._make(
            [ends, *(column[rows] for column in self[1:-2]), self.name, self.anchor]
        )


def assemble(source: Iterable[Link], label: str, bounds: Bounds | None = None) -> RoadData:
    """Pack the links that reach into the bounds. `label` is what messages call their source."""
    links = list(islice(source, MAX_LINKS + 1))
    if len(links) > MAX_LINKS:
        raise too_large(label, f"{MAX_LINKS:,} road links")
    if links:
        names, metres, minutes, lines, ways, tags, own_time = zip(*links, strict=True)
        number: dict[Hashable, int] = {}
        ends = [[number.setdefault(name, len(number)) for name in pair] for pair in names]
        columns = (ends, metres, minutes, lines, np.fromiter(ways, object), tags, own_time)
        roads = RoadData._make([*map(np.array, columns), "", None])
        if not are_on_earth(roads.points):
            raise InputError(f"{label} has coordinates that are not lon/lat. Check its CRS.")
        roads = roads.select(roads.within(bounds)) if bounds else roads
        if len(roads.ends):
            return roads
    raise InputError(
        f"{label} has no roads within {bounds}. The order is west, south, east, north."
        if bounds
        else f"{label} holds no drivable roads. Use an extract of the feeder's area that has its "
        "highway ways and their nodes."
    )


def too_large(label: str, limit: str) -> InputError:
    """The error for roads beyond one of the limits."""
    return InputError(
        f"{label} is over the limit of {limit}. Cut out the feeder's area, for example with "
        "`osmium extract --bbox`."
    )
