"""Lower bounds: the earliest times, and a problem without rules that costs no more."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from restoration._solver import dispatch
from restoration._solver.budget import Budget
from restoration._solver.constrained.forests import (
    forest_of,
    job_order,
    needed_on_every_path,
    on_forest,
    without_rules,
)
from restoration._solver.constrained.kernels.clock import earliest_finishes
from restoration._solver.constrained.model import Layout
from restoration._solver.fleet.beside import route_bounds_within
from restoration._solver.fleet.bounds import horn_bound, lagrangian_bounds
from restoration._solver.fleet.earliest import earliest as fleet_earliest
from restoration._solver.fleet.model import make_fleet, original_numbers
from restoration._solver.problem import Floats, Problem, calendars
from restoration._solver.supply import Gate, gate_times
from restoration._solver.timeline import timeline


class Relaxation(NamedTuple):
    """A problem without rules whose optimum, with the fixed cost, is no more than any plan's cost.

    `lit` is when a list schedule lights its faults.
    """

    problem: Problem
    fixed_cost: float
    lit: Floats


def earliest_times(layout: Layout) -> Floats:
    """For each node, a time before which it is on in no plan; infinite if it is on in none.

    A crew finishes what it has begun, and then drives to a job straight, or by way of other jobs.
    The least driving is taken for that, so the triangle inequality is not needed.
    """
    problem, count = layout.problem, layout.network.jobs
    depots, free, places, begun = problem.num_depots, [], [], {}
    for crew, calendar in zip(problem.crews, calendars(problem), strict=True):
        free.append(crew.available)
        places.append(crew.start if crew.first is None else depots + crew.first)
        if crew.first is not None:
            drive = problem.travel.item(crew.start, places[-1])
            repair = problem.repair.item(crew.first)
            free[-1] = calendar.visit(crew.available, drive, repair, begun=True).finish
            begun[crew.first] = (
                free[-1] if free[-1] <= calendar.leaves + calendar.slack else math.inf
            )
    direct = problem.travel[places, depots:]
    roundabout = direct.min(axis=1)[:, None] + dispatch.shortest_drive(problem)
    least = np.maximum(np.minimum(direct, roundabout), _least_drives(problem, direct.min(axis=0)))
    finish = np.zeros(count)
    finish[list(begun)] = list(begun.values())
    order = np.array([job for job in job_order(layout) if job not in begun], np.int32)
    earliest_finishes(
        layout.model, order, np.array(free, float), np.ascontiguousarray(least), finish
    )
    gates = [Gate((job,)) for job in range(count)]
    gates += [Gate((), *node) for node in layout.network.nodes[count:]]
    return np.array(gate_times(gates, finish.tolist()))


def relaxation(layout: Layout, earliest: Floats) -> Relaxation:
    """Drop the rules, and let a forest stand in for the supply.

    Each node's weight waits for jobs that it needs on every path, or else just for its earliest
    time, if that looks like being later. Jobs that a plan leaves out go last, and hold no weight.
    """
    weight, relaxed = layout.model.nodes["weight"], without_rules(layout.problem)
    parent, job_of = forest_of(layout.network.jobs, needed_on_every_path(layout), weight)
    whole = on_forest(relaxed, parent, job_of, weight)
    lit = np.append(timeline(whole, dispatch.list_schedule(whole)).lit, 0.0)
    job_of[earliest > lit[job_of]] = -1
    apart = (job_of < 0) & (weight > 0)
    fixed_cost = math.fsum(weight[apart] * earliest[apart])
    return Relaxation(on_forest(relaxed, parent, job_of, weight), fixed_cost, lit[:-1])


def fleet_bounds(relaxed: Relaxation, work: float) -> Iterator[float]:
    """The fleet solver's bounds without its search, with a slice of the `work` between them."""
    problem, fixed_cost, lit = relaxed
    fleet = make_fleet(problem)
    limits = fleet_earliest(problem, fleet)
    yield fixed_cost + math.fsum(fleet.faults["weight"] * limits.lit)
    if problem.weight @ lit > 0:
        yield fixed_cost + horn_bound(fleet, limits, float(lit.max()))
        for bound in lagrangian_bounds(fleet, limits, lit[original_numbers(fleet)], work):
            yield fixed_cost + bound


def priced_route_bounds(relaxed: Relaxation, budget: Budget, share: float) -> Iterator[float]:
    """The fleet solver's route bounds, for a `share` of the effort."""
    problem, fixed_cost, lit = relaxed
    fleet = make_fleet(problem)
    limits, lit = fleet_earliest(problem, fleet), lit[original_numbers(fleet)]
    return (fixed_cost + bound for bound in route_bounds_within(budget, share, fleet, limits, lit))


def _least_drives(problem: Problem, direct: Floats) -> Floats:
    """Dijkstra's algorithm over the jobs, from the drives that reach each directly."""
    between = problem.travel[problem.num_depots :, problem.num_depots :]
    least, settled = direct.copy(), np.zeros(len(direct))
    for _ in range(len(least)):
        job = (least + settled).argmin()
        settled[job] = np.inf
        np.minimum(least, least[job] + between[job], out=least)
    return least
