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
from restoration._solver.one_crew.dp.survey import Survey
from restoration._solver.problem import Floats, Ints


class PriceTable(NamedTuple):
    """`cheapest` is the cost of the best walk, by units left and by the place it starts from."""

    units: Ints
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


@lean_subroutine
def _onward(table: PriceTable, walks: Walks, level: int, fault: int, place: int) -> float:
    """The cost of a walk from the end of its first repair, if it may not go back to `place`."""
    rest = level - table.units[fault]
    onward = walks.second if walks.first[rest, fault] == place else table.cheapest
    return float(onward[rest, fault] - table.price[fault])


@lean_kernel
def fill_walks(table: PriceTable, walks: Walks, begin: int, end: int) -> None:
    """Find the cheapest walks for a range of units left, once those for fewer are known."""
    for level in range(begin, end):
        best, second, first = table.cheapest[level], walks.second[level], walks.first[level]
        for place in range(len(best)):
            best[place] = second[place] = np.inf if level else 0.0
            first[place] = -1
        for fault in range(len(table.units)):
            rest = level - table.units[fault]
            if not 0 <= rest < level:
                continue
            into, banned = walks.into[fault], walks.first[rest, fault]
            onward = table.cheapest[rest, fault] - table.price[fault]
            otherwise = walks.second[rest, fault] - table.price[fault]
            for place in range(len(best)):
                cost = level * into[place] + (otherwise if place == banned else onward)
                known, runner_up, leader = best[place], second[place], first[place]
                loser = known if cost < known else cost
                best[place] = cost if cost < known else known
                first[place] = fault if cost < known else leader
                second[place] = loser if loser < runner_up else runner_up


@lean_kernel
def count_visits(table: PriceTable, walks: Walks, visits: Floats) -> None:
    """Add up the visits of the cheapest whole walk from the start."""
    n = len(table.units)
    level, place, previous = len(table.cheapest) - 1, n, n
    while level:
        best, best_cost = 0, np.inf
        for fault in range(n):
            if 0 < table.units[fault] <= level and fault != previous:
                cost = level * walks.into[fault, place] + _onward(table, walks, level, fault, place)
                if cost < best_cost:
                    best, best_cost = fault, cost
        visits[best] += 1
        level, place, previous = level - table.units[best], best, place


@lean_subroutine
def raise_by_prices(table: PriceTable, survey: Survey, count: int, bound: Floats) -> None:
    """For each fault left, raise the bound on the cost that follows it if it comes next."""
    level, owed = 0, 0.0
    for index in range(count):
        level += table.units[survey.left[index]]
        owed += table.price[survey.left[index]]
    for index in range(count):
        fault = survey.left[index]
        rest = table.cheapest[level - table.units[fault], fault] + owed - table.price[fault]
        bound[fault] = max(bound[fault], rest)
