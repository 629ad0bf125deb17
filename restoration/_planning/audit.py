"""Check and score a plan, or anyone's own schedule, in OpenDSS."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from restoration._feeder.data import FeederData
from restoration._files.table import TableSource
from restoration._options.keywords import PlanOptions
from restoration._phrases import some_of
from restoration._planning.intake import read_located
from restoration._planning.precedence import Topology
from restoration._planning.sheet_rules import sheet_to_replay
from restoration._planning.verdict import ReplayData, all_come_back, judge
from restoration._progress import Progress
from restoration._replay.trace import trace_repairs
from restoration._tables.customers import read_customers
from restoration._tables.schedule import read_schedule


def check_schedule(
    feeder: FeederData,
    schedule: TableSource | Mapping[str, Any],
    damage: TableSource | None,
    own_sheet: TableSource | None,
    options: PlanOptions,
    progress: Progress,
) -> ReplayData:
    """Hold a plan to the times that it promises, and a table to those of the topology."""
    given, customers = read_schedule(schedule, feeder), options["customers"]
    counts = read_customers(customers, feeder)
    if customers is None:
        counts.count[:] = [given.customers.get(load.name, load.customers) for load in feeder.loads]
    isolation = options["isolation"] or given.isolation
    repairs, warnings = given.repairs, [*feeder.warnings, *given.warnings, *counts.warnings]
    if damage is not None:
        reported = read_located(feeder, damage, options, progress)
        left_out = Counter(job.element for job in reported.jobs) - Counter(e for e, _ in repairs)
        repairs = repairs + [(element, math.inf) for element in left_out]
        warnings += reported.warnings
        if left_out:
            warnings.append(f"The schedule never repairs {some_of(list(left_out))}.")
    promised_min = given.promised_min
    sheet = sheet_to_replay(feeder, given.sheet, own_sheet, repairs, options)
    warnings += sheet.warnings
    if promised_min is None and own_sheet is None:
        promised_min = Topology(feeder, isolation).restored_min(given.repairs)
        warnings.append(
            "A table promises no times for loads, so OpenDSS was held to those that the topology "
            "predicts. Whether crews could keep its finish times is not checked."
        )
    trace = trace_repairs(
        feeder,
        repairs,
        isolation=isolation,
        sheet=sheet.steps,
        limits=sheet.limits,
        switches=sheet.switches,
        every_step=True,
        progress=progress,
    )
    if promised_min is None or own_sheet is not None:
        promised_min = all_come_back(trace, promised_min or {})
        warnings.append(
            "Your own sheet promises no times for loads, so they are scored as OpenDSS shows them."
        )
    return judge(feeder, trace, promised_min, counts.count, tuple(warnings))
