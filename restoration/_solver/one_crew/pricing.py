"""Tunes the prices of the priced-walk bound by the volume algorithm, a smoothed subgradient."""

import numpy as np

from restoration._solver.one_crew.dp.dominance import Geometry
from restoration._solver.one_crew.dp.prices import PriceTable, Walks, count_visits, fill_walks
from restoration._solver.one_crew.run import Run, slices
from restoration._solver.problem import Floats

_UNITS_PER_FAULT = 32
_EFFORT_PER_ARC = 1.5e-9
_EFFORT_PER_ROUND = 5e-5
_MOST_ROUNDS = 1_000
_PATIENCE = 6
_LEAST_STEP = 1e-3


def no_prices(n: int) -> PriceTable:
    """The table that bounds everything by 0."""
    return PriceTable(np.zeros(n, np.int64), np.zeros(n), np.zeros((1, n + 1)))


class Pricing:
    """Prices that improve with each call of `tune`. The weights must not all be 0."""

    def __init__(self, run: Run, geometry: Geometry) -> None:
        self._run = run
        model, n = run.model, run.size
        unit = _unit(model.weight)
        units = np.floor(model.weight / unit).astype(np.int64)
        into = np.ascontiguousarray((geometry.drive + model.repair).T * unit)
        np.fill_diagonal(into, np.inf)
        shape = (int(units.sum()) + 1, n + 1)
        self._walks = Walks(into, np.empty(shape, np.int64), np.empty(shape))
        self._table = PriceTable(units, np.zeros(n), np.empty(shape))
        self._effort_per_level = _EFFORT_PER_ARC * n * n
        self._price, self._scale = self._marginal_costs(unit)
        self._value = -np.inf
        self._direction = np.zeros(n)
        self._step, self._rounds, self._failures = 0.1, 0, 0

    def tune(self, effort: float) -> PriceTable:
        """The table of the best prices after so much more work. The next call overwrites it."""
        effort_each = _EFFORT_PER_ROUND + self._effort_per_level * len(self._table.cheapest)
        rounds = int(effort / effort_each)
        if self._rounds == 0 and rounds < 30:
            return no_prices(self._run.size)
        for _ in range(min(rounds, _MOST_ROUNDS - self._rounds)):
            if self._step > _LEAST_STEP:
                self._try_a_step()
        self._evaluate(self._price)
        return self._table

    def _marginal_costs(self, unit: float) -> tuple[Floats, Floats]:
        """What each fault adds to the best plan, as a first price, and the scale of its steps."""
        run, units = self._run, self._table.units
        order = run.order[units[run.order] > 0]
        arcs = self._walks.into[order, np.append(run.size, order[:-1])]
        repairs = run.model.repair[order] * unit
        dark = units.sum() - np.cumsum(units[order])
        price, scale = np.zeros((2, run.size))
        price[order] = units[order] * np.cumsum(arcs) + dark * (repairs + np.median(arcs - repairs))
        scale[order] = dark + units[order]
        return price, scale

    def _try_a_step(self) -> None:
        move = self._scale * self._direction
        length = move @ self._direction
        price = self._price
        if length > 0:
            price = price + self._step * (self._run.cost - self._value) / length * move
        value = self._evaluate(price)
        visits = np.zeros(self._run.size)
        count_visits(self._table, self._walks, visits)
        missed = (self._table.units > 0) - visits
        memory = min(0.95, 0.7 + self._rounds / 1_000) if self._rounds else 0.0
        self._direction = memory * self._direction + (1 - memory) * missed
        self._rounds += 1
        if value > self._value:
            self._price, self._value, self._failures = price, value, 0
            if missed @ (self._scale * self._direction) >= 0:
                self._step = min(2.0, 1.2 * self._step)
        else:
            self._failures += 1
            if self._failures % _PATIENCE == 0:
                self._step *= 0.7
        self._run.spend(_EFFORT_PER_ROUND)

    def _evaluate(self, price: Floats) -> float:
        """Fill the table for these prices, and return their bound on the whole problem."""
        self._table.price[:] = price
        for begin, end in slices(len(self._table.cheapest), self._effort_per_level):
            fill_walks(self._table, self._walks, begin, end)
            self._run.spend((end - begin) * self._effort_per_level)
        value = float(self._table.cheapest[-1, -1] + price.sum())
        self._run.raise_bound(value)
        return value


def _unit(weight: Floats) -> float:
    """The least weight if the others are a few times it, as counts of customers are."""
    finest = float(weight.sum()) / (_UNITS_PER_FAULT * len(weight))
    for unit in (float(weight[weight > 0].min()), 1.0):
        if unit >= finest and (weight % unit == 0).all():
            return unit
    return finest
