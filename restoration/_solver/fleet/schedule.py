"""A plan under search, and the exact, incremental price of a change to it.

A change is written as drafts of the routes that it touches. `settle` times the drafts, relights
only the faults below those that moved, and then adopts the change or takes it back.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from restoration._solver.fleet.guide import Indices
from restoration._solver.fleet.model import Fleet, Plan, Records, clock, record
from restoration._solver.jit import lean_kernel, lean_subroutine


JOB = record(
    real="finish old_finish worked leg pull haste behind held floor ceiling",
    index="crew position follows blame old_blame best_crew best_position",
)
ROSTER = record(whole="length fixed draft_length kept drafted")
TALLY = record(whole="touched relit unsaved", real="cost best_cost work")


class Schedule(NamedTuple):
    """The state of one search.

    Attributes:
        jobs: One for each fault, and a last one above the roots that is lit at 0. `blame` is the
            repair that a fault waits for longest, and `pull` the weight that blames a repair.
            `haste` is a price on the finish time itself. `behind` sums pull and haste from a job
            to the end of its route, which is what a delay there costs at the margin.
        rosters: One for each crew. The first `fixed` jobs of its route never move, and a draft
            shares the first `kept` with the route.
        touched: The crews that have a draft.
        relit: The faults whose `lit` or `blame` the drafts changed.
        retimed: A bit for each fault whose finish the drafts changed.
        tally: One record. `work` counts steps of about a nanosecond.
    """

    jobs: Records
    rosters: Records
    routes: Indices
    drafts: Indices
    touched: Indices
    relit: Indices
    retimed: NDArray[np.int64]
    tally: Records


def empty_schedule(fleet: Fleet) -> Schedule:
    """Room for any plan of the fleet."""
    crews, faults = fleet.allowed.shape
    rosters = np.zeros(crews, ROSTER)
    rosters["fixed"] = fleet.crews["begun"] >= 0
    jobs = np.zeros(faults + 1, JOB)
    jobs["blame"], jobs["follows"] = faults, faults + crews
    return Schedule(
        jobs=jobs,
        rosters=rosters,
        routes=np.zeros((crews, faults), np.uint16),
        drafts=np.zeros((crews, faults), np.uint16),
        touched=np.zeros(crews, np.uint16),
        relit=np.zeros(faults, np.uint16),
        retimed=np.zeros(faults // 32 + 1, np.int64),
        tally=np.zeros(1, TALLY),
    )


def load_plan(fleet: Fleet, schedule: Schedule, plan: Plan) -> None:
    """Start afresh from a plan."""
    order = np.lexsort((plan.position, plan.crew))
    lengths = np.bincount(plan.crew, minlength=len(fleet.crews))
    positions = np.arange(len(order)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    schedule.drafts[plan.crew[order], positions] = order
    schedule.rosters["kept"], schedule.rosters["draft_length"] = 0, lengths
    schedule.touched[:] = np.arange(len(lengths))
    schedule.tally["touched"], schedule.tally["best_cost"] = len(lengths), np.inf
    install(fleet, schedule)


@lean_kernel
def install(fleet: Fleet, schedule: Schedule) -> None:
    """Adopt the drafts, whatever they cost."""
    _adopt(fleet, schedule)
    save_best(schedule)
    drop_drafts(schedule)


@lean_subroutine
def begin_draft(schedule: Schedule, crew: int, kept: int) -> None:
    """Start a new route for a crew, from the first `kept` jobs of its present one."""
    roster, tally = schedule.rosters[crew], schedule.tally[0]
    roster.kept, roster.draft_length, roster.drafted = kept, kept, 1
    schedule.touched[tally.touched] = crew
    tally.touched += 1


@lean_subroutine
def drop_drafts(schedule: Schedule) -> None:
    """Forget the drafts."""
    for index in range(schedule.tally[0].touched):
        schedule.rosters[schedule.touched[index]].drafted = 0
    schedule.tally[0].touched = 0


@lean_subroutine
def state_before(fleet: Fleet, schedule: Schedule, crew: int, position: int) -> tuple[int, float]:
    """A crew's node, and how long it has worked, when it sets out for a position of its route."""
    if position == 0:
        return len(fleet.faults) + crew, 0.0
    fault = schedule.routes[crew, position - 1]
    return fault + 0, schedule.jobs[fault].worked


@lean_subroutine
def _leg(fleet: Fleet, node: int, fault: int) -> float:
    """The drive from a node to a fault, and the repair."""
    count, site = len(fleet.faults), fleet.faults[fault]
    place = fleet.faults[node].place if node < count else fleet.crews[node - count].start
    return float(fleet.travel[place, site.place] + site.repair)


@lean_subroutine
def settle(fleet: Fleet, schedule: Schedule, threshold: float) -> None:
    """Adopt the drafts if they add less than `threshold` to the cost, haste included."""
    tally = schedule.tally[0]
    marginal, hasted = _time_drafts(fleet, schedule)
    room = threshold - marginal - hasted
    excess = _mark_upsets(fleet, schedule, room)
    if excess < room:
        excess = _shift_blame(fleet, schedule, room)
    _take_back(schedule)
    if excess < room and marginal + excess + hasted != 0:
        if marginal + excess > 0:
            save_best(schedule)
        _adopt(fleet, schedule)
    save_best(schedule)
    drop_drafts(schedule)


@lean_subroutine
def save_best(schedule: Schedule) -> None:
    """Copy the plan if it is the best so far. This waits until the plan is about to get worse."""
    tally = schedule.tally[0]
    if tally.unsaved:
        for fault in range(len(schedule.jobs)):
            job = schedule.jobs[fault]
            job.best_crew, job.best_position = job.crew, job.position
        tally.unsaved = 0
        tally.work += len(schedule.jobs)


@lean_subroutine
def _time_drafts(fleet: Fleet, schedule: Schedule) -> tuple[float, float]:
    """Give the drafted jobs their new finish. Returns what that costs by pull, and by haste."""
    marginal, hasted = 0.0, 0.0
    for index in range(schedule.tally[0].touched):
        crew = schedule.touched[index]
        roster = schedule.rosters[crew]
        node, worked = state_before(fleet, schedule, crew, roster.kept)
        for position in range(roster.kept, roster.draft_length):
            fault = schedule.drafts[crew, position]
            job = schedule.jobs[fault]
            worked += job.leg if job.follows == node else _leg(fleet, node, fault)
            node = fault
            job.old_finish = job.finish
            job.finish = clock(fleet.crews[crew], worked)
            delay = job.finish - job.old_finish
            marginal += job.pull * delay
            hasted += job.haste * delay
        schedule.tally[0].work += 30 + 8 * (roster.draft_length - roster.kept)
    return marginal, hasted


@lean_subroutine
def _mark_upsets(fleet: Fleet, schedule: Schedule, room: float) -> float:
    """Mark the drafted jobs that may shift some blame, and return a lower bound on the excess."""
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
            schedule.retimed[fault >> 5] |= np.int64(upset) << (fault & 31)
    return least


@lean_subroutine
def _shift_blame(fleet: Fleet, schedule: Schedule, room: float) -> float:
    """Walk down from the marked jobs and return the excess, or stop once it fills the room."""
    jobs, tally = schedule.jobs, schedule.tally[0]
    excess = 0.0
    for word in range(len(schedule.retimed)):
        bits = schedule.retimed[word]
        while bits:
            fault = top = 32 * word + trailing_zeros(bits)
            bits &= bits - 1
            while fault < fleet.faults[top].end:
                tally.work += 8
                site, job = fleet.faults[fault], jobs[fault]
                above = jobs[site.parent].blame
                blame = fault if job.finish >= jobs[above].finish else above
                if blame == job.blame:
                    fault = fault + 1 if blame == top else site.end
                    continue
                excess += site.weight * (jobs[blame].finish - jobs[job.blame].finish)
                if excess >= room:
                    return excess
                job.old_blame, job.blame = job.blame, blame
                schedule.relit[tally.relit] = fault
                tally.relit += 1
                fault += 1
    return excess


@lean_subroutine
def _take_back(schedule: Schedule) -> None:
    for index in range(schedule.tally[0].touched):
        crew = schedule.touched[index]
        for position in range(schedule.rosters[crew].kept, schedule.rosters[crew].draft_length):
            fault = schedule.drafts[crew, position]
            schedule.jobs[fault].finish = schedule.jobs[fault].old_finish
            schedule.retimed[fault >> 5] = 0
    for index in range(schedule.tally[0].relit):
        job = schedule.jobs[schedule.relit[index]]
        job.blame = job.old_blame
    schedule.tally[0].relit = 0


@lean_subroutine
def _adopt(fleet: Fleet, schedule: Schedule) -> None:
    tally = schedule.tally[0]
    for index in range(tally.touched):
        crew = schedule.touched[index]
        roster = schedule.rosters[crew]
        roster.length = roster.draft_length
        node, worked = state_before(fleet, schedule, crew, roster.kept)
        for position in range(roster.kept, roster.length):
            fault = schedule.routes[crew, position] = schedule.drafts[crew, position]
            job = schedule.jobs[fault]
            if job.follows != node:
                job.follows, job.leg = node, _leg(fleet, node, fault)
            node, worked = fault, worked + job.leg
            job.crew, job.position, job.worked = crew, position, worked
            job.finish = clock(fleet.crews[crew], worked)
    tally.cost = _assign_blame(fleet, schedule)
    _sum_pull(fleet, schedule)
    if tally.cost <= tally.best_cost:
        tally.best_cost, tally.unsaved = tally.cost, 1
    tally.work += 12 * len(fleet.faults)


@lean_subroutine
def _assign_blame(fleet: Fleet, schedule: Schedule) -> float:
    jobs, cost = schedule.jobs, 0.0
    for fault in range(len(fleet.faults)):
        site, job = fleet.faults[fault], jobs[fault]
        job.held, job.floor, job.ceiling = site.weight, 0.0, np.inf
        blame = jobs[site.parent].blame
        above = jobs[blame]
        if job.finish >= above.finish:
            job.blame = fault
            above.ceiling = min(above.ceiling, job.finish)
        else:
            job.blame = blame
            above.floor = max(above.floor, job.finish)
        cost += site.weight * max(job.finish, above.finish)
    return cost


@lean_subroutine
def _sum_pull(fleet: Fleet, schedule: Schedule) -> None:
    jobs = schedule.jobs
    for fault in range(len(fleet.faults) - 1, -1, -1):
        job = jobs[fault]
        job.pull = job.held if job.blame == fault else 0.0
        jobs[fleet.faults[fault].parent].held += job.held - job.pull
    for crew in range(len(schedule.rosters)):
        behind = 0.0
        for position in range(schedule.rosters[crew].length - 1, -1, -1):
            job = jobs[schedule.routes[crew, position]]
            behind += job.pull + job.haste
            job.behind = behind
