"""Runs iterated local search, two walks at a time."""

import math
from typing import NamedTuple

import numpy as np

from restoration._solver.one_crew.local.ils import WORK, Walk, WalkParams, new_walk, walk_on
from restoration._solver.one_crew.local.route import Route, new_route
from restoration._solver.one_crew.run import SLICE_S, Run
from restoration._solver.problem import Ints

_NEIGHBOURS = 5
_EFFORT_PER_MOVE = 4e-8
_PERTURBATIONS_PER_FAULT = 2
_IDLE_WALKS = 80
_LARGEST_RESTART = 200

# The reach of a perturbation, and the loss first accepted as a share of the cost per fault.
# Where driving dominates, good plans differ widely. Where repairs do, they differ in details.
_PARAMS_FOR_DRIVING = ((150, 0.1), (15, 0.002))
_PARAMS_FOR_REPAIRS = ((20, 0.0002), (40, 0.002), (30, 0.0002), (60, 0.01))


class _Walker(NamedTuple):
    route: Route
    walk: Walk
    params: WalkParams


class Search:
    """Two workers, which do walk after walk. Where driving dominates, one starts at random plans.

    Attributes:
        driving_dominates: Whether the best plan loses more to driving than to repairs.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._random = np.random.default_rng(run.budget.settings.seed % 2**64)
        self._near = _nearest(run)
        self._walkers: dict[int, _Walker] = {}
        self._started = [0, 0]
        self._idle_walks = 0
        self._cost = run.cost
        self.driving_dominates = True

    def descend(self) -> None:
        """Take the best plan to a local optimum, and see what kind of problem this is."""
        run = self._run
        walker = self._walker(run.incumbent, WalkParams(0, 0, 0.0))
        while not self._go_on([walker])[0]:
            pass
        self.driving_dominates = 2 * _cost_of_repairs(run) < run.cost

    def improve(self, effort: float = math.inf) -> None:
        """Walk on until so much effort is spent, or many walks in a row find nothing better."""
        run = self._run
        end = run.effort + effort
        while run.effort + 2 * SLICE_S <= end:
            if run.cost < self._cost:
                self._cost, self._idle_walks = run.cost, 0
            if self._idle_walks >= min(_IDLE_WALKS, 2 * run.size):
                return
            walkers = [self._walkers.get(worker) or self._start(worker) for worker in range(2)]
            ended = self._go_on(walkers)
            self._walkers = {worker: walkers[worker] for worker in range(2) if not ended[worker]}
            self._idle_walks += sum(ended)

    def _start(self, worker: int) -> _Walker:
        """The next walk of a worker."""
        run, n = self._run, self._run.size
        choices = _PARAMS_FOR_DRIVING if self.driving_dominates else _PARAMS_FOR_REPAIRS
        reach, temperature = choices[(self._started[worker] + 1 - worker) % len(choices)]
        self._started[worker] += 1
        order = run.incumbent
        if n > _LARGEST_RESTART:
            temperature *= _LARGEST_RESTART / n
        elif worker == 1 and self.driving_dominates:
            order = self._random.permutation(n)
        params = WalkParams(_PERTURBATIONS_PER_FAULT * n, reach, temperature * run.cost / n)
        return self._walker(order, params)

    def _walker(self, order: Ints, params: WalkParams) -> _Walker:
        return _Walker(new_route(order), new_walk(order, int(self._random.integers(2**63))), params)

    def _go_on(self, walkers: list[_Walker]) -> list[bool]:
        """Take each walk one slice further, and say which have ended."""
        run, work = self._run, int(SLICE_S / _EFFORT_PER_MOVE)
        ended = list(run.budget.map(lambda w: walk_on(run.model, self._near, *w, work), walkers))
        for walker in walkers:
            run.offer(walker.walk.best)
        run.spend(sum(int(walker.walk.counters[WORK]) for walker in walkers) * _EFFORT_PER_MOVE)
        return ended


def _cost_of_repairs(run: Run) -> float:
    """What the best plan would cost if driving took no time."""
    lit = np.zeros(run.size + 1)
    lit[run.incumbent] = np.cumsum(run.model.repair[run.incumbent])
    for fault, above in enumerate(run.model.parent.tolist()):
        lit[fault] = max(lit[fault], lit[above])
    return float(run.model.weight @ lit[:-1])


def _nearest(run: Run) -> Ints:
    """Each fault's nearest others."""
    arcs, count = run.model.arcs[:-1], min(_NEIGHBOURS, run.size - 1)
    near = np.empty((run.size, count), np.int64)
    for row in range(0, run.size, 128):
        drives = arcs[row : row + 128] - run.model.repair
        near[row : row + 128] = np.argpartition(drives, count)[:, :count]
        run.spend(0.0)
    return near
