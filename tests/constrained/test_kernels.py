"""The kernels and the simplified supply against the plain definition."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from restoration._solver import dispatch
from restoration._solver.constrained import sample_times
from restoration._solver.constrained.model import lay_out
from restoration._solver.constrained.network import simplify
from restoration._solver.constrained.walker import Walker
from restoration._solver.supply import Gate, gate_times
from restoration._solver.timeline import broken_rules, timeline
from tests.constrained.cases import grid, random_problem, tangle


def test_a_simplified_supply_keeps_its_times():
    for seed in range(400):
        rng = random.Random(seed)
        jobs = rng.randint(1, 8)
        supply = tangle(rng, jobs, rng.randint(1, 25)) if seed % 2 else grid(rng, jobs, 3)
        wanted = [rng.random() < 0.5 for _ in supply]
        network = simplify(supply, jobs, wanted)
        gates = [Gate((job,)) for job in range(jobs)]
        gates += [Gate((), *node) for node in network.nodes[jobs:]]
        for _ in range(6):
            finish = [rng.choice([0, 3, 10, 20, 50, 60, math.inf]) for _ in range(jobs)]
            times, short = gate_times(supply, finish), gate_times(gates, finish)
            for gate in np.flatnonzero(wanted):
                assert short[network.node_of[gate]] == times[gate], seed


def test_three_phases_of_a_radial_line_become_one_gate_for_each_job():
    jobs, gates = 30, []
    for phase in range(3):
        first = phase * 3 * jobs
        for job in range(jobs):
            bus, before = first + 3 * job, (first + 3 * job - 3,) if job else ()
            back = (bus + 5,) if job < jobs - 1 else ()
            gates += [Gate((), (bus + 1, *back), False), Gate((job,), before), Gate((job,), (bus,))]
    loads = [Gate((), tuple(3 * (phase * jobs + job) for phase in range(3))) for job in range(jobs)]
    network = simplify(gates + loads, jobs, [False] * len(gates) + [True] * jobs)
    assert len(network.nodes) == 2 * jobs - 1


def steered_cost(problem, routes):
    rules, times = problem.rules, timeline(problem, routes)
    weight = problem.weight if rules.supply is None else [gate.weight for gate in rules.supply]
    late = sum(
        weight[at] * max(0, times.gates[at] - time)
        for at, time in rules.promised.items()
        if weight[at]
    )
    home = {job: crew for crew, route in enumerate(rules.previous) for job in route}
    moved = sum(home.get(job, crew) != crew for crew, route in enumerate(routes) for job in route)
    return times.objective + rules.late_cost * late + rules.move_cost * moved


def test_a_walk_keeps_the_rules_and_its_running_times_and_cost_are_true():
    changed = 0
    for seed in range(150):
        rng = random.Random(seed)
        jobs = rng.randint(1, 40 if seed % 4 == 0 else 12)
        problem = random_problem(seed, jobs, rng.randint(1, 4))
        start = dispatch.list_schedule(problem)
        if seed % 2:
            promised = {at: rng.randint(0, 99) for at in range(len(timeline(problem, start).gates))}
            steering = {"previous": start, "move_cost": 7, "promised": promised, "late_cost": 0.5}
            problem = replace(problem, rules=replace(problem.rules, **steering))
        layout = lay_out(problem, every_gate=True)
        walker = Walker(layout.model, seed)
        walker.load(start)
        near = np.array([rng.choices(range(jobs), k=4) for _ in range(jobs)], np.int32)
        for temperature in (300.0, 30.0, 3.0):
            walker.walk(np.full(jobs, 0.1), near, temperature, 1e5)
            routes = walker.present()
            times, broken = timeline(problem, routes), broken_rules(problem, routes)
            assert sorted(broken.pop("leaves", [])) == walker.overruns()
            assert not broken, seed
            assert walker.times[:jobs].tolist() == times.finish.tolist(), seed
            assert walker.times[layout.network.node_of].tolist() == times.gates.tolist(), seed
            if not walker.overruns():
                assert walker.cost == pytest.approx(steered_cost(problem, routes), abs=1e-3), seed
        changed += routes != start
    assert changed > 100


@pytest.mark.parametrize("with_rules", [True, False])
def test_samples_are_the_timelines_of_other_repair_times(with_rules):
    for seed in range(25):
        problem = random_problem(seed, 10, 3)
        problem = problem if with_rules else replace(problem, rules=None)
        routes = dispatch.nearest_first(problem)
        repairs = np.random.default_rng(seed).lognormal(2.5, 1.5, (4, 10))
        finish, gates = sample_times(problem, routes, repairs)
        for row, repair in enumerate(repairs):
            times = timeline(replace(problem, repair=repair), routes)
            assert finish[row] == pytest.approx(times.finish)
            assert gates[row] == pytest.approx(times.gates)
