"""Planning again from the previous plan."""

import datetime as dt
from pathlib import Path

import pytest

import restoration
from restoration import InputError
from tests.desk.desk import back, by_id, table, told
from tests.models import BRANCHED

START = dt.datetime(2026, 2, 13, 8, 0)
HEADER = "id,element,repair_min,status,done_at,reported_at"


def plan_at(feeder, minutes, rows, header=HEADER, **options):
    start = START + dt.timedelta(minutes=minutes)
    return restoration.plan(feeder, table(f"{header}\n{rows}"), start=start, **options)


@pytest.fixture(scope="module")
def first(branched):
    """The crew is at e, whose 20 customers are back at 09:00. The 2 at c follow."""
    return plan_at(branched, 0, "E,bus.e,60\nC,bus.c,60", crews=table("crew,depot\nx,e"))


@pytest.mark.parametrize(
    ("rows", "lost"),
    [
        ("E,bus.e,60,done\nC,bus.c,60", 20 * 60 + 2 * 100),
        ("C,bus.c,60", 20 * 60 + 2 * 100),
        ("E,bus.e,60,done,09:20\nC,bus.c,60", 20 * 80 + 2 * 100),
        ("E,bus.e,10,on site\nC,bus.c,60", 22 * 100),
        ("E,bus.e,60,done\nC,bus.c,60,done", 20 * 60 + 2 * 100),
        ("E,bus.e,60,done\nC,bus.c,60,cancelled", 20 * 60),
        ("E,bus.e,60,done\nC,bus.c,60\nN,bus.b,5", 20 * 60 + 2 * 100),
        ("E,bus.e,60,done\nC,bus.c,60\nN,bus.b,5,,,09:10", 20 * 60 + 2 * 100 + 10 * 30),
        ("E,bus.e,60,done\nC,bus.c,60\nN,ad,5,done,09:30,08:30", 20 * 90 + 2 * 100 + 4 * 60),
        ("E,bus.e,60,done\nC,bus.c,60\nOld,sa,5,done,,07:00", 20 * 60 + 2 * 100),
        (",bus.e,60,done\n,bus.c,60\n,bus.e,5", 20 * 60 + 2 * 100),
    ],
)
def test_the_minutes_lost_so_far(branched, first, rows, lost):
    metrics = plan_at(branched, 100, rows, previous=first).metrics
    assert metrics["lost_customer_minutes"] == pytest.approx(lost)
    assert metrics["storm_customer_minutes"] == pytest.approx(lost + metrics["customer_minutes"])


def test_a_late_report_corrects_the_total_and_a_stale_time_of_day_does_not(branched, first):
    second = plan_at(branched, 100, "E,bus.e,10,on site\nC,bus.c,60", previous=first)
    rows = "E,bus.e,60,done,09:10\nC,bus.c,60,done,11:00"
    third = plan_at(branched, 200, rows, previous=second)
    next_day = plan_at(branched, 2000, rows, previous=third)
    for plan in (third, next_day):
        assert plan.metrics["storm_customer_minutes"] == pytest.approx(20 * 70 + 2 * 180)


def test_loads_that_were_switched_back_are_not_counted_as_dark(branched, first):
    stored = first.to_dict() | {
        "switching": [{"minute": 5, "element": "line.tie", "action": "close"}]
    }
    stored["loads"][2]["restored_min"] = 5
    plan = plan_at(branched, 100, "E,bus.e,60,done\nC,bus.c,60", previous=stored)
    assert plan.metrics["lost_customer_minutes"] == pytest.approx(20 * 60 + 2 * 5)


def test_a_tie_that_is_closed_by_now_stays_closed(tmp_path):
    tie = "new line.tie bus1=e bus2=c switch=yes enabled=no\nset voltagebases"
    (tmp_path / "tied.dss").write_text(BRANCHED.replace("set voltagebases", tie))
    feeder, options = restoration.load_feeder(tmp_path / "tied.dss"), {"switching": "manual"}
    before = plan_at(feeder, 0, "A,ab,600", crews=2, **options)
    plan = plan_at(feeder, 120, "A,ab,480,on site", previous=before, **options)
    fed = before.loads["restored_min"].between(1, 120)
    assert fed.any() and (plan.loads["restored_min"][fed] == 0).all()
    assert plan.metrics["storm_customer_minutes"] == pytest.approx(before.objective)
    assert "line.tie closed" in told(plan.warnings, "previous sheet")
    assert plan.replay.verified and restoration.replay(feeder, plan, **options).verified
    options |= {"sheet": plan.switching, "start": START + dt.timedelta(minutes=120)}
    assert restoration.replay(feeder, plan.repairs, previous=before, **options).verified


def test_with_no_news_nothing_changes(branched, first, tmp_path):
    first.save(tmp_path)
    plan = plan_at(branched, 60, "E,bus.e,60,done\nC,bus.c,60", previous=tmp_path, out=tmp_path)
    assert plan.crews == ("x",) and plan.changes.empty
    assert plan.metrics["storm_customer_minutes"] == pytest.approx(first.objective)
    assert (tmp_path / "changes.csv").read_text().startswith("change,id,element,load")
    assert "no job and no time has moved" in restoration.load_plan(tmp_path).summary()


def test_the_changes_are_listed(branched, first):
    crews = table("crew,depot\nx,e\ny,c")
    rows = "E,bus.e,500,on site\nC,bus.c,60\nN,bus.b,5,blocked"
    changes = plan_at(branched, 30, rows, previous=first, crews=crews).changes
    assert changes["change"].tolist() == ["blocked", "later", "waiting", "waiting"]
    plan = plan_at(branched, 30, rows.rpartition("\n")[0], previous=first, crews=crews)
    moved, later, earlier = plan.to_dict()["changes"]
    assert [moved[name] for name in ("change", "id", "previous_crew", "crew")] == ["moved", *"Cxy"]
    assert (later["load"], later["previous_min"], later["new_min"]) == ("load.e", 30, 500)
    assert (earlier["change"], earlier["new_at"]) == ("earlier", "2026-02-13T09:30:00")
    assert "C (bus.c)  from crew x to y" in plan.summary()


@pytest.mark.parametrize(("move_gain", "crew"), [(0, "y"), (5, "y"), (50, "x")])
def test_a_job_moves_only_for_the_gain_that_is_asked(branched, first, move_gain, crew):
    crews = table("crew,depot\nx,e\ny,c")
    options = {"previous": first, "crews": crews, "move_gain": move_gain}
    plan = plan_at(branched, 0, "E,bus.e,60\nC,bus.c,60", **options)
    assert by_id(plan).loc["C", "crew"] == crew
    assert (plan.status == "optimal") == (crew == "y")


@pytest.mark.parametrize(
    ("then", "now", "finish_min"),
    [
        ("shift_h,rest_h\nx,e,3,8", "shift_h,rest_h\nx,e,3,8", 120 + 480),
        ("shift_h,rest_h\nx,e,3,8", None, 120 + 480),
        ("shift_h,rest_h\nx,e,3,8", "shift_h,rest_h\nx,e,4,8", 120),
        ("shift_h,rest_h\nx,e,3,8", "worked_h\nx,e,0", 120),
        ("shift_h,rest_h\nx,e,3,8", "available_min\nx,e,10", 130 + 480),
        ("shift_h,rest_h,worked_h\nx,e,4,8,1", "shift_h,rest_h,worked_h\nx,e,4,8,1", 120 + 480),
        ("shift_start,shift_end\nx,e,08:00,11:00", None, 120 + 1260),
        ("available_at\nx,e,08:30", "available_at\nx,e,08:30", 120),
        ("available_min\nx,e,130", "available_min\nx,e,130", 150),
    ],
)
def test_a_crew_goes_on_with_its_shift_unless_its_table_has_news(branched, then, now, finish_min):
    before = plan_at(branched, 0, "1,bus.e,50\n2,bus.e,120", crews=table(f"crew,depot,{then}"))
    crews = {"crews": table(f"crew,depot,{now}")} if now else {}
    plan = plan_at(branched, 100, "1,bus.e,50,done\n2,bus.e,120", previous=before, **crews)
    assert back(plan)["e"] == pytest.approx(finish_min)


@pytest.mark.parametrize(("depot", "km"), [("s", 0), ("d", 1)])
def test_a_crew_stays_at_its_last_job_unless_its_table_has_news(branched, depot, km):
    before = plan_at(branched, 0, "1,bus.e,50", crews=table("crew,depot\nx,s"))
    crews, rows = table(f"crew,depot\nx,{depot}"), "1,bus.e,50,done\n2,bus.e,5"
    second = plan_at(branched, 100, rows, previous=before, crews=crews)
    third = plan_at(branched, 101, rows, previous=second, crews=crews)
    for plan in (second, third):
        assert plan.repairs["drive_km"][0] == pytest.approx(km * before.repairs["drive_km"][0] / 3)


def test_an_earliest_start_that_has_passed_does_not_come_round_again(branched):
    header, rows = "element,repair_min,not_before", "bus.s,5,09:00"
    plan = plan_at(branched, 90, rows, header, previous=plan_at(branched, 0, rows, header))
    assert plan.repairs["finish_min"][0] == 5


def test_a_plan_of_the_first_release_is_carried_on():
    release = Path(__file__).parents[1] / "release"
    stored = restoration.load_plan(release / "stored/plan")
    damage = table((release / "inputs/damage.csv").read_text())
    options = {"crews": release / "inputs/crews.csv", "customers": release / "inputs/customers.csv"}
    plan = restoration.plan("ieee13", damage, previous=release / "stored/plan", **options)
    columns = ["element", "crew"]
    assert plan.repairs[columns].equals(stored.repairs[columns])
    assert told(plan.warnings, "no time is taken to have passed")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": "2026-02-14T08:00:00"}, "before that of the previous plan"),
        ({"format": 2}, "has the format 2"),
        ({"storm": {"from_min": "soon"}}, "not a whole plan"),
        ({"loads": [{"name": "load.z", "restored_min": 1}]}, "a plan for this feeder"),
    ],
)
def test_bad_previous_plans(branched, first, change, message):
    with pytest.raises(InputError, match=message):
        plan_at(branched, 60, "C,bus.c,60", previous=first.to_dict() | change)


def test_a_later_plan_is_replayed_with_its_crews_as_they_then_stood(branched):
    """By 10:00, 09:00 would be tomorrow. The clocks go forward in the night."""
    crews = table("crew,shift_start,shift_end,available_at\nx,06:00,11:00,\ny,06:00,11:00,09:00")
    header = "id,element,repair_min,status,not_before\n"
    options = {"crews": crews, "method": "search"}
    tickets = table(header + "E,de,150,,\nC,bc,200,,09:00")
    first = restoration.plan(
        branched, tickets, start="2026-03-07 08:00", timezone="America/Chicago", **options
    )
    tickets = table(header + "E,de,90,on site,\nC,bc,200,,09:00")
    later = restoration.plan(branched, tickets, start="2026-03-07 10:00", previous=first, **options)
    replay = restoration.replay(branched, later, damage=tickets, crews=crews)
    assert replay.verified, replay.failures
    longer = tickets.assign(repair_min=["95", "200"])
    (failure,) = restoration.replay(branched, later, damage=longer, crews=crews).failures
    assert "line.de" in failure


def test_an_order_carries_on_from_the_previous_plan(branched, first):
    """The crew is at e, 1.5 km from the middle of ad and 4 km from c."""
    tickets = table(f"{HEADER}\nE,bus.e,60,done\nC,bus.c,60\nN,ad,10")
    options = {"start": START + dt.timedelta(minutes=70), "previous": first}
    scored = restoration.replay(branched, table("id\nC\nN"), damage=tickets, **options)
    assert scored.repairs["crew"].tolist() == ["x", "x"]
    assert scored.objective == pytest.approx(2 * (4 * 2.4 + 60) + 24 * (6.5 * 2.4 + 70))
    assert scored.best_objective == pytest.approx(24 * (1.5 * 2.4 + 10) + 2 * (4 * 2.4 + 70))


def test_a_method_that_knows_no_previous_plan_still_plans_again(branched, first):
    plan = plan_at(branched, 10, "E,bus.e,50\nC,bus.c,60", previous=first, method="bidp")
    assert plan.repairs["id"].tolist() == ["E", "C"] and told(plan.warnings, "'auto' was used")
