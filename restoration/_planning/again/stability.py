"""Keep jobs with their crews, and loads to their times, unless a change gains enough."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from restoration._planning.case import Case
from restoration._solver.dispatcher import completed
from restoration._solver.problem import Problem, Routes
from restoration._solver.rules import Rules
from restoration._solver.solution import Solution, rerouted
from restoration._solver.timeline import broken_rules, timeline
from restoration._tables.storm_log import LoggedJob

LATE_COST = 0.25
# With no new job, other routes must gain what moving this share of the jobs must.
RESHUFFLE_SHARE = 0.1
# The same with no news at all: every crew has work, and every load is back about when it was told.
NO_NEWS_SHARE, _ON_TIME_MIN = 0.5, 10.0


def steadied(
    case: Case, known: Mapping[int, LoggedJob], promised_min: Mapping[str, float], gain_pct: float
) -> Case:
    """The case with the previous routes and times among its rules."""
    if not (gain_pct and case.jobs):
        return case
    routes: dict[str | None, list[int]] = {crew.name: [] for crew in case.crews}
    was = {fault: known[job.row] for fault, job in enumerate(case.jobs) if job.row in known}
    for fault in sorted(was, key=lambda fault: was[fault].order):
        routes.get(was[fault].crew, []).append(fault)
    problem, previous = case.problem, tuple(routes.values())
    as_before = timeline(problem, completed(problem, previous)).objective
    loads = case.territory.feeder.loads
    promised = np.array([promised_min.get(load.name, math.inf) for load in loads])
    case = replace(case, promised_min=promised)
    rules = replace(
        problem.rules or Rules(),
        previous=previous,
        move_cost=gain_pct / 100 * as_before / len(case.jobs),
        promised=case.promises(case.gate_of_loads),
        late_cost=LATE_COST,
    )
    return replace(case, problem=replace(problem, rules=rules))


def unchanged_routes(problem: Problem) -> tuple[Routes, float] | None:
    """The previous routes if they still hold every job, and what others must gain on them."""
    rules = problem.rules
    if rules is None or not rules.move_cost or broken_rules(problem, rules.previous):
        return None
    routes = tuple(map(tuple, rules.previous))
    gates = timeline(problem, routes).gates
    is_on_time = all(abs(gates[gate] - at) <= _ON_TIME_MIN for gate, at in rules.promised.items())
    share = NO_NEWS_SHARE if is_on_time and all(routes) else RESHUFFLE_SHARE
    return routes, share * sum(map(len, routes)) * rules.move_cost


def steadier(problem: Problem, solution: Solution) -> Solution:
    """The previous routes in place of a solution that gains too little on them."""
    if (unchanged := unchanged_routes(problem)) is None:
        return solution
    routes, least_gain = unchanged
    objective = timeline(problem, routes).objective
    if objective - solution.objective >= least_gain:
        return solution
    is_proven = objective <= solution.lower_bound * (1 + 1e-12)
    return rerouted(solution, routes, objective, proven=is_proven)


def stability_rule(problem: Problem, gain_pct: float) -> list[str]:
    """The rule in words."""
    if problem.rules is None or not problem.rules.move_cost:
        return []
    return [
        f"A job stays with its crew unless moving it lowers the objective by "
        f"{problem.rules.move_cost:,.0f}, which is {gain_pct:g}% of an average job's share "
        f"(--move-gain). Time past what a load was told counts {LATE_COST:.0%} more. With no new "
        f"job, the routes stay unless others gain {RESHUFFLE_SHARE * gain_pct:g}%, or "
        f"{NO_NEWS_SHARE * gain_pct:g}% if they keep every time and every crew has work."
    ]
