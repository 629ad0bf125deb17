"""From the solver's routes to repairs in time, and the jobs that are left out."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from operator import attrgetter

import numpy as np

from restoration._planning.case import Case
from restoration._planning.records import Blocked, Repair, Visit
from restoration._planning.sites import site_of
from restoration._solver.problem import Floats, Ints, Routes, top_down
from restoration._solver.timeline import Timeline


def list_stops(
    case: Case, routes: Routes, times: Timeline, bus_min: Mapping[str, float]
) -> tuple[tuple[Repair, ...], tuple[Visit, ...]]:
    """Every repair, and every visit to a switch, in the order in which they finish."""
    problem = case.problem
    restored, lit_min = _customers_restored(case, times), _energized_min(case, times, bus_min)
    name_of = {job.row: job.name for job in case.jobs}
    elements = [*(job.element for job in case.jobs), *case.visits]
    repairs, visits = [], []
    for row, crew, route in zip(case.crews, problem.crews, routes, strict=True):
        place, orders = crew.start, itertools.count(1)
        for fault in route:
            site = problem.num_depots + fault
            leg = case.travel.leg(place, site)
            stop = Visit(
                element=elements[fault],
                crew=row.name,
                depart_min=float(times.depart[fault]),
                drive_min=float(problem.travel[place, site]),
                drive_km=float(leg.km),
                arrive_min=float(times.arrive[fault]),
                start_min=float(times.start[fault]),
                finish_min=float(times.finish[fault]),
                xy=case.territory.geography.position(case.sites[site]),
                points=leg.points,
            )
            place = site
            if fault >= len(case.jobs):
                visits.append(stop)
                continue
            job = case.jobs[fault]
            repair = Repair(
                fault=fault,
                order=next(orders),
                repair_min=job.repair_min,
                energized_min=float(lit_min[fault]),
                customers_restored=int(restored[fault]),
                skill=problem.skill[fault],
                started=job.started,
                job=job,
                after=tuple(name_of[row] for row in job.after),
                **stop._asdict(),
            )
            repairs.append(repair)
    by_finish = attrgetter("finish_min")
    return tuple(sorted(repairs, key=by_finish)), tuple(sorted(visits, key=by_finish))


def list_blocked(case: Case, restored_min: Floats) -> tuple[Blocked, ...]:
    """The blocked jobs, those that keep the most customers dark first."""
    territory, count = case.territory, len(case.blocked)
    if not count:
        return ()
    alone = [(job.element, 1 << number) for number, job in enumerate(case.blocked)]
    customers: dict[int, float] = {}
    darkened = territory.topology.darkened(alone, count)
    for load in np.flatnonzero(np.isinf(restored_min)).tolist():
        what_ifs = darkened[load]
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


def _energized_min(case: Case, times: Timeline, bus_min: Mapping[str, float]) -> Floats:
    if case.load_gate is None:
        return np.where(case.is_cut_off, math.inf, times.lit[case.precedence.lit_with])
    feeder = case.territory.feeder

    def live_min(bus: str) -> float:
        return bus_min.get(bus, math.inf if bus in feeder.tree.parent else 0.0)

    ends_min = [min(map(live_min, feeder.buses_of(job.element))) for job in case.jobs]
    return np.maximum(times.finish[: len(case.jobs)], ends_min)


def _customers_restored(case: Case, times: Timeline) -> Ints:
    """Credit each load to the last repair that it waits for."""
    if case.load_gate is not None:
        back: Counter[float] = Counter()
        for minute, customers in zip(
            case.restored_min(times), case.territory.customers.count, strict=True
        ):
            back[minute] += int(customers) if minute else 0
        return np.array([back.pop(at, 0) for at in times.finish[: len(case.jobs)]], dtype=np.int64)
    parent = case.problem.parent
    last_above = np.arange(len(parent))
    for fault in top_down(parent):
        if parent[fault] >= 0 and times.lit[parent[fault]] > times.finish[fault]:
            last_above[fault] = last_above[parent[fault]]
    load_fault = case.precedence.load_fault
    waits = (load_fault >= 0) & ~case.is_waiting
    customers = case.territory.customers.count[waits]
    return np.bincount(last_above[load_fault[waits]], customers, len(parent)).astype(np.int64)
