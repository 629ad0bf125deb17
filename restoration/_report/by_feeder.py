"""The results of a district feeder by feeder: totals, and crews and customers over time."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, repeat
from typing import Any

import numpy as np

from restoration._planning.metrics import reliability
from restoration._planning.plan_data import PlanData
from restoration._planning.records import Repair, Visit
from restoration._planning.verdict import finite_or_none
from restoration._report.rows import Table, clock_text

BY_FEEDER_FIELDS = (
    "feeder",
    "repairs",
    "blocked",
    "crews",
    "most_crews",
    "first_arrive_min",
    "customers_served",
    "customers_interrupted",
    "customers_waiting",
    "customer_minutes",
    "saidi_min",
    "time_to_50_min",
    "time_to_90_min",
    "time_to_100_min",
    "replayed",
)
TIMELINE_FIELDS = ("feeder", "minute", "crews", "customers_out")


def feeder_tables(plan: PlanData) -> dict[str, Table]:
    """`by_feeder` and `feeder_timeline`. One feeder has neither."""
    feeder = plan.case.territory.feeder
    if not feeder.is_district:
        return {}
    stops: dict[str, list[Repair | Visit]] = defaultdict(list)
    every_stop: list[Repair | Visit] = [*plan.repairs, *plan.visits]
    for stop in every_stop:
        stops[feeder.split(stop.element)[0]].append(stop)
    blocked = Counter(feeder.split(job.element)[0] for job in plan.case.blocked)
    totals, timeline = [], []
    for name, _, _ in feeder.members:
        changes = list(_changes(plan, name, stops[name]))
        timeline += changes
        totals.append(
            _figures(plan, name)
            | {
                "feeder": name,
                "repairs": sum(isinstance(stop, Repair) for stop in stops[name]),
                "blocked": blocked[name],
                "crews": len({stop.crew for stop in stops[name]}),
                "most_crews": max(change["crews"] for change in changes),
                "first_arrive_min": min((stop.arrive_min for stop in stops[name]), default=None),
                "replayed": name not in plan.replay.trace.not_replayed,
            }
        )
    return {
        "by_feeder": _table(plan, totals, BY_FEEDER_FIELDS, "time_to_100_at", "time_to_100_min"),
        "feeder_timeline": _table(plan, timeline, TIMELINE_FIELDS, "time", "minute"),
    }


def _figures(plan: PlanData, name: str) -> dict[str, Any]:
    territory = plan.case.territory
    loads = territory.feeder.load_slices[name]
    restored_min, customers = plan.restored_min[loads], territory.customers.count[loads]
    until_min = plan.metrics["last_repair_min"]
    figures = reliability(restored_min, customers, territory.load_kw[loads], until_min)
    figures["customers_waiting"] = int(customers[np.isinf(restored_min)].sum())
    return {field: finite_or_none(value) for field, value in figures.items()}


def _changes(plan: PlanData, name: str, stops: list[Repair | Visit]) -> Iterator[dict[str, Any]]:
    """Minute 0, and each later change. A crew counts from when it sets out for a job there."""
    territory = plan.case.territory
    loads = territory.feeder.load_slices[name]
    restored_min, customers = plan.restored_min[loads], territory.customers.count[loads]
    is_out = restored_min > 0
    minutes, at = np.unique(restored_min[is_out], return_inverse=True)
    back = np.bincount(at, customers[is_out], len(minutes)).astype(int)
    events = [
        (0.0, 0, int(back.sum())),
        *zip(minutes.tolist(), repeat(0), (-back).tolist()),
        *((stop.depart_min, 1, 0) for stop in stops),
        *((stop.finish_min, -1, 0) for stop in stops),
    ]
    crews = out = 0
    for minute, together in groupby(sorted(events), key=lambda event: event[0]):
        more_crews, more_out = map(sum, zip(*(event[1:] for event in together), strict=True))
        crews, out = crews + more_crews, out + more_out
        if minute == 0 or (minute < np.inf and (more_crews or more_out)):
            yield {"feeder": name, "minute": minute, "crews": crews, "customers_out": out}


def _table(
    plan: PlanData, rows: list[dict[str, Any]], fields: tuple[str, ...], clock: str, minutes: str
) -> Table:
    columns = [*fields, clock] if plan.start else list(fields)
    timed = (row | {clock: clock_text(plan, row[minutes])} for row in rows)
    return Table(columns, [{column: row[column] for column in columns} for row in timed])
