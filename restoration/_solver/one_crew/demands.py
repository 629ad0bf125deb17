"""Turns weights into the whole demands of the Lagrangian bound, which knows no precedence.

A heavy fault below a light one would seem to be lit by its own repair alone. So each of Horn's
blocks, formed on repair times, spreads its weight upwards in proportion to those times. That
never raises a cost. It does lower what a block's own repairs cost its own loads, but by an amount
that hardly depends on the order, and the least such amount is given back as a bonus.
"""

import numpy as np

from restoration._solver.one_crew.dp.horn import empty_blocks, repair_blocks
from restoration._solver.one_crew.dp.lagrangian import Demands
from restoration._solver.one_crew.dp.remaining import empty_remaining
from restoration._solver.one_crew.dp.states import bit_set
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints

_UNITS_PER_FAULT = 32


def no_demands(n: int) -> Demands:
    """No weight on any fault."""
    return Demands(np.zeros(n, np.int64), np.arange(n), np.zeros(n))


def unit_of(weight: Floats) -> float:
    """A unit that divides all weights, as one does for counts of customers; else a fine one."""
    finest = float(weight.sum()) / (_UNITS_PER_FAULT * len(weight))
    for unit in (float(weight[weight > 0].min()), 1.0):
        if unit >= finest and (weight % unit == 0).all():
            return unit
    return finest


def spread_demands(model: Model, unit: float) -> Demands:
    """The demand of each fault, and the bonus of each block."""
    n = len(model.parent)
    blocks = empty_blocks(n)
    repair_blocks(model, bit_set(np.ones(n, np.bool_)), empty_remaining(n), blocks)
    demands, block = no_demands(n), blocks.block[:n]
    spare = model.weight / unit
    for fault in reversed(range(n)):
        demands.carried[fault] = spare[fault]
        if block[fault] != fault:
            share = blocks.ratio[block[fault]] * model.repair[fault] / unit
            demands.carried[fault] = min(spare[fault], max(1, round(share)))
            spare[model.parent[fault]] += spare[fault] - demands.carried[fault]
    for top in np.flatnonzero(np.bincount(block) > 1):
        members = np.flatnonzero(block == top)
        demands.mate[members] = np.roll(members, 1)
        most = unit * _dearest_order(demands.carried[members], model.repair[members])
        demands.bonus[members] = max(0.0, blocks.cost[top] - most)
    return demands


def _dearest_order(count: Ints, repair: Floats) -> float:
    """The most that repairs can cost their own demands: each pair in its worse order."""
    pairs = np.outer(count, repair)
    return float(np.triu(np.maximum(pairs, pairs.T)).sum())
