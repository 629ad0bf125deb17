"""The local move: two stretches of route trade places, and the first may be turned round.

With an empty second stretch that is a relocation, with two ends of routes an exchange of tails,
and with an empty stretch right after a turned one, 2-opt.
"""

from typing import NamedTuple

from restoration._solver.fleet.guide import Roads
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.schedule import Schedule, begin_draft, state_before
from restoration._solver.jit import lean_subroutine


class Stretch(NamedTuple):
    """Positions `start` to `stop` - 1 of a crew's route, backwards if `turned`."""

    crew: int
    start: int
    stop: int
    turned: bool


class _Cursor(NamedTuple):
    """A crew part of the way along a new route, with the change in cost so far."""

    node: int
    time: float
    change: float


@lean_subroutine
def estimate(fleet: Fleet, roads: Roads, schedule: Schedule, one: Stretch, other: Stretch) -> float:
    """The change in cost at the margin, in constant time but for a turned stretch.

    It is never above the true change, for the reason given in `settle`, unless crews rest.
    On one route, `one` must lie before `other`.
    """
    cursor = _follow(fleet, roads, schedule, _set_out(fleet, schedule, one, 0.0), other)
    if one.crew == other.crew:
        cursor = _follow(
            fleet, roads, schedule, cursor, Stretch(one.crew, one.stop, other.start, False)
        )
    else:
        cursor = _follow(fleet, roads, schedule, cursor, _tail(schedule, one))
        cursor = _set_out(fleet, schedule, other, cursor.change)
    cursor = _follow(fleet, roads, schedule, cursor, one)
    return _follow(fleet, roads, schedule, cursor, _tail(schedule, other)).change


@lean_subroutine
def draft_exchange(fleet: Fleet, schedule: Schedule, one: Stretch, other: Stretch) -> bool:
    """Write the move as drafts, unless it gives a crew a fault that it may not repair."""
    if one.crew != other.crew and not (
        _may_take(fleet, schedule, one.crew, other) and _may_take(fleet, schedule, other.crew, one)
    ):
        return False
    begin_draft(schedule, one.crew, one.start)
    _append(schedule, one.crew, other)
    if one.crew == other.crew:
        _append(schedule, one.crew, Stretch(one.crew, one.stop, other.start, False))
    else:
        _append(schedule, one.crew, _tail(schedule, one))
        begin_draft(schedule, other.crew, other.start)
    _append(schedule, other.crew, one)
    _append(schedule, other.crew, _tail(schedule, other))
    return True


@lean_subroutine
def _tail(schedule: Schedule, stretch: Stretch) -> Stretch:
    return Stretch(stretch.crew, stretch.stop, schedule.rosters[stretch.crew].length, False)


@lean_subroutine
def _set_out(fleet: Fleet, schedule: Schedule, stretch: Stretch, change: float) -> _Cursor:
    node, worked = state_before(fleet, schedule, stretch.crew, stretch.start)
    return _Cursor(node, fleet.crews[stretch.crew].available + worked, change)


@lean_subroutine
def _follow(
    fleet: Fleet, roads: Roads, schedule: Schedule, cursor: _Cursor, stretch: Stretch
) -> _Cursor:
    """Drive along a stretch. If it is not turned, all its jobs are delayed alike."""
    if stretch.start == stretch.stop:
        return cursor
    node, time, change = cursor
    available = fleet.crews[stretch.crew].available
    if stretch.turned:
        for position in range(stretch.stop - 1, stretch.start - 1, -1):
            fault = schedule.routes[stretch.crew, position]
            site, job = fleet.faults[fault], schedule.jobs[fault]
            time += roads.unit * roads.rough[node, fault] + site.repair
            change += (job.pull + job.haste) * (time - available - job.worked)
            node = fault
        return _Cursor(node, time, change)
    first = schedule.routes[stretch.crew, stretch.start]
    last = schedule.routes[stretch.crew, stretch.stop - 1]
    site, head, end = fleet.faults[first], schedule.jobs[first], schedule.jobs[last]
    delay = time + roads.unit * roads.rough[node, first] + site.repair - available - head.worked
    change += delay * (head.behind - end.behind + end.pull + end.haste)
    return _Cursor(last + 0, available + end.worked + delay, change)


@lean_subroutine
def _may_take(fleet: Fleet, schedule: Schedule, crew: int, stretch: Stretch) -> bool:
    position = stretch.start
    while position < stretch.stop and fleet.allowed[crew, schedule.routes[stretch.crew, position]]:
        position += 1
    return position == stretch.stop


@lean_subroutine
def _append(schedule: Schedule, crew: int, stretch: Stretch) -> None:
    length = schedule.rosters[crew].draft_length
    for step in range(stretch.stop - stretch.start):
        position = stretch.stop - 1 - step if stretch.turned else stretch.start + step
        schedule.drafts[crew, length + step] = schedule.routes[stretch.crew, position]
    schedule.rosters[crew].draft_length = length + stretch.stop - stretch.start
