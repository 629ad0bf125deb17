"""Ruin and recreate: take related faults out, and put each back where it costs least."""

import numpy as np

from restoration._solver.fleet.model import Fleet, clock
from restoration._solver.fleet.neighbourhood import Indices, Nearby
from restoration._solver.fleet.state import State, begin_draft, departure
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def draft_ruin_recreate(
    fleet: Fleet, nearby: Nearby, state: State, faults: Indices, count: int
) -> None:
    """Draft the routes of the first `count` faults anew, putting those back in the order given."""
    for index in range(count):
        crew = state.jobs[faults[index]].crew
        if not state.sizes[crew].drafted:
            _draft_without(state, crew, faults, count)
    for index in range(count):
        fault = faults[index]
        least, best_crew, best_position = np.inf, 0, 0
        for touched in range(state.tally[0].touched):
            crew = state.touched[touched]
            if fleet.allowed[crew, fault]:
                cost, position = _cheapest_position(fleet, nearby, state, crew, fault)
                if cost < least:
                    least, best_crew, best_position = cost, crew, position
        sizes = state.sizes[best_crew]
        for position in range(sizes.draft_length, best_position, -1):
            state.drafts[best_crew, position] = state.drafts[best_crew, position - 1]
        state.drafts[best_crew, best_position] = fault
        sizes.draft_length += 1


@lean_subroutine
def _draft_without(state: State, crew: int, faults: Indices, count: int) -> None:
    sizes = state.sizes[crew]
    begin_draft(state, crew, sizes.fixed)
    for position in range(sizes.fixed, sizes.length):
        fault, stays = state.routes[crew, position], True
        for index in range(count):
            stays &= faults[index] != fault
        if stays:
            state.drafts[crew, sizes.draft_length] = fault
            sizes.draft_length += 1


@lean_subroutine
def _cheapest_position(
    fleet: Fleet, nearby: Nearby, state: State, crew: int, fault: int
) -> tuple[float, int]:
    """Evaluate each position of a draft at the margin, and return the cheapest.

    A repair that ends after its fault is now lit holds up the weight that it holds at the least.
    """
    sizes, site, job = state.sizes[crew], fleet.faults[fault], state.jobs[fault]
    suffix = 0.0
    for position in range(sizes.kept, sizes.draft_length):
        later = state.jobs[state.drafts[crew, position]]
        suffix += later.lit_weight + later.penalty
    node, worked = departure(fleet, state, crew, sizes.kept)
    least, best, lit = np.inf, 0, state.jobs[job.critical].finish
    for position in range(sizes.kept, sizes.draft_length + 1):
        detour = nearby.unit * nearby.rough[node, fault] + site.repair
        finish = clock(fleet.crews[crew], worked + detour)
        late = max(0.0, finish - lit)
        cost = (job.lit_weight + job.penalty) * finish + (job.held - job.lit_weight) * late
        if position < sizes.draft_length:
            following = state.drafts[crew, position]
            after, later = fleet.faults[following], state.jobs[following]
            direct = later.leg - after.repair
            if later.follows != node:
                direct = nearby.unit * nearby.rough[node, following]
            cost += suffix * (detour + nearby.unit * nearby.rough[fault, following] - direct)
            suffix -= later.lit_weight + later.penalty
            node, worked = following, worked + direct + after.repair
        if cost < least:
            least, best = cost, position
    state.tally[0].work += 40 + 25 * (sizes.draft_length - sizes.kept)
    return least, best
