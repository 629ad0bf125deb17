"""Runs iterated local search, two walks at a time."""

import numpy as np

from restoration._solver.one_crew.local.tour import Tour, new_tour
from restoration._solver.one_crew.local.walk import WORK, Walk, new_walk, walk_on
from restoration._solver.one_crew.run import SLICE_S, Run
from restoration._solver.problem import Ints

_NEIGHBOURS = 5
_EFFORT_PER_MOVE = 2.5e-8
_KICKS_PER_FAULT = 2
_IDLE_ROUNDS = 40
_LARGEST_RESTART = 300

# A walk first accepts a loss of about this share of the cost per fault. Where driving dominates,
# good plans differ by whole per cents; where repairs do, by a hundredth of that.
_HEATS = (0.1, 0.003, 0.02)


class Search:
    """In each round, one walk leaves from the best plan and another from a random one."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._random = np.random.default_rng(run.settings.seed % 2**64)
        self._near = _nearest(run)
        self._rounds = self._idle_rounds = 0
        self._cost = run.cost

    def descend(self) -> None:
        """Take the best plan to a local optimum."""
        self._walk([self._run.order], kicks=0, heat=0.0)

    def improve(self, effort: float = np.inf) -> None:
        """Do rounds until so much effort is spent, or many in a row have found nothing better."""
        run = self._run
        end = run.effort + effort
        while run.effort < end:
            if run.cost < self._cost:
                self._cost, self._idle_rounds = run.cost, 0
            if self._idle_rounds >= min(_IDLE_ROUNDS, run.size):
                return
            other = self._random.permutation(run.size) if run.size < _LARGEST_RESTART else run.order
            heat = _HEATS[self._rounds % len(_HEATS)] * run.cost / run.size
            self._walk(
                [run.order, other], _KICKS_PER_FAULT * run.size, heat / max(1, run.size / 100)
            )
            self._rounds += 1
            self._idle_rounds += 1

    def effort_per_round(self) -> float:
        """Roughly what one round takes."""
        return 3e-4 * _KICKS_PER_FAULT * self._run.size

    def _walk(self, orders: list[Ints], kicks: int, heat: float) -> None:
        run, work = self._run, int(SLICE_S / _EFFORT_PER_MOVE)

        def go_on(walker: tuple[Tour, Walk]) -> bool:
            return walk_on(run.model, self._near, *walker, kicks, heat, work)

        seeds = self._random.integers(2**63, size=len(orders)).tolist()
        walkers = [(new_tour(o), new_walk(o, seed)) for o, seed in zip(orders, seeds, strict=True)]
        while walkers:
            ended = list(run.map(go_on, walkers))
            for _, walk in walkers:
                run.offer(walk.best)
            run.spend(sum(int(walk.counters[WORK]) for _, walk in walkers) * _EFFORT_PER_MOVE)
            walkers = [walker for walker, done in zip(walkers, ended, strict=True) if not done]


def _nearest(run: Run) -> Ints:
    """Each fault's nearest others."""
    arcs, count = run.model.arcs[:-1], min(_NEIGHBOURS, run.size - 1)
    near = np.empty((run.size, count), np.int64)
    for row in range(0, run.size, 128):
        drives = arcs[row : row + 128] - run.model.repair
        near[row : row + 128] = np.argpartition(drives, count)[:, :count]
        run.spend(0.0)
    return near
