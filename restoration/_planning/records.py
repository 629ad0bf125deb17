"""The rows of a plan, as plain data."""

from collections.abc import Mapping
from typing import NamedTuple

from restoration._solver.problem import Floats


class Repair(NamedTuple):
    """One stop of a crew. Times are minutes from the start.

    Attributes:
        fault: Its number in the plan's problem, which is its position among the open damage.
        order: Its place in its crew's route, from 1.
        depart_min: When the crew sets out for it.
        drive_min: Driving alone; `arrive_min` also counts any rest on the way.
        energized_min: When it and all above it are repaired.
        customers_restored: The customers who come back at the moment that it finishes.
        xy: Where it is, in the coordinates of `Geography.bus_xy`, if there are any.
        points: The way there, in the same coordinates.
        carried: The user's own columns of its damage row.
    """

    fault: int
    element: str
    crew: str
    order: int
    depart_min: float
    drive_min: float
    drive_km: float
    arrive_min: float
    repair_min: float
    finish_min: float
    energized_min: float
    customers_restored: int
    skill: str | None
    started: bool
    xy: tuple[float, float] | None
    points: Floats
    carried: Mapping[str, str]


class Baseline(NamedTuple):
    """What a dispatcher's rule would cost on the same damage.

    Attributes:
        saving: The share of the rule's objective that the plan saves.
        restored_min: When each load of the feeder would be back.
    """

    rule: str
    objective: float
    customer_minutes: float
    saving: float
    restored_min: Floats

    @property
    def title(self) -> str:
        return self.rule.replace("_", " ")
