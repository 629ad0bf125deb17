"""The cost of a label so far, and completion bounds: the least that finishing it can cost."""

import numpy as np

from restoration._solver.fleet.labels import Labels, Tables
from restoration._solver.fleet.model import clock
from restoration._solver.fleet.parallel_machines import Scratch, machine_bound, wait_for_paths
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def bound_label(
    tables: Tables, scratch: Scratch, labels: Labels, label: int, cutoff: float
) -> None:
    """Bring a label's cost up to date and give it a bound, trying no harder than `cutoff` needs."""
    head = labels.heads[label]
    left = _earliest_finishes(tables, scratch, labels, label)
    if head.soonest == np.inf and left > 0:
        head.bound = np.inf
        return
    waiting, settled = _earliest_lights(tables, scratch, labels, label)
    head.bound = head.cost + waiting
    if left > 0 and head.bound < cutoff:
        _least_durations(tables, scratch, labels, label, left)
        head.bound += wait_for_paths(scratch, left)
        head.bound = max(head.bound, head.cost + settled + machine_bound(scratch, left))


@lean_subroutine
def _earliest_finishes(tables: Tables, scratch: Scratch, labels: Labels, label: int) -> int:
    """Note when each repair ends at the earliest, and list those left. Returns how many.

    If one has no crew any more, `soonest` is infinite.
    """
    head, notes, left = labels.heads[label], scratch.notes, 0
    for fault in range(len(tables.faults)):
        is_left = 1 - (head.given >> fault & 1)
        notes[fault].lit = np.inf if is_left else 0.0
        scratch.left[left] = fault
        left += is_left
    for index in range(len(tables.crews)):
        slot, crew = labels.slots[label, index], tables.crews[index]
        if slot.worked == np.inf:
            continue
        if slot.node < len(tables.faults):
            notes[slot.node].lit = clock(crew, slot.worked)
        before_barred = np.inf
        for position in range(left if slot.barred else 0):
            if not slot.barred >> scratch.left[position] & 1:
                before_barred = min(before_barred, tables.leg[slot.node, scratch.left[position]])
        for position in range(left):
            fault = scratch.left[position]
            if tables.allowed[index, fault]:
                work = tables.reach[slot.node, fault]
                if slot.barred >> fault & 1:
                    work = max(work, before_barred + tables.leg[tables.sources[fault, 0], fault])
                finish = clock(crew, slot.worked + work)
                notes[fault].lit = min(notes[fault].lit, finish)
    soonest, latest = np.inf, 0.0
    for position in range(left):
        finish = notes[scratch.left[position]].lit
        soonest, latest = min(soonest, finish), max(latest, finish)
    head.soonest = soonest if latest < np.inf else np.inf
    return left


@lean_subroutine
def _earliest_lights(
    tables: Tables, scratch: Scratch, labels: Labels, label: int
) -> tuple[float, float]:
    """Charge the faults that have just closed, and return what the others cost at the earliest.

    The weight of an open fault moves up to its top, which is lit no later. If it waits longer for
    a repair under way, it stays and is settled at that time; their cost is returned second.
    """
    head, notes = labels.heads[label], scratch.notes
    waiting, settled, nobody = 0.0, 0.0, len(tables.faults)
    for fault in range(nobody):
        site, note = tables.faults[fault], notes[fault]
        note.lit = max(note.lit, notes[site.parent].lit)
        note.top = note.above = notes[site.parent].top
        if not head.given >> fault & 1:
            note.top, note.weight = fault, 0.0
        cost = site.weight * note.lit
        if note.top == nobody:
            head.cost += 0.0 if head.closed >> fault & 1 else cost
            head.closed |= 1 << fault
            continue
        waiting += cost
        if note.lit > notes[note.top].lit:
            settled += cost
        else:
            notes[note.top].weight += site.weight
    return waiting, settled


@lean_subroutine
def _least_durations(
    tables: Tables, scratch: Scratch, labels: Labels, label: int, left: int
) -> None:
    """A job takes at least its shortest leg from a crew or another fault left.

    A crew's first job takes longer than that by some least amount, which delays its start.
    """
    given, count = labels.heads[label].given, len(tables.faults)
    for position in range(left):
        fault, rank = scratch.left[position], 0
        while tables.sources[fault, rank] != fault and (
            tables.sources[fault, rank] >= count or given >> tables.sources[fault, rank] & 1
        ):
            rank += 1
        duration = tables.leg[tables.sources[fault, rank], fault]
        for index in range(len(tables.crews)):
            slot = labels.slots[label, index]
            if slot.worked < np.inf and not slot.barred >> fault & 1:
                duration = min(duration, tables.leg[slot.node, fault])
        scratch.notes[fault].duration = duration
    for index in range(len(tables.crews)):
        slot, delay = labels.slots[label, index], np.inf
        for position in range(left):
            fault = scratch.left[position]
            barred = slot.barred >> fault & 1
            if tables.allowed[index, fault] and slot.worked < np.inf and not barred:
                delay = min(delay, tables.leg[slot.node, fault] - scratch.notes[fault].duration)
        start, position = clock(tables.crews[index], slot.worked) + delay, index
        while position > 0 and scratch.starts[position - 1] > start:
            scratch.starts[position] = scratch.starts[position - 1]
            position -= 1
        scratch.starts[position] = start
    scratch.starts[len(tables.crews)] = np.inf
