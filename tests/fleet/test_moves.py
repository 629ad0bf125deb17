"""The delta evaluation of a move, held to the simulator."""

from pathlib import Path

import numba
import numpy as np
import pytest

from restoration._paths import cache_folder
from restoration._solver import dispatch, jit, kernel_cache
from restoration._solver import fleet as fleet_package
from restoration._solver.annealing import Segment
from restoration._solver.budget import Budget
from restoration._solver.fleet.delta import accept_or_reject
from restoration._solver.fleet.exchange import draft_exchange, estimate
from restoration._solver.fleet.model import Assignment, make_fleet, to_assignment, to_routes
from restoration._solver.fleet.neighbourhood import make_nearby
from restoration._solver.fleet.state import empty_state, load_assignment
from restoration._solver.settings import Settings
from tests.fleet.reference import may_repair, random_problem, simulate


def _attempt(fleet, nearby, state, one, other, threshold):
    guess = estimate(fleet, nearby, state, one, other)
    allowed = draft_exchange(fleet, state, one, other)
    if allowed:
        accept_or_reject(fleet, state, threshold)
    return guess, allowed


@pytest.fixture
def attempt(monkeypatch):
    """A kernel that is cached under the digest of the solver's source as well as of this folder."""
    digest = kernel_cache._digest(Path(fleet_package.__file__).parent)
    root = Path(numba.config.CACHE_DIR or cache_folder("kernels"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(root / digest))
    return jit.lean_kernel(_attempt)


def random_exchange(rng, problem, routes):
    """Two segments, and the routes once they have traded places."""
    crews = rng.integers(len(routes), size=2).tolist()
    cuts = [
        int(rng.integers(problem.crews[crew].first is not None, len(routes[crew]) + 1))
        for crew in np.repeat(crews, 2)
    ]
    a, b, c, d = sorted(cuts) if crews[0] == crews[1] else sorted(cuts[:2]) + sorted(cuts[2:])
    reverse, after = bool(rng.integers(2)), [list(route) for route in routes]
    after[crews[1]][c:d] = routes[crews[0]][a:b][:: -1 if reverse else 1]
    after[crews[0]][a:b] = routes[crews[1]][c:d]
    return (
        Segment(crews[0], a, b, reverse),
        Segment(crews[1], c, d, False),
        tuple(map(tuple, after)),
    )


def test_a_move_is_taken_just_when_its_true_delta_is_below_the_threshold(attempt):
    rng, taken = np.random.default_rng(0), 0
    for seed in range(40):
        problem = random_problem(seed, faults=[8, 20, 40][seed % 3], crews=1 + seed % 4)
        fleet, routes = make_fleet(problem), dispatch.list_schedule(problem)
        nearby, state = make_nearby(fleet, Budget(Settings(threads=1))), empty_state(fleet)
        load_assignment(fleet, state, to_assignment(fleet, routes))
        jobs, cost = state.jobs[:-1], simulate(problem, routes)
        for _ in range(40):
            one, other, after = random_exchange(rng, problem, routes)
            legal = all(may_repair(problem, k, f) for k, route in enumerate(after) for f in route)
            change = simulate(problem, after) - cost if legal else 0.0
            if legal and abs(change) < 1e-6:
                continue
            margin = rng.choice([-1e-6, 1e-6])
            guess, allowed = attempt(fleet, nearby, state, one, other, change + margin)
            assert allowed == legal
            if legal and not fleet.crews["rest"].any():
                assert guess <= change + 1e-6
            if legal and margin > 0:
                routes, cost, taken = after, cost + change, taken + 1
            assert to_routes(fleet, Assignment(jobs["crew"], jobs["position"])) == routes
            assert abs(state.tally["cost"][0] - cost) < 1e-6
    assert taken > 300
