"""One run of the fleet solver: dispatch rules, a short search, a try at a proof, a long search."""

import math

import numpy as np

from restoration._solver import dispatch
from restoration._solver.fleet import proof
from restoration._solver.fleet.bound import priced_bounds
from restoration._solver.fleet.budget import WORK_PER_EFFORT, Budget
from restoration._solver.fleet.earliest import Earliest, earliest
from restoration._solver.fleet.guide import make_roads
from restoration._solver.fleet.model import Plan, make_fleet, original_numbers, to_plan, to_routes
from restoration._solver.fleet.search import LANES, Search
from restoration._solver.problem import Problem, Routes
from restoration._solver.settings import Outcome, Settings
from restoration._solver.timeline import timeline

_OTHER_RULES = (dispatch.most_customers_first, dispatch.weight_per_distance, dispatch.nearest_first)
_WORTHWHILE_GAIN = 2e-4


class Run:
    """Holds the best plan and bound so far, so that it can answer whenever it is stopped."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._budget = problem, Budget(settings)
        self._fleet = make_fleet(problem)
        self._routes = dispatch.list_schedule(problem)
        self._cost = timeline(problem, self._routes).objective
        self._lower_bound = self._priced_bound = 0.0
        self._search: Search | None = None
        self._tidied = False
        self._work = min(settings.effort, settings.time_limit_s) * WORK_PER_EFFORT

    def solve(self, *, try_proof: bool) -> None:
        """Improve the plan and the bound until they meet, progress stops or the budget is spent."""
        problem, fleet, budget = self._problem, self._fleet, self._budget
        for rule in _OTHER_RULES:
            self._offer(rule(problem))
        limits = earliest(fleet, dispatch.shortest_drive(problem)[original_numbers(fleet)])
        self._lower_bound = math.fsum(fleet.faults["weight"] * limits.lit)
        roads = make_roads(fleet, budget)
        if roads is None:
            return
        start = self._cost, to_plan(fleet, self._routes)
        search = self._search = Search(fleet, roads, limits.duration, start, budget)
        count = problem.num_faults
        tidy_work = min(4e3 * count**2, 0.02 * self._work, 5e8)
        spare_s = 2 * tidy_work / WORK_PER_EFFORT
        round_work = 1.5e3 * count**2.5
        if try_proof and count <= proof.MOST_FAULTS and len(fleet.crews) <= proof.MOST_CREWS:
            if not self._proven():
                search.cool(min(round_work, 0.1 * budget.work_left), spare_s)
            if not self._proven():
                self._try_proof(search)
        if not self._proven():
            budget.step = "Improving the routes"
            bound_work = min(0.1 * self._work, 1e4 * count**3)
            budget.work_left -= bound_work
            wait_for_bound = budget.start(lambda: self._raise_bound(limits, bound_work))
            self._search_on(search, round_work, spare_s)
            wait_for_bound()
        self._offer(to_routes(fleet, search.best[1]))
        self._offer(to_routes(fleet, search.tidy(search.best[1], tidy_work)))
        self._tidied = True

    def stop(self) -> None:
        """End whatever is still running."""
        self._budget.stop()

    def outcome(self, *, interrupted: bool) -> Outcome:
        """The best plan and bound so far."""
        if self._search is not None and not self._tidied:
            self._offer(to_routes(self._fleet, self._search.best[1]))
        bound = max(self._lower_bound, self._priced_bound)
        proven = bound >= self._cost * (1 - proof.TOLERANCE)
        return Outcome(self._routes, self._cost if proven else bound, proven, interrupted)

    def _offer(self, routes: Routes) -> None:
        cost = timeline(self._problem, routes).objective
        if cost <= self._cost:
            self._routes, self._cost = routes, cost

    def _proven(self) -> bool:
        cost = self._cost if self._search is None else self._search.best[0]
        return self._lower_bound >= cost * (1 - proof.TOLERANCE)

    def _try_proof(self, search: Search) -> None:
        self._budget.step = "Proving the routes optimal"
        found = proof.prove(self._fleet, search.best[0], self._budget, 0.5 * self._work)
        if found.steps is not None:
            plan = self._completed(found.steps, search.best[1])
            search.best = timeline(self._problem, to_routes(self._fleet, plan)).objective, plan
        self._lower_bound = max(self._lower_bound, found.lower_bound)

    def _completed(self, steps: list[tuple[int, int]], known: Plan) -> Plan:
        """The begun repairs, then the steps, then the other faults as in a known plan."""
        crew, position = known.crew.copy(), known.position + len(steps)
        crews, faults = np.array(steps).T
        crew[faults], position[faults] = crews, np.arange(len(steps))
        begun = self._fleet.crews["begun"]
        position[begun[begun >= 0]] = -1
        return Plan(crew, position)

    def _raise_bound(self, limits: Earliest, work: float) -> None:
        lit = timeline(self._problem, self._routes).lit[original_numbers(self._fleet)]
        leave_s = 0.5 * min(self._budget.seconds_left(), 1e9)
        for bound in priced_bounds(self._fleet, limits, lit, work):
            self._priced_bound = max(self._priced_bound, bound)
            if self._budget.seconds_left() <= leave_s:
                return

    def _search_on(self, search: Search, work: float, spare_s: float) -> None:
        """Anneal in longer and longer rounds, until they have long brought nothing worthwhile."""
        count, budget = self._problem.num_faults, self._budget
        patience, longest = min(300 * count**4, 6e9), 2e5 * count**2
        in_vain = 0.0
        while in_vain < patience and budget.work_left > 0 and budget.seconds_left() > spare_s:
            before, affordable = search.best[0], budget.work_left / LANES
            last = work > affordable / 2
            search.cool(affordable if last else work, spare_s)
            if last or self._proven():
                return
            in_vain = 0.0 if search.best[0] < before * (1 - _WORTHWHILE_GAIN) else in_vain + work
            work = min(4 * work, longest)
