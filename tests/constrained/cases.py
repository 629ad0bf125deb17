"""Random problems with rules, and brute force over the plain definition."""

import itertools
import math
import random
from dataclasses import replace
from functools import cache

import numpy as np

from restoration._solver.calendars import Calendar
from restoration._solver.problem import Crew, Problem
from restoration._solver.rules import Rules
from restoration._solver.supply import Gate, gate_times
from restoration._solver.timeline import broken_rules, timeline

KINDS = ("supply", "optional", "after", "not_before", "urgent", "calendars", "leaves", "crews")


def flat(repair, crews=1, **rules):
    """Jobs of weight 1 with nothing above them, ten minutes from everywhere."""
    count = len(repair)
    travel = np.full((count + 1, count + 1), 10)
    team = [0] * crews if isinstance(crews, int) else crews
    return Problem([None] * count, [1] * count, repair, travel, team, rules=Rules(**rules))


def tangle(rng, jobs, size):
    """Gates wired at random, with weight on some of those that can come on."""
    gates = [
        Gate(
            tuple(rng.sample(range(jobs), min(jobs, rng.choice([0, 0, 1, 1, 2])))),
            tuple(rng.choices(range(size), k=rng.choice([0, 1, 1, 2, 2, 3]))),
            rng.random() < 0.5,
            rng.choice([0, 0, 0, 0, 5, 40]),
        )
        for _ in range(size)
    ]
    return _weighted(rng, gates, jobs)


def grid(rng, jobs, phases=1):
    """Zones joined both ways by a job each, with a few ties, once for each phase."""
    zones = max(2, jobs - jobs // 4 + 1)
    lines = [
        (rng.randrange(max(0, zone - 3), zone), zone, (zone - 1,), 0) for zone in range(1, zones)
    ]
    lines += [(*rng.sample(range(zones), 2), (job,), 0) for job in range(zones - 1, jobs)]
    lines.append((*rng.sample(range(zones), 2), (), rng.choice([0, 5, 40])))
    gates = [Gate(needs_all=at % zones == 0) for at in range(phases * zones)]
    for phase in range(phases):
        for one, two, own, earliest in lines:
            for source, fed in (one, two), (two, one):
                if fed and not (phase == 2 and not own):
                    at = phase * zones + fed
                    gates[at] = gates[at]._replace(gates=(*gates[at].gates, len(gates)))
                    gates.append(Gate(own, (phase * zones + source,), earliest=earliest))
    loads = [
        Gate(
            (),
            tuple(phase * zones + zone for phase in range(phases)),
            weight=rng.choice([0, 1, 3, 20]),
        )
        for zone in range(zones)
    ]
    return gates + loads


def _weighted(rng, gates, jobs):
    times = gate_times(gates, [0.0] * jobs)
    return [
        gate._replace(weight=rng.choice([0, 1, 2, 9]) if time < math.inf else 0)
        for gate, time in zip(gates, times, strict=True)
    ]


def calendar(rng):
    windows, time = [], rng.choice([0, 0, 7])
    for _ in range(rng.randint(1, 3)):
        windows.append((time, time + rng.choice([6, 25, 40, 60])))
        time = windows[-1][1] + rng.choice([0, 10, 30])
    return Calendar(
        windows=windows,
        period=windows[-1][1] - windows[-1][0] + rng.choice([0, 20, 50]),
        overtime=rng.choice([0, 0, 8, 25]),
        least_work=rng.choice([0, 5, 15, -math.inf]),
    )


def random_problem(seed, jobs, crews, kinds=None):
    """Whole numbers, with zeros, ties and no triangle inequality. By default any mix of rules."""
    rng = random.Random(seed)
    kinds = kinds or [kind for kind in KINDS if rng.random() < 0.45]
    some = lambda share: [job for job in range(jobs) if rng.random() < share]  # noqa: E731
    rules, team, pinned = {"not_before": {0: 1}}, [Crew()] * crews, [None] * jobs
    if "supply" in kinds:
        rules["supply"] = (
            tangle(rng, jobs, 3 * jobs) if seed % 3 == 0 else grid(rng, jobs, seed % 3 * 2 - 1)
        )
    if "optional" in kinds:
        rules["optional"] = some(0.35)
    if "after" in kinds:
        order = rng.sample(range(jobs), jobs)
        rules["after"] = {order[at]: rng.choices(order[:at], k=2) for at in some(0.4) if at}
    if "not_before" in kinds:
        rules["not_before"] = {0: 1} | {job: rng.randint(1, 90) for job in some(0.4)}
    if "urgent" in kinds:
        rules["urgent"] = some(0.25)
    if "calendars" in kinds:
        shared = calendar(rng)
        rules["calendars"] = {crew: rng.choice([shared, calendar(rng)]) for crew in range(crews)}
    if "leaves" in kinds:
        given = rules.setdefault("calendars", {})
        given[0] = replace(given.get(0, Calendar()), leaves=rng.randint(10, 45 * jobs))
    if "crews" in kinds:
        team = [
            Crew(
                start=rng.randrange(2),
                available=rng.choice([0, 12]),
                shift=rng.choice([math.inf, 30]),
                rest=15,
                first=crew if crew < jobs and rng.random() < 0.3 else None,
            )
            for crew in range(crews)
        ]
        pinned[-1] = crews - 1 if jobs > crews else None
    return Problem(
        [rng.randint(-1, job - 1) for job in range(jobs)],
        [rng.choice([0, 1, 4, 15]) for _ in range(jobs)],
        [rng.choice([0, 3, 10, 20, 45]) for _ in range(jobs)],
        [[rng.choice([0, 1, 2, 5, 9, 30]) for _ in range(jobs + 2)] for _ in range(jobs + 2)],
        team,
        pinned=pinned,
        rules=Rules(**rules),
    )


def every_plan(problem):
    """Each set of routes that keeps the rules."""
    optional, cuts = sorted((problem.rules or Rules()).optional), len(problem.crews) - 1
    for size in range(len(optional) + 1):
        for left_out in itertools.combinations(optional, size):
            jobs = [job for job in range(problem.num_faults) if job not in left_out]
            for order in itertools.permutations(jobs):
                for ends in itertools.combinations_with_replacement(range(len(jobs) + 1), cuts):
                    routes = [order[a:b] for a, b in itertools.pairwise([0, *ends, len(jobs)])]
                    if not broken_rules(problem, routes):
                        yield routes


@cache
def solved_case(seed):
    """A small problem, its optimum, and the earliest that any plan finishes each job."""
    jobs, crews = [(5, 1), (4, 2), (4, 2), (3, 3), (4, 1)][seed % 5]
    problem = random_problem(seed, jobs, crews)
    times = [timeline(problem, routes) for routes in every_plan(problem)]
    soonest = [min((each.finish[job] for each in times), default=math.inf) for job in range(jobs)]
    return problem, min((each.objective for each in times), default=math.inf), soonest
