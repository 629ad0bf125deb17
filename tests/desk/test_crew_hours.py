"""Crews by the clock. Each crew starts at its one job, unless a test says otherwise."""

import time

import pytest

import restoration
from restoration import InputError
from restoration._tables.crews import read_crews
from restoration._tables.dates import minutes_since, start_of
from tests.desk.desk import table, told
from tests.models import sketch


def plan_of(feeder, crew, minutes, start="2026-02-13 20:00", status="", **options):
    columns, cells = crew.split("\n")
    crews = table(f"crew,depot,{columns}\nx,e,{cells}")
    tickets = table(f"element,repair_min,status\nbus.e,{minutes},{status}")
    return restoration.plan(feeder, tickets, crews=crews, start=start, method="search", **options)


def finish(*args, **options):
    return plan_of(*args, **options).to_dict()["repairs"][0]["finish_at"][8:]


@pytest.mark.parametrize(
    ("crew", "minutes", "expected"),
    [
        ("shift_start,shift_end\n06:00,22:00", 126, "14T06:06:00"),
        ("shift_start,shift_end,overtime_min\n06:00,22:00,30", 126, "13T22:06:00"),
        ("shift_start,shift_end,overtime_min\n06:00,22:00,30", 160, "14T06:40:00"),
        ("shift_start,shift_h\n10 pm,8", 60, "13T23:00:00"),
        ("shift_start,shift_end,worked_h\n6,22,15", 90, "14T06:30:00"),
        ("shift_h,rest_h,worked_h\n16,8,15", 90, "14T05:30:00"),
        ("shift_h,rest_h,worked_h\n16,8,17", 90, "14T05:30:00"),
        ("shift_h,available_at\n16,2026-02-13 05:00", 90, "14T05:30:00"),
        ("available_at\n03:00", 60, "14T04:00:00"),
    ],
)
def test_when_a_job_ends(branched, crew, minutes, expected):
    assert finish(branched, crew, minutes) == expected


def test_no_crew_drives_out_for_two_minutes_of_work(branched):
    crews = table("crew,shift_start,shift_end\nx,06:00,20:10")
    tickets = table("element,repair_min\nbus.a,60")
    plan = restoration.plan(branched, tickets, crews=crews, start="2026-02-13 20:00")
    assert plan.repairs["arrive_min"][0] == 600 + plan.repairs["drive_min"][0]


@pytest.mark.parametrize(("minutes", "expected"), [(15, "13T20:15:00"), (25, "14T06:25:00")])
def test_a_crew_in_its_overtime_finishes_the_job_in_hand(branched, minutes, expected):
    crew = "shift_start,shift_end,overtime_min\n06:00,19:50,30"
    assert finish(branched, crew, minutes, status="on site") == expected


def test_work_that_outlasts_the_crews_is_blocked(branched):
    plan = plan_of(branched, "leaves_at\n21:00", 90)
    assert "leave too soon" in plan.blocked["reason"][0]
    assert plan.metrics["customers_waiting"] == 20


def test_crews_that_leave_do_first_what_matters_most(branched):
    tickets = table("id,element,repair_min\nmany,de,70\nfew,bc,20\nnone,bus.c,20")
    crews = table("crew,depot,leaves_at\nx,e,21:30")
    plan = restoration.plan(branched, tickets, crews=crews, start="2026-02-13 20:00")
    assert plan.repairs["id"].tolist() == ["many"]


def test_shifts_and_clock_times_follow_a_change_of_the_clocks(branched, tmp_path):
    options = {"start": "2026-03-07 20:00", "timezone": "america/chicago", "out": tmp_path}
    plan = plan_of(branched, "shift_start,shift_end\n06:00,22:00", 150, **options)
    repair = plan.to_dict()["repairs"][0]
    assert (repair["finish_at"], repair["finish_min"]) == ("2026-03-08T06:30:00-05:00", 570)
    assert restoration.load_plan(tmp_path).summary() == plan.summary()


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="The machine's zone cannot be set")
def test_with_no_zone_a_change_of_the_machines_clocks_is_warned_of(branched, monkeypatch):
    tickets = table("element,repair_h\nbus.e,12")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CST6CDT,M3.2.0,M11.1.0")
        time.tzset()
        across, before = (
            restoration.plan(branched, tickets, start=f"2026-03-0{day} 20:00") for day in (7, 6)
        )
    time.tzset()
    assert told(across.warnings, "--timezone") and not before.warnings


@pytest.mark.parametrize(
    ("start", "zone", "message"),
    [
        ("2026-03-08 02:30", "America/Chicago", "skip 2026-03-08 02:30"),
        ("now", "Chicago", "Did you mean America/Chicago"),
        (None, "../zone", "not known"),
    ],
)
def test_bad_zones(start, zone, message):
    with pytest.raises(InputError, match=message):
        start_of(start, zone)


def test_a_time_of_day_that_has_passed_is_the_last_one():
    start = start_of("2026-03-08 06:00", "America/Chicago")
    assert [minutes_since(start, cell) for cell in ("06:00", "05:30", "22:00")] == [0, -30, -420]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shift_start\nx,06:00", "only one of shift_start and shift_end"),
        ("shift_start,shift_end\nx,early,22:00", "not a time of day"),
        ("shift_start,shift_end\nx,06:00,06:00", "ends when it begins"),
        ("shift_start,shift_end,shift_h\nx,06:00,22:00,12", "shift_h is not the time"),
        ("shift_start,shift_h,rest_h\nx,06:00,12,8", "Leave rest_h blank"),
        ("available_at,available_min\nx,09:00,5", "disagree"),
        ("leaves_at\nx,2062-02-13 09:00", "over a year"),
        ("shift_h,overtime_min\nx,16,480", "no rest"),
    ],
)
def test_bad_hours(text, message):
    with pytest.raises(InputError, match=message):
        read_crews(table(f"crew,{text}"), sketch("s-a"), start_of("2026-02-13 08:00", None))


def test_a_crew_that_gives_up_its_started_job_sets_out_from_there(branched):
    tickets = table("element,repair_min,status\nbus.e,600,on site\nbus.d,10,")
    crews = table("crew,leaves_at\nx,22:00")
    plan = restoration.plan(branched, tickets, crews=crews, start="2026-02-13 20:00")
    assert plan.repairs["arrive_min"].tolist() == pytest.approx([2.4])
