"""Compiles or loads the kernels ahead of time, by calling each on a toy problem."""

from functools import cache

import numpy as np

from restoration._progress import Progress
from restoration._solver.budget import Budget
from restoration._solver.compiling import reporting_compilation
from restoration._solver.fleet.beside import load_route_kernels, prices_routes
from restoration._solver.fleet.bounds import lagrangian_bounds
from restoration._solver.fleet.earliest import earliest
from restoration._solver.fleet.labels import MOST_FAULTS, prepare
from restoration._solver.fleet.model import make_fleet, to_assignment
from restoration._solver.fleet.neighbourhood import make_nearby
from restoration._solver.fleet.search import Search
from restoration._solver.fleet.sweep import sweep
from restoration._solver.problem import Problem
from restoration._solver.settings import Settings

_FUNCTIONS_TO_COMPILE = 72


def load_kernels(progress: Progress) -> None:
    """After this, no kernel of the fleet solver compiles, but for those of the route bound."""
    with reporting_compilation(progress, "the fleet solver", _FUNCTIONS_TO_COMPILE):
        _call_each()


def load_route_bound(problem: Problem, settings: Settings) -> None:
    """The same for the route bound, if a run will use it.

    A problem that may be proven loads it only once the proof has failed, with its clock stopped.
    """
    if problem.num_faults > MOST_FAULTS and prices_routes(settings):
        load_route_kernels(settings.progress)


@cache
def _call_each() -> None:
    problem = Problem([None, 0], [1, 1], [1, 1], np.ones((3, 3)), [0, 0])
    fleet = make_fleet(problem)
    budget = Budget(Settings(time_limit_s=np.inf, threads=1))
    limits, nearby = earliest(problem, fleet), make_nearby(fleet, budget)
    assert nearby is not None
    assignment = to_assignment(fleet, ((0,), (1,)))
    Search(fleet, nearby, limits.duration, (np.inf, assignment), budget).polish()
    next(lagrangian_bounds(fleet, limits, limits.lit, 1e5))
    sweep(*prepare(fleet, limits), 100.0, budget, np.inf)
