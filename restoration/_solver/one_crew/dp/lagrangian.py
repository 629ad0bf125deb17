"""The Lagrangian bound: q-paths, which relax the rule that each fault is visited once.

Give each fault a demand, a whole number of units of weight, no more in any subtree than it truly
has. The demand of the faults left then never exceeds the dark weight. A q-path visits any faults
any number of times, though never i, j, i, until their demands add up, and earns a multiplier for
each visit. A true completion is a q-path and earns the multipliers of the faults left, so the
cheapest q-path plus those is a bound, whatever they are. Faults of no demand are struck out, and
arcs are shortest paths, so the triangle inequality is not needed.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.fast_min import fast_min
from restoration._solver.one_crew.dp.remaining import Remaining
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class Demands(NamedTuple):
    """The weight that each fault has `carried`, in whole units.

    Attributes:
        mate: The next fault in a ring through the fault's block.
        bonus: What its block costs beyond its demands, so long as the whole block is left.
    """

    carried: Ints
    mate: Ints
    bonus: Floats


class QPathTable(NamedTuple):
    """`cheapest` is the cost of the best q-path, by demand left and by the place it starts from."""

    demands: Demands
    multipliers: Floats
    cheapest: Floats


class QPaths(NamedTuple):
    """What it takes to fill a `QPathTable`.

    Attributes:
        into: For each fault, the cost for one unit of the way to it from each place.
        first: The first fault of the cheapest q-path.
        second: The cost of the best q-path that begins with another fault.
    """

    into: Floats
    first: Ints
    second: Floats


@lean_kernel
def fill_q_paths(table: QPathTable, paths: QPaths, begin: int, end: int) -> None:
    """Find the cheapest q-paths for a range of demand left, once those for less are known."""
    for level in range(begin, end):
        best, second, first = table.cheapest[level], paths.second[level], paths.first[level]
        for place in range(len(best)):
            best[place] = second[place] = np.inf if level else 0.0
            first[place] = -1
        for fault in range(len(table.demands.carried)):
            rest = level - table.demands.carried[fault]
            if not 0 <= rest < level:
                continue
            into, banned = paths.into[fault], paths.first[rest, fault]
            onward = table.cheapest[rest, fault] - table.multipliers[fault]
            otherwise = paths.second[rest, fault] - table.multipliers[fault]
            for place in range(len(best)):
                cost = level * into[place] + (otherwise if place == banned else onward)
                known = best[place]
                best[place] = fast_min(cost, known)
                first[place] += (cost < known) * (fault - first[place])
                second[place] = fast_min(second[place], known if cost < known else cost)


@lean_subroutine
def _next_visit(table: QPathTable, paths: QPaths, level: int, place: int, previous: int) -> int:
    """The first fault of the cheapest q-path that does not go straight back."""
    if paths.first[level, place] != previous:
        return int(paths.first[level, place])
    best, best_cost = previous, np.inf
    for fault in range(len(table.demands.carried)):
        rest = level - table.demands.carried[fault]
        if 0 <= rest < level and fault != previous:
            onward = paths.second if paths.first[rest, fault] == place else table.cheapest
            cost = level * paths.into[fault, place] + onward[rest, fault] - table.multipliers[fault]
            if cost < best_cost:
                best, best_cost = fault, cost
    return best


@lean_kernel
def count_visits(
    table: QPathTable, paths: QPaths, levels: Ints, places: Ints, visits: Floats
) -> float:
    """Add up the visits of the cheapest q-paths from some levels and places, and their costs."""
    total = 0.0
    for index in range(len(levels)):
        level, place, previous = levels[index], places[index], len(visits)
        total += table.cheapest[level, place]
        while level > 0:
            place, previous = _next_visit(table, paths, level, place, previous), place
            visits[place] += 1
            level -= table.demands.carried[place]
    return total


@lean_subroutine
def block_bonus(demands: Demands, remaining: Remaining, fault: int) -> tuple[float, int]:
    """The bonus of a fault's block if all of it is left, and the size of the block."""
    mate, size = demands.mate[fault], 1
    while mate != fault:
        if remaining.holder[mate] != mate:
            return 0.0, 1
        mate, size = demands.mate[mate], size + 1
    return demands.bonus[fault], size


@lean_subroutine
def left_to_earn(
    demands: Demands, multipliers: Floats, remaining: Remaining, count: int
) -> tuple[int, float]:
    """The demand of the faults left, and the sum of their multipliers and bonuses."""
    level, owed = 0, 0.0
    for index in range(count):
        fault = remaining.left[index]
        bonus, size = block_bonus(demands, remaining, fault)
        level += demands.carried[fault]
        owed += multipliers[fault] + bonus / size
    return level, owed


@lean_subroutine
def lagrangian_bounds(table: QPathTable, remaining: Remaining, count: int, bound: Floats) -> None:
    """For each fault left, bound the cost that follows it if it comes next."""
    demands = table.demands
    level, owed = left_to_earn(demands, table.multipliers, remaining, count)
    for index in range(count):
        fault = remaining.left[index]
        rest = owed - table.multipliers[fault] - block_bonus(demands, remaining, fault)[0]
        bound[fault] = rest + table.cheapest[level - demands.carried[fault], fault]


@lean_subroutine
def weight_beyond_demands(
    model: Model, demands: Demands, remaining: Remaining, weight: Floats
) -> None:
    """For each fault left, the weight of repaired faults that it holds and has no demand for."""
    for fault in range(len(weight)):
        weight[fault] = 0.0
        holder = remaining.holder[fault]
        if holder < fault and demands.mate[fault] == fault:
            weight[holder] += model.weight[fault]
