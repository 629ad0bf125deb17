"""The local move: two segments of route trade places, and the first may be reversed.

With an empty second segment that is a relocation, with two ends of routes an exchange of tails,
and with an empty segment right after a reversed one, 2-opt.
"""

from typing import NamedTuple

from restoration._solver.annealing import Segment
from restoration._solver.fleet.model import Fleet
from restoration._solver.fleet.neighbourhood import Nearby
from restoration._solver.fleet.state import State, begin_draft, departure
from restoration._solver.jit import lean_subroutine


class _Cursor(NamedTuple):
    """A crew part of the way along a new route, with the change in cost so far."""

    node: int
    time: float
    change: float


@lean_subroutine
def estimate(fleet: Fleet, nearby: Nearby, state: State, one: Segment, other: Segment) -> float:
    """The change in cost at the margin, in constant time but for a reversed segment.

    It is never above the true change, for the reason given in `delta.py`, unless crews rest.
    On one route, `one` must lie before `other`.
    """
    cursor = _follow(fleet, nearby, state, _set_out(fleet, state, one, 0.0), other)
    if one.crew == other.crew:
        between = Segment(one.crew, one.stop, other.start, False)
        cursor = _follow(fleet, nearby, state, cursor, between)
    else:
        cursor = _follow(fleet, nearby, state, cursor, _tail(state, one))
        cursor = _set_out(fleet, state, other, cursor.change)
    cursor = _follow(fleet, nearby, state, cursor, one)
    return _follow(fleet, nearby, state, cursor, _tail(state, other)).change


@lean_subroutine
def draft_exchange(fleet: Fleet, state: State, one: Segment, other: Segment) -> bool:
    """Write the move as drafts, unless it gives a crew a fault that it may not repair."""
    if one.crew != other.crew and not (
        _may_take(fleet, state, one.crew, other) and _may_take(fleet, state, other.crew, one)
    ):
        return False
    begin_draft(state, one.crew, one.start)
    _append(state, one.crew, other)
    if one.crew == other.crew:
        _append(state, one.crew, Segment(one.crew, one.stop, other.start, False))
    else:
        _append(state, one.crew, _tail(state, one))
        begin_draft(state, other.crew, other.start)
    _append(state, other.crew, one)
    _append(state, other.crew, _tail(state, other))
    return True


@lean_subroutine
def _tail(state: State, segment: Segment) -> Segment:
    return Segment(segment.crew, segment.stop, state.sizes[segment.crew].length, False)


@lean_subroutine
def _set_out(fleet: Fleet, state: State, segment: Segment, change: float) -> _Cursor:
    node, worked = departure(fleet, state, segment.crew, segment.start)
    return _Cursor(node, fleet.crews[segment.crew].available + worked, change)


@lean_subroutine
def _follow(
    fleet: Fleet, nearby: Nearby, state: State, cursor: _Cursor, segment: Segment
) -> _Cursor:
    """Drive along a segment. If it is not reversed, all its jobs are delayed alike."""
    if segment.start == segment.stop:
        return cursor
    node, time, change = cursor
    available = fleet.crews[segment.crew].available
    if segment.reverse:
        for position in range(segment.stop - 1, segment.start - 1, -1):
            fault = state.routes[segment.crew, position]
            site, job = fleet.faults[fault], state.jobs[fault]
            time += nearby.unit * nearby.rough[node, fault] + site.repair
            change += (job.lit_weight + job.penalty) * (time - available - job.worked)
            node = fault
        return _Cursor(node, time, change)
    first = state.routes[segment.crew, segment.start]
    last = state.routes[segment.crew, segment.stop - 1]
    site, head, end = fleet.faults[first], state.jobs[first], state.jobs[last]
    delay = time + nearby.unit * nearby.rough[node, first] + site.repair - available - head.worked
    change += delay * (head.suffix - end.suffix + end.lit_weight + end.penalty)
    return _Cursor(last + 0, available + end.worked + delay, change)


@lean_subroutine
def _may_take(fleet: Fleet, state: State, crew: int, segment: Segment) -> bool:
    position = segment.start
    while position < segment.stop and fleet.allowed[crew, state.routes[segment.crew, position]]:
        position += 1
    return position == segment.stop


@lean_subroutine
def _append(state: State, crew: int, segment: Segment) -> None:
    length = state.sizes[crew].draft_length
    for step in range(segment.stop - segment.start):
        position = segment.stop - 1 - step if segment.reverse else segment.start + step
        state.drafts[crew, length + step] = state.routes[segment.crew, position]
    state.sizes[crew].draft_length = length + segment.stop - segment.start
