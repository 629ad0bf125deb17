"""How a plan differs from the previous one."""

import math
from collections.abc import Iterator, Mapping

from restoration._planning.plan_data import PlanData
from restoration._planning.records import Change
from restoration._planning.verdict import finite_or_none
from restoration._tables.previous import Previous
from restoration._tables.storm_log import LoggedJob

_LEAST_CHANGE_MIN = 1.0


def list_changes(
    plan: PlanData, previous: Previous, known: Mapping[int, LoggedJob]
) -> tuple[Change, ...]:
    """The jobs, and then the loads with the most customers first."""
    loads = sorted(_load_changes(plan, previous), key=lambda change: -(change.customers or 0))
    return (*_job_changes(plan, known), *loads)


def _job_changes(plan: PlanData, known: Mapping[int, LoggedJob]) -> Iterator[Change]:
    planned = [(repair.job, repair.crew, repair.finish_min) for repair in plan.repairs]
    for job, crew, finish_min in (*planned, *((job, None, None) for job in plan.case.blocked)):
        was = known.get(job.row)
        if was is not None and was.crew == crew:
            continue
        kind = "new" if was is None else "unblocked" if was.crew is None else "moved"
        yield Change(
            "blocked" if crew is None else kind,
            job.id,
            job.element,
            previous_crew=was.crew if was else None,
            crew=crew,
            previous_min=finite_or_none(was.finish_min) if was else None,
            new_min=finish_min,
        )


def _load_changes(plan: PlanData, previous: Previous) -> Iterator[Change]:
    territory = plan.case.territory
    for at, load in enumerate(territory.feeder.loads):
        was_min, new_min = previous.promised_min.get(load.name), plan.restored_min.item(at)
        if was_min is None or math.isnan(new_min) or was_min == new_min:
            continue
        had_power = was_min <= -previous.elapsed_min
        if (was_min <= 0 and new_min == 0) or abs(new_min - was_min) < _LEAST_CHANGE_MIN:
            continue
        kind = "out" if had_power else "later" if new_min > was_min else "earlier"
        yield Change(
            "waiting" if new_min == math.inf else kind,
            load=load.name,
            customers=int(territory.customers.count[at]),
            previous_min=None if had_power else finite_or_none(was_min),
            new_min=finite_or_none(new_min),
        )
