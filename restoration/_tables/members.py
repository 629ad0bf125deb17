"""Which feeder of a district a name, or a row of a table, is of."""

import re
from typing import Any

from restoration._errors import did_you_mean
from restoration._feeder.data import FeederData
from restoration._feeder.join import broken_models
from restoration._files import values
from restoration._files.table import Row
from restoration._files.values import CellError
from restoration._phrases import some_of

FEEDER_HEADINGS = "(feeder|circuit)(name|id|no|number)?"


class LeftOutError(CellError):
    """A cell is of a feeder whose model cannot be read."""


def is_feeder_heading(heading: str) -> bool:
    """Whether a column that is carried along names the feeder."""
    return bool(re.fullmatch(FEEDER_HEADINGS, re.sub(r"[\W_]", "", values.name(heading))))


class Members:
    """The names of a district's feeders. For one feeder, every name and row is of the member ""."""

    def __init__(self, feeder: FeederData) -> None:
        self._left_out = {each.name for each in feeder.left_out}
        self._names = dict.fromkeys(
            [*(each.name for each in feeder.joined), *sorted(self._left_out)]
        )
        self.footnote = broken_models(feeder.left_out) if feeder.left_out else ""

    def of_row(self, row: Row | None) -> str:
        """The member in a row's `feeder` column, if it has one."""
        if row is None or not self._names:
            return ""
        headings = sorted(
            filter(is_feeder_heading, row.carried), key=lambda h: "f" not in h.lower()
        )
        cell = row.carried[headings[0]] if headings else ""
        name = self._known(cell)
        if name is None and not values.is_blank(cell):
            raise self._unknown(values.name(cell))
        return self._checked(name or "")

    def split(self, written: str, row: Row | None) -> tuple[str, str]:
        """The member that a name or its row gives, and the rest of the name."""
        before, slash, rest = written.partition("/")
        named, of_row = self._known(before) if slash else None, self.of_row(row)
        if named is None:
            return of_row, written
        if of_row not in ("", named):
            raise CellError(f"'{written[:80]}' is not on its row's feeder, {of_row}. Correct one.")
        return self._checked(named), rest.strip()

    def check_prefix(self, written: str) -> None:
        """A name that fits nothing may begin with a misspelt feeder."""
        if self._names and "/" in written:
            raise self._unknown(written.partition("/")[0].strip())

    def _known(self, cell: Any) -> str | None:
        name = values.label(cell)
        if name in self._names:
            return name
        # A spreadsheet turns 007 into 7.
        alike = [each for each in self._names if each.lstrip("0") == name.lstrip("0")]
        return alike[0] if name.isdecimal() and len(alike) == 1 else None

    def _checked(self, name: str) -> str:
        if name in self._left_out:
            raise LeftOutError(
                f"is on the feeder {name}, whose model cannot be read. Mend the model, or leave "
                "this row out.",
                footnote=self.footnote,
            )
        return name

    def _unknown(self, name: str) -> CellError:
        hint = did_you_mean(name, self._names) or f" It has {some_of(self._names)}."
        return CellError(f"the district has no feeder '{name[:80]}'.{hint}")
