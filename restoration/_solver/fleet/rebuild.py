"""The large move: take related faults out, and put each back where it costs least."""

import numpy as np

from restoration._solver.fleet.guide import Indices, Roads
from restoration._solver.fleet.model import Fleet, clock
from restoration._solver.fleet.schedule import Schedule, begin_draft, state_before
from restoration._solver.jit import lean_subroutine


@lean_subroutine
def draft_rebuild(
    fleet: Fleet, roads: Roads, schedule: Schedule, faults: Indices, count: int
) -> None:
    """Draft the routes of the first `count` faults anew, putting those back in the order given."""
    for index in range(count):
        crew = schedule.jobs[faults[index]].crew
        if not schedule.rosters[crew].drafted:
            _draft_without(schedule, crew, faults, count)
    for index in range(count):
        fault = faults[index]
        least, best_crew, best_position = np.inf, 0, 0
        for touched in range(schedule.tally[0].touched):
            crew = schedule.touched[touched]
            if fleet.allowed[crew, fault]:
                cost, position = _cheapest_position(fleet, roads, schedule, crew, fault)
                if cost < least:
                    least, best_crew, best_position = cost, crew, position
        roster = schedule.rosters[best_crew]
        for position in range(roster.draft_length, best_position, -1):
            schedule.drafts[best_crew, position] = schedule.drafts[best_crew, position - 1]
        schedule.drafts[best_crew, best_position] = fault
        roster.draft_length += 1


@lean_subroutine
def _draft_without(schedule: Schedule, crew: int, faults: Indices, count: int) -> None:
    roster = schedule.rosters[crew]
    begin_draft(schedule, crew, roster.fixed)
    for position in range(roster.fixed, roster.length):
        fault, stays = schedule.routes[crew, position], True
        for index in range(count):
            stays &= faults[index] != fault
        if stays:
            schedule.drafts[crew, roster.draft_length] = fault
            roster.draft_length += 1


@lean_subroutine
def _cheapest_position(
    fleet: Fleet, roads: Roads, schedule: Schedule, crew: int, fault: int
) -> tuple[float, int]:
    """Price each position of a draft at the margin, and return the cheapest.

    A repair that ends after its fault is now lit holds up the weight that it holds at the least.
    """
    roster, site, job = schedule.rosters[crew], fleet.faults[fault], schedule.jobs[fault]
    behind = 0.0
    for position in range(roster.kept, roster.draft_length):
        later = schedule.jobs[schedule.drafts[crew, position]]
        behind += later.pull + later.haste
    node, worked = state_before(fleet, schedule, crew, roster.kept)
    least, best, lit = np.inf, 0, schedule.jobs[job.blame].finish
    for position in range(roster.kept, roster.draft_length + 1):
        detour = roads.unit * roads.rough[node, fault] + site.repair
        finish = clock(fleet.crews[crew], worked + detour)
        cost = (job.pull + job.haste) * finish + (job.held - job.pull) * max(0.0, finish - lit)
        if position < roster.draft_length:
            following = schedule.drafts[crew, position]
            after, later = fleet.faults[following], schedule.jobs[following]
            direct = later.leg - after.repair
            if later.follows != node:
                direct = roads.unit * roads.rough[node, following]
            cost += behind * (detour + roads.unit * roads.rough[fault, following] - direct)
            behind -= later.pull + later.haste
            node, worked = following, worked + direct + after.repair
        if cost < least:
            least, best = cost, position
    schedule.tally[0].work += 40 + 25 * (roster.draft_length - roster.kept)
    return least, best
