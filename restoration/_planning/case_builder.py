"""From jobs and crews to the solver's problem."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from restoration._planning.calendars import calendar_of
from restoration._planning.case import Case
from restoration._planning.duties import Duties, assign_duties
from restoration._planning.precedence import NoForestError, Precedence
from restoration._planning.sites import place_of, site_of
from restoration._planning.supply import LoadSupply, any_of, supply_of
from restoration._planning.territory import Territory
from restoration._planning.zones import Zones
from restoration._progress import Progress, silent
from restoration._solver.problem import Crew, Flags, Floats, Problem
from restoration._solver.rules import Rules
from restoration._solver.supply import Gate
from restoration._tables.crews import CrewRow
from restoration._tables.job import Damage, Job


def build_case(
    territory: Territory, damage: Damage, crews: Sequence[CrewRow], progress: Progress = silent
) -> Case:
    """Contract the feeder to a forest of faults, and find the travel between them."""
    jobs = tuple(job for job in damage.jobs if not job.blocked)
    blocked = tuple(job for job in damage.jobs if job.blocked)
    duties = assign_duties(damage._replace(jobs=jobs), crews)
    is_waiting, is_cut_off = _behind(territory, blocked, jobs)
    elements, is_forest = [job.element for job in jobs], True
    try:
        precedence = territory.topology.precedence(elements)
        # Blocked work may have opened a loop, which the repairs alone do not show.
        is_forest = not (blocked and territory.feeder.tree.loops)
    except NoForestError:
        precedence, is_forest = territory.topology.radial.precedence(elements), False
    job_sites = [site_of(territory, job) for job in jobs]
    starts = [
        place_of(territory, crew) if begun is None else job_sites[begun]
        for crew, begun in zip(crews, duties.begun, strict=True)
    ]
    depots = list(dict.fromkeys(starts))
    sites = (*depots, *job_sites)
    travel = territory.geography.travel(sites, progress)
    problem = Problem(
        precedence.parent,
        _fault_weights(territory, precedence, is_waiting, is_cut_off),
        [job.repair_min for job in jobs],
        travel.minutes,
        [
            Crew(
                start=depots.index(start),
                available=crew.available_min,
                skills=skills,
                shift=crew.shift_min or math.inf,
                rest=crew.rest_min,
                first=begun,
            )
            for crew, start, skills, begun in zip(
                crews, starts, duties.skills, duties.begun, strict=True
            )
        ],
        skill=duties.needs,
        pinned=duties.pinned,
        labels=_labels([job.name for job in jobs]),
        name=territory.feeder.name,
        rules=_rules(jobs, crews, duties),
    )
    case = Case(
        territory,
        jobs,
        tuple(crews),
        sites,
        travel,
        precedence,
        problem,
        blocked,
        is_waiting,
        is_cut_off,
    )
    return case if is_forest else case.with_supply(_every_feed(case))


def _rules(jobs: Sequence[Job], crews: Sequence[CrewRow], duties: Duties) -> Rules:
    fault_of = {job.row: fault for fault, job in enumerate(jobs)}
    calendars = (
        calendar_of(crew, None if begun is None else jobs[begun].repair_min)
        for crew, begun in zip(crews, duties.begun, strict=True)
    )
    return Rules(
        after={fault: [fault_of[row] for row in job.after] for fault, job in enumerate(jobs)},
        not_before={fault: job.not_before_min for fault, job in enumerate(jobs)},
        urgent=[fault for fault, job in enumerate(jobs) if job.urgent],
        calendars={crew: calendar for crew, calendar in enumerate(calendars) if calendar},
    )


def _every_feed(case: Case) -> LoadSupply:
    """The supply of a feeder with loops. A fault that has a weight is lit with its zone."""
    feeder = case.territory.feeder
    zones = Zones(case.territory.topology, case.damaged)
    supply = supply_of(zones, len(case.jobs))
    for number, job in enumerate(case.jobs if case.territory.weight == "faults" else ()):
        bus = feeder.buses_of(job.element)[0]
        cells = [cell for cell, zone in enumerate(zones.cell_zone) if zone == zones.zone_of[bus]]
        supply.gates.append(any_of(cells) if bus in feeder.tree.parent else Gate())
        weight = float(not case.is_cut_off[number])
        supply.gates.append(Gate((number,), (len(supply.gates) - 1,), weight=weight))
    return supply


def _behind(
    territory: Territory, blocked: Sequence[Job], jobs: Sequence[Job]
) -> tuple[Flags, Flags]:
    """The loads, and the jobs, that blocked work keeps dark."""
    feeder, topology = territory.feeder, territory.topology
    if not blocked:
        return np.zeros(len(feeder.loads), dtype=np.bool_), np.zeros(len(jobs), dtype=np.bool_)
    is_waiting = topology.darkened([(job.element, 1) for job in blocked], 1)
    bus_min = topology.bus_restored_min([(job.element, math.inf) for job in blocked])
    is_cut_off = [any(bus_min.get(bus) for bus in feeder.buses_of(job.element)) for job in jobs]
    return np.array(is_waiting, dtype=np.bool_), np.array(is_cut_off, dtype=np.bool_)


def _labels(names: list[str]) -> list[str]:
    """A second job of one name is `line.a #2`."""
    seen: Counter[str] = Counter()
    labels = []
    for name in names:
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return labels


def _fault_weights(
    territory: Territory, precedence: Precedence, is_waiting: Flags, is_cut_off: Flags
) -> Floats:
    count = len(precedence.parent)
    if territory.weight == "faults":
        return np.bincount(precedence.lit_with[~is_cut_off], minlength=count).astype(np.float64)
    waits = (precedence.load_fault >= 0) & ~is_waiting
    totals = np.bincount(precedence.load_fault[waits], territory.load_weight[waits], count)
    return totals.astype(np.float64)
