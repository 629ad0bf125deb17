"""Whole runs: what steers them, their limits, and their errors."""

import math
import pickle
from dataclasses import replace

import pytest

import restoration
from restoration._errors import InputError
from restoration._solver import dispatch
from restoration._solver.calendars import Calendar
from restoration._solver.constrained.search import Search
from restoration._solver.methods import run_method
from restoration._solver.rules import CrewsLeaveError
from restoration._solver.settings import Settings
from restoration._solver.supply import Gate
from restoration._solver.timeline import broken_rules, timeline
from tests.constrained.cases import KINDS, flat, random_problem

SHORT = Settings(time_limit_s=math.inf, effort=0.1)


@pytest.fixture(scope="module")
def storm():
    return random_problem(1, 60, 4, KINDS)


def with_rules(problem, **rules):
    return replace(problem, rules=replace(problem.rules, **rules))


def test_every_rule_at_once_beats_dispatch_and_is_the_same_on_any_number_of_cores(storm):
    one, two = (run_method(storm, "auto", replace(SHORT, threads=count)) for count in (1, 2))
    assert (one.routes, one.lower_bound) == (two.routes, two.lower_bound)
    assert not broken_rules(storm, one.routes)
    assert 0 < one.lower_bound < one.objective
    assert one.objective < 0.9 * timeline(storm, dispatch.list_schedule(storm)).objective


@pytest.mark.parametrize("method", ["auto", "search", "gid", "gipd"])
def test_with_no_time_at_all_there_are_still_routes_and_a_bound(storm, method):
    solution = run_method(storm, method, Settings(time_limit_s=0))
    assert not broken_rules(storm, solution.routes)
    assert 0 < solution.lower_bound < solution.objective


def test_ctrl_c_gives_the_best_routes_so_far(storm, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Search, "improve", interrupt)
    solution = run_method(storm, "auto", SHORT)
    assert solution.interrupted
    assert not broken_rules(storm, solution.routes)


@pytest.mark.parametrize(("repair", "routes"), [(100, ((1, 0),)), (1, ((0,),))])
def test_a_switch_is_worked_only_where_that_pays(repair, routes):
    problem = flat([repair, 15], supply=[Gate((0, 1), needs_all=False, weight=1)], optional=[1])
    assert restoration.solve(problem).routes == routes


def test_urgent_jobs_are_shared_out_even_if_the_objective_would_queue_them():
    problem = replace(flat([30] * 4, 3, urgent=[0, 1, 2]), weight=[0, 0, 0, 100])
    solution = run_method(problem, "auto", SHORT)
    assert sorted(route[0] for route in solution.routes) == [0, 1, 2]
    assert (solution.objective, solution.status) == (8000, "feasible")
    assert solution.lower_bound == pytest.approx(4000)


@pytest.mark.parametrize(("move_cost", "objective"), [(39, 80), (41, 120)])
def test_a_job_moves_only_for_more_than_the_cost_of_moving(move_cost, objective):
    problem = flat([30, 30], 2, previous=[[0, 1], []], move_cost=move_cost)
    solution = run_method(problem, "auto", SHORT)
    assert solution.objective == objective
    assert solution.lower_bound == pytest.approx(80)
    assert (solution.status == "optimal") == (objective == 80)


@pytest.mark.parametrize(("late_cost", "routes"), [(0.9, ((1, 0),)), (1.1, ((0, 1),))])
def test_a_promise_is_broken_only_for_more_than_it_costs(late_cost, routes):
    problem = flat([30, 30], previous=[[0, 1]], promised={0: 40, 1: 80}, late_cost=late_cost)
    assert run_method(replace(problem, weight=[1, 2]), "auto", SHORT).routes == routes


def test_with_no_news_a_plan_survives_and_a_new_job_finds_its_place(storm):
    first = run_method(storm, "auto", SHORT)
    steered = with_rules(storm, previous=first.routes, move_cost=first.objective)
    gates = dict(enumerate(timeline(storm, first.routes).gates))
    steered = with_rules(steered, promised=gates, late_cost=1e3)
    again = run_method(steered, "auto", replace(SHORT, seed=1))
    assert (timeline(storm, again.routes).gates <= timeline(storm, first.routes).gates + 1)[
        [gate.weight > 0 for gate in storm.rules.supply]
    ].all()
    required = set(range(60)) - storm.rules.optional
    assert [required & set(r) for r in again.routes] == [required & set(r) for r in first.routes]

    problem = flat([30] * 5, 2, previous=[[0, 1], [2, 3]], move_cost=1e3)
    routes = run_method(replace(problem, weight=[2, 1, 2, 1, 50]), "auto", SHORT).routes
    assert routes in (((4, 0, 1), (2, 3)), ((0, 1), (4, 2, 3)))


def test_a_search_from_given_routes_never_loses_them(storm):
    good = run_method(storm, "auto", SHORT)
    again = run_method(with_rules(storm, start=good.routes), "search", Settings(time_limit_s=0))
    assert again.routes == good.routes


@pytest.mark.parametrize(("repair", "count"), [([5, 90, 5], 1), ([30, 30, 30], 2)])
def test_jobs_that_outlast_their_crews_are_named(repair, count):
    with pytest.raises(CrewsLeaveError, match="stay longer") as caught:
        run_method(flat(repair, calendars={0: Calendar(leaves=60)}), "auto", SHORT)
    assert len(caught.value.jobs) == count
    assert all(repair[job] >= 30 for job in caught.value.jobs)


def test_the_methods_for_one_plain_crew_are_refused():
    with pytest.raises(InputError, match="Use 'auto' or 'search'"):
        restoration.solve(flat([1, 1], urgent=[1]), method="bidp")


def test_a_pickled_problem_keeps_its_rules_and_stays_read_only(storm):
    copy = pickle.loads(pickle.dumps(storm, protocol=4))
    assert copy.rules == storm.rules
    assert not copy.travel.flags.writeable
