"""The minutes of a plan as people read them: by the clock if it has a start."""

import datetime as dt
import math
from typing import NamedTuple

from restoration._phrases import duration
from restoration._tables.dates import DAY_MIN, clock_time

_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, DAY_MIN)


class Clock(NamedTuple):
    """Times from minute 0 to `end_min`."""

    start: dt.datetime | None
    end_min: float

    def label(self, minutes: float) -> str:
        """As in `3 h 05 min` or `Tue 09:05`, with the date if a weekday could come twice."""
        if self.start is None or minutes == math.inf:
            return duration(minutes)
        moment = clock_time(self.start, minutes)
        date = f" {moment.day} {moment:%b}" if self.end_min > 6 * DAY_MIN else ""
        return f"{moment:%a}{date} {moment:%H:%M}"

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round times for an axis, each with a short label."""
        least_step = self.end_min / most
        whole_days = math.ceil(least_step / DAY_MIN) * DAY_MIN
        step = next((step for step in _TICK_STEPS_MIN if step >= least_step), whole_days)
        since_midnight = self.start.hour * 60 + self.start.minute if self.start else 0
        first = -since_midnight % min(step, DAY_MIN)
        return [(at, self._tick(at, step)) for at in range(first, int(self.end_min) + 1, step)]

    def _tick(self, minutes: int, step: int) -> str:
        if self.start is None:
            if minutes == 0:
                return "0"
            if step >= DAY_MIN:
                return f"{minutes // DAY_MIN:,} d"
            hours, rest = divmod(minutes, 60)
            return f"{hours} h {rest:02}".removesuffix(" 00") if hours else f"{rest} min"
        moment = clock_time(self.start, minutes)
        if step >= DAY_MIN:
            return f"{moment.day} {moment:%b}"
        return f"{moment:%a %H:%M}" if self.end_min > DAY_MIN else f"{moment:%H:%M}"
