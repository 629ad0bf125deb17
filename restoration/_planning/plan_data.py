"""A finished plan, as plain data."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from restoration._planning.case import Case
from restoration._planning.records import Baseline, Blocked, Change, Repair, Spread, Visit
from restoration._planning.verdict import ReplayData
from restoration._solver.calendars import Window
from restoration._solver.problem import Floats
from restoration._solver.solution import Solution
from restoration._tables.storm_log import StormLog


@dataclass(frozen=True, eq=False, repr=False)
class PlanData:
    """All that the report needs.

    Attributes:
        repairs: In the order in which they finish.
        restored_min: When each load of the feeder is back; NaN if it never had supply, and infinity
            if it waits for blocked work.
        metrics: A share of the customers that never comes back has an infinite time.
        rests: For each crew, when it is off shift before its last finish.
        bus_min: When each bus has power again, as `Case.bus_restored_min` has it.
        visits: To manual switches. The sheet is in `case.switching`.
        spread: Percentiles, if any repair time has a sigma.
        changes: From the previous plan, if there is one.
        log: What the next plan needs to know.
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
    blocked: tuple[Blocked, ...]
    rests: list[list[Window]]
    bus_min: Mapping[str, float]
    visits: tuple[Visit, ...] = ()
    spread: Spread | None = None
    changes: tuple[Change, ...] | None = None
    log: StormLog | None = None

    @property
    def crews(self) -> tuple[str, ...]:
        return tuple(crew.name for crew in self.case.crews)


class Score(NamedTuple):
    """Anyone's own order beside our plan. One that leaves a job out makes no `plan`."""

    replay: ReplayData
    objective: float
    best_objective: float
    plan: PlanData | None
