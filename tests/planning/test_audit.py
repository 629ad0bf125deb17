import math

import pandas as pd
import pytest

import restoration

pytestmark = pytest.mark.usefixtures("no_children")

DAMAGE = pd.DataFrame({"element": ["line.ad", "line.de", "line.bc"], "repair_min": 30})


def schedule(**finish_min):
    return pd.DataFrame(
        {"element": [f"line.{x}" for x in finish_min], "finish_min": finish_min.values()}
    )


@pytest.fixture(scope="module")
def plan(branched):
    customers = pd.DataFrame({"load": ["e"], "customers": [500]})
    return restoration.plan(branched, DAMAGE.tail(2), customers=customers, isolation="device")


def test_anyones_schedule_is_scored(branched):
    replay = restoration.replay(branched, schedule(de=10, ad=50, bc=20))
    assert replay.verified
    assert replay.loads["restored_min"].tolist() == [0, 0, 20, 50, 50]
    assert replay.metrics["customer_minutes"] == 2 * 20 + 24 * 50
    assert replay.steps["kw_served"].tolist() == [90, 90, 690, 750]


def test_a_plan_brings_its_isolation_and_its_customers(branched, plan):
    replay = restoration.replay(branched, plan)
    assert replay.verified
    assert replay.metrics["customer_minutes"] == pytest.approx(plan.metrics["customer_minutes"])
    as_spans = restoration.replay(branched, plan, isolation="span")
    assert [each["load"] for each in as_spans.mismatches] == ["load.d"]


@pytest.mark.parametrize("false_min", [0, 1e9, None])
def test_a_false_time_is_caught(branched, plan, false_min):
    document = plan.to_dict()
    true_min, document["loads"][2]["restored_min"] = document["loads"][2]["restored_min"], false_min
    assert restoration.replay(branched, document).mismatches == (
        {"load": "load.c", "planned_min": false_min, "replayed_min": true_min},
    )


def test_a_load_left_out_of_a_plan_is_caught(branched, plan):
    document = plan.to_dict()
    del document["loads"][0]
    assert not restoration.replay(branched, document).verified


def test_a_schedule_that_forgets_a_repair_is_caught(branched):
    replay = restoration.replay(branched, schedule(de=10, bc=20), damage=DAMAGE)
    assert [each["load"] for each in replay.mismatches] == ["load.d", "load.e"]
    assert replay.metrics["customer_minutes"] == math.inf
    assert replay.to_dict()["metrics"]["customer_minutes"] is None
    assert "never repairs line.ad" in replay.summary()


def test_your_own_sheet_need_not_light_what_blocked_work_keeps_dark(branched):
    damage = DAMAGE.assign(status=["", "blocked", ""])
    sheet = pd.DataFrame({"minute": [0], "element": "line.de", "action": "open"})
    replay = restoration.replay(branched, schedule(ad=30, bc=60), damage=damage, sheet=sheet)
    assert replay.verified and replay.loads["restored_min"].tolist()[2:4] == [60, 30]
