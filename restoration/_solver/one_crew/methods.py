"""Runs a method by its name, and gets its kernels ready."""

from contextlib import suppress
from functools import cache

import numpy as np

from restoration._solver.budget import Budget
from restoration._solver.compiling import reporting_compilation
from restoration._solver.one_crew.auto import may_use_ng_routes, solve_auto
from restoration._solver.one_crew.bidp import Bidp
from restoration._solver.one_crew.construction import GREEDY_RULES, greedy, horn
from restoration._solver.one_crew.model import build_model
from restoration._solver.one_crew.ng.bound import NgBound
from restoration._solver.one_crew.run import Run, Stop
from restoration._solver.one_crew.search import Search
from restoration._solver.one_crew.subgradient import Subgradient, no_lagrangian
from restoration._solver.one_crew.sweep import Rules, Sweep, try_quick_proof
from restoration._solver.one_crew.tables import choose_keys, geometry_of, key_table
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Problem, top_down
from restoration._solver.settings import Outcome, Settings


def solve_one_crew(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning
) -> Outcome:
    """Run auto, bidp, gid, gipd or search on at least one fault, until it ends or is stopped."""
    budget = Budget(settings)
    original = np.array(top_down(problem.parent), np.int64)
    run = Run(build_model(problem, original), budget)
    with budget.running(), suppress(Stop):
        _improve(run, method, tuning)
    route = tuple(original[run.incumbent].tolist())
    return Outcome((route,), run.lower_bound, run.proven, budget.interrupted)


def _improve(run: Run, method: str, tuning: BidpTuning) -> None:
    if method == "bidp":
        Bidp(run, tuning).solve()
        return
    for rule in (method,) if method in GREEDY_RULES else GREEDY_RULES:
        run.offer(greedy(run.model, rule))
    order, bound = horn(run.model)
    run.raise_bound(bound)
    if method in GREEDY_RULES:
        return
    run.offer(order)
    run.spend(0.0)
    if method == "auto":
        solve_auto(run)
    else:
        search = Search(run)
        search.descend()
        search.improve()


def warm_up(method: str, settings: Settings, faults: int) -> None:
    """After this, no kernel compiles for so many faults, or for those besides one that is begun."""
    ng_routes = method == "auto" and any(
        may_use_ng_routes(n, settings) for n in (faults - 1, faults)
    )
    with reporting_compilation(settings.progress, "the solver"):
        _call_each(method, ng_routes)


@cache
def _call_each(method: str, ng_routes: bool) -> None:
    """Call every kernel of a method once, on a problem so small that it takes no time."""
    n = 6
    problem = Problem([None] * n, np.ones(n), np.ones(n), np.ones((n + 1, n + 1)))
    run = _Rehearsal(build_model(problem, np.arange(n)), Budget(Settings(threads=1)))
    run.offer(greedy(run.model, "gid"))
    horn(run.model)
    if method in ("auto", "search"):
        Search(run).descend()
    if method == "auto":
        geometry = geometry_of(run.model)
        keys = key_table(run, geometry, choose_keys(run, geometry, 2))
        sweep = Sweep(run, Rules(geometry, keys, no_lagrangian(n)), width=1)
        subgradient = Subgradient(run, geometry)
        table = subgradient.tuned(sweep.rules.lagrangian, sweep.layer, effort=0.002)
        if ng_routes:
            NgBound(run, geometry, subgradient).improve(table, effort=0.001)
        sweep.advance()
        try_quick_proof(run, sweep.rules)
    if method == "bidp":
        Bidp(run, BidpTuning(paper_bounds=True)).solve()
        geometry_of(run.model)


class _Rehearsal(Run):
    """A run that neither prunes nor stops, so that it reaches every kernel."""

    @property
    def cutoff(self) -> float:
        return 2 * self.cost

    def spend(self, effort: float) -> None:
        self.effort += effort
