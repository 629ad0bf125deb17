"""Anyone's own list of repairs: the rows of an order, which has no times, or of a schedule."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Row, Table
from restoration._files.values import CellError
from restoration._tables.damage import ticket_key
from restoration._tables.damage_columns import LAYOUT as DAMAGE_LAYOUT
from restoration._tables.names import Names
from restoration._tables.repair_times import YEAR_MIN

ORDER_LAYOUT = Layout(
    "order",
    required=(("element", "id"),),
    optional=("crew", "order", "repair_min", "finish_at", "finish_min", "format"),
    numeric=("order", "repair_min"),
    carried=("id", "repair_min"),
    other_names={
        "id": DAMAGE_LAYOUT.other_names["id"],
        "crew": "team|assigned(crew|to)|crew(assigned|name|id|no|number)",
        "order": "seq|sequence|rank|stop|step",
    },
)


class Entry(NamedTuple):
    """One listed repair.

    Attributes:
        row: Its row in a table, or its place among a plan's repairs, from 1.
        element: Empty if the row has a ticket alone.
        ticket: Its `id`, or a label such as `line.a #2`.
        repair_min: Only tells two jobs on one element apart; the damage table has the time.
    """

    row: int
    element: str
    crew: str | None = None
    ticket: str | None = None
    repair_min: float | None = None
    finish_min: float = math.nan

    def has_ticket(self, ticket: str | None) -> bool:
        return bool(self.ticket and ticket) and ticket_key(self.ticket) == ticket_key(ticket)

    @property
    def title(self) -> str:
        return self.element or f"ticket {self.ticket}"


class Order(NamedTuple):
    """The entries in the order in which they are taken."""

    label: str
    entries: list[Entry]
    warnings: tuple[str, ...] = ()


def read_order(table: Table, names: Names) -> Order:
    """Sort the rows by their `order`, or else take them from the top."""
    entries = []
    for row in _in_order(table):
        with table.checking(row):
            entries.append(read_entry(table, row, names, may_lack_element=True))
    table.raise_problems()
    return Order(table.label, entries, tuple(table.warnings))


def read_entry(table: Table, row: Row, names: Names, *, may_lack_element: bool = False) -> Entry:
    """All of a row but its time."""
    cell, ticket, crew, repair_min = row.cells.get("element"), None, None, None
    with suppress(CellError):
        crew = table.value(row, "crew", values.label)
        ticket = table.value(row, "id", values.words)
        repair_min = table.minutes(row, "repair_min", YEAR_MIN)
    if ticket and may_lack_element and values.is_blank(cell):
        return Entry(row.number, "", crew, ticket)
    if labelled := re.fullmatch(r"(.+) (#\d+)", values.name(cell)):
        element = names.find(labelled[1], row)
        return Entry(row.number, element, crew, ticket or f"{element} {labelled[2]}")
    return Entry(row.number, names.find(cell, row), crew, ticket, repair_min)


def _in_order(table: Table) -> list[Row]:
    places = {}
    for row in table.rows:
        try:
            places[row.number] = table.value(
                row, "order", lambda cell: values.number(cell, table.decimal_mark)
            )
        except CellError:
            table.warnings.append(
                f"{table.label}: order '{values.text(row.cells['order'])[:80]}' in row "
                f"{row.number} is not a number, so the rows are taken from the top."
            )
            return table.rows
    blank = [number for number, place in places.items() if place is None]
    if 0 < len(blank) < len(places):
        table.warnings.append(f"{table.label}: rows with no order, as row {blank[0]}, come last.")
    return sorted(table.rows, key=lambda row: (places[row.number] is None, places[row.number] or 0))
