"""A plan under search, with all that is needed to price a change to it quickly.

A change is written as drafts of the routes that it touches. About one in a hundred is adopted, so
only then is the rest worked out again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.guide import Indices
from restoration._solver.fleet.model import Fleet, Plan, Records, clock, record
from restoration._solver.jit import lean_kernel, lean_subroutine

JOB = record(
    real="finish old_finish worked leg pull haste behind held floor ceiling",
    index="crew position follows blame old_blame best_crew best_position",
)
ROSTER = record(whole="length fixed draft_length kept drafted")
TALLY = record(whole="touched reblamed", real="cost best_cost work")


class Schedule(NamedTuple):
    """The state of one search.

    Attributes:
        jobs: One for each fault, and a last one above the roots that finishes at 0.
            `follows`, `leg`: the node before it, and the drive from there with the repair. Nodes
            are the faults and then the crews' starts.
            `blame`: the repair, of those at or above it, that finishes last and so lights it.
            `held`: the weight in its subtree that has the same blame.
            `pull`: the weight that blames it. `haste`: a price on its finish time itself.
            `behind`: pull and haste summed from it to the end of its route.
            `floor`, `ceiling`: how early and late it can finish without shifting blame below it.
        rosters: One for each crew. The first `fixed` jobs of its route never move, and a draft
            shares the first `kept` with the route.
        touched: The crews that have a draft.
        reblamed: The faults whose blame the drafts shift.
        upset: A bit for each job from which they may shift it.
        tally: One record. `work` counts steps of about a nanosecond.
    """

    jobs: Records
    rosters: Records
    routes: Indices
    drafts: Indices
    touched: Indices
    reblamed: Indices
    upset: NDArray[np.int64]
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
        reblamed=np.zeros(faults, np.uint16),
        upset=np.zeros(faults // 32 + 1, np.int64),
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
    adopt(fleet, schedule)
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
def leg_to(fleet: Fleet, node: int, fault: int) -> float:
    """The drive from a node to a fault, and the repair."""
    count, site = len(fleet.faults), fleet.faults[fault]
    place = fleet.faults[node].place if node < count else fleet.crews[node - count].start
    return float(fleet.travel[place, site.place] + site.repair)


@lean_subroutine
def adopt(fleet: Fleet, schedule: Schedule) -> None:
    """Make the drafts the routes, work out what follows, and keep the plan if it is the best."""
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
                job.follows, job.leg = node, leg_to(fleet, node, fault)
            node, worked = fault + 0, worked + job.leg
            job.crew, job.position, job.worked = crew, position, worked
            job.finish = clock(fleet.crews[crew], worked)
    tally.cost = _assign_blame(fleet, schedule)
    _sum_pull(fleet, schedule)
    if tally.cost <= tally.best_cost:
        tally.best_cost = tally.cost
        for fault in range(len(fleet.faults)):
            job = schedule.jobs[fault]
            job.best_crew, job.best_position = job.crew, job.position
    tally.work += 25 * len(fleet.faults)


@lean_subroutine
def _assign_blame(fleet: Fleet, schedule: Schedule) -> float:
    """Set each job's blame, floor and ceiling, and return the plan's cost."""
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
