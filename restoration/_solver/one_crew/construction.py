"""Construction heuristics and the first bound: the greedy rules and Horn's order."""

import numpy as np

from restoration._solver.dispatch import horn_order
from restoration._solver.one_crew.dp.horn import empty_blocks, horn_bound
from restoration._solver.one_crew.dp.remaining import empty_remaining
from restoration._solver.one_crew.dp.states import bit_set
from restoration._solver.one_crew.local.route import complete_greedily
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Ints

GREEDY_RULES = ("gid", "gipd")


def greedy(model: Model, rule: str, path: Ints | None = None) -> Ints:
    """Complete a path by the nearest fault (gid), or by the least time / subtree weight (gipd)."""
    n = len(model.parent)
    order, fixed = np.arange(n), 0
    if path is not None:
        order, fixed = np.concatenate([path, np.delete(order, path)]), len(path)
    complete_greedily(model, order, fixed, model.below if rule == "gipd" else np.ones(n))
    return order


def horn(model: Model) -> tuple[Ints, float]:
    """Horn's order if each fault took its shortest arc, and his bound."""
    n = len(model.parent)
    remaining = empty_remaining(n)
    bound = horn_bound(model, bit_set(np.ones(n, np.bool_)), remaining, empty_blocks(n))
    return np.array(horn_order(model.parent, model.weight, remaining.duration[:n]), np.int64), bound
