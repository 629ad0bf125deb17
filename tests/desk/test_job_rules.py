"""From the damage table's rules to the plan."""

import json
import math

import pandas as pd
import pytest

import restoration
from restoration import InputError
from tests.desk.desk import back, by_id, table, told

START = "2026-02-13 08:00"


def test_trees_after_not_before_and_urgent(branched):
    tickets = table("""
        id,element,type,repair_min,after,not_before,urgent
        line,de,wire down,30,,,
        tree,de,Tree on line,60,,,
        gate,ab,,10,,11:00,
        wire,bc,,5,,,yes
        last,bus.a,,5,gate; line,,
    """)
    plan = restoration.plan(branched, tickets, crews=2, start=START, method="search")
    jobs = by_id(plan)
    assert jobs.loc["line", "start_min"] >= jobs.loc["tree", "finish_min"]
    assert jobs.loc["gate", "start_min"] == 180
    assert jobs.loc["last", "start_min"] == jobs.loc["gate", "finish_min"] == 190
    assert jobs.loc["wire", "order"] == 1
    assert "tree (line.de)" in told(plan.assumptions, "Tree work")
    assert plan.replay.verified


def test_a_circle_is_refused_by_name(branched):
    tickets = table("id,element,repair_min,after\nA,bc,5,B\nB,de,5,C\nC,sa,5,A\nD,sa,5,A")
    with pytest.raises(InputError, match="circle: A after B after C after A"):
        restoration.plan(branched, tickets)


def test_tree_work_can_be_told_to_wait(branched):
    tickets = table("id,element,type,repair_min,after\nsafe,de,wire,5,\ncut,de,tree,5,safe")
    assert restoration.plan(branched, tickets).repairs["id"].tolist() == ["safe", "cut"]


def test_a_method_that_knows_no_order_still_plans_tree_work(branched):
    tickets = table("element,repair_min,skill\nde,5,line\nde,9,tree")
    plan = restoration.plan(branched, tickets, method="bidp")
    assert plan.repairs["skill"].tolist() == ["tree", "line"] and told(plan.warnings, "'auto'")


def test_a_bad_row_is_told_by_its_ticket(branched):
    with pytest.raises(InputError, match="row 1: T-7: status 'soon'"):
        restoration.plan(branched, table("id,element,repair_min,status\nT-7,bc,5,soon"))


def test_a_clock_time_needs_a_start(branched):
    with pytest.raises(InputError, match=r"not_before '11:00' .* needs --start"):
        restoration.plan(branched, table("element,repair_min,not_before\nbc,5,11:00"))


def test_blocked_work_keeps_its_customers_dark(branched, tmp_path):
    tickets = table("""
        id,element,repair_min,status,after
        flood,ad,30,blocked,
        beyond,de,30,,
        next,bus.e,30,,flood
        open,bc,60,,
    """)
    customers = table("load,priority\ne,50")
    plan = restoration.plan(branched, tickets, customers=customers, start=START, out=tmp_path)
    assert plan.repairs["id"].tolist() == ["open", "beyond"]
    assert plan.blocked[["id", "reason", "customers_waiting"]].to_numpy().tolist() == [
        ["flood", "Marked blocked", 24],
        ["next", "Comes after flood", 20],
    ]
    assert list(back(plan, "state").values()) == ["kept", "kept", "restored", "waiting", "waiting"]
    metrics, c_min = plan.metrics, back(plan)["c"]
    assert plan.objective == pytest.approx(2 * c_min)
    assert (metrics["customers_interrupted"], metrics["customers_waiting"]) == (26, 24)
    assert metrics["customer_minutes"] == pytest.approx(2 * c_min + 24 * metrics["last_repair_min"])
    assert metrics["time_to_50_min"] == math.inf
    assert math.isnan(by_id(plan).loc["beyond", "energized_min"])
    for words in ("BLOCKED: 2 jobs", "24 customers with no time", "load.e  WAITING", "at least"):
        assert words in plan.summary()

    assert plan.replay.verified and restoration.replay(branched, tmp_path / "plan.json").verified
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert not restoration.replay(branched, stored | {"blocked": []}).verified
    loaded = restoration.load_plan(tmp_path)
    assert loaded.blocked.equals(plan.blocked) and loaded.summary() == plan.summary()
    assert (tmp_path / "blocked.csv").exists()


def test_all_the_work_may_be_blocked(branched, tmp_path):
    plan = restoration.plan(branched, table("element,type,status\nsa,pole,blocked"), out=tmp_path)
    assert (plan.metrics["customers_waiting"], plan.replay.verified) == (37, True)
    assert "No repair can be made now" in plan.summary()


def test_pins_are_among_the_assumptions(branched):
    plan = restoration.plan(branched, table("id,element,repair_min,crew\nT1,bc,5,2"), crews=2)
    assert "T1 to crew 2" in told(plan.assumptions, "Pinned")


def test_a_crew_that_stands_by_for_an_urgent_job_is_told(branched):
    tickets = table("id,element,repair_min,urgent,not_before\nA,de,30,,\nB,bus.s,20,yes,11:00")
    plan = restoration.plan(branched, tickets, start=pd.Timestamp("2026-02-13 08:00"))
    assert "none of its other jobs in the 3 h" in told(plan.warnings, "B (bus.s) is urgent")
    assert by_id(plan).loc["B", "finish_at"] == pd.Timestamp("2026-02-13 11:20")
