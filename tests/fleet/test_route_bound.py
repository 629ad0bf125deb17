import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from numba.core import event

from restoration._progress import silent
from restoration._solver import dispatch
from restoration._solver.fleet import beside, bounds, solve_fleet
from restoration._solver.fleet.earliest import earliest
from restoration._solver.fleet.model import make_fleet, original_numbers
from restoration._solver.fleet.pricing import bound as route_bound
from restoration._solver.fleet.pricing.network import make_network, make_values
from restoration._solver.fleet.pricing.walks import best_walks
from restoration._solver.methods import lower_bound
from restoration._solver.problem import Crew, Problem
from restoration._solver.rules import Rules
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline
from tests.fleet.reference import random_problem, simulate, small_cases, storm


def priced(problem, work=5e7, memory_mb=100, **options):
    fleet = make_fleet(problem)
    lit = timeline(problem, dispatch.list_schedule(problem)).lit[original_numbers(fleet)]
    limits = earliest(problem, fleet)
    return max(
        route_bound.route_bounds(fleet, limits, lit, work, memory_mb, **options), default=0.0
    )


def long_drives(faults, crews):
    problem = storm(0, faults, crews)
    return replace(problem, repair=problem.repair / 20)


def test_once_loaded_no_kernel_compiles():
    beside.load_route_kernels(silent)
    assert len(best_walks.signatures) == 1
    with event.install_recorder("numba:compile") as compilations:
        assert priced(random_problem(2, faults=25, crews=5), work=1e8) > 0
    assert not compilations.buffer


@pytest.mark.parametrize(
    ("most_pools", "arcs", "fineness", "median"), [(8, (10, 100), 64, 0.9), (1, (1, 2), 2, 0.7)]
)
def test_the_bound_is_never_above_the_optimum(monkeypatch, most_pools, arcs, fineness, median):
    monkeypatch.setattr(bounds, "_MOST_POOLS", most_pools)
    monkeypatch.setattr(route_bound, "_ARCS", arcs)
    monkeypatch.setattr(route_bound, "_COARSEST", 1)
    monkeypatch.setattr(route_bound, "_FINEST", fineness)
    monkeypatch.setattr(route_bound, "_MOST_ROUNDS", 40)
    shares = [priced(problem, 1e8) / optimum for problem, optimum in small_cases() if optimum > 0]
    assert max(shares) <= 1
    assert np.median(shares) > median


def best_by_recursion(network, pay):
    """What the crews earn on a network, one step and one arc at a time."""
    steps, jobs = len(network.knot), range(len(network.faults))
    known = {}

    def earns(job, begin, before):
        end = begin + network.length[job]
        if end >= steps:
            return 0.0
        if (job, end, before) not in known:
            near = zip(network.near[job].tolist(), network.near_drive[job].tolist(), strict=True)
            sequels = [earns(to, end + drive, job) for to, drive in near if to != before]
            sequels += [
                earns(to, end + network.far_drive[job, network.cluster[to]], -1) for to in jobs
            ]
            at = network.knot[end] + network.past[end]
            own = np.interp(at, range(pay.shape[1]), pay[network.faults[job]])
            known[job, end, before] = own + max(sequels)
        return known[job, end, before]

    firsts = [max(earns(job, drive[job], -1) for job in jobs) for drive in network.first_drive]
    return network.crews @ firsts


@pytest.mark.parametrize("seed", range(12))
def test_the_best_walks_are_those_of_a_plain_recursion(seed):
    problem, rng = random_problem(seed, faults=7, crews=2), np.random.default_rng(seed)
    fleet = make_fleet(replace(problem, repair=problem.repair + 1))
    limits = earliest(replace(problem, repair=problem.repair + 1), fleet)
    pool, step = bounds.make_pools(fleet, limits)[0], limits.duration.mean() / (3, 40)[seed % 2]
    times = np.linspace(0, 30 + 6 * limits.duration.mean(), 9)
    times = np.minimum(times, pool.clock(np.array(300 * step)) * np.linspace(0, 1, 9))
    pay = np.cumsum(rng.random((7, 9)) * (np.arange(9) > 0), axis=1)[:, ::-1].copy()
    network = make_network(fleet, pool, limits.duration > 1.001 * step, times, step, (2, 3))
    earned = best_walks(network, make_values([network]), pay)
    assert earned == pytest.approx(best_by_recursion(network, pay), rel=1e-5)


def test_a_job_too_short_to_be_paid_is_still_a_short_cut():
    travel = np.full((4, 4), 100.0)
    travel[0, 1], travel[1, 2], travel[2, 3] = 10, 0, 10
    problem = Problem([None] * 3, [1, 0, 1], [10, 0, 10], travel, [Crew(shift=500, rest=1)])
    assert 0.95 * 60 < priced(problem, 1e8) <= simulate(problem, [[0, 1, 2]]) == 60


def test_a_run_certifies_a_plan_of_long_drives_alike_on_one_thread_or_two(monkeypatch):
    monkeypatch.setattr(beside, "_SHORTEST_RUN_S", 0.5)
    problem, settings = long_drives(70, 5), Settings(time_limit_s=math.inf, effort=0.5)
    one, two = (solve_fleet(problem, "auto", replace(settings, threads=count)) for count in (1, 2))
    without = solve_fleet(problem, "auto", replace(settings, wants_bound=False))
    assert one == two
    assert one.routes == without.routes
    cost = simulate(problem, one.routes)
    assert without.lower_bound < 0.85 * cost < 0.9 * cost < one.lower_bound < cost


def test_a_problem_with_rules_borrows_the_bound(monkeypatch):
    monkeypatch.setattr(beside, "_SHORTEST_RUN_S", 0.2)
    problem = replace(long_drives(70, 5), rules=Rules(not_before={69: 1.0}))
    settings = Settings(time_limit_s=math.inf, effort=0.2)
    without = lower_bound(problem, replace(settings, wants_bound=False))
    listed = timeline(problem, dispatch.list_schedule(problem)).objective
    assert 1.1 * without < lower_bound(problem, settings) < listed


def test_a_proven_problem_never_loads_the_kernels(monkeypatch):
    monkeypatch.setattr(beside, "load_route_kernels", lambda _: pytest.fail("loaded"))
    assert solve_fleet(long_drives(12, 3), "auto", Settings()).proven


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_units_do_not_matter(scale):
    problem = long_drives(20, 3)
    scaled = replace(
        problem,
        travel=problem.travel * scale,
        repair=problem.repair * scale,
        weight=problem.weight * scale,
    )
    assert priced(scaled, 5e7) == pytest.approx(scale**2 * priced(problem, 5e7), rel=0.01, abs=0)


def test_without_the_work_or_the_memory_there_is_no_bound():
    problem = long_drives(70, 5)
    assert priced(problem, work=1e5) == priced(problem, memory_mb=0.2) == 0 < priced(problem)


def test_an_ascent_that_is_late_skips_rounds_and_keeps_most_of_its_gain():
    problem, due = long_drives(20, 3), itertools.cycle([0.0, 2.0])
    none, whole = priced(problem, 1e8, share_due=lambda: 2.0), priced(problem, 1e8)
    hurried = priced(problem, 1e8, share_due=lambda: next(due))
    assert 1.1 * none < hurried < whole
