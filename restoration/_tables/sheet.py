"""A switching sheet to replay: an engineer's table, or that of a plan.json."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._feeder.sheet import Action, Limits, SheetStep, SwitchRule
from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Row, Table, TableSource, read_table
from restoration._files.values import CellError
from restoration._options import check_switching
from restoration._solver.problem import MAX_VALUE
from restoration._tables.dates import minutes_after
from restoration._tables.repair_times import YEAR_MIN
from restoration._tables.switches import SwitchNames, read_switches

MAX_STEPS = 100_000
_MAX_MIN = 100 * YEAR_MIN
# A clock time is written to the second.
_ROUNDING_MIN = 0.01

_LAYOUT = Layout(
    "sheet",
    required=(("element",), ("action",), ("minute", "time")),
    optional=("crew", "arrive_min", "arrive_at", "reason", "format"),
    numeric=("minute", "arrive_min"),
    other_names={"element": "switch|device", "action": "operation"},
)
_ACTION_OF: Mapping[str, Action] = {
    **dict.fromkeys(("open", "opened"), "open"),
    **dict.fromkeys(("close", "closed"), "close"),
    "neutral": "neutral",
    **dict.fromkeys(("automatic", "auto"), "automatic"),
}


class Sheet(NamedTuple):
    """The steps, and the rules that they were made for. With None, those are not known."""

    steps: tuple[SheetStep, ...] = ()
    limits: Limits = Limits()
    switches: Mapping[str, SwitchRule] | None = None
    warnings: tuple[str, ...] = ()


def read_sheet(
    source: TableSource, feeder: FeederData, start: dt.datetime | None, finishes: Sequence[float]
) -> Sheet:
    """Read and check a table. A step within a second of a repair's finish goes with that repair."""
    names = SwitchNames(feeder)
    table = read_table(source, _LAYOUT, names.by_bare_name)
    if len(table.rows) > MAX_STEPS:
        raise InputError(f"{table.label} has over {MAX_STEPS:,} steps. Is it the right file?")
    steps = []
    for row in table.rows:
        with table.checking(row):
            minute = _moment(table, row, "minute", "time", start)
            if minute is None:
                raise CellError("has no minute. Give the minutes from the start, or a time.")
            step = SheetStep(
                minute,
                *_operation(row.cells, names, row),
                table.value(row, "crew", values.label),
                _moment(table, row, "arrive_min", "arrive_at", start),
                values.text(row.cells.get("reason")),
            )
            steps.append(_with_repair(step, finishes))
    table.raise_problems()
    for (_, before), (row, step) in pairwise(zip(table.rows, steps, strict=True)):
        if step.minute < before.minute:
            table.warnings.append(
                f"{table.label}: row {row.number} is at minute {step.minute:g}, before the row "
                "above it. Steps are carried out, and numbered, in the order of their times."
            )
            break
    return Sheet(tuple(steps), warnings=tuple(table.warnings))


def stored_sheet(plan: Mapping[str, Any], label: str, feeder: FeederData) -> Sheet:
    """The `switching` and the `switching_rules` of a plan.json, which may have neither."""
    rows, rules = plan.get("switching") or [], plan.get("switching_rules") or {}
    if not rows and not rules:
        return Sheet()
    names, where = SwitchNames(feeder), "switching"
    try:
        steps = []
        for position, row in enumerate(rows):
            where = f"switching[{position}]"
            steps.append(_stored_step(row, names))
        where = "switching_rules"
        limits = {key: rules[key] for key in Limits._fields if rules.get(key) is not None}
        check_switching(limits | {"switching": rules.get("mode")})
        switches = _stored_switches(rules, names, feeder)
    except (CellError, InputError) as error:
        raise InputError(f"{label}, {where}: {error}") from None
    except (AttributeError, TypeError):
        raise InputError(f"{label}: {where} is not as `restoration plan` writes it.") from None
    return Sheet(tuple(steps), Limits(**limits), switches)


def _operation(
    cells: Mapping[str, Any], names: SwitchNames, row: Row | None = None
) -> tuple[str, Action]:
    written = values.name(cells.get("action")).removesuffix(".")
    if written not in _ACTION_OF:
        raise CellError(
            f"the action '{written[:80]}' is not known. Write open, close, neutral or automatic."
        )
    action = _ACTION_OF[written]
    find = names.find if action in ("open", "close") else names.find_regulator
    return find(cells.get("element"), row), action


def _moment(
    table: Table, row: Row, in_minutes: str, by_clock: str, start: dt.datetime | None
) -> float | None:
    """Minutes count before a clock time. 7:30 is a clock time in either column."""
    cell = row.cells.get(in_minutes)
    if not values.is_blank(cell):
        if ":" not in values.text(cell):
            return table.minutes(row, in_minutes, _MAX_MIN)
        by_clock = in_minutes
    minutes = table.value(row, by_clock, partial(minutes_after, start))
    if minutes is not None and minutes < 0:
        raise CellError(f"its {by_clock} is before the start. Give an earlier --start.")
    return minutes


def _with_repair(step: SheetStep, finishes: Sequence[float]) -> SheetStep:
    nearest = min(finishes, key=lambda finish: abs(finish - step.minute), default=math.inf)
    if abs(shift_min := nearest - step.minute) > _ROUNDING_MIN:
        return step
    return step._replace(minute=nearest, arrive_min=step.arrive_min and step.arrive_min + shift_min)


def _stored_step(row: Mapping[str, Any], names: SwitchNames) -> SheetStep:
    return SheetStep(
        stored_amount(row, "minute"),
        *_operation(row, names),
        values.text(row.get("crew")) or None,
        None if row.get("arrive_min") is None else stored_amount(row, "arrive_min"),
        values.text(row.get("reason")),
    )


def _stored_switches(
    rules: Mapping[str, Any], names: SwitchNames, feeder: FeederData
) -> dict[str, SwitchRule] | None:
    mode: Any = rules.get("mode") or "off"
    if not rules.get("switches") and mode == "off":
        return None
    if rules.get("switches") is None:
        return read_switches(mode, None, feeder).rules
    switches = {}
    for row in rules["switches"]:
        if (operation := row.get("operation")) not in ("remote", "manual", "never"):
            raise CellError(f"the operation {operation!r} is not remote, manual or never.")
        if operation != "never":
            rule = SwitchRule(operation, stored_amount(row, "operate_min"))
            switches[names.find(row.get("element"))] = rule
    return switches


def stored_amount(entry: Mapping[str, Any], field: str, where: str = "it") -> float:
    """A field of a plan.json that is a number from 0 up."""
    value = entry.get(field)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= MAX_VALUE:
        raise CellError(f"{where} has the {field} {value!r}. Give a finite number, 0 or more.")
    return float(value)
