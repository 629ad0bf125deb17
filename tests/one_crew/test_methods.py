import _thread
import dataclasses
import math
import signal
import threading
import tracemalloc

import numpy as np
import pytest
from numba.core import event

from restoration._errors import InputError
from restoration._solver.budget import Budget
from restoration._solver.one_crew.bidp import Bidp
from restoration._solver.one_crew.methods import warm_up
from restoration._solver.one_crew.run import Run
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Problem
from restoration._solver.settings import Settings
from tests.one_crew.cases import FullTable, OpenRun, at_most, brute_force, random_problem, solve

METHODS = ("auto", "bidp", "gid", "gipd", "search")
PAPER = BidpTuning(paper_bounds=True)


@pytest.mark.parametrize(("method", "tuning"), [("auto", None), ("bidp", None), ("bidp", PAPER)])
def test_exact_methods_prove_the_least_of_all_permutations(method, tuning):
    for seed in range(140):
        problem = random_problem(seed, 1 + seed % 7)
        outcome, cost = solve(problem, method, tuning)
        assert outcome.proven, seed
        assert cost == pytest.approx(brute_force(problem), rel=1e-9), seed
        assert outcome.lower_bound == pytest.approx(cost, rel=1e-12)


def test_auto_agrees_with_the_papers_program_on_larger_problems():
    for seed in range(25):
        problem = random_problem(seed, 14)
        (ours, cost), (_, papers_cost) = solve(problem, "auto"), solve(problem, "bidp", PAPER)
        assert ours.proven
        assert cost == pytest.approx(papers_cost, rel=1e-9), seed


@pytest.mark.parametrize("method", METHODS)
def test_bounds_and_proofs_stay_true_wherever_a_run_is_cut_short(method):
    for seed in range(15):
        problem = random_problem(seed, 10)
        optimum = (
            FullTable(OpenRun(problem).model).optimum if seed < 3 else solve(problem, "bidp")[1]
        )
        for limits in ({"effort": 0}, {"effort": 1e-4}, {"effort": 1e-3}, {"memory_mb": 0.01}):
            outcome, cost = solve(problem, method, **{"effort": 0.02, **limits})
            assert at_most(outcome.lower_bound, optimum), (seed, limits)
            assert not outcome.proven or cost == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize(
    "tuning",
    [
        BidpTuning(theta=0.5, delta=0.01),
        BidpTuning(theta=0.6, paper_bounds=True),
        BidpTuning(heuristic_position=True),
    ],
)
def test_heuristic_settings_can_miss_the_optimum_and_then_claim_no_proof(tuning):
    missed = 0
    for seed in range(100):
        problem = random_problem(seed, 9)
        (outcome, cost), optimum = solve(problem, "bidp", tuning), solve(problem, "auto")[1]
        assert at_most(outcome.lower_bound, optimum), seed
        if cost > optimum * (1 + 1e-9):
            assert not outcome.proven, seed
            missed += 1
    assert missed > 0


def test_bidp_grows_both_directions_to_half_and_joins_them():
    model = OpenRun(random_problem(0, 11)).model
    run = Run(model, Budget(Settings(time_limit_s=math.inf)))
    bidp = Bidp(run, PAPER)
    bidp.solve()
    assert (bidp.out.depth, bidp.back.depth) == (6, 5)
    assert min(bidp.out.paths_kept, bidp.back.paths_kept) > 100
    assert run.cost == FullTable(model).optimum


def test_the_greedy_rules_on_a_case_to_check_by_hand():
    x = np.array([0, 1, -2, -3, -4])
    problem = Problem([None, None, 1, 2], np.ones(4), np.zeros(4), abs(x[:, None] - x))
    assert solve(problem, "gid")[0].routes == ((0, 1, 2, 3),)
    assert solve(problem, "gipd")[0].routes == ((1, 2, 3, 0),)


def test_search_finds_the_optimum_and_stops_by_itself():
    for seed in range(5):
        problem = random_problem(seed, 13)
        found = solve(problem, "search", time_limit_s=math.inf)[1]
        assert found == pytest.approx(solve(problem, "auto")[1])


@pytest.mark.parametrize("method", ["auto", "bidp"])
def test_proofs_go_past_64_faults(method):
    """Heavy faults with long repairs, then 60 of no weight that cannot change the cost."""
    core = random_problem(6, 10, "storm")
    travel = np.full((72, 72), 500.0)
    kept = np.r_[0:2, 62:72]
    travel[np.ix_(kept, kept)] = core.travel
    parent = np.r_[np.full(60, -1), np.where(core.parent < 0, -1, core.parent + 60)]
    weight, repair = np.r_[np.zeros(60), core.weight], np.r_[np.full(60, 1e5), core.repair]
    problem = Problem(parent, weight, repair, travel, [int(kept[core.crews[0].start])])
    outcome, cost = solve(problem, method)
    assert outcome.proven
    assert cost == solve(core, "bidp", PAPER)[1]


@pytest.mark.parametrize("method", ["auto", "bidp", "search"])
def test_the_answer_depends_on_seed_and_effort_but_not_on_threads(method):
    problem = random_problem(0, 70, "streets")
    limits = {"effort": 0.3, "time_limit_s": math.inf, "seed": 5}
    assert solve(problem, method, threads=1, **limits) == solve(
        problem, method, threads=3, **limits
    )


@pytest.fixture
def ctrl_c_enabled():
    """A shell starts its background jobs with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_enabled")
@pytest.mark.parametrize("method", ["auto", "bidp", "search"])
def test_ctrl_c_returns_the_best_plan_so_far(method):
    problem = random_problem(0, 150, "streets")
    threads = threading.active_count()
    pressed = []

    def press_once(step, share):
        if not pressed:
            pressed.append(step)
            _thread.interrupt_main()

    outcome, cost = solve(problem, method, progress=press_once)
    assert outcome.interrupted
    assert not outcome.proven
    assert 0 < outcome.lower_bound < cost <= solve(problem, "gid")[1]
    assert threading.active_count() == threads


@pytest.mark.parametrize("method", METHODS)
def test_a_large_problem_gets_a_plan_and_a_bound_with_no_time_at_all(method):
    outcome, cost = solve(random_problem(1, 600, "storm"), method, time_limit_s=0)
    assert (
        0.8 * solve(random_problem(1, 600, "storm"), "auto", effort=0.05)[1] < outcome.lower_bound
    )
    assert outcome.lower_bound < cost


def test_a_smaller_memory_budget_makes_smaller_layers():
    warm_up("bidp", Settings(), 40)
    peaks_mb = []
    for memory_mb in (20, 4096):
        tracemalloc.start()
        solve(random_problem(0, 40), "bidp", PAPER, memory_mb=memory_mb, effort=0.5, threads=1)
        peaks_mb.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    assert peaks_mb[0] < 20 < peaks_mb[1]


@pytest.mark.parametrize("method", METHODS)
def test_nothing_compiles_or_loads_after_the_warm_up(method):
    warm_up(method, Settings(effort=0.1), 310)
    with event.install_recorder("numba:compiler_lock") as recorder:
        for seed, n in enumerate([1, 2, 9, 20, 33, 70, 310]):
            solve(random_problem(seed, n), method, effort=0.1)
    assert recorder.buffer == []


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_unit_of_time_changes_nothing(scale):
    problem = random_problem(4, 12, "fractions")
    scaled = dataclasses.replace(
        problem, repair=problem.repair * scale, travel=problem.travel * scale
    )
    outcome, cost = solve(scaled, "auto")
    assert outcome.proven
    assert cost / scale == pytest.approx(solve(problem, "bidp", PAPER)[1], rel=1e-9)


@pytest.mark.parametrize(
    "wrong", [{"theta": 0}, {"theta": 1.2}, {"theta": math.nan}, {"theta": "1"}, {"delta": -1}]
)
def test_a_wrong_tuning_is_refused_by_name(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        BidpTuning(**wrong)


@pytest.mark.parametrize("method", ["auto", "bidp", "gid"])
def test_huge_times_that_forbid_arcs_do_not_round_a_bound_upwards(method):
    for seed in range(60):
        problem, rng = random_problem(seed, 6, "fractions"), np.random.default_rng(seed)
        travel = np.where(rng.random((8, 8)) < 0.5, 1e14, problem.travel)
        places = [0, *(2 + rng.permutation(6))]
        travel[:, places[1]] = 1e14
        travel[places[:-1], places[1:]] = rng.random(6)
        problem = dataclasses.replace(problem, travel=travel, crews=[0])
        outcome, _ = solve(problem, method)
        assert at_most(outcome.lower_bound, brute_force(problem)), seed
