import datetime as dt
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from restoration import InputError
from restoration._tables.crews import CrewRow, read_crews
from restoration._tables.customers import read_customers
from restoration._tables.dates import clock_time, parse_start
from restoration._tables.schedule import read_schedule
from tests.models import sketch

FEEDER = sketch("s-a a-b b-c")


@pytest.fixture
def table(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-16")
        return tmp_path / "table.csv"

    return save


def test_crews(table):
    roster = read_crews(
        table(
            "Crew list\n"
            "Crew;Depot;Longitude;Latitude;Available (min);Skills;Shift h;Rest h\n"
            "North;B;;;1:30;Line, Tree;16;\n"
            "2,0;;15,614;48,411;;;7,5;30 min\n"
            "Total;;;;90;;23,5;\n"
        ),
        FEEDER,
    )
    assert roster.crews == (
        CrewRow("north", "b", None, 90, frozenset({"line", "tree"}), 960, 480),
        CrewRow("2", None, (15.614, 48.411), 0, None, 450, 30),
    )
    assert any("since the start" in note for note in roster.warnings)
    assert "rests out the 24 hours" in roster.assumptions[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("crew\n", "lists 0 crews"),
        ("crew,depot\n1,a\n1,b\n", "row 3: crew '1' is listed twice"),
        ("crew,depot\n1,nowhere\n", "no bus 'nowhere'"),
        ("crew,rest_h\n1,8\n", "no shift_h"),
        ("crew,shift_h\n1,0\n", "under a minute"),
        ("crew,lon,lat\n1,48,115\n", "lat '115' is out of range"),
        ("element,repair_min,crew\nsa,5,1\n", "no crews header"),
    ],
)
def test_bad_crews(table, text, message):
    with pytest.raises(InputError, match=message):
        read_crews(table(text), FEEDER)


def test_customers_override_only_what_they_give(table):
    customers = read_customers(
        table("load\tcustomers\tpriority\nLoad.A\t1,200\t\nc\t\t2.5\n"), FEEDER
    )
    assert customers.count.tolist() == [1200, 1, 1]
    assert customers.priority.tolist() == [1, 1, 2.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load,customers\na,1.5\n", "whole number"),
        ("load,customers\na,1.000\n", "decimals or thousands"),
        ("load,customers\na,1\nload.a,2\n", "listed twice"),
        ("load,priority\na,high\n", "priority 'high' is not a number"),
        ("load,priority\nz,1\n", "no enabled load 'z'"),
    ],
)
def test_bad_customers(table, text, message):
    with pytest.raises(InputError, match=message):
        read_customers(table(text), FEEDER)


def test_a_count_has_thousands_and_no_decimals(table):
    text = 'name,customers\na,"1,000"\nb,1.200\nc,"2,500"\n'
    assert read_customers(table(text), FEEDER).count.tolist() == [1000, 1200, 2500]


def test_all_skills_and_none(table):
    crews = read_crews(table("crew,skills\n1,All\n2,None\n"), FEEDER).crews
    assert [crew.skills for crew in crews] == [None, frozenset()]


def test_schedule_table():
    frame = pd.DataFrame({"Element": ["SA", "bus.c"], "Finish Min": ["2 h", 7.5]})
    assert read_schedule(frame, FEEDER).repairs == [("line.sa", 120), ("bus.c", 7.5)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "has the format 2"),
        ({"format": None}, "has the format None"),
        ({"repairs": {}}, "'repairs' must be a list"),
        ({"repairs": [{"element": "line.sa", "finish_min": float("nan")}]}, "finish_min nan"),
        ({"repairs": [{"element": "line.zz", "finish_min": 1}]}, "Is the plan for this feeder"),
        ({"loads": [{"name": "load.a"}]}, r"loads\[0\] has the restored_min None"),
        ({"isolation": "fuse"}, "span, device"),
    ],
)
def test_bad_plans(change, message):
    with pytest.raises(InputError, match=message):
        read_schedule({"format": 1, "repairs": [], "loads": []} | change, FEEDER)


@pytest.mark.parametrize(
    "written",
    [
        "2026-02-13 18:30",
        "2026-02-13T18:30:00",
        "2026/2/13 18:30",
        "20260213T1830",
        "13.02.2026 18:30",
        "13.02.2026 18.30",
        "13. 2. 2026 18.30",
        "13 Feb 2026 6.30pm",
        "13/02/2026 18:30",
        "2/13/2026 6:30 PM",
        "2/13/26 18:30",
        "13 Feb 2026 18:30",
        "13-Feb-26 18:30",
        "Friday, February 13th, 2026 at 6:30pm",
    ],
)
def test_dates(written):
    assert parse_start(written) == dt.datetime(2026, 2, 13, 18, 30)


def test_dots_put_the_day_first():
    assert parse_start("01.02.2026") == dt.datetime(2026, 2, 1)


@pytest.mark.parametrize("zone", ["+02:00", " UTC+2"])
def test_offsets(zone):
    assert parse_start(f"2026-02-13 18:30{zone}").utcoffset() == dt.timedelta(hours=2)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("01/02/2026 06:00", "02 January 2026 or 01 February 2026"),
        ("06:00", "not a whole date"),
        ("2026-02-30", "not a date"),
        ("2026-13-02", "not a date"),
        ("after the storm", "not a date"),
    ],
)
def test_bad_dates(written, message):
    with pytest.raises(InputError, match=message):
        parse_start(written)


def test_clock_times_cross_a_change_of_the_clocks():
    start = dt.datetime(2026, 3, 29, 1, 30, tzinfo=ZoneInfo("Europe/Vienna"))
    assert clock_time(start, 60).isoformat() == "2026-03-29T03:30:00+02:00"
