"""What the release wrote still opens, and what is written today has all that it had."""

import json
import shutil

import pandas as pd
import pytest

import restoration
from tests.release import cases
from tests.release.cases import STORED


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def trials(folder):
    return (folder / "journal.jsonl").read_text().splitlines()[1:]


def assert_has_the_fields_of(stored, folder):
    assert (folder / "report.html").exists()
    for path in stored.glob("*.csv"):
        assert set(pd.read_csv(path)) <= set(pd.read_csv(folder / path.name)), path.name
    for path in stored.glob("*json"):
        assert cases.json_fields(read(path)) <= cases.json_fields(read(folder / path.name))


@pytest.mark.parametrize("file", ["plan.json", "repairs.csv"])
def test_a_stored_plan_replays(file):
    folder = STORED / "plan"
    replay = restoration.replay(
        cases.feeder("ieee13"), folder / file, damage=cases.DAMAGE, customers=folder / "loads.csv"
    )
    minutes = read(folder / "plan.json")["metrics"]["customer_minutes"]
    assert replay.verified and replay.metrics["customer_minutes"] == pytest.approx(minutes)


def test_a_plan_folder_keeps_its_files_fields_and_columns(tmp_path):
    cases.command(*cases.PLAN_COMMAND, "--out", tmp_path)
    assert_has_the_fields_of(STORED / "plan", tmp_path)


@pytest.mark.parametrize("name", cases.STUDIES)
def test_a_stored_study_resumes_and_grows(name, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    stored = trials(folder)
    resumed = cases.study(name, out=folder)
    assert trials(folder) == stored
    assert resumed.scenarios["objective"].tolist() == [json.loads(t)["objective"] for t in stored]
    assert_has_the_fields_of(STORED / name, folder)

    grown = cases.study(name, out=folder, scenarios=4)
    assert trials(folder)[: len(stored)] == stored
    added = [json.loads(line)["scenario"] for line in trials(folder)[len(stored) :]]
    assert added == [3] * len(grown.crew_counts)
    pd.testing.assert_frame_equal(grown.scenarios[: len(stored)], resumed.scenarios)
