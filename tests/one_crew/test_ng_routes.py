"""The ng-route bound and its striking of arcs, against every plan of many small problems."""

import math
from itertools import permutations

import numpy as np
import pytest
from numba.core import event

from restoration._solver.ascent import ascend
from restoration._solver.one_crew import auto
from restoration._solver.one_crew.methods import warm_up
from restoration._solver.one_crew.ng import bound, growth
from restoration._solver.one_crew.run import Stop
from restoration._solver.one_crew.subgradient import Subgradient, no_lagrangian
from restoration._solver.one_crew.sweep import Rules, Sweep
from restoration._solver.one_crew.tables import geometry_of, no_keys
from restoration._solver.problem import Problem, top_down
from restoration._solver.settings import Settings
from tests.one_crew.cases import (
    FullTable,
    OpenRun,
    at_most,
    costs_of,
    random_problem,
    solve,
    states,
)

N = 7
ORDERS = np.array(list(permutations(range(N))))


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(bound, "_STEPS_PER_TURN", 12)
    monkeypatch.setattr(growth, "_FIRST_NEIGHBOURS", 0)


def ng_rules(problem, cutoff, effort=0.06):
    """A run that keeps the plans within a cutoff, and rules with only the Lagrangian bounds."""
    run, n = OpenRun(problem), problem.num_faults
    run.cutoff = cutoff
    rules = Rules(geometry_of(run.model), no_keys(n), no_lagrangian(n), tree=False)
    subgradient = Subgradient(run, rules.geometry)
    table = subgradient.tuned(rules.lagrangian, Sweep(run, rules, 1).layer, effort=0.003)
    endings = bound.NgBound(run, rules.geometry, subgradient).improve(table, effort)
    return run, rules._replace(lagrangian=table, endings=endings)


@pytest.mark.parametrize("share_of_trunk", [0.0, 0.02, math.inf])
def test_no_state_of_a_plan_within_the_cutoff_is_struck_or_bounded_above_it(
    share_of_trunk, monkeypatch
):
    monkeypatch.setattr(growth, "_LEAST_SHARE_OF_GAP", share_of_trunk)
    struck = with_trunk = 0
    for seed in range(60):
        problem = random_problem(seed, N)
        costs = costs_of(problem, np.array(top_down(problem.parent))[ORDERS])
        cutoff = np.quantile(costs, [0, 0.002, 0.05][seed % 3]) * (1 + 1e-10)
        if cutoff == 0:
            continue
        run, rules = ng_rules(problem, cutoff)
        assert at_most(run.bound, costs.min()), seed
        run.cutoff, table = math.inf, FullTable(run.model)
        for path, cost, least in states(Sweep(run, rules, 10**6), N):
            best = cost + table.onward(path[-1], table.all - set(path))
            assert best > cutoff or at_most(least, best), seed
            struck += least == math.inf
        with_trunk += rules.endings.trunk.any()
    assert struck > 1000
    assert with_trunk > 5 or share_of_trunk == math.inf


def test_memory_closes_the_gap_that_cycles_leave():
    """Two tight clusters, in which q-paths go round and round."""
    x = np.array([0, 50, 51, 52, 53, -60, -61, -62, -63])
    problem = Problem([None] * 8, np.ones(8), np.zeros(8), abs(x[:, None] - x))
    optimum = FullTable(OpenRun(problem).model).optimum
    assert ng_rules(problem, optimum, effort=0.001)[0].bound < 0.9 * optimum
    assert ng_rules(problem, optimum, effort=1)[0].bound == pytest.approx(optimum, rel=1e-3)


def test_the_trunk_sees_that_a_line_entered_from_its_far_end_stays_dark():
    x = np.array([0, 60, 50, 40, 30, 20, 10])
    problem = Problem([None, 0, 1, 2, 3, 4], np.ones(6), np.zeros(6), abs(x[:, None] - x))
    assert ng_rules(problem, 6 * 60, effort=0.2)[0].bound == pytest.approx(6 * 60, rel=1e-3)


def test_a_graph_with_no_walk_left_is_a_proof():
    problem = random_problem(0, N)
    optimum = FullTable(OpenRun(problem).model).optimum
    with pytest.raises(Stop):
        ng_rules(problem, 0.5 * optimum)


@pytest.fixture
def early_ng_routes(monkeypatch):
    monkeypatch.setattr(auto, "_LEAST_EFFORT_FOR_NG_ROUTES", 0)
    monkeypatch.setattr(auto, "_MOST_FAULTS_FOR_QUICK_PROOF", 0)


@pytest.mark.usefixtures("early_ng_routes")
@pytest.mark.parametrize("memory_mb", [0.2, 4000])
def test_auto_proves_the_same_optimum_as_bidp_and_survives_a_graph_that_does_not_fit(memory_mb):
    for seed in range(10):
        problem = random_problem(seed, 12)
        outcome, cost = solve(problem, "auto", memory_mb=memory_mb, effort=0.1)
        optimum = solve(problem, "bidp")[1]
        assert at_most(outcome.lower_bound, optimum), seed
        assert cost == pytest.approx(optimum, rel=1e-9) or not outcome.proven, seed
        assert outcome.proven or memory_mb < 1, seed


@pytest.mark.usefixtures("early_ng_routes")
def test_past_64_faults_nothing_compiles_and_threads_change_nothing():
    problem, limits = random_problem(0, 66, "streets"), {"effort": 0.9, "time_limit_s": math.inf}
    warm_up("auto", Settings(**limits), 66)
    with event.install_recorder("numba:compiler_lock") as recorder:
        one, three = (solve(problem, "auto", threads=threads, **limits) for threads in (1, 3))
    assert one == three
    assert recorder.buffer == []


def test_the_ascent_climbs_a_narrow_ridge():
    steepness, top = 10.0 ** np.arange(4), np.array([3.0, -2, 1, 5])

    def evaluate(point):
        return -steepness @ abs(point - top), -steepness * np.sign(point - top)

    best, value = ascend(evaluate, np.zeros(4), np.ones(4), 10.0, 200)
    assert best == pytest.approx(top, abs=1e-4)
    assert value == evaluate(best)[0]
