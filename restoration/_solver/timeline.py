"""What a set of routes means in time: the definition of the objective."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restoration._solver.problem import Floats, Problem, top_down


class Timeline(NamedTuple):
    """For each fault, when its crew arrives, when it is repaired and when it is lit."""

    arrive: Floats
    finish: Floats
    lit: Floats
    objective: float


def timeline(problem: Problem, routes: Sequence[Sequence[int]]) -> Timeline:
    """Follow routes that hold every fault once."""
    arrive, finish = np.zeros(problem.num_faults), np.zeros(problem.num_faults)
    depots = problem.num_depots
    for crew, route in zip(problem.crews, routes, strict=True):
        place, worked = crew.start, 0.0
        for fault in route:
            worked += problem.travel.item(place, depots + fault)
            arrive[fault] = crew.clock(worked)
            worked += problem.repair.item(fault)
            finish[fault] = crew.clock(worked)
            place = depots + fault
    lit = finish.copy()
    for fault in top_down(problem.parent):
        if problem.parent[fault] >= 0:
            lit[fault] = max(lit[fault], lit[problem.parent[fault]])
    return Timeline(arrive, finish, lit, math.fsum(problem.weight * lit))
