"""Layers of paths over bit sets, and the kernels that group them by set."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats, Ints

Int32s = NDArray[np.int32]


class Layer(NamedTuple):
    """Paths of one length, grouped by their set. Return paths are stored from the end.

    Attributes:
        sets: A row of 64-bit words for each set: the faults that an outgoing path leaves, or
            that a return path holds. Two halves of a plan therefore have the same row.
        starts: The paths of set s are `starts[s]` up to `starts[s + 1]`.
    """

    sets: Ints
    starts: Ints
    cost: Floats
    paths: NDArray[np.int16]


class Steps(NamedTuple):
    """Path `origin` of a layer extended by `fault`, with a bound on any plan that uses it."""

    sets: Ints
    origin: Int32s
    fault: NDArray[np.int16]
    cost: Floats
    bound: Floats


def empty_steps(count: int, words: int) -> Steps:
    """Room for steps."""
    sets = np.empty((count, words), np.int64)
    origin, fault = np.empty(count, np.int32), np.empty(count, np.int16)
    return Steps(sets, origin, fault, np.empty(count), np.empty(count))


def bit_set(members: NDArray[np.bool_]) -> Ints:
    """The row of words for a mask over the faults."""
    padded = np.zeros(-(-len(members) // 64) * 64, np.bool_)
    padded[: len(members)] = members
    return np.packbits(padded, bitorder="little").view("<i8")


@lean_subroutine
def holds(members: Ints, fault: int) -> bool:
    """Whether a bit set holds a fault."""
    return bool(members[fault >> 6] >> (fault & 63) & 1)


@lean_subroutine
def record(
    steps: Steps, at: int, members: Ints, origin: int, fault: int, cost: float, bound: float
) -> None:
    """Write a step, whose set differs from `members` in `fault`."""
    for word in range(len(members)):
        steps.sets[at, word] = members[word]
    steps.sets[at, fault >> 6] ^= 1 << (fault & 63)
    steps.origin[at], steps.fault[at] = origin, fault
    steps.cost[at], steps.bound[at] = cost, bound


@lean_subroutine
def _slot(sets: Ints, row: int, slots: Int32s) -> int:
    """Where a hash table, of a size that is a power of 2, holds this row's set or has room."""
    mixed = np.uint64(0)
    for word in range(sets.shape[1]):
        mixed = (mixed ^ np.uint64(sets[row, word])) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    slot = np.int64(mixed >> np.uint64(32)) & (len(slots) - 1)
    while slots[slot]:
        same = True
        for word in range(sets.shape[1]):
            same &= sets[slots[slot] - 1, word] == sets[row, word]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return int(slot)


@lean_kernel
def find_leaders(sets: Ints, begin: int, end: int, slots: Int32s, leader: Int32s) -> None:
    """For each row of a range, find the first row with the same set. `slots` starts as zeros."""
    for row in range(begin, end):
        slot = _slot(sets, row, slots)
        if slots[slot] == 0:
            slots[slot] = row + 1
        leader[row] = slots[slot] - 1


@lean_kernel
def sort_by_leader(leader: Int32s, cursor: Int32s, order: Int32s, starts: Ints) -> int:
    """Order the rows so that equal sets lie together, and count the sets. `cursor` is zeros."""
    for row in range(len(leader)):
        cursor[leader[row]] += 1
    count = filled = 0
    for row in range(len(leader)):
        if leader[row] == row:
            starts[count] = filled
            count += 1
            filled += cursor[row]
            cursor[row] = starts[count - 1]
        order[cursor[leader[row]]] = row
        cursor[leader[row]] += 1
    starts[count] = filled
    return count


@lean_kernel
def fill_layer(old: Layer, steps: Steps, order: Int32s, begin: int, end: int, new: Layer) -> None:
    """Write a range of the sets of the next layer, whose `starts` are known."""
    depth = old.paths.shape[1]
    for group in range(begin, end):
        for word in range(new.sets.shape[1]):
            new.sets[group, word] = steps.sets[order[new.starts[group]], word]
        for path in range(new.starts[group], new.starts[group + 1]):
            step = order[path]
            new.cost[path] = steps.cost[step]
            for position in range(depth):
                new.paths[path, position] = old.paths[steps.origin[step], position]
            new.paths[path, depth] = steps.fault[step]
