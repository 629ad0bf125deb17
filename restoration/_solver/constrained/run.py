"""One run: first routes, a bound and a warm start with rules dropped, a search, and a proof."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from restoration._errors import InputError
from restoration._solver import dispatch
from restoration._solver.budget import WORK_PER_EFFORT, Budget
from restoration._solver.constrained.bounds import (
    Relaxation,
    earliest_times,
    fleet_bounds,
    priced_route_bounds,
    relaxation,
)
from restoration._solver.constrained.forests import on_best_paths, without_rules
from restoration._solver.constrained.model import lay_out
from restoration._solver.constrained.proof import make_tables, prove, table_work
from restoration._solver.constrained.search import Search
from restoration._solver.dispatcher import completed, urgent_finish, without_waiting
from restoration._solver.fleet.beside import LEAST_GAP, BoundBeside, prices_routes
from restoration._solver.plain import has_plain_form
from restoration._solver.problem import Problem, Routes
from restoration._solver.rules import CrewsLeaveError, Rules
from restoration._solver.settings import Outcome, Settings
from restoration._solver.timeline import timeline

URGENT_GRACE = 1.25
"""Urgent jobs are due by this many times the time that they take when they are shared out."""
_TOLERANCE = 4e-12
_OTHER_RULES = (dispatch.weight_per_distance, dispatch.nearest_first, dispatch.most_customers_first)
_QUICK_PROOF_WORK, _MOST_PROOF_WORK = 1e8, 3e10
_FEWEST_JOBS_FOR_A_WARM_START = 25
# With this many, the steps before the search can take all the time, so they give way to it.
_MANY_JOBS = 500
_DISPATCH_WORK_PER_JOB, _WARM_START_WORK_PER_JOB = 8e4, 3e5
_MOST_JOBS_FOR_A_FLEET_PROOF = 32


class Run:
    """Holds the best routes and the bound, so that it can answer whenever it is stopped.

    Work is shared out by the settings and never by the clock, so a run that ends before its time
    limit always gives the same answer. It needs at least one job, and a `solver` that runs a method
    on a problem without rules.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        solver: Callable[[Problem, str, Settings], Outcome],
    ) -> None:
        self._problem, self._solver, self._budget = problem, solver, Budget(settings)
        self._work = min(settings.effort, settings.time_limit_s) * WORK_PER_EFFORT
        rules = self._rules = problem.rules or Rules()
        urgent = [job for job in sorted(rules.urgent) if job not in rules.optional]
        shared = len(problem.crews) > 1 and urgent
        due = dict.fromkeys(urgent, URGENT_GRACE * urgent_finish(problem)) if shared else {}
        self._layout = lay_out(problem, due)
        self._earliest = earliest_times(self._layout)
        self._lower_bound = self._earliest_bound()
        self._beside = BoundBeside(self._budget)
        self._to_price: Relaxation | None = None
        self._search, self._settled = Search(self._layout, self._budget), False
        if given := rules.start or rules.previous:
            self._search.offer(completed(problem, given))
        if not rules.start or self._search.cost == math.inf or self._search.timed().overruns():
            self._dispatch(dispatch.list_schedule)

    def bound(self) -> float:
        """A true lower bound, with no more search than helps it. Ctrl-C is passed on."""
        try:
            self._prove()
            self._relax(0.4)
            with self._beside.rising(self._route_bounds(0.4)):
                pass
        finally:
            self._budget.stop()
        return max(self._lower_bound, self._beside.value)

    def solve(self, *, try_proof: bool) -> Outcome:
        """The best routes and bound when the run ends, for whatever reason.

        Without a try at a proof, and from a given `start`, it spends next to nothing on the bound.

        Raises:
            CrewsLeaveError: No routes were found that end before the crews leave.
        """
        with self._budget.running():
            self._work_on(try_proof)
        self._search.drop_needless()
        self._raise_bound(self._beside.value)
        timed = self._search.timed()
        if late := timed.overruns():
            raise CrewsLeaveError.of(late)
        proven = self._lower_bound >= timed.objective * (1 - _TOLERANCE)
        return Outcome(self._search.routes, self._lower_bound, proven, self._budget.interrupted)

    def _work_on(self, try_proof: bool) -> None:
        """Improve routes and bound until they meet, progress stops or the budget is spent."""
        search, rules, budget = self._search, self._rules, self._budget
        only_search = rules.start and not try_proof
        for rule in () if only_search else _OTHER_RULES:
            if self._problem.num_faults < _MANY_JOBS or self._has_left(0.75):
                self._dispatch(rule)
        budget.step = "Improving the routes"
        if try_proof:
            self._prove()
        if not only_search and (self._problem.num_faults < _MANY_JOBS or self._has_left(0.3)):
            self._relax(0.06)
        if not (only_search or (rules.previous and rules.move_cost)):
            self._start_from_forests()
        budget.step = "Improving the routes"
        with self._beside.rising(self._route_bounds(0.06)):
            search.improve(math.inf, self._target())
        if search.routes != (rules.start or rules.previous):
            search.polish()

    def _earliest_bound(self) -> float:
        model, earliest = self._layout.model, self._earliest
        never = (earliest[: len(model.jobs)] == math.inf) & (model.jobs["optional"] == 0)
        if never.any():
            raise CrewsLeaveError.of(np.flatnonzero(never).tolist())
        weight = model.nodes["weight"]
        bound = math.fsum(weight[weight > 0] * earliest[weight > 0])
        if bound == math.inf:
            raise InputError("Some weight gets no supply from any jobs that the crews can do.")
        return bound

    def _target(self) -> float:
        return self._lower_bound * (1 + _TOLERANCE)

    def _has_left(self, share: float) -> bool:
        return self._budget.seconds_left() > share * min(self._budget.settings.time_limit_s, 1e9)

    def _done(self) -> bool:
        """Whether there is no time or no need to raise the bound."""
        met = self._settled or self._search.cost <= self._target()
        return met or self._budget.seconds_left() <= 0 or self._budget.work_left <= 0

    def _dispatch(self, rule: Callable[[Problem], Routes]) -> None:
        self._search.offer(rule(self._problem))
        self._budget.work_left -= min(
            _DISPATCH_WORK_PER_JOB * self._problem.num_faults, 0.05 * self._work
        )

    def _prove(self) -> None:
        """Most small problems yield at once. For the others, better routes to beat come first."""
        search, budget = self._search, self._budget
        if table_work(self._layout) > min(0.25 * self._work, _MOST_PROOF_WORK) or self._done():
            return
        search.quick_round()
        tables = make_tables(self._layout)
        budget.work_left -= table_work(self._layout)
        for most, share in (_QUICK_PROOF_WORK, 0.1), (_MOST_PROOF_WORK, 0.6):
            if most > _QUICK_PROOF_WORK and not self._done():
                search.improve(0.2 * self._work, self._target())
                budget.step = "Proving the routes optimal"
            if self._done():
                return
            timed = search.timed()
            cost = math.inf if timed.overruns() else timed.objective
            result = prove(self._layout, tables, cost, budget, min(most, share * self._work))
            budget.work_left -= result.work
            if result.routes is not None:
                search.offer(completed(self._problem, result.routes))
            if result.lower_bound == math.inf:
                raise CrewsLeaveError.of(search.timed().overruns())
            self._raise_bound(result.lower_bound)
            self._settled = result.finished

    def _relax(self, share: float) -> None:
        """Take the bound of the problem with its rules dropped, by a proof if one is in reach."""
        if self._done():
            return
        budget, count = self._budget, self._problem.num_faults
        budget.step = "Bounding the cost"
        relaxed = relaxation(self._layout, self._earliest)
        if count <= _MOST_JOBS_FOR_A_FLEET_PROOF or has_plain_form(relaxed.problem):
            outcome = self._solve_without_rules(relaxed.problem, "auto", 2 * share)
            self._raise_bound(relaxed.fixed_cost + outcome.lower_bound)
            if not (outcome.proven or has_plain_form(relaxed.problem)):
                self._to_price = relaxed
            return
        self._to_price = relaxed
        work = min(share * self._work, 5e3 * count**3, 1e10)
        budget.work_left -= work + _DISPATCH_WORK_PER_JOB * count
        leave_s = max(0.0, 1 - 3 * share) * min(budget.seconds_left(), 1e9)
        for bound in fleet_bounds(relaxed, work):
            self._raise_bound(bound)
            if budget.seconds_left() <= leave_s:
                return

    def _route_bounds(self, share: float) -> Iterator[float]:
        """The dearest bounds with the rules dropped, within the work that `_relax` has charged."""
        close = self._lower_bound > (1 - LEAST_GAP) * self._search.cost
        if self._to_price is None or close or not prices_routes(self._budget.settings):
            return iter(())
        return priced_route_bounds(self._to_price, self._budget, share)

    def _raise_bound(self, bound: float) -> None:
        self._lower_bound = max(self._lower_bound, bound)

    def _start_from_forests(self) -> None:
        """Plan without rules for the quickest way to each weight, then for the best way now.

        That is far quicker for each move, but is given up as soon as it does not beat the best.
        """
        search, count = self._search, self._problem.num_faults
        too_dear = _WARM_START_WORK_PER_JOB * count > 0.1 * self._work
        if count < _FEWEST_JOBS_FOR_A_WARM_START or too_dear or not self._has_left(0.3):
            return
        relaxed = without_rules(self._problem)
        for turn, share in enumerate((0.04, 0.12)):
            before = search.cost
            if self._done():
                return
            self._budget.step = "Planning with the rules dropped"
            value = search.timed().times[:count] if turn else search.duration
            forest = on_best_paths(self._layout, relaxed, value, add_up=not turn)
            self._solve_without_rules(forest, "search", share)
            if search.cost == before:
                return

    def _solve_without_rules(self, relaxed: Problem, method: str, share: float) -> Outcome:
        """Spend a share of the work on a problem, and offer its routes within the rules."""
        budget, rules, count = self._budget, self._rules, relaxed.num_faults
        work = min(share * self._work, share * 2e5 * count**3, 1e10)
        settings = replace(
            budget.settings,
            effort=work / WORK_PER_EFFORT,
            time_limit_s=min(budget.seconds_left(), 1.5 * share * budget.settings.time_limit_s),
            progress=self._report,
            wants_bound=False,
        )
        outcome = self._solver(relaxed, method, settings)
        budget.work_left -= work + _WARM_START_WORK_PER_JOB * count
        needless = set(rules.optional) - set(
            np.flatnonzero(dispatch.weight_behind(relaxed)).tolist()
        )
        routes = [[job for job in route if job not in needless] for route in outcome.routes]
        self._search.offer(completed(self._problem, routes))
        if rules.after or rules.not_before or rules.urgent or rules.calendars:
            self._search.offer(without_waiting(self._problem, routes))
        if outcome.interrupted:
            raise KeyboardInterrupt
        if outcome.proven:
            return outcome._replace(lower_bound=timeline(relaxed, outcome.routes).objective)
        return outcome

    def _report(self, step: str, share_done: float | None) -> None:
        """Another solver's progress is told as this run's."""
        self._budget.seconds_left()
