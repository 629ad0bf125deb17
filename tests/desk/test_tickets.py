"""Tickets as they come: points, types, statuses and an export's own headers."""

import json

import geopandas as gpd
import pytest

import restoration
from restoration import InputError
from restoration._planning.territory import build_territory
from restoration._planning.tickets import snap_points
from restoration._tables.damage import read_damage
from restoration._tables.repair_times import read_repair_times
from tests.desk.desk import by_id, table, told
from tests.models import sketch

FEEDER = sketch("s-a a-b b-c")


def read(text, times=None, sigma=None):
    times = read_repair_times(times and table(times), sigma)
    return read_damage(table(text), FEEDER, times=times)


def snapped(mapped, text):
    feeder = mapped._data
    return snap_points(read_damage(table(text), feeder), build_territory(feeder, {}))


def test_an_export_is_planned_as_it_is(mapped):
    tickets = table("""
        Ticket #,Latitude,Longitude,Damage type,Ticket status,Estimated repair time (hours),Note
        T-1,1.0002,10.0225,Wire down,Dispatched,0.5,dog in yard
        T-2,1.0170,10.0090,Transformer,new,,
        T-3,1.0000,10.0040,Broken pole,Cancelled,,
        T-4,1.0000,10.0130,Broken pole,Restored,4,
    """)
    plan = restoration.plan(mapped, tickets)
    repairs = by_id(plan)
    assert list(plan.repairs.columns[:2]) == ["id", "type"]
    assert repairs["element"].to_dict() == {"T-1": "line.bc", "T-2": "transformer.t"}
    assert repairs["snap_m"].to_dict() == pytest.approx({"T-1": 22.2, "T-2": 111.2}, abs=0.1)
    assert repairs["repair_min"].to_dict() == {"T-1": 30, "T-2": 168}
    assert repairs.loc["T-1", "Note"] == "dog in yard"
    assert plan.metrics["customers_interrupted"] == 5 and plan.replay.verified
    assert "transformer 2 h 48 min (T-2)" in told(plan.assumptions, "PG&E")
    assert "T-2 (111 m from transformer.t)" in told(plan.warnings, "Far from")
    assert plan.summary().splitlines()[3].startswith("T-1  ")
    assert restoration.replay(mapped, plan, damage=tickets).verified


def test_a_close_call_is_told_if_it_would_darken_other_customers(mapped):
    damage = snapped(mapped, "id,lon,lat\nnear b,10.01797,1.0001\nmid,10.0135,1.0001")
    assert [job.element for job in damage.jobs] == ["line.ab", "line.ab"]
    warning = told(damage.warnings, "close call")
    assert "near b is on line.ab (11 m, 12 out), and could be on line.bc (12 m, 2 out)" in warning
    assert "mid" not in warning


@pytest.mark.parametrize(
    ("point", "message"),
    [("10.1,1", "row 1: T9 is over 2.0 km from every line"), ("1,10.009", "T9: .* swapped")],
)
def test_a_point_of_another_feeder_is_refused_by_its_ticket(mapped, point, message):
    with pytest.raises(InputError, match=message):
        snapped(mapped, f"id,lon,lat\nT9,{point}")


def test_points_need_a_map(branched):
    with pytest.raises(InputError, match=r"T9 has a point .* --crs"):
        snapped(branched, "id,lon,lat\nT9,10,1")


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_map_layers(mapped, tmp_path, suffix):
    shapes = gpd.GeoSeries.from_wkt(["POINT (10.0225 1)", "LINESTRING (10.009 1, 10.018 1)"])
    layer = gpd.GeoDataFrame({"id": [7, 8], "after": [None, 7]}, geometry=shapes, crs=4326)
    layer.to_crs(32632).to_file(tmp_path / f"tickets.{suffix}")
    feeder = mapped._data
    damage = read_damage(tmp_path / f"tickets.{suffix}", feeder)
    jobs = snap_points(damage, build_territory(feeder, {})).jobs
    assert [(job.id, job.element, job.after) for job in jobs] == [
        ("7", "line.bc", ()),
        ("8", "line.ab", (1,)),
    ]


@pytest.mark.parametrize(("ids", "read_as"), [(["T1", "T2"], ["T1", "T2"]), ([0, 1], [None] * 2)])
def test_a_features_own_id_is_a_ticket_unless_it_only_counts_the_features(tmp_path, ids, read_as):
    properties = {"element": "sa", "repair_min": 5}
    features = [{"type": "Feature", "id": each, "properties": properties} for each in ids]
    (tmp_path / "t.json").write_text(json.dumps({"features": features}), encoding="utf-16")
    assert [job.id for job in read_damage(tmp_path / "t.json", FEEDER).jobs] == read_as


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"features": [', "not valid GeoJSON"),
        (b'{"type": "Point"}', "not a GeoJSON FeatureCollection"),
        (b"SQLite format 3\x00 and no more", "not a GeoPackage"),
    ],
)
def test_broken_layers(tmp_path, content, message):
    (tmp_path / "tickets").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_damage(tmp_path / "tickets", FEEDER)


def test_statuses():
    words = "New,assigned,DISPATCHED,En-route,on site,blocked,closed,restored,cancelled,canceled"
    damage = read("element,repair_min,status\n" + "\n".join(f"sa,5,{w}" for w in words.split(",")))
    assert [(job.started, bool(job.blocked)) for job in damage.jobs] == [
        *[(False, False)] * 4,
        (True, False),
        (False, True),
    ]
    assert (len(damage.done), len(damage.cancelled)) == (2, 2)


def test_a_desks_own_times_replace_the_rough_ones():
    damage = read(
        """
        element,type,repair_min
        sa,Tree on line,
        sa,Pole-top fire,
        sa,service drop,
        sa,service drop,10
        sa,,TBD
        sa,ice,
        sa,,20
        """,
        "type,repair_h,sigma,skill\ntree contact,1,0.3,saw\npole top fire,2,,\nunassessed,5,,",
        sigma=0.5,
    )
    assert [(job.repair_min, job.sigma, job.skill) for job in damage.jobs] == [
        (60, 0.3, "saw"),
        (120, 0.5, None),
        (90, 0.5, None),
        (10, 0.5, None),
        (300, 0.5, None),
        (300, 0.5, None),
        (20, 0.5, None),
    ]
    assert "'ice' has no usual repair time" in told(damage.warnings, "type")


def test_a_job_that_nobody_has_assessed_gets_a_stated_default():
    damage = read("id,element,repair_min\nT1,sa,")
    assert damage.jobs[0].repair_min == 150
    assert "unassessed 2 h 30 min (T1)" in told(damage.assumptions, "default")


@pytest.mark.parametrize("skills", ["line", ""])
def test_a_type_sends_the_crews_that_list_its_usual_skill(branched, skills):
    tickets = table("id,element,type\n1,bc,Tree\n2,de,Broken pole")
    crews = table(f"crew,skills,depot\nsaw,tree,e\nbucket,{skills},c")
    assert by_id(restoration.plan(branched, tickets, crews=crews))["crew"].to_dict() == {
        "1": "saw",
        "2": "bucket",
    }


def test_columns_that_were_carried_along_still_are(branched):
    old = table("element,repair_min,ID,type,after,urgent,Ticket\nbc,5,x,B,lunch,very,9\nde,5,x,,,,")
    plan = restoration.plan(branched, old)
    assert plan.objective == restoration.plan(branched, old[["element", "repair_min"]]).objective
    row = plan.repairs.set_index("element").loc["line.bc"]
    assert row[["ID", "type", "after", "urgent", "Ticket"]].tolist() == [
        *"xB",
        "lunch",
        "very",
        "9",
    ]
    for words in ("the id x", "the type 'B'", "('lunch'): after", "('very'): urgent"):
        assert told(plan.warnings, words)


@pytest.mark.parametrize("heading", ["priority", "Order", "Depends on", "Due", "Earliest start"])
def test_a_column_that_looks_like_a_rule_is_warned_of(heading):
    (warning,) = read(f"element,repair_min,{heading},Work order type\nsa,5,1,x").warnings
    assert f"the column '{heading}' is not used" in warning


def test_after_may_be_a_list():
    frame = table("id,element,repair_min\nA,sa,5\nB,sa,5\nC,sa,5").assign(after=[[], None, [*"AB"]])
    assert [job.after for job in read_damage(frame, FEEDER).jobs] == [(), (), (1, 2)]


def test_after_is_parted_only_as_far_as_it_must_be():
    damage = read("""
        id,element,repair_min,after
        007,sa,5,
        WO 12/3,sa,5,#7
        x,sa,5,"wo 12/3, 7"
        y,sa,5,7 and X
    """)
    assert [job.after for job in damage.jobs] == [(), (1,), (2, 1), (1, 3)]
    assert not damage.warnings
