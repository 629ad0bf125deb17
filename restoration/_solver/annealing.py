"""What the annealers with and without rules share: random numbers, related jobs and segments."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_subroutine

_LONGEST_REVERSAL = 30
# Quantiles of the exponential distribution.
_ALLOWANCE = -np.log((np.arange(1024) + 0.5) / 1024)

Random = NDArray[np.uint64]
_Numbers = NDArray[np.integer[Any]]


class Segment(NamedTuple):
    """Positions `start` to `stop` - 1 of a crew's route, backwards if `reverse`."""

    crew: int
    start: int
    stop: int
    reverse: bool


@lean_subroutine
def draw(random: Random) -> float:
    """A number from 0 to below 1: the high bits of Knuth's 64-bit congruential generator."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(random[0] >> np.uint64(32))) / 2**32


@lean_subroutine
def draw_allowance(random: Random) -> float:
    """How many times its temperature a move may cost."""
    allowance: float = _ALLOWANCE[int(draw(random) * len(_ALLOWANCE))]
    return allowance


@lean_subroutine
def near_in_space(near: _Numbers, job: int, share: float) -> int:
    """The neighbour of a job that a drawn `share` picks, the nearest most often."""
    related: int = 0 + near[job, int(share * share * near.shape[1])]
    return related


@lean_subroutine
def near_in_time(rank: _Numbers, by_time: _Numbers, crews: int, job: int, share: float) -> int:
    """The same among the jobs that are finished at about the same time, each as often."""
    low, high = max(0, rank[job] - crews - 3), min(len(rank), rank[job] + crews + 4)
    related: int = 0 + by_time[low + int(share * (high - low))]
    return related


@lean_subroutine
def untangled(one: Segment, two: Segment, length: int) -> tuple[Segment, Segment]:
    """Two segments of one route, in order. If they overlap, the span of their starts reversed."""
    if two.start < one.start:
        one, two = two, one
    if one.stop <= two.start:
        return one, two
    short = 0 < two.start - one.start < _LONGEST_REVERSAL and two.start < length
    stop = two.start + 1 if short else one.start
    return Segment(one.crew, one.start, stop, True), Segment(one.crew, stop, stop, False)
