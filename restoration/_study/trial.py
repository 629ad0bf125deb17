"""The work of one scenario, as a worker does it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from restoration._errors import InputError
from restoration._planning.case import Case
from restoration._planning.case_builder import build_case
from restoration._planning.metrics import reliability
from restoration._planning.planner import verify
from restoration._planning.solving import Solved, solve_case
from restoration._planning.switching.search import warm_up_switching
from restoration._planning.territory import Territory
from restoration._progress import Progress, silent
from restoration._solver.methods import warm_up
from restoration._solver.problem import Floats
from restoration._solver.rules import CrewsLeaveError
from restoration._solver.settings import Settings
from restoration._solver.timeline import Timeline, timeline
from restoration._study.storms import Storms
from restoration._tables.crews import CrewRow

TIES_OPEN_MINUTES = "ties_open_customer_minutes"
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
        ties: With switching, each tie's share of the customer minutes that it saved.
    """

    scenario: int
    crews: int
    status: str
    objective: float
    lower_bound: float
    verified: bool | None
    metrics: dict[str, float]
    damage: list[tuple[str, float, float]]
    ties: dict[str, float] | None = None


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
            if self.territory.switching is not None:
                warm_up_switching(case, Settings(progress=progress))
        return cases[0]

    def solve(self, case: Case) -> Solved:
        """Solve as every machine would."""
        settings = Settings(
            time_limit_s=self.effort if self.method == "mip" else math.inf,
            effort=self.effort,
            seed=self.storms.seed,
            memory_mb=_WORKER_MEMORY_MB,
            threads=1,
        )
        solved = solve_case(case, self.method, settings)
        if solved.solution.interrupted:
            raise KeyboardInterrupt  # A search that was cut short must not be kept as a result.
        return solved

    def _cases(self, scenario: int, crew_counts: Iterable[int]) -> list[Case]:
        damage = self.storms.damage(scenario, self.territory)
        try:
            return [build_case(self.territory, damage, self.fleets[n]) for n in crew_counts]
        except InputError as error:
            raise InputError(
                f"Scenario {scenario}: {error} In a study, --area keeps storms away from there."
            ) from None

    def _trial(self, task: Task, unswitched: Case) -> Trial:
        try:
            case, solution, ties_open = self.solve(unswitched)
        except CrewsLeaveError:
            raise InputError(
                f"Scenario {task.scenario}: the crews leave before all its damage is repaired. A "
                "study plans whole storms, so leave leaves_at blank for at least one crew."
            ) from None
        times = timeline(case.problem, solution.routes)
        verified = None
        if len(case.crews) == task.replayed_count:
            verified = verify(case, times, check_limits=False, progress=silent).verified
        customers, kw = self.territory.customers.count, self.territory.load_kw
        metrics, ties = reliability(case.restored_min(times), customers, kw), None
        if ties_open is not None and case.switching is not None:
            restored_min = unswitched.restored_min(timeline(unswitched.problem, ties_open))
            without = reliability(restored_min, customers, kw)["customer_minutes"]
            metrics[TIES_OPEN_MINUTES] = without
            ties = _split(without - metrics["customer_minutes"], case.switching.carried)
        shares = share_customer_minutes(case, times).tolist()
        return Trial(
            task.scenario,
            len(case.crews),
            solution.status,
            solution.objective,
            solution.lower_bound,
            verified,
            metrics,
            [(job.element, job.repair_min, shares[i]) for i, job in enumerate(case.jobs)],
            ties,
        )


def share_customer_minutes(case: Case, times: Timeline) -> Floats:
    """Split each customer minute equally among the unrepaired faults on its normal feed.

    A load that switching holds back after the last of them counts against that one.
    """
    parent, counts = case.precedence.parent, case.territory.customers.count
    waiting: dict[tuple[int, float], float] = defaultdict(float)
    back_min = case.restored_min(times)
    for load in np.flatnonzero(case.precedence.load_fault >= 0):
        waiting[case.precedence.load_fault[load], back_min[load]] += counts[load]
    shares = np.zeros(len(parent))
    for (fault, until_min), customers in sorted(waiting.items()):
        chain = [fault]
        while parent[chain[-1]] >= 0:
            chain.append(parent[chain[-1]])
        chain.sort(key=lambda each: times.finish[each])
        unrepaired = np.arange(len(chain), 0, -1)
        ends_min = np.append(np.minimum(times.finish[chain[:-1]], until_min), until_min)
        shares[chain] += customers * np.cumsum(np.diff(ends_min, prepend=0.0) / unrepaired)
    return shares


def _split(saved: float, carried: Mapping[str, float]) -> dict[str, float]:
    """Share a saving among the ties, by the customer minutes of power that each gave."""
    total = sum(carried.values())
    return {tie: saved * each / total for tie, each in carried.items() if each > 0}
