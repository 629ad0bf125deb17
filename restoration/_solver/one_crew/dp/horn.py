"""The tree-scheduling bound.

If the arc into each fault takes a fixed duration, nothing is gained by repairing a fault before
its ancestors, and what remains is to schedule one machine under an out-tree. Horn's rule (1972)
does that exactly. Durations that are too short only lower each plan's cost, so its value is a
bound, with no need for the triangle inequality.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.remaining import (
    Remaining,
    find_durations,
    find_remaining,
    shorten_durations,
)
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

END = -1

GUARD = 1 + 1e-12
"""What is subtracted in a bound is first scaled by this. Huge times, as are used to forbid an
arc, could otherwise leave a rounding error as large as the difference."""


class Blocks(NamedTuple):
    """Runs of faults that Horn's order does together, each named for its topmost fault.

    Attributes:
        first: The head of a list of the blocks below a fault, by falling `ratio`.
        following: The next block in such a list.
        block: The block of a fault.
        cost: What a block's faults cost its own weight.
        ratio: A block's weight / time.
        regret: What it costs at least to do one unit of a block's time before all other blocks.
    """

    first: Ints
    following: Ints
    block: Ints
    weight: Floats
    time: Floats
    cost: Floats
    ratio: Floats
    regret: Floats


def empty_blocks(n: int) -> Blocks:
    """Room for the blocks."""
    whole, real = np.zeros((3, n + 1), np.int64), np.zeros((5, n + 1))
    return Blocks(whole[0], whole[1], whole[2], real[0], real[1], real[2], real[3], real[4])


@lean_subroutine
def _merge(blocks: Blocks, one: int, other: int) -> int:
    """Merge two lists of blocks, keeping the order within each. Returns the head."""
    tail = anchor = len(blocks.following) - 1
    while one != END and other != END:
        if blocks.ratio[other] > blocks.ratio[one]:
            one, other = other, one
        blocks.following[tail] = one
        tail, one = one, blocks.following[one]
    blocks.following[tail] = other if one == END else one
    return int(blocks.following[anchor])


@lean_subroutine
def _form_block(remaining: Remaining, fault: int, blocks: Blocks) -> None:
    """Let a fault absorb the blocks below it that raise its ratio."""
    weight, time = remaining.load[fault], remaining.duration[fault]
    cost = weight * time
    ratio = weight / time if time > 0 else np.inf
    best = blocks.first[fault]
    while best != END and blocks.ratio[best] > ratio:
        cost += blocks.cost[best] + blocks.weight[best] * time
        weight += blocks.weight[best]
        time += blocks.time[best]
        ratio = weight / time
        blocks.block[best] = fault
        best = blocks.following[best]
    blocks.block[fault], blocks.following[fault] = fault, best
    blocks.weight[fault], blocks.time[fault] = weight, time
    blocks.cost[fault], blocks.ratio[fault] = cost, ratio


@lean_subroutine
def horn_cost(remaining: Remaining, count: int, blocks: Blocks) -> float:
    """The least cost of the remaining faults if each takes its duration.

    It also finds the regrets. Spread each block's weight over its faults in proportion to their
    durations: that moves weight only upwards, which never raises a cost. Any order then
    costs at least each block's own optimum plus, for each pair of faults in different blocks,
    the duration of the earlier times the weight of the later. Horn's order attains that sum, and
    an order that begins with fault j exceeds it by at least duration × regret of j's block.
    """
    source = len(blocks.first) - 1
    for fault in range(source + 1):
        blocks.first[fault] = END
    for index in range(count - 1, -1, -1):
        fault = remaining.left[index]
        _form_block(remaining, fault, blocks)
        above = remaining.above[fault]
        blocks.first[above] = _merge(blocks, fault, blocks.first[above])
    for index in range(count):
        fault = remaining.left[index]
        blocks.block[fault] = blocks.block[blocks.block[fault]]
    block, clock, lit, cost = blocks.first[source], 0.0, 0.0, 0.0
    while block != END:
        cost += blocks.cost[block] + blocks.weight[block] * clock
        blocks.regret[block] = lit - blocks.ratio[block] * clock if blocks.time[block] > 0 else 0.0
        clock += blocks.time[block]
        lit += blocks.weight[block]
        block = blocks.following[block]
    return cost


@lean_subroutine
def cost_after(
    remaining: Remaining, blocks: Blocks, value: float, dark: float, fault: int
) -> float:
    """Bound what follows a fault that is repaired first, given the blocks and their cost."""
    regret = blocks.regret[blocks.block[fault]]
    return float(value / GUARD + remaining.duration[fault] * (regret - GUARD * dark))


@lean_subroutine
def horn_repair_cost(model: Model, remaining: Remaining, count: int, blocks: Blocks) -> float:
    """The least cost of the remaining faults' repairs alone."""
    for index in range(count):
        remaining.duration[remaining.left[index]] = model.repair[remaining.left[index]]
    return horn_cost(remaining, count, blocks)


@lean_kernel
def repair_blocks(model: Model, everything: Ints, remaining: Remaining, blocks: Blocks) -> None:
    """Form the blocks of the whole problem on repair times alone."""
    horn_repair_cost(model, remaining, find_remaining(model, everything, remaining)[0], blocks)


@lean_kernel
def horn_bound(model: Model, everything: Ints, remaining: Remaining, blocks: Blocks) -> float:
    """A bound on the whole problem, the better of two: with the start as one more place to come
    from, and with the first arc at its true length. `blocks` is left with the former."""
    count, dark = find_remaining(model, everything, remaining)
    find_durations(model, remaining, count)
    value = horn_cost(remaining, count, blocks)
    by_first_arc = np.inf
    for fault in range(count):
        after = cost_after(remaining, blocks, value, dark, fault)
        by_first_arc = min(by_first_arc, dark * model.arcs[count, fault] + after)
    shorten_durations(model, count, remaining.duration)
    return max(by_first_arc, horn_cost(remaining, count, blocks))
