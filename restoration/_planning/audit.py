"""`replay`: check and score a plan, or anyone's own schedule, in OpenDSS."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from restoration._feeder.model import Feeder
from restoration._inputs.customers import read_customers
from restoration._inputs.damage import read_damage
from restoration._inputs.schedule import read_schedule
from restoration._inputs.table import TableSource
from restoration._options import FilePath, Isolation, check_choice
from restoration._phrases import some_of
from restoration._planning.precedence import Wiring
from restoration._planning.result import Plan
from restoration._planning.territory import as_feeder
from restoration._planning.verdict import Replay, judge
from restoration._progress import Progress, silent
from restoration._replay.trace import trace_repairs


def replay(
    feeder: Feeder | FilePath,
    schedule: Plan | TableSource | Mapping[str, Any],
    *,
    damage: TableSource | None = None,
    customers: TableSource | None = None,
    isolation: Isolation | None = None,
    progress: Progress = silent,
) -> Replay:
    """Open the damage in OpenDSS, close it as scheduled, and read when each load comes back.

    A plan is held to the times that it promises. A table promises none, so it is held to the
    times that the feeder's topology predicts. Finish times are taken as given: whether a crew
    could keep them is not checked.

    Args:
        feeder: A .dss master file, a catalogue name, or what `load_feeder` gave.
        schedule: A `Plan`, a plan.json or its contents, or a table of `element` and `finish_min`.
        damage: The damage table. What it lists and the schedule leaves out is never repaired.
        customers: The customer table, for the score. A plan brings its own counts.
        isolation: By default that of the plan, and `span` for a table.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: A file, a table or an option is not valid.
    """
    if isolation is not None:
        check_choice("The isolation", isolation, Isolation)
    model = as_feeder(feeder, None, progress)
    given = read_schedule(schedule.to_dict() if isinstance(schedule, Plan) else schedule, model)
    counts = read_customers(customers, model)
    if customers is None:
        counts.count[:] = [given.customers.get(load.name, load.customers) for load in model._loads]
    isolation = isolation or given.isolation
    repairs, warnings = given.repairs, [*model.warnings, *given.warnings, *counts.warnings]
    if damage is not None:
        reported = read_damage(damage, model)
        left_out = Counter(job.element for job in reported.jobs) - Counter(e for e, _ in repairs)
        repairs = repairs + [(element, math.inf) for element in left_out]
        warnings += reported.warnings
        if left_out:
            warnings.append(f"The schedule never repairs {some_of(list(left_out))}.")
    promised_min = given.promised_min
    if promised_min is None:
        promised_min = Wiring(model, isolation).restored_min(given.repairs)
        warnings.append(
            "A table promises no times for loads, so OpenDSS was held to those that the topology "
            "predicts. Whether crews could keep its finish times is not checked."
        )
    trace = trace_repairs(model, repairs, isolation=isolation, progress=progress)
    return judge(model, trace, promised_min, counts.count, tuple(warnings))
