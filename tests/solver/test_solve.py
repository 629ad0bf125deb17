import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest

from restoration import BidpTuning, Crew, InputError, Problem, solve
from restoration._solver.timeline import timeline

LINE = {
    "parent": [None, 0],
    "weight": [1, 10],
    "repair": [5, 5],
    "crews": [0],
    "xy": [[0, 0], [2.5, 0], [1, 0]],
}


def test_a_case_to_check_by_hand():
    # The lower fault lies on the way. 2.5 and 1.5 round up, so all is lit at 1 + 5 + 2 + 5.
    solution = solve(LINE)
    assert (solution.routes, solution.objective, solution.status) == (((1, 0),), 143, "optimal")
    assert solution.gap == 0


def test_whole_numbers_may_be_written_with_a_point():
    assert solve(LINE | {"parent": [None, 0.0], "crews": [0.0]}).objective == 143


def test_no_faults():
    solution = solve(Problem([], [], [], [[0]], [0, 0]))
    assert (solution.routes, solution.objective, solution.status) == (((), ()), 0, "optimal")


def test_work_pauses_for_a_rest():
    crew = Crew(available=100, shift=10, rest=50)
    assert [crew.clock(worked) for worked in (0, 10, 11, 25)] == [100, 110, 161, 225]


@pytest.mark.parametrize("seed", range(40))
def test_one_crew_with_a_late_start_or_a_begun_repair_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 7))
    first = int(rng.integers(count)) if seed % 4 else None
    problem = Problem(
        [rng.integers(-1, fault) for fault in range(count)],
        rng.integers(0, 9, count),
        rng.integers(0, 9, count),
        rng.integers(0, 20, (count + 2, count + 2)),
        [Crew(start=1, available=float(rng.integers(30)), first=first, shift=500, rest=9)],
    )
    orders = (order for order in itertools.permutations(range(count)) if first in (None, order[0]))
    best = min(timeline(problem, [order]).objective for order in orders)
    solution = solve(problem)
    assert (solution.status, solution.objective) == ("optimal", best)
    assert first in (None, solution.routes[0][0])
    assert solve(problem, method="gid").lower_bound <= best


def test_greedy_rules_for_a_fleet_claim_no_proof():
    fleet = LINE | {"crews": [0, 0]}
    greedy = solve(fleet, method="gipd")
    assert greedy.status == "feasible"
    assert 0 < greedy.lower_bound <= solve(fleet).objective <= greedy.objective


def test_a_problem_is_never_changed():
    problem = Problem([None], [1], [2], [[0, 3], [3, 0]])
    with pytest.raises(ValueError, match="read-only"):
        problem.weight[0] = 5
    assert solve(replace(problem, weight=[5])).objective == 25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parent": [1, 0]}, "has a cycle"),
        ({"parent": [None, 2]}, r"parent\[1\] is 2"),
        ({"weight": [1, math.nan]}, r"weight\[1\] is nan"),
        ({"repair": [1]}, "'repair' has 1 values"),
        ({"xy": None, "travel": [[0, 1, 2], [1, 0], [2, 1, 0]]}, "rows of equal length"),
        ({"xy": [[0, 0], [1, 1]]}, "a row for each depot"),
        ({"crews": []}, "'crews' is empty"),
        ({"crews": [9]}, "starts at place 9"),
        ({"format": 2}, "has the format 2"),
        ({"parent": [None] * 5001}, "the limits are 5,000"),
    ],
)
def test_malformed_instances(change, message, tmp_path):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(LINE | change), encoding="utf-8-sig")
    with pytest.raises(InputError, match=rf"bad\.json.*{message}"):
        solve(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "Use one of: auto"),
        ({"time_limit": 0}, "seconds above 0"),
        ({"seed": -1}, "The seed"),
        ({"memory_mb": 1}, "500 or more"),
        ({"tuning": BidpTuning(theta=0.8)}, "Use the method 'bidp'"),
        ({"method": "bidp"}, "for one crew"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(LINE | {"crews": [0, 0]}, **options)
