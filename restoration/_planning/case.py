"""One storm on a territory, as the solver's problem and the way back from its answer."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from restoration._planning.calendars import calendar_of
from restoration._planning.duties import Duties, assign_duties
from restoration._planning.precedence import Flags, Precedence
from restoration._planning.territory import Territory
from restoration._progress import Progress, silent
from restoration._solver.problem import Crew, Floats, Problem
from restoration._solver.rules import Rules
from restoration._solver.timeline import Timeline
from restoration._tables.crews import CrewRow
from restoration._tables.damage import Damage, Job
from restoration._travel.site import Site, Travel


@dataclass(frozen=True, eq=False)
class Case:
    """Job i is fault i of the problem, and site j is its place j.

    Attributes:
        blocked: The jobs that are left out of the problem, and are never done.
        is_waiting: For each load, whether those keep it dark. It then has no weight.
        is_cut_off: For each job, whether they keep it dark even once it is done.
    """

    territory: Territory
    jobs: tuple[Job, ...]
    crews: tuple[CrewRow, ...]
    sites: tuple[Site, ...]
    travel: Travel
    precedence: Precedence
    problem: Problem
    blocked: tuple[Job, ...]
    is_waiting: Flags
    is_cut_off: Flags

    def restored_min(self, times: Timeline) -> Floats:
        """When each load is back; NaN if it never had supply, and infinity if it is waiting."""
        minutes = np.append(times.lit, 0.0)[self.precedence.load_fault]
        minutes[self.is_waiting] = math.inf
        return np.where(self.territory.is_supplied, minutes, np.nan)


def build_case(
    territory: Territory, damage: Damage, crews: Sequence[CrewRow], progress: Progress = silent
) -> Case:
    """Contract the feeder to a forest of faults, and find the travel between them."""
    jobs = tuple(job for job in damage.jobs if not job.blocked)
    blocked = tuple(job for job in damage.jobs if job.blocked)
    duties = assign_duties(damage._replace(jobs=jobs), crews)
    is_waiting, is_cut_off = _behind(territory, blocked, jobs)
    precedence = territory.topology.precedence([job.element for job in jobs])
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
    return Case(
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


def site_of(territory: Territory, job: Job) -> Site:
    """Where a job is."""
    return Site(job.name, territory.feeder.buses_of(job.element), job.lonlat)


def place_of(territory: Territory, crew: CrewRow) -> Site:
    """Where a crew is, unless it has started a job."""
    if crew.lonlat is not None:
        return Site(f"crew {crew.name}", lonlat=crew.lonlat)
    if crew.at is not None:
        return Site(f"crew {crew.name}", territory.feeder.buses_of(crew.at))
    bus = crew.depot or territory.depot or territory.feeder.sources[0].bus
    return Site(f"depot {bus}", (bus,))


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
