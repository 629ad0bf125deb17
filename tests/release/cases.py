"""What is asked of the package, in the same words when recording and when testing.

Only public names are used, so that this file runs on the release too.
"""

import contextlib
import dataclasses
import functools
import inspect
import io
import json
import os
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

import pandas as pd

import restoration

INPUTS = Path(__file__).parent / "inputs"
STORED = Path(__file__).parent / "stored"
DAMAGE, CREWS, CUSTOMERS = (INPUTS / f"{name}.csv" for name in ("damage", "crews", "customers"))
INSTANCE, LOOPED = INPUTS / "instance.json", INPUTS / "looped.dss"
START = "2026-02-13 18:30"

COMMANDS = ("", "demo", "inspect", "plan", "replay", "solve", "study")
DATACLASSES = ("BidpTuning", "Crew", "Overview", "Problem", "Solution")
CONSTRUCTED = ("BidpTuning", "Crew", "Problem")
PLAN_COMMAND = (
    *("plan", "ieee13", DAMAGE, "--roads", "ieee13", "--crews", CREWS),
    *("--customers", CUSTOMERS, "--start", START),
)
_STUDY = {"scenarios": 3, "faults": 4, "seed": 7, "replays": 1, "workers": 1}
STUDIES = {
    "study": ("ieee13", _STUDY | {"roads": "ieee13", "crews": [1, 2], "start": START}),
    "study_demo": ("demo", _STUDY | {"roads": "demo", "crews": [1, 2], "replays": 0}),
    "study_roadless": ("ieee13", _STUDY | {"crews": CREWS, "customers": CUSTOMERS}),
    "study_looped": (LOOPED, _STUDY | {"faults": 3, "depot": "c", "isolation": "device"}),
}
STORMS = {
    "faults": ("ieee13", {"faults": 5, "seed": 3}, 3),
    "rate": ("ieee13", {"rate_per_km": 2, "repair_median_min": 45, "repair_sigma": 1}, 3),
    "defaults": ("demo", {}, 1),
    "looped": (LOOPED, {"faults": 3, "seed": 1}, 12),
}
PLANS = {
    "one crew": ("ieee13", DAMAGE, {}),
    "kw": ("ieee13", DAMAGE, {"crews": 2, "weight": "kw", "depot": "671", "xy_units": "m"}),
    "tables": ("ieee13", DAMAGE, {"crews": CREWS, "customers": CUSTOMERS, "anchor": (-0.1, 51.5)}),
    "greedy": ("ieee13", DAMAGE, {"method": "gid", "weight": "faults"}),
    "devices": (
        LOOPED,
        pd.DataFrame({"element": ["line.ef", "line.dg", "line.sa"], "repair_min": [50, 35, 20]}),
        {"isolation": "device"},
    ),
}
METHODS = ("auto", "bidp", "gid", "gipd")

feeder = functools.cache(restoration.load_feeder)


def command(*arguments):
    """What the command prints. It runs in this process, which spares the imports."""
    with (
        mock.patch.object(sys, "argv", ["restoration", *map(str, arguments)]),
        mock.patch.dict(os.environ, COLUMNS="200"),
        contextlib.redirect_stdout(io.StringIO()) as printed,
    ):
        try:
            runpy.run_module("restoration", run_name="__main__")
        except SystemExit as stop:
            assert not stop.code, f"{arguments} ended with status {stop.code}"
    return re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue())


def flags(name):
    """The options that a command's help lists, and whether each is required."""
    rows = re.findall(r"^\W (\*?) *(--[a-z-]+)", command(*name.split(), "--help"), re.MULTILINE)
    return {flag: bool(star) for star, flag in rows}


def arguments(function):
    return {
        name: f"{each.kind.name} {_default(each.default)}"
        for name, each in inspect.signature(function).parameters.items()
    }


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return "a function" if callable(value) else repr(value)


def signatures():
    """The arguments of each public function and method, and of the classes that users make."""
    found = {}
    for name in restoration.__all__:
        value = getattr(restoration, name)
        if name in CONSTRUCTED or not inspect.isclass(value):
            found[name] = arguments(value)
        if inspect.isclass(value):
            for method, function in inspect.getmembers(value, inspect.isfunction):
                if not method.startswith("_"):
                    found[f"{name}.{method}"] = arguments(function)
    return found


def results():
    """An object of each public class."""
    ieee13 = feeder("ieee13")
    plan = restoration.plan(ieee13, DAMAGE, crews=CREWS, roads="ieee13", start=START)
    return {
        "BidpTuning": restoration.BidpTuning(),
        "Crew": restoration.Crew(),
        "Feeder": ieee13,
        "Overview": restoration.inspect(ieee13),
        "Plan": plan,
        "Problem": plan.problem,
        "Replay": plan.replay,
        "Roads": restoration.load_roads("ieee13"),
        "Solution": restoration.solve(INSTANCE),
        "Study": study("study"),
    }


def attributes(result):
    """Each public attribute: a frame's columns, a dictionary's keys, or else its kind."""
    return {name: _outline(getattr(result, name)) for name in dir(result) if name[0] != "_"}


def _outline(value):
    if isinstance(value, pd.DataFrame | dict):
        return list(value)
    kinds = [kind for kind in (bool, str, tuple, list) if isinstance(value, kind)]
    return ["method"] if callable(value) else [kind.__name__ for kind in kinds]


def dataclass_fields(name):
    return [field.name for field in dataclasses.fields(getattr(restoration, name))]


def json_fields(value, path=""):
    """The path of each field, as in `repairs[].crew`."""
    if isinstance(value, list):
        return {found for each in value for found in json_fields(each, f"{path}[]")}
    if isinstance(value, dict):
        return {path}.union(*(json_fields(value[key], f"{path}.{key}") for key in value))
    return {path}


def printed_fields():
    """The fields of what each command prints with --json."""
    commands = [
        ("inspect", "ieee13"),
        ("replay", "ieee13", STORED / "plan" / "plan.json"),
        ("solve", INSTANCE),
    ]
    return {each[0]: sorted(json_fields(json.loads(command(*each, "--json")))) for each in commands}


def study(name, **changes):
    source, options = STUDIES[name]
    return restoration.study(feeder(source), **options | changes)


def storms(name):
    source, options, count = STORMS[name]
    tables = (restoration.draw_damage(feeder(source), **options, scenario=n) for n in range(count))
    return [dict(zip(table["element"], table["repair_min"], strict=True)) for table in tables]


def planned(name):
    source, damage, options = PLANS[name]
    plan = restoration.plan(feeder(source), damage, **options)
    loads = plan.loads
    return (
        _proof(plan)
        | {"verified": plan.replay.verified}
        | dict(zip(loads["name"], loads["restored_min"], strict=True))
    )


def solved(method):
    solution = restoration.solve(INSTANCE, method=method)
    return _proof(solution) | {"routes": str(solution.routes)}


def _proof(result):
    bound = {"lower_bound": result.lower_bound} if result.status == "optimal" else {}
    return {"status": result.status, "objective": result.objective} | bound


def demo_routes():
    plan = restoration.demo()
    repairs = plan.repairs.sort_values("order")
    routes = {crew: rows["element"].tolist() for crew, rows in repairs.groupby("crew")}
    return {"status": plan.status, "objective": plan.objective, "routes": routes}
