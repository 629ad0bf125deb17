"""Iterated local search: descend by or-opt, 2-opt and swaps, perturb, accept as in annealing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.local.route import (
    Move,
    Route,
    apply_move,
    copy,
    move_bound,
    refresh,
    route_cost,
)
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

WAITING, PERTURBATIONS, WORK, RANDOM = range(4)
ACCEPTED, BEST = range(2)

_WINDOW = 3
_RANDOM_GAPS = 2
_LONGEST_BLOCK = 30
_MOVES_PER_GAP = 9
_LEAST_GAIN = 1e-12


class WalkParams(NamedTuple):
    """So many perturbations of at most `reach` positions, cooling from `temperature` to 0."""

    perturbations: int
    reach: int
    temperature: float


class Walk(NamedTuple):
    """A search that can pause after any fault.

    Attributes:
        queue: The faults whose moves are yet to be tried.
        counters: By WAITING, PERTURBATIONS, WORK (in moves tried) and RANDOM (a generator's state).
        costs: Of the ACCEPTED and the BEST order.
    """

    accepted: Ints
    best: Ints
    trial: Ints
    queue: Ints
    queued: NDArray[np.bool_]
    lit: Floats
    counters: Ints
    costs: Floats


def new_walk(order: Ints, seed: int) -> Walk:
    """A walk that begins with a full descent from an order."""
    n = len(order)
    orders = np.array([order, order, order, order[::-1]])
    counters, costs = np.array([n, 0, 0, seed]), np.full(2, np.inf)
    queued, lit = np.ones(n, np.bool_), np.zeros(n + 1)
    return Walk(orders[0], orders[1], orders[2], orders[3], queued, lit, counters, costs)


@lean_subroutine
def _uniform(walk: Walk) -> float:
    """A number in [0, 1), from the high bits of a linear congruential generator."""
    state = np.uint64(walk.counters[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(1)
    walk.counters[RANDOM] = state
    return float(state >> np.uint64(11)) / 2.0**53


@lean_subroutine
def _below(walk: Walk, limit: int) -> int:
    return int(_uniform(walk) * limit)


@lean_subroutine
def _make(model: Model, route: Route, walk: Walk, move: Move) -> None:
    """Make a move, and queue the faults at its seams."""
    n = len(route.order)
    for seam in move[:4]:
        for position in range(max(seam - 1, 0), min(seam + 1, n)):
            fault = route.order[position]
            if not walk.queued[fault]:
                walk.queued[fault] = True
                walk.queue[walk.counters[WAITING]] = fault
                walk.counters[WAITING] += 1
    apply_move(route.order, move, walk.trial)
    copy(walk.trial, route.order)
    refresh(model, route)
    walk.counters[WORK] += n // 2


@lean_subroutine
def _gap(route: Route, walk: Walk, near: Ints, position: int, index: int) -> int:
    """A position before which to try a fault: by its neighbours, by itself, or anywhere."""
    if index < 2 * len(near):
        return int(route.position[near[index >> 1]] + (index & 1))
    index -= 2 * len(near)
    if index < _WINDOW:
        return max(position - 1 - index, 0)
    if index < 2 * _WINDOW:
        return min(position + 2 + index - _WINDOW, len(route.order))
    return _below(walk, len(route.order) + 1)


@lean_subroutine
def _move(position: int, gap: int, kind: int, long: int, n: int) -> Move:
    """Bring the fault at a position to a gap. Kinds 0 to 6 carry a block that extends away from
    the gap, forwards or reversed; 7 reverses all between; 8 swaps it with the fault there."""
    length = long if kind > 4 else (kind + 3) >> 1
    flip = kind > 0 and kind & 1 == 0
    if gap <= position:
        if kind < 7:
            return gap, gap, position, min(position + length, n), False, flip
        if kind == 7:
            return gap, gap, gap, position + 1, False, True
        return gap, min(gap + 1, position), position, position + 1, False, False
    if kind < 7:
        return max(position + 1 - length, 0), position + 1, gap, gap, flip, False
    if kind == 7:
        return position, gap, gap, gap, True, False
    return position, position + 1, max(gap - 1, position + 1), gap, False, False


@lean_subroutine
def _best_move(model: Model, route: Route, walk: Walk, near: Ints, position: int) -> Move:
    """The best move of one fault, or an empty one if none gains."""
    n = len(route.order)
    best, best_cost = (0, 0, 0, 0, False, False), route.moment[n] * (1 - _LEAST_GAIN)
    gaps = 2 * len(near) + 2 * _WINDOW + _RANDOM_GAPS
    for index in range(gaps):
        gap = _gap(route, walk, near, position, index)
        long = 4 + _below(walk, min(n // 3, _LONGEST_BLOCK))
        for kind in range(_MOVES_PER_GAP):
            move = _move(position, gap, kind, long, n)
            if move_bound(model, route, move) < best_cost:
                apply_move(route.order, move, walk.trial)
                cost = route_cost(model, walk.trial, walk.lit)
                walk.counters[WORK] += n // 5
                if cost < best_cost:
                    best, best_cost = move, cost
    walk.counters[WORK] += gaps * _MOVES_PER_GAP
    return best


@lean_subroutine
def _accept_or_reject(route: Route, walk: Walk, temperature: float) -> None:
    """At a local optimum, keep it or go back to the one before."""
    cost = route.moment[len(route.order)]
    if cost <= walk.costs[ACCEPTED] - temperature * np.log(1 - _uniform(walk)):
        copy(route.order, walk.accepted)
        walk.costs[ACCEPTED] = cost
    else:
        copy(walk.accepted, route.order)


@lean_subroutine
def _perturb(walk: Walk, n: int, reach: int) -> Move:
    """Exchange two random blocks, within `reach` positions and each maybe reversed."""
    span = min(n, 3 + _below(walk, min(n, reach)))
    a = _below(walk, n - span + 1)
    one, other = a + 1 + _below(walk, span - 1), a + 1 + _below(walk, span - 1)
    flips = _below(walk, 16)
    return a, min(one, other), max(one, other), a + span, flips & 3 == 0, flips < 4


@lean_kernel
def walk_on(
    model: Model, near: Ints, route: Route, walk: Walk, params: WalkParams, work: int
) -> bool:
    """Do about `work` more of a walk.

    `near` holds each fault's nearest others. Returns whether the walk has ended.
    """
    n, counters = len(route.order), walk.counters
    counters[WORK] = 0
    refresh(model, route)
    while True:
        if route.moment[n] < walk.costs[BEST]:
            copy(route.order, walk.best)
            walk.costs[BEST] = route.moment[n]
        if counters[WORK] >= work:
            return False
        if counters[WAITING]:
            counters[WAITING] -= 1
            fault = walk.queue[counters[WAITING]]
            walk.queued[fault] = False
            move = _best_move(model, route, walk, near[fault], route.position[fault])
        elif counters[PERTURBATIONS] < params.perturbations:
            done = counters[PERTURBATIONS] / params.perturbations
            _accept_or_reject(route, walk, params.temperature * (1 - done))
            counters[PERTURBATIONS] += 1
            move = _perturb(walk, n, params.reach)
        else:
            return True
        if move[3]:
            _make(model, route, walk, move)
