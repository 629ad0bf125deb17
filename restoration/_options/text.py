"""How the text of an option on the command line becomes its value in Python."""

import re
from pathlib import Path

from restoration._errors import InputError


def parse_anchor(written: str) -> tuple[float, float]:
    """`LON,LAT`."""
    try:
        lon, lat = map(float, written.split(","))
    except ValueError:
        raise InputError(
            f"--anchor is '{written}'. Write LON,LAT, such as 15.614,48.411."
        ) from None
    return lon, lat


def parse_crews(written: str) -> int | Path:
    """`N`, or the path of a table."""
    return int(written) if re.fullmatch(r"\s*[-+]?\d{1,9}\s*", written) else Path(written)


def parse_crew_counts(written: str) -> list[int] | Path:
    """`N,N,...`, or the path of a table."""
    parts = [parse_crews(part) for part in written.split(",")]
    counts = [part for part in parts if isinstance(part, int)]
    return counts if len(counts) == len(parts) else Path(written)
