"""`replay`: check and score a plan, or anyone's own schedule, in OpenDSS."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

from restoration._files.table import TableSource
from restoration._options import FilePath, Isolation, check_choice, check_switching
from restoration._options.keywords import REPLAY, PlanOptions
from restoration._options.takes import takes
from restoration._planning.audit import check_schedule
from restoration._progress import Progress, silent
from restoration._public.feeder import Feeder, feeder_data
from restoration._public.plan import Plan
from restoration._public.verdict import Replay


@takes(REPLAY)
def replay(
    feeder: Feeder | FilePath,
    schedule: Plan | TableSource | Mapping[str, Any],
    *,
    damage: TableSource | None = None,
    sheet: TableSource | None = None,
    progress: Progress = silent,
    **options: Unpack[PlanOptions],
) -> Replay:
    """Open the damage in OpenDSS, close it as scheduled, and read when each load comes back.

    A plan is held to the times that it promises. A table promises none, so it is held to the
    times that the feeder's topology predicts. Finish times are taken as given: whether a crew
    could keep them is not checked. A plan brings its own isolation, customer counts
    and switching.

    Args:
        feeder: A .dss master file, a catalogue name, or what `load_feeder` gave.
        schedule: A `Plan`, a plan.json or its contents, or a table of `element` and `finish_min`.
        damage: The damage table. What it lists and the schedule leaves out is never repaired.
        sheet: Your own switching, in place of a plan's: `minute`, `element` and `action`.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: A file, a table or an option is not valid.
    """
    if options["isolation"] is not None:
        check_choice("The isolation", options["isolation"], Isolation)
    check_switching(options)
    model = feeder_data(feeder, options["coords"], progress)
    given = schedule.to_dict() if isinstance(schedule, Plan) else schedule
    return Replay(check_schedule(model, given, damage, sheet, options, progress))
