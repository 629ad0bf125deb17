"""The switching of a storm for given routes, on each feeder that it has struck."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from restoration._planning.case import Case
from restoration._planning.supply import LoadSupply, side_by_side, supply_of, weighted
from restoration._planning.switching.course import Course, Moments, first
from restoration._planning.switching.flows import PowerFlows
from restoration._planning.switching.limits import Refusal, Verdicts, zone_at
from restoration._planning.switching.members import MemberNetworks
from restoration._planning.switching.network import Arc
from restoration._planning.switching.sheet import switching_data
from restoration._planning.switching.steering import chosen_supply, steering_supply
from restoration._planning.switching.transfers import Switched, add_transfers
from restoration._planning.switching_data import SwitchingRules
from restoration._solver.problem import Routes
from restoration._solver.supply import Gate
from restoration._solver.timeline import Timeline, timeline

# After so many failures on a feeder, each further one keeps a tie open, so that they end.
_MOST_CORRECTIONS = 3


class Barrier(NamedTuple):
    """On one feeder, a tie and an arc beyond which its power broke a limit."""

    feeder: int
    tie: Arc
    arc: Arc


class Candidate(NamedTuple):
    """Routes, and the switching of each feeder that goes with them."""

    routes: Routes
    switched: tuple[Switched, ...]

    @property
    def cost(self) -> float:
        return math.fsum(course.cost for course, _ in self.switched)

    @property
    def barriers(self) -> set[Barrier]:
        return {
            Barrier(feeder, stop.tie, stop.arc)
            for feeder, (_, stops) in enumerate(self.switched)
            for stop in stops
        }

    @property
    def closed_ties(self) -> list[tuple[int, int]]:
        """Each with its feeder."""
        return [
            (feeder, tie)
            for feeder, (course, _) in enumerate(self.switched)
            for tie in course.network.ties
            if course.closed[tie]
        ]


class ControlRoom:
    """Holds the networks, what OpenDSS has said of them, and the visits that crews may make.

    Attributes:
        case: The storm, with an optional job for each manual switch that may be worth a visit.
    """

    def __init__(self, case: Case, rules: SwitchingRules, flows: PowerFlows) -> None:
        self.case = case
        self._members = MemberNetworks(case, rules)
        self.networks = self._members.networks
        self._verdicts = [Verdicts(network, flows) for network in self.networks]
        self._visits: list[dict[int, int]] = [{} for _ in self.networks]
        self._unreachable: set[tuple[int, int]] = set()
        self._allow_visits((f, tie) for f, each in enumerate(self.networks) for tie in each.ties)

    @property
    def has_manual(self) -> bool:
        return any(network.manual_min for network in self.networks)

    def without_limits(self) -> LoadSupply:
        """Every way that the rules allow a load to be fed, whatever the voltage and loading."""
        return self._members.supply(
            [
                supply_of(network, len(self.case.jobs), self._waits(feeder, network.ties))
                for feeder, network in enumerate(self.networks)
            ]
        )

    def steering(
        self, barriers: Collection[Barrier], hedge: float = 0.0
    ) -> tuple[LoadSupply, dict[int, list[int]]]:
        """The ways that no barrier is in, and the visits that must come before a tie's.

        With a `hedge`, that share of each load's weight waits for its normal feed as well.
        """
        self._allow_visits((feeder, arc.link) for feeder, _, arc in sorted(barriers))
        supplies, after = [], dict[int, list[int]]()
        for feeder, (network, visits) in enumerate(zip(self.networks, self._visits, strict=True)):
            own = [(tie, arc) for each, tie, arc in sorted(barriers) if each == feeder]
            waits = self._waits(feeder, range(len(network.links)))
            supplies.append(steering_supply(network, len(self.case.jobs), waits, own))
            for tie, arc in own:
                if tie.link in visits and arc.link in visits and network.links[arc.link].closed:
                    after.setdefault(visits[tie.link], []).append(visits[arc.link])
        supply = self._members.supply(supplies)
        if hedge:
            jobs = len(self.case.jobs)
            normal = self._members.supply(
                [steering_supply(each, jobs, {}, ()) for each in self.networks]
            )
            weight = np.where(self.case.is_waiting, 0.0, hedge * self.case.territory.load_weight)
            no_loads = np.zeros(0, dtype=np.int64)
            supply = side_by_side([supply, LoadSupply(weighted(normal, weight), no_loads)])
        return supply, after

    def switch(
        self, routes: Routes, least_share: float, kept_open: Collection[tuple[int, int]] = ()
    ) -> Candidate:
        """The switching for some routes. A visit that serves nothing is struck from them."""
        while True:
            times = timeline(self.case.problem, routes)
            finish_min, switched, idle = self._finish_min(times), [], set()
            for feeder, visits in enumerate(self._visits):
                worked_min = {link: times.finish.item(job) for link, job in visits.items()}
                found = self._transfers(feeder, finish_min, worked_min, least_share, kept_open)
                switched.append(found)
                idle |= {job for link, job in visits.items() if not _is_worked(found.course, link)}
            if idle.isdisjoint(chain(*routes)):
                return Candidate(routes, tuple(switched))
            routes = tuple(tuple(job for job in route if job not in idle) for route in routes)

    def struck_ties(self, routes: Routes, candidate: Candidate) -> set[Barrier]:
        """A barrier at each tie that some routes visit in vain."""
        struck = set(chain(*routes)).difference(*candidate.routes)
        return {
            Barrier(feeder, Arc(link, zone), Arc(link, zone))
            for feeder, (network, visits) in enumerate(
                zip(self.networks, self._visits, strict=True)
            )
            for link, job in visits.items()
            if job in struck and link in network.ties
            for zone in network.links[link].zones
        }

    def as_if_all_were_visited(self, routes: Routes, least_share: float) -> Candidate:
        """No plan, but it shows which limits manual switching would meet, and what to open."""
        finish_min, switched = self._finish_min(timeline(self.case.problem, routes)), []
        for feeder, network in enumerate(self.networks):
            worked_min = {
                link: max([minutes, *(finish_min[job] for job in network.links[link].jobs)])
                for link, minutes in network.manual_min.items()
                if (feeder, link) not in self._unreachable
            }
            switched.append(self._transfers(feeder, finish_min, worked_min, least_share, ()))
        return Candidate(routes, tuple(switched))

    def is_cheap_to_confirm(self, candidate: Candidate) -> bool:
        """Whether that takes so little of the budget that it can be done for each new best."""
        pairs = zip(self._verdicts, candidate.switched, strict=True)
        return len(self.networks) == 1 and all(each.is_cheap(course) for each, (course, _) in pairs)

    def confirmed(self, candidate: Candidate, least_share: float) -> Candidate:
        """Solve every state in its order, and mend what the steering had only assumed to hold."""
        kept_open: set[tuple[int, int]] = set()
        failures = [0] * len(self.networks)
        while True:
            before = list(failures)
            for feeder, (course, _) in enumerate(candidate.switched):
                if refusal := self._verdicts[feeder].confirm(course):
                    failures[feeder] += 1
                    if failures[feeder] > _MOST_CORRECTIONS:
                        kept_open.add((feeder, _tie_to_blame(course, refusal)))
            if failures == before:
                return candidate
            candidate = self.switch(candidate.routes, least_share, kept_open)

    def settled(self, candidate: Candidate) -> Case:
        """The case whose timeline gives a candidate's times, with its sheet."""
        times = timeline(self.case.problem, candidate.routes)
        crew_of = {
            job: crew.name
            for crew, route in zip(self.case.crews, candidate.routes, strict=True)
            for job in route
        }
        supplies, described = [], []
        for switched, visits, member in zip(
            candidate.switched, self._visits, self._members.struck, strict=True
        ):
            made = {link: job for link, job in visits.items() if job in crew_of}
            supplies.append(chosen_supply(switched.course, times.finish.tolist(), made))
            crews = {link: (crew_of[job], times.arrive.item(job)) for link, job in made.items()}
            described.append(switching_data(switched, crews, member.prefix))
        case = self.case.with_supply(self._members.supply(supplies))
        return replace(case, switching=self._members.switching(described))

    def _transfers(
        self,
        feeder: int,
        finish_min: Sequence[float],
        worked_min: Mapping[int, float],
        least_share: float,
        kept_open: Collection[tuple[int, int]],
    ) -> Switched:
        network = self.networks[feeder]
        visited = {link: minute for link, minute in worked_min.items() if math.isfinite(minute)}
        last_repair_min = max(finish_min[: len(self.case.jobs)], default=0.0)
        moments = Moments(network, finish_min, visited, last_repair_min)
        own = {tie for each, tie in kept_open if each == feeder}
        normal = Course.normal(network, moments)
        return add_transfers(normal, self._verdicts[feeder], own, least_share)

    def _finish_min(self, times: Timeline) -> list[float]:
        """Of the repairs, and then of the blocked work."""
        return [minute for _, minute in self.case.finishes(times)]

    def _waits(self, feeder: int, links: Sequence[int]) -> dict[int, Gate]:
        remote_min, visits = self.networks[feeder].remote_min, self._visits[feeder]
        return {
            link: Gate(earliest=remote_min[link]) if link in remote_min else Gate((visits[link],))
            for link in links
            if link in remote_min or link in visits
        }

    def _allow_visits(self, links: Iterator[tuple[int, int]]) -> None:
        wanted = {
            (feeder, link): self._members.name_of(feeder, link)
            for feeder, link in links
            if link in self.networks[feeder].manual_min and link not in self._visits[feeder]
            if (feeder, link) not in self._unreachable
        }
        if not wanted:
            return
        minutes = {name: self.networks[f].manual_min[link] for (f, link), name in wanted.items()}
        self.case = self.case.with_visits(minutes)
        for (feeder, link), name in wanted.items():
            if name in self.case.visits:
                self._visits[feeder][link] = len(self.case.jobs) + self.case.visits.index(name)
            else:
                self._unreachable.add((feeder, link))


def _is_worked(course: Course, link: int) -> bool:
    """Whether a manual link is moved out of its normal state when its crew is there."""
    visit = first(course.moments.workable.get(link, 0))
    is_closed = bool(course.closed[link] & visit)
    was_closed = (
        course.closed[link] & visit >> 1 if visit > 1 else course.network.links[link].closed
    )
    return bool(visit) and is_closed != bool(was_closed) == course.network.links[link].closed


def _tie_to_blame(course: Course, refusal: Refusal) -> int:
    """The tie that feeds the breach, or else the last to have closed."""
    network = course.network
    closed = [tie for tie in network.ties if course.closed[tie] & refusal.moment]
    feeding = course.ties_to(zone_at(network, refusal.breach.place), refusal.moment)
    return feeding[0] if feeding else max(closed, key=lambda tie: first(course.closed[tie]))
