"""The previous plan, of any release, on the clock of the new one."""

import datetime as dt
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from restoration._errors import InputError, taking_apart
from restoration._feeder.data import FeederData
from restoration._feeder.join import broken_models
from restoration._files.documents import check_format, read_json
from restoration._options import PLAN_FORMAT
from restoration._options.keywords import PlanOptions
from restoration._tables import dates
from restoration._tables.storm_log import StormLog, log_of, number


class Previous(NamedTuple):
    """Times are minutes from the new `start`, so the previous plan began at `-elapsed_min`.

    Attributes:
        is_bare: A plan from before there was a log. Of its crews only the names are known, and
            when they set out.
        promised_min: When each supplied load was to be back; infinity if it was waiting.
        switched: The last `open` or `close` that its sheet has had for each switch by now.
        counted_by: Its weight and isolation, and the customers of each load.
    """

    start: dt.datetime | None
    elapsed_min: float
    log: StormLog
    is_bare: bool
    promised_min: Mapping[str, float]
    switched: Mapping[str, str]
    counted_by: Mapping[str, Any]
    warnings: tuple[str, ...]


def read_previous(feeder: FeederData, start: dt.datetime | None, options: PlanOptions) -> Previous:
    """A plan.json, its folder, its contents or a `Plan`. It lends a start and a zone if need be."""
    plan, label = _document(options["previous"])
    check_format(plan.get("format"), PLAN_FORMAT, label)
    with taking_apart(f"{label} is not a whole plan", "Give one that `restoration plan` wrote."):
        start, elapsed_min, warnings = _clocks(plan, start, options)
        loads = {str(load["name"]): load for load in plan["loads"]}
        previous = Previous(
            start,
            elapsed_min,
            log_of(plan.get("storm") or _bare_log(plan), start, elapsed_min),
            not plan.get("storm"),
            {
                name: math.inf if back is None else number(back) - elapsed_min
                for name, load in loads.items()
                if (back := load["restored_min"]) is not None or load.get("state") == "waiting"
            },
            {
                str(step["element"]): step["action"]
                for step in plan.get("switching") or ()
                if step["action"] in ("open", "close") and number(step["minute"]) <= elapsed_min
            },
            {
                "weight": plan.get("weight"),
                "isolation": plan.get("isolation"),
                "customers": {name: load.get("customers") for name, load in loads.items()},
            },
            warnings,
        )
    _check_feeder(previous, feeder, label)
    return previous


def _document(source: Any) -> tuple[Mapping[str, Any], str]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        path = path / "plan.json" if path.is_dir() else path
        return read_json(path), str(path)
    plan = source.to_dict() if hasattr(source, "repairs") else source
    if not isinstance(plan, Mapping):
        raise InputError(f"The previous plan is a {type(source).__name__}. Give a path or a Plan.")
    return plan, "The previous plan"


def _clocks(
    plan: Mapping[str, Any], start: dt.datetime | None, options: PlanOptions
) -> tuple[dt.datetime | None, float, tuple[str, ...]]:
    zone = options["timezone"] or plan.get("timezone")
    then = dates.start_of(plan.get("start") and dt.datetime.fromisoformat(plan["start"]), zone)
    if start is not None:
        start = dates.start_of(options["start"], zone) if zone else start
    if start is None or then is None:
        lacking = "The previous plan has" if then is None else "This plan has"
        warning = f"{lacking} no --start, so no time is taken to have passed between the two."
        return start or then, 0.0, (warning,)
    if start.tzinfo is None:
        start = start.replace(tzinfo=then.tzinfo)
    elapsed_min = dates.elapsed_min(then.replace(tzinfo=then.tzinfo or start.tzinfo), start)
    if elapsed_min < 0:
        raise InputError(
            f"The start, {start:%Y-%m-%d %H:%M}, is before that of the previous plan, "
            f"{then:%Y-%m-%d %H:%M}. Check --start and --previous."
        )
    return start, elapsed_min, ()


def _bare_log(plan: Mapping[str, Any]) -> dict[str, Any]:
    """The log that a plan's repairs imply."""
    repairs = plan["repairs"]
    firsts = (repair for repair in repairs if repair["order"] == 1)
    set_out = {each["crew"]: each["arrive_min"] - each["drive_min"] for each in firsts}
    return {
        "from_min": 0.0,
        "jobs": [
            {name: repair.get(name) or None for name in ("id", "type", "skill")}
            | {name: repair[name] for name in ("element", "crew", "order", "finish_min")}
            | ({"lonlat": [repair["lon"], repair["lat"]]} if "lon" in repair else {})
            for repair in repairs
        ],
        "transfers": [],
        "crews": [
            {"name": name, "available_min": set_out.get(name, 0.0), "cells": {}}
            for name in plan["crews"]
        ],
    }


def _check_feeder(previous: Previous, feeder: FeederData, label: str) -> None:
    parts = {*feeder.branch_named, *map(feeder.bus_element, feeder.buses)}
    named = [job.element for job in previous.log.jobs]
    for crew in previous.log.crews:
        named += filter(None, (crew.at, crew.depot and feeder.bus_element(crew.depot)))
    strangers = [name for name in named if name not in parts]
    if previous.promised_min.keys().isdisjoint(load.name for load in feeder.loads):
        strangers += previous.promised_min
    if strangers and feeder.split(strangers[0])[0] in {each.name for each in feeder.left_out}:
        raise InputError(f"{label} has work at {strangers[0]}. {broken_models(feeder.left_out)}")
    if strangers:
        raise InputError(
            f"{label} names {strangers[0][:80]}, which this feeder lacks. Is it a plan for this "
            "feeder? If the model has changed, plan without --previous."
        )
