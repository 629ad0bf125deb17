"""What each bound and rule contributes: the paths that one forward proof keeps.

Each proof starts from the optimal plan, and the counts are the same on any machine.
"""

import math
from contextlib import suppress

import numpy as np
from one_crew_common import heading, instances, row

from restoration._solver.budget import Budget
from restoration._solver.one_crew.arc_bounds import ArcBounds
from restoration._solver.one_crew.auto import advance, solve_auto
from restoration._solver.one_crew.model import build_model
from restoration._solver.one_crew.ng.bound import NgBound
from restoration._solver.one_crew.run import Run, Stop
from restoration._solver.one_crew.subgradient import Subgradient, no_lagrangian
from restoration._solver.one_crew.sweep import Rules, Sweep
from restoration._solver.one_crew.tables import choose_keys, geometry_of, key_table, no_keys
from restoration._solver.problem import top_down
from restoration._solver.settings import Settings

CASES = [
    "ckt5-n018-1160480",
    "ckt5-n023-1160473",
    "ckt5-n036-1144259",
    "ckt5-n050-8111",
    "ieee8500-light-n0040-m01-s1",
    "ieee8500-heavy-n0060-m01-s1",
    "ieee8500-light-n0060-m01-s1",
]
MOST_PATHS = 3_000_000
UNLIMITED = Settings(time_limit_s=math.inf)


def paths_kept(run: Run, rules: Rules, subgradient: Subgradient | None = None) -> str:
    sweep, arc_bounds = Sweep(run, rules, MOST_PATHS), ArcBounds(run.model)
    while len(sweep.bounds) and sweep.depth < run.size:
        if rules.tree:
            advance(run, sweep, subgradient)
        else:
            sweep.advance(arc_bounds.outgoing(sweep.depth + 1))
        if sweep.paths_kept > MOST_PATHS:
            return "over"
    return f"{sweep.paths_kept:,}"


def paths_kept_with_ng_routes(run: Run, rules: Rules, subgradient: Subgradient) -> str:
    try:
        endings = NgBound(run, rules.geometry, subgradient).improve(rules.lagrangian, effort=2.0)
    except Stop:
        return "0"
    return paths_kept(run, rules._replace(endings=endings), subgradient)


def rules() -> None:
    added = ("+ dominance", "+ keys", "+ Lagrangian", "+ ng-routes")
    heading("Instance", "Paper's path bound", "Tree bound", *added)
    for path, problem, _ in instances("paper", "subtree", "storm"):
        if path.stem not in CASES:
            continue
        n = problem.num_faults
        run = Run(build_model(problem, np.array(top_down(problem.parent))), Budget(UNLIMITED))
        run.offer(np.arange(n))
        with suppress(Stop):
            solve_auto(run)
        run.bound = 0.0
        geometry = geometry_of(run.model)
        plain = Rules(geometry, no_keys(n), no_lagrangian(n))
        keys = key_table(run, geometry, choose_keys(run, geometry, min(n // 2, 20)))
        keyed, subgradient = plain._replace(keys=keys), Subgradient(run, geometry)
        lagrangian = subgradient.tuned(plain.lagrangian, Sweep(run, plain, 1).layer, effort=1.0)
        row(
            path.stem,
            paths_kept(run, plain._replace(tree=False)),
            paths_kept(run, plain._replace(dominance=False)),
            paths_kept(run, plain),
            paths_kept(run, keyed),
            paths_kept(run, keyed._replace(lagrangian=lagrangian), subgradient),
            paths_kept_with_ng_routes(run, keyed._replace(lagrangian=lagrangian), subgradient),
        )
        run.budget.stop()
