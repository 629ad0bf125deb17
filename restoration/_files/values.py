"""Numbers and durations as people write them. What could mean two things is refused."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Any

from restoration._files.grids import UNCOMPUTED


class CellError(ValueError):
    """What is wrong with one cell. The table gathers these, and tells a footnote only once."""

    def __init__(self, problem: str, footnote: str = "") -> None:
        super().__init__(problem)
        self.footnote = footnote


_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[.,' ])\d{3}((?P=group)\d{3})*(?P<rest>[.,]\d*)?"
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FRACTION = re.compile(r"[+-]?(?:\d*|[\d.,' ]{4,})([.,])(\d+)")
_CLOCK = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_AMOUNT = re.compile(r"([.,]?\d[\d.,]*) ?([a-z]+)?\.?,? ?(?:and )?")
_MINUTES_IN = {
    **dict.fromkeys(["d", "day", "days"], 1440.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 60.0),
    **dict.fromkeys(["m", "mn", "min", "mins", "minute", "minutes"], 1.0),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1 / 60),
}
_NO_VALUE = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null"}
_YES = {"yes", "y", "true", "t", "1", "x", "✓", "✔", "urgent", "ja", "oui", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "0", "normal", "nein", "non", "falsch", "faux"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_EXCEL_EPOCH = dt.datetime(1899, 12, 31)


def text(cell: Any) -> str:
    """A cell as trimmed text, without what a spreadsheet adds to keep it from being a formula."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    visible = unicodedata.normalize(
        "NFC", re.sub("[\u200b\u200e\u200f\u2060]", "", str(cell))
    ).strip()
    return re.sub(r'^="(.*)"$', r"\1", re.sub(r"^'(?=[-=+@\d][^']*$)", "", visible))


def name(cell: Any) -> str:
    """A cell in lower case, with single spaces and no full-width characters."""
    return " ".join(text(cell).translate(_FULL_WIDTH).lower().split())


def label(cell: Any) -> str:
    """The name of a crew or a skill. Crew 1 is the same where a spreadsheet wrote 1.0."""
    _check_computed(cell)
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name(cell)).removesuffix(".")


def words(cell: Any) -> str:
    """A cell as it was written, on one line."""
    _check_computed(cell)
    return " ".join(text(cell).split())


def yes_or_no(cell: Any) -> bool:
    """A tick, in the ways that people and spreadsheets write one."""
    written = label(cell)
    if written not in _YES | _NO:
        raise CellError("is neither yes nor no. Write yes, or leave it blank.")
    return written in _YES


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return name(cell) in _NO_VALUE


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str | None:
    """The decimal mark of a table, from the numbers that leave no doubt; None if unknown."""
    written = (name(cell) for cell in cells if isinstance(cell, str))
    fractions = (_FRACTION.fullmatch(each) for each in written if not _AMBIGUOUS.fullmatch(each))
    marks = {found[1] for found in fractions if found and found[0].count(found[1]) == 1}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    # Semicolons come from places that write 1.234 for a thousand and more.
    return None if delimiter == ";" else "likely ."


def number(cell: Any, mark: str | None) -> float:
    """A finite number. `mark` settles whether 1,234 and 1.234 have decimals or thousands."""
    _check_computed(cell)
    if isinstance(cell, Real) and not isinstance(cell, bool):
        value = float(cell)
    else:
        digits = _plain_digits(_ascii(cell), mark)
        value = float(digits) if _PLAIN.fullmatch(digits) else math.nan
    if not math.isfinite(value):
        raise CellError("is not a number. Write one such as 12 or 1.5.")
    return value


def whole(cell: Any, mark: str | None) -> float:
    """A whole number. Without other evidence 1.200 has thousands, and 1.000 is in doubt."""
    doubtful = _AMBIGUOUS.fullmatch(_ascii(cell)) if isinstance(cell, str) else None
    if doubtful and mark not in (".", ","):
        has_thousands = not doubtful[0].endswith("000") or (doubtful[1] == "," and mark is not None)
        mark = {".": ",", ",": "."}[doubtful[1]] if has_thousands else None
    value = number(cell, mark)
    if not value.is_integer():
        raise CellError("is not a whole number. Write it in digits alone.")
    return value


def minutes(cell: Any, mark: str | None, unit_min: float | None) -> float:
    """A duration: a bare number in the column's unit, or such as 1:30, 2 h or 1 h 30 min."""
    if isinstance(cell, dt.datetime) and cell.year <= 1900:  # How Excel stores 24 hours and more.
        cell = cell - _EXCEL_EPOCH
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds() / 60
    # Excel shows a duration that it took for a time as 1:30:00 AM, and half an hour as 12:30:00 AM.
    written = re.sub(r"^(?:12|(\d\d?))(:\d\d:\d\d) am$", r"0\1\2", _ascii(cell))
    if clock := _CLOCK.fullmatch(written):
        days, hours, mins, seconds = (float(part or 0) for part in clock.groups())
        return days * 1440 + hours * 60 + mins + seconds / 60
    if cell == UNCOMPUTED or _PLAIN.fullmatch(written) or re.fullmatch(r"[-+\d.,' ]+", written):
        if unit_min is None:
            raise CellError("has no unit. End the column's name with (hours) or (minutes).")
        return number(cell, mark) * unit_min
    return _sum_of_amounts(re.sub(r"^pt(?=\d)", "", written), mark)


def _check_computed(cell: Any) -> None:
    if cell == UNCOMPUTED:
        raise CellError("is a formula with no saved value. Open the workbook and save it again.")


def _ascii(cell: Any) -> str:
    return name(cell).replace("−", "-").replace("’", "'")


def _plain_digits(written: str, mark: str | None) -> str:
    if doubtful := _AMBIGUOUS.fullmatch(written):
        sign = doubtful[1]
        as_decimal, as_thousands = written.replace(sign, "."), written.replace(sign, "")
        if mark in (sign, f"likely {sign}"):
            return as_decimal
        if mark in (".", ","):
            return as_thousands
        raise CellError(
            f"could have decimals or thousands. Write {as_thousands}, or add a decimal place."
        )
    grouped = _GROUPED.fullmatch(written)
    if grouped and not (grouped["rest"] or "").startswith(grouped["group"]):
        written = written.replace(grouped["group"], "")
    return written.replace(",", ".")


def _sum_of_amounts(written: str, mark: str | None) -> float:
    total_min, position, last_unit_min = 0.0, 0, math.inf
    while position < len(written):
        amount = _AMOUNT.match(written, position)
        # In 1h30 the last amount has no unit, and is minutes.
        unit = amount and (amount[2] or ("min" if last_unit_min == 60 else ""))
        if amount is None or _MINUTES_IN.get(unit or "", math.inf) >= last_unit_min:
            raise CellError("is not a duration. Write one such as 90, 1:30 or 1.5 h.")
        last_unit_min = _MINUTES_IN[unit or ""]
        total_min += number(amount[1], mark) * last_unit_min
        position = amount.end()
    return total_min
