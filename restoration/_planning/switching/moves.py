"""Routes one move away from the best, for OpenDSS to judge."""

import random
from itertools import chain

from restoration._planning.switching.flows import Budget
from restoration._solver.problem import Problem, Routes
from restoration._solver.timeline import broken_rules, timeline

_MOST_PRICED, _MOST_TRIED = 400, 12
_PRICING_S_PER_GATE = 2e-6


def promising_moves(
    problem: Problem, routes: Routes, chance: random.Random, budget: Budget
) -> list[Routes]:
    """Moves of one job that gain under a hopeful supply: a sample, so as to try small gains too."""
    moves = sorted(set(_relocations(routes)) - {routes})
    priced = chance.sample(moves, min(len(moves), _MOST_PRICED))
    times = timeline(problem, routes)
    budget.charge(_PRICING_S_PER_GATE * len(times.gates) * len(priced))
    gains = {each: times.objective - timeline(problem, each).objective for each in priced}
    gaining = [each for each in priced if gains[each] > 0 and not broken_rules(problem, each)]
    tried = chance.sample(gaining, min(len(gaining), _MOST_TRIED))
    return sorted(tried, key=gains.__getitem__, reverse=True)


def _relocations(routes: Routes) -> list[Routes]:
    moved = []
    for job in chain(*routes):
        rest = [tuple(each for each in route if each != job) for route in routes]
        moved += [
            (*rest[:crew], (*route[:place], job, *route[place:]), *rest[crew + 1 :])
            for crew, route in enumerate(rest)
            for place in range(len(route) + 1)
        ]
    return moved
