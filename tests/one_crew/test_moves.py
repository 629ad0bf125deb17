import dataclasses

import numba
import numpy as np
import pytest

from restoration._solver.one_crew.local.route import (
    apply_move,
    move_bound,
    new_route,
    refresh,
    route_cost,
)
from tests.one_crew.cases import OpenRun, at_most, random_problem

N = 9


@numba.njit(_nrt=False)
def try_move(model, route, move, moved):
    refresh(model, route)
    apply_move(route.order, move, moved)
    return move_bound(model, route, move)


def bounds_and_costs(problem, seed):
    rng, model = np.random.default_rng(seed), OpenRun(problem).model
    for _ in range(30):
        move = (*sorted(rng.integers(0, N + 1, 4).tolist()), *(rng.random(2) < 0.5).tolist())
        moved = np.empty(N, np.int64)
        bound = try_move(model, new_route(rng.permutation(N)), move, moved)
        assert sorted(moved) == list(range(N))
        yield bound, route_cost(model, moved, np.empty(N + 1))


def test_the_screen_never_hides_a_move_that_gains():
    for seed in range(40):
        assert all(at_most(*pair) for pair in bounds_and_costs(random_problem(seed, N), seed))


def test_the_screen_is_exact_without_precedence():
    for seed in range(20):
        star = dataclasses.replace(random_problem(seed, N), parent=[None] * N)
        for bound, cost in bounds_and_costs(star, seed):
            assert bound == pytest.approx(cost)
