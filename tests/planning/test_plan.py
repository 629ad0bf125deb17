"""Whole plans on the branched feeder."""

import pandas as pd
import pytest

import restoration
from restoration import InputError
from tests.models import BRANCHED

pytestmark = pytest.mark.usefixtures("no_children")


def damage(*rows, columns=()):
    return pd.DataFrame(rows, columns=["element", "repair_min", *columns])


def restored(plan):
    return dict(zip(plan.loads["name"].str[5:], plan.loads["restored_min"], strict=True))


def order(plan, crew=None):
    repairs = plan.repairs if crew is None else plan.repairs.query("crew == @crew")
    return repairs["element"].tolist()


TWO = damage(("line.bc", 60), ("line.de", 60))


def test_a_plan_to_check_by_hand(branched):
    plan = restoration.plan(branched, TWO)
    km_min = plan.repairs["drive_min"][0] / 2.5
    assert plan.repairs["drive_min"].tolist() == pytest.approx([2.5 * km_min, 3 * km_min])
    e_min, c_min = 2.5 * km_min + 60, 5.5 * km_min + 120
    assert restored(plan) == pytest.approx({"a": 0, "b": 0, "c": c_min, "d": 0, "e": e_min})
    minutes = 20 * e_min + 2 * c_min
    assert (plan.status, plan.replay.verified) == ("optimal", True)
    assert plan.objective == plan.lower_bound == pytest.approx(minutes)
    assert plan.repairs["customers_restored"].tolist() == [20, 2]
    assert plan.metrics == pytest.approx(
        {
            "customer_minutes": minutes,
            "saidi_min": minutes / 37,
            "caidi_min": minutes / 22,
            "energy_not_served_kwh": (30 * e_min + 600 * c_min) / 60,
            "time_to_50_min": e_min,
            "time_to_90_min": e_min,
            "time_to_99_5_min": c_min,
            "time_to_100_min": c_min,
            "customers_interrupted": 22,
            "customers_served": 37,
            "last_repair_min": c_min,
            "drive_km": plan.repairs["drive_km"].sum(),
        }
    )


def test_priority_moves_the_plan_and_not_the_customer_count(branched):
    customers = pd.DataFrame({"load": ["c"], "priority": [100]})
    plan = restoration.plan(branched, TWO, customers=customers)
    times = restored(plan)
    assert order(plan) == ["line.bc", "line.de"]
    assert plan.objective == pytest.approx(200 * times["c"] + 20 * times["e"])
    assert plan.metrics["customer_minutes"] == pytest.approx(2 * times["c"] + 20 * times["e"])


def test_weight_by_kw_and_by_faults(branched):
    assert order(restoration.plan(branched, TWO, weight="kw")) == ["line.bc", "line.de"]
    plan = restoration.plan(branched, damage(("line.bc", 9), ("line.de", 60)), weight="faults")
    assert order(plan) == ["line.bc", "line.de"]
    assert plan.objective == pytest.approx(plan.repairs["finish_min"].sum())


def test_savings_are_against_each_rule(branched):
    plan = restoration.plan(branched, damage(("line.ab", 600), ("line.de", 10)))
    rules = plan.baselines.set_index("rule")
    assert rules.loc["nearest_first", "saving"] > 0.5
    assert rules["saving"].tolist() == pytest.approx(
        (1 - plan.objective / rules["objective"]).tolist()
    )


def test_device_isolation_darkens_the_section(branched):
    plan = restoration.plan(branched, TWO, isolation="device")
    times = restored(plan)
    assert times["d"] == times["e"] > 0 == times["a"] == times["b"]
    assert plan.replay.verified
    assert any("No protective device lies above line.bc" in note for note in plan.warnings)


def test_a_model_without_devices_is_warned_of(tmp_path):
    (tmp_path / "bare.dss").write_text(BRANCHED.replace("new fuse", "! new fuse"))
    plan = restoration.plan(tmp_path / "bare.dss", TWO, isolation="device")
    assert plan.replay.verified and restored(plan)["d"] == 0
    (warning,) = plan.warnings
    assert "no fuse, recloser, relay or switch" in warning


def test_two_jobs_on_one_span_go_to_the_crews_with_the_skills(branched):
    jobs = damage(("line.de", 30, "tree"), ("line.de", 60, "Line"), columns=["skill"])
    crews = pd.DataFrame({"crew": ["x", "y", "z"], "skills": ["line/pole", "tree", "pole"]})
    plan = restoration.plan(branched, jobs, crews=crews)
    assert plan.crews == ("x", "y", "z")
    assert plan.repairs[["crew", "skill"]].to_numpy().tolist() == [["y", "tree"], ["x", "line"]]
    assert restored(plan)["e"] == plan.repairs["finish_min"].max()


def test_a_skill_of_two_words_is_not_either_word(branched):
    jobs = damage(
        ("line.de", 5, "line", None), ("line.bc", 5, "tree", 3), columns=["skill", "crew"]
    )
    crews = pd.DataFrame(
        {"crew": ["01", "02", "03"], "skills": ["underground line", "none", "line tree"]}
    )
    plan = restoration.plan(branched, jobs, crews=crews)
    assert plan.repairs["crew"].tolist() == ["03", "03"]
    assert any("the one skill 'underground line'" in note for note in plan.warnings)


def test_a_priority_without_customers_is_warned_of(branched):
    customers = pd.DataFrame({"load": ["c"], "customers": [0], "priority": [100]})
    (warning,) = restoration.plan(branched, TWO, customers=customers).warnings
    assert "no customers: load.c" in warning


def test_depot_availability_and_rest(branched):
    crews = pd.DataFrame(
        {"crew": [1], "depot": ["e"], "available_min": [30], "shift_h": [1], "rest_h": [8]}
    )
    plan = restoration.plan(branched, damage(("bus.e", 90)), crews=crews)
    assert restored(plan)["e"] == 30 + 90 + 480
    assert plan.replay.verified


def test_planning_again(branched):
    jobs = damage(
        ("line.sa", None, "done", 1),
        ("line.bc", 15, "started", 1),
        ("line.de", 5, "open", 1),
        ("line.ab", 50, None, None),
        columns=["status", "crew"],
    )
    plan = restoration.plan(branched, jobs, crews=2)
    assert (order(plan, "1"), order(plan, "2")) == (["line.bc", "line.de"], ["line.ab"])
    assert plan.repairs.loc[0, ["drive_km", "finish_min"]].tolist() == [0, 15]
    assert restored(plan)["a"] == 0
    assert plan.replay.verified


def test_jobs_that_no_crew_can_do_are_all_refused_by_name(branched):
    jobs = damage(
        ("line.sa", 5, "diver", None, None),
        ("line.ab", 5, "tree", None, "x"),
        ("line.bc", 5, None, "started", None),
        ("line.ad", 5, None, "started", "y"),
        ("line.de", 5, None, "started", "y"),
        ("bus.e", 5, None, None, "w"),
        columns=["skill", "status", "crew"],
    )
    crews = pd.DataFrame({"crew": ["x", "y"], "skills": ["line", "tree"]})
    with pytest.raises(InputError) as refusal:
        restoration.plan(branched, jobs, crews=crews)
    for told in (
        "row 1: line.sa needs the skill 'diver', which no crew has",
        "row 2: line.ab needs the skill 'tree', which its crew 'x' lacks",
        "row 3: line.bc is started, but by no crew",
        "row 5: line.de is started by crew 'y', and so is row 4",
        "row 6: bus.e is given to crew 'w'",
    ):
        assert told in str(refusal.value)


def test_clock_times(branched):
    plan = restoration.plan(branched, damage(("bus.e", 90)), depot="E", start="2026-01-31 23:00")
    assert plan.repairs["finish_at"].tolist() == [pd.Timestamp("2026-02-01 00:30")]
    assert [load["restored_at"] for load in plan.to_dict()["loads"][-2:]] == [
        "2026-01-31T23:00:00",
        "2026-02-01T00:30:00",
    ]


@pytest.mark.parametrize("crews", [1, 3])
def test_no_damage_is_an_empty_plan(branched, crews, tmp_path):
    plan = restoration.plan(branched, damage(), crews=crews, out=tmp_path)
    assert (plan.status, plan.objective, plan.replay.verified) == ("optimal", 0, True)
    assert plan.repairs.empty and plan.routes.empty and "Nothing to repair" in plan.summary()
    assert restoration.replay(branched, tmp_path / "plan.json").verified


def test_inspect_a_subtree(branched):
    overview = restoration.inspect(branched, subtree="D")
    assert (overview.buses, overview.customers, overview.kw) == (2, 24, 60)
    assert overview.elements == ["line.de", "bus.d", "bus.e"]
    whole = restoration.inspect(branched)
    assert whole.subtree_buses == {"s": 6, "a": 5, "b": 2, "c": 1, "d": 2, "e": 1}
    assert (whole.devices, whole.length_km) == ({"fuse": 1}, pytest.approx(5))


def test_every_bus_of_a_subtree_is_a_fault(branched):
    problem = restoration.subtree_problem(branched, "a")
    assert problem.parent.tolist() == [-1, 0, 0, 1, 2]
    assert problem.weight.tolist() == [1] * 5
    assert (problem.travel[0] / problem.travel[0, 1]).tolist() == pytest.approx([0, 1, 2, 2, 3, 3])


def test_a_subtree_takes_the_unit_of_its_coordinates():
    feeder = restoration.load_feeder("ieee13")
    feet, metres = (
        restoration.subtree_problem(feeder, "684", xy_units=unit).travel for unit in ("ft", "m")
    )
    assert feet.max() > 0
    assert feet == pytest.approx(metres * 0.3048)
