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
from restoration._files.table import Row
from restoration._files.values import CellError
from restoration._phrases import some_of
from restoration._tables.members import Members

_PLAIN = re.compile(r"[a-z0-9_-]+")
_QUOTES = "\"'“”‘’"  # noqa: RUF001
_NUMBER = re.compile(r"\d+([.,]\d+)?(e[+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"\d{1,3}([,. ]\d{3})+", re.ASCII)
# Comparing with every name is slow, and a table with more misses is for another feeder.
_MAX_SUGGESTIONS, _MAX_COMPARED = 50, 1_000_000


class Names:
    """The full names, such as `line.650632`, of one or more classes of a feeder's parts."""

    def __init__(self, feeder: FeederData, full_names: Iterable[str], what: str) -> None:
        self._feeder, self._what = feeder, what
        self.members = Members(feeder)
        self._compared = 0
        self.by_bare_name: dict[str, list[str]] = defaultdict(list)
        self._classes = set()
        for full_name in full_names:
            kind, _, bare = feeder.split(full_name)[1].partition(".")
            self.by_bare_name[bare if _PLAIN.fullmatch(bare) else values.name(bare)].append(
                full_name
            )
            self._classes.add(kind)

    def find(self, cell: Any, row: Row | None = None) -> str:
        """The one full name that a cell means. In a district, its row may give the feeder."""
        member, written = self.members.split(values.name(cell).strip(_QUOTES), row)
        if not written:
            raise CellError(f"names no {self._what}. Fill it in, or delete the row.")
        prefixed = re.fullmatch(r"([a-z]+) ?[. ] ?(.+)", written)
        kind, bare = (
            prefixed.groups() if prefixed and prefixed[1] in self._classes else ("", written)
        )
        matches = self._matches(member, kind, bare, is_number=isinstance(cell, int | float))
        matches = matches or self._named(member, written)
        if len(matches) == 1:
            return matches[0]
        if matches:
            choices = some_of(matches, 6, " or ")
            raise CellError(f"'{written}' could be {choices}. Write the one you mean.")
        if not member:
            self.members.check_prefix(written)
        where = f"the feeder {member}" if member else "the district"
        raise CellError(
            f"{where if self._feeder.is_district else 'the feeder'} has no {self._what} "
            f"'{written[:80]}'.{self._hint(member, bare)}",
            footnote="" if member else self.members.footnote,
        )

    def alike(self, cell: Any, row: Row | None) -> list[str]:
        """All that have just the cell's name, whatever their class."""
        return self._named(*self.members.split(values.name(cell), row))

    def _named(self, member: str, bare: str) -> list[str]:
        return self._of(member, self.by_bare_name.get(bare, []))

    def _of(self, member: str, full_names: list[str]) -> list[str]:
        prefix = f"{member}/" if member else ""
        return [full for full in full_names if full.startswith(prefix)]

    def _matches(self, member: str, kind: str, bare: str, is_number: bool) -> list[str]:
        class_of = self._feeder.class_of

        def of_kind(full_names: list[str]) -> list[str]:
            return [full for full in self._of(member, full_names) if kind in ("", class_of(full))]

        exact = of_kind(self.by_bare_name.get(bare, []))
        if exact and not is_number:
            return exact
        # A spreadsheet turns 007 into 7 and 1e5 into 100000, and may show 650632 as 650,632.0.
        same_value = of_kind(
            [full for value in _values(bare) for full in self._by_value.get(value, [])]
        )
        without_phases = of_kind(self.by_bare_name.get(re.sub(r"(\.[0-4])+$", "", bare), []))
        buses = [full for full in without_phases if class_of(full) == "bus"]
        return list(dict.fromkeys(exact + same_value)) or buses

    @cached_property
    def _by_value(self) -> dict[Decimal, list[str]]:
        table = defaultdict(list)
        for bare, full_names in self.by_bare_name.items():
            if _NUMBER.fullmatch(bare) and "," not in bare:
                table[Decimal(bare)].extend(full_names)
        return table

    def _hint(self, member: str, bare: str) -> str:
        if re.fullmatch(r"\d([.,]\d+)?e\+\d+|\d{4}-\d\d-\d\d.*|\d+-[a-z]{3}", bare):
            return " A spreadsheet seems to have changed it; format the column as text."
        if bare.startswith(("fuse.", "recloser.", "relay.", "swtcontrol.")):
            return " For a protective device, name the line that it opens."
        if bare.startswith(("capacitor.", "generator.", "pvsystem.", "storage.")):
            return " Only what carries power to loads is planned, so leave it out."
        if self._compared >= _MAX_COMPARED:
            return ""
        self._compared += max(len(self.by_bare_name), _MAX_COMPARED // _MAX_SUGGESTIONS)
        other_class = bare.partition(".")[2]
        bare = other_class if other_class in self.by_bare_name else bare
        known = [each for each in self.by_bare_name if self._named(member, each)]
        near = difflib.get_close_matches(bare, known, n=3)
        full_names = [full for each in near for full in self._named(member, each)]
        if not full_names:
            return " `restoration inspect FEEDER --names` lists the names."
        return f" Did you mean {' or '.join(full_names[:3])}?"


def element_names(feeder: FeederData) -> Names:
    """Everything that can be damaged."""
    buses = map(feeder.bus_element, feeder.buses)
    return Names(feeder, [*feeder.branch_named, *buses], "line, transformer or bus")


def bus_names(feeder: FeederData) -> Names:
    """The buses, as `bus.x`."""
    return Names(feeder, map(feeder.bus_element, feeder.buses), "bus")


def find_bus(feeder: FeederData, written: str, option: str) -> str:
    """The bus that an option names."""
    try:
        return feeder.buses_of(bus_names(feeder).find(written))[0]
    except CellError as error:
        raise InputError(f"{option}: {error} {error.footnote}".rstrip()) from None


def load_names(feeder: FeederData) -> Names:
    """The enabled loads."""
    return Names(feeder, (load.name for load in feeder.loads), "enabled load")


def _values(written: str) -> set[Decimal]:
    found = set()
    if _NUMBER.fullmatch(written):
        found.add(Decimal(written.replace(",", ".")))
    if _THOUSANDS.fullmatch(written):
        found.add(Decimal(re.sub(r"\D", "", written)))
    return found
