"""The tables of switches and of steps, and a sheet's way through `replay`."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import restoration
from restoration._errors import InputError
from restoration._feeder.sheet import SheetStep
from restoration._tables.dates import parse_start
from restoration._tables.sheet import read_sheet
from restoration._tables.switches import read_switches
from tests.feeder.small import BASES, read, write
from tests.replay.test_sheet import OPEN, REGULATOR, RING, WEAK

DEVICES = """New Fuse.f line.de
New Recloser.sd line.sd
New SwtControl.north switchedobj=line.ab switchedterm=1
"""
REMOTE, MANUAL = ("remote", 5), ("manual", 15)


@pytest.fixture(scope="module")
def feeder(tmp_path_factory):
    return read(tmp_path_factory.mktemp("ring"), RING + REGULATOR + DEVICES + BASES + OPEN)


@pytest.fixture
def table(tmp_path):
    def written(text):
        (tmp_path / "table.csv").write_text(text.replace(" / ", "\n"))
        return tmp_path / "table.csv"

    return written


@pytest.mark.parametrize(
    ("mode", "text", "expected"),
    [
        ("off", None, {}),
        ("manual", None, {"ab": MANUAL, "sd": MANUAL, "tie": MANUAL}),
        ("off", "element / tie / fuse.f", {"de": REMOTE, "tie": REMOTE}),
        (
            "manual",
            "Element,Operation,Operate (min) / North,SCADA, / sd,never, / Line.tie,,0:20",
            {"ab": REMOTE, "tie": ("manual", 20)},
        ),
    ],
)
def test_which_switches_may_be_worked(feeder, table, mode, text, expected):
    rules = read_switches(mode, text and table(text), feeder).rules
    assert rules == {f"line.{name}": rule for name, rule in expected.items()}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("tei,", "no switch 'tei'. Did you mean line.tie"),
        ("sa,", "line.sa is no switch or tie"),
        ("tie,radio", "operation 'radio' is not known"),
        ("ab,remote / north,manual", "row 3: lists line.ab again"),
    ],
)
def test_bad_switches(feeder, table, rows, message):
    with pytest.raises(InputError, match=message):
        read_switches("remote", table(f"element,operation / {rows}"), feeder)


def test_what_may_be_misread_gets_a_warning(feeder, table):
    (warning,) = read_switches("off", table("element,control / tie,manual"), feeder).warnings
    assert "'control' is not used, so each switch counts as remote" in warning
    text = "minute,element,action / 9,tie,open / 5,tie,close"
    assert "row 3 is at minute 5" in read_sheet(table(text), feeder, None, []).warnings[0]


def test_a_sheet_by_the_clock_and_by_controls(feeder, table):
    text = "Time,Device,Operation,Crew,Arrive at / 23:50,control,Neutral,, / 0:20,north,OPEN,A,0:05"
    sheet = read_sheet(table(text), feeder, parse_start("2026-01-31 23:30"), [20.004])
    assert sheet.steps == (
        SheetStep(20.004, "transformer.reg", "neutral"),
        SheetStep(50, "line.ab", "open", "a", 35),
    )
    with pytest.raises(InputError, match="needs --start"):
        read_sheet(table(text), feeder, None, [])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",tie,close", "has no minute"),
        ("-1,tie,close", "out of range"),
        ("5,tie,flip", "action 'flip' is not known"),
        ("5,tie,neutral", "line.tie is no regulator"),
        ("5,bus.c,open", "no switch 'bus.c'"),
    ],
)
def test_bad_steps(feeder, table, row, message):
    with pytest.raises(InputError, match=message):
        read_sheet(table(f"minute,element,action / {row}"), feeder, None, [])


@pytest.fixture(scope="module")
def weak(tmp_path_factory):
    master = write(tmp_path_factory.mktemp("weak"), RING + WEAK + BASES + OPEN)
    return master, restoration.load_feeder(master)


def a_plan(**rules):
    return {
        "format": 1,
        "repairs": [{"element": "line.sa", "finish_min": 60}],
        "loads": [{"name": name, "restored_min": 0 if name == "e" else 5} for name in "abce"],
        "switching": [
            {"minute": 5, "element": "line.tie", "action": "close", "crew": None},
            {"minute": 60, "element": "line.tie", "action": "open", "arrive_min": None},
        ],
        "switching_rules": {
            "mode": "remote",
            "min_voltage": 0.9,
            "switches": [{"element": "line.tie", "operation": "remote", "operate_min": 5}],
        }
        | rules,
    }


def test_a_plan_brings_its_sheet_and_its_rules(weak, no_children):
    replay = restoration.replay(weak[1], a_plan())
    assert replay.verified and "Ties: within their limits at each of 1 step" in replay.summary()
    stricter = restoration.replay(weak[1], a_plan(), min_voltage=0.917)
    assert not stricter.verified and not stricter.mismatches
    assert stricter.to_dict()["failures"] == list(stricter.failures)
    assert "Minute 5, step 1 (close line.tie): load." in stricter.summary()
    assert "no crew" in restoration.replay(weak[1], a_plan(), switching="manual").failures[0]
    assert "do not let" in restoration.replay(weak[1], a_plan(switches=[])).failures[0]
    with pytest.raises(InputError, match="switching_rules: The lowest voltage is 91"):
        restoration.replay(weak[1], a_plan(min_voltage=91.7))
    with pytest.raises(InputError, match=r"switching\[0\] is not as"):
        restoration.replay(weak[1], a_plan() | {"switching": ["close"]})


def test_loads_that_wait_for_blocked_work_agree(weak, no_children):
    waiting = {"restored_min": None, "state": "waiting"}
    plan = a_plan() | {"repairs": [], "switching": [], "blocked": [{"element": "line.sa"}]}
    plan["loads"] = [load | waiting if load["restored_min"] else load for load in plan["loads"]]
    assert restoration.replay(weak[1], plan).verified
    assert len(restoration.replay(weak[1], plan | {"blocked": []}).mismatches) == 3


def test_an_own_sheet_is_scored_and_must_bring_all_back(weak, no_children):
    schedule = pd.DataFrame({"element": ["sa"], "finish_min": [60]})
    rows = [(10, "ab", "open"), (10, "tie", "close"), (60, "tie", "open"), (60, "ab", "close")]
    sheet = pd.DataFrame(rows, columns=["minute", "element", "action"])
    replay = restoration.replay(weak[1], schedule, sheet=sheet)
    assert replay.verified and replay.metrics["customer_minutes"] == 60 + 10 + 10
    dark = restoration.replay(weak[1], schedule, sheet=sheet[:1]).mismatches
    assert [each["load"] for each in dark] == ["load.b", "load.c"]


def test_a_plans_own_files_read_back(weak, no_children, tmp_path):
    damage = pd.DataFrame({"element": ["sa"], "repair_min": [60]})
    options = {"switching": "remote", "start": "2026-03-08 01:58", "timezone": "America/Chicago"}
    plan = restoration.plan(weak[1], damage, out=tmp_path, time_limit=0.5, **options)
    by_clock = pd.read_csv(tmp_path / "switching.csv").drop(columns="minute")
    for sheet in (tmp_path / "switching.csv", by_clock):
        replay = restoration.replay(weak[1], tmp_path / "repairs.csv", sheet=sheet, **options)
        assert replay.verified and replay.steps["ties_closed"].any()
        assert replay.metrics["customer_minutes"] == pytest.approx(plan.metrics["customer_minutes"])


def test_a_failure_is_exit_status_1(weak, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(a_plan(min_voltage=0.95)))
    command = [sys.executable, "-m", "restoration", "replay", weak[0], tmp_path / "plan.json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "below the limit of 0.95" in done.stdout


@pytest.mark.parametrize(
    "option", [{"switching": "on"}, {"min_voltage": 95}, {"max_loading": 1.2}, {"cold_load": 0}]
)
def test_bad_options(option):
    with pytest.raises(InputError, match="Use "):
        restoration.plan("demo", "damage.csv", **option)
