"""One crew's route: its cost, its greedy completion, and delta evaluation in constant time.

Give each load's weight to the repair that lights it in the present order. In any other order the
load is lit no sooner than that repair ends, so the weighted sum of finish times, which running
sums give at once, is a lower bound. Only a move that gains by that bound needs its true cost.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

Move = tuple[int, int, int, int, bool, bool]
"""Positions a ≤ b ≤ c ≤ d: exchange the blocks [a, b) and [c, d), and whether to reverse each."""

SoFar = tuple[int, float, float]
"""A place, the time at which the crew leaves it, and the cost of the repairs so far."""


class Route(NamedTuple):
    """`position` and `critical` are indexed by fault, and the sums by position.

    Attributes:
        critical: The position of a fault's critical repair, the one that lights it.
        finish: When each repair ends.
        reverse: The sum of the arcs before a position, each driven the other way.
        mass: The weight lit before a position.
        moment: The sum of that weight × `finish`.
        reverse_moment: The sum of that weight × `reverse`.
    """

    order: Ints
    position: Ints
    critical: Ints
    finish: Floats
    reverse: Floats
    mass: Floats
    moment: Floats
    reverse_moment: Floats


def new_route(order: Ints) -> Route:
    """A route whose sums are yet to be refreshed."""
    whole, real = np.zeros((2, len(order) + 1), np.int64), np.zeros((5, len(order) + 1))
    return Route(order.copy(), whole[0], whole[1], real[0], real[1], real[2], real[3], real[4])


@lean_subroutine
def refresh(model: Model, route: Route) -> None:
    """Work out all sums from the order. The cost is then `moment[n]`."""
    n = len(route.order)
    place, clock, reverse = n, 0.0, 0.0
    for position in range(n):
        fault = route.order[position]
        clock += model.arcs[place, fault]
        if position:
            reverse += model.arcs[fault, place]
        route.position[fault], route.mass[position + 1] = position, 0.0
        route.finish[position], route.reverse[position] = clock, reverse
        place = fault
    for fault in range(n):
        route.critical[fault] = max(route.position[fault], route.critical[model.parent[fault]])
        route.mass[route.critical[fault] + 1] += model.weight[fault]
    for position in range(n):
        weight, after = route.mass[position + 1], position + 1
        route.mass[after] += route.mass[position]
        route.moment[after] = route.moment[position] + weight * route.finish[position]
        route.reverse_moment[after] = (
            route.reverse_moment[position] + weight * route.reverse[position]
        )


@lean_subroutine
def _append(
    model: Model, route: Route, so_far: SoFar, begin: int, end: int, backwards: bool
) -> SoFar:
    """Drive on through the block [begin, end)."""
    if begin == end:
        return so_far
    place, clock, cost = so_far
    mass, last = route.mass[end] - route.mass[begin], end - 1
    if backwards:
        offset = clock + model.arcs[place, route.order[last]] + route.reverse[last]
        cost += mass * offset - (route.reverse_moment[end] - route.reverse_moment[begin])
        return route.order[begin], offset - route.reverse[begin], cost
    offset = clock + model.arcs[place, route.order[begin]] - route.finish[begin]
    cost += mass * offset + (route.moment[end] - route.moment[begin])
    return route.order[last], offset + route.finish[last], cost


@lean_subroutine
def move_bound(model: Model, route: Route, move: Move) -> float:
    """A lower bound on the cost after a move, exact if each load keeps its critical repair."""
    a, b, c, d, flip_early, flip_late = move
    n = len(route.order)
    so_far = (route.order[a - 1], route.finish[a - 1], route.moment[a]) if a else (n, 0.0, 0.0)
    so_far = _append(model, route, so_far, c, d, flip_late)
    so_far = _append(model, route, so_far, b, c, False)
    so_far = _append(model, route, so_far, a, b, flip_early)
    return _append(model, route, so_far, d, n, False)[2]


@lean_subroutine
def apply_move(order: Ints, move: Move, moved: Ints) -> None:
    """Write the order after a move."""
    a, b, c, d, flip_early, flip_late = move
    copy(order, moved)
    for step in range(d - c):
        moved[a + step] = order[d - 1 - step if flip_late else c + step]
    for step in range(c - b):
        moved[a + d - c + step] = order[b + step]
    for step in range(b - a):
        moved[d - (b - a) + step] = order[b - 1 - step if flip_early else a + step]


@lean_subroutine
def copy(source: Ints, target: Ints) -> None:
    """Copy an order."""
    for position in range(len(source)):
        target[position] = source[position]


@lean_kernel
def route_cost(model: Model, order: Ints, lit: Floats) -> float:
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
