"""The kernel of the Lagrangian bound: the limit on crews' time is relaxed by multipliers.

Time is cut into buckets, and crews into pools. Each fault picks the bucket in which it is lit, no
earlier than its parent's, and pays its weight times the bucket's start, plus the multipliers over
its duration of some pool's time, ending with the bucket. Multipliers never rise with time, so no
real repair that is done by then pays less. A real plan uses no more time than the crews have, so
the cheapest choice, less the worth of all their time, is a lower bound at any such multipliers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.model import Fleet
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints
from restoration._solver.record_types import Records, record

BUCKET = record(real="worked capacity scale drop multiplier paid used")


class Relaxation(NamedTuple):
    """The relaxation on one grid.

    Attributes:
        times: Bucket b runs from times[b] to times[b + 1]. The last has no end, and is free.
        buckets: Pools × buckets. By a bucket's end one crew has `worked` so long and all of them
            have the `capacity`; one that worked throughout would have `paid` so much. The
            `multiplier` falls by `drop` there. Excess demand is in units of `scale`.
        able: Pools × faults: whether any crew of the pool may repair the fault.
        least: Faults × buckets: the least cost of a subtree whose top is lit in the bucket.
        charges: Room for a fault's charge in each bucket.
        chosen: For each fault, the bucket that it picked.
    """

    times: Floats
    buckets: Records
    able: NDArray[np.bool_]
    duration: Floats
    earliest_lit: Floats
    least: Floats
    charges: Floats
    chosen: Ints


@lean_kernel
def ascend(fleet: Fleet, relaxation: Relaxation, steps: Floats) -> float:
    """Take a subgradient step of each size, and return the best bound met on the way."""
    best = 0.0
    for step in steps:
        worth = _set_multipliers(relaxation)
        cost = _cheapest_choice(fleet, relaxation)
        best = max(best, cost - worth - 1e-9 * (cost + worth))  # A margin for rounding.
        _find_usage(fleet, relaxation)
        _subgradient_step(relaxation, step)
    return best


@lean_subroutine
def _set_multipliers(relaxation: Relaxation) -> float:
    """Sum the drops into multipliers, and return the worth of all the crews' time."""
    worth = 0.0
    for pool in range(len(relaxation.buckets)):
        multiplier, paid, worked = 0.0, 0.0, 0.0
        for index in range(relaxation.buckets.shape[1] - 1, -1, -1):
            bucket = relaxation.buckets[pool, index]
            multiplier += bucket.drop
            bucket.multiplier, bucket.used = multiplier, 0.0
            worth += bucket.drop * bucket.capacity
        for index in range(relaxation.buckets.shape[1]):
            bucket = relaxation.buckets[pool, index]
            paid += bucket.multiplier * (bucket.worked - worked)
            bucket.paid, worked = paid, bucket.worked
    return worth


@lean_subroutine
def _charge(relaxation: Relaxation, pool: int, first: int, last: int, duration: float) -> float:
    """A pool's charge for work that ends with bucket `last`, and so begins in bucket `first`."""
    begin, end = relaxation.buckets[pool, first], relaxation.buckets[pool, last]
    return float(end.paid - begin.paid + begin.multiplier * (begin.worked - end.worked + duration))


@lean_subroutine
def _find_charges(relaxation: Relaxation, fault: int, soonest: int) -> None:
    """The fault's charge in each bucket from `soonest` on, at the cheapest pool."""
    duration, count = relaxation.duration[fault], relaxation.buckets.shape[1]
    for index in range(soonest, count):
        relaxation.charges[index] = np.inf
    relaxation.charges[count] = 0.0
    for pool in range(len(relaxation.buckets)):
        if not relaxation.able[pool, fault]:
            continue
        first = 0
        for last in range(soonest, count):
            begins = relaxation.buckets[pool, last].worked - duration
            if begins >= 0:
                while relaxation.buckets[pool, first].worked < begins:
                    first += 1
                charge = _charge(relaxation, pool, first, last, duration)
                relaxation.charges[last] = min(relaxation.charges[last], charge)


@lean_subroutine
def _cheapest_choice(fleet: Fleet, relaxation: Relaxation) -> float:
    """Fill `least` from the leaves up. Its last row stands above the roots."""
    least, count = relaxation.least, len(relaxation.times)
    for fault in range(len(least)):
        for index in range(count):
            least[fault, index] = 0.0
    for fault in range(len(fleet.faults) - 1, -1, -1):
        site, earliest = fleet.faults[fault], relaxation.earliest_lit[fault]
        soonest = 0
        while soonest + 1 < count and relaxation.times[soonest + 1] < earliest:
            soonest += 1
        _find_charges(relaxation, fault, soonest)
        best = np.inf
        for index in range(count - 1, -1, -1):
            cost = np.inf
            if index >= soonest:
                wait = site.weight * max(relaxation.times[index], earliest)
                cost = least[fault, index] + wait + relaxation.charges[index]
            least[fault, index] = cost
            best = min(best, cost)
            least[site.parent, index] += best
    return float(least[len(fleet.faults), 0])


@lean_subroutine
def _find_usage(fleet: Fleet, relaxation: Relaxation) -> None:
    """Read the cheapest choice from the roots down, and add up the time that it uses."""
    for fault in range(len(fleet.faults)):
        last = relaxation.chosen[fleet.faults[fault].parent]
        lowest = relaxation.least[fault, last]
        for index in range(last + 1, len(relaxation.times)):
            if relaxation.least[fault, index] < lowest:
                last, lowest = index, relaxation.least[fault, index]
        relaxation.chosen[fault] = last
        if last < relaxation.buckets.shape[1]:
            _use(relaxation, fault, last)


@lean_subroutine
def _use(relaxation: Relaxation, fault: int, last: int) -> None:
    duration, lowest, cheapest = relaxation.duration[fault], np.inf, 0
    for pool in range(len(relaxation.buckets)):
        begins, first = relaxation.buckets[pool, last].worked - duration, last
        if relaxation.able[pool, fault] and begins >= 0:
            while first > 0 and relaxation.buckets[pool, first - 1].worked >= begins:
                first -= 1
            charge = _charge(relaxation, pool, first, last, duration)
            if charge < lowest:
                lowest, cheapest = charge, pool
    while duration > 0 and last >= 0:
        bucket = relaxation.buckets[cheapest, last]
        width = bucket.worked - (relaxation.buckets[cheapest, last - 1].worked if last else 0.0)
        bucket.used += min(duration, width)
        duration, last = duration - width, last - 1


@lean_subroutine
def _subgradient_step(relaxation: Relaxation, step: float) -> None:
    """Steepen the fall in multiplier where the time used so far exceeds the time there is."""
    for pool in range(len(relaxation.buckets)):
        used = 0.0
        for index in range(relaxation.buckets.shape[1]):
            bucket = relaxation.buckets[pool, index]
            used += bucket.used
            excess = min(1.0, (used - bucket.capacity) / bucket.scale)
            bucket.drop *= np.exp(step * excess)
