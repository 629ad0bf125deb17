"""What a set of routes means in time: the definition of the objective and of the rules."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restoration._solver.calendars import Window
from restoration._solver.problem import Floats, Problem, calendars, eligible, top_down
from restoration._solver.rules import Rules
from restoration._solver.supply import gate_times


class Timeline(NamedTuple):
    """The times of each job. Those of one that is left out, or waits for ever, are infinite.

    Attributes:
        depart: When its crew sets out for it.
        lit: The latest finish among it and its ancestors.
        gates: When each gate of the supply comes on; `lit` if there is no supply.
    """

    depart: Floats
    arrive: Floats
    start: Floats
    finish: Floats
    lit: Floats
    gates: Floats
    objective: float


def timeline(problem: Problem, routes: Sequence[Sequence[int]]) -> Timeline:
    """Follow routes that hold no job twice."""
    follow = _follow if problem.rules is None else _follow_by_rules
    depart, arrive, start, finish = follow(problem, routes)
    lit = finish.copy()
    for fault in top_down(problem.parent):
        if problem.parent[fault] >= 0:
            lit[fault] = max(lit[fault], lit[problem.parent[fault]])
    gates, weight = lit, problem.weight
    if problem.rules is not None and (supply := problem.rules.supply) is not None:
        gates = np.array(gate_times(supply, finish.tolist()))
        weight = np.array([gate.weight for gate in supply])
    objective = math.fsum(weight[weight > 0] * gates[weight > 0])
    return Timeline(depart, arrive, start, finish, lit, gates, objective)


def broken_rules(problem: Problem, routes: Sequence[Sequence[int]]) -> dict[str, list[int]]:
    """The jobs that break each rule; empty for routes that the solver may return.

    The rules are `missing`, `twice`, `crew` (skills and pins), `begun`, `urgent` (it follows an
    ordinary job), `after` (it waits for ever) and `leaves`.
    """
    rules, allowed = problem.rules or Rules(), eligible(problem)
    counts = np.bincount([job for route in routes for job in route], minlength=problem.num_faults)
    if (counts > 1).any():
        return {"twice": np.flatnonzero(counts > 1).tolist()}
    broken: dict[str, list[int]] = {rule: [] for rule in ("crew", "begun", "urgent", "after")}
    broken["missing"] = [
        job for job in np.flatnonzero(counts == 0).tolist() if job not in rules.optional
    ]
    broken["leaves"] = []
    finish = _follow_by_rules(problem, routes)[3]
    for number, (calendar, route) in enumerate(zip(calendars(problem), routes, strict=True)):
        begun = problem.crews[number].first
        if begun is not None and list(route[:1]) != [begun]:
            broken["begun"].append(begun)
        chosen = [job for job in route if job != begun]
        urgent = sum(job in rules.urgent for job in chosen)
        ordinary = next((at for at, job in enumerate(chosen) if job not in rules.urgent), urgent)
        broken["urgent"] += [job for job in chosen[ordinary:] if job in rules.urgent]
        broken["crew"] += [job for job in route if not allowed[number, job]]
        broken["after"] += [job for job in route if finish[job] == math.inf]
        leaves = calendar.leaves + calendar.slack
        broken["leaves"] += [job for job in route if leaves < finish[job] < math.inf]
    return {rule: jobs for rule, jobs in broken.items() if jobs}


def rests(problem: Problem, routes: Sequence[Sequence[int]], times: Timeline) -> list[list[Window]]:
    """For each crew, when it is off shift between being available and finishing its route.

    Overtime is not rest, and the wait for a first shift is.
    """
    taken = []
    for crew, calendar, route in zip(problem.crews, calendars(problem), routes, strict=True):
        jobs = [job for job in route if times.finish[job] < math.inf]
        start, finish, gaps = times.start[jobs], times.finish[jobs], []
        for begin, end in calendar.rests(crew.available, finish.max(initial=0.0)):
            latest = begin + calendar.slack
            in_overtime = (start <= latest) & (finish <= latest + calendar.overtime)
            gaps.append((float(finish[in_overtime].max(initial=begin)), end))
        taken.append([(begin, end) for begin, end in gaps if begin < end])
    return taken


def _follow(problem: Problem, routes: Sequence[Sequence[int]]) -> Floats:
    times = np.full((4, problem.num_faults), math.inf)
    depart, arrive, start, finish = times
    depots = problem.num_depots
    for crew, route in zip(problem.crews, routes, strict=True):
        place, worked = crew.start, 0.0
        for fault in route:
            depart[fault] = crew.clock(worked)
            worked += problem.travel.item(place, depots + fault)
            arrive[fault] = start[fault] = crew.clock(worked)
            worked += problem.repair.item(fault)
            finish[fault] = crew.clock(worked)
            place = depots + fault
    return times


def _follow_by_rules(problem: Problem, routes: Sequence[Sequence[int]]) -> Floats:
    """Let each crew go on until it must wait for a job that has no time yet, round and round."""
    rules, depots = problem.rules or Rules(), problem.num_depots
    times = np.full((4, problem.num_faults), math.inf)
    finish, done = [math.inf] * problem.num_faults, [0] * len(routes)
    crews = list(enumerate(zip(problem.crews, calendars(problem), routes, strict=True)))
    before = -1
    while sum(done) > before:
        before = sum(done)
        for number, (crew, calendar, route) in crews:
            while (at := done[number]) < len(route):
                job = route[at]
                waits = [finish[other] for other in rules.after.get(job, ())]
                ready = max([rules.not_before.get(job, 0.0), *waits])
                if ready == math.inf:
                    break
                place = depots + route[at - 1] if at else crew.start
                free = finish[route[at - 1]] if at else crew.available
                drive, repair = problem.travel.item(place, depots + job), problem.repair.item(job)
                visit = calendar.visit(free, drive, repair, ready, begun=job == crew.first)
                times[:, job], finish[job] = visit, visit.finish
                done[number] += 1
    return times
