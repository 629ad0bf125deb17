"""The exact price of a drafted change, from only the jobs that it touches.

Were every fault to go on blaming the same repair, the cost would change by pull × delay, summed
over the jobs: the marginal change. The true change adds an excess, which is never negative, for
each fault that another repair now keeps dark for longer. So the price only rises as it is worked
out, and most drafts are refused part of the way.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from restoration._solver.fleet.model import Fleet, clock
from restoration._solver.fleet.schedule import Schedule, adopt, drop_drafts, leg_to, state_before
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def settle(fleet: Fleet, schedule: Schedule, threshold: float) -> None:
    """Adopt the drafts if they change the cost, haste included, and by less than `threshold`."""
    marginal = _time_drafts(fleet, schedule)
    room = threshold - marginal
    excess = _mark_upsets(fleet, schedule, room)
    if excess < room:
        excess = _shift_blame(fleet, schedule, room)
    _take_back(schedule)
    if excess < room and marginal + excess != 0:
        adopt(fleet, schedule)
    drop_drafts(schedule)


@lean_subroutine
def _time_drafts(fleet: Fleet, schedule: Schedule) -> float:
    """Give the drafted jobs their new finish, and return the marginal change."""
    marginal = 0.0
    for index in range(schedule.tally[0].touched):
        crew = schedule.touched[index]
        roster = schedule.rosters[crew]
        node, worked = state_before(fleet, schedule, crew, roster.kept)
        for position in range(roster.kept, roster.draft_length):
            fault = schedule.drafts[crew, position]
            job = schedule.jobs[fault]
            worked += job.leg if job.follows == node else leg_to(fleet, node, fault)
            node = fault + 0
            job.old_finish = job.finish
            job.finish = clock(fleet.crews[crew], worked)
            marginal += (job.pull + job.haste) * (job.finish - job.old_finish)
        schedule.tally[0].work += 60 + 18 * (roster.draft_length - roster.kept)
    return marginal


@lean_subroutine
def _mark_upsets(fleet: Fleet, schedule: Schedule, room: float) -> float:
    """Mark the drafted jobs that may shift some blame, and return a lower bound on the excess.

    Blame stays put unless some job passes the repair that its parent blames, one way or the other.
    A drafted job tests that for itself, and for those below it by its floor and ceiling. One that
    passes carries at least the weight that it holds.
    """
    jobs, least = schedule.jobs, 0.0
    for index in range(schedule.tally[0].touched):
        crew = schedule.touched[index]
        for position in range(schedule.rosters[crew].kept, schedule.rosters[crew].draft_length):
            if least >= room:
                return least
            fault = schedule.drafts[crew, position]
            job = jobs[fault]
            lead = job.finish - jobs[jobs[fleet.faults[fault].parent].blame].finish
            overtaken = -lead if job.blame == fault else lead
            least = max(least, overtaken * job.held)
            upset = (overtaken > 0) | (job.finish < job.floor) | (job.finish > job.ceiling)
            schedule.upset[fault >> 5] |= np.int64(upset) << (fault & 31)
    return least


@lean_subroutine
def _shift_blame(fleet: Fleet, schedule: Schedule, room: float) -> float:
    """Walk down from the marked jobs and return the excess, or stop once it fills the room.

    Faults are taken in depth-first order, so the blame of each shifts once at most.
    """
    jobs, tally = schedule.jobs, schedule.tally[0]
    excess = 0.0
    for word in range(len(schedule.upset)):
        bits = schedule.upset[word]
        while bits:
            fault = top = 32 * word + trailing_zeros(bits)
            bits &= bits - 1
            while fault < fleet.faults[top].end:
                tally.work += 20
                site, job = fleet.faults[fault], jobs[fault]
                above = jobs[site.parent].blame
                blame = fault if job.finish >= jobs[above].finish else above
                if blame == job.blame:
                    fault = fault + 1 if blame == top else site.end
                    continue
                excess += site.weight * (jobs[blame].finish - jobs[job.blame].finish)
                if excess >= room:
                    return float(excess)
                job.old_blame, job.blame = job.blame, blame
                schedule.reblamed[tally.reblamed] = fault
                tally.reblamed += 1
                fault += 1
    return excess


@lean_subroutine
def _take_back(schedule: Schedule) -> None:
    for index in range(schedule.tally[0].touched):
        crew = schedule.touched[index]
        for position in range(schedule.rosters[crew].kept, schedule.rosters[crew].draft_length):
            fault = schedule.drafts[crew, position]
            schedule.jobs[fault].finish = schedule.jobs[fault].old_finish
            schedule.upset[fault >> 5] = 0
    for index in range(schedule.tally[0].reblamed):
        job = schedule.jobs[schedule.reblamed[index]]
        job.blame = job.old_blame
    schedule.tally[0].reblamed = 0
