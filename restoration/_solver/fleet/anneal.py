"""The inner loop of simulated annealing: draw a move, evaluate it, and accept or reject it."""

from typing import NamedTuple

from restoration._solver.annealing import (
    Random,
    Segment,
    draw,
    draw_allowance,
    near_in_space,
    near_in_time,
    untangled,
)
from restoration._solver.fleet.delta import accept_or_reject
from restoration._solver.fleet.exchange import draft_exchange, estimate
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.neighbourhood import Indices, Nearby, Sampling
from restoration._solver.fleet.ruin_recreate import draft_ruin_recreate
from restoration._solver.fleet.state import State
from restoration._solver.jit import lean_kernel, lean_subroutine

LARGEST_RUIN = 8
_RUIN_SHARE = 0.004
_MOVE_WORK = 130


class Moves(NamedTuple):
    """What moves are drawn from.

    Attributes:
        chosen: Room for the faults that a ruin removes.
        random: The state of the random numbers.
        blind_share: The share of moves that skip `estimate`, which cannot see rests.
    """

    nearby: Nearby
    sampling: Sampling
    chosen: Indices
    random: Random
    blind_share: float


@lean_kernel
def anneal(fleet: Fleet, state: State, moves: Moves, work: float) -> None:
    """Try moves at one temperature until `work` is spent."""
    nearby, sampling, _, random, blind_share = moves
    tally = state.tally[0]
    tally.work = 0.0
    while tally.work < work:
        tally.work += _MOVE_WORK
        fault = 0 + sampling.picks[int(draw(random) * len(sampling.picks))]
        threshold = sampling.temperature[fault] * draw_allowance(random)
        kind = draw(random)
        if kind < _RUIN_SHARE:
            count = _choose_related(state, moves, fault)
            draft_ruin_recreate(fleet, nearby, state, moves.chosen, count)
        else:
            one, other = _choose_exchange(state, moves, fault)
            if one.start == one.stop and other.start == other.stop:
                continue
            if kind < 1 - blind_share and estimate(fleet, nearby, state, one, other) >= threshold:
                continue
            if not draft_exchange(fleet, state, one, other):
                continue
        accept_or_reject(fleet, state, threshold)


@lean_subroutine
def _related(moves: Moves, crews: int, fault: int, in_space: bool) -> int:
    """A fault near this one, or one that is finished at about the same time."""
    sampling, share = moves.sampling, draw(moves.random)
    if in_space:
        return near_in_space(moves.nearby.near, fault, share)
    return near_in_time(sampling.rank, sampling.by_time, crews, fault, share)


@lean_subroutine
def _choose_related(state: State, moves: Moves, fault: int) -> int:
    """Fill `chosen` with a fault and some related ones, in random order. Returns how many."""
    count, candidate, in_space = 0, fault, draw(moves.random) < 0.5
    for _ in range(3 + int(draw(moves.random) * (LARGEST_RUIN - 2))):
        job = state.jobs[candidate]
        fresh = job.position >= state.sizes[job.crew].fixed
        for index in range(count):
            fresh &= moves.chosen[index] != candidate
        if fresh:
            slot = int(draw(moves.random) * (count + 1))
            moves.chosen[count] = moves.chosen[slot]
            moves.chosen[slot] = candidate
            count += 1
        candidate = _related(moves, len(state.sizes), fault, in_space)
    return count


@lean_subroutine
def _choose_target(state: State, moves: Moves, fault: int) -> tuple[int, int]:
    """A crew, and a position in its route: mostly beside a related fault, at times anywhere."""
    kind, share, crews = draw(moves.random), draw(moves.random), len(state.sizes)
    if kind < 0.06:
        crew = int(draw(moves.random) * crews)
        position = int(share * (state.sizes[crew].length + 1))
    else:
        beside = state.jobs[_related(moves, crews, fault, kind < 0.5)]
        crew, position = 0 + beside.crew, beside.position + int(2 * share)
    return crew, max(position, state.sizes[crew].fixed)


@lean_subroutine
def _choose_sizes(random: Random, longest: int) -> tuple[int, int, bool]:
    """The lengths of the two segments, and whether the first is reversed."""
    kind, first, second = draw(random), draw(random), draw(random)
    if kind < 0.45:
        return 1, int(2 * second), False
    if kind < 0.7:
        return 1 + int(3 * first), int(3 * second), kind > 0.64
    if kind < 0.82:
        return 1 + int(12 * first), int(12 * second), False
    return longest, longest, False


@lean_subroutine
def _choose_exchange(state: State, moves: Moves, fault: int) -> tuple[Segment, Segment]:
    """Two segments, one at the fault. If they overlap, the span of their starts is reversed."""
    crew, start = 0 + state.jobs[fault].crew, 0 + state.jobs[fault].position
    other, target = _choose_target(state, moves, fault)
    length, other_length = state.sizes[crew].length, state.sizes[other].length
    size, other_size, reverse = _choose_sizes(moves.random, len(state.jobs))
    one = Segment(crew, start, min(length, start + size), reverse)
    two = Segment(other, target, min(other_length, target + other_size), False)
    if crew != other:
        return one, two
    return untangled(one, two, length)
