"""Label extension: each partial plan grows by one job."""

import numpy as np

from restoration._solver.fleet.completion_bounds import bound_label
from restoration._solver.fleet.labels import Labels, Tables
from restoration._solver.fleet.model import clock
from restoration._solver.fleet.parallel_machines import Scratch
from restoration._solver.jit import lean_kernel, lean_subroutine


@lean_kernel
def extend_labels(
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
            taken = children.heads[state].given | children.slots[state, index].barred
            for fault in range(home + 1):
                if fault < home and (taken >> fault & 1 or not tables.allowed[index, fault]):
                    continue
                child = state if fault == home else count
                _copy(children, state, children, child)
                _bar_twins(tables, children, child, index, fault)
                if fault < home:
                    _give(tables, children, child, index, fault)
                bound_label(tables, scratch, children, child, cutoff)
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
def _bar_twins(tables: Tables, labels: Labels, label: int, index: int, fault: int) -> None:
    """Crews alike in every way can trade routes, so let the first take the foremost fault.

    Its twins are barred from those ahead of that one. If it goes home, they all do.
    """
    slot = labels.slots[label, index]
    node, worked = slot.node, slot.worked
    for other in range(len(tables.crews)):
        twin = labels.slots[label, other]
        if twin.node == node and twin.worked == worked and tables.kind[other] == tables.kind[index]:
            twin.barred |= tables.ahead[fault]
            if fault == len(tables.faults):
                twin.worked = np.inf


@lean_subroutine
def _give(tables: Tables, labels: Labels, label: int, index: int, fault: int) -> None:
    """Give a fault to the crew in a slot, and sort the crews of each kind again."""
    head, slot = labels.heads[label], labels.slots[label, index]
    head.given |= 1 << fault
    head.fault, head.crew = fault, slot.crew
    slot.worked += tables.leg[slot.node, fault]
    slot.node, slot.barred = fault, 0
    for unsorted in range(1, len(tables.crews)):
        for later in range(unsorted, 0, -1):
            one, other = labels.slots[label, later - 1], labels.slots[label, later]
            if tables.kind[later - 1] != tables.kind[later] or one.worked <= other.worked:
                break
            one.worked, other.worked = other.worked, one.worked
            one.node, other.node = other.node, one.node
            one.barred, other.barred = other.barred, one.barred
            one.crew, other.crew = other.crew, one.crew
