"""Small random problems of every awkward kind, and their answers by exhaustive enumeration."""

import math
from functools import cache
from itertools import permutations

import numpy as np

from restoration._solver.budget import Budget
from restoration._solver.one_crew.methods import solve_one_crew
from restoration._solver.one_crew.model import build_model
from restoration._solver.one_crew.run import Run
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Problem, top_down
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline

KINDS = ("streets", "storm", "wild", "ties", "fractions")


def random_problem(seed, n, kind=None):
    rng = np.random.default_rng(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    label = rng.permutation(n)
    parent = np.full(n, -1)
    for index in range(1, n):
        if rng.random() < 0.8:
            parent[label[index]] = label[rng.integers(max(0, index - 3), index)]
    points = rng.random((n + 2, 2)) * [100, 20]
    travel = np.hypot(*(points[:, None] - points).T)
    weight, repair = np.ones(n), np.zeros(n)
    if kind == "streets":
        travel = travel.round()
    elif kind == "storm":
        travel, weight = travel.round(), rng.choice([0, 1, 1, 2, 5, 40], n)
        repair = rng.integers(10, 200, n)
    elif kind == "wild":
        travel, weight = rng.integers(0, 10, travel.shape) ** 3, rng.integers(0, 50, n)
        repair = rng.integers(0, 2, n) * rng.integers(0, 300, n)
    elif kind == "ties":
        travel, weight = rng.integers(0, 3, travel.shape), rng.integers(0, 3, n)
        repair = rng.integers(0, 2, n)
    else:
        travel *= rng.uniform(1, 1.3, travel.shape) * 1e-3
        weight, repair = rng.random(n) ** 3, rng.random(n) * rng.choice([0.01, 0.3])
    return Problem(parent, weight, repair, travel, [int(rng.integers(n + 2))])


def brute_force(problem):
    """The least cost of all permutations."""
    orders = np.array(list(permutations(range(problem.num_faults))))
    return costs_of(problem, orders).min()


def costs_of(problem, orders):
    places = orders + problem.num_depots
    before = np.column_stack([np.full(len(orders), problem.crews[0].start), places[:, :-1]])
    lit = np.empty(orders.shape)
    finish = np.cumsum(problem.travel[before, places] + problem.repair[orders], axis=1)
    np.put_along_axis(lit, orders, finish, axis=1)
    for fault in top_down(problem.parent):
        if problem.parent[fault] >= 0:
            lit[:, fault] = np.maximum(lit[:, fault], lit[:, problem.parent[fault]])
    return lit @ problem.weight


class FullTable:
    """The cost of the best way to each state and on from it, with no pruning at all."""

    def __init__(self, model):
        self.n = n = len(model.parent)
        self.all = frozenset(range(n))

        @cache
        def dark(left):
            waits = [False] * (n + 1)
            for fault in range(n):
                waits[fault] = fault in left or waits[model.parent[fault]]
            return model.weight[waits[:n]].sum()

        @cache
        def onward(place, left):
            costs = (dark(left) * model.arcs[place, j] + onward(j, left - {j}) for j in left)
            return min(costs, default=0.0)

        @cache
        def way_to(place, left):
            before = left | {place}
            costs = (
                way_to(i, before) + dark(before) * model.arcs[i, place] for i in self.all - before
            )
            return min(costs, default=dark(before) * model.arcs[n, place])

        self.onward, self.way_to = onward, way_to
        self.optimum = onward(n, self.all)


class OpenRun(Run):
    """A run in which no bound prunes, so that a test sees every path's bound."""

    cutoff = 1e300

    def __init__(self, problem):
        model = build_model(problem, np.array(top_down(problem.parent)))
        super().__init__(model, Budget(Settings(threads=1, time_limit_s=math.inf)))
        self.offer(np.arange(self.size))


def states(sweep, layers):
    """Advance a sweep, and yield each path with its cost and bound."""
    for _ in range(layers):
        sweep.advance()
        yield from zip(sweep.layer.paths.tolist(), sweep.layer.cost, sweep.bounds, strict=True)


def solve(problem, method, tuning=None, **limits):
    """The outcome, and the true cost of its route."""
    outcome = solve_one_crew(problem, method, Settings(**limits), tuning or BidpTuning())
    assert sorted(outcome.routes[0]) == list(range(problem.num_faults))
    return outcome, timeline(problem, outcome.routes).objective


def at_most(low, high):
    return low <= high + 1e-11 * max(1, abs(high))
