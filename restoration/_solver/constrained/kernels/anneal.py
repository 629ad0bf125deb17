"""The inner loop of simulated annealing: draw a move, and accept or reject it."""

from typing import NamedTuple

import numpy as np

from restoration._solver.annealing import (
    Random,
    Segment,
    draw,
    draw_allowance,
    near_in_space,
    near_in_time,
    untangled,
)
from restoration._solver.constrained.kernels.moves import (
    draft_exchange,
    estimate,
    glance,
    try_drafts,
)
from restoration._solver.constrained.kernels.records import Indices, Model, State
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.problem import Floats

_MOVE_WORK, _GLANCE_WORK = 70, 110
# The share of moves that are tried whatever they seem to cost.
_BLIND = 0.01


class Sampling(NamedTuple):
    """What moves are drawn from.

    Attributes:
        temperature: For each job, the scale of what moving it costs.
        picks: The jobs that may move, the early ones several times.
        near: For each job, those that are soonest reached from it.
        by_time: The jobs in the order in which they finish; `rank` is its inverse.
        random: The state of the random numbers.
        no_glance: The share of moves that skip `glance`.
        blind: The share of a meshed job's moves that skip `estimate` too, as neither sees
            another way open.
    """

    temperature: Floats
    picks: Indices
    near: Indices
    by_time: Indices
    rank: Indices
    random: Random
    no_glance: float
    blind: float


@lean_kernel
def anneal(model: Model, state: State, sampling: Sampling, work: float) -> None:
    """Try moves at one temperature until `work` is spent, and keep the best routes met."""
    tally, random = state.tally[0], sampling.random
    tally.work = 0.0
    while tally.work < work:
        tally.work += _MOVE_WORK
        job = 0 + sampling.picks[int(draw(random) * len(sampling.picks))]
        one, two = _choose_exchange(model, state, sampling, job)
        if one.start == one.stop and two.start == two.stop:
            continue
        if not model.allowed[one.crew + two.crew - state.jobs[job].crew, job]:
            continue
        limit = sampling.temperature[job] * draw_allowance(random)
        site, chance = model.jobs[job], draw(random)
        blind = chance < (sampling.blind if site.meshed else _BLIND)
        unseen = site.holds_to > site.holds_from or state.jobs[job].charge > 0
        left_out = max(one.crew, two.crew) == len(model.crews) - 1
        if not (blind or unseen or left_out or chance < sampling.no_glance):
            tally.work += _GLANCE_WORK
            if glance(model, state, one, two) >= limit:
                continue
        if not draft_exchange(model, state, one, two):
            continue
        guess = estimate(model, state)
        if guess == np.inf or (guess >= limit and not blind):
            continue
        if try_drafts(model, state, limit) and tally.cost < tally.best_cost * (1 - 1e-12):
            _save_best(state)


@lean_subroutine
def _save_best(state: State) -> None:
    state.tally[0].best_cost = state.tally[0].cost
    for crew in range(len(state.crews)):
        route = state.crews[crew]
        if route.unsaved:
            route.best_length, route.unsaved = route.length, 0
            for position in range(route.length):
                state.best_routes[crew, position] = state.routes[crew, position]


@lean_subroutine
def _choose_target(model: Model, state: State, sampling: Sampling, job: int) -> tuple[int, int]:
    """A crew and a position: mostly beside a job that is close in space or in time."""
    kind, share, side = draw(sampling.random), draw(sampling.random), draw(sampling.random)
    crews = len(model.crews) - 1
    if kind < 0.06 or (kind > 0.8 and model.jobs[job].optional):
        crew = int(side * crews) if kind < 0.06 else crews
        position = int(share * (state.crews[crew].length + 1))
    else:
        if kind < 0.14:
            beside = sampling.picks[int(share * len(sampling.picks))]
        elif kind < 0.56:
            beside = near_in_space(sampling.near, job, share)
        else:
            beside = near_in_time(sampling.rank, sampling.by_time, crews, job, share)
        crew, position = 0 + state.jobs[beside].crew, state.jobs[beside].position + int(2 * side)
    return crew, max(position, int(model.crews[crew].begun >= 0))


@lean_subroutine
def _choose_sizes(random: Random, longest: int) -> tuple[int, int, bool]:
    """The lengths of the two segments, and whether the first is reversed."""
    kind, first, second = draw(random), draw(random), draw(random)
    if kind < 0.55:
        return 1, int(2 * second), False
    if kind < 0.8:
        return 1 + int(3 * first), int(3 * second), kind > 0.74
    if kind < 0.88:
        return 1 + int(12 * first), int(12 * second), False
    return longest, longest, False


@lean_subroutine
def _choose_exchange(
    model: Model, state: State, sampling: Sampling, job: int
) -> tuple[Segment, Segment]:
    """Two segments, one at the job. If they overlap, the span of their starts is reversed."""
    crew, start = 0 + state.jobs[job].crew, 0 + state.jobs[job].position
    other, target = _choose_target(model, state, sampling, job)
    length, other_length = state.crews[crew].length, state.crews[other].length
    size, other_size, reverse = _choose_sizes(sampling.random, len(model.jobs))
    one = Segment(crew, start, min(length, start + size), reverse)
    two = Segment(other, target, min(other_length, target + other_size), False)
    if crew != other:
        return one, two
    return untangled(one, two, length)
