"""An order of repairs, with the running sums that cost a move in constant time.

Give each load's weight to the repair that lights it in the present order. In any other order the
load is lit no sooner than that repair ends, so the weighted sum of finish times, which running
sums give at once, is a lower bound. Only a move that gains by that bound needs its true cost.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_subroutine
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

Move = tuple[int, int, int, int, bool, bool]
"""Positions a ≤ b ≤ c ≤ d: exchange the blocks [a, b) and [c, d), and whether to reverse each."""

SoFar = tuple[int, float, float]
"""A place, the time at which the crew leaves it, and the cost of the repairs so far."""


class Tour(NamedTuple):
    """`position` and `lighter` are indexed by fault, and the sums by position.

    Attributes:
        lighter: The position of the repair that lights a fault.
        finish: When each repair ends.
        reverse: The sum of the arcs before a position, each driven the other way.
        mass: The weight lit before a position.
        moment: The sum of that weight × `finish`.
        reverse_moment: The sum of that weight × `reverse`.
    """

    order: Ints
    position: Ints
    lighter: Ints
    finish: Floats
    reverse: Floats
    mass: Floats
    moment: Floats
    reverse_moment: Floats


def new_tour(order: Ints) -> Tour:
    """A tour whose sums are yet to be refreshed."""
    whole, real = np.zeros((2, len(order) + 1), np.int64), np.zeros((5, len(order) + 1))
    return Tour(order.copy(), whole[0], whole[1], real[0], real[1], real[2], real[3], real[4])


@lean_subroutine
def refresh(model: Model, tour: Tour) -> None:
    """Work out all sums from the order. The cost is then `moment[n]`."""
    n = len(tour.order)
    place, clock, reverse = n, 0.0, 0.0
    for position in range(n):
        fault = tour.order[position]
        clock += model.arcs[place, fault]
        if position:
            reverse += model.arcs[fault, place]
        tour.position[fault], tour.mass[position + 1] = position, 0.0
        tour.finish[position], tour.reverse[position] = clock, reverse
        place = fault
    for fault in range(n):
        tour.lighter[fault] = max(tour.position[fault], tour.lighter[model.parent[fault]])
        tour.mass[tour.lighter[fault] + 1] += model.weight[fault]
    for position in range(n):
        weight, after = tour.mass[position + 1], position + 1
        tour.mass[after] += tour.mass[position]
        tour.moment[after] = tour.moment[position] + weight * tour.finish[position]
        tour.reverse_moment[after] = tour.reverse_moment[position] + weight * tour.reverse[position]


@lean_subroutine
def _append(
    model: Model, tour: Tour, so_far: SoFar, begin: int, end: int, backwards: bool
) -> SoFar:
    """Drive on through the block [begin, end)."""
    if begin == end:
        return so_far
    place, clock, cost = so_far
    mass, last = tour.mass[end] - tour.mass[begin], end - 1
    if backwards:
        offset = clock + model.arcs[place, tour.order[last]] + tour.reverse[last]
        cost += mass * offset - (tour.reverse_moment[end] - tour.reverse_moment[begin])
        return tour.order[begin], offset - tour.reverse[begin], cost
    offset = clock + model.arcs[place, tour.order[begin]] - tour.finish[begin]
    cost += mass * offset + (tour.moment[end] - tour.moment[begin])
    return tour.order[last], offset + tour.finish[last], cost


@lean_subroutine
def move_bound(model: Model, tour: Tour, move: Move) -> float:
    """A lower bound on the cost after a move, which is exact if each load keeps its lighter."""
    a, b, c, d, flip_early, flip_late = move
    n = len(tour.order)
    so_far = (tour.order[a - 1], tour.finish[a - 1], tour.moment[a]) if a else (n, 0.0, 0.0)
    so_far = _append(model, tour, so_far, c, d, flip_late)
    so_far = _append(model, tour, so_far, b, c, False)
    so_far = _append(model, tour, so_far, a, b, flip_early)
    return _append(model, tour, so_far, d, n, False)[2]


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
