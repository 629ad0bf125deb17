"""The cost of a partial plan so far, and lower bounds on any way to finish it."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from restoration._solver.fleet.labels import Labels, Tables
from restoration._solver.fleet.model import Records, clock, record
from restoration._solver.jit import lean_subroutine
from restoration._solver.problem import Floats, Ints

_NOTE = record(whole="top above group rank", real="lit duration weight time ratio")
_SPAN = record(real="ratio end")


class Scratch(NamedTuple):
    """Room for the appraisal of one label.

    Attributes:
        notes: For each fault, the earliest that it is `lit` and the nearest fault left at or above
            it, its `top`. A fault left also has its least `duration` and the fault left `above`
            it; and while it heads a `group`, the group's `weight`, `time`, `ratio` and `rank`.
        left: The faults left.
        spans: For each rank, the group's ratio and when it ends.
        starts: When each crew can start on the durations, in order.
    """

    notes: Records
    left: Ints
    spans: Records
    starts: Floats


def make_scratch(tables: Tables) -> Scratch:
    """Room for one thread."""
    count = len(tables.faults)
    notes = np.zeros(count + 1, _NOTE)
    notes["top"] = notes["group"] = count
    starts = np.zeros(len(tables.crews) + 1)
    return Scratch(notes, np.zeros(count, np.int64), np.zeros(count + 1, _SPAN), starts)


@lean_subroutine
def appraise(tables: Tables, scratch: Scratch, labels: Labels, label: int, cutoff: float) -> None:
    """Bring a label's cost up to date and give it a bound, trying no harder than `cutoff` needs."""
    head = labels.heads[label]
    left = _earliest_finishes(tables, scratch, labels, label)
    if head.soonest == np.inf and left > 0:
        head.bound = np.inf
        return
    waiting, settled = _earliest_lights(tables, scratch, labels, label)
    head.bound = head.cost + waiting
    if 0 < waiting and head.bound < cutoff:
        _least_durations(tables, scratch, labels, label, left)
        ranks = _rank_groups(scratch, left)
        shared = settled + _pour(scratch, left, ranks) + _held_back(scratch, left, ranks)
        head.bound = max(head.bound, head.cost + shared)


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
        for position in range(left):
            fault = scratch.left[position]
            if tables.allowed[index, fault]:
                finish = clock(crew, slot.worked + tables.reach[slot.node, fault])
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
            if slot.worked < np.inf:
                duration = min(duration, tables.leg[slot.node, fault])
        scratch.notes[fault].duration = duration
    for index in range(len(tables.crews)):
        slot, delay = labels.slots[label, index], np.inf
        for position in range(left):
            fault = scratch.left[position]
            if tables.allowed[index, fault] and slot.worked < np.inf:
                delay = min(delay, tables.leg[slot.node, fault] - scratch.notes[fault].duration)
        start, position = clock(tables.crews[index], slot.worked) + delay, index
        while position > 0 and scratch.starts[position - 1] > start:
            scratch.starts[position] = scratch.starts[position - 1]
            position -= 1
        scratch.starts[position] = start
    scratch.starts[len(tables.crews)] = np.inf


@lean_subroutine
def _rank_groups(scratch: Scratch, left: int) -> int:
    """Horn's rule: the best ratio of weight to time joins the group above, or else ranks next.

    Spreading a group's weight over its jobs in proportion to their durations then moves weight
    only upwards, which never raises the cost of a plan. Returns the number of ranks.
    """
    notes, unplaced, ranks = scratch.notes, 0, 0
    for position in range(left):
        fault = scratch.left[position]
        note = notes[fault]
        note.group, note.time = fault, note.duration
        note.ratio = note.weight / note.time if note.time > 0 else np.inf
        unplaced |= 1 << fault
    while unplaced:
        best, ratio, bits = 0, -1.0, unplaced
        while bits:
            fault = trailing_zeros(bits)
            bits &= bits - 1
            if notes[fault].ratio > ratio:
                best, ratio = fault, notes[fault].ratio
        unplaced ^= 1 << best
        note, above = notes[best], notes[best].above
        while notes[above].group != above:
            above = notes[above].group
        if unplaced >> above & 1:
            joined, note.group = notes[above], above
            joined.weight += note.weight
            joined.time += note.time
            joined.ratio = joined.weight / joined.time if joined.time > 0 else np.inf
        else:
            note.rank = ranks
            scratch.spans[ranks].ratio = ratio if note.time > 0 else 0.0
            scratch.spans[ranks].end = note.time
            ranks += 1
    return ranks


@lean_subroutine
def _pour(scratch: Scratch, left: int, ranks: int) -> float:
    """The least weighted mean time of work, if all the free crews could share each job.

    That is by falling ratio. Turns each span's `end` from a length into a time.
    """
    time, crews, total = scratch.starts[0], 1, 0.0
    for rank in range(ranks):
        span = scratch.spans[rank]
        work = span.end
        while work > crews * (scratch.starts[crews] - time):
            done = crews * (scratch.starts[crews] - time)
            total += span.ratio * done * (time + scratch.starts[crews]) / 2
            work, time, crews = work - done, scratch.starts[crews], crews + 1
        span.end = time + work / crews
        total += span.ratio * work * (time + span.end) / 2
        time = span.end
    scratch.spans[ranks].ratio, scratch.spans[ranks].end = 0.0, np.inf
    return total


@lean_subroutine
def _held_back(scratch: Scratch, left: int, ranks: int) -> float:
    """What real crews add to `_pour`.

    A job ends half its duration after its mean time of work (Eastman, Even and Isaacs). If it
    cannot be lit until after its span, then by duality each moment of the wait costs its duration
    times the amount by which its ratio exceeds that of the work done in its place.
    """
    notes, total = scratch.notes, 0.0
    for position in range(left):
        note = notes[scratch.left[position]]
        note.group = notes[note.group].group
        group = notes[note.group]
        if group.time == 0:
            total += note.weight * note.lit if note.group == scratch.left[position] else 0.0
            continue
        middle, rank, rate = (
            note.lit - note.duration / 2,
            group.rank,
            group.ratio * note.duration / 2,
        )
        while scratch.spans[rank].end < middle:
            begin, span = scratch.spans[rank].end, scratch.spans[rank + 1]
            rate += (group.ratio - span.ratio) * (min(middle, span.end) - begin)
            rank += 1
        total += rate * note.duration
    return total
