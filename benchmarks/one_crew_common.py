"""What the one-crew benchmarks share: instances, a timed run, and Markdown tables."""

import csv
import json
import os
import time
from pathlib import Path
from typing import NamedTuple

from restoration._solver.instance import problem_from
from restoration._solver.one_crew.methods import solve_one_crew, warm_up
from restoration._solver.one_crew.tuning import BidpTuning
from restoration._solver.problem import Problem
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline


class Instance(NamedTuple):
    path: Path
    problem: Problem
    reference: float


class Result(NamedTuple):
    cost: float
    bound: float
    proven: bool
    seconds: float

    def certificate(self) -> str:
        return f"{self.seconds:.2f} s" if self.proven else f"gap {1 - self.bound / self.cost:.1%}"


def read_problem(path: Path) -> Problem:
    return problem_from(json.loads(path.read_text(encoding="utf-8")))


def instances(*families: str) -> list[Instance]:
    """The instances of some folders under RESTORATION_INSTANCES, each family by size."""
    folder = Path(os.environ["RESTORATION_INSTANCES"])
    with (folder / "reference.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    paths = [folder / next(iter(row.values())) for row in rows]
    return [
        Instance(path, read_problem(path), float(row["objective"]))
        for family in families
        for path, row in zip(paths, rows, strict=True)
        if path.parent.name == family
    ]


def timed(
    problem: Problem, method: str = "auto", tuning: BidpTuning | None = None, **limits: float
) -> Result:
    """All the time from the problem to the answer, less compilation."""
    warm_up(method, Settings(**limits), problem.num_faults)
    began = time.perf_counter()
    outcome = solve_one_crew(problem, method, Settings(**limits), tuning or BidpTuning())
    seconds = time.perf_counter() - began
    cost = timeline(problem, outcome.routes).objective
    return Result(cost, outcome.lower_bound, outcome.proven, seconds)


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
