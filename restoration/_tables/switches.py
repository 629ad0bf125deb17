"""The table of switches: which may be worked, by whom, and in what time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from restoration._feeder.data import FeederData
from restoration._feeder.parts import Branch
from restoration._feeder.sheet import Operation, SwitchRule
from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Row, TableSource, read_table
from restoration._files.values import CellError
from restoration._options import Switching
from restoration._tables.members import LeftOutError
from restoration._tables.names import Names

OPERATE_MIN: Mapping[Operation, float] = {"remote": 5.0, "manual": 15.0}
_MAX_OPERATE_MIN = 7 * 1440

_LAYOUT = Layout(
    "switches",
    required=(("element",),),
    optional=("operation", "operate_min"),
    numeric=("operate_min",),
    other_names={"element": "switch|device"},
)
_OPERATION_OF: Mapping[str, Operation | None] = {
    **dict.fromkeys(("remote", "scada", "remote controlled", "motorized", "motorised"), "remote"),
    **dict.fromkeys(("manual", "local", "by hand"), "manual"),
    **dict.fromkeys(("never", "locked", "do not operate"), None),
}


class Switches(NamedTuple):
    """The rule for each element that may be worked, in the feeder's order."""

    rules: dict[str, SwitchRule]
    warnings: tuple[str, ...] = ()


class SwitchNames:
    """Finds a branch by its own name, or by that of a device or control on it."""

    def __init__(self, feeder: FeederData) -> None:
        self._controlled = feeder.controlled
        self._branches = Names(feeder, feeder.branch_named, "switch")
        self._all = Names(feeder, [*feeder.branch_named, *feeder.controlled], "switch")
        self._feeder = feeder
        controls = [name for name in feeder.controlled if feeder.class_of(name) == "regcontrol"]
        self._regulators = {feeder.controlled[name] for name in controls}
        self.by_bare_name = self._all.by_bare_name

    def find(self, cell: Any, row: Row | None = None) -> str:
        """The branch to open or close."""
        return self._find(cell, row, lambda name: can_be_worked(self._feeder.branch_named[name]))

    def find_regulator(self, cell: Any, row: Row | None = None) -> str:
        """The transformer of a regulator."""
        name = self._find(cell, row, self._regulators.__contains__)
        if name not in self._regulators:
            raise CellError(f"{name} is no regulator. Name a RegControl or its transformer.")
        return name

    def _find(self, cell: Any, row: Row | None, fits: Callable[[str], bool]) -> str:
        """A bare name that several things share is no doubt if just one branch of them fits."""
        alike = {self._branch(name) for name in self._all.alike(cell, row)}
        fitting = set(filter(fits, alike)) or alike
        if len(fitting) == 1 and isinstance(cell, str):
            return fitting.pop()
        try:
            return self._branches.find(cell, row)
        except CellError:
            return self._branch(self._all.find(cell, row))

    def _branch(self, name: str) -> str:
        return self._controlled.get(name, name)


def can_be_worked(branch: Branch) -> bool:
    """Whether it is a tie, or has a switch, recloser, relay or fuse."""
    return branch.device is not None or not branch.closed


def read_switches(mode: Switching, source: TableSource | None, feeder: FeederData) -> Switches:
    """A mode lets every switch, recloser, relay and tie be worked, and a table overrides it."""
    usual: Operation = "manual" if mode == "manual" else "remote"
    rules: dict[str, SwitchRule | None] = {
        branch.name: SwitchRule(usual, OPERATE_MIN[usual])
        for branch in feeder.branches
        if mode != "off" and can_be_worked(branch) and branch.device != "fuse"
    }
    warnings: tuple[str, ...] = ()
    if source is not None:
        listed, warnings = _read_table(source, usual, feeder)
        rules |= listed
    in_order = {name: rule for name in feeder.branch_named if (rule := rules.get(name))}
    return Switches(in_order, warnings)


def _read_table(
    source: TableSource, usual: Operation, feeder: FeederData
) -> tuple[dict[str, SwitchRule | None], tuple[str, ...]]:
    names = SwitchNames(feeder)
    table = read_table(source, _LAYOUT, names.by_bare_name)
    rules: dict[str, SwitchRule | None] = {}
    for row in table.rows:
        with table.checking(row), suppress(LeftOutError):
            element = names.find(row.cells["element"], row)
            if not can_be_worked(feeder.branch_named[element]):
                raise CellError(
                    f"{element} is no switch or tie in the model. Delete the row, or give the "
                    "line a SwtControl."
                )
            operation = _operation(row.cells.get("operation"), usual)
            minutes = table.minutes(row, "operate_min", _MAX_OPERATE_MIN)
            rule = operation and SwitchRule(
                operation, OPERATE_MIN[operation] if minutes is None else minutes
            )
            if rules.setdefault(element, rule) != rule:
                raise CellError(f"lists {element} again, with another rule. Keep one row.")
    table.raise_problems()
    for heading in dict.fromkeys(
        heading
        for row in table.rows
        for heading, text in row.carried.items()
        if "operation" not in row.cells and values.name(text) in _OPERATION_OF
    ):
        table.warnings.append(
            f"{table.label}: the column '{heading}' is not used, so each switch counts as {usual}. "
            "Did you mean 'operation'?"
        )
    return rules, tuple(table.warnings)


def _operation(cell: Any, usual: Operation) -> Operation | None:
    written = values.label(cell).replace("-", " ").replace("_", " ")
    # "None" could mean no preference, or no operation.
    if values.is_blank(cell) and written != "none":
        return usual
    if written not in _OPERATION_OF:
        raise CellError(f"operation '{written[:80]}' is not known. Write remote, manual or never.")
    return _OPERATION_OF[written]
