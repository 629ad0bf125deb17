"""The sheet of a replay and its rules: what the user gives, or else what the plan holds."""

from __future__ import annotations

from collections.abc import Sequence

from restoration._feeder.data import FeederData
from restoration._feeder.sheet import Limits
from restoration._files.table import TableSource
from restoration._options.keywords import PlanOptions
from restoration._planning.again.switches import ALREADY_SET, already_set, off_normal
from restoration._tables.dates import start_of
from restoration._tables.previous import read_previous
from restoration._tables.schedule import Schedule
from restoration._tables.sheet import Sheet, read_sheet
from restoration._tables.switches import read_switches


def sheet_to_replay(
    feeder: FeederData,
    schedule: Schedule,
    own: TableSource | None,
    repairs: Sequence[tuple[str, float]],
    options: PlanOptions,
) -> Sheet:
    """Each of the steps, the switches and the three limits may be given apart from the others."""
    stored, start = schedule.sheet, start_of(options["start"], options["timezone"])
    steps, switches, warnings = stored.steps, stored.switches, list(stored.warnings)
    if own is not None:
        read = read_sheet(own, feeder, start, [minute for _, minute in repairs])
        steps = read.steps
        warnings += read.warnings
    if options.get("switching") or options["switches"] is not None:
        switches, noted = read_switches(options["switching"] or "off", options["switches"], feeder)
        warnings += noted
        if options["previous"] is not None:
            previous = read_previous(feeder, start, options)
            switches = already_set(switches, off_normal(feeder, previous))
        elif schedule.later_plan is not None:
            were_set = {n for n, rule in (stored.switches or {}).items() if rule == ALREADY_SET}
            switches = already_set(switches, were_set)
        if not steps and own is None and stored.switches is None:
            warnings.append("There is no sheet, so nothing is switched. Give one with --sheet.")
    elif steps and switches is None:
        warnings.append(
            "Any switch may be worked at any time. To check who works each one, and how soon, "
            "give --switching or --switches."
        )
    given = (options.get("min_voltage"), options.get("max_loading"), options.get("cold_load"))
    limits = (old if new is None else new for new, old in zip(given, stored.limits, strict=True))
    return Sheet(steps, Limits(*limits), switches, tuple(warnings))
