import datetime as dt
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from restoration._files.values import CellError
from restoration._tables.dates import minutes_after

START = dt.datetime(2026, 1, 31, 21, 0)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *((cell, 90) for cell in ("22:30", "22.30", "22h30", "2230", 2230, "10:30 PM", "22:30:00")),
        *((cell, 90) for cell in (dt.time(22, 30), dt.timedelta(hours=22.5), "31.1.2026 22.30")),
        *((cell, 255) for cell in ("01:15", "1:15 a.m.", "2026-02-01T01:15:00", "1 Feb 2026 1:15")),
        (pd.Timestamp("2026-02-01 01:15"), 255),
        (dt.datetime(1899, 12, 31, 1, 15), 255),
        *((cell, 180) for cell in ("24:00", "00:00", "12 am")),
        ("21:00", 0),
        ("20:59", 1439),
        ("2026-01-31 20:00", -60),
    ],
)
def test_a_date_and_time_or_the_next_time_of_day(cell, minutes):
    assert minutes_after(START, cell) == minutes


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        *((cell, "no time of day") for cell in ("90", 22.35, "2026-02-01", "soon")),
        ("25:00", "not a date and time"),
        ("01/02/2026 01:15", "could be 02 January 2026 or 01 February 2026"),
        ("Tue 09:05", "not a whole date"),
        ("2026-02-01 01:15+01:00", r"Add \+0100 to --start"),
    ],
)
def test_what_is_in_doubt_is_refused(cell, message):
    with pytest.raises(CellError, match=message):
        minutes_after(START, cell)


def test_minutes_are_real_across_a_change_of_clocks():
    start = dt.datetime(2026, 3, 28, 23, 0, tzinfo=ZoneInfo("Europe/Vienna"))
    cells = ("04:00", "2026-03-29 04:00", "2026-03-29T02:00Z")
    assert [minutes_after(start, cell) for cell in cells] == [240, 240, 240]
