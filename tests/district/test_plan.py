"""A district is planned as its feeders would be if they were merged by hand."""

import numpy as np
import pandas as pd
import pytest

import restoration
from restoration._planning import split_start
from restoration._planning.district_topology import DistrictTopology
from restoration._planning.precedence import Topology
from restoration._solver.methods import run_method
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline
from tests.district.feeders import DAMAGE, as_merged, lonlat, write_merged


@pytest.fixture(scope="module")
def merged(tmp_path_factory):
    return restoration.load_feeder(write_merged(tmp_path_factory.mktemp("merged")))


def planned_by_hand(merged, damage, **options):
    return restoration.plan(merged, damage.assign(element=as_merged(damage["element"])), **options)


def assert_same(plan, by_hand):
    assert plan.status == by_hand.status == "optimal"
    assert plan.replay.verified and by_hand.replay.verified
    assert plan.objective == pytest.approx(by_hand.objective)
    assert as_merged(plan.loads["name"]).tolist() == by_hand.loads["name"].tolist()
    assert plan.loads["restored_min"].tolist() == pytest.approx(
        by_hand.loads["restored_min"].tolist()
    )


def test_the_same_optimum_and_load_times_as_merged_by_hand(plan, merged):
    by_hand = planned_by_hand(merged, DAMAGE, crews=2)
    assert_same(plan, by_hand)
    for column in ("minute", "kw_served", "loads_energized", "min_voltage_pu", "max_loading_pct"):
        ours, theirs = plan.replay.steps[column].tolist(), by_hand.replay.steps[column].tolist()
        assert ours == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize("switching", ["remote", "manual"])
def test_switching_is_as_merged_by_hand(district, merged, switching):
    damage = pd.DataFrame({"element": ["east/line.ab", "south/line.de"], "repair_min": [200, 300]})
    plan = restoration.plan(district, damage, switching=switching, workers=1)
    assert_same(plan, planned_by_hand(merged, damage, switching=switching))
    closed = plan.switching.query("action == 'close' and element.str.endswith('ce')")
    assert set(closed["element"]) == {"east/line.ce", "south/line.ce"}
    assert all(f"from bus {step.feeder}/" in step.reason for step in closed.itertuples())
    assert plan.to_dict()["replay"]["not_replayed"] == ["north"]


def test_a_sheet_is_judged_across_feeders(district):
    schedule = pd.DataFrame({"element": ["east/line.ab", "south/line.de"], "finish_min": [60, 200]})
    sheet = pd.DataFrame(
        [
            (20, "east", "ce", "close", "1"),
            (25, "south", "ce", "close", "1"),
            (60, "east", "ce", "open", None),
            (200, "south", "ce", "open", None),
        ],
        columns=["minute", "feeder", "element", "action", "crew"],
    )
    replay = restoration.replay(district, schedule, sheet=sheet, switching="manual", workers=1)
    assert replay.failures == (
        # Only the last repair of the whole district makes going back to normal free.
        "east: Minute 60, step 3 (open line.ce): line.ce is worked by hand, and no crew is sent.",
        "Minute 25: crew 1 cannot work south/line.ce while it works east/line.ce.",
    )


@pytest.mark.parametrize("isolation", ["span", "device"])
def test_the_topology_by_feeder_is_that_of_the_whole(district, isolation):
    feeder, elements = district._data, [*DAMAGE["element"], "south/bus.s", "east/line.ce"]
    parted, whole = DistrictTopology(feeder, isolation), Topology(feeder, isolation)
    for ours, theirs in zip(parted.precedence(elements), whole.precedence(elements), strict=True):
        assert ours.tolist() == theirs.tolist()
    repairs = [(element, 10.0 * (at * 4 % 9)) for at, element in enumerate(elements)]
    assert parted.restored_min(repairs) == whole.restored_min(repairs)
    assert parted.bus_restored_min(repairs) == whole.bus_restored_min(repairs)
    alone = [(element, 1 << at) for at, element in enumerate(elements)]
    assert parted.darkened(alone, len(alone)) == whole.darkened(alone, len(alone))


def test_results_by_feeder_add_up(plan, tmp_path):
    feeders, timeline = plan.by_feeder.set_index("feeder"), plan.feeder_timeline
    assert feeders["repairs"].to_dict() == {"north": 3, "east": 2, "south": 2}
    assert feeders["customers_interrupted"].to_dict() == {"north": 36, "east": 53, "south": 45}
    assert feeders["customer_minutes"].sum() == pytest.approx(plan.metrics["customer_minutes"])
    for name, rows in timeline.groupby("feeder"):
        lasts_min = rows["minute"].diff().shift(-1).fillna(0)
        repairs = plan.repairs[plan.repairs["feeder"] == name]
        assert lasts_min @ rows["customers_out"] == pytest.approx(feeders["customer_minutes"][name])
        assert lasts_min @ rows["crews"] == pytest.approx(
            (repairs["drive_min"] + repairs["repair_min"]).sum()
        )
    plan.save(tmp_path)
    assert len(pd.read_csv(tmp_path / "by_feeder.csv")) == 3
    stored = restoration.load_plan(tmp_path)
    pd.testing.assert_frame_equal(stored.feeder_timeline, timeline)
    assert stored.summary() == plan.summary()


def test_a_replay_holds_each_feeder_to_its_times(district, plan):
    promised = plan.to_dict()
    next(each for each in promised["loads"] if each["name"] == "south/load.e")["restored_min"] += 1
    replay = restoration.replay(district, promised, workers=1)
    assert [each["load"] for each in replay.mismatches] == ["south/load.e"]


def test_planning_again(district, plan):
    first = plan.repairs.iloc[0]
    damage = DAMAGE.assign(
        status=["done" if e == first["element"] else "open" for e in DAMAGE["element"]]
    )
    now = first["finish_at"] + pd.Timedelta(seconds=1)
    again = restoration.plan(district, damage, previous=plan, start=now.isoformat(), workers=1)
    assert again.replay.verified and again.crews == plan.crews
    assert "moved" not in set(again.changes["change"])
    assert again.metrics["lost_customer_minutes"] == pytest.approx(
        134 * first["finish_min"], rel=1e-3
    )


def test_every_way_to_name_a_part(district):
    lon, lat = lonlat("south", "e")
    damage = pd.DataFrame(
        [
            (None, "North / Line.AD", None, None),
            ("NORTH", "de", None, None),
            (None, None, lon, lat - 0.002),
            ("east", None, *lonlat("east", "s")),
        ],
        columns=["Feeder", "element", "lon", "lat"],
    ).assign(repair_min=30)
    crews = pd.DataFrame({"crew": ["a", "b"], "feeder": ["south", "east"], "depot": [None, "c"]})
    customers = pd.DataFrame({"feeder": ["east"], "load": ["a"], "customers": [99]})
    plan = restoration.plan(district, damage, crews=crews, customers=customers, workers=1)
    assert list(plan.travel.index) == [
        *("depot south/s", "depot east/c"),
        *("north/line.ad", "north/line.de", "south/line.de", "east/line.sa"),
    ]
    assert plan.loads.set_index("name")["customers"]["east/load.a"] == 99


@pytest.mark.parametrize(
    ("feeder", "element", "message"),
    [
        (None, "line.ab", "could be north/line.ab or east/line.ab or south/line.ab"),
        (None, "nort/line.ab", "no feeder 'nort'. Did you mean north"),
        ("west", "line.ab", "no feeder 'west'"),
        ("east", "north/line.ab", "not on its row's feeder, east"),
        ("east", "line.abb", "the feeder east has no line.* Did you mean east/line.ab"),
    ],
)
def test_names_that_fit_no_one_part(district, feeder, element, message):
    damage = pd.DataFrame({"feeder": [feeder], "element": [element], "repair_min": [30]})
    with pytest.raises(restoration.InputError, match=message):
        restoration.plan(district, damage)


def test_a_study(district):
    study = restoration.study(district, scenarios=2, faults=6, crews=2, replays=1, workers=1)
    by_feeder = study.spans.groupby("feeder")["customer_minutes_per_storm"].sum()
    assert study.verified and len(by_feeder) == 3
    assert by_feeder.sum() == pytest.approx(study.scenarios["customer_minutes"].mean())


def test_a_large_storm_is_searched_from_the_crews_split(district, monkeypatch):
    monkeypatch.setattr(split_start, "LEAST_FAULTS", 1)
    crews = pd.DataFrame({"crew": list("abc"), "feeder": ["south", "north", "east"]})
    steps = []
    case = restoration.plan(
        district, DAMAGE, crews=crews, workers=1, progress=lambda step, _: steps.append(step)
    )._data.case
    assert steps.count("Planning each feeder") == 3
    groups = [np.arange(3), np.arange(3, 5), np.arange(5, 7)]
    split = split_start.split_routes(case.problem, groups, Settings(effort=0.1))
    assert list(map(sorted, split)) == [[5, 6], [0, 1, 2], [3, 4]]
    hurried = run_method(case.problem, "search", Settings(effort=1e-9, start=split))
    assert hurried.objective <= timeline(case.problem, split).objective
