"""The rows of a plan, as plain data."""

from typing import NamedTuple

from restoration._solver.problem import Floats
from restoration._tables.job import Job

TIES_OPEN = "ties_open"
# The rule of the baseline that anyone's own order has in our plan.
BEST_PLAN = "best_plan"


class Repair(NamedTuple):
    """One stop of a crew. Times are minutes from the start.

    Attributes:
        fault: Its number in the plan's problem, which is its position among the open damage.
        order: Its place in its crew's route, from 1.
        depart_min: When the crew sets out for it.
        drive_min: Driving alone; `arrive_min` also counts any rest on the way.
        start_min: When work begins, after any wait on site.
        energized_min: When it and all above it are repaired; infinity behind blocked work.
        customers_restored: The customers who come back at the moment that it finishes.
        xy: Where it is, in the coordinates of `Geography.bus_xy`, if there are any.
        points: The way there, in the same coordinates.
        job: Its damage row: the ticket, the type, the user's own columns and the rest.
        after: The names of the jobs that it waits for.
    """

    fault: int
    element: str
    crew: str
    order: int
    depart_min: float
    drive_min: float
    drive_km: float
    arrive_min: float
    start_min: float
    repair_min: float
    finish_min: float
    energized_min: float
    customers_restored: int
    skill: str | None
    started: bool
    xy: tuple[float, float] | None
    points: Floats
    job: Job
    after: tuple[str, ...]


class Visit(NamedTuple):
    """A crew's stop at a manual switch, with the fields of a `Repair`."""

    element: str
    crew: str
    depart_min: float
    drive_min: float
    drive_km: float
    arrive_min: float
    start_min: float
    finish_min: float
    xy: tuple[float, float] | None
    points: Floats


class Blocked(NamedTuple):
    """A job that is left out of the routes. `job.blocked` says why.

    Attributes:
        customers_waiting: Those whom it would keep dark by itself.
    """

    job: Job
    customers_waiting: int
    xy: tuple[float, float] | None


class Change(NamedTuple):
    """A job or a load that differs from the previous plan. Both times are on the new clock.

    Attributes:
        change: Of a job `moved`, `new`, `blocked` or `unblocked`. Of a load `earlier`, `later`,
            `out` (newly dark) or `waiting`.
        previous_min, new_min: When the job finishes or the load is back; None if there is no time.
    """

    change: str
    id: str | None = None
    element: str | None = None
    load: str | None = None
    customers: int | None = None
    previous_crew: str | None = None
    crew: str | None = None
    previous_min: float | None = None
    new_min: float | None = None


class Spread(NamedTuple):
    """The times that sampled repair times give, for the routes as planned.

    Attributes:
        p50_min, p90_min: For each load, with NaN and infinity as in `PlanData.restored_min`.
        band_min: Times from 0 on.
        band: At those times, the 10th, 50th and 90th percentile of the customers without power.
    """

    p50_min: Floats
    p90_min: Floats
    band_min: Floats
    band: Floats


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
