"""How loading and replay grow with the feeder, beside a bare OpenDSS run of the same model.

    python benchmarks/feeder_scaling.py

The feeders are generated, at 1, 3 and 10 times the buses and loads of ieee8500. With
RESTORATION_DATA set, ieee8500 itself is also replayed, with 1,000 repairs. Repairs go from the
source outwards, so that each one lights something.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from restoration._feeder.child import run_in_children
from restoration._feeder.data import FeederData
from restoration._feeder.load import compile_model, find_model
from restoration._progress import silent
from restoration._replay.trace import trace_repairs

PRIMARY_BUSES, LOADS = 2522, 1177
BARE_OPENDSS = """
import sys, opendssdirect as dss
for command in (f'redirect "{sys.argv[1]}"', "solve maxiterations=100 maxcontroliter=100"):
    dss.Text.Command(command)
"""
HEAD = """new circuit.generated basekv=12.47 pu=1.03 bus1=n0 mvasc3=20000 mvasc1=20000
new linecode.primary nphases=3 r1=0.2 x1=0.4 r0=0.5 x0=1.2 units=km normamps=5000
new linecode.triplex nphases=2 r1=0.3 x1=0.1 r0=0.5 x0=0.2 units=km
new xfmrcode.pole phases=1 windings=3 kvs=[7.2 0.12 0.12] kvas=[25 25 25] xhl=2 xht=2 xlt=1.4"""

T = TypeVar("T")


def generated_model(scale: int) -> str:
    """A random tree of three-phase spans, with a pole transformer and a service for each load."""
    rng, lines = random.Random(scale), [HEAD]
    for bus in range(1, scale * PRIMARY_BUSES):
        above = bus - 1 if rng.random() < 0.9 else rng.randrange(bus)
        lines.append(
            f"new line.p{bus} bus1=n{above} bus2=n{bus} linecode=primary length=0.03 units=km"
        )
    for n in range(scale * LOADS):
        tap = f"n{rng.randrange(scale * PRIMARY_BUSES)}.{n % 3 + 1}"
        lines += [
            f"new transformer.t{n} xfmrcode=pole buses=[{tap} x{n}.1.0 x{n}.0.2]",
            f"new line.s{n} bus1=x{n}.1.2 bus2=h{n}.1.2 linecode=triplex length=15 units=m",
            f"new load.h{n} phases=2 bus1=h{n}.1.2 kv=0.208 kw=3 pf=0.97",
        ]
    return "\n".join([*lines, "set voltagebases=[12.47 0.208]", "calcvoltagebases"])


def outward_repairs(
    feeder: FeederData, count: int
) -> tuple[list[tuple[str, float]], dict[str, float]]:
    """Random repairs from the source outwards, and when each load must then come back."""
    tree = feeder.tree
    damaged = set(random.Random(0).sample(list(tree.feed), count))
    repairs, lit_min = [], {}
    for bus, above in tree.parent.items():
        if bus in damaged:
            repairs.append((tree.feed[bus].name, len(repairs) + 1.0))
        lit_min[bus] = repairs[-1][1] if bus in damaged else lit_min.get(above, 0.0)
    return repairs, {load.name: lit_min[load.terminal.bus] for load in feeder.loads}


def timed(work: Callable[[], T]) -> tuple[T, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def measure(title: str, source: Path | str, repair_count: int) -> str:
    model = find_model(source, None, silent)  # Not read_feeder, which would time the cache.
    feeder, load_s = timed(lambda: compile_model(model, run_in_children, silent)[0])
    bare = [sys.executable, "-c", BARE_OPENDSS, feeder.path]
    _, bare_s = timed(lambda: subprocess.run(bare, check=True))
    repairs, expected_min = outward_repairs(feeder, repair_count)
    trace, replay_s = timed(lambda: trace_repairs(feeder, repairs))
    if trace.restored_min != expected_min or trace.warnings:
        sys.exit(f"The replay of {title} is wrong or incomplete. {' '.join(trace.warnings)}")
    thousands = len(feeder.buses) / 1000
    return (
        f"| {title} | {len(feeder.buses):,} | {bare_s:.1f} | {load_s:.1f} | {load_s / bare_s:.1f} "
        f"| {load_s / thousands:.2f} | {repair_count:,} | {replay_s:.1f} "
        f"| {replay_s / thousands:.2f} |"
    )


def main() -> None:
    print(
        "| Feeder | Buses | Bare OpenDSS, s | Load, s | Load / bare | Load, s per 1,000 buses "
        "| Repairs | Replay, s | Replay, s per 1,000 buses |"
    )
    print("|---|" + "---:|" * 8)
    with tempfile.TemporaryDirectory() as folder:
        for scale in (1, 3, 10):
            master = Path(folder, "master.dss")
            master.write_text(generated_model(scale), encoding="utf-8")
            print(measure(f"generated, {scale}×", master, 30), flush=True)
    if os.environ.get("RESTORATION_DATA"):
        print(measure("ieee8500", "ieee8500", 1000))


if __name__ == "__main__":
    main()
