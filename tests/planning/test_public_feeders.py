"""The planner's times against OpenDSS, on feeders as they were published."""

import json
import random
from functools import cache

import numpy as np
import pandas as pd
import pytest

import restoration

MASTERS = {
    "ieee13": "IEEE13Nodeckt.dss",
    "ieee123": "IEEE123Master.dss",
    "ckt5": "Master_ckt5.dss",
    "ckt24": "master_ckt24.dss",
    "ieee8500": "Master.dss",
    "chennai": "master.dss",
    "smartds_p12u": "Master.dss",
    "smartds_p3r": "Master.dss",
    "iowa240": "network.iowa240.dss",
    "bdgd_ulas628": "Master_ULAS628_DU.dss",
}


@pytest.fixture(scope="module")
def public(data):
    return cache(lambda name: restoration.load_feeder(data / "feeders" / name / MASTERS[name]))


def any_damage(feeder, count, seed):
    """Lines, transformers, buses and ties, some of them twice, and some high in the feeder."""
    rng, overview = random.Random(seed), restoration.inspect(feeder)
    large = [f"bus.{bus}" for bus, size in overview.subtree_buses.items() if size > 5]
    elements = rng.choices(overview.elements, k=count - 2) + rng.choices(large, k=2)
    return pd.DataFrame({"element": elements, "repair_min": [rng.uniform(5, 90) for _ in elements]})


def assert_verified(plan):
    assert plan.replay.mismatches == ()
    assert plan.metrics["customers_interrupted"] > 0
    seen = plan.replay.loads.set_index("name")["restored_min"][plan.loads["name"]]
    np.testing.assert_array_equal(seen, plan.loads["restored_min"])


@pytest.mark.parametrize("name", MASTERS)
def test_every_public_feeder_plans_and_verifies(public, name):
    feeder = public(name)
    assert_verified(restoration.plan(feeder, any_damage(feeder, 8, seed=0)))


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("name", ["ieee13", "ieee123", "ckt5"])
def test_predicted_times_hold_for_random_damage(public, name, seed):
    feeder = public(name)
    isolation = "device" if seed % 2 else "span"
    assert_verified(restoration.plan(feeder, any_damage(feeder, 12, seed), isolation=isolation))


def test_inspect_counts_as_opendss_does(public):
    overview = restoration.inspect(public("ckt5"))
    assert (overview.buses, overview.loads) == (2998, 1379)


def test_device_isolation_on_real_fuses(public):
    feeder = public("smartds_p12u")
    damage = restoration.draw_damage(feeder, faults=12)
    plan = restoration.plan(feeder, damage, crews=3, isolation="device", time_limit=1)
    assert_verified(plan)
    as_spans = restoration.replay(feeder, plan, isolation="span").mismatches
    assert as_spans and all(each["replayed_min"] < each["planned_min"] for each in as_spans)


@pytest.mark.parametrize(
    ("name", "roads", "anchor"),
    [("ckt5", "krems.osm.gz", (15.614, 48.411)), ("chennai", "chennai.osm", None)],
)
def test_plans_on_real_roads(public, data, name, roads, anchor):
    feeder = public(name)
    damage = restoration.draw_damage(feeder, faults=20)
    plan = restoration.plan(feeder, damage, roads=data / "roads" / roads, anchor=anchor)
    assert_verified(plan)
    assert plan.status == "optimal"
    drawn_km = plan.routes.to_crs(plan.routes.estimate_utm_crs()).length / 1000
    np.testing.assert_allclose(drawn_km, plan.repairs["drive_km"], rtol=0.02, atol=0.005)


def test_a_subtree_of_ckt5_is_the_benchmark_instance(public, instances):
    instance = json.loads((instances / "paper" / "ckt5-n018-1160480.json").read_text())
    ours = restoration.subtree_problem(public("ckt5"), "1160480", located_only=True)
    assert ours.num_faults == len(instance["parent"])
    minutes_per_foot = 0.0003048 * 1.3 / 25 * 60
    expected_min = restoration.solve(instance).objective * minutes_per_foot
    assert restoration.solve(ours).objective == pytest.approx(expected_min, rel=1e-3)
