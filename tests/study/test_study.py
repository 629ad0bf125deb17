import json
import multiprocessing

import pandas as pd
import pytest
from distributed import LocalCluster
from scipy import stats

import restoration
from restoration import InputError
from restoration._study import trial

OPTIONS = {"scenarios": 24, "faults": 4, "crews": [1, 3], "seed": 5, "replays": 2}


@pytest.fixture(scope="module")
def feeder():
    return restoration.load_feeder("ieee13")


@pytest.fixture(scope="module")
def study(feeder):
    return restoration.study(feeder, **OPTIONS, workers=1)


def once_past(share, action):
    """A progress callback that acts once, when this share of the scenarios is done."""

    def progress(step, share_done):
        if "scenarios" in step and share_done >= share and not progress.acted:
            progress.acted = True
            action()

    progress.acted = False
    return progress


def test_each_row_is_the_plan_of_its_scenario(feeder, study):
    assert study.verified and study.scenarios["verified"].count() == 2
    damage = study.damage(7)
    pd.testing.assert_frame_equal(
        damage, restoration.draw_damage(feeder, faults=4, seed=5, scenario=7)
    )
    for row in study.scenarios.query("scenario == 7").itertuples():
        plan = restoration.plan(feeder, damage, crews=row.crews)
        assert row.customer_minutes == pytest.approx(plan.metrics["customer_minutes"])


def test_intervals_are_students_and_gains_are_paired(study):
    minutes = study.scenarios.pivot(index="scenario", columns="crews", values="customer_minutes")
    spread, gain = study.spread.iloc[0], study.gains.iloc[0]
    interval = stats.ttest_1samp(minutes[1], 0).confidence_interval()
    assert (spread["mean_low"], spread["mean_high"]) == pytest.approx(interval)
    assert spread["median"] == minutes[1].median()
    paired = stats.ttest_rel(minutes[1], minutes[3]).confidence_interval()
    assert (2 * gain["mean_low"], 2 * gain["mean_high"]) == pytest.approx(paired)


def test_the_spans_share_out_all_the_customer_minutes(study):
    shared = study.spans.groupby("crews")["customer_minutes_per_storm"].sum()
    means = study.scenarios.groupby("crews")["customer_minutes"].mean()
    assert shared.tolist() == pytest.approx(means.tolist())
    assert study.spans["element"][0] == "line.650632"


def test_local_workers_agree_even_if_one_is_lost(feeder, study):
    progress = once_past(0.2, lambda: multiprocessing.active_children()[0].terminate())
    shared = restoration.study(feeder, **OPTIONS, workers=2, progress=progress)
    assert progress.acted
    pd.testing.assert_frame_equal(shared.scenarios, study.scenarios, check_exact=True)


def test_a_cluster_agrees_even_if_a_worker_is_lost(feeder, study):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        progress = once_past(0.04, lambda: cluster.workers[0].process.process.kill())
        address = cluster.scheduler_address
        shared = restoration.study(feeder, **OPTIONS, scheduler=address, progress=progress)
    assert progress.acted
    pd.testing.assert_frame_equal(shared.scenarios, study.scenarios, check_exact=True)


def test_an_interrupted_study_resumes(feeder, study, tmp_path, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        restoration.study(
            feeder, **OPTIONS, workers=1, out=tmp_path, progress=once_past(0.5, interrupt)
        )
    with (tmp_path / "journal.jsonl").open("a") as journal:
        journal.write('{"scenario": 12, "cre')

    planned, run = [], trial.Experiment.run
    monkeypatch.setattr(
        trial.Experiment, "run", lambda self, task: planned.append(task.scenario) or run(self, task)
    )
    for _ in range(2):
        resumed = restoration.study(feeder, **OPTIONS, workers=1, out=tmp_path)
    assert planned == list(range(12, 24))
    pd.testing.assert_frame_equal(resumed.scenarios, study.scenarios, check_exact=True)
    written = pd.read_csv(tmp_path / "scenarios.csv")
    assert written["customer_minutes"].tolist() == pytest.approx(
        study.scenarios["customer_minutes"].tolist()
    )
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("change", "named"),
    [({"seed": 1}, "seed"), ({"xy_units": "m"}, "travel"), ({"depot": "671"}, "depot")],
)
def test_another_study_is_never_mixed_in(feeder, tmp_path, change, named):
    options = {"scenarios": 1, "faults": 3, "replays": 0, "out": tmp_path}
    restoration.study(feeder, **options)
    before = (tmp_path / "journal.jsonl").read_bytes()
    with pytest.raises(InputError, match=f"differs in: {named}"):
        restoration.study(feeder, **options, **change)
    assert (tmp_path / "journal.jsonl").read_bytes() == before
    assert json.loads(before.splitlines()[0])["format"] == 2


def test_storms_without_damage(feeder, tmp_path):
    calm = restoration.study(feeder, scenarios=2, faults=0, crews=[1, 2], workers=1, out=tmp_path)
    assert calm.scenarios["customer_minutes"].tolist() == [0] * 4
    assert calm.spans.empty and "4 of 4 plans" in calm.summary()
