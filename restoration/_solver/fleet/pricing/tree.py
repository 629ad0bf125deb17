"""The tree's side of the route bound: when to light each fault."""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_kernel
from restoration._solver.problem import Floats, Ints


class Tree(NamedTuple):
    """The faults, parents first, on a grid of knots in time.

    Attributes:
        parent: For a root, the number of faults.
        times: The time of each knot. The last stands for all later times too.
        soonest: For each fault, the first knot at which it may be lit.
        least: Faults × knots: the least cost of a subtree whose top is lit at the knot.
        lit: For each fault, the knot that it picked. Like `least`, it has a row above the roots.
    """

    parent: Ints
    weight: Floats
    times: Floats
    soonest: Ints
    least: Floats
    lit: Ints


@lean_kernel
def cheapest_lighting(tree: Tree, pay: Floats) -> float:
    """The least sum of weight × time lit and the pay at that time, with no child before its parent.

    The cost is linear between knots, so times between them would be no cheaper.
    """
    count, knots = pay.shape
    for fault in range(count + 1):
        for knot in range(knots):
            tree.least[fault, knot] = 0.0
    for fault in range(count - 1, -1, -1):
        own, above, best = tree.least[fault], tree.least[tree.parent[fault]], np.inf
        for knot in range(knots - 1, -1, -1):
            cost = own[knot] + tree.weight[fault] * tree.times[knot] + pay[fault, knot]
            own[knot] = cost if knot >= tree.soonest[fault] else np.inf
            best = min(best, own[knot])
            above[knot] += best
    for fault in range(count):
        own, lit = tree.least[fault], tree.lit[tree.parent[fault]]
        for knot in range(lit + 1, knots):
            lit = knot if own[knot] < own[lit] else lit
        tree.lit[fault] = lit
    return float(tree.least[count, 0])
