"""The limits of a district, and a glance at its files that refuses one before any is compiled."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from restoration._errors import InputError
from restoration._feeder import files

MAX_FEEDERS = 2_000
MAX_BUSES = 1_000_000

_BRANCH = re.compile(rb"\n[ \t]*new[ \t]+(?:object=)?\"?(?:line|transformer)\.")
_REDIRECT = re.compile(rb"\n[ \t]*(?:redirect|compile)[ \t]+[\"'(\[]?([^\"')\]!\r\n]+)", re.I)
_FIX = "Plan it in parts, such as by operating area."


def check_feeders(count: int, label: str) -> None:
    """Refuse a list with no feeder, or too many."""
    if not 1 <= count <= MAX_FEEDERS:
        fix = f"; the limit is {MAX_FEEDERS:,}. {_FIX}" if count else ". Give at least one."
        raise InputError(f"{label} lists {count:,} feeders{fix}")


def check_buses(count: int) -> None:
    """Refuse a district as soon as the feeders that are loaded pass the limit."""
    if count > MAX_BUSES:
        raise InputError(f"The district has over {MAX_BUSES:,} buses, which is the limit. {_FIX}")


def check_branches(masters: Sequence[Path]) -> None:
    """Count the lines and transformers that are plain to see. A radial feeder has one a bus."""
    counts: dict[Path, int] = {}

    def count(script: Path, depth: int = 0) -> int:
        if script not in counts:
            counts[script] = 0
            with suppress(InputError):
                text = b"\n" + files.read_bytes(script)
                names = (each.strip().decode(errors="replace") for each in _REDIRECT.findall(text))
                paths = {files.find_path(name, script.parent) for name in names if depth < 10}
                below = sum(count(path, depth + 1) for path in paths if path)
                counts[script] = len(_BRANCH.findall(text.lower())) + below
        return counts[script]

    total = 0
    for number, master in enumerate(masters, start=1):
        if (total := total + count(master)) > MAX_BUSES:
            raise InputError(
                f"The first {number:,} feeders have {total:,} lines and transformers; the limit "
                f"is {MAX_BUSES:,}, and as many buses. {_FIX}"
            )
