"""The routes under search, with all that delta evaluation needs.

A change is written as drafts of the routes that it touches. About one in a hundred is adopted, so
only then is the rest worked out again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.fleet.model import Assignment, Fleet, clock
from restoration._solver.fleet.neighbourhood import Indices
from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.record_types import Records, record

JOB = record(
    real="finish old_finish worked leg lit_weight penalty suffix held floor ceiling",
    index="crew position follows critical old_critical best_crew best_position",
)
SIZES = record(whole="length fixed draft_length kept drafted")
TALLY = record(whole="touched changed", real="cost best_cost work")


class State(NamedTuple):
    """The state of one search.

    Attributes:
        jobs: One for each fault, and a last one above the roots that finishes at 0.
            `follows`, `leg`: the node before it, and the drive from there with the repair. Nodes
            are the faults and then the crews' starts.
            `critical`: the repair, of those at or above it, that finishes last and so lights it.
            `held`: the weight in its subtree that has the same critical repair.
            `lit_weight`: the weight that it is critical for. `penalty`: a cost on its finish time.
            `suffix`: `lit_weight` and `penalty` summed from it to the route's end.
            `floor`, `ceiling`: its range of finishes that changes no critical repair below it.
        sizes: One for each crew. The first `fixed` jobs of its route never move, and a draft
            shares the first `kept` with the route.
        touched: The crews that have a draft.
        changed: The faults whose critical repair the drafts change.
        dirty: A bit for each job from which they may change one.
        tally: One record. `work` counts steps of about a nanosecond.
    """

    jobs: Records
    sizes: Records
    routes: Indices
    drafts: Indices
    touched: Indices
    changed: Indices
    dirty: NDArray[np.int64]
    tally: Records


def empty_state(fleet: Fleet) -> State:
    """Room for any plan of the fleet."""
    crews, faults = fleet.allowed.shape
    sizes = np.zeros(crews, SIZES)
    sizes["fixed"] = fleet.crews["begun"] >= 0
    jobs = np.zeros(faults + 1, JOB)
    jobs["critical"], jobs["follows"] = faults, faults + crews
    return State(
        jobs=jobs,
        sizes=sizes,
        routes=np.zeros((crews, faults), np.uint16),
        drafts=np.zeros((crews, faults), np.uint16),
        touched=np.zeros(crews, np.uint16),
        changed=np.zeros(faults, np.uint16),
        dirty=np.zeros(faults // 32 + 1, np.int64),
        tally=np.zeros(1, TALLY),
    )


def load_assignment(fleet: Fleet, state: State, assignment: Assignment) -> None:
    """Start afresh from an assignment."""
    order = np.lexsort((assignment.position, assignment.crew))
    lengths = np.bincount(assignment.crew, minlength=len(fleet.crews))
    positions = np.arange(len(order)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    state.drafts[assignment.crew[order], positions] = order
    state.sizes["kept"], state.sizes["draft_length"] = 0, lengths
    state.touched[:] = np.arange(len(lengths))
    state.tally["touched"], state.tally["best_cost"] = len(lengths), np.inf
    install(fleet, state)


@lean_kernel
def install(fleet: Fleet, state: State) -> None:
    """Adopt the drafts, whatever they cost."""
    adopt(fleet, state)
    drop_drafts(state)


@lean_subroutine
def begin_draft(state: State, crew: int, kept: int) -> None:
    """Start a new route for a crew, from the first `kept` jobs of its present one."""
    sizes, tally = state.sizes[crew], state.tally[0]
    sizes.kept, sizes.draft_length, sizes.drafted = kept, kept, 1
    state.touched[tally.touched] = crew
    tally.touched += 1


@lean_subroutine
def drop_drafts(state: State) -> None:
    """Forget the drafts."""
    for index in range(state.tally[0].touched):
        state.sizes[state.touched[index]].drafted = 0
    state.tally[0].touched = 0


@lean_subroutine
def departure(fleet: Fleet, state: State, crew: int, position: int) -> tuple[int, float]:
    """A crew's node, and how long it has worked, when it sets out for a position of its route."""
    if position == 0:
        return len(fleet.faults) + crew, 0.0
    fault = state.routes[crew, position - 1]
    return fault + 0, state.jobs[fault].worked


@lean_subroutine
def leg_to(fleet: Fleet, node: int, fault: int) -> float:
    """The drive from a node to a fault, and the repair."""
    count, site = len(fleet.faults), fleet.faults[fault]
    place = fleet.faults[node].place if node < count else fleet.crews[node - count].start
    return float(fleet.travel[place, site.place] + site.repair)


@lean_subroutine
def adopt(fleet: Fleet, state: State) -> None:
    """Make the drafts the routes, work out what follows, and keep the plan if it is the best."""
    tally = state.tally[0]
    for index in range(tally.touched):
        crew = state.touched[index]
        sizes = state.sizes[crew]
        sizes.length = sizes.draft_length
        node, worked = departure(fleet, state, crew, sizes.kept)
        for position in range(sizes.kept, sizes.length):
            fault = state.routes[crew, position] = state.drafts[crew, position]
            job = state.jobs[fault]
            if job.follows != node:
                job.follows, job.leg = node, leg_to(fleet, node, fault)
            node, worked = fault + 0, worked + job.leg
            job.crew, job.position, job.worked = crew, position, worked
            job.finish = clock(fleet.crews[crew], worked)
    tally.cost = _find_critical(fleet, state)
    _sum_weights(fleet, state)
    if tally.cost <= tally.best_cost:
        tally.best_cost = tally.cost
        for fault in range(len(fleet.faults)):
            job = state.jobs[fault]
            job.best_crew, job.best_position = job.crew, job.position
    tally.work += 25 * len(fleet.faults)


@lean_subroutine
def _find_critical(fleet: Fleet, state: State) -> float:
    """Set each job's critical repair, floor and ceiling, and return the plan's cost."""
    jobs, cost = state.jobs, 0.0
    for fault in range(len(fleet.faults)):
        site, job = fleet.faults[fault], jobs[fault]
        job.held, job.floor, job.ceiling = site.weight, 0.0, np.inf
        critical = jobs[site.parent].critical
        above = jobs[critical]
        if job.finish >= above.finish:
            job.critical = fault
            above.ceiling = min(above.ceiling, job.finish)
        else:
            job.critical = critical
            above.floor = max(above.floor, job.finish)
        cost += site.weight * max(job.finish, above.finish)
    return cost


@lean_subroutine
def _sum_weights(fleet: Fleet, state: State) -> None:
    jobs = state.jobs
    for fault in range(len(fleet.faults) - 1, -1, -1):
        job = jobs[fault]
        job.lit_weight = job.held if job.critical == fault else 0.0
        jobs[fleet.faults[fault].parent].held += job.held - job.lit_weight
    for crew in range(len(state.sizes)):
        suffix = 0.0
        for position in range(state.sizes[crew].length - 1, -1, -1):
            job = jobs[state.routes[crew, position]]
            suffix += job.lit_weight + job.penalty
            job.suffix = suffix
