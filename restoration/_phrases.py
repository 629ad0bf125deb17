"""Small pieces of plain English."""

import math
from collections.abc import Collection, Sequence
from itertools import islice


def counted(count: float, noun: str) -> str:
    """As in `1 crew` and `1,200 buses`."""
    ending = "" if count == 1 else "es" if noun.endswith(("s", "ch")) else "s"
    return f"{count:,.0f} {noun}{ending}"


def some_of(names: Collection[str], most: int = 5, separator: str = ", ") -> str:
    """The first few names, and how many more there are."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(islice(names, most)) + rest


def duration(minutes: float) -> str:
    """As in `45 min` and `26 h 05 min`."""
    if not math.isfinite(minutes):
        return "never"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02} min" if hours else f"{rest} min"


def distance(metres: float) -> str:
    """As in `450 m` and `1.5 km`."""
    if metres < 1000:
        return f"{metres:.0f} m"
    return f"{metres / 1000:.1f} km" if metres < 100_000 else f"{metres / 1000:,.0f} km"


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """Rows as lines of a table. The first `left` columns are words, and the others numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if position < left else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
