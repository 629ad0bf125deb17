"""The kernel of the Lagrangian bound: crews' time is sold at a price instead of being rationed.

Time is cut into buckets, and crews into pools. Each fault picks the bucket in which it is lit, no
earlier than its parent's, and pays its weight times the bucket's start, plus the price of its
duration of some pool's time, ending with the bucket. Prices never rise with time, so no real
repair that is done by then pays less. A real plan buys no more time than the crews have, so the
cheapest choice, less the worth of all their time, is a lower bound at any such prices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.model import Fleet, Records, record
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints

BUCKET = record(real="worked capacity scale drop price paid used")


class Market(NamedTuple):
    """The relaxation on one grid.

    Attributes:
        times: Bucket b runs from times[b] to times[b + 1]. The last has no end, and is free.
        buckets: Pools × buckets. By a bucket's end one crew has `worked` so long and all of them
            have the `capacity`; one that worked throughout would have `paid` so much. The `price`
            falls by `drop` there. Excess demand is measured in units of `scale`.
        able: Pools × faults: whether any crew of the pool may repair the fault.
        least: Faults × buckets: the least cost of a subtree whose top is lit in the bucket.
        quote: Room for a price in each bucket.
        chosen: For each fault, the bucket that it picked.
    """

    times: Floats
    buckets: Records
    able: NDArray[np.bool_]
    duration: Floats
    earliest_lit: Floats
    least: Floats
    quote: Floats
    chosen: Ints


@lean_kernel
def ascend(fleet: Fleet, market: Market, steps: Floats) -> float:
    """Take a subgradient step of each size, and return the best bound met on the way."""
    best = 0.0
    for step in steps:
        worth = _set_prices(market)
        cost = _cheapest_choice(fleet, market)
        best = max(best, cost - worth - 1e-9 * (cost + worth))  # A margin for rounding.
        _take_orders(fleet, market)
        _adjust(market, step)
    return best


@lean_subroutine
def _set_prices(market: Market) -> float:
    """Sum the drops into prices, and return the worth of all the crews' time."""
    worth = 0.0
    for pool in range(len(market.buckets)):
        price, paid, worked = 0.0, 0.0, 0.0
        for index in range(market.buckets.shape[1] - 1, -1, -1):
            bucket = market.buckets[pool, index]
            price += bucket.drop
            bucket.price, bucket.used = price, 0.0
            worth += bucket.drop * bucket.capacity
        for index in range(market.buckets.shape[1]):
            bucket = market.buckets[pool, index]
            paid += bucket.price * (bucket.worked - worked)
            bucket.paid, worked = paid, bucket.worked
    return worth


@lean_subroutine
def _price_of(market: Market, pool: int, first: int, last: int, duration: float) -> float:
    """What a pool asks for work that ends with bucket `last`, and so begins in bucket `first`."""
    begin, end = market.buckets[pool, first], market.buckets[pool, last]
    return float(end.paid - begin.paid + begin.price * (begin.worked - end.worked + duration))


@lean_subroutine
def _quote(market: Market, fault: int, soonest: int) -> None:
    """The fault's price in each bucket from `soonest` on, at the cheapest pool."""
    duration, count = market.duration[fault], market.buckets.shape[1]
    for index in range(soonest, count):
        market.quote[index] = np.inf
    market.quote[count] = 0.0
    for pool in range(len(market.buckets)):
        if not market.able[pool, fault]:
            continue
        first = 0
        for last in range(soonest, count):
            begins = market.buckets[pool, last].worked - duration
            if begins >= 0:
                while market.buckets[pool, first].worked < begins:
                    first += 1
                price = _price_of(market, pool, first, last, duration)
                market.quote[last] = min(market.quote[last], price)


@lean_subroutine
def _cheapest_choice(fleet: Fleet, market: Market) -> float:
    """Fill `least` from the leaves up. Its last row stands above the roots."""
    least, count = market.least, len(market.times)
    for fault in range(len(least)):
        for index in range(count):
            least[fault, index] = 0.0
    for fault in range(len(fleet.faults) - 1, -1, -1):
        site, earliest = fleet.faults[fault], market.earliest_lit[fault]
        soonest = 0
        while soonest + 1 < count and market.times[soonest + 1] < earliest:
            soonest += 1
        _quote(market, fault, soonest)
        best = np.inf
        for index in range(count - 1, -1, -1):
            cost = np.inf
            if index >= soonest:
                wait = site.weight * max(market.times[index], earliest)
                cost = least[fault, index] + wait + market.quote[index]
            least[fault, index] = cost
            best = min(best, cost)
            least[site.parent, index] += best
    return float(least[len(fleet.faults), 0])


@lean_subroutine
def _take_orders(fleet: Fleet, market: Market) -> None:
    """Read the cheapest choice from the roots down, and add up the time that it buys."""
    for fault in range(len(fleet.faults)):
        last = market.chosen[fleet.faults[fault].parent]
        lowest = market.least[fault, last]
        for index in range(last + 1, len(market.times)):
            if market.least[fault, index] < lowest:
                last, lowest = index, market.least[fault, index]
        market.chosen[fault] = last
        if last < market.buckets.shape[1]:
            _buy(market, fault, last)


@lean_subroutine
def _buy(market: Market, fault: int, last: int) -> None:
    duration, lowest, seller = market.duration[fault], np.inf, 0
    for pool in range(len(market.buckets)):
        begins, first = market.buckets[pool, last].worked - duration, last
        if market.able[pool, fault] and begins >= 0:
            while first > 0 and market.buckets[pool, first - 1].worked >= begins:
                first -= 1
            price = _price_of(market, pool, first, last, duration)
            if price < lowest:
                lowest, seller = price, pool
    while duration > 0 and last >= 0:
        bucket = market.buckets[seller, last]
        width = bucket.worked - (market.buckets[seller, last - 1].worked if last else 0.0)
        bucket.used += min(duration, width)
        duration, last = duration - width, last - 1


@lean_subroutine
def _adjust(market: Market, step: float) -> None:
    """Steepen the fall in price where the time bought so far exceeds the time there is."""
    for pool in range(len(market.buckets)):
        used = 0.0
        for index in range(market.buckets.shape[1]):
            bucket = market.buckets[pool, index]
            used += bucket.used
            excess = min(1.0, (used - bucket.capacity) / bucket.scale)
            bucket.drop *= np.exp(step * excess)
