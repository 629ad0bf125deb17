"""`replay`: check and score a plan, or anyone's own order or schedule, in OpenDSS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from restoration._errors import InputError
from restoration._files.folder import check_folder
from restoration._files.table import TableSource
from restoration._options import FilePath, Isolation, check_choice, check_search, check_switching
from restoration._options.keywords import REPLAY, PlanOptions
from restoration._options.takes import takes
from restoration._planning.audit import audit
from restoration._planning.plan_data import Score
from restoration._progress import Progress, silent
from restoration._public.feeder import FeederSource, feeder_data
from restoration._public.plan import Plan
from restoration._public.roads import road_source
from restoration._public.verdict import Replay
from restoration._report.plan_files import PLAN_FILES
from restoration._tables.dates import start_of
from restoration._tables.schedule import Schedule, read_schedule


@takes(REPLAY)
def replay(
    feeder: FeederSource,
    schedule: Plan | TableSource | Mapping[str, Any] | Sequence[str],
    *,
    damage: TableSource | None = None,
    sheet: TableSource | None = None,
    out: FilePath | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> Replay:
    """Open the damage in OpenDSS, close it as it is repaired, and read when each load is back.

    An order has no times. It gets them as a plan does, and its cost is set beside that of our own
    plan. A schedule has finish times, which the crews must be able to keep if `damage` is given.
    A plan is held to the times that it promises, and brings its own isolation, customer counts and
    switching.

    Args:
        feeder: A .dss master file, a catalogue name, a district, or what `load_feeder` gave.
        schedule: A `Plan`, or a plan.json or its contents; a table of `element` and `finish_min`
            or `finish_at`; or an order, as a list of elements or a table of `element` or `id`,
            with `crew` and `order` if needed.
        damage: The damage table. What it lists and the schedule leaves out is never repaired.
        sheet: Your own switching, in place of a plan's: `minute`, `element` and `action`.
        out: A folder to write an order into, as a plan.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: A file, a table or an option is not valid.
    """
    if options["isolation"] is not None:
        check_choice("The isolation", options["isolation"], Isolation)
    check_switching(options)
    check_search(options["method"], options["time_limit"], options["seed"])
    start = start_of(options["start"], options["timezone"])
    if out is not None:
        check_folder(Path(out), PLAN_FILES, inputs=(feeder, schedule, damage, *options.values()))
    options["roads"] = road_source(options["roads"])
    model = feeder_data(feeder, options, progress)
    given = read_schedule(_source(schedule), model, start)
    if out is not None and (isinstance(given, Schedule) or damage is None):
        raise InputError(
            "--out writes an order as a plan. Give --damage and a table with no finish times, or "
            "leave --out out."
        )
    found = audit(model, given, damage, sheet, start, options, progress)
    if out is not None and isinstance(found, Score) and found.plan is not None:
        progress("Writing the plan", None)
        Plan(found.plan).save(out)
    return Replay(found)


def _source(
    schedule: Plan | TableSource | Mapping[str, Any] | Sequence[str],
) -> TableSource | Mapping[str, Any]:
    if isinstance(schedule, Plan):
        return schedule.to_dict()
    if isinstance(schedule, Sequence) and not isinstance(schedule, str):
        import pandas as pd

        return pd.DataFrame({"element": list(schedule)})
    return schedule
