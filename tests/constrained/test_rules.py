"""The plain definition, on cases that can be checked by hand, and the dispatch rules."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from restoration._errors import InputError
from restoration._solver import dispatch
from restoration._solver.calendars import Calendar
from restoration._solver.dispatcher import completed, without_waiting
from restoration._solver.problem import Crew
from restoration._solver.rules import CircleError, Rules
from restoration._solver.supply import Gate, gate_times
from restoration._solver.timeline import broken_rules, rests, timeline
from tests.constrained.cases import KINDS, calendar, flat, random_problem, tangle

DAYS = Calendar(windows=[(0, 600)], overtime=60, least_work=30)


def test_gate_times_are_those_of_switching_gates_on_until_none_can_be():
    for seed in range(200):
        rng = random.Random(seed)
        supply, finish = tangle(rng, 4, 10), rng.choices([0, 7, 30, 60, math.inf], k=4)
        expected = [math.inf] * len(supply)
        for now in (0, 5, 7, 30, 40, 60):
            for number, gate in list(enumerate(supply)) * len(supply):
                inputs = [finish[job] for job in gate.jobs] + [expected[at] for at in gate.gates]
                enough = (all if gate.needs_all else any)(time <= now for time in inputs)
                if enough and gate.earliest <= now:
                    expected[number] = min(expected[number], now)
        assert gate_times(supply, finish) == expected, seed


def test_a_weight_waits_for_the_first_whole_way():
    supply = [Gate((0, 1)), Gate((2,), earliest=50), Gate(gates=(0, 1), needs_all=False, weight=2)]
    problem = flat([100, 100, 5], supply=supply, optional=[2])
    assert timeline(problem, [[0, 1]]).objective == 2 * 220
    assert timeline(problem, [[2, 0, 1]]).objective == 2 * 50


def test_a_crew_waits_for_another_and_for_the_earliest_start():
    times = timeline(flat([30, 5, 5], 2, after={1: [0]}, not_before={2: 100}), [[0], [1, 2]])
    assert times.depart.tolist() == [0, 0, 45]
    assert times.arrive.tolist() == [10, 10, 55]
    assert times.start.tolist() == [10, 40, 100]
    assert times.finish.tolist() == [40, 45, 105]


@pytest.mark.parametrize(
    ("free", "drive", "repair", "ready", "expected"),
    [
        (500, 10, 96, 0, (500, 510, 510, 606)),  # Overtime finishes it.
        (500, 10, 151, 0, (500, 510, 510, 1501)),  # It would not, so work stops on time.
        (588, 10, 200, 0, (1440, 1450, 1450, 1650)),  # Two minutes are not worth the drive.
        (588, 10, 40, 0, (588, 598, 598, 638)),
        (595, 10, 20, 0, (1440, 1450, 1450, 1470)),  # No job is started in overtime.
        (100, 10, 20, 700, (1440, 1450, 1450, 1470)),  # Nor does it go to wait through its rest.
        (0, 10, 1900, 0, (0, 10, 10, 4430)),
        (0, 700, 20, 0, (0, 1540, 1540, 1560)),
    ],
)
def test_a_calendar_by_hand(free, drive, repair, ready, expected):
    assert DAYS.visit(free, drive, repair, ready) == expected


def test_a_begun_job_goes_on_to_the_end_of_the_shift():
    assert DAYS.visit(598, 0, 200, begun=True).finish == 1638


def test_being_free_or_ready_earlier_never_finishes_later():
    for seed in range(100):
        rng = random.Random(seed)
        hours, drive, repair = calendar(rng), rng.choice([0, 4, 30]), rng.choice([0, 7, 20, 90])
        finish = np.array(
            [
                [hours.visit(free, drive, repair, ready).finish for free in range(0, 150, 5)]
                for ready in range(0, 150, 25)
            ]
        )
        assert (np.diff(finish, axis=0) >= 0).all(), seed
        assert (np.diff(finish, axis=1) >= 0).all(), seed


def test_a_crew_works_its_drives_and_repairs_outside_the_rests_that_are_reported():
    for seed in range(100):
        problem = random_problem(seed, 6, 2, ["calendars", "crews"])
        problem = replace(problem, rules=replace(problem.rules, not_before={}))
        routes = dispatch.list_schedule(problem)
        times = timeline(problem, routes)
        for route, taken in zip(routes, rests(problem, routes, times), strict=True):
            for job in route:
                start, finish = times.start[job], times.finish[job]
                off = sum(max(0, min(end, finish) - max(begin, start)) for begin, end in taken)
                assert finish - start - off == problem.repair[job], seed


def test_rests_begin_after_overtime():
    problem = flat([620, 30], calendars={0: DAYS})
    assert rests(problem, [[0, 1]], timeline(problem, [[0, 1]])) == [[(630, 1440)]]
    problem = flat([620], calendars={0: DAYS})
    assert rests(problem, [[0]], timeline(problem, [[0]])) == [[]]


def test_crews_without_a_calendar_keep_their_times():
    for seed in range(100):
        plain = replace(random_problem(seed, 8, 2, ["crews"]), rules=None)
        routes = dispatch.nearest_first(plain)
        old, new = (
            timeline(plain, routes),
            timeline(replace(plain, rules=Rules(start=routes)), routes),
        )
        assert (old.arrive.tolist(), old.finish.tolist()) == (
            new.arrive.tolist(),
            new.finish.tolist(),
        )


@pytest.mark.parametrize(
    ("routes", "expected"),
    [
        ([[0, 1], [2, 3]], {}),
        ([[0, 1], [2]], {"missing": [3]}),
        ([[0, 1, 2], [3, 3]], {"twice": [3]}),
        ([[0, 2, 1], [3]], {"urgent": [1]}),
        ([[1, 0], [2, 3]], {"begun": [0]}),
        ([[1, 2, 3], [0]], {"begun": [0], "crew": [0]}),
        ([[0, 1], [3, 2]], {"after": [3, 2]}),
        ([[0], [1, 2, 3]], {"leaves": [3]}),
    ],
)
def test_each_broken_rule_is_named(routes, expected):
    rules = {"urgent": [1], "after": {3: [2]}, "calendars": {1: Calendar(leaves=75)}}
    assert (
        broken_rules(flat([10, 10, 30, 10], [Crew(first=0), Crew()], **rules), routes) == expected
    )


def test_what_follows_from_the_rules_is_spelt_out():
    rules = flat([1] * 4, after={3: [2], 2: [1]}, urgent=[3], optional=[0, 1]).rules
    assert (rules.urgent, rules.optional) == ({1, 2, 3}, {0})
    assert flat([1, 1], [Crew(first=0)], after={0: [1]}, move_cost=5).rules is None


def test_a_circle_is_refused_with_its_jobs():
    with pytest.raises(CircleError) as caught:
        flat([1] * 4, after={0: [3], 1: [2], 2: [3], 3: [1]})
    assert sorted(caught.value.jobs) == [1, 2, 3]


def test_the_rules_of_another_problem_are_refused():
    with pytest.raises(InputError, match="Set them to None"):
        replace(flat([1, 1], 2, calendars={1: DAYS}), crews=[0])


def test_dispatch_and_mended_routes_keep_every_rule():
    choices = [kind for kind in KINDS if kind != "leaves"]
    for seed in range(80):
        rng = random.Random(seed)
        problem = random_problem(seed, 12, 3, rng.sample(choices, 5))
        for rule in (
            dispatch.nearest_first,
            dispatch.weight_per_distance,
            dispatch.most_customers_first,
            dispatch.list_schedule,
        ):
            routes = rule(problem)
            assert not broken_rules(problem, routes), seed
            assert timeline(problem, routes).objective < math.inf
        assert completed(problem, routes) == routes, seed
        assert not broken_rules(problem, without_waiting(problem, routes)), seed
        any_routes = [rng.choices(range(12), k=3) for _ in range(3)]
        assert not broken_rules(problem, completed(problem, any_routes)), seed


def test_dispatch_keeps_a_crew_that_leaves_for_the_job_that_only_it_may_do():
    problem = flat([30, 40, 30], 2, calendars={0: Calendar(leaves=60)})
    routes = dispatch.list_schedule(replace(problem, pinned=[None, 0, None]))
    assert routes == ((1,), (0, 2))


def test_dispatch_hurries_the_job_that_a_heavy_one_waits_for():
    problem = replace(flat([10, 10, 10], after={1: [2]}), weight=[1, 50, 0])
    assert dispatch.list_schedule(problem) == dispatch.most_customers_first(problem) == ((2, 1, 0),)
