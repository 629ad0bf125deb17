"""The usual repair time of each type of damage: rough ones of ours, and the user's table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Row, Table, TableSource, read_table
from restoration._files.values import CellError
from restoration._options import MAX_SIGMA, check_up_to

YEAR_MIN = 365 * 1440
UNASSESSED = "unassessed"
ROUGH_SOURCE = "rough medians from PG&E's public outage feed of early 2024"

REPAIR_COLUMNS = ("repair_min", "repair_h", "repair_time")
_ESTIMATE = "(est|estimated|expected|planned|default|median|usual)?"
_LENGTH = (
    "(?!min$|h$)" + _ESTIMATE + "(repair|work|job|fix)?(duration|time|estimate)?(torepair)?(in)?"
)
REPAIR_HEADINGS = {
    "repair_min": _LENGTH + "min",
    "repair_h": _LENGTH + "h",
    "repair_time": _ESTIMATE + "((repair|work|job)(time|duration|estimate)?|duration)",
}
TYPE_HEADINGS = "(damage|job|work|ticket|trouble)(type|kind)|(type|kind)ofdamage"

_LAYOUT = Layout(
    "repair times",
    required=(("type",), REPAIR_COLUMNS),
    optional=("sigma", "skill"),
    numeric=(*REPAIR_COLUMNS, "sigma"),
    foreign=("element", "lon"),
    other_names={"type": f"{TYPE_HEADINGS}|damage|kind|cause", **REPAIR_HEADINGS},
)
_TREES = (
    r"((fallen|downed|down|danger|hazard) )?(trees?|veg|vegetation|limbs?|branch(es)?|forestry)"
)
_TRANSFORMERS = r"transformers?|xfmr|xfrmr"


class Usual(NamedTuple):
    """What a type of damage takes: a lognormal time with the median `repair_min`."""

    name: str
    repair_min: float
    sigma: float | None = None
    skill: str | None = None
    is_rough: bool = False


# From "crew on site" until the ticket closed, 4 February to 10 March 2024, in PG&E's public outage
# feed as simonw/pge-outages archives it. The first pattern that is found in a type decides.
_ROUGH = {
    rf"^{_TREES}\b": Usual("tree contact", 114, 0.94, "tree", True),
    rf"\b({_TRANSFORMERS})\b": Usual("transformer", 168, 0.87, "line", True),
    r"\b(equipment|cross ?arm|insulator|cutout|fuse)s?\b": Usual(
        "pole equipment", 150, 1.08, "line", True
    ),
    r"\bpoles?\b": Usual("broken pole", 240, 0.86, "line", True),
    r"\bservice\b": Usual("service drop", 90, 0.75, "line", True),
    r"\b(underground|cables?)\b": Usual("underground cable", 186, 0.80, "line", True),
    r"\b(wire|conductor|span|line|primary)s?\b": Usual("wire down", 150, 0.87, "line", True),
}
# The middle of the times and of the sigmas above.
_ROUGH_UNASSESSED = Usual(UNASSESSED, 150, 0.87, "line", True)
_NOT_ASSESSED = {"", UNASSESSED, "not assessed", "unknown", "tbd", "tbc", "tba", "pending", "?"}


class RepairTimes(NamedTuple):
    """The user's types by their plain names, and the sigma of jobs whose type gives none."""

    types: Mapping[str, Usual] = {}
    sigma: float | None = None
    warnings: tuple[str, ...] = ()

    def of(self, written: str | None) -> Usual | None:
        """What a type takes; None if it is not known. `Tree on line` is tree contact."""
        name = _plain(written)
        if name in self.types:
            return self.types[name]
        rough = _ROUGH_UNASSESSED if name in _NOT_ASSESSED else _rough(name)
        if rough is None or rough.name in self.types:
            return rough and self.types[rough.name]
        return rough if self.sigma is None else rough._replace(sigma=self.sigma)


def read_repair_times(source: TableSource | None, sigma: float | None = None) -> RepairTimes:
    """A table adds to the rough times, and replaces those of the same name."""
    if sigma is not None:
        check_up_to("The repair sigma", sigma, MAX_SIGMA)
    if source is None:
        return RepairTimes({}, sigma)
    table = read_table(source, _LAYOUT)
    types: dict[str, Usual] = {}
    for row in table.rows:
        with table.checking(row):
            name, minutes = _plain(table.value(row, "type", values.label)), repair_min(table, row)
            if not name or minutes is None:
                raise CellError("needs a type and its repair_min. Fill in both, or delete the row.")
            own_sigma = table.amount(row, "sigma", MAX_SIGMA)
            skill = table.value(row, "skill", values.label)
            usual = Usual(name, minutes, sigma if own_sigma is None else own_sigma, skill)
            if types.setdefault(name, usual) != usual:
                raise CellError(f"'{name}' is listed twice with other values. Keep one row.")
    table.raise_problems()
    return RepairTimes(types, sigma, tuple(table.warnings))


def repair_min(table: Table, row: Row) -> float | None:
    """A row's repair time, from whichever column has it; None if nobody has assessed it."""
    given = [
        table.minutes(row, column, YEAR_MIN) or 0.0
        for column in REPAIR_COLUMNS
        if not values.is_blank(cell := row.cells.get(column))
        if values.name(cell) not in _NOT_ASSESSED
    ]
    # Hours that were worked out from the minutes are often rounded to two places.
    if given and max(given) - min(given) > 0.31:
        raise CellError("repair_min and repair_h disagree. Keep one of them.")
    return given[0] if given else None


def is_tree_work(type_or_skill: str | None) -> bool:
    """Whether a type or a skill begins with a word such as tree, limb or vegetation."""
    return re.match(rf"{_TREES}\b", _plain(type_or_skill)) is not None


def is_transformer(written: str | None) -> bool:
    """Whether a type says that the damage is at a transformer."""
    return re.search(rf"\b({_TRANSFORMERS})\b", _plain(written)) is not None


def _rough(name: str) -> Usual | None:
    return next((usual for pattern, usual in _ROUGH.items() if re.search(pattern, name)), None)


def _plain(written: str | None) -> str:
    return " ".join(re.sub("[-_–]", " ", values.label(written)).split())
