import math
from dataclasses import replace

import pytest

from restoration._solver.budget import Budget
from restoration._solver.fleet import solve_fleet
from restoration._solver.fleet.dominance import drop_dominated, make_dominance
from restoration._solver.fleet.earliest import earliest
from restoration._solver.fleet.labels import Labels, prepare
from restoration._solver.fleet.model import make_fleet
from restoration._solver.fleet.search import Search
from restoration._solver.fleet.sweep import deepen
from restoration._solver.fleet.sweep import sweep as sweep_labels
from restoration._solver.problem import Crew
from restoration._solver.settings import Settings
from tests.fleet.reference import brute_force, random_problem, simulate, small_cases, storm


def tables_for(problem):
    fleet = make_fleet(problem)
    return prepare(fleet, earliest(problem, fleet))


def sweep(problem, cutoff, work=math.inf, **settings):
    budget = Budget(Settings(threads=1, **settings))
    return sweep_labels(*tables_for(problem), cutoff, budget, work)


def cases_with_a_choice():
    for problem, optimum in small_cases():
        if sum(crew.first is not None for crew in problem.crews) < problem.num_faults:
            yield problem, optimum


def test_dominance_and_symmetry_keep_an_optimal_plan():
    for problem, optimum in cases_with_a_choice():
        result = sweep(problem, cutoff=1e12)
        assert result.complete
        assert result.lower_bound == pytest.approx(optimum)


def test_bounds_keep_an_optimal_plan_under_the_tightest_cutoff():
    for problem, optimum in cases_with_a_choice():
        assert sweep(problem, cutoff=optimum + 1e-6).steps is not None
        assert sweep(problem, cutoff=optimum - 1e-6).steps is None


def test_crews_that_are_all_alike_lose_nothing_to_symmetry():
    for seed in range(30):
        varied = random_problem(seed, faults=6 - seed % 2, crews=1)
        crews = [replace(varied.crews[0], first=None)] * (2 + seed % 2)
        problem = replace(varied, crews=crews, pinned=None)
        optimum = brute_force(problem)
        assert sweep(problem, cutoff=optimum + 1e-6).steps is not None


def test_dominance_allows_for_a_small_lag_that_ends_after_a_long_rest():
    for seed in range(40):
        crews = [Crew(shift=200 + 7 * seed, rest=5000)]
        problem = replace(storm(seed, faults=6, crews=1), crews=crews, parent=[None] * 6)
        problem = replace(problem, travel=8 * problem.travel)
        assert sweep(problem, cutoff=1e12).lower_bound == pytest.approx(brute_force(problem))


def test_a_crew_barred_by_symmetry_does_not_stand_in_for_one_that_is_free():
    def rivals(barred):
        """Two labels alike but that the first, which is cheaper, is barred from some faults."""
        tables, root = tables_for(storm(0, faults=4, crews=2))
        labels = Labels(root.heads.repeat(2), root.slots.repeat(2, axis=0))
        labels.heads["cost"], labels.slots["barred"][0] = [1, 2], barred
        return drop_dominated(tables, make_dominance(tables, 2), labels, 0.0)[0]

    assert rivals(barred=0) == 1
    assert rivals(barred=0b0011) == 2


def test_beyond_brute_force_no_search_beats_a_proof():
    for seed in range(25):
        problem = random_problem(seed, faults=11, crews=1 + seed % 4)
        found = simulate(problem, solve_fleet(problem, "search", Settings(threads=1)).routes)
        assert sweep(problem, cutoff=found + 1e-6).steps is not None


def test_the_proof_supplies_the_plan_that_the_search_missed(monkeypatch):
    monkeypatch.setattr(Search, "quick_round", lambda self: None)
    monkeypatch.setattr(Search, "polish", lambda self: self.incumbent[1])
    for problem, optimum in small_cases():
        outcome = solve_fleet(problem, "auto", Settings(threads=1))
        assert outcome.proven
        assert simulate(problem, outcome.routes) == pytest.approx(optimum)


@pytest.mark.parametrize("limit", [{"work": 1e5}, {"memory_mb": 0.01}, {"time_limit_s": 0}])
def test_a_pass_that_is_given_up_has_a_true_bound(limit):
    problem = storm(1, faults=14, crews=3)
    optimum = solve_fleet(problem, "auto", Settings()).lower_bound
    result = sweep(problem, cutoff=2 * optimum, **limit)
    assert not result.complete
    assert result.lower_bound <= optimum


def test_rising_cutoffs_give_rising_bounds_and_end_at_the_optimum():
    problem = storm(2, faults=14, crews=3)
    optimum = solve_fleet(problem, "auto", Settings()).lower_bound
    known = 0.8 * optimum, 1.02 * optimum
    results = deepen(*tables_for(problem), known, Budget(Settings(threads=1)), 1e10)
    bounds = [result.lower_bound for result in results]
    assert len(bounds) > 1
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(optimum)
