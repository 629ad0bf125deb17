"""A whole forward sweep in one call. On small problems, Python would take most of the time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.forward import Pruning, Scratch, Tables, step_forward
from restoration._solver.one_crew.dp.states import (
    Int32s,
    Layer,
    Steps,
    empty_steps,
    fill_layer,
    find_leaders,
    sort_by_leader,
)
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

WIDTH = 256


class Buffers(NamedTuple):
    """Two layers, used by turns, the steps between them, and four rows for grouping those."""

    sets: Ints
    starts: Ints
    cost: Floats
    paths: NDArray[np.int16]
    steps: Steps
    grouping: Int32s


def first_buffers(everything: Ints, n: int) -> Buffers:
    """Room that holds the empty path as layer 0."""
    words = len(everything)
    sets, starts = np.empty((2, WIDTH, words), np.int64), np.empty((2, WIDTH + 1), np.int64)
    sets[0, 0], starts[0, :2] = everything, (0, 1)
    cost, paths = np.zeros((2, WIDTH)), np.empty((2, WIDTH * n), np.int16)
    grouping = np.empty((4, 2 * WIDTH), np.int32)
    return Buffers(sets, starts, cost, paths, empty_steps(WIDTH * n, words), grouping)


@lean_subroutine
def _layer(buffers: Buffers, depth: int) -> Layer:
    turn = depth & 1
    paths = buffers.paths[turn, : WIDTH * depth].reshape(WIDTH, depth)
    return Layer(buffers.sets[turn], buffers.starts[turn], buffers.cost[turn], paths)


@lean_kernel
def sweep_small(
    model: Model, tables: Tables, pruning: Pruning, scratch: Scratch, buffers: Buffers, order: Ints
) -> tuple[bool, int]:
    """Write any plan within the cutoff to `order`, the best one, unless a layer overflows.

    Returns whether none did, and how many sets were extended.
    """
    n, steps = len(order), buffers.steps
    slots, cursor = buffers.grouping[0], buffers.grouping[1]
    leader, ranking = buffers.grouping[2], buffers.grouping[3]
    # Plain literals would make numba compile the kernels below a second time.
    first: Any = np.int64(0)
    groups, extended = first + 1, 0
    for depth in range(n):
        old, new = _layer(buffers, depth), _layer(buffers, depth + 1)
        count = step_forward(model, tables, pruning, old, first, groups, scratch, steps)
        extended += groups
        if count == 0 or count > WIDTH:
            return count == 0, extended
        for slot in range(len(slots)):
            slots[slot] = cursor[slot] = 0
        find_leaders(steps.sets, first, count, slots, leader)
        groups = sort_by_leader(leader[:count], cursor, ranking, new.starts)
        fill_layer(old, steps, ranking, first, groups, new)
    best = 0
    for path in range(count):
        if new.cost[path] < new.cost[best]:
            best = path
    for position in range(n):
        order[position] = new.paths[best, position]
    return True, extended
