"""Columns that used to be carried along, and now set a time."""

import pytest

from restoration import InputError
from restoration._tables.crews import read_crews
from restoration._tables.damage import read_damage
from restoration._tables.dates import start_of
from tests.desk.desk import table, told
from tests.models import sketch

FEEDER = sketch("s-a a-b")
START = start_of("2026-02-13 08:00", None)


@pytest.mark.parametrize("start", [None, START])
@pytest.mark.parametrize("note", ["ask the city", "permit 12", "3"])
def test_notes_under_not_before_are_carried_along(note, start):
    damage = read_damage(table(f"element,repair_min,Not before\nsa,5,{note}\nab,5,"), FEEDER, start)
    assert [job.not_before_min for job in damage.jobs] == [0, 0]
    assert damage.jobs[0].carried == {"Not before": note}
    assert note in told(damage.warnings, "'Not before' is not used")


@pytest.mark.parametrize("cells", [("25:00", ""), ("2026-02-30", ""), ("noonish", "11:00")])
def test_a_mistyped_not_before_is_refused(cells):
    with pytest.raises(InputError, match="row 1: not_before"):
        read_damage(
            table("element,repair_min,not_before\nsa,5,{}\nab,5,{}".format(*cells)), FEEDER, START
        )


@pytest.mark.parametrize(
    ("columns", "cells", "start"),
    [
        ("shift_start,shift_end", "day,night", START),
        ("available_at", "the north yard", START),
        ("leaves_at", "end of contract", None),
        ("worked_h,overtime_min", "many,approved", START),
        ("shift_start,shift_end", "06:00,22:00", None),
        ("available_at", "08:30", None),
    ],
)
def test_an_old_crew_table_gives_the_same_crews(columns, cells, start):
    header, row = "crew,available_min,shift_h,rest_h", "x,30,16,8"
    roster = read_crews(table(f"{header},{columns}\n{row},{cells}"), FEEDER, start)
    assert roster.crews == read_crews(table(f"{header}\n{row}"), FEEDER, start).crews
    assert all(told(roster.warnings, f"'{column}' is not used") for column in columns.split(","))


@pytest.mark.parametrize("text", ["shift_start,shift_end\nx,6,22", "shift_h,leaves_at\nx,16,18:00"])
def test_hours_that_only_the_clock_gives_need_a_start(text):
    with pytest.raises(InputError, match="needs --start"):
        read_crews(table(f"crew,{text}"), FEEDER)
