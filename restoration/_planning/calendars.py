"""A crew's hours, as the solver's calendar."""

import math

from restoration._solver.calendars import Calendar, Window
from restoration._tables.crews import CrewRow
from restoration._tables.dates import DAY_MIN
from restoration._tables.shifts import DailyShift

LEAST_WORK_MIN = 30.0
_MOMENT_MIN = 1e-3


def calendar_of(crew: CrewRow, begun_min: float | None) -> Calendar | None:
    """None for a crew that only works and rests in turn, from when it is available.

    Args:
        begun_min: The time left of the job that it has started.
    """
    rests = crew.shift_min is not None and crew.rest_min > 0
    is_plain = crew.rest_from_min is None and not crew.by_clock
    if crew.leaves_min == math.inf and (is_plain or not rests):
        return None
    if crew.shift_min is None or not rests:
        return Calendar(leaves=crew.leaves_min)
    period = crew.shift_min + crew.rest_min
    if crew.daily is None:
        end = shift_end_min(crew)
        windows = [(end - crew.shift_min + each, end + each) for each in (0.0, period)]
    else:
        windows = _daily_windows(crew, crew.daily)
    if begun_min is not None:
        windows = [_into_overtime(window, crew, begun_min) for window in windows]
    return Calendar(
        windows=tuple(windows),
        period=period,
        overtime=crew.overtime_min,
        least_work=LEAST_WORK_MIN if crew.by_clock else -math.inf,
        leaves=crew.leaves_min,
    )


def shift_end_min(crew: CrewRow) -> float:
    """For a crew that works and rests in turn, the end of the last shift to begin by its start."""
    shift_min = crew.shift_min or math.inf
    if crew.rest_from_min is None:
        return crew.available_min + shift_min
    began_min, period = crew.rest_from_min - shift_min, shift_min + crew.rest_min
    return crew.rest_from_min + max(0, (crew.available_min - began_min) // period) * period


def _daily_windows(crew: CrewRow, daily: DailyShift) -> list[Window]:
    """Only as many as differ from the day before, since a calendar repeats its last."""
    cut = -math.inf if crew.rest_from_min is None else crew.rest_from_min
    windows = [
        (begin, cut if begin <= cut < end else end)
        for begin, end in daily.windows(crew.available_min)
    ]
    windows = [(begin, end) for begin, end in windows if begin < end]
    while windows[-2][0] > crew.available_min and all(
        math.isclose(earlier + DAY_MIN, later) for earlier, later in zip(*windows[-2:], strict=True)
    ):
        windows.pop()
    return windows


def _into_overtime(window: Window, crew: CrewRow, begun_min: float) -> Window:
    """A shift that has just ended goes on, if its overtime will finish the job in hand."""
    begin, end = window
    if end <= crew.available_min <= end + crew.overtime_min - begun_min:
        return begin, crew.available_min + _MOMENT_MIN
    return window
