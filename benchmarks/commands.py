"""The time and peak memory of whole commands, beside a bare OpenDSS run of the same feeder.

    python benchmarks/commands.py [start] [plans] [growth] [replay] [ties] [study]

Needs RESTORATION_DATA. Memory is the largest sum of resident sizes over the command and all its
child processes, sampled every 50 ms.
"""

import contextlib
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil

import restoration

DATA = Path(os.environ["RESTORATION_DATA"]).resolve()
PROJECT = Path(__file__).resolve().parents[1]
MASTERS = {
    "demo": PROJECT / "feeders/demo/master.dss",
    "ckt5": DATA / "feeders/ckt5/Master_ckt5.dss",
    "chennai": DATA / "feeders/chennai/master.dss",
    "ieee8500": DATA / "feeders/ieee8500/Master.dss",
    "ieee9500": DATA / "feeders/ieee9500/ieee9500_base.dss",
    "smartds_p12u": DATA / "feeders/smartds_p12u/Master.dss",
}
BARE_OPENDSS = """
import sys, opendssdirect as dss
dss.Basic.AllowEditor(False)
dss.Text.Command(f'compile "{sys.argv[1]}"')
dss.Text.Command("set mode=snap maxiterations=100 maxcontroliter=100")
dss.Text.Command("solve")
"""


class Run(NamedTuple):
    seconds: float
    peak_mb: float


class Case(NamedTuple):
    title: str
    feeder: str
    arguments: list[object]
    repeats: int = 1
    cold: bool = False


def measure(command: list[object], environment: dict[str, str] | None = None) -> Run:
    started, peak_bytes = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env=environment)
    while process.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"{command} ended with status {process.returncode}")
    return Run(time.perf_counter() - started, peak_bytes / 10**6)


@cache
def bare_opendss_s(feeder: str) -> float:
    """Start Python, compile the feeder and solve it once: the least that any tool must do."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(MASTERS[feeder].parent, Path(scratch) / feeder)
        command: list[object] = [sys.executable, "-c", BARE_OPENDSS, folder / MASTERS[feeder].name]
        return statistics.median(measure(command).seconds for _ in range(3))


def plan_arguments(feeder: str, faults: int, *options: object) -> list[object]:
    damage = Path(f"{feeder}-{faults}.csv")
    restoration.draw_damage(MASTERS[feeder], faults=faults, seed=1).to_csv(damage, index=False)
    return ["plan", MASTERS[feeder], damage, *options]


def start_cases() -> Iterator[Case]:
    yield Case("demo, first run", "demo", ["demo"], cold=True)
    yield Case("ckt5, 20 faults, first run", "ckt5", plan_arguments("ckt5", 20), cold=True)


def plan_cases() -> Iterator[Case]:
    krems = ("--roads", DATA / "roads/krems.osm.gz", "--anchor", "15.614,48.411")
    chennai = ("--roads", DATA / "roads/chennai.osm")
    devices = ("--crews", 4, "--isolation", "device")
    yield Case("demo", "demo", ["demo"], repeats=3)
    yield Case("ckt5, 20 faults", "ckt5", plan_arguments("ckt5", 20), repeats=3)
    yield Case("ckt5, 20 faults, Krems roads", "ckt5", plan_arguments("ckt5", 20, *krems), 3)
    yield Case("chennai, 20 faults, its roads", "chennai", plan_arguments("chennai", 20, *chennai))
    yield Case(
        "smartds_p12u, 40 faults, 4 crews, device isolation",
        "smartds_p12u",
        plan_arguments("smartds_p12u", 40, *devices),
    )


def growth_cases() -> Iterator[Case]:
    for faults, crews in ((150, 8), (1000, 40)):
        arguments = plan_arguments("ieee8500", faults, "--crews", crews)
        yield Case(f"ieee8500, {faults:,} faults, {crews} crews", "ieee8500", arguments)


def replay_cases() -> Iterator[Case]:
    for faults in (5, 1000):
        arguments = plan_arguments("ieee8500", faults, "--crews", 40, "--time-limit", 1)
        yield Case(
            f"ieee8500, {faults:,} faults, 40 crews, 1 s of search", "ieee8500", arguments, 3
        )


def tie_cases() -> Iterator[Case]:
    for faults, crews in ((20, 4), (200, 20)):
        arguments = plan_arguments("ieee9500", faults, "--crews", crews, "--switching", "remote")
        yield Case(f"ieee9500, {faults} faults, {crews} crews, switching", "ieee9500", arguments)


def study_cases() -> Iterator[Case]:
    arguments = ["study", MASTERS["ckt5"], "--scenarios", 1000, "--faults", 15]
    yield Case("study of ckt5, 1,000 scenarios of 15 faults", "ckt5", arguments)


def outcome(out: Path) -> str:
    if (out / "scenarios.csv").exists():
        table = pd.read_csv(out / "scenarios.csv")
        proven, verified = (table["status"] == "optimal").sum(), table["verified"].sum()
        return f"{proven:,} optimal, {verified} of {table['verified'].count()} replays verified"
    plan = json.loads((out / "plan.json").read_text(encoding="utf-8"))
    proof = "optimal" if plan["status"] == "optimal" else f"gap {plan['gap']:.1%}"
    savings = (rule["saving"] for rule in plan["baselines"] if rule["rule"] == "ties_open")
    proof = "".join(f"{saving:.1%} below ties open, " for saving in savings) + proof
    return f"{proof}, {'verified' if plan['replay']['verified'] else 'NOT verified'}"


def report(case: Case) -> None:
    runs = []
    for _ in range(case.repeats):
        out = Path(tempfile.mkdtemp(dir="."))
        empty_cache = {"RESTORATION_CACHE": str(out / "cache")} if case.cold else {}
        command = [sys.executable, "-m", "restoration", *case.arguments, "--out", out]
        runs.append(measure(command, os.environ | empty_cache))
    seconds = statistics.median(run.seconds for run in runs)
    ratio, peak_mb = seconds / bare_opendss_s(case.feeder), max(run.peak_mb for run in runs)
    print(
        f"| {case.title} | {seconds:.1f} | {ratio:.1f} | {peak_mb:,.0f} | {outcome(out)} |",
        flush=True,
    )


def main() -> None:
    groups: dict[str, Callable[[], Iterator[Case]]] = {
        "start": start_cases,
        "plans": plan_cases,
        "growth": growth_cases,
        "replay": replay_cases,
        "ties": tie_cases,
        "study": study_cases,
    }
    restoration.demo()  # The solvers are compiled before the clock.
    restoration.demo(switching="remote")
    restoration.solve(restoration.subtree_problem("ieee13", "671"))
    helps = [measure([sys.executable, "-m", "restoration", "--help"]) for _ in range(5)]
    print(f"`--help`: {statistics.median(run.seconds for run in helps):.2f} s\n")
    print("| Command | Seconds | × bare OpenDSS | Peak MB | Result |\n|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in sys.argv[1:] or groups:
            for case in groups[name]():
                report(case)


if __name__ == "__main__":
    main()
