import json
import math
from pathlib import Path

import pandas as pd
import pytest

import restoration
from tests.switching.feeders import back_min, damage, feeder, line, load, ring, steps, switch

# 100 kW draws 4.6 A, so this tie can carry two loads and not three.
THIN = "normamps=11 emergamps=11"


def planned(folder, body, broken, switching="remote", **options):
    plan = restoration.plan(feeder(folder, body), broken, switching=switching, **options)
    assert plan.replay.verified, plan.summary()
    return plan


def test_a_tie_feeds_all_behind_the_damage_until_it_is_repaired(tmp_path):
    plan = planned(tmp_path, ring(), damage(sa=300))
    assert back_min(plan) == {"a": 5, "b": 5, "c": 5, "d": 0}
    assert (plan.status, plan.objective) == ("optimal", 150)
    assert steps(plan) == [("close", "cd"), ("open", "cd")]
    finish_min = plan.repairs["finish_min"].item()
    assert plan.switching["minute"].tolist() == [5, finish_min]
    ties_open = plan.baselines.set_index("rule").loc["ties_open"]
    assert ties_open["objective"] == pytest.approx(30 * finish_min)
    assert "Feeds 30 customers from bus d" in plan.summary()


def test_a_transfer_is_cut_down_to_what_the_tie_carries(tmp_path):
    plan = planned(tmp_path, ring(THIN), damage(sa=300))
    assert back_min(plan) == pytest.approx({"a": 301.2, "b": 301.2, "c": 5, "d": 0})
    assert steps(plan) == [("open", "bc"), ("close", "cd"), ("open", "cd"), ("close", "bc")]
    assert (plan.status, plan.lower_bound) == ("feasible", 150)
    assert "line.cd feeds only up to line.bc, since line.cd would carry 12" in plan.summary()


@pytest.mark.parametrize(
    ("options", "told"),
    [({"min_voltage": 1.04}, "fall"), ({"max_loading": 5}, "carry"), ({"cold_load": 3}, "carry")],
)
def test_limits_that_nothing_meets_leave_the_tie_open(tmp_path, options, told):
    body = ring(THIN).replace("bus2=d length=1 ", "bus2=d length=300 ")
    plan = planned(tmp_path, body if told == "fall" else ring(THIN), damage(sa=300), **options)
    assert steps(plan) == []
    assert plan.objective == plan.baselines.set_index("rule").loc["ties_open", "objective"]
    assert f"would {told}" in plan.summary()


def test_the_repair_that_opens_the_way_to_a_tie_goes_first(tmp_path):
    body, broken = ring(middle=line("b-c")), damage(sa=100, bc=20)
    plan = planned(tmp_path, body, broken)
    assert plan.repairs["element"].tolist() == ["line.bc", "line.sa"]
    assert back_min(plan)["a"] == plan.repairs["finish_min"][0]
    assert plan.repairs["customers_restored"].tolist() == [20, 0]


def test_a_helping_feeder_keeps_room_for_its_own_lateral(tmp_path):
    body = ring().replace("bus2=d length=1 units=km", "bus2=d length=1 units=km emergamps=25")
    body += line("d-e") + load("e", 200, 500)
    plan = planned(tmp_path, body, damage(sa=300, de=10))
    minutes = back_min(plan)
    assert minutes["e"] == plan.repairs["finish_min"][0] < 20
    assert (minutes["c"], minutes["b"] > 300) == (5, True)


def test_a_tie_of_one_phase_feeds_only_that_phase(tmp_path):
    single = "new load.{0} bus1={1} phases=1 kv=7.2 kw=20 numcust=10\n"
    body = line("s-a") + switch("a-b") + line("s-d") + load("a")
    body += single.format("b1", "b.1") + single.format("b2", "b.2")
    body += "new line.tie bus1=d.1 bus2=b.1 phases=1 switch=yes enabled=no\n"
    minutes = back_min(planned(tmp_path, body, damage(sa=60)))
    assert minutes == pytest.approx({"a": 61.2, "b1": 5, "b2": 61.2})


def test_nothing_is_fed_backwards_through_a_fuse(tmp_path):
    body = ring() + "new fuse.ab monitoredobj=line.ab ratedcurrent=100\n"
    plan = planned(tmp_path, body, damage(sa=60))
    assert back_min(plan) == pytest.approx({"a": 61.2, "b": 61.2, "c": 5, "d": 0})


def test_a_regulator_that_is_fed_from_behind_goes_to_neutral(tmp_path):
    regulator = (
        "new transformer.reg buses=[b c] kvs=[12.47 12.47] kvas=[5000 5000] xhl=0.01\n"
        "new regcontrol.reg transformer=reg winding=2 vreg=124 ptratio=60\n"
    )
    plan = planned(tmp_path, ring(middle=regulator), damage(sa=60))
    assert steps(plan) == [
        ("neutral", "reg"),
        ("close", "cd"),
        ("open", "cd"),
        ("automatic", "reg"),
    ]


def test_device_isolation_is_on_the_sheet_and_its_section_stays_dead(tmp_path):
    body = ring().replace(
        "line.sa bus1=s bus2=a length=1 units=km", "line.sa bus1=s bus2=a switch=y"
    )
    plan = planned(tmp_path, body, damage(ab=60), isolation="device")
    assert steps(plan)[:3] == [("open", "sa"), ("open", "bc"), ("close", "cd")]
    assert back_min(plan)["c"] == 5 < 60 < back_min(plan)["b"]


@pytest.mark.parametrize(("repair_min", "is_worked"), [(300, True), (10, False)])
def test_a_manual_tie_is_worked_only_where_that_pays(tmp_path, repair_min, is_worked):
    plan = planned(tmp_path, ring(), damage(sa=repair_min), switching="manual")
    assert plan.status == "optimal"
    assert steps(plan) == [("close", "cd"), ("open", "cd")] * is_worked
    if is_worked:
        step = plan.switching.iloc[0]
        assert (step["crew"], step["minute"] - step["arrive_min"]) == ("1", pytest.approx(15))
        assert plan.repairs["arrive_min"].item() > step["minute"] == back_min(plan)["a"]


def test_a_crew_opens_a_manual_switch_to_shrink_a_transfer(tmp_path):
    body = ring(THIN).replace(
        "bus1=c kv=12.47 kw=100 pf=1 numcust=10", "bus1=c kv=12.47 kw=100 numcust=900"
    )
    plan = planned(tmp_path, body, damage(sa=300), switching="manual")
    assert steps(plan)[:2] == [("open", "bc"), ("close", "cd")]
    assert plan.switching["crew"][:2].tolist() == ["1", "1"]


def test_a_table_alone_lets_just_its_own_switches_be_worked(tmp_path):
    table = pd.DataFrame({"element": ["cd"], "operate_min": [12]})
    assert back_min(planned(tmp_path, ring(), damage(sa=60), "off", switches=table))["a"] == 12
    assert steps(planned(tmp_path, ring(THIN), damage(sa=60), "off", switches=table)) == []


def test_a_tie_round_blocked_work_stays_closed(tmp_path):
    body = ring() + line("d-e") + load("e")
    plan = planned(tmp_path, body, damage(sa=60, de=30).assign(status=["blocked", "open"]))
    assert steps(plan) == [("close", "cd")]
    assert back_min(plan)["a"] == 5
    assert plan.blocked["customers_waiting"].tolist() == [0]


def test_job_rules_hold_with_switching(tmp_path):
    broken = damage(sa=100, bc=20).assign(id=["t1", "t2"], after=[None, "t1"])
    plan = planned(tmp_path, ring(middle=line("b-c")), broken)
    assert plan.repairs["id"].tolist() == ["t1", "t2"]
    assert back_min(plan)["c"] == 5


def test_a_tie_with_a_dead_end_is_told_and_left_open(tmp_path):
    body = line("s-a") + load("a") + switch("a-x", is_open=True) + load("x")
    plan = planned(tmp_path, body, damage(sa=60))
    assert steps(plan) == []
    assert any("end where the model has no supply" in note for note in plan.warnings)
    assert math.isnan(back_min(plan)["x"])


def test_bad_switching_is_refused(tmp_path):
    model = feeder(tmp_path, ring())
    with pytest.raises(restoration.InputError, match=r"no switch 'line\.dc'"):
        restoration.plan(model, damage(sa=9), switches=pd.DataFrame({"element": ["line.dc"]}))
    with pytest.raises(restoration.InputError, match="the weight 'faults' counts none"):
        restoration.plan(model, damage(sa=9), switching="remote", weight="faults")


@pytest.mark.parametrize(("broken", "is_told"), [({"sa": 60}, True), ({"de": 60}, False)])
def test_with_switching_off_a_tie_within_reach_is_told(tmp_path, broken, is_told):
    plan = planned(tmp_path, ring() + line("d-e") + load("e"), damage(**broken), "off")
    assert any("could reach 30 dark customers" in note for note in plan.warnings) == is_told
    assert plan.switching.empty


def test_a_tie_behind_a_fuse_is_not_told(tmp_path):
    body = ring(middle=line("b-c")).replace(load("c"), "")
    body += "new fuse.bc monitoredobj=line.bc ratedcurrent=100\n"
    assert not any(
        "could reach" in n for n in planned(tmp_path, body, damage(sa=9), "off").warnings
    )


def test_the_files_hold_the_sheet_and_replay_by_themselves(tmp_path):
    out, model = tmp_path / "out", feeder(tmp_path, ring(THIN))
    plan = restoration.plan(model, damage(sa=300), switching="remote", start="2026-01-31", out=out)
    stored = json.loads((out / "plan.json").read_text())
    assert pd.read_csv(out / "switching.csv")["element"].tolist() == [
        step["element"] for step in stored["switching"]
    ]
    assert restoration.load_plan(out).switching.equals(plan.switching)
    assert restoration.replay(model, stored).verified
    stored["switching"] = [step for step in stored["switching"] if step["element"] != "line.bc"]
    assert not restoration.replay(model, stored).verified
    restoration.plan(model, damage(sa=300), out=out)
    assert not (out / "switching.csv").exists()


def test_ctrl_c_keeps_a_plan_that_holds(tmp_path):
    def interrupt(step, share_done):
        if step == "Choosing the switching":
            raise KeyboardInterrupt

    plan = planned(tmp_path, ring(), damage(sa=300), progress=interrupt)
    assert (plan.objective, plan.status) == (150, "feasible")
    assert any("interrupted" in note for note in plan.warnings)


@pytest.mark.parametrize("switching", ["off", "remote"])
def test_a_closed_loop_is_back_after_either_repair(switching):
    master = Path(__file__).parents[1] / "cases" / "closed_loop.dss"
    plan = restoration.plan(master, damage(a=50, c=20), switching=switching)
    assert (plan.status, plan.replay.verified) == ("optimal", True)
    assert plan.repairs["element"].tolist() == ["line.c", "line.a"]
    assert set(back_min(plan).values()) == {plan.repairs["finish_min"][0]}


def test_faults_of_a_closed_loop_weigh_one_each(tmp_path):
    body = ring().replace("open line.cd 1\n", "")
    plan = planned(tmp_path, body, damage(sa=50, ab=1, sd=20), "off", weight="faults")
    assert plan.objective == pytest.approx(plan.repairs["energized_min"].sum())


def test_a_study_says_what_each_tie_is_worth(tmp_path):
    model = feeder(tmp_path, ring() + line("d-e") + switch("e-x", is_open=True))
    options = {"scenarios": 4, "faults": 2, "workers": 1, "out": tmp_path / "out"}
    study = restoration.study(model, switching="remote", **options)
    scenarios, ties = study.scenarios, study.ties.set_index("element")
    saved = scenarios["ties_open_customer_minutes"] - scenarios["customer_minutes"]
    assert study.verified
    assert (ties.loc["line.cd", "mean"], ties.loc["line.ex", "mean"]) == (
        pytest.approx(saved.mean()),
        0,
    )
    assert saved.mean() > 0
    total = study.spans["customer_minutes_per_storm"].sum()
    assert total == pytest.approx(scenarios["customer_minutes"].mean())
    assert restoration.load_study(tmp_path / "out").ties.equals(study.ties)
    assert "What each tie is worth" in (tmp_path / "out" / "report.html").read_text("utf-8")
    with pytest.raises(restoration.InputError, match="differs in: switching"):
        restoration.study(model, **options)


def test_a_reference_storm_is_proven(data, tie_storms):
    reference = pd.read_csv(tie_storms / "reference.csv").iloc[0]
    model = restoration.load_feeder(data / "feeders" / reference["feeder"])
    names = model.branches.dropna(subset="device")["name"]
    switches = pd.DataFrame({"element": names, "operate_min": 0})
    plan = restoration.plan(model, tie_storms / reference["file"], switches=switches)
    assert (plan.status, plan.replay.verified) == ("optimal", True)
    assert plan.objective == pytest.approx(reference["no_limits"], abs=0.01)


def test_a_load_whose_phases_arrive_apart_waits_for_both_ways(tmp_path):
    wire = "new line.{0}{1} bus1={0}.{2} bus2={1}.{2} phases={3} length=1 units=km\n"
    body = "".join(wire.format(*ends, "1", 1) for ends in ("sa", "ac"))
    body += "".join(wire.format(*ends, "2.3", 2) for ends in ("sb", "bc")) + load("c")
    body += (
        "new load.one bus1=c.1 phases=1 kv=7.2 kw=9\nnew load.two bus1=c.2 phases=1 kv=7.2 kw=9\n"
    )
    plan = planned(tmp_path, body, damage(sa=10, sb=50), "off")
    first, second = plan.repairs["finish_min"]
    assert back_min(plan) == {"one": first, "two": second, "c": second}


def test_a_loop_that_leads_round_blocked_work_is_switched_too(tmp_path):
    body = ring().replace("open line.cd 1\n", "") + line("b-e") + load("e")
    body += switch("d-e", is_open=True)
    broken = damage(sd=9, be=200).assign(status=["blocked", "open"])
    assert back_min(planned(tmp_path, body, broken, time_limit=1))["e"] == 5


def test_a_study_whose_crews_leave_too_soon_is_refused(tmp_path):
    crews = pd.DataFrame({"crew": ["x"], "leaves_at": ["18:05"]})
    options = {"scenarios": 1, "faults": 2, "start": "2026-03-07 18:00", "crews": crews}
    with pytest.raises(restoration.InputError, match="Scenario 0: the crews leave before"):
        restoration.study(feeder(tmp_path, ring()), **options)
