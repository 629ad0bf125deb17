"""Turn a one-crew problem into the plain form that the exact methods take."""

from typing import NamedTuple

import numpy as np

from restoration._solver.problem import Problem
from restoration._solver.settings import Outcome


class PlainForm(NamedTuple):
    """A problem whose one crew starts at time 0 with free choice, and the way back from it."""

    problem: Problem
    begun: tuple[int, ...]
    original_faults: list[int]
    fixed_cost: float

    def restore(self, outcome: Outcome) -> Outcome:
        """An outcome of the plain problem, as one of the original."""
        route = self.begun + tuple(self.original_faults[fault] for fault in outcome.routes[0])
        return outcome._replace(routes=(route,), lower_bound=outcome.lower_bound + self.fixed_cost)


def has_plain_form(problem: Problem) -> bool:
    """Whether there is one crew, and even its slowest route ends before it would rest."""
    if len(problem.crews) > 1:
        return False
    crew = problem.crews[0]
    longest_drives = problem.travel[:, problem.num_depots :].max(axis=0)
    return crew.rest == 0 or bool(problem.repair.sum() + longest_drives.sum() <= crew.shift)


def plain_form(problem: Problem) -> PlainForm:
    """Take out a late start and a begun repair.

    Both delay every other repair alike, so they add a fixed cost. The begun repair finishes
    before all others, so its weight waits only for its parent, and its children do too.
    """
    (crew,) = problem.crews
    faults = list(range(problem.num_faults))
    total_weight = float(problem.weight.sum())
    if crew.first is None and crew.available == 0 and crew.skills is None and crew.rest == 0:
        return PlainForm(problem, (), faults, 0.0)
    if crew.first is None:
        plain = Problem(
            problem.parent, problem.weight, problem.repair, problem.travel, [crew.start]
        )
        return PlainForm(plain, (), faults, crew.available * total_weight)

    begun, depots = crew.first, problem.num_depots
    faults.remove(begun)
    above = problem.parent[begun]
    weight = problem.weight.copy()
    if above >= 0:
        weight[above] += weight[begun]
    parent = np.where(problem.parent == begun, above, problem.parent)[faults]
    places = [depots + fault for fault in (begun, *faults)]
    plain = Problem(
        parent - (parent > begun),
        weight[faults],
        problem.repair[faults],
        problem.travel[np.ix_(places, places)],
    )
    delay = crew.available + problem.travel[crew.start, depots + begun] + problem.repair[begun]
    return PlainForm(plain, (begun,), faults, float(delay) * total_weight)
