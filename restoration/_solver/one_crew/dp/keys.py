"""The key-fault bound on the cost of driving: a pattern database over a few of the faults.

A plan's cost is the sum of what its driving and its repairs cost, so the two can be bounded apart.
Strike all but the key faults from a plan, and drive between them by shortest paths. No key is
reached later than before, and no load waits for more faults, so the driving costs no more. The
best such plan for each set of keys is tabulated once. Shortest paths stand in for the triangle
inequality.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.fast_min import fast_min
from restoration._solver.one_crew.dp.remaining import Remaining
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

Singles = NDArray[np.float32]

# The table is in single precision. These cover its rounding over 30 keys, and its underflow.
_SHRINK = 1 - 4e-6
_UNDERFLOW = 1e-30


class KeyTable(NamedTuple):
    """Keys are numbered from 0, each after those above it, and a set of them is a bit mask.

    Attributes:
        faults: The fault of each key.
        number: The key of each fault, or -1.
        ancestors: The mask of the keys strictly above each key.
        reach: For each key, the shortest drive to it from each fault.
        after: For a set of keys left and one of them, the least cost of driving on from it.
    """

    faults: Ints
    number: Ints
    ancestors: Ints
    reach: Floats
    after: Singles


@lean_subroutine
def _dark_weight(model: Model, table: KeyTable, mask: int) -> float:
    """The weight at or below a set of keys."""
    dark = 0.0
    for key in range(len(table.faults)):
        topmost = (mask >> key & 1) & (mask & table.ancestors[key] == 0)
        dark += topmost * model.below[table.faults[key]]
    return dark


@lean_kernel
def fill_table(
    model: Model, table: KeyTable, into: Singles, begin: int, end: int, best: Singles
) -> None:
    """Extend each set of a range by each key, once all its subsets have been extended.

    Row k of `into` holds the times from each key to key k. `best` is scratch of a row's length.
    """
    count = len(table.faults)
    for mask in range(begin, end):
        dark = np.float32(_dark_weight(model, table, mask))
        for key in range(len(best)):
            best[key] = np.inf if mask else 0.0
        for first in range(count):
            if mask >> first & 1:
                rest, times = table.after[mask, first], into[first]
                for key in range(len(best)):
                    best[key] = fast_min(best[key], dark * times[key] + rest)
        for key in range(count):
            if not mask >> key & 1:
                table.after[mask | 1 << key, key] = best[key]


@lean_subroutine
def key_bounds(
    model: Model, table: KeyTable, remaining: Remaining, count: int, bound: Floats
) -> None:
    """For each fault left, bound the cost of the driving that follows it if it comes next."""
    mask = 0
    for index in range(count):
        key = table.number[remaining.left[index]]
        if key >= 0:
            mask |= 1 << key
    dark = _dark_weight(model, table, mask)
    for fault in range(len(bound)):
        bound[fault] = np.inf if mask else 0.0
    for key in range(len(table.faults)):
        if mask >> key & 1:
            rest, times = table.after[mask, key] * _SHRINK - _UNDERFLOW, table.reach[key]
            for fault in range(len(times)):
                bound[fault] = fast_min(bound[fault], dark * times[fault] + rest)


@lean_subroutine
def weight_beyond_keys(table: KeyTable, remaining: Remaining, count: int, weight: Floats) -> None:
    """The load of each fault left, unless a key left is at or above it."""
    for index in range(count):
        fault = above = remaining.left[index]
        while above < len(table.number) and table.number[above] < 0:
            above = remaining.above[above]
        weight[fault] = remaining.load[fault] if above == len(table.number) else 0.0


@lean_subroutine
def _cost_of_keys(model: Model, drive: Floats, order: Ints, rank: Ints, lit: Floats) -> float:
    """The cost of a plan's driving when only its faults of rank 0 need a visit."""
    n = len(order)
    place, clock, cost = n, 0.0, 0.0
    for fault in order:
        lit[fault] = 0.0
        if rank[fault] == 0:
            clock += drive[place, fault]
            place, lit[fault] = fault, clock
    lit[n] = 0.0
    for fault in range(n):
        lit[fault] = max(lit[fault], lit[model.parent[fault]])
        cost += model.weight[fault] * lit[fault]
    return cost


@lean_kernel
def rank_keys(model: Model, drive: Floats, order: Ints, rank: Ints, lit: Floats) -> None:
    """Rank the faults, 0 first, by striking from a plan always the one that lowers its cost least.

    `rank` starts as zeros, and `lit` is scratch of length n + 1.
    """
    n = len(rank)
    for place in range(n - 1, 0, -1):
        least_missed, highest = 0, -np.inf
        for fault in range(n):
            if rank[fault] == 0:
                rank[fault] = place
                cost = _cost_of_keys(model, drive, order, rank, lit)
                rank[fault] = 0
                if cost > highest:
                    least_missed, highest = fault, cost
        rank[least_missed] = place
