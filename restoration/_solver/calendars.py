"""When a crew works, and so when it reaches a job and finishes it."""

import bisect
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from restoration._errors import InputError

Window = tuple[float, float]


class Visit(NamedTuple):
    """When a crew sets out for a job, arrives, starts work and finishes."""

    depart: float
    arrive: float
    start: float
    finish: float


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """A crew's shifts by the clock. They pass whether it drives, repairs or waits.

    A crew sets out only if, within that shift, it can start the job and either finish it, with
    overtime if need be, or do `least_work` of it. Otherwise it rests first. A job that outlasts a
    shift and its overtime pauses at the end of the shift. So does a drive too long for any shift.

    Attributes:
        windows: The start and end of each shift, in order. The last may never end.
        period: The last window comes again and again, this long after it last began.
        overtime: How long past the end of a shift it works, if that finishes the job in hand.
            The next shift starts on time.
        least_work: The least of a job that is worth the drive. With minus infinity the crew sets
            out whenever it is on shift, and rests on the road.
        leaves: No job of its ends later.
    """

    windows: tuple[Window, ...] = ((0.0, math.inf),)
    period: float = 1440.0
    overtime: float = 0.0
    least_work: float = 30.0
    leaves: float = math.inf

    def __post_init__(self) -> None:
        windows = tuple((float(begin), float(end)) for begin, end in self.windows)
        object.__setattr__(self, "windows", windows)
        edges = [edge for window in windows for edge in window]
        if not windows or edges != sorted(edges) or not all(a < b for a, b in windows):
            raise InputError("A calendar needs windows in order, each ending after it begins.")
        if not (
            0 < self.period < math.inf and not self.period * (1 + 1e-9) < self.shift < math.inf
        ):
            raise InputError("A calendar's period must be finite, and hold its last window.")
        if not (self.overtime >= 0 and self.least_work < math.inf and self.leaves >= -math.inf):
            raise InputError("A calendar needs overtime of 0 or more and a finite least work.")

    @cached_property
    def shift(self) -> float:
        """The length of the window that repeats."""
        return self.windows[-1][1] - self.windows[-1][0]

    @cached_property
    def slack(self) -> float:
        """Work that ends this little after a shift, by rounding, ends within it."""
        return 1e-9 * (self.shift if self.shift < math.inf else 1.0)

    def window(self, number: int) -> Window:
        """A window by its number, counting on through the repeats of the last."""
        repeats = max(0, number - len(self.windows) + 1)
        begin, end = self.windows[number - repeats]
        return begin + repeats * self.period, end + repeats * self.period

    def window_at(self, time: float) -> int:
        """The number of the first window that has not ended by this time."""
        time -= self.slack
        last_end = self.windows[-1][1]
        if time <= last_end:
            return bisect.bisect_left(self.windows, time, key=lambda window: window[1])
        return len(self.windows) - 1 + math.ceil((time - last_end) / self.period)

    def resumes(self, time: float) -> float:
        """The first moment from this time on with some of a shift ahead."""
        number = self.window_at(time)
        return max(time, self.window(number + (time >= self.window(number)[1]))[0])

    def visit(
        self, free: float, drive: float, repair: float, ready: float = 0.0, *, begun: bool = False
    ) -> Visit:
        """The times of a job that may start when `ready`, for a crew that is `free` to set out.

        The finish is never earlier for a later `free` or `ready`: the moments at which the crew
        would set out do not depend on `free`, and only grow fewer with `ready`.
        """
        depart = free
        if not begun and self.least_work > -math.inf:
            depart = self._worth_setting_out(free, drive, repair, ready)
        arrive = self._after_work(depart, drive, 0.0)
        start = self._after_work(max(arrive, ready), 0.0, 0.0)
        finish = self._after_work(start, repair, self.overtime)
        return Visit(min(self.resumes(depart), arrive), arrive, start, finish)

    def rests(self, begin: float, end: float) -> list[Window]:
        """The gaps between windows, as far as they lie between two times."""
        gaps, number = [], self.window_at(begin)
        while begin < end:
            opens, closes = self.window(number)
            if min(opens, end) > begin + self.slack:
                gaps.append((begin, min(opens, end)))
            begin, number = closes, number + 1
        return gaps

    def _worth_setting_out(self, free: float, drive: float, repair: float, ready: float) -> float:
        # How long before the end of a shift the crew must be at work.
        needed = max(min(self.least_work, repair - self.overtime), min(repair, 2 * self.slack))
        if drive + needed > self.shift:
            return free
        number = self.window_at(max(free, ready))
        while True:
            begin, end = self.window(number)
            depart = max(free, begin)
            if max(depart + drive, ready) + needed <= end + self.slack:
                return depart
            number += 1

    def _after_work(self, time: float, work: float, overtime: float) -> float:
        number = self.window_at(time)
        while True:
            begin, end = self.window(number)
            time = max(time, begin)
            if time + work <= end + overtime + self.slack:
                return time + work
            work -= end - time
            number += 1
            if number >= len(self.windows):
                whole_shifts = max(0, math.floor((work - overtime) / self.shift) - 1)
                work, number = work - whole_shifts * self.shift, number + whole_shifts
            time = -math.inf
