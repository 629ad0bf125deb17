"""Delta evaluation: the exact change in cost of the drafts, from only the jobs that it touches.

Were every fault to keep its critical repair, the cost would change by lit weight × delay, summed
over the jobs: the marginal change. The true change adds an excess, which is never negative, for
each fault that another repair now keeps dark for longer. So the delta only rises as it is worked
out, and most drafts are refused part of the way.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from restoration._solver.fleet.model import Fleet, clock
from restoration._solver.fleet.state import State, adopt, departure, drop_drafts, leg_to
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def accept_or_reject(fleet: Fleet, state: State, threshold: float) -> None:
    """Adopt the drafts if they change the cost, penalty included, and by less than `threshold`."""
    marginal = _time_drafts(fleet, state)
    room = threshold - marginal
    excess = _mark_dirty(fleet, state, room)
    if excess < room:
        excess = _update_critical(fleet, state, room)
    _undo(state)
    if excess < room and marginal + excess != 0:
        adopt(fleet, state)
    drop_drafts(state)


@lean_subroutine
def _time_drafts(fleet: Fleet, state: State) -> float:
    """Give the drafted jobs their new finish, and return the marginal change."""
    marginal = 0.0
    for index in range(state.tally[0].touched):
        crew = state.touched[index]
        sizes = state.sizes[crew]
        node, worked = departure(fleet, state, crew, sizes.kept)
        for position in range(sizes.kept, sizes.draft_length):
            fault = state.drafts[crew, position]
            job = state.jobs[fault]
            worked += job.leg if job.follows == node else leg_to(fleet, node, fault)
            node = fault + 0
            job.old_finish = job.finish
            job.finish = clock(fleet.crews[crew], worked)
            marginal += (job.lit_weight + job.penalty) * (job.finish - job.old_finish)
        state.tally[0].work += 60 + 18 * (sizes.draft_length - sizes.kept)
    return marginal


@lean_subroutine
def _mark_dirty(fleet: Fleet, state: State, room: float) -> float:
    """Mark the drafted jobs that may change a critical repair, and bound the excess from below.

    None changes unless some job passes its parent's critical repair, one way or the other.
    A drafted job tests that for itself, and for those below it by its floor and ceiling. One that
    passes carries at least the weight that it holds.
    """
    jobs, least = state.jobs, 0.0
    for index in range(state.tally[0].touched):
        crew = state.touched[index]
        for position in range(state.sizes[crew].kept, state.sizes[crew].draft_length):
            if least >= room:
                return least
            fault = state.drafts[crew, position]
            job = jobs[fault]
            lead = job.finish - jobs[jobs[fleet.faults[fault].parent].critical].finish
            overtaken = -lead if job.critical == fault else lead
            least = max(least, overtaken * job.held)
            dirty = (overtaken > 0) | (job.finish < job.floor) | (job.finish > job.ceiling)
            state.dirty[fault >> 5] |= np.int64(dirty) << (fault & 31)
    return least


@lean_subroutine
def _update_critical(fleet: Fleet, state: State, room: float) -> float:
    """Walk down from the marked jobs and return the excess, or stop once it fills the room.

    Faults are taken in depth-first order, so the critical repair of each changes once at most.
    """
    jobs, tally = state.jobs, state.tally[0]
    excess = 0.0
    for word in range(len(state.dirty)):
        bits = state.dirty[word]
        while bits:
            fault = top = 32 * word + trailing_zeros(bits)
            bits &= bits - 1
            while fault < fleet.faults[top].end:
                tally.work += 20
                site, job = fleet.faults[fault], jobs[fault]
                above = jobs[site.parent].critical
                critical = fault if job.finish >= jobs[above].finish else above
                if critical == job.critical:
                    fault = fault + 1 if critical == top else site.end
                    continue
                excess += site.weight * (jobs[critical].finish - jobs[job.critical].finish)
                if excess >= room:
                    return float(excess)
                job.old_critical, job.critical = job.critical, critical
                state.changed[tally.changed] = fault
                tally.changed += 1
                fault += 1
    return excess


@lean_subroutine
def _undo(state: State) -> None:
    for index in range(state.tally[0].touched):
        crew = state.touched[index]
        for position in range(state.sizes[crew].kept, state.sizes[crew].draft_length):
            fault = state.drafts[crew, position]
            state.jobs[fault].finish = state.jobs[fault].old_finish
            state.dirty[fault >> 5] = 0
    for index in range(state.tally[0].changed):
        job = state.jobs[state.changed[index]]
        job.critical = job.old_critical
    state.tally[0].changed = 0
