"""Tunes the Lagrangian multipliers by the volume algorithm, a smoothed subgradient.

Any multipliers give a true bound, but only those made for the paths at hand give a good one. So
they are tuned to raise the mean bound of a sample of a layer, and again as the layers advance.
"""

import numpy as np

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
_PATIENCE = 4
_MEMORY = 0.8
_FIRST_STEP = 0.1
_LEAST_STEP = 1e-3


def no_lagrangian(n: int) -> QPathTable:
    """The table that bounds everything by 0."""
    return QPathTable(no_demands(n), np.zeros(n), np.zeros((1, n + 1)))


class Subgradient:
    """Makes tables of q-paths for one problem, whose weights must not all be 0."""

    def __init__(self, run: Run, geometry: Geometry) -> None:
        self._run = run
        model, n = run.model, run.size
        self._unit = unit_of(model.weight)
        self._demands = spread_demands(model, self._unit)
        into = np.ascontiguousarray((geometry.drive + model.repair).T * self._unit)
        np.fill_diagonal(into, np.inf)
        shape = (int(self._demands.carried.sum()) + 1, n + 1)
        self._q_paths = QPaths(into, np.empty(shape, np.int64), np.empty(shape))
        self._effort_per_level = _EFFORT_PER_ARC * n * n

    def tuned(self, table: QPathTable, layer: Layer, effort: float) -> QPathTable:
        """A table for this layer, from the multipliers of another; or that, if effort is short."""
        sample = _Sample(layer, self._demands.carried)
        top = int(sample.levels.max())
        rounds = int(effort / (_EFFORT_PER_ROUND + self._effort_per_level * top))
        if rounds < _FEWEST_ROUNDS or top == 0:
            return table
        marginal, scale = self._marginal_costs()
        start = table.multipliers if table.demands.carried.any() else marginal
        table = QPathTable(self._demands, start.copy(), np.empty_like(self._q_paths.second))
        table.multipliers[:] = self._climb(table, sample, scale, min(rounds, _MOST_ROUNDS))
        self._fill(table, len(table.cheapest) - 1)
        table.cheapest[:] -= (GUARD - 1) * np.abs(table.multipliers).sum()
        return table

    def _marginal_costs(self) -> tuple[Floats, Floats]:
        """What each fault adds to the best plan, as a first multiplier, and its steps' scale."""
        run, demands = self._run, self._demands.carried
        order = run.incumbent[demands[run.incumbent] > 0]
        arcs = self._q_paths.into[order, np.append(run.size, order[:-1])]
        repairs = run.model.repair[order] * self._unit
        dark = demands.sum() - np.cumsum(demands[order])
        multipliers, scale = np.zeros((2, run.size))
        delay = repairs + np.median(arcs - repairs)
        multipliers[order] = demands[order] * np.cumsum(arcs) + dark * delay
        scale[order] = dark + demands[order]
        return multipliers, scale

    def _climb(self, table: QPathTable, sample: "_Sample", scale: Floats, rounds: int) -> Floats:
        """The best multipliers from steps along a running mean of the visits that q-paths miss."""
        best = table.multipliers.copy()
        best_value, direction = self._evaluate(table, sample)
        step, failures = _FIRST_STEP, 0
        for _ in range(rounds):
            move = scale * direction
            gap = self._run.cost - best_value
            if step < _LEAST_STEP or gap <= 0 or move @ direction < 1e-9:
                break
            table.multipliers[:] = best + step * gap / (move @ direction) * move
            value, missed = self._evaluate(table, sample)
            direction = _MEMORY * direction + (1 - _MEMORY) * missed
            if value > best_value:
                best, best_value, failures = table.multipliers.copy(), value, 0
                if missed @ move >= 0:
                    step = min(2.0, 1.3 * step)
            else:
                failures += 1
                if failures % _PATIENCE == 0:
                    step *= 0.7
        return best

    def _evaluate(self, table: QPathTable, sample: "_Sample") -> tuple[float, Floats]:
        """The mean bound of the sample, and how many visits its q-paths owe each fault."""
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
