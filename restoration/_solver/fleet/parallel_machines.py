"""Lower bounds on the rest of a label, with the crews as parallel machines that share jobs."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from restoration._solver.fleet.labels import Tables
from restoration._solver.jit import lean_subroutine
from restoration._solver.problem import Floats, Ints
from restoration._solver.record_types import Records, record

_NOTE = record(whole="top above block rank", real="lit duration path weight time ratio cost")
_SPAN = record(real="ratio end weight cost")


class Scratch(NamedTuple):
    """Room for bounding one label.

    Attributes:
        notes: For each fault, the earliest that it is `lit` and the nearest fault left at or above
            it, its `top`. A fault left also has its least `duration`, the fault left `above`
            it and the work on its `path`; and while it heads a `block`, the block's `weight`,
            `time`, `ratio` and `rank`, and its `cost` on one machine.
        left: The faults left.
        spans: For each rank, the same of its block, and when it ends.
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
    notes["top"] = notes["block"] = count
    starts = np.zeros(len(tables.crews) + 1)
    return Scratch(notes, np.zeros(count, np.int64), np.zeros(count + 1, _SPAN), starts)


@lean_subroutine
def machine_bound(scratch: Scratch, left: int) -> float:
    """The better of two bounds on the cost of the weight that the faults left carry.

    One spreads each block's weight over its jobs. The other is `bounds.horn_bound`: the time that
    the crews need for some work is concave in it, and so above its chord.
    """
    ranks = _rank_blocks(scratch, left)
    weight, cost, work = _one_machine(scratch, ranks)
    spread = _preemptive_cost(scratch, ranks) + _held_back(scratch, left)
    start, end = scratch.starts[0], scratch.spans[ranks - 1].end
    return float(max(spread, weight * start + (cost * (end - start) / work if work > 0 else 0.0)))


@lean_subroutine
def wait_for_paths(scratch: Scratch, left: int) -> float:
    """Light no fault before the crews can do all the work left above it. Returns the added cost."""
    added = 0.0
    for position in range(left):
        note = scratch.notes[scratch.left[position]]
        note.path = note.duration + scratch.notes[note.above].path
        crews, total = 1, note.path + scratch.starts[0]
        while total > crews * scratch.starts[crews]:
            crews, total = crews + 1, total + scratch.starts[crews]
        wait = max(0.0, total / crews - note.lit)
        note.lit += wait
        added += note.weight * wait
    return added


@lean_subroutine
def _rank_blocks(scratch: Scratch, left: int) -> int:
    """Horn's rule: the best ratio of weight to time joins the block above, or else ranks next.

    Spreading a block's weight over its jobs in proportion to their durations then moves weight
    only upwards, which never raises the cost of a plan. Returns the number of ranks.
    """
    notes, unplaced, ranks = scratch.notes, 0, 0
    for position in range(left):
        fault = scratch.left[position]
        note = notes[fault]
        note.block, note.time, note.cost = fault, note.duration, note.weight * note.duration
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
        while notes[above].block != above:
            above = notes[above].block
        if unplaced >> above & 1:
            joined, note.block = notes[above], above
            joined.cost += note.cost + note.weight * joined.time
            joined.weight += note.weight
            joined.time += note.time
            joined.ratio = joined.weight / joined.time if joined.time > 0 else np.inf
        else:
            note.rank = ranks
            span = scratch.spans[ranks]
            span.ratio = ratio if note.time > 0 else 0.0
            span.end, span.weight, span.cost = note.time, note.weight, note.cost
            ranks += 1
    return ranks


@lean_subroutine
def _one_machine(scratch: Scratch, ranks: int) -> tuple[float, float, float]:
    """The weight, Horn's least weighted sum of the work up to each job, and all the work."""
    weight, cost, work = 0.0, 0.0, 0.0
    for rank in range(ranks):
        span = scratch.spans[rank]
        cost = cost + span.cost + span.weight * work
        weight, work = weight + span.weight, work + span.end
    return weight, cost, work


@lean_subroutine
def _preemptive_cost(scratch: Scratch, ranks: int) -> float:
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
def _held_back(scratch: Scratch, left: int) -> float:
    """What real crews add to `_preemptive_cost`.

    A job ends half its duration after its mean time of work (Eastman, Even and Isaacs). If it
    cannot be lit until after its span, then by duality each moment of the wait costs its duration
    times the amount by which its ratio exceeds that of the work done in its place.
    """
    notes, total = scratch.notes, 0.0
    for position in range(left):
        note = notes[scratch.left[position]]
        note.block = notes[note.block].block
        block = notes[note.block]
        if block.time == 0:
            total += note.weight * note.lit if note.block == scratch.left[position] else 0.0
            continue
        middle, rank = note.lit - note.duration / 2, block.rank
        rate = block.ratio * note.duration / 2
        while scratch.spans[rank].end < middle:
            begin, span = scratch.spans[rank].end, scratch.spans[rank + 1]
            rate += (block.ratio - span.ratio) * (min(middle, span.end) - begin)
            rank += 1
        total += rate * note.duration
    return total
