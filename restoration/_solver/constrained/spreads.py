"""Penalties that hurry all the jobs on each weight's way, and not just the one that ends last."""

import numpy as np

from restoration._solver.budget import Budget
from restoration._solver.constrained.forests import on_best_paths
from restoration._solver.constrained.model import Layout
from restoration._solver.fleet.model import make_fleet, original_numbers
from restoration._solver.fleet.neighbourhood import spread_weights
from restoration._solver.problem import Crew, Floats, variant

_WORK_PER_NODE = 6e3


class Spreads:
    """Spreads the weights over the jobs, for the present ways and for others drawn by chance.

    To change ways takes several moves that each gain nothing, which the penalties lead through.
    """

    def __init__(
        self, layout: Layout, duration: Floats, rng: np.random.Generator, budget: Budget
    ) -> None:
        self._layout, self._duration, self._rng, self._budget = layout, duration, rng, budget
        self._meshed = np.flatnonzero(layout.model.jobs["meshed"])
        unpinned = np.full(len(duration), -1)
        self._one_crew = variant(layout.problem, crews=(Crew(),), pinned=unpinned, rules=None)

    def for_round(self, finish: Floats, walkers: int) -> list[Floats]:
        """The first walker keeps to the ways that are best at these finish times."""
        present = self._spread(finish)
        others = (self._other(finish) if len(self._meshed) else present for _ in range(1, walkers))
        return [present, *others]

    def _other(self, finish: Floats) -> Floats:
        """The ways of least work, roughly, or the best if a few jobs were done at once or never."""
        rng = self._rng
        if rng.random() < 0.4:
            return self._spread(self._duration * rng.lognormal(0, 0.7, len(finish)), add_up=True)
        value, chance = finish.copy(), rng.random(len(self._meshed))
        value[self._meshed[chance < 0.25]] = 0.0
        value[self._meshed[chance > 0.85]] = np.inf
        return self._spread(value)

    def _spread(self, value: Floats, *, add_up: bool = False) -> Floats:
        self._budget.work_left -= _WORK_PER_NODE * len(self._layout.model.nodes)
        fleet = make_fleet(on_best_paths(self._layout, self._one_crew, value, add_up=add_up))
        jobs, spread = original_numbers(fleet), np.empty(len(value))
        spread[jobs] = spread_weights(fleet, self._duration[jobs])
        return spread
