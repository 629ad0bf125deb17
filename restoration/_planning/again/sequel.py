"""A plan's place in its storm: what it takes from the previous plan, and leaves to the next."""

import math
from dataclasses import replace
from typing import NamedTuple

from restoration._planning.again.changes import list_changes
from restoration._planning.again.jobs import Progressed, logged
from restoration._planning.again.losses import lost_customer_minutes, transfers_made
from restoration._planning.again.stability import stability_rule, steadied
from restoration._planning.again.switches import switching_warnings
from restoration._planning.case import Case
from restoration._planning.notes import clock_warnings
from restoration._planning.plan_data import PlanData
from restoration._planning.territory import Territory
from restoration._tables.crews import CrewRow, Roster
from restoration._tables.job import Damage
from restoration._tables.previous import Previous
from restoration._tables.storm_log import LoggedJob, StormLog


class Sequel(NamedTuple):
    """The previous plan, and what has become of its jobs."""

    previous: Previous
    progressed: Progressed
    move_gain_pct: float

    def steadied(self, case: Case) -> Case:
        """The case with a cost on changes."""
        promised_min = self.previous.promised_min
        return steadied(case, self.progressed.known, promised_min, self.move_gain_pct)


def with_history(plan: PlanData, damage: Damage, roster: Roster, sequel: Sequel | None) -> PlanData:
    """Add the log, the running total and the changes."""
    territory, metrics = plan.case.territory, dict(plan.metrics)
    log = _log(plan, damage, roster, sequel)
    if plan.start or sequel:
        lost = lost_customer_minutes(territory, log) if sequel else 0.0
        total, served = lost + metrics["customer_minutes"], metrics["customers_served"]
        metrics["lost_customer_minutes"], metrics["storm_customer_minutes"] = lost, total
        metrics["storm_saidi_min"] = total / served if served else 0.0
    if sequel is None:
        return replace(plan, log=log, metrics=metrics)
    previous = sequel.previous
    warnings = [*plan.warnings, *previous.warnings, *_counted_otherwise(territory, previous)]
    warnings += clock_warnings(plan.start, -previous.elapsed_min, 0.0)
    warnings += switching_warnings(territory, previous)
    return replace(
        plan,
        log=log,
        metrics=metrics,
        changes=list_changes(plan, previous, sequel.progressed.known),
        assumptions=(*plan.assumptions, *stability_rule(plan.case.problem, sequel.move_gain_pct)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _log(plan: PlanData, damage: Damage, roster: Roster, sequel: Sequel | None) -> StormLog:
    repair_of = {repair.job.row: repair for repair in plan.repairs}
    jobs: list[LoggedJob] = []
    for job in damage.jobs:
        entry = logged(job)._replace(
            from_min=sequel.progressed.from_min[job.row] if sequel else 0.0
        )
        if repair := repair_of.get(job.row):
            entry = entry._replace(
                crew=repair.crew, order=repair.order, finish_min=repair.finish_min
            )
        jobs.append(entry)
    crews = tuple(_at_its_start(plan.case, number) for number in range(len(plan.case.crews)))
    if sequel is None:
        done = (logged(job)._replace(done_min=0.0) for job in damage.done if job.element)
        return StormLog(0.0, (*done, *jobs), (), crews, roster.cells)
    before, now = sequel.previous.log, sequel.progressed
    over = (job._replace(finish_min=math.inf, order=0, not_before_min=0.0) for job in now.over)
    transfers = (*before.transfers, *transfers_made(plan.case.territory, sequel.previous, now))
    return StormLog(before.from_min, (*over, *jobs), transfers, crews, roster.cells)


def _at_its_start(case: Case, number: int) -> CrewRow:
    crew, begun = case.crews[number], case.problem.crews[number].first
    crew = crew._replace(depot=crew.depot or case.territory.depot, worked_min=None)
    if begun is None:
        return crew
    return crew._replace(at=case.jobs[begun].element, lonlat=case.jobs[begun].lonlat)


def _counted_otherwise(territory: Territory, previous: Previous) -> list[str]:
    counts = zip(territory.feeder.loads, territory.customers.count.tolist(), strict=True)
    now = {
        "weight": territory.weight,
        "isolation": territory.isolation,
        "customers": {load.name: int(count) for load, count in counts},
    }
    other = [f"--{name}" for name in now if previous.counted_by[name] not in (None, now[name])]
    if not other:
        return []
    return [
        f"The previous plan had other values for {' and '.join(other)}. The whole storm is counted "
        "by this plan's. Keep the options of a storm in --settings."
    ]
