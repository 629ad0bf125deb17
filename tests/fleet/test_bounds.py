from dataclasses import replace

import numpy as np
import pytest

from restoration._solver import dispatch
from restoration._solver.fleet import bounds
from restoration._solver.fleet.earliest import earliest
from restoration._solver.fleet.model import make_fleet, original_numbers
from restoration._solver.problem import Crew, Problem
from restoration._solver.timeline import timeline
from tests.fleet.reference import random_problem, small_cases


def lagrangian(problem):
    fleet = make_fleet(problem)
    lit = timeline(problem, dispatch.list_schedule(problem)).lit[original_numbers(fleet)]
    return max(bounds.lagrangian_bounds(fleet, earliest(problem, fleet), lit, 4e6), default=0.0)


def test_no_plan_lights_a_fault_before_its_earliest_time():
    for seed in range(150):
        problem = random_problem(seed, faults=1 + seed % 9, crews=1 + seed % 7)
        fleet = make_fleet(problem)
        soonest = earliest(problem, fleet).lit
        for fault in range(problem.num_faults):
            urgent = replace(problem, weight=np.arange(problem.num_faults) == fault)
            for rule in (dispatch.nearest_first, dispatch.most_customers_first):
                lit = timeline(problem, rule(urgent)).lit[original_numbers(fleet)]
                assert (soonest <= lit + 1e-9).all()


def test_the_earliest_times_never_cost_more_than_the_optimum():
    for problem, optimum in small_cases():
        fleet = make_fleet(problem)
        assert fleet.faults["weight"] @ earliest(problem, fleet).lit <= optimum + 1e-9


def test_horns_bound_is_never_above_the_optimum():
    shares = []
    for problem, optimum in small_cases():
        if optimum > 0:
            fleet, horizon = (
                make_fleet(problem),
                timeline(problem, dispatch.list_schedule(problem)).lit.max(),
            )
            shares.append(bounds.horn_bound(fleet, earliest(problem, fleet), horizon) / optimum)
    assert 0.99 < max(shares) <= 1


@pytest.mark.parametrize("most_pools", [1, 8])
def test_the_lagrangian_bound_is_never_above_the_optimum(monkeypatch, most_pools):
    monkeypatch.setattr(bounds, "_MOST_POOLS", most_pools)
    shares = [lagrangian(problem) / optimum for problem, optimum in small_cases() if optimum > 0]
    assert max(shares) <= 1
    assert np.median(shares) > 0.8


@pytest.mark.parametrize(
    ("crews", "skill", "finishes"),
    [
        ([Crew(), Crew()], None, [10, 10, 20, 20, 30, 30]),
        ([Crew(), Crew(available=30)], None, [10, 20, 30, 40, 40, 50]),
        ([Crew(shift=25, rest=100)], None, [10, 20, 130, 140, 150, 260]),
        ([Crew(), Crew(skills={"tree"})], "line", [10, 20, 30, 40, 50, 60]),
    ],
)
def test_the_lagrangian_bound_sees_availability_shifts_and_skills(crews, skill, finishes):
    problem = Problem([None] * 6, [1] * 6, [10] * 6, np.zeros((7, 7)), crews, skill=[skill] * 6)
    assert 0.9 * sum(finishes) < lagrangian(problem) <= sum(finishes)
