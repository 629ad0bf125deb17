"""Tunes the multipliers of the Lagrangian bound.

Any multipliers give a true bound, but only those made for the paths at hand give a good one. So
they are tuned to raise the mean bound of a sample of a layer, and again as the layers advance.
"""

from functools import partial

import numpy as np

from restoration._solver.ascent import ascend
from restoration._solver.one_crew.demands import no_demands, spread_demands, unit_of
from restoration._solver.one_crew.dp.dominance import Geometry
from restoration._solver.one_crew.dp.horn import GUARD
from restoration._solver.one_crew.dp.lagrangian import (
    QPaths,
    QPathTable,
    count_visits,
    fill_q_paths,
)
from restoration._solver.one_crew.dp.states import Layer
from restoration._solver.one_crew.run import Run, slices
from restoration._solver.problem import Floats, Ints

_SAMPLE = 128
_EFFORT_PER_ARC = 1.5e-9
_EFFORT_PER_ROUND = 1e-4
_FEWEST_ROUNDS = 15
_MOST_ROUNDS = 400


def no_lagrangian(n: int) -> QPathTable:
    """The table that bounds everything by 0."""
    return QPathTable(no_demands(n), np.zeros(n), np.zeros((1, n + 1)))


def rounding_margin(multipliers: Floats) -> float:
    """What a bound gives up, so that rounding in sums of multipliers cannot make it too high."""
    return float((GUARD - 1) * np.abs(multipliers).sum())


class Subgradient:
    """Makes tables of q-paths for one problem, whose weights must not all be 0.

    Attributes:
        unit: The weight of one unit of the `demands`.
        into: For each fault, the cost for one unit of the way to it from each place.
        bonus: That of all blocks. Only the top of a block has no mate above it.
    """

    def __init__(self, run: Run, geometry: Geometry) -> None:
        self._run = run
        model, n = run.model, run.size
        self.unit = unit_of(model.weight)
        self.demands = spread_demands(model, self.unit)
        self.into = into = np.ascontiguousarray((geometry.drive + model.repair).T * self.unit)
        np.fill_diagonal(into, np.inf)
        self.bonus = float(self.demands.bonus[self.demands.mate >= np.arange(n)].sum())
        shape = (int(self.demands.carried.sum()) + 1, n + 1)
        self._q_paths = QPaths(into, np.empty(shape, np.int64), np.empty(shape))
        self._effort_per_level = _EFFORT_PER_ARC * n * n

    def tuned(self, table: QPathTable, layer: Layer, effort: float) -> QPathTable:
        """A table for this layer, from the multipliers of another; or that, if effort is short."""
        sample = _Sample(layer, self.demands.carried)
        top = int(sample.levels.max())
        rounds = int(effort / (_EFFORT_PER_ROUND + self._effort_per_level * top))
        if rounds < _FEWEST_ROUNDS or top == 0:
            return table
        marginal, scale = self.marginal_costs()
        start = table.multipliers if table.demands.carried.any() else marginal
        table = QPathTable(self.demands, start.copy(), np.empty_like(self._q_paths.second))
        evaluate, rounds = partial(self._evaluate, table, sample), min(rounds, _MOST_ROUNDS)
        table.multipliers[:] = ascend(evaluate, start, scale, self._run.cost, rounds)[0]
        self._fill(table, len(table.cheapest) - 1)
        table.cheapest[:] -= rounding_margin(table.multipliers)
        return table

    def q_paths(self, table: QPathTable) -> QPaths:
        """The cheapest q-paths of a table that was tuned here."""
        self._fill(table._replace(cheapest=np.empty_like(table.cheapest)), len(table.cheapest) - 1)
        return self._q_paths

    def marginal_costs(self) -> tuple[Floats, Floats]:
        """What each fault adds to the best plan, as a first multiplier, and its steps' scale."""
        run, demands = self._run, self.demands.carried
        order = run.incumbent[demands[run.incumbent] > 0]
        arcs = self._q_paths.into[order, np.append(run.size, order[:-1])]
        repairs = run.model.repair[order] * self.unit
        dark = demands.sum() - np.cumsum(demands[order])
        multipliers, scale = np.zeros((2, run.size))
        delay = repairs + np.median(arcs - repairs)
        multipliers[order] = demands[order] * np.cumsum(arcs) + dark * delay
        scale[order] = dark + demands[order]
        return multipliers, scale

    def _evaluate(
        self, table: QPathTable, sample: "_Sample", multipliers: Floats
    ) -> tuple[float, Floats]:
        """The mean bound of the sample, and how many visits its q-paths owe each fault."""
        table.multipliers[:] = multipliers
        self._fill(table, int(sample.levels.max()))
        visits = np.zeros(self._run.size)
        total = count_visits(table, self._q_paths, sample.levels, sample.places, visits)
        self._run.spend(_EFFORT_PER_ROUND)
        count = len(sample.levels)
        value = sample.mean_cost + total / count + sample.share_left @ table.multipliers
        return float(value), sample.share_left - visits / count

    def _fill(self, table: QPathTable, top: int) -> None:
        for begin, end in slices(top + 1, self._effort_per_level):
            fill_q_paths(table, self._q_paths, begin, end)
            self._run.spend((end - begin) * self._effort_per_level)


class _Sample:
    """Paths at even intervals of a layer: where they end, and what they leave."""

    def __init__(self, layer: Layer, demands: Ints) -> None:
        n = len(demands)
        rows = np.arange(0, len(layer.cost), -(-len(layer.cost) // _SAMPLE))
        paths = layer.paths[rows].astype(np.int64)
        left = np.tile(demands > 0, (len(rows), 1))
        np.put_along_axis(left, paths, False, axis=1)
        self.levels = left @ demands
        self.places = paths[:, -1].copy() if paths.size else np.array([n])
        self.share_left = left.mean(axis=0)
        self.mean_cost = float(layer.cost[rows].mean())
