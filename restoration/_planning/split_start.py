"""Start the search of a large district from the plan that splits the crews among its feeders.

Each feeder by itself is searched far better in the same time than all of them at once. Starting
from there, sharing the crews can only gain.
"""

import heapq
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from restoration._planning.case import Case
from restoration._progress import silent
from restoration._solver.fleet import solve_fleet
from restoration._solver.methods import run_method, warm_up
from restoration._solver.problem import Floats, Ints, Problem, Routes
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution

# With fewer, the search of the whole has time enough.
LEAST_FAULTS = 300
_SHARE_OF_TIME = 0.35
# Where whole crews for each feeder lose more than this, sharing them wins from any start.
_MOST_ROUNDING_LOSS = 0.05
_LEAST_S = 1e-3


def route_crews(case: Case, method: str, settings: Settings) -> Solution:
    """As `run_method`, within the same time."""
    problem = case.problem
    struck = case.territory.feeder.by_member((job.element, at) for at, job in enumerate(case.jobs))
    groups = [np.array([at for _, at in on]) for on in struck.values()]
    if method not in ("auto", "search") or not _is_worth_splitting(problem, groups):
        return run_method(problem, method, settings)
    warm_up(problem, method, settings)
    began_s = time.perf_counter()
    try:
        start = split_routes(problem, groups, settings)
    except KeyboardInterrupt:
        hurried = replace(settings, time_limit_s=_LEAST_S)
        return replace(run_method(problem, method, hurried), interrupted=True)
    left_s = max(settings.time_limit_s - (time.perf_counter() - began_s), _LEAST_S)
    rest = replace(
        settings, time_limit_s=left_s, effort=(1 - _SHARE_OF_TIME) * settings.effort, start=start
    )
    return run_method(problem, method, rest)


def split_routes(problem: Problem, groups: Sequence[Ints], settings: Settings) -> Routes:
    """Routes on which each crew stays within one group of faults. No fault waits for another's."""
    routes: list[tuple[int, ...]] = [()] * len(problem.crews)
    done = 0
    for faults, crews in zip(groups, _crews_of(problem, groups), strict=True):
        settings.progress("Planning each feeder", done / problem.num_faults)
        done, share = done + len(faults), _SHARE_OF_TIME * len(faults) / problem.num_faults
        limit_s = share * settings.time_limit_s
        own = replace(
            settings,
            time_limit_s=limit_s,
            effort=share * settings.effort,
            progress=silent,
            wants_bound=False,
        )
        outcome = solve_fleet(_part(problem, faults, crews), "search", own)
        if outcome.interrupted:
            raise KeyboardInterrupt
        for crew, route in zip(crews, outcome.routes, strict=True):
            routes[crew] = tuple(faults[list(route)].tolist())
    return tuple(routes)


def _is_worth_splitting(problem: Problem, groups: Sequence[Ints]) -> bool:
    """Skills, pins and rules may tie a job to a crew, or to a job, of another feeder."""
    is_free = problem.rules is None and not any(problem.skill) and (problem.pinned < 0).all()
    has_begun = any(crew.first is not None for crew in problem.crews)
    is_large = problem.num_faults >= LEAST_FAULTS and 1 < len(groups) <= len(problem.crews)
    if not (is_large and is_free) or has_begun:
        return False
    costs = _costs_with_one_crew(problem, groups)
    whole_crews = (costs / np.bincount(_places(costs, len(problem.crews)))).sum()
    parts_of_crews = np.sqrt(costs).sum() ** 2 / len(problem.crews)
    return bool(whole_crews <= (1 + _MOST_ROUNDING_LOSS) * parts_of_crews)


def _costs_with_one_crew(problem: Problem, groups: Sequence[Ints]) -> Floats:
    """Roughly, and but for a factor. With n crews a group costs an nth of this."""
    return np.array([problem.weight[each].sum() * problem.repair[each].sum() for each in groups])


def _places(costs: Floats, crew_count: int) -> list[int]:
    """The group of each crew: one for every group, and each other where it gains most."""
    places = list(range(len(costs)))
    next_gain = [(-cost / 2, group, 1) for group, cost in enumerate(costs.tolist())]
    heapq.heapify(next_gain)
    while len(places) < crew_count:
        _, group, count = heapq.heappop(next_gain)
        places.append(group)
        heapq.heappush(next_gain, (-costs[group] / (count + 1) / (count + 2), group, count + 1))
    return places


def _crews_of(problem: Problem, groups: Sequence[Ints]) -> list[list[int]]:
    """The nearest crews fill each group's places."""
    from scipy.optimize import linear_sum_assignment

    places = _places(_costs_with_one_crew(problem, groups), len(problem.crews))
    from_starts = problem.travel[[crew.start for crew in problem.crews], problem.num_depots :]
    away = np.column_stack([from_starts[:, each].mean(axis=1) for each in groups])
    crews: list[list[int]] = [[] for _ in groups]
    for crew, place in zip(*linear_sum_assignment(away[:, places]), strict=True):
        crews[places[place]].append(int(crew))
    return crews


def _part(problem: Problem, faults: Ints, crews: list[int]) -> Problem:
    number = np.full(problem.num_faults + 1, -1)
    number[faults] = np.arange(len(faults))
    sites = [*(problem.crews[crew].start for crew in crews), *(faults + problem.num_depots)]
    return Problem(
        number[problem.parent[faults]],
        problem.weight[faults],
        problem.repair[faults],
        problem.travel[np.ix_(sites, sites)],
        [replace(problem.crews[crew], start=at) for at, crew in enumerate(crews)],
    )
