"""The fleet solver beside the reference values and the list schedule.

    python benchmarks/fleet.py [reference] [gaps] [driving] [device] [proofs] [rules] [largest]

RESTORATION_INSTANCES names the folder of instances, and RESTORATION_DATA that of the feeders. With
no argument all the tables are made:

    reference  every `crews` instance in 10 s
    gaps       the larger heavy ones in 30 s, for the certified gap
    driving    the larger light ones in 30 s, where drives make most of that gap
    device     storms on ieee9500 with device isolation, skills and shifts, in 10 and 30 s
    proofs     how far proofs reach, on fresh storms drawn from the largest instances
    rules      a fresh storm with shifts, skills, late crews and begun repairs
    largest    how closely time limits are kept at 5,000 faults
"""

import csv
import json
import os
import statistics
import sys
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import restoration
from restoration._progress import silent
from restoration._solver.dispatch import list_schedule
from restoration._solver.fleet import solve_fleet
from restoration._solver.fleet.beside import load_route_kernels
from restoration._solver.fleet.warm import load_kernels
from restoration._solver.instance import problem_from
from restoration._solver.problem import Crew, Problem, top_down
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline

FAMILIES = [
    "ckt5-heavy-n0200-m10",
    "ckt5-light-n0200-m10",
    "ieee8500-heavy-n1000-m40",
    "ieee8500-light-n1000-m40",
]
HOUR = 3600


class Result(NamedTuple):
    cost: float
    gap: float
    proven: bool
    seconds: float

    def against(self, cost: float) -> str:
        return f"{self.cost / cost - 1:+.2%}"

    def certificate(self) -> str:
        return "proven" if self.proven else f"{self.gap:.1%}"


def solve(problem: Problem, time_limit_s: float) -> Result:
    began = time.perf_counter()
    outcome = solve_fleet(problem, "auto", Settings(time_limit_s=time_limit_s))
    seconds = time.perf_counter() - began
    cost = timeline(problem, outcome.routes).objective
    return Result(cost, 1 - outcome.lower_bound / cost, outcome.proven, seconds)


def listed_cost(problem: Problem) -> float:
    return timeline(problem, list_schedule(problem)).objective


@cache
def load(file: str) -> Problem:
    return problem_from(json.loads((Path(os.environ["RESTORATION_INSTANCES"]) / file).read_bytes()))


def references() -> list[dict[str, str]]:
    table = Path(os.environ["RESTORATION_INSTANCES"]) / "reference.csv"
    with table.open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["file"].startswith("crews/")]


def fresh_storm(family: str, faults: int, crews: int, seed: int) -> Problem:
    """Some of a large storm's faults. The loads of the others wait for the nearest one above."""
    whole = load(f"crews/{family}-s1.json")
    kept = np.random.default_rng([seed, faults]).choice(whole.num_faults, faults, replace=False)
    top = np.full(whole.num_faults + 1, -1)
    top[kept] = range(faults)
    for fault in top_down(whole.parent):
        if top[fault] < 0:
            top[fault] = top[whole.parent[fault]]
    weight = np.bincount(top[:-1] + 1, whole.weight, faults + 1)[1:]
    places = np.append(0, kept + whole.num_depots)
    travel = whole.travel[np.ix_(places, places)]
    return Problem(top[whole.parent[kept]], weight, whole.repair[kept], travel, [0] * crews)


def show(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def show_instances(rows: list[dict[str, str]], time_limit_s: float) -> None:
    show(f"Instance, {time_limit_s} s", "Reference", "List schedule", "Gap", "Seconds")
    large = []
    for row in rows:
        problem = load(row["file"])
        result, known = solve(problem, time_limit_s), float(row["objective"])
        listed = result.against(listed_cost(problem))
        name, seconds = Path(row["file"]).stem, f"{result.seconds:.2f}"
        show(name, result.against(known), listed, result.certificate(), seconds)
        if problem.num_faults >= 200:
            large.append(result.cost / known - 1)
    print(f"Mean against the reference from 200 faults up: {statistics.mean(large):+.2%}")


def reference() -> None:
    show_instances(references(), 10)


def larger(kind: str) -> list[dict[str, str]]:
    return [row for row in references() if kind in row["file"] and int(row["faults"]) >= 50]


def gaps() -> None:
    show_instances(larger("heavy"), 30)


def driving() -> None:
    show_instances(larger("light"), 30)


def device() -> None:
    feeder = restoration.load_feeder("ieee9500")
    skills = ["line"] * 3 + ["tree"] * 2 + ["line; tree"]
    crews = pd.DataFrame({"crew": range(6), "skills": skills, "shift_h": 16, "rest_h": 8})
    show("60 faults, 6 crews", "List schedule", "Gap in 10 s", "Gap in 30 s", "Seconds of the 30")
    for seed in range(3):
        damage = restoration.draw_damage(feeder, faults=60, seed=seed)
        damage["skill"] = ["tree", "line", "line"] * 20
        plan = restoration.plan(feeder, damage, crews=crews, isolation="device", method="gid")
        usual, longer = solve(plan.problem, 10), solve(plan.problem, 30)
        listed, seconds = longer.against(listed_cost(plan.problem)), f"{longer.seconds:.2f}"
        show(f"Storm {seed}", listed, usual.certificate(), longer.certificate(), seconds)


def proofs() -> None:
    show("Faults", "Crews", "Proven in 3 s", "Median seconds", "Longest", "Worst gap")
    for faults, crews, seeds in [
        (15, 2, 5),
        (15, 4, 5),
        (15, 8, 5),
        (20, 3, 3),
        (20, 6, 2),
        (30, 2, 2),
        (30, 4, 1),
    ]:
        storms = [fresh_storm(f, faults, crews, seed) for f in FAMILIES for seed in range(seeds)]
        _, gap, proven, seconds = zip(*(solve(storm, 3) for storm in storms), strict=True)
        times = f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"
        show(faults, crews, f"{sum(proven)} of {len(storms)}", *times, f"{max(gap):.1%}")


def rules() -> None:
    plain = fresh_storm("ieee8500-heavy-n1000-m40", 300, 12, seed=0)
    resting = Crew(shift=16 * HOUR, rest=8 * HOUR)
    mixed = [
        replace(
            resting,
            available=3 * HOUR * (number % 4),
            skills=frozenset({"line" if number % 3 else "tree"}),
            first=7 * number if number % 2 else None,
        )
        for number in range(12)
    ]
    skill = [None if fault % 7 == 0 else "line" if fault % 3 else "tree" for fault in range(300)]
    variants = {
        "No rules": plain,
        "Shifts": replace(plain, crews=[resting] * 12),
        "Shifts, skills, late crews, begun repairs": replace(plain, crews=mixed, skill=skill),
    }
    show("300 faults, 12 crews, 10 s", "List schedule", "Gap")
    for name, problem in variants.items():
        result = solve(problem, 10)
        show(name, result.against(listed_cost(problem)), result.certificate())


def largest() -> None:
    rng = np.random.default_rng(0)
    xy = rng.random((5001, 2)) * HOUR
    parent = [None, *(int(rng.integers(fault)) for fault in range(1, 5000))]
    weight, repair = rng.integers(0, 20, 5000), rng.uniform(0.5, 4, 5000) * HOUR
    problem = Problem(parent, weight, repair, cdist(xy, xy), [0] * 100)
    show("5,000 faults, 100 crews: limit", "List schedule", "Gap", "Seconds")
    for time_limit_s in (0, 3, 10):
        result = solve(problem, time_limit_s)
        listed = result.against(listed_cost(problem))
        show(f"{time_limit_s} s", listed, result.certificate(), f"{result.seconds:.2f}")


if __name__ == "__main__":
    tables = {
        table.__name__: table
        for table in (reference, gaps, driving, device, proofs, rules, largest)
    }
    if "RESTORATION_INSTANCES" not in os.environ or not set(sys.argv[1:]) <= set(tables):
        sys.exit(__doc__)
    load_kernels(silent)
    load_route_kernels(silent)
    for table in sys.argv[1:] or tables:
        tables[table]()
        print()
