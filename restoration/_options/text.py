"""How the text of an option on the command line becomes its value in Python."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from restoration._errors import InputError


def parse_anchor(anchor: Any) -> tuple[float, float]:
    """`LON,LAT`, or such a pair."""
    with suppress(TypeError, ValueError):
        lon, lat = map(float, anchor.split(",") if isinstance(anchor, str) else anchor)
        if abs(lon) <= 180 and abs(lat) <= 90:
            return lon, lat
    raise InputError(
        f"--anchor is {anchor!r}. Write LON,LAT, such as 15.614,48.411: longitude (-180 to 180) "
        "and then latitude (-90 to 90)."
    )


def parse_crews(written: str) -> int | Path:
    """`N`, or the path of a table."""
    return int(written) if re.fullmatch(r"\s*[-+]?\d{1,9}\s*", written) else Path(written)


def parse_crew_counts(written: str) -> list[int] | Path:
    """`N,N,...`, or the path of a table."""
    parts = [parse_crews(part) for part in written.split(",")]
    counts = [part for part in parts if isinstance(part, int)]
    return counts if len(counts) == len(parts) else Path(written)
