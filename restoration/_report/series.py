"""A plan over time: the customers without power, and what each crew does."""

from typing import NamedTuple

import numpy as np

from restoration._planning.plan_data import PlanData
from restoration._planning.records import Repair, Visit
from restoration._report.clock import Clock
from restoration._report.ties import switch_marks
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
        stops: Its route, by the marks on the map: repairs count from 1 through the whole plan, and
            switches from S1.
        rests: When each rest before its last finish begins and ends.
    """

    crew: CrewRow
    stops: dict[str, Repair | Visit]
    rests: list[tuple[float, float]]

    @property
    def repairs(self) -> dict[str, Repair]:
        return {mark: stop for mark, stop in self.stops.items() if isinstance(stop, Repair)}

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
    """From the start to the last repair or step of switching, and at least a minute."""
    steps = plan.case.switching.steps if plan.case.switching else ()
    return Clock(plan.start, max(plan.metrics["last_repair_min"], 1.0, *(s.minute for s in steps)))


def curves_end_min(plan: PlanData) -> float:
    """How far the curves go: to the last load that comes back, under any rule or in the band."""
    times = [plan.restored_min, *(rule.restored_min for rule in plan.baselines)]
    minutes = np.concatenate([*times, plan.spread.p90_min if plan.spread else []])
    return float(minutes[np.isfinite(minutes)].max(initial=1.0))


def work_lists(plan: PlanData) -> list[WorkList]:
    """The work of each crew, idle ones included."""
    marks = switch_marks(plan)
    marked: list[tuple[str, Repair | Visit]] = [(marks[v.element], v) for v in plan.visits]
    marked += [(str(number), repair) for number, repair in enumerate(plan.repairs, start=1)]
    stops: dict[str, dict[str, Repair | Visit]] = {name: {} for name in plan.crews}
    for mark, stop in sorted(marked, key=lambda each: (each[1].finish_min, each[1].depart_min)):
        stops[stop.crew][mark] = stop
    return [
        WorkList(crew, stops[crew.name], rests if len(rests) <= _MOST_RESTS else [])
        for crew, rests in zip(plan.case.crews, plan.rests, strict=True)
    ]
