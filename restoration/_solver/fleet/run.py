"""One run of the fleet solver: dispatch rules, a short search, a try at a proof, a long search."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from restoration._solver import dispatch
from restoration._solver.budget import WORK_PER_EFFORT, Budget
from restoration._solver.fleet.beside import LEAST_GAP, BoundBeside, route_bounds_within
from restoration._solver.fleet.bounds import horn_bound, lagrangian_bounds
from restoration._solver.fleet.earliest import earliest
from restoration._solver.fleet.labels import MOST_CREWS, MOST_FAULTS, prepare
from restoration._solver.fleet.model import (
    Assignment,
    make_fleet,
    original_numbers,
    to_assignment,
    to_routes,
)
from restoration._solver.fleet.neighbourhood import make_nearby
from restoration._solver.fleet.search import Search
from restoration._solver.fleet.sweep import TOLERANCE, SweepResult, deepen, sweep
from restoration._solver.problem import Floats, Problem, Routes
from restoration._solver.settings import Outcome, Settings
from restoration._solver.timeline import timeline

_OTHER_RULES = (dispatch.most_customers_first, dispatch.weight_per_distance, dispatch.nearest_first)
_QUICK_PROOF_WORK = 3e8
_MOST_PROOF_WORK = 6e10
_BOUND_SHARE = 0.15
# Up to here the route bound waits until the proof has failed. Above, it runs beside the proof.
_MOST_FAULTS_OFTEN_PROVEN = 40


class Run:
    """Holds the incumbent and the bound, so that it can answer whenever it is stopped.

    Work is shared out by the settings and never by the clock, so a run that ends before its time
    limit always gives the same answer.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._budget = problem, Budget(settings)
        self._work = min(settings.effort, settings.time_limit_s) * WORK_PER_EFFORT
        self._routes = dispatch.list_schedule(problem)
        listed = timeline(problem, self._routes)
        self._cost = listed.objective
        if settings.start:
            self._offer(settings.start)
        self._fleet = make_fleet(problem)
        self._limits = earliest(problem, self._fleet)
        self._lower_bound = math.fsum(self._fleet.faults["weight"] * self._limits.lit)
        if self._cost > 0:
            horn = horn_bound(self._fleet, self._limits, float(listed.lit.max()))
            self._lower_bound = max(self._lower_bound, horn)
        self._beside = BoundBeside(self._budget)
        self._is_often_proven = problem.num_faults <= _MOST_FAULTS_OFTEN_PROVEN
        self._search: Search | None = None

    def solve(self, *, try_proof: bool) -> Outcome:
        """The best plan and bound when the run ends, for whatever reason."""
        with self._budget.running():
            self._work_on(try_proof)
        if self._search is not None:
            self._offer(to_routes(self._fleet, self._search.incumbent[1]))
        bound = max(self._lower_bound, self._beside.value)
        # Twice the tolerance, as the kernels and `timeline` round their sums differently.
        proven = bound >= self._cost * (1 - 2 * TOLERANCE)
        bound = self._cost if proven else bound
        return Outcome(self._routes, bound, proven, self._budget.interrupted)

    def _work_on(self, try_proof: bool) -> None:
        """Improve the plan and the bound until they meet, progress stops or the budget is spent."""
        for rule in _OTHER_RULES:
            self._offer(rule(self._problem))
        fleet, budget = self._fleet, self._budget
        nearby = make_nearby(fleet, budget)
        if nearby is None:
            return
        start = self._cost, to_assignment(fleet, self._routes)
        search = self._search = Search(fleet, nearby, self._limits.duration, start, budget)
        search.keeps_shape = self._routes is budget.settings.start
        small = len(fleet.faults) <= MOST_FAULTS and len(fleet.crews) <= MOST_CREWS
        if try_proof and small and not self._proven(search):
            self._prove(search)
            if not self._proven(search):
                bounds = self._route_bounds() if self._is_often_proven else iter(())
                self._search_beside(search, math.inf, bounds)
        elif not self._proven(search):
            bounds = chain(self._lagrangian_bounds(), self._route_bounds())
            self._search_beside(search, math.inf, bounds)
        self._offer(to_routes(fleet, search.incumbent[1]))
        self._search = None
        self._offer(to_routes(fleet, search.polish()))

    def _offer(self, routes: Routes) -> None:
        cost = timeline(self._problem, routes).objective
        if cost <= self._cost:
            self._routes, self._cost = routes, cost

    def _proven(self, search: Search) -> bool:
        return self._lower_bound >= search.incumbent[0] * (1 - TOLERANCE)

    def _prove(self, search: Search) -> None:
        """Most small problems yield at once. For the others, a better plan to beat comes first."""
        budget, (tables, root) = self._budget, prepare(self._fleet, self._limits)
        search.quick_round()
        work = min(_QUICK_PROOF_WORK, 0.15 * self._work)
        self._learn(search, sweep(tables, root, search.incumbent[0], budget, work))
        if not self._proven(search):
            self._search_beside(search, 0.3 * self._work, self._lagrangian_bounds())
        if not self._proven(search):
            budget.step = "Proving the routes optimal"
            work = min(_MOST_PROOF_WORK, 0.5 * self._work, budget.work_left)
            known = self._lower_bound, search.incumbent[0]
            with self._beside.rising(iter(()) if self._is_often_proven else self._route_bounds()):
                for result in deepen(tables, root, known, budget, work):
                    self._learn(search, result)

    def _learn(self, search: Search, result: SweepResult) -> None:
        """Take a sweep's bound, and its steps with the other faults after them as they were."""
        self._budget.work_left -= result.work
        if result.steps is not None:
            known, begun = search.incumbent[1], self._fleet.crews["begun"]
            assignment = Assignment(known.crew.copy(), known.position + len(result.steps))
            crews, faults = np.array(result.steps).T
            assignment.crew[faults], assignment.position[faults] = crews, np.arange(len(faults))
            assignment.position[begun[begun >= 0]] = -1
            cost = timeline(self._problem, to_routes(self._fleet, assignment)).objective
            search.incumbent = cost, assignment
        self._lower_bound = max(self._lower_bound, result.lower_bound)

    def _search_beside(self, search: Search, work: float, bounds: Iterator[float]) -> None:
        """Search, while one core first works through the bounds."""
        self._budget.step = "Improving the routes"
        with self._beside.rising(bounds):
            search.improve(work, self._lower_bound * (1 + TOLERANCE))
        self._lower_bound = max(self._lower_bound, self._beside.value)

    def _lagrangian_bounds(self) -> Iterator[float]:
        """Charges the budget for the route bound too, which takes most of the share."""
        work = min(_BOUND_SHARE * self._work, 5e3 * len(self._fleet.faults) ** 3, 1e10)
        self._budget.work_left -= work
        return lagrangian_bounds(self._fleet, self._limits, self._lit(), work)

    def _route_bounds(self) -> Iterator[float]:
        if self._search is not None:
            self._offer(to_routes(self._fleet, self._search.incumbent[1]))
        if self._lower_bound > (1 - LEAST_GAP) * self._cost:
            return iter(())
        return route_bounds_within(
            self._budget, _BOUND_SHARE, self._fleet, self._limits, self._lit()
        )

    def _lit(self) -> Floats:
        return timeline(self._problem, self._routes).lit[original_numbers(self._fleet)]
