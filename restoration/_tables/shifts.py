"""Shifts by the time of day, as minutes from the start."""

import datetime as dt
import math
import re
from typing import Any, NamedTuple

from restoration._files import values
from restoration._files.values import CellError
from restoration._tables.dates import DAY_MIN, elapsed_min, time_of_day

# A change of the clocks is followed this far ahead.
_DAYS = 120


class DailyShift(NamedTuple):
    """A shift that begins and ends at the same times each day, on the clock of `start`."""

    start: dt.datetime
    begins: dt.time
    ends: dt.time

    @property
    def length_min(self) -> float:
        """On a day when the clocks do not change."""
        return (_since_midnight_min(self.ends) - _since_midnight_min(self.begins)) % DAY_MIN

    def windows(self, from_min: float) -> list[tuple[float, float]]:
        """When each shift begins and ends, from before a time until well after it."""
        windows = []
        for day in range(int(from_min // DAY_MIN) - 2, int(from_min // DAY_MIN) + _DAYS):
            date = self.start.date() + dt.timedelta(days=day)
            begins = dt.datetime.combine(date, self.begins, self.start.tzinfo)
            ends = begins + dt.timedelta(minutes=self.length_min)
            windows.append((elapsed_min(self.start, begins), elapsed_min(self.start, ends)))
        return windows

    def end_after(self, minute: float) -> float:
        """The end of the shift that is on at a time, or else of the one before."""
        return max(end for begin, end in self.windows(minute) if begin <= minute)


def hour_of_day(cell: Any) -> dt.time:
    """A time of day, which may be a bare hour."""
    written = re.sub(
        r"^(\d\d?)([0-5]\d)?$", lambda at: f"{at[1]}:{at[2] or '00'}", values.label(cell)
    )
    time = time_of_day(cell) or time_of_day(
        {"noon": "12:00", "midnight": "0:00"}.get(written, written)
    )
    if time is None:
        raise CellError("is not a time of day. Write one such as 06:00 or 10:30 pm.")
    return time


def daily_shift(
    start: dt.datetime | None,
    begins: dt.time | None,
    ends: dt.time | None,
    length_min: float | None,
) -> DailyShift:
    """The shift that two of its beginning, its end and its length make."""
    if start is None:
        raise CellError("has a shift by the clock, which needs --start, the time of minute 0.")
    if length_min is not None and length_min < DAY_MIN:
        begins = begins or (ends and _later(ends, -length_min))
        ends = ends or (begins and _later(begins, length_min))
    if begins is None or ends is None:
        raise CellError("has only one of shift_start and shift_end. Give both.")
    shift = DailyShift(start, begins, ends)
    if shift.length_min < 1:
        raise CellError("has a shift that ends when it begins. With none, a crew never rests.")
    if length_min is not None and not math.isclose(length_min, shift.length_min, abs_tol=1):
        raise CellError("shift_h is not the time from shift_start to shift_end. Leave it blank.")
    return shift


def _since_midnight_min(time: dt.time) -> float:
    return time.hour * 60 + time.minute + time.second / 60


def _later(time: dt.time, minutes: float) -> dt.time:
    return (dt.datetime.combine(dt.date(2000, 1, 2), time) + dt.timedelta(minutes=minutes)).time()
