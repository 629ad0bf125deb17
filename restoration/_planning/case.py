"""One storm on a territory, as the solver's problem and the way back from its answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from restoration._planning.precedence import Precedence
from restoration._planning.supply import LoadSupply, weighted
from restoration._planning.switching_data import SwitchingData
from restoration._planning.territory import Territory
from restoration._solver import dispatch
from restoration._solver.problem import Flags, Floats, Ints, Problem, Routes, variant
from restoration._solver.rules import Rules
from restoration._solver.timeline import Timeline, broken_rules
from restoration._tables.crews import CrewRow
from restoration._tables.job import Job
from restoration._travel.site import Site, Travel

_RULES = (
    dispatch.nearest_first,
    dispatch.weight_per_distance,
    dispatch.most_customers_first,
    dispatch.list_schedule,
)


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

    @cached_property
    def routes_by_rule(self) -> dict[str, Routes]:
        """The routes of each dispatch rule, unless they keep a crew after it has left."""
        problem = self.problem
        routes = {rule.__name__: rule(problem) for rule in _RULES}
        if all(crew.leaves_min == math.inf for crew in self.crews):
            return routes
        return {rule: each for rule, each in routes.items() if not broken_rules(problem, each)}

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
