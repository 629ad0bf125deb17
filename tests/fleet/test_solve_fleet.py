import csv
import json
import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from numba.core import event

from restoration._solver import budget, dispatch
from restoration._solver.fleet import solve_fleet
from restoration._solver.instance import problem_from
from restoration._solver.problem import Crew, Problem
from restoration._solver.settings import Settings
from tests.fleet.reference import random_problem, simulate, small_cases, storm

RULES = [
    dispatch.nearest_first,
    dispatch.weight_per_distance,
    dispatch.most_customers_first,
    dispatch.list_schedule,
]


def by_effort(effort, **settings):
    return Settings(time_limit_s=math.inf, effort=effort, **settings)


def best_rule(problem):
    return min(simulate(problem, rule(problem)) for rule in RULES)


def test_small_problems_are_proven_at_the_brute_force_optimum():
    for problem, optimum in small_cases():
        outcome = solve_fleet(problem, "auto", Settings(threads=1))
        assert outcome.proven
        assert simulate(problem, outcome.routes) == pytest.approx(optimum)
        assert outcome.lower_bound == pytest.approx(optimum)


def test_the_search_alone_finds_small_optima_and_claims_no_more_than_it_knows():
    for problem, optimum in small_cases()[:80]:
        outcome = solve_fleet(problem, "search", Settings(threads=1))
        assert simulate(problem, outcome.routes) == pytest.approx(optimum)
        assert outcome.lower_bound <= optimum + 1e-9
        assert outcome.proven == (outcome.lower_bound > optimum - 1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_larger_plans_obey_every_rule_and_beat_every_dispatcher(seed):
    problem = random_problem(seed, faults=[25, 70, 130][seed % 3], crews=[1, 2, 5, 30][seed % 4])
    with event.install_recorder("numba:compile") as compilations:
        outcome = solve_fleet(problem, "auto", by_effort(0.05))
    assert 0 <= outcome.lower_bound <= simulate(problem, outcome.routes) + 1e-6
    assert simulate(problem, outcome.routes) <= best_rule(problem) + 1e-6
    assert not compilations.buffer


@pytest.mark.parametrize("faults", [26, 90])
def test_the_answer_depends_on_the_seed_and_not_on_the_threads(faults):
    problem = storm(0, faults, crews=5)
    one, two = (solve_fleet(problem, "auto", by_effort(0.3, threads=count)) for count in (1, 2))
    assert one == two
    assert faults < 50 or solve_fleet(problem, "auto", by_effort(0.3, seed=1)).routes != one.routes


@pytest.mark.parametrize("settings", [Settings(time_limit_s=0), by_effort(0), by_effort(1e-7)])
@pytest.mark.parametrize("faults", [12, 80])
def test_with_no_budget_the_best_rule_is_the_answer(settings, faults):
    problem = storm(0, faults, crews=3)
    outcome = solve_fleet(problem, "auto", settings)
    assert 0 < outcome.lower_bound < simulate(problem, outcome.routes) <= best_rule(problem) + 1e-6
    assert not outcome.proven


def test_a_round_too_long_for_the_time_limit_is_cooled_by_the_clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(budget, "perf_counter", lambda: now[0])
    shares = []
    for share in budget.paced(budget.Budget(Settings(time_limit_s=10, threads=1)), 1000, 1.0):
        shares.append(share)
        now[0] += 0.25
    assert now[0] == 9
    assert shares == sorted(shares)
    assert shares[-1] > 0.95


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_returns_the_best_plan_so_far_and_leaves_no_thread(threads):
    reports = []

    def press_ctrl_c(step, share):
        reports.append(step)
        if len(reports) == 3:
            raise KeyboardInterrupt

    problem, before = storm(0, faults=200, crews=6), threading.active_count()
    outcome = solve_fleet(problem, "auto", Settings(threads=threads, progress=press_ctrl_c))
    assert outcome.interrupted
    assert outcome.lower_bound < simulate(problem, outcome.routes) <= best_rule(problem) + 1e-6
    assert threading.active_count() == before


def test_faults_that_nobody_waits_for_are_still_taken_in_a_sensible_order():
    at = np.array([0, 1, 7, 3, 9, 5, 2, 8, 4, 6])
    weight = [1] + [0] * 8
    crews = [Crew(shift=500, rest=1)]
    problem = Problem([None] * 9, weight, [1] * 9, abs(at[:, None] - at), crews)
    (route,) = solve_fleet(problem, "auto", Settings()).routes
    assert at[1:][list(route)].tolist() == list(range(1, 10))


def test_a_load_behind_a_long_chain_is_served_by_all_crews_evenly():
    base = storm(3, faults=80, crews=4)
    problem = replace(base, parent=[None, *range(79)], weight=[0] * 79 + [1])
    outcome = solve_fleet(problem, "auto", by_effort(0.5))
    assert simulate(problem, outcome.routes) < min(best_rule(problem), 1.05 * outcome.lower_bound)


def test_with_a_crew_for_every_fault_the_earliest_times_are_the_proof():
    problem = storm(0, faults=70, crews=100)
    outcome = solve_fleet(problem, "search", Settings())
    assert outcome.proven
    assert outcome.lower_bound == pytest.approx(simulate(problem, outcome.routes))


@pytest.mark.parametrize("scale", [0, 1e-9, 1e9])
def test_the_unit_of_time_does_not_matter(scale):
    problem = storm(4, faults=10, crews=2)
    scaled = replace(problem, travel=problem.travel * scale, repair=problem.repair * scale)
    usual, outcome = (solve_fleet(each, "auto", Settings()) for each in (problem, scaled))
    assert outcome.proven
    assert outcome.lower_bound == pytest.approx(scale * usual.lower_bound, rel=1e-9, abs=0)


def test_the_small_reference_instances_are_proven(instances):
    with (instances / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("crews/")]
    known = [row for row in rows if row["status"] == "optimal"]
    assert known
    for row in known:
        problem = problem_from(json.loads((instances / row["file"]).read_bytes()))
        outcome = solve_fleet(problem, "auto", Settings())
        assert outcome.proven
        assert simulate(problem, outcome.routes) == outcome.lower_bound == int(row["objective"])
