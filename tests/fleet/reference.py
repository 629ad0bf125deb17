"""Random problems, and a simulator and a brute force that share no code with the solver."""

import itertools
import math
from functools import cache

import numpy as np

from restoration._solver.problem import Crew, Problem


def may_repair(problem, number, fault):
    crew, skill = problem.crews[number], problem.skill[fault]
    begun_by = [other for other, each in enumerate(problem.crews) if each.first == fault]
    return (
        (skill is None or crew.skills is None or skill in crew.skills)
        and problem.pinned[fault] in (-1, number)
        and begun_by in ([], [number])
    )


def drive(problem, crew, route):
    """The finish times along one route, lived through a shift at a time."""
    now, shift_left, place, finishes = crew.available, crew.shift, crew.start, []
    for fault in route:
        site = problem.num_depots + fault
        to_do = problem.travel[place, site] + problem.repair[fault]
        while to_do > shift_left + 1e-9:
            now, to_do, shift_left = now + shift_left + crew.rest, to_do - shift_left, crew.shift
        now, shift_left, place = now + to_do, shift_left - to_do, site
        finishes.append(now)
    return finishes


def cost_of(problem, finish):
    """The cost of finish times, whose last axis is the faults."""
    total = 0.0
    for fault in range(problem.num_faults):
        path = [fault]
        while problem.parent[path[-1]] >= 0:
            path.append(problem.parent[path[-1]])
        total = total + problem.weight[fault] * finish[..., path].max(axis=-1)
    return total


def simulate(problem, routes):
    """The cost of routes, once they are seen to obey every rule."""
    assert sorted(itertools.chain(*routes)) == list(range(problem.num_faults))
    finish = np.zeros(problem.num_faults)
    for number, (crew, route) in enumerate(zip(problem.crews, routes, strict=True)):
        assert all(may_repair(problem, number, fault) for fault in route)
        assert crew.first is None or route[0] == crew.first
        finish[list(route)] = drive(problem, crew, route)
    return float(cost_of(problem, finish))


def brute_force(problem):
    """The least cost over every share of the faults among the crews, in every order."""
    faults, crews = range(problem.num_faults), range(len(problem.crews))

    @cache
    def orders(number, share):
        crew, rows = problem.crews[number], []
        for route in itertools.permutations(share):
            if crew.first is None or route[0] == crew.first:
                rows.append(np.zeros(len(faults)))
                rows[-1][list(route)] = drive(problem, crew, route)
        return np.array(rows)

    plans = []
    able = [[crew for crew in crews if may_repair(problem, crew, fault)] for fault in faults]
    for owners in itertools.product(*able):
        finish = np.zeros((1, len(faults)))
        for crew in set(owners):
            share = tuple(fault for fault in faults if owners[fault] == crew)
            finish = (finish[:, None] + orders(crew, share)).reshape(-1, len(faults))
        plans.append(finish)
    return float(cost_of(problem, np.concatenate(plans)).min())


def random_problem(seed, faults, crews):
    """A problem with a random choice of the awkward features, each in about half of them."""
    rng = np.random.default_rng(seed)

    def sometimes(share=0.5):
        return rng.random() < share

    depots = int(rng.integers(1, 3))
    places = depots + faults
    if sometimes():
        xy = rng.random((places, 2)) * rng.choice([3, 20])
        travel = np.linalg.norm(xy[:, None] - xy, axis=2)
    else:
        travel = rng.random((places, places)) ** 2 * rng.choice([3, 30])
    repair = rng.random(faults) * rng.choice([0, 5, 30])
    weight = np.round(rng.lognormal(1, 1.2, faults), 1) * (
        rng.random(faults) < rng.choice([0.5, 1])
    )
    if sometimes():
        travel, repair = travel.round(), repair.round()
    order, parent, chain = rng.permutation(faults).tolist(), [None] * faults, rng.random()
    for rank in range(1, faults):
        if sometimes(0.8):
            parent[order[rank]] = order[rank - 1 if sometimes(chain) else rng.integers(rank)]

    late, rests, own_shifts, skilled, under_way, scattered = (sometimes(0.4) for _ in range(6))
    shift, rest = int(rng.integers(4, 40)), int(rng.integers(0, 20))
    fields = [
        {
            "start": int(rng.integers(places if scattered else depots)),
            "available": int(rng.integers(25)) if late and sometimes() else 0,
            "shift": (shift + own_shifts * int(rng.integers(9))) if rests else math.inf,
            "rest": rest + own_shifts * int(rng.integers(9)),
            "skills": {s for s in ("tree", "line") if sometimes()} if skilled and number else None,
        }
        for number in range(crews)
    ]
    skill = [rng.choice(["tree", "line"]) if skilled else None for _ in range(faults)]
    pinned = [None] * faults
    for fault in range(faults) if under_way else ():
        number = int(rng.integers(crews))
        if sometimes(0.25):
            pinned[fault], skill[fault] = number, None
        elif sometimes(0.4) and "first" not in fields[number]:
            fields[number]["first"], skill[fault] = fault, None
    team = [Crew(**each) for each in fields]
    return Problem(parent, weight, repair, travel, team, skill=skill, pinned=pinned)


def storm(seed, faults, crews):
    """An ordinary problem: one depot, like crews, and repairs that outlast the drives."""
    rng = np.random.default_rng(seed)
    xy = rng.random((faults + 1, 2)) * 20
    parent = [None] + [int(rng.integers(fault)) for fault in range(1, faults)]
    weight, repair = rng.integers(1, 50, faults), rng.uniform(30, 240, faults)
    return Problem(parent, weight, repair, np.linalg.norm(xy[:, None] - xy, axis=2), [0] * crews)


@cache
def small_cases(seeds=range(240)):
    """Problems that brute force can solve, each with its optimum."""
    sizes = [(6, 2), (6, 3), (6, 1), (5, 4), (6, 2), (3, 5), (1, 2), (2, 1)]
    problems = [random_problem(seed, *sizes[seed % len(sizes)]) for seed in seeds]
    return [(problem, brute_force(problem)) for problem in problems]
