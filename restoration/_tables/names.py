"""Match what people typed to the names of a feeder."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._files import values
from restoration._files.values import CellError

_NUMBER = re.compile(r"\d+([.,]\d+)?(e[+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"\d{1,3}([,. ]\d{3})+", re.ASCII)
# Comparing with every name is slow, and a table with more misses is for another feeder.
_MAX_SUGGESTIONS = 50


class Names:
    """The full names, such as `line.650632`, of one or more classes of a feeder's parts."""

    def __init__(self, full_names: Iterable[str], what: str) -> None:
        self._what = what
        self._misses = 0
        self.by_bare_name: dict[str, list[str]] = defaultdict(list)
        for full_name in full_names:
            self.by_bare_name[values.name(full_name.partition(".")[2])].append(full_name)
        self._classes = {_class_of(full) for fulls in self.by_bare_name.values() for full in fulls}

    def find(self, cell: Any) -> str:
        """The one full name that a cell means."""
        written = values.name(cell).strip("\"'“”‘’")  # noqa: RUF001
        if not written:
            raise CellError(f"names no {self._what}. Fill it in, or delete the row.")
        prefixed = re.fullmatch(r"([a-z]+) ?[. ] ?(.+)", written)
        kind, bare = (
            prefixed.groups() if prefixed and prefixed[1] in self._classes else ("", written)
        )
        matches = self._matches(kind, bare, is_number=isinstance(cell, int | float))
        matches = matches or self.by_bare_name.get(written, [])
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise CellError(f"'{written}' could be {' or '.join(matches)}. Write the one you mean.")
        raise CellError(f"the feeder has no {self._what} '{written[:80]}'.{self._hint(bare)}")

    def _matches(self, kind: str, bare: str, is_number: bool) -> list[str]:
        def of_kind(full_names: Iterable[str]) -> list[str]:
            return [full for full in full_names if kind in ("", _class_of(full))]

        exact = of_kind(self.by_bare_name.get(bare, []))
        if exact and not is_number:
            return exact
        # A spreadsheet turns 007 into 7 and 1e5 into 100000, and may show 650632 as 650,632.0.
        same_value = of_kind(
            full for value in _values(bare) for full in self._by_value.get(value, [])
        )
        without_phases = of_kind(self.by_bare_name.get(re.sub(r"(\.[0-4])+$", "", bare), []))
        buses = [full for full in without_phases if _class_of(full) == "bus"]
        return list(dict.fromkeys(exact + same_value)) or buses

    @cached_property
    def _by_value(self) -> dict[Decimal, list[str]]:
        table = defaultdict(list)
        for bare, full_names in self.by_bare_name.items():
            if _NUMBER.fullmatch(bare) and "," not in bare:
                table[Decimal(bare)].extend(full_names)
        return table

    def _hint(self, bare: str) -> str:
        if re.fullmatch(r"\d([.,]\d+)?e\+\d+|\d{4}-\d\d-\d\d.*|\d+-[a-z]{3}", bare):
            return " A spreadsheet seems to have changed it; format the column as text."
        if bare.startswith(("fuse.", "recloser.", "relay.", "swtcontrol.")):
            return " For a protective device, name the line that it opens."
        if bare.startswith(("capacitor.", "generator.", "pvsystem.", "storage.")):
            return " Only what carries power to loads is planned, so leave it out."
        self._misses += 1
        if self._misses > _MAX_SUGGESTIONS:
            return ""
        other_class = bare.partition(".")[2]
        bare = other_class if other_class in self.by_bare_name else bare
        near = difflib.get_close_matches(bare, self.by_bare_name, n=3)
        full_names = [full for each in near for full in self.by_bare_name[each]]
        if not full_names:
            return " `restoration inspect FEEDER --names` lists the names."
        return f" Did you mean {' or '.join(full_names[:3])}?"


def element_names(feeder: FeederData) -> Names:
    """Everything that can be damaged."""
    buses = (f"bus.{bus}" for bus in feeder.buses)
    return Names([*feeder.branch_named, *buses], "line, transformer or bus")


def bus_names(feeder: FeederData) -> Names:
    """The buses, as `bus.x`."""
    return Names((f"bus.{bus}" for bus in feeder.buses), "bus")


def find_bus(feeder: FeederData, written: str, option: str) -> str:
    """The bus that an option names."""
    try:
        return bus_names(feeder).find(written).removeprefix("bus.")
    except CellError as error:
        raise InputError(f"{option}: {error}") from None


def load_names(feeder: FeederData) -> Names:
    """The enabled loads."""
    return Names((load.name for load in feeder.loads), "enabled load")


def _class_of(full_name: str) -> str:
    return full_name.partition(".")[0]


def _values(written: str) -> set[Decimal]:
    found = set()
    if _NUMBER.fullmatch(written):
        found.add(Decimal(written.replace(",", ".")))
    if _THOUSANDS.fullmatch(written):
        found.add(Decimal(re.sub(r"\D", "", written)))
    return found
