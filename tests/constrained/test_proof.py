"""Bounds, proofs and whole runs against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

from restoration._errors import InputError
from restoration._solver.budget import Budget
from restoration._solver.calendars import Calendar
from restoration._solver.constrained.bounds import earliest_times, fleet_bounds, relaxation
from restoration._solver.constrained.model import lay_out
from restoration._solver.constrained.proof import make_tables, prove
from restoration._solver.dispatcher import completed
from restoration._solver.methods import lower_bound, run_method
from restoration._solver.settings import Settings
from restoration._solver.timeline import broken_rules, timeline
from tests.constrained.cases import flat, random_problem, solved_case

SEEDS = range(150)
ONE_CORE = Settings(time_limit_s=math.inf, effort=0.2, threads=1)


def proof(problem, cost=math.inf, work=1e9):
    layout = lay_out(problem)
    return prove(layout, make_tables(layout), cost, Budget(ONE_CORE), work)


@pytest.mark.parametrize("margin", [math.inf, 0.5])
def test_the_dynamic_program_finds_the_optimum(margin):
    """With no cutoff this tries dominance and symmetry, and with a tight one, the bounds."""
    for seed in SEEDS:
        problem, optimum, _ = solved_case(seed)
        result = proof(problem, optimum + margin)
        assert result.finished
        assert result.lower_bound == pytest.approx(optimum), seed
        if optimum < math.inf and any(result.routes or ()):
            routes = completed(problem, result.routes)
            assert not broken_rules(problem, routes), seed
            assert timeline(problem, routes).objective == optimum, seed


@pytest.mark.parametrize("hours", [Calendar(windows=[(0, 45)]), Calendar(leaves=45)])
def test_a_cheaper_start_that_is_later_does_not_dominate_when_the_shift_ends(hours):
    """Job 0 first costs less, but its longer drive leaves no time for the last job."""
    travel = np.ones((5, 5))
    travel[1, 2] = 5
    problem = flat([10] * 4, after={2: [0, 1], 3: [2]}, calendars={0: hours})
    result = proof(replace(problem, weight=[10, 0, 0, 1], travel=travel))
    assert (result.routes, result.lower_bound) == (((1, 0, 2, 3),), pytest.approx(264))


def test_a_proof_that_is_cut_short_gives_a_true_bound():
    short = 0
    for seed in SEEDS:
        problem, optimum, _ = solved_case(seed)
        result = proof(problem, optimum + 50, work=1500)
        assert result.lower_bound <= optimum, seed
        short += not result.finished and result.lower_bound > 0
    assert short > 30


def test_no_plan_beats_the_earliest_times_or_the_problem_with_rules_dropped():
    for seed in SEEDS:
        problem, optimum, soonest = solved_case(seed)
        if optimum < math.inf:
            layout = lay_out(problem)
            earliest = earliest_times(layout)
            assert (earliest[: len(soonest)] <= np.array(soonest)).all(), seed
            relaxed = relaxation(layout, earliest)
            assert relaxed.fixed_cost + proof(relaxed.problem).lower_bound <= optimum + 1e-9, seed
            assert max(fleet_bounds(relaxed, 1e5)) <= optimum + 1e-9, seed


def test_a_run_gives_the_proven_optimum_or_says_that_there_is_no_plan():
    for seed in SEEDS[:60]:
        problem, optimum, _ = solved_case(seed)
        if optimum == math.inf:
            with pytest.raises(InputError):
                run_method(problem, "auto", ONE_CORE)
            continue
        solution = run_method(problem, "auto", ONE_CORE)
        assert not broken_rules(problem, solution.routes), seed
        assert solution.lower_bound == pytest.approx(optimum), seed
        assert (solution.status == "optimal") == (solution.objective == optimum), seed
        # Only the sharing of urgent jobs may cost anything.
        assert solution.objective == optimum or problem.rules.urgent, seed
        assert lower_bound(problem, ONE_CORE) == pytest.approx(optimum), seed


def test_the_search_alone_meets_the_proof_on_larger_problems():
    met = 0
    for seed in range(20):
        kinds = ["supply", "optional", *[["after"], ["calendars"], ["not_before"], []][seed % 4]]
        problem = random_problem(seed, 9, 1 + seed % 3, kinds)
        solution, optimum = run_method(problem, "search", ONE_CORE), proof(problem).lower_bound
        assert solution.lower_bound - 1e-6 <= optimum <= solution.objective, seed
        met += solution.objective == pytest.approx(optimum)
    assert met >= 19
