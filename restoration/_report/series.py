"""A plan over time: the customers without power, and what each crew does."""

from typing import NamedTuple

import numpy as np

from restoration._planning.plan_data import PlanData
from restoration._planning.records import Repair
from restoration._report.clock import Clock
from restoration._solver.problem import Floats
from restoration._tables.crews import CrewRow

# More rests than this, as shifts of minutes give, are too fine to draw.
_MOST_RESTS = 400


class Curve(NamedTuple):
    """From each of `minutes` to the next, `customers` are without power."""

    minutes: Floats
    customers: Floats

    def at(self, minute: float) -> int:
        return int(self.customers[np.searchsorted(self.minutes, minute, side="right") - 1])


class WorkList(NamedTuple):
    """One crew's work.

    Attributes:
        stops: Its repairs, by their numbers in the whole plan, which count from 1.
        rests: When each rest before its last finish begins and ends.
    """

    crew: CrewRow
    stops: dict[int, Repair]
    rests: list[tuple[float, float]]

    @property
    def title(self) -> str:
        """As in `Crew 2`. A name such as `tree crew` says so itself."""
        return self.crew.name if "crew" in self.crew.name else f"Crew {self.crew.name}"

    def working(self, start_min: float, end_min: float) -> list[tuple[float, float]]:
        """The parts of a drive or a repair that lie between rests."""
        inside = [rest for rest in self.rests if start_min <= sum(rest) / 2 <= end_min]
        edges = [start_min, *(minute for rest in inside for minute in rest), end_min]
        return list(zip(edges[::2], edges[1::2], strict=True))


def outage_curve(plan: PlanData, restored_min: Floats) -> Curve:
    """The curve for the times at which the loads are back, under a plan or a rule."""
    is_out = restored_min > 0
    minutes, step = np.unique(restored_min[is_out], return_inverse=True)
    back = np.bincount(step, plan.case.territory.customers.count[is_out], len(minutes))
    comes = np.isfinite(minutes)
    return Curve(np.append(0.0, minutes[comes]), back.sum() - np.append(0.0, back[comes].cumsum()))


def plan_clock(plan: PlanData) -> Clock:
    """From the start to the last repair, and at least a minute."""
    return Clock(plan.start, max(plan.metrics["last_repair_min"], 1.0))


def work_lists(plan: PlanData) -> list[WorkList]:
    """The work of each crew, idle ones included."""
    stops: dict[str, dict[int, Repair]] = {name: {} for name in plan.crews}
    for number, repair in enumerate(plan.repairs, start=1):
        stops[repair.crew][number] = repair
    return [
        WorkList(crew, stops[crew.name], rests if len(rests) <= _MOST_RESTS else [])
        for crew, rests in zip(plan.case.crews, plan.rests, strict=True)
    ]
