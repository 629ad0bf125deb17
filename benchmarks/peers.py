"""The one-crew solver beside didppy, CP-SAT and HiGHS, on the `paper` instances in one run.

    python benchmarks/peers.py [--cap SECONDS] [--sample-every N]

didppy runs on every instance, and the two slower peers on every Nth. A run that reaches the cap
counts as the cap, so the ratio understates our lead. RESTORATION_INSTANCES names the instances.
"""

import argparse
import importlib
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import peers_models
from one_crew_common import Instance, Result, heading, instances, read_problem, row, timed

LIBRARIES = {"didppy": "didppy", "cp_sat": "ortools.sat.python.cp_model", "highs": "highspy"}


def run_peer(peer: str, path: Path, cap_s: float) -> Result:
    importlib.import_module(LIBRARIES[peer])
    problem = read_problem(path)
    began = time.perf_counter()
    cost, proven = getattr(peers_models, peer)(problem, cap_s)
    return Result(cost, math.nan, proven, min(time.perf_counter() - began, cap_s))


def summarise(name: str, cases: list[Instance], results: list[Result], ours_s: float) -> None:
    for case, result in zip(cases, results, strict=True):
        if result.cost < case.reference or (result.proven and result.cost != case.reference):
            raise SystemExit(f"{name} disagrees with the reference on {case.path.name}")
    seconds = [result.seconds for result in results]
    optimal = sum(r.cost == case.reference for case, r in zip(cases, results, strict=True))
    proven = sum(result.proven for result in results)
    total, longest = f"{sum(seconds):.2f} s", f"{max(seconds):.2f} s"
    row(name, len(cases), optimal, proven, total, longest, f"{sum(seconds) / ours_s:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=15.0)
    parser.add_argument("--sample-every", type=int, default=14)
    options = parser.parse_args()
    cases = instances("paper")
    heading("Solver", "Instances", "Optimum found", "Proven", "Total", "Longest", "Time / auto's")
    ours = [timed(case.problem) for case in cases]
    ours_s = [result.seconds for result in ours]
    summarise("auto", cases, ours, sum(ours_s))
    summarise("bidp", cases, [timed(case.problem, "bidp") for case in cases], sum(ours_s))
    for peer in LIBRARIES:
        chosen = slice(None, None, 1 if peer == "didppy" else options.sample_every)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            jobs = [
                process.submit(run_peer, peer, case.path, options.cap) for case in cases[chosen]
            ]
            summarise(peer, cases[chosen], [job.result() for job in jobs], sum(ours_s[chosen]))


if __name__ == "__main__":
    main()
