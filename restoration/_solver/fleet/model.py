"""A `Problem` as the arrays that the fleet's kernels read."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.dispatch import horn_order
from restoration._solver.jit import lean_subroutine
from restoration._solver.problem import Floats, Ints, Problem, Routes, eligible
from restoration._solver.record_types import Record, Records, record

FAULT = record(real="weight repair", whole="place", index="parent end")
CREW = record(whole="start begun", real="available shift rest")


class Fleet(NamedTuple):
    """The problem, with its faults renumbered depth first.

    Attributes:
        faults: Fault i is at `place`, and its subtree is faults i to `end` - 1. The `parent` of a
            root is the number of faults.
        crews: `begun` is a fault or -1. `rest` is 0 for a crew that never stops.
        allowed: Crews × faults: who may repair what.
    """

    faults: Records
    crews: Records
    travel: Floats
    allowed: NDArray[np.bool_]


class Assignment(NamedTuple):
    """For each fault of a `Fleet`, its crew, and a number that sorts the crew's route."""

    crew: Ints
    position: Ints


Incumbent = tuple[float, Assignment]
"""The least cost so far, and its routes."""


def make_fleet(problem: Problem) -> Fleet:
    """Lay a problem out for the kernels. The travel matrix is shared, not copied."""
    count = problem.num_faults
    order = _depth_first(problem.parent)
    number = np.append(np.argsort(order), count)
    faults = np.zeros(count, FAULT)
    faults["place"] = order + problem.num_depots
    faults["parent"] = number[problem.parent[order]]
    faults["weight"], faults["repair"] = problem.weight[order], problem.repair[order]
    end = list(range(1, count + 2))
    for fault, above in reversed(list(enumerate(faults["parent"].tolist()))):
        end[above] = max(end[above], end[fault])
    faults["end"] = end[:count]

    crews = np.zeros(len(problem.crews), CREW)
    crews["start"] = [crew.start for crew in problem.crews]
    crews["begun"] = [-1 if crew.first is None else number[crew.first] for crew in problem.crews]
    crews["available"] = [crew.available for crew in problem.crews]
    rests = [crew.rest > 0 and math.isfinite(crew.shift) for crew in problem.crews]
    crews["shift"] = np.where(rests, [crew.shift for crew in problem.crews], np.inf)
    crews["rest"] = np.where(rests, [crew.rest for crew in problem.crews], 0.0)
    return Fleet(faults, crews, problem.travel, np.ascontiguousarray(eligible(problem)[:, order]))


def _depth_first(parent: Ints) -> Ints:
    children: list[list[int]] = [[] for _ in range(len(parent) + 1)]
    for fault, above in enumerate(parent.tolist()):
        children[above].append(fault)
    order, stack = [], children[-1]
    while stack:
        order.append(stack.pop())
        stack.extend(children[order[-1]])
    return np.array(order, dtype=np.int64)


def original_numbers(fleet: Fleet) -> Ints:
    """For each fault of the fleet, its number in the problem."""
    numbers: Ints = fleet.faults["place"].astype(np.int64) - (len(fleet.travel) - len(fleet.faults))
    return numbers


def fleet_order(fleet: Fleet, duration: Floats) -> Ints:
    """The faults in Horn's order."""
    parent = fleet.faults["parent"].astype(np.int64)
    parent[parent == len(parent)] = -1
    return np.array(horn_order(parent, fleet.faults["weight"], duration), dtype=np.int64)


def to_assignment(fleet: Fleet, routes: Routes) -> Assignment:
    """Routes in the problem's numbers, as an assignment in the fleet's."""
    crew = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    position = np.argsort([fault for route in routes for fault in route])[original_numbers(fleet)]
    return Assignment(crew[position], position)


def to_routes(fleet: Fleet, assignment: Assignment) -> Routes:
    """An assignment in the fleet's numbers, as routes in the problem's."""
    routes: list[list[int]] = [[] for _ in fleet.crews]
    order = np.argsort(assignment.position)
    faults = original_numbers(fleet)[order]
    for crew, fault in zip(assignment.crew[order].tolist(), faults.tolist(), strict=True):
        routes[crew].append(fault)
    return tuple(tuple(route) for route in routes)


@lean_subroutine
def clock(crew: Record, worked: float) -> float:
    """`Crew.clock`, for kernels."""
    time: float = crew.available + worked
    if crew.rest > 0 and worked > crew.shift:
        time += (np.ceil(worked / crew.shift - 1e-9) - 1) * crew.rest
    return time
