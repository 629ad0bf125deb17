"""From the solver's routes to repairs in time, and to what a dispatcher's rules would cost."""

import numpy as np

from restoration._planning.case import Case
from restoration._planning.metrics import reliability
from restoration._planning.records import Baseline, Repair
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
    repairs = []
    for row, crew, route in zip(case.crews, problem.crews, routes, strict=True):
        place, depart_min = crew.start, crew.available
        for order, fault in enumerate(route, start=1):
            job, site = case.jobs[fault], problem.num_depots + fault
            leg = case.travel.leg(place, site)
            repair = Repair(
                fault=fault,
                element=job.element,
                crew=row.name,
                order=order,
                depart_min=depart_min,
                drive_min=float(problem.travel[place, site]),
                drive_km=float(leg.km),
                arrive_min=float(times.arrive[fault]),
                repair_min=job.repair_min,
                finish_min=float(times.finish[fault]),
                energized_min=float(times.lit[case.precedence.lit_with[fault]]),
                customers_restored=int(restored[fault]),
                skill=job.skill,
                started=job.started,
                xy=case.territory.geography.position(case.sites[site]),
                points=leg.points,
                carried=job.carried,
            )
            repairs.append(repair)
            place, depart_min = site, repair.finish_min
    return tuple(sorted(repairs, key=lambda repair: repair.finish_min))


def score_rules(case: Case, objective: float) -> tuple[Baseline, ...]:
    """Each dispatch rule on the same problem, beside a plan's objective."""
    territory = case.territory
    baselines = []
    for rule in _RULES:
        times = timeline(case.problem, rule(case.problem))
        restored_min = case.restored_min(times)
        figures = reliability(restored_min, territory.customers.count, territory.load_kw)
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
    waits = load_fault >= 0
    customers = case.territory.customers.count[waits]
    return np.bincount(last_above[load_fault[waits]], customers, len(parent)).astype(np.int64)
