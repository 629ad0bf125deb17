"""The solver for rules beside the list schedule, on storms drawn from the fleet's instances.

    python benchmarks/rules.py [desk] [ties] [proofs] [largest] [samples]

RESTORATION_INSTANCES names the folder of instances. With no argument all the tables are made:

    desk     1,000 jobs and 40 crews with each of a storm desk's rules, and with all, in 10 s
    ties     storms with ties, beside our own plan with the ties open
    proofs   how far proofs reach with ties, and how often the search alone finds the optimum
    largest  how closely time limits are kept at 5,000 jobs
    samples  500 samples of repair times on fixed routes, beside the plain timeline
"""

import os
import statistics
import sys
import time
from dataclasses import replace

import numpy as np
from fleet import FAMILIES, HOUR, fresh_storm, listed_cost, show
from scipy.spatial.distance import cdist

from restoration._solver.calendars import Calendar
from restoration._solver.constrained import sample_times
from restoration._solver.dispatch import list_schedule
from restoration._solver.methods import run_method
from restoration._solver.problem import Crew, Problem
from restoration._solver.rules import Rules
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution
from restoration._solver.supply import Gate
from restoration._solver.timeline import timeline

HEAVY, LIGHT = FAMILIES[2:]
DESK_RULES = ("after", "not_before", "urgent", "calendars")
MINUTE = 60


def with_desk(storm: Problem, kinds: tuple[str, ...] = DESK_RULES, seed: int = 0) -> Problem:
    """A sixth of the jobs become tree work ahead of another job, for a fifth of the crews."""
    rng, count, crews = np.random.default_rng(seed), storm.num_faults, len(storm.crews)
    jobs, rules = rng.permutation(count).tolist(), {}
    if "after" in kinds:
        trees = [job for job in jobs if storm.parent[job] >= 0 and job not in storm.parent]
        trees = trees[: count // 6]
        lines = [job for job in jobs if job not in set(trees)][: len(trees)]
        rules["after"] = {line: [tree] for line, tree in zip(lines, trees, strict=True)}
        source, weight = np.arange(count), storm.weight.copy()
        source[trees], weight[trees] = lines, 0
        places = np.append(np.arange(storm.num_depots), storm.num_depots + source)
        storm = replace(
            storm,
            weight=weight,
            travel=storm.travel[np.ix_(places, places)],
            skill=np.where(source == np.arange(count), "line", "tree").tolist(),
            crews=[Crew(skills={"line" if crew % 5 else "tree"}) for crew in range(crews)],
        )
    length = storm.repair.sum() / crews
    if "not_before" in kinds:
        rules["not_before"] = {job: rng.uniform(0, length / 2) for job in jobs[-(count // 20) :]}
    if "urgent" in kinds:
        late = rules.get("not_before", {})
        rules["urgent"] = [job for job in jobs[:: max(1, count // 20)] if job not in late]
    if "calendars" in kinds:
        rules["calendars"] = {crew: day_shifts(crew, length) for crew in range(crews)}
    return replace(storm, rules=Rules(**rules))


def day_shifts(crew: int, length: float) -> Calendar:
    """Sixteen hours a day, of which some are worked already. One crew in eight leaves early."""
    left = (16 - 4 * (crew % 3)) * HOUR
    return Calendar(
        windows=((0, left), (left + 8 * HOUR, left + 24 * HOUR)),
        period=24 * HOUR,
        overtime=HOUR,
        least_work=30 * MINUTE,
        leaves=0.7 * length if crew % 8 == 7 else np.inf,
    )


def with_ties(storm: Problem, ties: int, seed: int = 0, manual: bool = False) -> Problem:
    """Ties join the zones of two faults, or one to another source. Power may flow back up."""
    rng, count = np.random.default_rng(seed), storm.num_faults
    lines = [(int(above), job, (job,), 0) for job, above in enumerate(storm.parent)]
    ends = [rng.choice(count, 2, replace=False).tolist() for _ in range(ties)]
    for tie, (one, two) in enumerate(ends):
        switch = ((count + tie,), 0) if manual else ((), 5 * MINUTE)
        lines.append((-1 if tie % 3 == 0 else one, two, *switch))
    ways = [[] for _ in range(count)]
    arcs = []
    for one, two, jobs, earliest in lines:
        for source, fed in (one, two), (two, one):
            if fed >= 0:
                ways[fed].append(count + len(arcs))
                arcs.append(Gate(jobs, (source,) if source >= 0 else (), earliest=earliest))
    zones = [Gate((), tuple(ways[at]), False, weight=storm.weight[at]) for at in range(count)]
    rules = replace(storm.rules or Rules(), supply=zones + arcs)
    if not manual:
        return replace(storm, rules=rules)
    places = [*range(len(storm.travel)), *(storm.num_depots + two for _, two in ends)]
    return Problem(
        [*storm.parent, *[-1] * ties],
        [*storm.weight, *[0] * ties],
        [*storm.repair, *[15 * MINUTE] * ties],
        storm.travel[np.ix_(places, places)],
        storm.crews,
        skill=[*storm.skill, *[None] * ties],
        rules=replace(rules, optional=range(count, count + ties)),
    )


def random_storm(count: int, crews: int) -> Problem:
    rng = np.random.default_rng(0)
    xy = rng.random((count + 1, 2)) * HOUR
    parent = [None, *(int(rng.integers(fault)) for fault in range(1, count))]
    weight, repair = rng.integers(0, 20, count), rng.uniform(0.5, 4, count) * HOUR
    return Problem(parent, weight, repair, cdist(xy, xy), [0] * crews)


def solve(problem: Problem, time_limit_s: float, method: str = "auto") -> Solution:
    return run_method(problem, method, Settings(time_limit_s=time_limit_s))


def show_result(name: object, solution: Solution, *costs: float) -> None:
    against = [f"{solution.objective / cost - 1:+.1%}" for cost in costs]
    gap = "proven" if solution.status == "optimal" else f"{solution.gap:.1%}"
    show(name, *against, gap, f"{solution.seconds:.2f}")


def desk() -> None:
    show("1,000 jobs, 40 crews, 10 s", "List schedule", "Gap", "Seconds")
    heavy, light = (fresh_storm(family, 1000, 40, 0) for family in (HEAVY, LIGHT))
    problems = {f"Heavy, `{kind}`": with_desk(heavy, (kind,)) for kind in DESK_RULES}
    problems["Heavy, all four"], problems["Light, all four"] = with_desk(heavy), with_desk(light)
    problems["Heavy, all four and 11 manual ties"] = with_ties(with_desk(heavy), 11, manual=True)
    for name, problem in problems.items():
        show_result(name, solve(problem, 10), listed_cost(problem))


def ties() -> None:
    show("Heavy, 11 ties, 10 s", "List schedule", "Ties open", "Gap", "Seconds")
    for faults, crews in (50, 4), (200, 20), (1000, 40):
        storm = fresh_storm(HEAVY, faults, crews, 0)
        ties_open = solve(storm, 10).objective
        for manual in False, True:
            problem = with_ties(storm, 11, manual=manual)
            name = f"{faults} faults, {crews} crews, {'manual' if manual else 'remote'}"
            show_result(name, solve(problem, 10), listed_cost(problem), ties_open)


def proofs() -> None:
    show("Faults", "Crews", "Proven in 10 s", "Median seconds", "Longest", "Search alone as good")
    for faults, crews in (12, 1), (20, 1), (12, 2), (15, 2), (15, 4), (20, 4):
        storms = [
            with_ties(fresh_storm(family, faults, crews, seed), 4, seed)
            for family in FAMILIES
            for seed in range(2)
        ]
        best = [solve(storm, 10) for storm in storms]
        searched = [solve(storm, 10, "search") for storm in storms]
        met = sum(a.objective <= b.objective + 1e-6 for a, b in zip(searched, best, strict=True))
        proven, seconds = sum(s.status == "optimal" for s in best), [s.seconds for s in best]
        times = f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"
        show(faults, crews, f"{proven} of {len(best)}", *times, f"{met} of {len(best)}")


def largest() -> None:
    problem = with_ties(with_desk(random_storm(5000, 300)), 50)
    show("5,000 jobs, 300 crews, all rules: limit", "List schedule", "Gap", "Seconds")
    for time_limit_s in (0, 10, 30):
        show_result(f"{time_limit_s} s", solve(problem, time_limit_s), listed_cost(problem))


def samples() -> None:
    problem = with_ties(with_desk(fresh_storm(HEAVY, 1000, 40, 0)), 11)
    routes = list_schedule(problem)
    repairs = problem.repair * np.random.default_rng(0).lognormal(0, 0.5, (500, 1000))
    sample_times(problem, routes, repairs[:1])
    began = time.perf_counter()
    sample_times(problem, routes, repairs)
    sampled = time.perf_counter()
    for _ in range(10):
        timeline(problem, routes)
    plain_s = 50 * (time.perf_counter() - sampled)
    print(f"500 samples take {sampled - began:.2f} s; 500 plain timelines take {plain_s:.1f} s.")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (desk, ties, proofs, largest, samples)}
    if "RESTORATION_INSTANCES" not in os.environ or not set(sys.argv[1:]) <= set(tables):
        sys.exit(__doc__)
    for table in sys.argv[1:] or tables:
        tables[table]()
        print()
