import sys

import numpy as np
import pytest

from restoration._errors import InputError
from restoration._solver.mip import MAX_MIP_FAULTS, solve_mip
from restoration._solver.problem import Problem
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline
from tests.one_crew.cases import brute_force, random_problem, solve


def test_the_mip_proves_the_least_of_all_permutations():
    for seed in range(25):
        problem = random_problem(seed, 1 + seed // 5)
        outcome = solve_mip(problem, Settings())
        assert outcome.proven, seed
        assert timeline(problem, outcome.routes).objective == pytest.approx(brute_force(problem))


def test_faults_at_one_place_make_no_subtour():
    x = np.array([0, 1, 50, 50, 50])
    problem = Problem([None] * 4, np.ones(4), np.zeros(4), abs(x[:, None] - x))
    outcome = solve_mip(problem, Settings())
    assert (outcome.proven, outcome.lower_bound) == (True, 151)


@pytest.mark.parametrize("limits", [{"time_limit_s": 0}, {"time_limit_s": 0.05}, {"effort": 0.005}])
def test_at_a_limit_there_is_a_plan_and_a_true_bound(limits):
    problem = random_problem(0, 9)
    outcome = solve_mip(problem, Settings(**limits))
    assert sorted(outcome.routes[0]) == list(range(9))
    assert not outcome.proven
    assert 0 <= outcome.lower_bound <= solve(problem, "auto")[1]


def test_ctrl_c_returns_the_best_plan_so_far():
    def press(step, share):
        raise KeyboardInterrupt

    outcome = solve_mip(random_problem(0, 14), Settings(progress=press))
    assert outcome.interrupted
    assert sorted(outcome.routes[0]) == list(range(14))


def test_a_problem_too_large_is_refused():
    with pytest.raises(InputError, match="Use the method 'auto'"):
        solve_mip(random_problem(0, MAX_MIP_FAULTS + 1), Settings())


def test_without_highs_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(InputError, match=r"pip install.*mip"):
        solve_mip(random_problem(0, 3), Settings())
