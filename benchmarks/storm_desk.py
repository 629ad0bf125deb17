"""A large storm with every rule of the desk, beside the list schedule, and planned again.

    python benchmarks/storm_desk.py [TICKETS [CREWS]]

Needs RESTORATION_DATA. By default it has 1,000 tickets and 40 crews, on ieee8500.
"""

import sys
import time

import numpy as np
import pandas as pd

import restoration
from restoration._solver.timeline import broken_rules

OPTIONS = {"start": "2026-03-07 14:00", "timezone": "America/Chicago", "time_limit": 10}
TYPES = ["wire down", "pole equipment", "broken pole", "service drop"]


def draw_tickets(feeder: restoration.Feeder, count: int) -> pd.DataFrame:
    """A fifth are trees on the span of another ticket. A few of the rest have each other rule."""
    random, trees = np.random.default_rng(1), count // 5
    lines = restoration.draw_damage(feeder, faults=count - trees, seed=1)[["element"]]
    lines["type"] = random.choice(TYPES, len(lines))
    tickets = pd.concat([lines, lines.sample(trees, random_state=1).assign(type="tree")])
    tickets = tickets.reset_index(drop=True).assign(id=[f"T{n}" for n in range(count)])

    def some(share: float) -> np.ndarray:
        return (random.random(count) < share) & (tickets["type"] != "tree")

    earlier = [f"T{random.integers(max(n, 1))}" for n in range(count)]
    hours = pd.to_timedelta(random.integers(1, 48, count), unit="h")
    return tickets.assign(
        after=np.where(some(0.05) & (tickets.index > 0), earlier, None),
        not_before=np.where(some(0.05), (pd.Timestamp(OPTIONS["start"]) + hours).astype(str), None),
        urgent=some(0.02),
        status=np.where(some(0.003), "blocked", "new"),
    )


def draw_crews(count: int) -> pd.DataFrame:
    """Day and night shifts. Some crews began early, arrive tomorrow or leave in two days."""
    number = np.arange(count)
    at_night = number % 4 == 3
    return pd.DataFrame(
        {
            "crew": number + 1,
            "skills": np.where(number % 7 == 0, "tree", "line"),
            "shift_start": np.where(at_night, "18:00", "06:00"),
            "shift_end": np.where(at_night, "08:00", "22:00"),
            "overtime_min": 60,
            "worked_h": np.where(number % 10 == 2, 12, None),
            "available_at": np.where(number % 10 == 5, "09:00", None),
            "leaves_at": np.where(number % 10 == 6, "2026-03-09 18:00", None),
        }
    )


def main(tickets_count: int = 1000, crews_count: int = 40) -> None:
    feeder = restoration.load_feeder("ieee8500")
    tickets, crews = draw_tickets(feeder, tickets_count), draw_crews(crews_count)
    previous = None
    print("| Plan | Search | Whole | Below the list schedule | Gap | Blocked | Moved | Verified |")
    print("|---|---|---|---|---|---|---|---|")
    for title in ("First", "Again, with no news"):
        began = time.perf_counter()
        plan = restoration.plan(feeder, tickets, crews=crews, previous=previous, **OPTIONS)
        seconds, solution = time.perf_counter() - began, plan._data.solution
        assert not broken_rules(plan.problem, solution.routes)
        saving = plan.baselines.set_index("rule").loc["list_schedule", "saving"]
        moved = (plan.changes["change"] == "moved").sum()
        print(
            f"| {title} | {solution.seconds:.1f} s | {seconds:.0f} s | {saving:.1%} | "
            f"{plan.gap:.1%} | {len(plan.blocked)} | {moved} | {plan.replay.verified} |",
            flush=True,
        )
        previous = plan


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
