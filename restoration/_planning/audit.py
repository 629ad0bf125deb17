"""Check and score a plan, or anyone's own order or schedule, in OpenDSS."""

from __future__ import annotations

import datetime as dt
import math
from collections import Counter
from functools import partial
from numbers import Integral
from typing import cast

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._files.table import TableSource
from restoration._options.keywords import PLAN, PlanOptions
from restoration._phrases import some_of
from restoration._planning.district_topology import topology_of
from restoration._planning.intake import Storm, read_located, read_storm
from restoration._planning.keepable import check_times
from restoration._planning.listed import named_crews, started_as_listed
from restoration._planning.order import score_order
from restoration._planning.plan_data import Score
from restoration._planning.sheet_rules import sheet_to_replay
from restoration._planning.verdict import ReplayData, all_come_back, judge, with_failures
from restoration._progress import Progress
from restoration._replay.trace import trace_repairs
from restoration._tables.customers import read_customers
from restoration._tables.dates import start_of
from restoration._tables.job import Damage
from restoration._tables.order import Entry, Order
from restoration._tables.schedule import Schedule
from restoration._workers import workers_of


def audit(
    feeder: FeederData,
    given: Schedule | Order,
    damage: TableSource | None,
    own_sheet: TableSource | None,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> ReplayData | Score:
    """An option that is None was not given."""
    if isinstance(given, Order) and damage is not None and (given.entries or own_sheet is None):
        if own_sheet is not None:
            raise InputError(
                "A sheet has times, and an order has none yet. Time the order with --out, and then "
                "replay its repairs.csv with --sheet."
            )
        storm = storm_of(feeder, given.entries, damage, start, options, progress)
        return score_order(given, storm, _as_for_a_plan(options), progress)
    if isinstance(given, Order):
        if given.entries:
            raise InputError(
                f"{given.label} has no finish_min or finish_at, so it is an order. Give --damage, "
                "the table with the repair times, to time it."
            )
        given = Schedule(given.label, [], warnings=given.warnings)
    options = options.copy()
    options["timezone"] = options["timezone"] or given.timezone
    options["start"] = options["start"] or given.start
    start = start_of(options["start"], options["timezone"])
    return _check_schedule(feeder, given, damage, own_sheet, start, options, progress)


def _check_schedule(
    feeder: FeederData,
    given: Schedule,
    damage: TableSource | None,
    own_sheet: TableSource | None,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> ReplayData:
    """Hold a plan to the times that it promises, and a table to those of the topology."""
    customers = options["customers"]
    counts = read_customers(customers, feeder)
    if customers is None:
        counts.count[:] = [given.customers.get(load.name, load.customers) for load in feeder.loads]
    isolation = options["isolation"] or given.isolation
    repairs, warnings = given.repairs, [*feeder.warnings, *given.warnings, *counts.warnings]
    failures: list[str] = []
    if damage is not None:
        reported, failures, doubts = _check_crews(feeder, given, damage, start, options, progress)
        listed = Counter(element for element, _ in repairs)
        left_out = Counter(job.element for job in reported.jobs if not job.blocked) - listed
        blocked = Counter(job.element for job in reported.jobs) - listed - left_out
        given = given._replace(blocked=(*given.blocked, *blocked))
        repairs = given.repairs + [(element, math.inf) for element in left_out]
        warnings += [*reported.warnings, *doubts]
        if left_out:
            warnings.append(f"The schedule never repairs {some_of(list(left_out))}.")
    promised_min = given.promised_min
    sheet = sheet_to_replay(feeder, given, own_sheet, repairs, options)
    warnings += sheet.warnings
    if promised_min is None and own_sheet is None:
        promised_min = topology_of(feeder, isolation).restored_min(given.repairs)
        warnings.append(
            "A table promises no times for loads, so OpenDSS was held to those that the topology "
            "predicts."
        )
        if damage is None:
            warnings.append("Whether crews could keep its times is not checked without --damage.")
    trace = trace_repairs(
        feeder,
        repairs,
        isolation=isolation,
        sheet=sheet.steps,
        limits=sheet.limits,
        switches=sheet.switches,
        every_step=True,
        workers=workers_of(options),
        progress=progress,
    )
    if promised_min is None or own_sheet is not None:
        if promised_min is None:
            never = [(element, math.inf) for element in given.blocked]
            promised_min = topology_of(feeder, isolation).restored_min(never) if never else {}
        promised_min = all_come_back(trace, promised_min)
        warnings.append(
            "Your own sheet promises no times for loads, so they are scored as OpenDSS shows them."
        )
    replay = judge(feeder, trace, promised_min, counts.count, tuple(warnings))
    return with_failures(replay, failures)


def _check_crews(
    feeder: FeederData,
    given: Schedule,
    damage: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> tuple[Damage, list[str], list[str]]:
    """The damage, with failures and warnings. It may be replayed though it cannot be planned."""
    if options["previous"] is None and start == start_of(given.start, options["timezone"]):
        options = options.copy()
        options["previous"] = given.later_plan
    try:
        storm = storm_of(feeder, given.entries, damage, start, options, progress)
    except InputError as error:
        if any(options.get(name) is not None for name in ("crews", "roads", "depot")):
            raise
        doubt = f"Whether crews could keep the times is not checked. {error}"
        return read_located(feeder, damage, _as_for_a_plan(options), progress), [], [doubt]
    return storm.damage, *check_times(given.label, given.entries, storm, options)


def storm_of(
    feeder: FeederData,
    entries: list[Entry],
    damage: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> Storm:
    """The storm as a plan would have it, but with no crew table the crews are those named."""
    crews = options["crews"]
    count = int(crews) if isinstance(crews, str) and crews.isdecimal() else crews
    has_table = not (count is None or isinstance(count, Integral))
    roster_of = None if has_table else partial(named_crews, entries, cast("int | None", count))
    amend = partial(started_as_listed, entries)
    return read_storm(feeder, damage, start, _as_for_a_plan(options), progress, roster_of, amend)


def _as_for_a_plan(options: PlanOptions) -> PlanOptions:
    defaults = {name: option.default for name, option in PLAN.items()}
    given = {name: value for name, value in options.items() if value is not None}
    return cast(PlanOptions, defaults | given)
