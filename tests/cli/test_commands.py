"""The command, run as users run it."""

import json
import shutil
import subprocess
import sys

import pytest

import restoration
from restoration._paths import bundled

DAMAGE = bundled("feeders") / "ieee13" / "damage.csv"


def run(*arguments):
    command = [sys.executable, "-m", "restoration", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=280, check=False)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    out = tmp_path_factory.mktemp("plan")
    done = run("plan", "ieee13", DAMAGE, "--out", out, "--anchor", "-0.1,51.5", "--weight", "kw")
    assert done.returncode == 0, done.stderr
    assert "proven optimal" in done.stdout and "verified in OpenDSS" in done.stdout
    return out


def test_demo(tmp_path):
    assert run("demo", "--out", tmp_path).returncode == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["replay"]["verified"] and len(plan["crews"]) > 1
    assert (
        plan["lower_bound"] <= plan["objective"] <= min(b["objective"] for b in plan["baselines"])
    )
    assert max(load["priority"] for load in plan["loads"]) > 1
    assert "synthetic" in plan["assumptions"][0]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "OpenStreetMap" in page and "synthetic" in page


def test_one_false_time_fails_the_replay_with_status_1(planned, tmp_path):
    true = run("replay", "ieee13", planned / "plan.json", "--json")
    assert (true.returncode, json.loads(true.stdout)["verified"]) == (0, True)
    plan = json.loads((planned / "plan.json").read_text())
    plan["loads"][3]["restored_min"] -= 1
    (tmp_path / "false.json").write_text(json.dumps(plan))
    false = run("replay", "ieee13", tmp_path / "false.json", "--json")
    assert false.returncode == 1
    assert [each["load"] for each in json.loads(false.stdout)["mismatches"]] == [
        plan["loads"][3]["name"]
    ]


@pytest.mark.parametrize(
    ("feeder", "damage", "options", "told"),
    [
        (
            "ieee13",
            "typo.csv",
            [],
            "row 2: the feeder has no line, transformer or bus 'line.65063'",
        ),
        ("ieee13", "absent.csv", [], "absent.csv does not exist"),
        ("absent.dss", DAMAGE, [], "absent.dss"),
        ("broken.dss", DAMAGE, [], "broken.dss"),
        ("ieee13", DAMAGE, ["--crews", "0"], "The number of crews is 0"),
        ("ieee13", DAMAGE, ["--anchor", "here"], "Write LON,LAT"),
        ("ieee13", DAMAGE, ["--depot", "6322"], "Did you mean bus.632"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_output_whole(
    planned, tmp_path, monkeypatch, feeder, damage, options, told
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "typo.csv").write_text("element,repair_min\nline.65063,5\n")
    (tmp_path / "broken.dss").write_text("new circuit.x\nnew line.a bus1=sourcebus linecode=none\n")
    out = shutil.copytree(planned, tmp_path / "out")
    done = run("plan", feeder, damage, "--out", out, *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("Error: ") == 1 and "Traceback" not in done.stderr
    assert told in done.stderr
    assert {p.name: p.read_bytes() for p in out.iterdir()} == {
        p.name: p.read_bytes() for p in planned.iterdir()
    }


def test_inspect():
    brief, listed = run("inspect", "ieee13").stdout, run("inspect", "ieee13", "--names").stdout
    assert "line.650632" not in brief and "--names" in brief
    assert listed.index("Loops:") < listed.index("line.650632")
    overview = json.loads(run("inspect", "ieee13", "--subtree", "684", "--json").stdout)
    assert (overview["buses"], sorted(overview["load_names"])) == (3, ["load.611", "load.652"])


def test_solve_prints_a_json_line_for_each_instance(tmp_path):
    instance = {
        "parent": [None],
        "weight": [2],
        "repair": [1],
        "crews": [0],
        "xy": [[0, 0], [3, 4]],
    }
    paths = [tmp_path / "x.json", tmp_path / "y.json"]
    for path in paths:
        path.write_text(json.dumps(instance))
    lines = [json.loads(line) for line in run("solve", *paths, "--json").stdout.splitlines()]
    assert [line.pop("name") for line in lines] == ["x", "y"]
    assert lines[0].pop("seconds") > 0
    assert lines[0] == {"status": "optimal", "objective": 12, "lower_bound": 12, "routes": [[0]]}


def test_help_imports_nothing_heavy():
    script = "import sys, restoration._cli.commands; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert not {"numpy", "numba", "pandas", "osmnx", "opendssdirect"}.intersection(loaded)


def test_every_public_name_exists_and_has_a_docstring():
    assert all(getattr(restoration, name).__doc__ for name in restoration.__all__)
    assert not hasattr(restoration, "nothing")
