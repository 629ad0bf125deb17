import csv
import itertools
import json

import numpy as np
import pytest

from restoration._solver import dispatch
from restoration._solver.instance import problem_from
from restoration._solver.problem import Crew, Problem
from restoration._solver.timeline import timeline
from tests.fleet.reference import random_problem, simulate

RULES = [
    dispatch.nearest_first,
    dispatch.weight_per_distance,
    dispatch.most_customers_first,
    dispatch.list_schedule,
]


def on_a_street(crews=(0,)):
    """The depot at 0, and faults at 1, 3 and 10. The last is above the second."""
    at = np.array([0, 1, 3, 10])
    return Problem([None, 2, None], [1, 6, 1], [2, 2, 2], abs(at[:, None] - at), crews)


@pytest.mark.parametrize(
    ("rule", "route"),
    [
        (dispatch.nearest_first, (0, 1, 2)),
        (dispatch.weight_per_distance, (1, 2, 0)),
        (dispatch.most_customers_first, (2, 1, 0)),
        (dispatch.list_schedule, (2, 1, 0)),
    ],
)
def test_each_rule_on_a_case_to_check_by_hand(rule, route):
    assert rule(on_a_street()) == (route,)


def test_the_next_job_goes_to_the_crew_that_is_free_first():
    assert dispatch.nearest_first(on_a_street([Crew(available=5), Crew()])) == ((2,), (0, 1))
    resting = Crew(shift=2, rest=100)
    assert dispatch.nearest_first(on_a_street([resting, Crew()])) == ((0,), (1, 2))


@pytest.mark.parametrize("rule", RULES)
def test_rules_obey_skills_pins_and_begun_repairs(rule):
    for seed in range(60):
        problem = random_problem(seed, faults=1 + seed % 25, crews=1 + seed % 6)
        routes = rule(problem)
        assert simulate(problem, routes) == pytest.approx(timeline(problem, routes).objective)


def test_horns_order_is_the_best_for_one_machine():
    for seed in range(40):
        problem = random_problem(seed, faults=6, crews=1)
        parent, weight, duration = problem.parent, problem.weight, problem.repair
        costs = {
            order: weight[list(order)] @ duration[list(order)].cumsum()
            for order in itertools.permutations(range(6))
            if all(parent[fault] in (-1, *order[:rank]) for rank, fault in enumerate(order))
        }
        order = tuple(dispatch.horn_order(parent, weight, duration))
        assert costs[order] == pytest.approx(min(costs.values()))


def test_the_list_schedule_costs_what_the_reference_says(instances):
    with (instances / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("crews/")]
    # Larger ones have equal ratios, which the reference may order another way.
    small = [row for row in rows if int(row["faults"]) <= 50]
    assert small
    for row in small:
        problem = problem_from(json.loads((instances / row["file"]).read_bytes()))
        assert simulate(problem, dispatch.list_schedule(problem)) == int(row["list_schedule"])
