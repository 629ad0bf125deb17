"""The places that crews visit, and the travel between them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Site(NamedTuple):
    """A depot or a repair: at one bus, midway between a branch's buses, or at `lonlat`.

    Attributes:
        label: What messages call it.
    """

    label: str
    buses: tuple[str, ...] = ()
    lonlat: tuple[float, float] | None = None


class Leg(NamedTuple):
    """The way from one site to another.

    Attributes:
        points: Shape (k, 2), in the coordinates of `Geography.bus_xy`; empty if there are none.
    """

    km: float
    points: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Travel:
    """Travel between sites, numbered in the order in which they were given.

    Attributes:
        minutes: From the row's site to the column's.
        leg: Traces the way from one site to another, when asked.
    """

    minutes: NDArray[np.float64]
    leg: Callable[[int, int], Leg]
    warnings: tuple[str, ...] = ()
