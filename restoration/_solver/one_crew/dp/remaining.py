"""What is left to do once a set of faults is repaired."""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_subroutine
from restoration._solver.one_crew.dp.fast_min import fast_min
from restoration._solver.one_crew.dp.states import holds
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class Remaining(NamedTuple):
    """A forest of the faults left. All but `left` is indexed by fault, with n for the source.

    Attributes:
        left: The faults left, each after its ancestors.
        holder: The nearest fault left at or above a fault, or n if it is lit.
        above: The nearest fault left strictly above a fault left, or n.
        load: The weight of all that a fault left is the holder of.
        duration: A time that the arc into a fault left takes at least.
    """

    left: Ints
    holder: Ints
    above: Ints
    load: Floats
    duration: Floats


def empty_remaining(n: int) -> Remaining:
    """Room for the faults left."""
    whole, real = np.zeros((3, n + 1), np.int64), np.zeros((2, n + 1))
    return Remaining(whole[0], whole[1], whole[2], real[0], real[1])


@lean_subroutine
def find_remaining(model: Model, members: Ints, remaining: Remaining) -> tuple[int, float]:
    """Fill in all but the durations. Returns the count of faults left and the dark weight."""
    n = len(model.parent)
    count, dark = 0, 0.0
    remaining.holder[n] = n
    for fault in range(n):
        holder = remaining.holder[model.parent[fault]]
        if holds(members, fault):
            remaining.left[count] = fault
            count += 1
            remaining.above[fault] = holder
            remaining.load[fault] = 0.0
            holder = fault
        remaining.holder[fault] = holder
        if holder < n:
            remaining.load[holder] += model.weight[fault]
            dark += model.weight[fault]
    return count, dark


@lean_subroutine
def shorten_durations(model: Model, place: int, duration: Floats) -> None:
    """Let each fault be entered from one more place."""
    arcs = model.arcs[place]
    for fault in range(len(arcs)):
        duration[fault] = fast_min(duration[fault], arcs[fault])


@lean_subroutine
def find_durations(model: Model, remaining: Remaining, count: int) -> None:
    """Give each fault left its shortest arc from another fault left, or 0 if it is alone."""
    for fault in range(len(remaining.duration)):
        remaining.duration[fault] = np.inf if count > 1 else 0.0
    for index in range(count):
        shorten_durations(model, remaining.left[index], remaining.duration)


@lean_subroutine
def lit_by(remaining: Remaining, fault: int) -> float:
    """The weight that lights if this fault is repaired next."""
    source = len(remaining.above) - 1
    return float(remaining.load[fault]) if remaining.above[fault] == source else 0.0
