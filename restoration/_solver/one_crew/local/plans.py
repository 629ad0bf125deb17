"""The cost of an order, and the greedy rules that complete one."""

import numpy as np

from restoration._solver.jit import lean_kernel
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


@lean_kernel
def plan_cost(model: Model, order: Ints, lit: Floats) -> float:
    """The objective of an order. `lit`, of length n + 1, receives when each fault is lit."""
    n = len(model.parent)
    place, clock = n, 0.0
    for position in range(n):
        fault = order[position]
        clock += model.arcs[place, fault]
        lit[fault] = clock
        place = fault
    lit[n] = 0.0
    cost = 0.0
    for fault in range(n):
        lit[fault] = max(lit[fault], lit[model.parent[fault]])
        cost += model.weight[fault] * lit[fault]
    return cost


@lean_kernel
def complete_greedily(model: Model, order: Ints, fixed: int, priority: Floats) -> None:
    """Reorder all but the first `fixed` faults: always go to the least time / priority.

    Ties, and faults of priority 0, go by time and then by their present order.
    """
    n = len(order)
    for position in range(fixed, n):
        place = order[position - 1] if position else n
        best, best_score, best_time = position, np.inf, np.inf
        for other in range(position, n):
            time = model.arcs[place, order[other]]
            score = time / priority[order[other]] if priority[order[other]] > 0 else np.inf
            if score < best_score or (score == best_score and time < best_time):
                best, best_score, best_time = other, score, time
        chosen = order[best]
        for other in range(best, position, -1):
            order[other] = order[other - 1]
        order[position] = chosen
