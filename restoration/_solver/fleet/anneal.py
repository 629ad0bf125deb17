"""The inner loop of the search: draw a move, price it, and take it or leave it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.exchange import Stretch, draft_exchange, estimate
from restoration._solver.fleet.guide import Focus, Indices, Roads
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.rebuild import draft_rebuild
from restoration._solver.fleet.schedule import Schedule, save_best, settle
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats

LARGEST_REBUILD = 8
LONGEST_TURN = 30
# Quantiles of the exponential distribution: how many temperatures uphill a move may go.
_ALLOWANCE = -np.log((np.arange(1024) + 0.5) / 1024)


class Guide(NamedTuple):
    """Where the search looks, and how boldly.

    Attributes:
        chosen: Room for the faults of a rebuild.
        random: The state of the random numbers.
        resting: Whether any crew rests, which `estimate` cannot see.
    """

    roads: Roads
    focus: Focus
    chosen: Indices
    random: NDArray[np.uint64]
    resting: bool
    knobs: Floats


@lean_kernel
def anneal(fleet: Fleet, schedule: Schedule, guide: Guide, work: float) -> None:
    """Try moves at one temperature until `work` is spent."""
    tally = schedule.tally[0]
    tally.work = 0.0
    while tally.work < work:
        tally.work += 60
        fault = guide.focus.picks[_below(guide, len(guide.focus.picks))]
        threshold = guide.focus.heat[fault] * _ALLOWANCE[_below(guide, len(_ALLOWANCE))]
        if _below(guide, 1024) < guide.knobs[0]:
            draft_rebuild(
                fleet, guide.roads, schedule, guide.chosen, _choose_related(schedule, guide, fault)
            )
        else:
            one, other = _choose_exchange(schedule, guide, fault)
            if one.start == one.stop and other.start == other.stop:
                continue
            trusted = not guide.resting or _below(guide, 4) > 0
            if trusted and estimate(fleet, guide.roads, schedule, one, other) >= threshold:
                continue
            if not draft_exchange(fleet, schedule, one, other):
                continue
        settle(fleet, schedule, threshold)
    save_best(schedule)


@lean_subroutine
def _below(guide: Guide, limit: int) -> int:
    """A random whole number, from the high bits of Knuth's 64-bit congruential generator."""
    state = guide.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    guide.random[0] = state
    return int(np.int64(state >> np.uint64(33)) * limit >> 31)


@lean_subroutine
def _related(schedule: Schedule, guide: Guide, fault: int, in_space: bool) -> int:
    """A fault near this one, or one that is finished at about the same time."""
    if in_space:
        return (
            0 + guide.roads.near[fault, _below(guide, 1 + _below(guide, guide.roads.near.shape[1]))]
        )
    reach = int(guide.knobs[2] * len(schedule.rosters)) + 3
    low = max(0, guide.focus.rank[fault] - reach)
    high = min(len(guide.focus.rank), guide.focus.rank[fault] + reach + 1)
    return 0 + guide.focus.by_time[low + _below(guide, high - low)]


@lean_subroutine
def _choose_related(schedule: Schedule, guide: Guide, fault: int) -> int:
    """Fill `chosen` with a fault and some related ones, in random order. Returns how many."""
    count, in_space = 0, _below(guide, 2) == 0
    candidate = np.int64(fault)
    for _ in range(3 + _below(guide, LARGEST_REBUILD - 2)):
        job = schedule.jobs[candidate]
        fresh = job.position >= schedule.rosters[job.crew].fixed
        for index in range(count):
            fresh &= guide.chosen[index] != candidate
        if fresh:
            slot = _below(guide, count + 1)
            guide.chosen[count] = guide.chosen[slot]
            guide.chosen[slot] = candidate
            count += 1
        candidate = np.int64(_related(schedule, guide, fault, in_space))
    return count


@lean_subroutine
def _choose_target(schedule: Schedule, guide: Guide, fault: int) -> tuple[int, int]:
    """A crew, and a position in its route: mostly beside a related fault, at times anywhere."""
    kind = _below(guide, 32)
    if kind < 2:
        crew = _below(guide, len(schedule.rosters))
        position = _below(guide, schedule.rosters[crew].length + 1)
    else:
        beside = schedule.jobs[_related(schedule, guide, fault, kind < guide.knobs[1])]
        crew, position = beside.crew, beside.position + (kind & 1)
    return crew, max(position, schedule.rosters[crew].fixed)


@lean_subroutine
def _choose_exchange(schedule: Schedule, guide: Guide, fault: int) -> tuple[Stretch, Stretch]:
    """Two stretches that do not overlap, one at the fault. Both are empty if none was found."""
    crew, start = schedule.jobs[fault].crew + 0, schedule.jobs[fault].position + 0
    other, target = _choose_target(schedule, guide, fault)
    length, other_length = schedule.rosters[crew].length + 0, schedule.rosters[other].length + 0
    kind = _below(guide, 16)
    size, other_size, turned = 1, kind & 1, False
    if kind >= 13:
        size, other_size = length, other_length
    elif kind >= 11:
        size, other_size = 1 + _below(guide, 12), _below(guide, 12)
    elif kind >= guide.knobs[3]:
        size, other_size, turned = 1 + _below(guide, 3), _below(guide, 3), kind == 10
    one = Stretch(crew, start, min(length, start + size), turned)
    two = Stretch(other, target, min(other_length, target + other_size), False)
    if crew != other:
        return one, two
    if two.start < one.start:
        one, two = two, one
    if one.stop <= two.start:
        return one, two
    span = two.start - one.start
    stop = two.start + 1 if 0 < span < LONGEST_TURN and two.start < length else one.start
    return Stretch(crew, one.start, stop, True), Stretch(crew, stop, stop, False)
