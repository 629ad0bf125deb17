"""The inner loop of the search: draw a move, price it, and take it or leave it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.exchange import Stretch, draft_exchange, estimate
from restoration._solver.fleet.guide import Focus, Indices, Roads
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.rebuild import draft_rebuild
from restoration._solver.fleet.schedule import Schedule
from restoration._solver.fleet.settle import settle
from restoration._solver.jit import lean_kernel, lean_subroutine

LARGEST_REBUILD = 8
_REBUILD_SHARE = 0.004
_LONGEST_TURN = 30
_MOVE_WORK = 130
# Quantiles of the exponential distribution: how many times its heat a move may cost.
_ALLOWANCE = -np.log((np.arange(1024) + 0.5) / 1024)

Random = NDArray[np.uint64]


class Guide(NamedTuple):
    """Where the search looks, and how boldly.

    Attributes:
        chosen: Room for the faults of a rebuild.
        random: The state of the random numbers.
        blind_share: The share of moves that skip `estimate`, which cannot see rests.
    """

    roads: Roads
    focus: Focus
    chosen: Indices
    random: Random
    blind_share: float


@lean_kernel
def anneal(fleet: Fleet, schedule: Schedule, guide: Guide, work: float) -> None:
    """Try moves at one temperature until `work` is spent."""
    roads, focus, _, random, blind_share = guide
    tally = schedule.tally[0]
    tally.work = 0.0
    while tally.work < work:
        tally.work += _MOVE_WORK
        fault = 0 + focus.picks[int(_draw(random) * len(focus.picks))]
        threshold = focus.heat[fault] * _ALLOWANCE[int(_draw(random) * len(_ALLOWANCE))]
        kind = _draw(random)
        if kind < _REBUILD_SHARE:
            count = _choose_related(schedule, guide, fault)
            draft_rebuild(fleet, roads, schedule, guide.chosen, count)
        else:
            one, other = _choose_exchange(schedule, guide, fault)
            if one.start == one.stop and other.start == other.stop:
                continue
            if kind < 1 - blind_share and estimate(fleet, roads, schedule, one, other) >= threshold:
                continue
            if not draft_exchange(fleet, schedule, one, other):
                continue
        settle(fleet, schedule, threshold)


@lean_subroutine
def _draw(random: Random) -> float:
    """A number from 0 to below 1: the high bits of Knuth's 64-bit congruential generator."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(random[0] >> np.uint64(32))) / 2**32


@lean_subroutine
def _related(guide: Guide, crews: int, fault: int, in_space: bool) -> int:
    """A fault near this one, or one that is finished at about the same time."""
    near, focus, share = guide.roads.near, guide.focus, _draw(guide.random)
    if in_space:
        related: int = 0 + near[fault, int(share * share * near.shape[1])]
    else:
        low = max(0, focus.rank[fault] - crews - 3)
        high = min(len(focus.rank), focus.rank[fault] + crews + 4)
        related = 0 + focus.by_time[low + int(share * (high - low))]
    return related


@lean_subroutine
def _choose_related(schedule: Schedule, guide: Guide, fault: int) -> int:
    """Fill `chosen` with a fault and some related ones, in random order. Returns how many."""
    count, candidate, in_space = 0, fault, _draw(guide.random) < 0.5
    for _ in range(3 + int(_draw(guide.random) * (LARGEST_REBUILD - 2))):
        job = schedule.jobs[candidate]
        fresh = job.position >= schedule.rosters[job.crew].fixed
        for index in range(count):
            fresh &= guide.chosen[index] != candidate
        if fresh:
            slot = int(_draw(guide.random) * (count + 1))
            guide.chosen[count] = guide.chosen[slot]
            guide.chosen[slot] = candidate
            count += 1
        candidate = _related(guide, len(schedule.rosters), fault, in_space)
    return count


@lean_subroutine
def _choose_target(schedule: Schedule, guide: Guide, fault: int) -> tuple[int, int]:
    """A crew, and a position in its route: mostly beside a related fault, at times anywhere."""
    kind, share, crews = _draw(guide.random), _draw(guide.random), len(schedule.rosters)
    if kind < 0.06:
        crew = int(_draw(guide.random) * crews)
        position = int(share * (schedule.rosters[crew].length + 1))
    else:
        beside = schedule.jobs[_related(guide, crews, fault, kind < 0.5)]
        crew, position = 0 + beside.crew, beside.position + int(2 * share)
    return crew, max(position, schedule.rosters[crew].fixed)


@lean_subroutine
def _choose_sizes(random: Random, longest: int) -> tuple[int, int, bool]:
    """The lengths of the two stretches, and whether the first is turned."""
    kind, first, second = _draw(random), _draw(random), _draw(random)
    if kind < 0.45:
        return 1, int(2 * second), False
    if kind < 0.7:
        return 1 + int(3 * first), int(3 * second), kind > 0.64
    if kind < 0.82:
        return 1 + int(12 * first), int(12 * second), False
    return longest, longest, False


@lean_subroutine
def _choose_exchange(schedule: Schedule, guide: Guide, fault: int) -> tuple[Stretch, Stretch]:
    """Two stretches, one at the fault. If they overlap, the span of their starts is turned."""
    crew, start = 0 + schedule.jobs[fault].crew, 0 + schedule.jobs[fault].position
    other, target = _choose_target(schedule, guide, fault)
    length, other_length = schedule.rosters[crew].length, schedule.rosters[other].length
    size, other_size, turned = _choose_sizes(guide.random, len(schedule.jobs))
    one = Stretch(crew, start, min(length, start + size), turned)
    two = Stretch(other, target, min(other_length, target + other_size), False)
    if crew != other:
        return one, two
    if two.start < one.start:
        one, two = two, one
    if one.stop <= two.start:
        return one, two
    short = 0 < two.start - one.start < _LONGEST_TURN and two.start < length
    stop = two.start + 1 if short else one.start
    return Stretch(crew, one.start, stop, True), Stretch(crew, stop, stop, False)
