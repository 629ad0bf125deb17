"""The priced-walk bound, a Lagrangian relaxation of visiting each fault once.

Let each fault carry a whole number of units of weight, no more in any subtree than it truly has.
The units of the faults left then never exceed the dark weight. Let a walk visit any faults any
number of times, though never i, j, i, until their units add up, and pay it a price for each visit.
A true completion is such a walk and earns the prices of the faults left, so the cheapest walk plus
those prices is a bound, whatever the prices are. Faults of no units are struck out, and arcs are
shortest paths, so the triangle inequality is not needed.
"""

from typing import NamedTuple

import numpy as np

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.dp.lesser import lesser
from restoration._solver.one_crew.dp.survey import Survey
from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class Units(NamedTuple):
    """The weight that each fault carries.

    Attributes:
        mate: The next fault in a ring through the fault's block.
        bonus: What its block costs beyond its units, so long as the whole block is left.
    """

    carried: Ints
    mate: Ints
    bonus: Floats


class PriceTable(NamedTuple):
    """`cheapest` is the cost of the best walk, by units left and by the place it starts from."""

    units: Units
    price: Floats
    cheapest: Floats


class Walks(NamedTuple):
    """What it takes to fill a price table.

    Attributes:
        into: For each fault, the cost for one unit of the way to it from each place.
        first: The first fault of the cheapest walk.
        second: The cost of the best walk that begins with another fault.
    """

    into: Floats
    first: Ints
    second: Floats


@lean_kernel
def fill_walks(table: PriceTable, walks: Walks, begin: int, end: int) -> None:
    """Find the cheapest walks for a range of units left, once those for fewer are known."""
    for level in range(begin, end):
        best, second, first = table.cheapest[level], walks.second[level], walks.first[level]
        for place in range(len(best)):
            best[place] = second[place] = np.inf if level else 0.0
            first[place] = -1
        for fault in range(len(table.units.carried)):
            rest = level - table.units.carried[fault]
            if not 0 <= rest < level:
                continue
            into, banned = walks.into[fault], walks.first[rest, fault]
            onward = table.cheapest[rest, fault] - table.price[fault]
            otherwise = walks.second[rest, fault] - table.price[fault]
            for place in range(len(best)):
                cost = level * into[place] + (otherwise if place == banned else onward)
                known = best[place]
                best[place] = lesser(cost, known)
                first[place] += (cost < known) * (fault - first[place])
                second[place] = lesser(second[place], known if cost < known else cost)


@lean_subroutine
def _next_visit(table: PriceTable, walks: Walks, level: int, place: int, previous: int) -> int:
    """The first fault of the cheapest walk that does not go straight back."""
    if walks.first[level, place] != previous:
        return int(walks.first[level, place])
    best, best_cost = previous, np.inf
    for fault in range(len(table.units.carried)):
        rest = level - table.units.carried[fault]
        if 0 <= rest < level and fault != previous:
            onward = walks.second if walks.first[rest, fault] == place else table.cheapest
            cost = level * walks.into[fault, place] + onward[rest, fault] - table.price[fault]
            if cost < best_cost:
                best, best_cost = fault, cost
    return best


@lean_kernel
def count_visits(
    table: PriceTable, walks: Walks, levels: Ints, places: Ints, visits: Floats
) -> float:
    """Add up the visits of the cheapest walks from some levels and places, and their costs."""
    total = 0.0
    for index in range(len(levels)):
        level, place, previous = levels[index], places[index], len(visits)
        total += table.cheapest[level, place]
        while level > 0:
            place, previous = _next_visit(table, walks, level, place, previous), place
            visits[place] += 1
            level -= table.units.carried[place]
    return total


@lean_subroutine
def _bonus(units: Units, survey: Survey, fault: int) -> tuple[float, int]:
    """The bonus of a fault's block if all of it is left, and the size of the block."""
    mate, size = units.mate[fault], 1
    while mate != fault:
        if survey.holder[mate] != mate:
            return 0.0, 1
        mate, size = units.mate[mate], size + 1
    return units.bonus[fault], size


@lean_subroutine
def price_bounds(table: PriceTable, survey: Survey, count: int, bound: Floats) -> None:
    """For each fault left, bound the cost that follows it if it comes next."""
    units, level, owed = table.units, 0, 0.0
    for index in range(count):
        fault = survey.left[index]
        bonus, size = _bonus(units, survey, fault)
        level += units.carried[fault]
        owed += table.price[fault] + bonus / size
    for index in range(count):
        fault = survey.left[index]
        rest = owed - table.price[fault] - _bonus(units, survey, fault)[0]
        bound[fault] = rest + table.cheapest[level - units.carried[fault], fault]


@lean_subroutine
def weight_beyond_units(model: Model, units: Units, survey: Survey, weight: Floats) -> None:
    """For each fault left, the weight of repaired faults that it holds and carries no units for."""
    for fault in range(len(weight)):
        weight[fault] = 0.0
        holder = survey.holder[fault]
        if holder < fault and units.mate[fault] == fault:
            weight[holder] += model.weight[fault]
