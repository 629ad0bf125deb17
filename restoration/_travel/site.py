"""The places that crews visit, and the travel between them."""

from collections.abc import Callable
from typing import NamedTuple

from restoration._travel.geometry import Floats, Point


class Site(NamedTuple):
    """A depot or a repair: at one bus, midway between a branch's buses, or at `lonlat`.

    Attributes:
        label: What messages call it.
    """

    label: str
    buses: tuple[str, ...] = ()
    lonlat: Point | None = None


class Leg(NamedTuple):
    """The way from one site to another.

    Attributes:
        points: Shape (k, 2), in the coordinates of `Geography.bus_xy`; empty if there are none.
    """

    km: float
    points: Floats


class Travel(NamedTuple):
    """Travel between sites, numbered in the order in which they were given.

    Attributes:
        minutes: From the row's site to the column's.
        leg: Traces the way from one site to another, when asked.
    """

    minutes: Floats
    leg: Callable[[int, int], Leg]
    warnings: tuple[str, ...] = ()


class Remarks(NamedTuple):
    """Sentences for the user, gathered while a feeder is located."""

    assumptions: list[str]
    warnings: list[str]
