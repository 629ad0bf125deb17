"""The kernel that extends partial plans by one job."""

import numpy as np

from restoration._solver.fleet.appraise import Scratch, appraise
from restoration._solver.fleet.labels import Labels, Tables
from restoration._solver.fleet.model import clock
from restoration._solver.jit import lean_kernel, lean_subroutine


@lean_kernel
def branch(
    tables: Tables, scratch: Scratch, parents: Labels, children: Labels, cutoff: float
) -> tuple[int, int]:
    """Write the children whose bound is below `cutoff`. Returns how many, and how many were tried.

    The crew that is free first takes each job in turn. Then it goes home and the next crew does
    the same, for as long as the bound allows. The last row of `children` holds that state.
    """
    count, tried, state, home = 0, 0, len(children.heads) - 1, len(tables.faults)
    for parent in range(len(parents.heads)):
        _copy(parents, parent, children, state)
        children.heads[state].source = parent
        for _ in range(len(tables.crews)):
            index = _free_first(tables, children, state)
            for fault in range(home + 1):
                if fault == home:
                    children.slots[state, index].worked = np.inf
                    child = state
                elif tables.allowed[index, fault] and not children.heads[state].given >> fault & 1:
                    child = count
                    _copy(children, state, children, child)
                    _give(tables, children, child, index, fault)
                else:
                    continue
                appraise(tables, scratch, children, child, cutoff)
                tried += 1
                count += child == count and children.heads[child].bound < cutoff
            if not children.heads[state].bound < cutoff:
                break
    return count, tried


@lean_subroutine
def _copy(source: Labels, row: int, target: Labels, to_row: int) -> None:
    target.heads[to_row] = source.heads[row]
    for index in range(source.slots.shape[1]):
        target.slots[to_row, index] = source.slots[row, index]


@lean_subroutine
def _free_first(tables: Tables, labels: Labels, label: int) -> int:
    first, soonest = 0, np.inf
    for index in range(len(tables.crews)):
        time = clock(tables.crews[index], labels.slots[label, index].worked)
        if time < soonest:
            first, soonest = index, time
    return first


@lean_subroutine
def _give(tables: Tables, labels: Labels, label: int, index: int, fault: int) -> None:
    """Give a fault to the crew in a slot, and sort the crews of each kind again."""
    head, slot = labels.heads[label], labels.slots[label, index]
    head.given |= 1 << fault
    head.fault, head.crew = fault, slot.crew
    slot.worked += tables.leg[slot.node, fault]
    slot.node = fault
    for unsorted in range(1, len(tables.crews)):
        for later in range(unsorted, 0, -1):
            one, other = labels.slots[label, later - 1], labels.slots[label, later]
            if tables.kind[later - 1] != tables.kind[later] or one.worked <= other.worked:
                break
            one.worked, other.worked = other.worked, one.worked
            one.node, other.node = other.node, one.node
            one.crew, other.crew = other.crew, one.crew
