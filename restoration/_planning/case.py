"""One storm on a territory, as the solver's problem and the way back from its answer."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from restoration._planning.calendars import calendar_of
from restoration._planning.duties import Duties, assign_duties
from restoration._planning.precedence import AmbiguousFeedError, Flags, Precedence
from restoration._planning.supply import LoadSupply, any_of, supply_of, weighted
from restoration._planning.switching_data import SwitchingData
from restoration._planning.territory import Territory
from restoration._planning.zones import Zones
from restoration._progress import Progress, silent
from restoration._solver.problem import Crew, Floats, Ints, Problem, Routes, variant
from restoration._solver.rules import Rules
from restoration._solver.supply import Gate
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
        load_gate: Where the problem has a supply, the gate of each load. `precedence` then only
            tells the normal feed.
        visits: The manual switches that a crew may be sent to. They follow the jobs in the problem.
        promised_min: For each load, the time that the previous plan gave it; infinity for none.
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
    load_gate: Ints | None = None
    visits: tuple[str, ...] = ()
    switching: SwitchingData | None = None
    promised_min: Floats | None = None

    @property
    def damaged(self) -> dict[int, str]:
        """The element of each job by its number, and then of the blocked ones."""
        return dict(enumerate(job.element for job in (*self.jobs, *self.blocked)))

    @property
    def gate_of_loads(self) -> Ints:
        """For each load its place in `Timeline.gates`, or -1 if it waits for none."""
        return self.precedence.load_fault if self.load_gate is None else self.load_gate

    def promises(self, load_gate: Ints) -> dict[int, float]:
        """For each gate, the earliest time still ahead that one of its loads was given."""
        promised, by_gate = self.promised_min, dict[int, float]()
        if promised is not None:
            for load in np.flatnonzero((load_gate >= 0) & (promised > 0) & np.isfinite(promised)):
                gate = load_gate.item(load)
                by_gate[gate] = min(promised.item(load), by_gate.get(gate, math.inf))
        return by_gate

    def restored_min(self, times: Timeline) -> Floats:
        """When each load is back; NaN if it never had supply, and infinity if it is waiting."""
        if self.load_gate is None:
            minutes = np.append(times.lit, 0.0)[self.precedence.load_fault]
            minutes[self.is_waiting] = math.inf
        else:
            minutes = np.append(times.gates, 0.0)[self.load_gate]
        return np.where(self.territory.is_supplied, minutes, np.nan)

    def finishes(self, times: Timeline) -> list[tuple[str, float]]:
        """Each damaged element, and when a job on it is finished, which for some is never."""
        minutes = [*times.finish[: len(self.jobs)].tolist(), *[math.inf] * len(self.blocked)]
        return list(zip(self.damaged.values(), minutes, strict=True))

    def bus_restored_min(self, times: Timeline) -> Mapping[str, float]:
        """When each bus has power again. One that never does is infinite, or left out."""
        if self.switching is not None:
            return self.switching.bus_min
        return self.territory.topology.bus_restored_min(self.finishes(times))

    def with_supply(
        self, supply: LoadSupply, start: Routes = (), after: Mapping[int, list[int]] | None = None
    ) -> "Case":
        """The same storm with another supply, routes to search from, and more of `after`."""
        problem, rules = self.problem, self.problem.rules or Rules()
        gates = weighted(supply, np.where(self.is_waiting, 0.0, self.territory.load_weight))
        rules = replace(rules, supply=gates, start=start, after={**rules.after, **(after or {})})
        rules = replace(rules, promised=self.promises(supply.load_gate))
        begun = {crew.first for crew in problem.crews if crew.first is not None}
        checked = rules.checked(problem.num_faults, len(problem.crews), begun)
        return replace(self, problem=variant(problem, rules=checked), load_gate=supply.load_gate)

    def with_visits(self, operate_min: Mapping[str, float]) -> "Case":
        """The same storm, with an optional job at each of some switches that a road reaches."""
        territory, problem = self.territory, self.problem
        sites = [Site(name, territory.feeder.buses_of(name)) for name in operate_min]
        cut_off = territory.geography.cut_off(sites, self.sites[: problem.num_depots])
        sites = [site for number, site in enumerate(sites) if number not in cut_off]
        names, all_sites = [site.label for site in sites], (*self.sites, *sites)
        travel, rules = territory.geography.travel(all_sites), problem.rules or Rules()
        added = range(problem.num_faults, problem.num_faults + len(names))
        problem = replace(
            problem,
            parent=np.append(problem.parent, [-1] * len(names)),
            weight=np.append(problem.weight, [0] * len(names)),
            repair=np.append(problem.repair, [operate_min[name] for name in names]),
            travel=travel.minutes,
            skill=problem.skill + (None,) * len(names),
            pinned=np.append(problem.pinned, [-1] * len(names)),
            labels=(*problem.labels, *(f"switch {name}" for name in names)),
            rules=replace(rules, optional={*rules.optional, *added}),
        )
        visits = (*self.visits, *names)
        return replace(self, sites=all_sites, travel=travel, problem=problem, visits=visits)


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
    except AmbiguousFeedError:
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
