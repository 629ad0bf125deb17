"""A finished plan, as plain data."""

import datetime as dt
from dataclasses import dataclass

from restoration._planning.case import Case
from restoration._planning.records import Baseline, Repair
from restoration._planning.verdict import ReplayData
from restoration._solver.problem import Floats
from restoration._solver.solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class PlanData:
    """All that the report needs.

    Attributes:
        repairs: In the order in which they finish.
        restored_min: When each load of the feeder is back; NaN if it never had supply.
    """

    case: Case
    solution: Solution
    repairs: tuple[Repair, ...]
    restored_min: Floats
    metrics: dict[str, float]
    baselines: tuple[Baseline, ...]
    replay: ReplayData
    start: dt.datetime | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def crews(self) -> tuple[str, ...]:
        return tuple(crew.name for crew in self.case.crews)
