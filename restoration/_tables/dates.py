"""The moment at which a plan starts, in the usual ways to write one."""

import datetime as dt
import re
import warnings

from restoration._errors import InputError

_EXAMPLE = "Write it as 2026-01-31 06:00, with an offset such as -05:00 if you want one."


def parse_start(start: str | dt.date) -> dt.datetime:
    """A date with or without a time, or `now`. A day and month that could swap are refused."""
    if isinstance(start, dt.datetime):
        return start
    if isinstance(start, dt.date):
        return dt.datetime.combine(start, dt.time())
    written = " ".join(str(start).split())
    if written.lower() == "now":
        return dt.datetime.now().replace(second=0, microsecond=0)
    year_first = re.match(r"\d{4}", written) is not None
    # Dates with dots put the day first wherever they are used.
    dotted = re.match(r"\d{1,2}\. ?\d{1,2}\. ?\d{4}", written) is not None
    day_first_options = [False] if year_first else [True] if dotted else [False, True]
    readings = sorted({_parse(written, day_first) for day_first in day_first_options})
    if len(readings) > 1:
        raise InputError(
            f"The start '{written}' could be {readings[0]:%d %B %Y} or {readings[1]:%d %B %Y}. "
            + _EXAMPLE
        )
    return readings[0]


def clock_time(start: dt.datetime, minutes: float) -> dt.datetime:
    """The time, to the second, so many real minutes after the start, also across a clock change."""
    elapsed = dt.timedelta(seconds=round(minutes * 60))
    if start.tzinfo is None:
        return start + elapsed
    return (start.astimezone(dt.UTC) + elapsed).astimezone(start.tzinfo)


def _parse(written: str, day_first: bool) -> dt.datetime:
    from dateutil import parser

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
        raise InputError(f"The start '{written}' is not a date and time. {_EXAMPLE}") from None
    if not is_whole:
        raise InputError(f"The start '{written}' is not a whole date. {_EXAMPLE}")
    return first
