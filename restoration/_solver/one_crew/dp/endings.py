"""The ng-route bound on the rest of a plan, looked up among the nodes of a graph of walks.

The rest of a plan within the cutoff is a walk from a node that remembers only faults that are left,
and all of the trunk among them. So the cheapest such node, plus the multipliers owed, is a bound.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_subroutine
from restoration._solver.one_crew.dp.fast_min import fast_min
from restoration._solver.one_crew.dp.lagrangian import Demands, block_bonus, left_to_earn
from restoration._solver.one_crew.dp.remaining import Remaining
from restoration._solver.one_crew.dp.states import holds
from restoration._solver.problem import Floats, Ints


class Endings(NamedTuple):
    """The nodes, cheapest first among their like, with the cheapest walk `onward` from each.

    Attributes:
        starts: Those of a fault that leave some demand begin at `starts[demand * n + fault]`.
        trunk: A bit set of the faults that are never forgotten.
        into: For each fault, the cost for one unit of the way to it from each place.
    """

    multipliers: Floats
    starts: Ints
    memory: Ints
    onward: Floats
    trunk: Ints
    into: Floats


def no_endings() -> Endings:
    """The table that bounds nothing."""
    real, whole = np.zeros(0), np.zeros(0, np.int64)
    return Endings(real, whole, whole[None], real, whole, real[None])


@lean_subroutine
def _cheapest_fit(endings: Endings, cell: int, members: Ints) -> float:
    for node in range(endings.starts[cell], endings.starts[cell + 1]):
        misfit = 0
        for word in range(len(members)):
            remembered, left = endings.memory[node, word], members[word]
            misfit |= (remembered ^ left) & (remembered | endings.trunk[word])
        if misfit == 0:
            return float(endings.onward[node])
    return np.inf


@lean_subroutine
def ending_bounds(
    endings: Endings,
    demands: Demands,
    members: Ints,
    remaining: Remaining,
    count: int,
    bound: Floats,
) -> None:
    """For each fault left, bound the cost that follows it if it comes next."""
    level, owed = left_to_earn(demands, endings.multipliers, remaining, count)
    for fault in remaining.left[:count]:
        bound[fault] = np.inf if level else 0.0
        if demands.carried[fault]:
            cell = (level - demands.carried[fault]) * len(bound) + fault
            bound[fault] = _cheapest_fit(endings, cell, members)
    for fault in remaining.left[:count]:
        for following in remaining.left[: 0 if demands.carried[fault] else count]:
            if demands.carried[following]:
                by_way = level * endings.into[following, fault] + bound[following]
                bound[fault] = fast_min(bound[fault], by_way)
    for fault in remaining.left[:count]:
        bound[fault] += owed - block_bonus(demands, remaining, fault)[0]


@lean_subroutine
def drop_below_trunk(endings: Endings, remaining: Remaining, count: int, weight: Floats) -> None:
    """Forget the weight at and below the trunk faults left, which the walks pay for."""
    for fault in remaining.left[:count]:
        above = fault
        while weight[fault] and above < len(weight):
            if holds(endings.trunk, above):
                weight[fault] = 0.0
            above = remaining.above[above]
