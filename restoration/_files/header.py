"""Find a table's header: under a title, on any sheet, in any case and spacing."""

import difflib
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from restoration._errors import InputError
from restoration._files import values
from restoration._files.grids import Grid

_MAX_TITLE_ROWS = 100
_SPELLINGS = (
    (r"[\W_]", ""),
    (r"(minutes?|mins)$", "min"),
    (r"(hours?|hrs?)$", "h"),
    (r"time(?=min$|h$)", ""),
    (r"^(longitude|long|lng)$", "lon"),
    (r"^latitude$", "lat"),
    (r"^skills$", "skill"),
)
_OTHER_WORDS = {"state": "status", "team": "crew", "cust": "customers", "avail": "available_min"}


class Layout(NamedTuple):
    """The columns of one kind of table.

    Attributes:
        required: Each entry lists columns of which one must be there.
        numeric: The columns whose numbers show the table's decimal mark.
        foreign: Columns that mark a table of another kind.
        carried: Columns that are read, and are also carried along like the user's own.
        other_names: For a column that is absent, a pattern for the headings that stand for it,
            without spaces or punctuation.
        otherwise: The layout to try if no header fits this one.
    """

    kind: str
    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]
    foreign: tuple[str, ...] = ()
    carried: tuple[str, ...] = ()
    other_names: Mapping[str, str] = {}
    otherwise: "Layout | None" = None

    @property
    def columns(self) -> list[str]:
        return [column for choices in self.required for column in choices] + list(self.optional)


def match_columns(headings: Sequence[Any], layout: Layout) -> dict[int, str]:
    """The layout's column at each position that holds one."""
    column_of = {_key(column): column for column in layout.columns}
    keys = [_key(values.text(heading)) for heading in headings]
    found: dict[int, str] = {}
    for position, key in enumerate(keys):
        column = column_of.get(key)
        if column and not (column in layout.carried and column in found.values()):
            found[position] = column
    for column, pattern in layout.other_names.items():
        fits = (at for at, key in enumerate(keys) if at not in found and re.fullmatch(pattern, key))
        if column not in found.values() and (at := next(fits, None)) is not None:
            found[at] = column
    return found


def same_column(heading: str, columns: Sequence[str]) -> bool:
    """Whether a heading would be read as one of the columns."""
    return _key(heading) in map(_key, columns)


def likely_column(heading: str, columns: Sequence[str]) -> str | None:
    """The column that an unknown heading was probably meant to be."""
    key, words = _key(heading), re.findall(r"[a-z]+", heading.lower())
    alike_last = difflib.get_close_matches(heading.lower(), columns, len(columns) or 1, 0)[::-1]
    stems = {
        column.partition("_")[0].removesuffix("s"): column for column in [*columns, *alike_last]
    }
    for stem, column in (stems | _OTHER_WORDS).items():
        if column in columns and (stem in words or (len(stem) > 3 and stem in key)):
            return column
    return next(iter(difflib.get_close_matches(heading.lower(), columns, n=1, cutoff=0.8)), None)


def find_header(grids: list[Grid], layout: Layout, label: str) -> tuple[Grid, int, Layout]:
    """The reading that has a header, the header's position in it, and the layout that it fits."""
    found = [(grid, at) for grid in grids if (at := _header_position(grid, layout)) is not None]
    if not found and layout.otherwise:
        return find_header(grids, layout.otherwise, label)
    if not found:
        raise _no_header(grids, layout, label)
    sheets = [(grid, at) for grid, at in found if grid.sheet is not None]
    if len(sheets) < 2:
        grid, at = max(found, key=lambda each: len(match_columns(each[0].rows[each[1]][1], layout)))
        return grid, at, layout
    for grid, at in sheets:
        if _key(grid.sheet) == _key(layout.kind):
            return grid, at, layout
    raise InputError(
        f"{label} has a {layout.kind} table on several sheets: "
        f"{', '.join(repr(grid.sheet) for grid, _ in sheets)}. "
        f"Name the one to use '{layout.kind}'."
    )


@lru_cache(maxsize=1024, typed=True)
def _key(heading: Any) -> str:
    key = values.name(heading)
    for pattern, replacement in _SPELLINGS:
        key = re.sub(pattern, replacement, key)
    return key


def _header_position(grid: Grid, layout: Layout) -> int | None:
    """The top row with the most known columns, since a title may hold one of their names."""
    best, most = None, 0
    for position, (_, cells) in enumerate(grid.rows[:_MAX_TITLE_ROWS]):
        columns = set(match_columns(cells, layout).values())
        is_foreign = any(_key(values.text(cell)) in layout.foreign for cell in cells)
        is_complete = all(columns.intersection(choices) for choices in layout.required)
        if is_complete and not is_foreign and len(columns) > most:
            best, most = position, len(columns)
    return best


def _no_header(grids: list[Grid], layout: Layout, label: str) -> InputError:
    needed = ", and ".join(" or ".join(choices) for choices in layout.required)
    rows = [cells for grid in grids for _, cells in grid.rows[:_MAX_TITLE_ROWS] if any(cells)]
    if not rows:
        flaw = next((grid.flaw for grid in grids if grid.flaw), None)
        return InputError(
            f"{label}, {flaw}" if flaw else f"{label} is empty. It needs a header with {needed}."
        )
    nearest = max(rows, key=lambda cells: len(match_columns(cells, layout)))
    shown = ", ".join(filter(None, map(values.name, nearest)))[:200]
    unless = "".join(f", and no {column}" for column in layout.foreign)
    return InputError(
        f"{label} has no {layout.kind} header. It needs a row that names {needed}{unless}; "
        f"the nearest is: {shown}"
    )
