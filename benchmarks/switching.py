"""Plans with switching, beside the reference values of the storms on feeders with ties.

    python benchmarks/switching.py [PATTERN]

Needs RESTORATION_DATA and RESTORATION_TIE_STORMS. Every switch is remote, with no delay, as the
references have it. Seconds are those of `restoration.plan` on a loaded feeder, replay included.
"""

import os
import statistics
import sys
import time
from functools import cache
from pathlib import Path

import pandas as pd

import restoration

DATA = Path(os.environ["RESTORATION_DATA"])
STORMS = Path(os.environ["RESTORATION_TIE_STORMS"])


@cache
def feeder_and_switches(master: str) -> tuple[restoration.Feeder, pd.DataFrame]:
    feeder = restoration.load_feeder(DATA / "feeders" / master)
    branches = feeder.branches
    names = branches.loc[branches["device"].isin(["switch", "recloser", "relay"]), "name"]
    return feeder, pd.DataFrame({"element": names, "operation": "remote", "operate_min": 0})


def main() -> None:
    pattern = sys.argv[1] if sys.argv[1:] else ""
    storms = pd.read_csv(STORMS / "reference.csv")
    storms = storms[(storms["file"] + " " + storms["isolation"]).str.contains(pattern)]
    print("| Storm | Ties open | Best known | No limits | Gap | Steps | Seconds | Replay |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    shares: dict[str, list[float]] = {"ties_open": [], "best_known": [], "no_limits": []}
    for storm in storms.itertuples():
        feeder, switches = feeder_and_switches(storm.feeder)
        started = time.perf_counter()
        plan = restoration.plan(
            feeder,
            STORMS / storm.file,
            crews=storm.crews,
            isolation=storm.isolation,
            switches=switches,
        )
        seconds = time.perf_counter() - started
        for name, found in shares.items():
            found.append(plan.objective / getattr(storm, name) - 1)
        cells = [
            f"{Path(storm.file).stem}, {storm.isolation}",
            *(f"{found[-1]:z.1%}" for found in shares.values()),
            "proven" if plan.status == "optimal" else f"{plan.gap:.1%}",
            str(len(plan.switching)),
            f"{seconds:.1f}",
            "verified" if plan.replay.verified else "NOT verified",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    means = (f"{statistics.mean(found):z.1%}" for found in shares.values())
    print(f"| Mean | {' | '.join(means)} | | | | |")


if __name__ == "__main__":
    main()
