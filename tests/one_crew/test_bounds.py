"""Each bound, on every state of many small problems, against the full table."""

import dataclasses
import math
from itertools import permutations

import numpy as np
import pytest

from restoration._solver.budget import Budget
from restoration._solver.one_crew.arc_bounds import ArcBounds
from restoration._solver.one_crew.construction import horn
from restoration._solver.one_crew.subgradient import Subgradient, no_lagrangian
from restoration._solver.one_crew.sweep import Rules, Sweep
from restoration._solver.one_crew.tables import choose_keys, geometry_of, key_table, no_keys
from restoration._solver.problem import Problem, top_down
from tests.one_crew.cases import (
    FullTable,
    OpenRun,
    at_most,
    brute_force,
    costs_of,
    random_problem,
    solve,
    states,
)

N = 6
WIDE = 10**6


def bare_rules(run):
    n = run.size
    return Rules(geometry_of(run.model), no_keys(n), no_lagrangian(n), tree=False, dominance=False)


def tree_rules(run):
    return bare_rules(run)._replace(tree=True)


def key_rules(run, count=4):
    rules = bare_rules(run)
    keys = choose_keys(run, rules.geometry, count)
    return rules._replace(keys=key_table(run, rules.geometry, keys))


def lagrangian_rules(run):
    rules = bare_rules(run)
    start = Sweep(run, rules, 1).layer
    lagrangian = Subgradient(run, rules.geometry).tuned(rules.lagrangian, start, effort=0.005)
    return rules._replace(lagrangian=lagrangian)


def forward_bounds(run, rules):
    """For each state, its bound on the rest of the plan and the true cost of that."""
    table = FullTable(run.model)
    for path, cost, bound in states(Sweep(run, rules, WIDE), run.size):
        left = table.all - set(path)
        assert math.isclose(cost, table.way_to(path[-1], left))
        yield bound, cost + table.onward(path[-1], left)


@pytest.mark.parametrize("make_rules", [tree_rules, key_rules, lagrangian_rules])
def test_no_bound_on_an_outgoing_path_is_above_its_best_plan(make_rules):
    shares = []
    for seed in range(60):
        run = OpenRun(random_problem(seed, N))
        if run.cost > 0:
            pairs = list(forward_bounds(run, make_rules(run)))
            assert len(pairs) == N * 2 ** (N - 1)
            assert all(at_most(bound, best) for bound, best in pairs), seed
            shares += [bound / best for bound, best in pairs[:N] if best > 0]
    assert np.mean(shares) > 0.7


def test_no_bound_on_a_return_path_is_above_its_best_plan():
    for seed in range(60):
        run = OpenRun(random_problem(seed, N))
        table = FullTable(run.model)
        for path, cost, bound in states(Sweep(run, tree_rules(run), WIDE, forward=False), N):
            first, after = path[-1], frozenset(path[:-1])
            assert math.isclose(cost, table.onward(first, after))
            assert at_most(bound, cost + table.way_to(first, after)), seed


def test_the_papers_path_bounds_hold_for_any_weights():
    for seed in range(60):
        run = OpenRun(random_problem(seed, N))
        table, bounds = FullTable(run.model), ArcBounds(run.model)
        sweep = Sweep(run, bare_rules(run), WIDE)
        for length in range(1, N + 1):
            sweep.advance(bounds.outgoing(length))
            for path, bound in zip(sweep.layer.paths.tolist(), sweep.bounds, strict=True):
                state = (path[-1], table.all - set(path))
                assert at_most(bound, table.way_to(*state) + table.onward(*state)), seed
                assert at_most(bounds.returning(N - length + 1), table.way_to(*state)), seed


def test_the_papers_bounds_match_its_formulas_for_unit_weights():
    travel = [[0, 1, 2, 3], [9, 0, 4, 5], [9, 6, 0, 7], [9, 8, 9, 0]]
    bounds = ArcBounds(OpenRun(Problem([None, 0, 1], [1, 1, 1], [0, 0, 0], travel)).model)
    assert bounds.outgoing(1) == (1, 1 * 2)
    assert bounds.returning(2) == 3 * 1 + 2 * 2
    assert bounds.latest_positions(3 * 1 + 3 * 2 + 1 * 3).tolist() == [2, 2, 3]


def test_no_plan_within_the_cutoff_has_a_fault_past_its_latest_position():
    orders, restricted = np.array(list(permutations(range(6)))), 0
    for seed in range(100):
        problem = random_problem(seed, 6)
        costs = costs_of(problem, np.array(top_down(problem.parent))[orders])
        cutoff = np.quantile(costs, 0.01) * (1 + 1e-12)
        latest = ArcBounds(OpenRun(problem).model).latest_positions(cutoff)
        assert (np.argsort(orders[costs <= cutoff], axis=1) < latest).all(), seed
        restricted += (latest < 6).any()
    assert restricted > 10


def test_horns_bound_is_below_the_optimum_and_exact_without_driving():
    for seed in range(100):
        problem = random_problem(seed, 1 + seed % N)
        assert at_most(horn(OpenRun(problem).model)[1], brute_force(problem)), seed
        still = dataclasses.replace(problem, travel=np.zeros_like(problem.travel))
        run = OpenRun(still)
        order, bound = horn(run.model)
        run.offer(order)
        assert bound == pytest.approx(brute_force(still)) == run.cost


def test_the_key_bound_is_exact_when_every_fault_is_a_key():
    problem = random_problem(3, N, "fractions")
    x = np.random.default_rng(0).random(len(problem.travel))
    run = OpenRun(dataclasses.replace(problem, repair=np.zeros(N), travel=abs(x[:, None] - x)))
    for bound, best in forward_bounds(run, key_rules(run, N)):
        assert bound == pytest.approx(best, rel=1e-5)


def test_a_key_table_filled_in_blocks_on_two_threads_gives_the_optimum():
    problem = random_problem(1, 17, "streets")
    x = np.random.default_rng(1).integers(0, 1000, len(problem.travel))
    problem = dataclasses.replace(problem, travel=abs(x[:, None] - x))
    run = OpenRun(problem)
    run.budget = Budget(dataclasses.replace(run.budget.settings, threads=2))
    first_bounds = [bound for _, _, bound in states(Sweep(run, key_rules(run, 17), WIDE), 1)]
    run.budget.stop()
    assert min(first_bounds) == pytest.approx(solve(problem, "bidp")[1], rel=1e-5)


def test_the_lagrangian_bound_sees_a_heavy_fault_behind_a_light_one():
    problem = Problem([None, 0, None], [0, 12, 5], [10, 10, 10], np.zeros((4, 4)))
    run = OpenRun(problem)
    first_bounds = [bound for _, _, bound in states(Sweep(run, lagrangian_rules(run), WIDE), 1)]
    # Taken as two tasks of weight 6, the pair would cost 6 × 10 + 6 × 20 and not 12 × 20.
    assert run.model.weight.tolist() == [0, 5, 12]
    assert first_bounds[1] > 5 * 10 + 6 * 20 + 6 * 30
    assert at_most(min(first_bounds), brute_force(problem))
