"""From the solver's routes to repairs in time, and to what a dispatcher's rules would cost."""

import math

import numpy as np

from restoration._planning.case import Case, site_of
from restoration._planning.metrics import reliability
from restoration._planning.records import Baseline, Blocked, Repair
from restoration._solver import dispatch
from restoration._solver.problem import Ints, Routes, top_down
from restoration._solver.timeline import Timeline, timeline

_RULES = (
    dispatch.nearest_first,
    dispatch.weight_per_distance,
    dispatch.most_customers_first,
    dispatch.list_schedule,
)


def list_repairs(case: Case, routes: Routes, times: Timeline) -> tuple[Repair, ...]:
    """Every repair, in the order in which they finish."""
    problem = case.problem
    restored = _customers_restored(case, times)
    name_of = {job.row: job.name for job in case.jobs}
    lit_min = np.where(case.is_cut_off, math.inf, times.lit[case.precedence.lit_with])
    repairs = []
    for row, crew, route in zip(case.crews, problem.crews, routes, strict=True):
        place = crew.start
        for order, fault in enumerate(route, start=1):
            job, site = case.jobs[fault], problem.num_depots + fault
            leg = case.travel.leg(place, site)
            repair = Repair(
                fault=fault,
                element=job.element,
                crew=row.name,
                order=order,
                depart_min=float(times.depart[fault]),
                drive_min=float(problem.travel[place, site]),
                drive_km=float(leg.km),
                arrive_min=float(times.arrive[fault]),
                start_min=float(times.start[fault]),
                repair_min=job.repair_min,
                finish_min=float(times.finish[fault]),
                energized_min=float(lit_min[fault]),
                customers_restored=int(restored[fault]),
                skill=problem.skill[fault],
                started=job.started,
                xy=case.territory.geography.position(case.sites[site]),
                points=leg.points,
                job=job,
                after=tuple(name_of[row] for row in job.after),
            )
            repairs.append(repair)
            place = site
    return tuple(sorted(repairs, key=lambda repair: repair.finish_min))


def list_blocked(case: Case) -> tuple[Blocked, ...]:
    """The blocked jobs, those that keep the most customers dark first."""
    territory, count = case.territory, len(case.blocked)
    if not count:
        return ()
    alone = [(job.element, 1 << number) for number, job in enumerate(case.blocked)]
    customers: dict[int, float] = {}
    for load, what_ifs in enumerate(territory.topology.darkened(alone, count)):
        customers[what_ifs] = customers.get(what_ifs, 0.0) + territory.customers.count.item(load)
    blocked = (
        Blocked(
            job,
            int(sum(customers[each] for each in customers if each >> number & 1)),
            territory.geography.position(site_of(territory, job)),
        )
        for number, job in enumerate(case.blocked)
    )
    return tuple(sorted(blocked, key=lambda each: -each.customers_waiting))


def score_rules(case: Case, objective: float, until_min: float) -> tuple[Baseline, ...]:
    """Each dispatch rule beside a plan's objective. Waiting loads count up to `until_min`."""
    territory = case.territory
    baselines = []
    for rule in _RULES:
        times = timeline(case.problem, rule(case.problem))
        restored_min = case.restored_min(times)
        figures = reliability(restored_min, territory.customers.count, territory.load_kw, until_min)
        saving = 1 - objective / times.objective if times.objective else 0.0
        baselines.append(
            Baseline(
                rule.__name__, times.objective, figures["customer_minutes"], saving, restored_min
            )
        )
    return tuple(baselines)


def _customers_restored(case: Case, times: Timeline) -> Ints:
    """Credit each load to the last repair that it waits for."""
    parent = case.problem.parent
    last_above = np.arange(len(parent))
    for fault in top_down(parent):
        if parent[fault] >= 0 and times.lit[parent[fault]] > times.finish[fault]:
            last_above[fault] = last_above[parent[fault]]
    load_fault = case.precedence.load_fault
    waits = (load_fault >= 0) & ~case.is_waiting
    customers = case.territory.customers.count[waits]
    return np.bincount(last_above[load_fault[waits]], customers, len(parent)).astype(np.int64)
