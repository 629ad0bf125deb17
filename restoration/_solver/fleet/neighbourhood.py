"""The granular neighbourhood: which faults are moved, beside which, and at what temperature."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.budget import Budget
from restoration._solver.fleet.model import Fleet, fleet_order
from restoration._solver.problem import Floats
from restoration._solver.record_types import Records

Indices = NDArray[np.uint16]
_NEIGHBOURS = 24
_ROWS_AT_ONCE = 32


class Nearby(NamedTuple):
    """A small copy of the travel times, since most moves are refused after a glance at four.

    Attributes:
        rough: From each fault and then each crew's start to each fault, in whole `unit`s, rounded
            down. It stays in the processor's cache where the full matrix does not.
        near: For each fault, those that are soonest reached from it.
    """

    rough: NDArray[np.uint16]
    unit: float
    near: Indices


class Sampling(NamedTuple):
    """What follows from the present plan, and is renewed as it changes.

    Attributes:
        temperature: For each fault, the scale of what moving it costs.
        picks: The faults that may move, the early ones several times.
        by_time: The faults in the order in which they finish; `rank` is its inverse.
    """

    temperature: Floats
    picks: Indices
    by_time: Indices
    rank: Indices


def make_nearby(fleet: Fleet, budget: Budget) -> Nearby | None:
    """The table, or None if time runs out first."""
    place, count = fleet.faults["place"].astype(np.intp), len(fleet.faults)
    origins = np.concatenate([place, fleet.crews["start"]])
    sample = fleet.travel[np.ix_(origins[:: 1 + count // 50], place)].ravel()
    # By the median, so that a few huge times for closed roads do not blur all the others.
    unit = float(10 * np.median(sample) or sample.max() or 1.0) / 65535
    rough = np.empty((len(origins), count), np.uint16)
    width = min(_NEIGHBOURS, count)
    near = np.empty((len(origins), width), np.uint16)
    for start in range(0, len(origins), _ROWS_AT_ONCE):
        if budget.seconds_left() <= 0:
            return None
        rows = slice(start, start + _ROWS_AT_ONCE)
        rough[rows] = np.minimum(fleet.travel[origins[rows]].take(place, axis=1) / unit, 65535)
        # Sorting time and number as one key breaks ties the same way on every machine.
        keys = rough[rows].astype(np.uint32) << 16 | np.arange(count, dtype=np.uint32)
        own = np.arange(start, min(count, start + _ROWS_AT_ONCE))
        keys[own - start, own] |= 0xFFFF0000
        near[rows] = np.sort(np.partition(keys, width - 1, axis=1)[:, :width], axis=1) & 0xFFFF
    return Nearby(rough, unit, near)


def make_sampling(fleet: Fleet, jobs: Records, time_scale: float, least_weight: float) -> Sampling:
    """A delay to a job costs about its crew's share of the weight that is dark when it begins.

    A temperature in that proportion anneals the start and the end of the plan together.
    """
    count, weight = len(fleet.faults), fleet.faults["weight"]
    finish, lit = jobs["finish"][:count], jobs["finish"][jobs["critical"][:count]]
    by_lit = np.argsort(lit, kind="stable")
    dark_from = np.append(np.cumsum(weight[by_lit][::-1])[::-1], 0.0) + least_weight
    dark = dark_from[np.searchsorted(lit[by_lit], finish - fleet.faults["repair"])]
    turns = np.ceil(8 * np.sqrt(dark / dark_from[0])).astype(np.intp)
    turns[fleet.crews["begun"][fleet.crews["begun"] >= 0]] = 0
    by_time = np.argsort(finish, kind="stable")
    return Sampling(
        temperature=dark * time_scale / min(count, len(fleet.crews)),
        picks=np.repeat(np.arange(count, dtype=np.uint16), turns),
        by_time=by_time.astype(np.uint16),
        rank=np.argsort(by_time).astype(np.uint16),
    )


def spread_weights(fleet: Fleet, duration: Floats) -> Floats:
    """Each of Horn's blocks' weight, shared among its jobs in proportion to their durations.

    The true cost is flat in all but the last of the repairs that a load waits for. As penalties,
    these weights give the search a reason to hurry the others too.
    """
    weight, order = fleet.faults["weight"], fleet_order(fleet, duration)
    time = duration[order] + 1e-6 * (duration.mean() or 1.0)
    blocks: list[tuple[float, float, int]] = []
    for gain, length in zip(weight[order].tolist(), time.tolist(), strict=True):
        size = 1
        while blocks and blocks[-1][0] * length < gain * blocks[-1][1]:
            earlier = blocks.pop()
            gain, length, size = gain + earlier[0], length + earlier[1], size + earlier[2]
        blocks.append((gain, length, size))
    spread = np.empty(len(order))
    spread[order] = time * np.repeat([g[0] / g[1] for g in blocks], [g[2] for g in blocks])
    return spread
