"""One storm on a territory, as the solver's problem and the way back from its answer."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from restoration._planning.duties import assign_duties
from restoration._planning.precedence import Precedence
from restoration._planning.territory import Territory
from restoration._progress import Progress, silent
from restoration._solver.problem import Crew, Floats, Problem
from restoration._solver.timeline import Timeline
from restoration._tables.crews import CrewRow
from restoration._tables.damage import Damage, Job
from restoration._travel.site import Site, Travel


@dataclass(frozen=True, eq=False)
class Case:
    """Job i is fault i of the problem, and site j is its place j."""

    territory: Territory
    jobs: tuple[Job, ...]
    crews: tuple[CrewRow, ...]
    sites: tuple[Site, ...]
    travel: Travel
    precedence: Precedence
    problem: Problem

    def restored_min(self, times: Timeline) -> Floats:
        """When each load is back; NaN if it never had supply."""
        minutes = np.append(times.lit, 0.0)[self.precedence.load_fault]
        return np.where(self.territory.is_supplied, minutes, np.nan)


def build_case(
    territory: Territory, damage: Damage, crews: Sequence[CrewRow], progress: Progress = silent
) -> Case:
    """Contract the feeder to a forest of faults, and find the travel between them."""
    jobs = damage.jobs
    duties = assign_duties(damage, crews)
    precedence = territory.topology.precedence([job.element for job in jobs])
    job_sites = [
        Site(job.element, territory.feeder.buses_of(job.element), job.lonlat) for job in jobs
    ]
    starts = [
        _depot(territory, crew) if begun is None else job_sites[begun]
        for crew, begun in zip(crews, duties.begun, strict=True)
    ]
    depots = list(dict.fromkeys(starts))
    sites = (*depots, *job_sites)
    travel = territory.geography.travel(sites, progress)
    problem = Problem(
        precedence.parent,
        _fault_weights(territory, precedence),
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
        skill=[job.skill for job in jobs],
        pinned=duties.pinned,
        labels=_labels([job.element for job in jobs]),
        name=territory.feeder.name,
    )
    return Case(territory, jobs, tuple(crews), sites, travel, precedence, problem)


def _labels(elements: list[str]) -> list[str]:
    """A second job on an element is `line.a #2`."""
    seen: Counter[str] = Counter()
    labels = []
    for element in elements:
        seen[element] += 1
        labels.append(element if seen[element] == 1 else f"{element} #{seen[element]}")
    return labels


def _depot(territory: Territory, crew: CrewRow) -> Site:
    if crew.lonlat is not None:
        return Site(f"crew {crew.name}", lonlat=crew.lonlat)
    bus = crew.depot or territory.depot or territory.feeder.sources[0].bus
    return Site(f"depot {bus}", (bus,))


def _fault_weights(territory: Territory, precedence: Precedence) -> Floats:
    count = len(precedence.parent)
    if territory.weight == "faults":
        return np.bincount(precedence.lit_with, minlength=count).astype(np.float64)
    waits = precedence.load_fault >= 0
    totals = np.bincount(precedence.load_fault[waits], territory.load_weight[waits], count)
    return totals.astype(np.float64)
