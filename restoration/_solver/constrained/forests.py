"""Forests of jobs that stand in for a supply, so that the solvers without rules can be used."""

import graphlib
import heapq
import math

import numpy as np

from restoration._solver.bits import as_flags
from restoration._solver.calendars import Calendar
from restoration._solver.constrained.model import Layout
from restoration._solver.constrained.network import always_needed, fed_by
from restoration._solver.problem import Crew, Floats, Ints, Problem, variant


def job_order(layout: Layout) -> list[int]:
    """The jobs, each after those that it waits for."""
    chained = graphlib.TopologicalSorter(layout.rules.after).static_order()
    return list(dict.fromkeys([*chained, *range(layout.network.jobs)]))


def needed_on_every_path(layout: Layout) -> list[int]:
    """For each node, as bits, the jobs without which it cannot come on."""
    return always_needed(layout.network.nodes, _own_jobs(layout))


def on_best_paths(layout: Layout, relaxed: Problem, value: Floats, *, add_up: bool) -> Problem:
    """A problem without rules, with each weight fed by the way of least greatest `value`, or sum.

    Of equal ways, the one with fewer jobs is taken.
    """
    nodes, count = layout.network.nodes, layout.network.jobs
    needed, feeds = _own_jobs(layout), fed_by(nodes)
    values = [*value.tolist(), *(node.earliest for node in nodes[count:])]
    missing = [len(node.inputs) if node.needs_all else 1 for node in nodes]
    heap = [(values[node], 0, node) for node, left in enumerate(missing) if left == 0]
    heapq.heapify(heap)
    while heap:
        _, _, node = heapq.heappop(heap)
        for fed in feeds[node]:
            missing[fed] -= 1
            if missing[fed] == 0:
                inputs = nodes[fed].inputs if nodes[fed].needs_all else (node,)
                for source in inputs:
                    needed[fed] |= needed[source]
                summed = sum(values[each] for each in inputs if add_up and each < count)
                rest = [values[each] for each in inputs if not add_up or each >= count]
                values[fed] = summed + max([values[fed], *rest])
                heapq.heappush(heap, (values[fed], needed[fed].bit_count(), fed))
    weight = layout.model.nodes["weight"]
    return on_forest(relaxed, *forest_of(count, needed, weight), weight)


def forest_of(count: int, needed: list[int], weight: Floats) -> tuple[Ints, Ints]:
    """A parent for each job, and for each node a job with only jobs that it needs at and above it.

    The jobs that most weight needs go on top. If the sets are those of a forest, no job is missed.
    A node that has no weight, or needs no job, gets -1.
    """
    weighted, members, behind = np.flatnonzero(weight).tolist(), {}, np.zeros(count)
    for node in weighted:
        if needed[node] not in members:
            members[needed[node]] = np.flatnonzero(as_flags([needed[node]], count))
        behind[members[needed[node]]] += weight[node]
    parent: dict[int, int] = {}
    lowest = dict.fromkeys(members, -1)
    for bits, jobs in members.items():
        for job in jobs[np.argsort(-behind[jobs], kind="stable")].tolist():
            if parent.setdefault(job, lowest[bits]) == lowest[bits]:
                lowest[bits] = job
    job_of = np.full(len(weight), -1, np.int64)
    job_of[weighted] = [lowest[needed[node]] for node in weighted]
    return np.array([parent.get(job, -1) for job in range(count)], np.int64), job_of


def on_forest(relaxed: Problem, parent: Ints, job_of: Ints, weight: Floats) -> Problem:
    """A problem without rules, with the weight of each node on its job in a forest."""
    weights = np.bincount(job_of + 1, weight, len(parent) + 1)[1:]
    return variant(relaxed, parent=parent, weight=weights)


def without_rules(problem: Problem) -> Problem:
    """The problem with its rules dropped. No routes finish any job later in it."""
    given = problem.rules.calendars if problem.rules else {}
    crews = tuple(
        _no_slower(crew, given[number]) if number in given else crew
        for number, crew in enumerate(problem.crews)
    )
    return variant(problem, crews=crews, rules=None)


def _no_slower(crew: Crew, calendar: Calendar) -> Crew:
    """A crew that starts a whole shift at once, the longest with overtime, and rests the least.

    Any amount of work then takes it as few rests as the calendar allows, each as short as any.
    """
    first = calendar.window_at(crew.available)
    windows = [
        calendar.window(at) for at in range(first, max(first + 1, len(calendar.windows)) + 1)
    ]
    available, extra = max(crew.available, windows[0][0]), calendar.overtime + 2 * calendar.slack
    begins, ends = np.array(windows).T
    shift, rest = (ends - begins).max() + extra, (begins[1:] - ends[:-1]).min() - extra
    if shift == math.inf or rest <= 0:
        shift, rest = math.inf, 0.0
    return Crew(
        start=crew.start,
        available=available,
        skills=crew.skills,
        shift=float(shift),
        rest=float(rest),
        first=crew.first,
    )


def _own_jobs(layout: Layout) -> list[int]:
    """For each node, as bits: a job and all that it comes after, and nothing for a gate."""
    own = [0] * len(layout.network.nodes)
    for job in job_order(layout):
        own[job] = 1 << job
        for other in layout.rules.after.get(job, ()):
            own[job] |= own[other]
    return own
