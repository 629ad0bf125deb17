"""Whole districts: their time and memory, and what one pool of crews gains.

    python benchmarks/district.py [large] [many] [shared]

Needs RESTORATION_DATA. A district is copies of one public feeder, side by side on a grid, each
with a storm of its own. A first run has none of them in the cache, and a second has all.
"""

import contextlib
import json
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from commands import Run, measure

import restoration
from restoration._feeder.load import read_feeder
from restoration._paths import cache_folder
from restoration._travel.locate import locate

LARGE, SMALL = "ieee9500", "demo"
CORNER = (-93.6, 42.0)


def write_district(master: Path | str, copies: int) -> Path:
    """The table of feeders. Each copy has its own coordinates, so each is compiled."""
    feeder = read_feeder(master)
    lonlat = pd.DataFrame(locate(feeder, anchor=CORNER).bus_xy).T.loc[list(feeder.xy)]
    step, across = 1.05 * (lonlat.max() - lonlat.min()), math.ceil(math.sqrt(copies))
    folder = Path(tempfile.mkdtemp(dir="."))
    for copy in range(copies):
        (lonlat + step * np.array(divmod(copy, across))).to_csv(
            folder / f"f{copy}.csv", header=False
        )
    rows = [(f"f{copy}", feeder.path, f"f{copy}.csv", 4326) for copy in range(copies)]
    table = pd.DataFrame(rows, columns=["feeder", "master", "coords", "crs"])
    table.to_csv(folder / "feeders.csv", index=False)
    return folder / "feeders.csv"


def draw_storms(master: Path | str, faults: list[int], seed: int = 1) -> pd.DataFrame:
    feeder = restoration.load_feeder(master)
    return pd.concat(
        restoration.draw_damage(feeder, faults=count, scenario=copy, seed=seed).assign(
            feeder=f"f{copy}"
        )
        for copy, count in enumerate(faults)
    )


def crews_at_substations(counts: list[int]) -> pd.DataFrame:
    feeders = [f"f{copy}" for copy, count in enumerate(counts) for _ in range(count)]
    return pd.DataFrame({"crew": range(1, len(feeders) + 1), "feeder": feeders})


def shares(total: int, weights: list[int]) -> list[int]:
    """Whole numbers in proportion, by the largest remainder, and at least 1."""
    ideal = total * np.array(weights) / sum(weights)
    counts = np.maximum(ideal.astype(int), 1)
    while counts.sum() < total:
        counts[np.argmax(ideal - counts)] += 1
    while counts.sum() > total:
        counts[np.argmin(np.where(counts > 1, ideal - counts, np.inf))] -= 1
    return counts.tolist()


def plan_arguments(master: Path | str, copies: int, faults: int, crews: int) -> list[object]:
    table = write_district(master, copies)
    damage, roster = table.with_name("damage.csv"), table.with_name("crews.csv")
    draw_storms(master, shares(faults, [1] * copies)).to_csv(damage, index=False)
    crews_at_substations(shares(crews, [1] * copies)).to_csv(roster, index=False)
    return [table, damage, "--crews", roster]


def run_plan(title: str, arguments: list[object], base: Run | None, *, first: bool = True) -> Run:
    if first:
        shutil.rmtree(cache_folder("models"), ignore_errors=True)
    run = measure([sys.executable, "-m", "restoration", "plan", *arguments, "--out", "out"])
    plan = json.loads(Path("out/plan.json").read_text(encoding="utf-8"))
    verdict = "verified" if plan["replay"]["verified"] else "NOT verified"
    base = base or run
    print(
        f"| {title} | {run.seconds:.0f} | {run.seconds / base.seconds:.1f} | {run.peak_mb:,.0f} | "
        f"{Path('out/report.html').stat().st_size / 1e6:.1f} | gap {plan['gap']:.1%}, {verdict} |",
        flush=True,
    )
    return run


def print_heading() -> None:
    print("\n| District | Seconds | × first row | Peak MB | Report MB | Result |")
    print("|---|--:|--:|--:|--:|---|")


def large() -> None:
    print_heading()
    draw_storms(LARGE, [100]).drop(columns="feeder").to_csv("one.csv", index=False)
    one = run_plan("ieee9500, 100 faults, 5 crews", [LARGE, "one.csv", "--crews", 5], None)
    arguments = plan_arguments(LARGE, 20, 2000, 100)
    run_plan("20 × ieee9500, 2,000 faults, 100 crews", arguments, one)
    run_plan("The same, a second time", arguments, one, first=False)


def many() -> None:
    print_heading()
    base = None
    for copies in (50, 100, 200):
        faults, crews = 25 * copies, 3 * copies // 2
        title = f"{copies} × demo, {faults:,} faults, {crews} crews"
        run = run_plan(title, plan_arguments(SMALL, copies, faults, crews), base)
        base = base or run


def shared() -> None:
    """Split crews start where shared ones do, and each feeder gets the whole time limit."""
    print("\n| Feeders | Faults | Crews | Split | Shared | Gain |\n|--:|--:|--:|--:|--:|--:|")
    for copies, crews, seed in ((3, 4, 1), (6, 10, 2), (12, 24, 3), (20, 60, 4)):
        table = write_district(SMALL, copies)
        faults = np.random.default_rng(seed).integers(3, 30, copies).tolist()
        damage, counts = draw_storms(SMALL, faults, seed), shares(crews, faults)
        split = sum(
            restoration.plan(
                SMALL,
                damage[damage["feeder"] == f"f{copy}"].drop(columns="feeder"),
                crews=count,
                coords=table.with_name(f"f{copy}.csv"),
                crs="EPSG:4326",
            ).objective
            for copy, count in enumerate(counts)
        )
        pooled = restoration.plan(table, damage, crews=crews_at_substations(counts)).objective
        print(
            f"| {copies} | {sum(faults)} | {crews} | {split:,.0f} | {pooled:,.0f} | "
            f"{1 - pooled / split:.1%} |",
            flush=True,
        )


def main() -> None:
    groups = {"large": large, "many": many, "shared": shared}
    # The kernels stay where they are compiled, and the user's cache of feeders is left alone.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder("kernels").absolute()))
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ["RESTORATION_CACHE"] = scratch
        restoration.demo()
        for name in sys.argv[1:] or groups:
            groups[name]()


if __name__ == "__main__":
    main()
