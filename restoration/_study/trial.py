"""The work of one scenario, as a worker does it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from restoration._errors import InputError
from restoration._planning.case import Case
from restoration._planning.case_builder import build_case
from restoration._planning.metrics import reliability
from restoration._planning.planner import verify
from restoration._planning.territory import Territory
from restoration._progress import Progress, silent
from restoration._solver.methods import run_method, warm_up
from restoration._solver.problem import Floats, Problem
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution
from restoration._solver.timeline import timeline
from restoration._study.storms import Storms
from restoration._tables.crews import CrewRow

_WORKER_MEMORY_MB = 1500.0


class Task(NamedTuple):
    """One scenario, the crew counts to plan it for, and the one whose plan is replayed, if any."""

    scenario: int
    crew_counts: tuple[int, ...]
    replayed_count: int | None


class Trial(NamedTuple):
    """One scenario planned for one crew count. A new field needs a default, for older journals.

    Attributes:
        verified: The replay's verdict; None if it was not replayed.
        damage: Each fault's element, repair minutes and share of the customer minutes.
    """

    scenario: int
    crews: int
    status: str
    objective: float
    lower_bound: float
    verified: bool | None
    metrics: dict[str, float]
    damage: list[tuple[str, float, float]]


@dataclass(frozen=True, eq=False)
class Experiment:
    """All that a worker needs. It is sent to each worker once.

    Attributes:
        fleets: The crews, for each crew count.
        effort: The solver's limit for each plan, counted in work so that any machine agrees.
    """

    territory: Territory
    storms: Storms
    fleets: dict[int, tuple[CrewRow, ...]]
    method: str
    effort: float

    def run(self, task: Task) -> list[Trial]:
        """Plan one scenario for each of a task's crew counts."""
        return [self._trial(task, case) for case in self._cases(task.scenario, task.crew_counts)]

    def prepare(self, progress: Progress) -> Case:
        """Compile the solver here, to spare each worker that. Returns the first case."""
        cases = self._cases(0, self.fleets)
        for case in cases:
            warm_up(case.problem, self.method, Settings(progress=progress))
        return cases[0]

    def solve(self, problem: Problem) -> Solution:
        """Solve as every machine would."""
        settings = Settings(
            time_limit_s=self.effort if self.method == "mip" else math.inf,
            effort=self.effort,
            seed=self.storms.seed,
            memory_mb=_WORKER_MEMORY_MB,
            threads=1,
        )
        solution = run_method(problem, self.method, settings)
        if solution.interrupted:
            raise KeyboardInterrupt  # A search that was cut short must not be kept as a result.
        return solution

    def _cases(self, scenario: int, crew_counts: Iterable[int]) -> list[Case]:
        damage = self.storms.damage(scenario, self.territory)
        try:
            return [build_case(self.territory, damage, self.fleets[n]) for n in crew_counts]
        except InputError as error:
            raise InputError(
                f"Scenario {scenario}: {error} In a study, --area keeps storms away from there."
            ) from None

    def _trial(self, task: Task, case: Case) -> Trial:
        solution = self.solve(case.problem)
        times = timeline(case.problem, solution.routes)
        verified = None
        if len(case.crews) == task.replayed_count:
            verified = verify(case, times, check_limits=False, progress=silent).verified
        customers, kw = self.territory.customers.count, self.territory.load_kw
        shares = blame(case, times.finish).tolist()
        return Trial(
            task.scenario,
            len(case.crews),
            solution.status,
            solution.objective,
            solution.lower_bound,
            verified,
            reliability(case.restored_min(times), customers, kw),
            [(job.element, job.repair_min, shares[i]) for i, job in enumerate(case.jobs)],
        )


def blame(case: Case, finish_min: Floats) -> Floats:
    """Split each customer minute equally among the unrepaired faults that keep it dark."""
    parent, load_fault = case.problem.parent, case.precedence.load_fault
    counts = case.territory.customers.count
    customers = np.bincount(load_fault + 1, counts, len(parent) + 1)[1:]
    shares = np.zeros(len(parent))
    for fault in np.flatnonzero(customers):
        chain = [fault]
        while parent[chain[-1]] >= 0:
            chain.append(parent[chain[-1]])
        chain.sort(key=lambda each: finish_min[each])
        unrepaired = np.arange(len(chain), 0, -1)
        between_min = np.diff(finish_min[chain], prepend=0.0)
        shares[chain] += customers[fault] * np.cumsum(between_min / unrepaired)
    return shares
