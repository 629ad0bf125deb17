"""The anytime method: local search, better bounds and a wider beam in turn, each round with four
times the effort of the last. A beam that has to drop nothing is a proof."""

import math

import numpy as np

from restoration._solver.one_crew.dp.endings import no_endings
from restoration._solver.one_crew.ng.bound import NgBound
from restoration._solver.one_crew.run import Run
from restoration._solver.one_crew.search import Search
from restoration._solver.one_crew.subgradient import Subgradient, no_lagrangian
from restoration._solver.one_crew.sweep import Rules, Sweep, effort_per_set, try_quick_proof, widest
from restoration._solver.one_crew.tables import (
    MAX_GEOMETRY_FAULTS,
    choose_keys,
    geometry_of,
    key_table,
    most_keys,
    no_keys,
)
from restoration._solver.settings import Settings

_FIRST_EFFORT = 0.004
_GROWTH = 4
_MOST_FAULTS_FOR_QUICK_PROOF = 40
_LEAST_LAYER_TO_TUNE = 1_000
_LEAST_EFFORT_FOR_NG_ROUTES = 2
_SHARE_OF_MEMORY_FOR_KEYS = 0.5

# Shares of a round's effort.
_SHARE_FOR_SEARCH = 0.8
_SHARE_FOR_KEYS = 0.4
_SHARE_FOR_MULTIPLIERS = 0.3
_SHARE_FOR_NG_ROUTES = 4.0


def may_use_ng_routes(n: int, settings: Settings) -> bool:
    """Whether a run may get as far as the ng-route bound, and so needs its kernels."""
    has_time = min(settings.time_limit_s, settings.effort) > _LEAST_EFFORT_FOR_NG_ROUTES
    return has_time and _MOST_FAULTS_FOR_QUICK_PROOF < n <= MAX_GEOMETRY_FAULTS


def solve_auto(run: Run) -> None:
    """Improve the plan and the bound until they meet, or the widest beam that fits has failed."""
    n = run.size
    search = Search(run)
    search.descend()
    if n > MAX_GEOMETRY_FAULTS:
        search.improve()
        return
    geometry = geometry_of(run.model)
    rules = Rules(geometry, no_keys(n), no_lagrangian(n))
    if n <= _MOST_FAULTS_FOR_QUICK_PROOF:
        try_quick_proof(run, rules)
    subgradient = Subgradient(run, geometry)
    ng_bound = NgBound(run, geometry, subgradient)
    effort, limit, width = _FIRST_EFFORT, math.inf, 0
    while width < limit:
        # The plan and the multipliers soon stop improving, so their shares shrink after 1 s.
        tapered = min(effort, math.sqrt(effort))
        search.improve(tapered * _SHARE_FOR_SEARCH)
        start = Sweep(run, rules, 1).layer
        lagrangian = subgradient.tuned(rules.lagrangian, start, tapered * _SHARE_FOR_MULTIPLIERS)
        rules = rules._replace(lagrangian=lagrangian)
        # Where repairs dominate, one more beam is often a proof, and costs less than the graph.
        ng_effort = _LEAST_EFFORT_FOR_NG_ROUTES * (1 if search.driving_dominates else _GROWTH)
        if effort > ng_effort and may_use_ng_routes(n, run.budget.settings):
            rules = rules._replace(endings=no_endings())  # Free the old before making the new.
            share = tapered * _SHARE_FOR_NG_ROUTES
            rules = rules._replace(endings=ng_bound.improve(lagrangian, share))
        count = most_keys(effort * _SHARE_FOR_KEYS, run.memory_bytes * _SHARE_OF_MEMORY_FOR_KEYS)
        wants_keys = search.driving_dominates and ng_bound.nbytes == 0
        if wants_keys and min(count, n) > len(rules.keys.faults):
            rules = rules._replace(keys=no_keys(n))
            rules = rules._replace(keys=key_table(run, geometry, choose_keys(run, geometry, count)))
        limit = widest(n, run.memory_bytes - rules.keys.after.nbytes - ng_bound.nbytes)
        width = min(limit, _width(n, effort))
        _beam(run, rules, width, subgradient)
        effort *= _GROWTH
    search.improve()


def _width(n: int, effort: float) -> int:
    """The width that an effort pays for. Few layers of a beam are full, and fewer of a wide one."""
    full_layers = n / (4 if effort < 1 else 12)
    return math.ceil(effort / (full_layers * effort_per_set(n)))


def _beam(run: Run, rules: Rules, width: int, subgradient: Subgradient) -> None:
    """Sweep forward through all layers, keeping at most `width` paths in each."""
    sweep = Sweep(run, rules, width)
    while sweep.depth < run.size and len(sweep.bounds):
        advance(run, sweep, subgradient)
        run.raise_bound(sweep.bound)
    if len(sweep.bounds):
        run.offer(sweep.layer.paths[sweep.layer.cost.argmin()].astype(np.int64))
    run.raise_bound(sweep.dropped)
    run.spend(0.0)


def advance(run: Run, sweep: Sweep, subgradient: Subgradient | None) -> None:
    """Grow the next layer, with multipliers tuned for the present one if it is large."""
    if subgradient and len(sweep.bounds) > _LEAST_LAYER_TO_TUNE:
        effort = len(sweep.layer.sets) * effort_per_set(run.size) * _SHARE_FOR_MULTIPLIERS
        lagrangian = subgradient.tuned(sweep.rules.lagrangian, sweep.layer, effort)
        sweep.rules = sweep.rules._replace(lagrangian=lagrangian)
    sweep.advance()
