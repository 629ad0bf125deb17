"""How far the one-crew solver proves, how good its plans are, and how it keeps its limits.

    python benchmarks/one_crew.py [reach] [far] [quality] [rules] [fresh] [limits]

RESTORATION_INSTANCES names the folder of instances. With no argument all tables are made:

    reach    proofs in 60 s: `latency` to 76 cities, `subtree` to 80, and heavy storms of 100
    far      the same for larger instances, light storms of 100, and heavy ones of 200
    quality  every `subtree` and `storm` instance in 1 s and 5 s, beside its reference
    rules    the paths that a proof keeps, as each bound and rule is added
    fresh    other subtrees and storms of the same families; needs ckt5
    limits   how closely the time limit and the memory budget are kept
"""

import multiprocessing
import statistics
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import psutil
from fleet import FAMILIES, fresh_storm
from one_crew_common import Instance, Result, heading, instances, row, timed
from one_crew_rules import rules

import restoration
from restoration._solver.problem import Problem


def is_within_reach(case: Instance) -> bool:
    faults = case.problem.num_faults
    if case.path.parent.name == "storm":
        return faults < 100 or "heavy" in case.path.stem
    return faults <= 80


def proofs(cases: list[Instance], heavy_faults: int, seeds: int) -> None:
    heading("Instance", "Proof in 60 s", "Against the reference")
    for path, problem, reference in cases:
        result = timed(problem, time_limit_s=60)
        row(path.stem, result.certificate(), f"{result.cost / reference - 1:+.3%}")
    for family, seed in product([name for name in FAMILIES if "heavy" in name], range(seeds)):
        result = timed(fresh_storm(family, heavy_faults, 1, seed), time_limit_s=60)
        row(f"{heavy_faults} faults of {family}, seed {seed}", result.certificate(), "")


def reach() -> None:
    cases = instances("latency", "subtree", "storm")
    proofs([case for case in cases if is_within_reach(case)], heavy_faults=100, seeds=6)


def far() -> None:
    cases = instances("latency", "subtree", "storm")
    proofs([case for case in cases if not is_within_reach(case)], heavy_faults=200, seeds=1)


def quality() -> None:
    cases = instances("subtree", "storm")
    heading("Limit", f"At or below, of {len(cases)}", "Below", "Proven", "Widest gap", "Above")
    for limit_s in (1, 5):
        results = [timed(case.problem, time_limit_s=limit_s) for case in cases]
        excess = {
            c.path.stem: r.cost / c.reference - 1 for c, r in zip(cases, results, strict=True)
        }
        above = [f"{name} {share:+.4%}" for name, share in excess.items() if share > 0]
        below = sum(share < 0 for share in excess.values())
        proven = sum(result.proven for result in results)
        gap = f"{max(1 - result.bound / result.cost for result in results):.1%}"
        row(f"{limit_s} s", len(cases) - len(above), below, proven, gap, ", ".join(above) or "none")


def ckt5_subtrees(most_faults: int) -> list[Problem]:
    """Every subtree with 13 to `most_faults` located buses."""
    feeder = restoration.load_feeder("ckt5")
    located = feeder.buses.query("located")["name"]
    roots = feeder.subtrees.query(f"13 <= located_buses <= {most_faults}")["root"]
    roots = roots[roots.isin(located)]
    return [restoration.subtree_problem(feeder, root, located_only=True) for root in roots]


def fresh() -> None:
    subtrees = ckt5_subtrees(50)
    groups = {
        f"ckt5 subtrees of {low}–{high}": [p for p in subtrees if low <= p.num_faults <= high]
        for low, high in [(13, 23), (24, 40), (41, 50)]
    }
    for load, faults in [("heavy", 40), ("light", 40), ("heavy", 60), ("light", 60)]:
        groups[f"{load} storms of {faults}"] = [
            fresh_storm(family, faults, 1, seed)
            for family in FAMILIES
            for seed in range(3)
            if load in family
        ]
    heading("Family", "Instances", "Proven in 60 s", "Median", "Longest")
    for name, problems in groups.items():
        results = [timed(problem, time_limit_s=60) for problem in problems]
        seconds = [result.seconds for result in results]
        times = (f"{summary(seconds):.3f} s" for summary in (statistics.median, max))
        row(name, len(results), sum(result.proven for result in results), *times)


def watched(faults: int, method: str, paper_bounds: bool, limits: dict) -> tuple[Result, float]:
    """A run on a random tree where driving dominates, and the process's peak memory in MB."""
    rng = np.random.default_rng(faults)
    x, y = rng.random((2, faults + 1)) * 1000
    parent = [None, *(int(rng.integers(fault)) for fault in range(1, faults))]
    travel = np.hypot(x[:, None] - x, y[:, None] - y)
    problem = Problem(parent, np.ones(faults), np.zeros(faults), travel)
    del travel
    peak = [0]

    def watch() -> None:
        process = psutil.Process()
        while True:
            peak[0] = max(peak[0], process.memory_info().rss)
            time.sleep(0.01)

    threading.Thread(target=watch, daemon=True).start()
    tuning = restoration.BidpTuning(paper_bounds=paper_bounds)
    return timed(problem, method, tuning, **limits), peak[0] / 1e6


def limits() -> None:
    heading("Faults", "Method", "Time limit", "Took", "Budget", "Peak memory")
    for faults, method, paper_bounds, limit_s, memory_mb in [
        (40, "bidp", True, 60, 4000),
        (70, "auto", False, 60, 4000),
        (70, "auto", False, 30, 1000),
        (300, "auto", False, 2, 4000),
        (5000, "auto", False, 2, 4000),
        (5000, "bidp", False, 2, 4000),
    ]:
        given = {"time_limit_s": limit_s, "memory_mb": memory_mb}
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            result, peak_mb = process.submit(watched, faults, method, paper_bounds, given).result()
        name = method + ", the paper's bounds" * paper_bounds
        took = f"{result.seconds:.2f} s"
        row(faults, name, f"{limit_s} s", took, f"{memory_mb} MB", f"{peak_mb:.0f} MB")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (reach, far, quality, rules, fresh, limits)}
    if not set(sys.argv[1:]) <= set(tables):
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or tables:
        tables[name]()
