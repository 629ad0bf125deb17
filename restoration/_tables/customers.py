"""The customer table."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from restoration._feeder.data import FeederData
from restoration._files.header import Layout
from restoration._files.table import TableSource, read_table
from restoration._files.values import CellError
from restoration._solver.problem import Floats
from restoration._tables.members import LeftOutError
from restoration._tables.names import load_names

_LAYOUT = Layout(
    "customers",
    required=(("load", "name"),),  # So that an edited loads.csv can be given back.
    optional=("customers", "priority"),
    numeric=("customers", "priority"),
)
_MAX_CUSTOMERS = 10**7
_MAX_PRIORITY = 10**6


@dataclass(frozen=True, eq=False)
class Customers:
    """For each load of a feeder, in its order, the customers and the priority."""

    count: Floats
    priority: Floats
    warnings: tuple[str, ...] = ()


def read_customers(source: TableSource | None, feeder: FeederData) -> Customers:
    """A load that the table leaves out keeps the model's NumCust, and has priority 1."""
    count = np.array([load.customers for load in feeder.loads], dtype=np.float64)
    priority = np.ones(len(count))
    if source is None:
        return Customers(count, priority)
    names = load_names(feeder)
    position = {load.name: index for index, load in enumerate(feeder.loads)}
    table = read_table(source, _LAYOUT, names.by_bare_name)
    seen: dict[str, tuple[float | None, float | None]] = {}
    for row in table.rows:
        with table.checking(row), suppress(LeftOutError):
            load = names.find(row.cells.get("load", row.cells.get("name")), row)
            customers = table.count(row, "customers", _MAX_CUSTOMERS)
            multiplier = table.amount(row, "priority", _MAX_PRIORITY)
            if seen.setdefault(load, (customers, multiplier)) != (customers, multiplier):
                raise CellError(f"{load} is listed twice with other values. Keep one row.")
            if customers is not None:
                count[position[load]] = customers
            if multiplier is not None:
                priority[position[load]] = multiplier
    table.raise_problems()
    if table.rows and table.rows[0].cells.keys().isdisjoint(_LAYOUT.optional):
        table.warnings.append(f"{table.label} has no customers or priority column, so no effect.")
    return Customers(count, priority, tuple(table.warnings))
