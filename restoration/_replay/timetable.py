"""What to replay, and which elements open and close at each step of it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from restoration._feeder.script import Script
from restoration._feeder.sheet import Limits, SheetStep, SwitchRule
from restoration._replay.isolation import Holds


class Timetable(NamedTuple):
    """What to replay. Step 0 is the state after the storm, and each minute is one more step.

    Attributes:
        finish_min: For each damaged element, when the last job on it is finished.
        minutes: The distinct finite times of the jobs' finishes and the sheet's rows, in order.
        sheet: In the order of its minutes.
        switches: The switches that may be worked. None lets any be worked at any time.
        numbers: What the rows of the sheet are called. A district has one sheet for all feeders.
        last_repair_min: Of the whole district. From then on, going back to normal is free.
    """

    script: Script
    finish_min: Mapping[str, float]
    minutes: tuple[float, ...]
    by_device: bool
    sheet: tuple[SheetStep, ...] = ()
    limits: Limits = Limits()
    switches: Mapping[str, SwitchRule] | None = None
    numbers: tuple[int, ...] = ()
    last_repair_min: float = 0.0


class Change(NamedTuple):
    """The elements that move at one step, and after it the closed ties and neutral regulators."""

    minute: float
    opened: list[str]
    closed: list[str]
    ties: frozenset[str] = frozenset()
    neutral: frozenset[str] = frozenset()


def list_changes(
    timetable: Timetable, holds: Holds, ties: Collection[str], stuck: Collection[str]
) -> list[Change]:
    """A change for each step. `stuck` are the elements that cannot be moved.

    The sheet's last word on an element counts, except that nothing closes before its repair.
    """
    rows: dict[float, list[SheetStep]] = defaultdict(list)
    for row in timetable.sheet:
        rows[row.minute].append(row)
    released: dict[float, list[str]] = defaultdict(list)
    for name, minute in (*holds.open_until.items(), *holds.broken_until.items()):
        released[minute].append(name)
    changes = [Change(0.0, list(holds.open_until), [])]
    is_open = {*holds.open_until, *ties}
    told_closed: dict[str, bool] = {}
    for minute in timetable.minutes:
        names, neutral = list(released[minute]), changes[-1].neutral
        for row in rows[minute]:
            if row.action == "neutral":
                neutral |= {row.element}
            elif row.action == "automatic":
                neutral -= {row.element}
            elif row.element not in stuck:
                told_closed[row.element] = row.action == "close"
                names.append(row.element)
        opened, closed = [], []
        for name in dict.fromkeys(names):
            by_itself = name in holds.open_until and minute >= holds.open_until[name]
            closes = told_closed.get(name, by_itself) and minute >= holds.broken_until.get(name, 0)
            if closes and name in is_open:
                closed.append(name)
            elif not closes and name not in is_open and name in told_closed:
                opened.append(name)
        is_open.difference_update(closed)
        is_open.update(opened)
        changes.append(Change(minute, opened, closed, frozenset(ties) - is_open, neutral))
    return changes
