"""Small, legal scripts that are easy to misread. The right values are those of plain OpenDSS."""

from pathlib import Path

import pandas as pd
import pytest

import restoration
from restoration._feeder.load import compile_feeder
from tests.feeder.small import kw, on_engine, ties, warned

CASES = Path(__file__).parents[1] / "cases"
BOTH_TIES = ["line.tie1", "line.tie2"]
ALLOCATED = {"load.a": 819, "load.b": 205}


def case(name):
    return on_engine(compile_feeder, CASES / f"{name}.dss", None)


def plan(name, elements, **options):
    damage = pd.DataFrame({"element": elements, "repair_min": 60})
    return restoration.plan(CASES / f"{name}.dss", damage, **options)


@pytest.mark.parametrize(
    ("name", "open_lines", "some_kw", "warning"),
    [
        ("switch_like", BOTH_TIES, {}, None),
        ("switch_reset", BOTH_TIES, {}, None),
        ("switch_disabled", BOTH_TIES, {"load.c": 300}, None),
        ("windings_on_one_bus", [], {"load.l": 100}, None),
        ("allocate_with_tie", ["line.tie"], ALLOCATED, None),
        ("estimate", [], ALLOCATED, None),
        ("more_after_disable", BOTH_TIES, {"load.a": 7, "load.c": 300}, None),
        ("set_class", BOTH_TIES, {"load.a": 5}, None),
        ("load_kv", [], {"load.h1": 4}, "load.h2 is rated for 230,000 V and has 231 V"),
        ("zero_impedance", ["line.tie"], {"load.d": 5}, "tiny one: line.sw; line.tie"),
        ("unused_geometry", [], {"load.c": 100}, "linegeometry.spare"),
        ("stray_last_line", [], {"load.c": 100}, "stray_last_line.dss, line 12"),
    ],
)
def test_what_is_read(name, open_lines, some_kw, warning):
    feeder = case(name)
    assert ties(feeder) == open_lines
    assert {load: round(kw(feeder)[load]) for load in some_kw} == some_kw
    assert all(load.supplied for load in feeder.loads)
    others = [each for each in feeder.warnings if "--coords" not in each]
    assert warned(feeder, warning) if warning else others == []


def test_a_unit_before_an_impedance():
    lines = case("unit_before_impedance").branch_named
    assert [lines[f"line.{n}"].length_km for n in ("far", "m", "cap", "like")] == [20, 5, 3, 7]


def test_comments_among_coordinates():
    xy = {"s": (0, 1), "h": (100, 1), "a": (100, 200), "b": (200, 300), "c": (300, 100)}
    assert case("coordinate_comments").xy == xy


@pytest.mark.parametrize(
    ("name", "element", "dark"),
    [
        ("switch_like", "line.c", ["load.c"]),
        ("windings_on_one_bus", "line.in", ["load.l"]),
        ("windings_on_one_bus", "transformer.t", ["load.l"]),
        ("load_kv", "line.b", ["load.b", "load.h1", "load.h2"]),
        ("zero_impedance", "line.sw", ["load.d"]),
    ],
)
def test_the_plan_and_the_replay_see_the_same_loads_dark(name, element, dark):
    planned = plan(name, [element])
    assert planned.replay.verified
    assert list(planned.loads.query("restored_min > 0")["name"]) == dark


def test_the_replay_keeps_the_models_load_model():
    steps = plan("load_model", ["line.a"]).replay.steps
    assert steps["min_voltage_pu"].iloc[-1] == pytest.approx(0.861, abs=0.001)


def test_a_model_without_loads_points_to_another_weight():
    warnings = plan("no_loads", ["line.a"]).warnings
    assert any("no loads" in each and "--weight faults" in each for each in warnings)


def test_a_bypassed_switch_isolates_nothing():
    planned = plan("bypassed_switch", ["line.c"], isolation="device")
    assert planned.replay.verified
    assert list(planned.loads.query("restored_min > 0")["name"]) == ["load.a", "load.c"]
    assert any("line.b runs beside the switch" in each for each in planned.warnings)
