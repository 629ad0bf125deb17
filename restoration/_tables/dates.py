"""The start of a plan and the clock times in its tables, in the usual ways to write them."""

import datetime as dt
import re
import warnings
import zoneinfo
from typing import Any

from dateutil import parser, tz

from restoration._errors import InputError, did_you_mean
from restoration._files import values
from restoration._files.values import CellError

_EXAMPLE = "Write it as 2026-01-31 06:00, with an offset such as -05:00 if you want one."
DAY_MIN = 1440
_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|hrs|uhr)?",
    re.ASCII,
)


def start_of(start: str | dt.date | None, timezone: str | None) -> dt.datetime | None:
    """The options' start on the zone's clock. Of a time that comes twice, it is the first."""
    zone = None if timezone is None else zone_named(timezone)
    if start is None:
        return None
    moment = parse_start(start, zone)
    if zone is None:
        return moment
    if moment.tzinfo is not None:
        return moment.astimezone(zone)
    if clock_time(moment.replace(tzinfo=zone), 0).utcoffset() != zone.utcoffset(moment):
        raise InputError(f"The clocks of {zone} skip {moment:%Y-%m-%d %H:%M}. Check the start.")
    return moment.replace(tzinfo=zone)


def zone_named(timezone: str | dt.tzinfo) -> dt.tzinfo:
    """An IANA zone, in any case."""
    written = str(timezone).strip().replace(" ", "_")
    try:
        return zoneinfo.ZoneInfo(written)
    except (zoneinfo.ZoneInfoNotFoundError, OSError, ValueError):
        known = {name.lower(): name for name in sorted(zoneinfo.available_timezones())}
    if written.lower() in known:
        return zoneinfo.ZoneInfo(known[written.lower()])
    cities = [name for key, name in known.items() if key.endswith(f"/{written.lower()}")]
    hint = f" Did you mean {cities[0]}?" if cities else did_you_mean(written, known.values())
    raise InputError(
        f"The time zone '{timezone}' is not known. Use an IANA name, such as America/Chicago.{hint}"
    )


def parse_start(start: str | dt.date, zone: dt.tzinfo | None = None) -> dt.datetime:
    """A date with or without a time, or `now`. A day and month that could swap are refused."""
    if isinstance(start, dt.datetime):  # A pandas Timestamp is one, but reckons in its own way.
        return dt.datetime.combine(start.date(), start.timetz())
    if isinstance(start, dt.date):
        return dt.datetime.combine(start, dt.time())
    written = " ".join(str(start).split())
    if written.lower() == "now":
        return dt.datetime.now(zone).replace(second=0, microsecond=0)
    try:
        return _date_and_time(written)
    except CellError as error:
        raise InputError(f"The start '{written}' {error}") from None


def minutes_after(start: dt.datetime | None, cell: Any) -> float:
    """The real minutes from the start to a cell's date and time, which are negative before it.

    A time of day is the next one, from the start's own minute on. A time with no offset is on the
    start's clock. If the start has none, an offset in the cell is refused.
    """
    if start is None:
        raise CellError("is a clock time, which needs --start, the clock time of minute 0.")
    if (time := time_of_day(cell)) is not None:
        moment = dt.datetime.combine(start.date(), time, start.tzinfo)
        if moment < start.replace(second=0, microsecond=0):
            moment += dt.timedelta(days=1)
        return max(0.0, elapsed_min(start, moment))
    moment = cell if isinstance(cell, dt.datetime) else _date_and_time(_with_time(cell))
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=start.tzinfo)
    elif start.tzinfo is None:
        raise CellError(
            f"has an offset, and the start none. Add {moment:%z} to --start, or give --timezone."
        )
    return elapsed_min(start, moment)


def minutes_ahead(start: dt.datetime | None, cell: Any) -> float:
    """`minutes_after`, for a time to be planned for. A mistyped year is refused."""
    minutes = minutes_after(start, cell)
    if abs(minutes) > 365 * DAY_MIN:
        raise CellError("is over a year from the start. Check the date.")
    return minutes


def minutes_since(start: dt.datetime | None, cell: Any) -> float:
    """`minutes_after`, for what has happened: a time of day is the last one up to the start."""
    minutes = minutes_after(start, cell)
    if start is None or minutes == 0 or time_of_day(cell) is None:
        return minutes
    return elapsed_min(start, clock_time(start, minutes) - dt.timedelta(days=1))


def time_of_day(cell: Any) -> dt.time | None:
    """Such as 22:30, 22.30, 2230 or 10:30 pm; None if the cell is anything else."""
    if isinstance(cell, dt.datetime):  # Excel puts a bare time on its first day.
        return cell.time() if cell.year <= 1900 else None
    if isinstance(cell, dt.time):
        return cell
    if isinstance(cell, dt.timedelta):
        return (dt.datetime.min + cell).time() if cell.days == 0 else None
    found = _TIME_OF_DAY.fullmatch(re.sub(r"^(\d\d)(\d\d)\b", r"\1:\2", values.name(cell)))
    if found is None or not (found["minute"] or found["half"]) or isinstance(cell, float):
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    elif found["half"] or (hour, minute, second) > (24, 0, 0):
        return None
    return dt.time(hour % 24, minute, second)


def clock_time(start: dt.datetime, minutes: float) -> dt.datetime:
    """The time, to the second, so many real minutes after the start, also across a clock change."""
    elapsed = dt.timedelta(seconds=round(minutes * 60))
    if start.tzinfo is None:
        return start + elapsed
    return (start.astimezone(dt.UTC) + elapsed).astimezone(start.tzinfo)


def machine_clock_change(start: dt.datetime, from_min: float, until_min: float) -> bool:
    """Whether this machine's clocks change between two times that take no notice of it."""
    if not (start.tzinfo is None or isinstance(start.tzinfo, dt.timezone | tz.tzoffset)):
        return False
    days = [
        *range(round(from_min), min(round(until_min), 365 * DAY_MIN), 30 * DAY_MIN),
        until_min,
    ]
    try:
        offsets = {clock_time(start, minutes).astimezone().utcoffset() for minutes in days}
    except (OverflowError, OSError, ValueError):  # Beyond the years that the machine knows.
        return False
    return len(offsets) > 1 and start.utcoffset() in (None, *offsets)


def elapsed_min(start: dt.datetime, moment: dt.datetime) -> float:
    """The real minutes between two times that both have a zone, or both have none."""
    if start.tzinfo is not None:  # Within one zone, Python would subtract the wall clocks.
        start, moment = start.astimezone(dt.UTC), moment.astimezone(dt.UTC)
    return (moment - start).total_seconds() / 60


def _with_time(cell: Any) -> str:
    written = " ".join(values.text(cell).split())
    if not re.search(r"\d:\d\d|[ T]\d\d?[.h]\d\d(?![\d.])|\d ?[ap]\.?m\b", written, re.IGNORECASE):
        raise CellError("has no time of day. Write one such as 22:30, or 2026-01-31 22:30.")
    return written


def _date_and_time(written: str) -> dt.datetime:
    year_first = re.match(r"\d{4}", written) is not None
    # Dates with dots put the day first wherever they are used.
    dotted = re.match(r"\d{1,2}\. ?\d{1,2}\. ?\d{4}", written) is not None
    day_first_options = [False] if year_first else [True] if dotted else [False, True]
    readings = sorted({_parse(written, day_first) for day_first in day_first_options})
    if len(readings) > 1:
        raise CellError(f"could be {readings[0]:%d %B %Y} or {readings[1]:%d %B %Y}. {_EXAMPLE}")
    return readings[0]


def _parse(written: str, day_first: bool) -> dt.datetime:
    # dateutil reads UTC+2 the POSIX way, as two hours behind.
    cleaned = re.sub(r"\b(UTC|GMT) ?(?=[+-]\d)", "", written, flags=re.IGNORECASE)
    # In much of Europe, 18.30 is a time of day.
    cleaned = re.sub(r"(?<= )([01]?\d|2[0-3])\.([0-5]\d)(?![\d.])", r"\1:\2", cleaned)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A zone such as EST stays the user's wall clock.
            # Two defaults show whether the year, the month or the day was left out.
            first, second = (
                parser.parse(cleaned, dayfirst=day_first, default=default)
                for default in (dt.datetime(2000, 1, 1), dt.datetime(2004, 3, 3))
            )
        is_whole = first == second and 1900 < first.year < 9000
    except (ValueError, OverflowError):
        raise CellError(f"is not a date and time. {_EXAMPLE}") from None
    if not is_whole:
        raise CellError(f"is not a whole date. {_EXAMPLE}")
    return first
