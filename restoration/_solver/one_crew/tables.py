"""Tables that a proof consults: the geometry of the matrix, and the key-fault table."""

from itertools import groupby

import numpy as np

from restoration._solver.one_crew.dp.dominance import Geometry, measure_geometry
from restoration._solver.one_crew.dp.keys import KeyTable, fill_table, rank_keys
from restoration._solver.one_crew.model import Model
from restoration._solver.one_crew.run import Run
from restoration._solver.problem import Ints

MAX_GEOMETRY_FAULTS = 300
"""Measuring the geometry takes cubic time, and far larger problems cannot be proven anyway."""

NO_GEOMETRY = Geometry(
    np.zeros((0, 0)), np.zeros((0, 0)), np.zeros((0, 0)), np.zeros((0, 0)), np.zeros(0)
)
_EFFORT_PER_KEY_SET = 3e-7
_MOST_KEYS = 28
_LANES = 32
_BLOCK_BITS = 15


def geometry_of(model: Model) -> Geometry:
    """The geometry of a model, or `NO_GEOMETRY` if it is too large."""
    n = len(model.parent)
    if n > MAX_GEOMETRY_FAULTS:
        return NO_GEOMETRY
    into = np.ascontiguousarray(model.arcs[:n].T)
    geometry = Geometry(
        into, model.arcs - model.repair, np.empty((n, n)), np.zeros((n + 1, n)), np.full(n, np.inf)
    )
    measure_geometry(model, geometry)
    np.fill_diagonal(geometry.drive, 0.0)
    geometry.drive_to[:] = geometry.drive[:n].T
    return geometry


def no_keys(n: int) -> KeyTable:
    """The table that bounds everything by 0."""
    none = np.zeros(0, np.int64)
    return KeyTable(none, np.full(n, -1), none, np.zeros((0, n)), np.zeros((1, 0), np.float32))


def most_keys(effort: float, memory_bytes: float) -> int:
    """How many keys a table may have within both limits."""
    sizes = range(_MOST_KEYS + 1)
    return max(
        (k for k in sizes if 2**k * _EFFORT_PER_KEY_SET <= effort and 2**k * 4 * k <= memory_bytes),
        default=0,
    )


def choose_keys(run: Run, geometry: Geometry, count: int) -> Ints:
    """The faults that account for the most of the best plan's cost."""
    rank = np.zeros(run.size, np.int64)
    rank_keys(run.model, geometry.drive, run.incumbent, rank, np.empty(run.size + 1))
    return np.flatnonzero(rank < count)


def key_table(run: Run, geometry: Geometry, faults: Ints) -> KeyTable:
    """Solve the problem of these faults alone, for each subset and each first fault."""
    n, count = run.size, len(faults)
    faults = np.sort(faults)
    number = np.full(n, -1)
    number[faults] = np.arange(count)
    masks = [0] * (n + 1)
    for fault, (above, key) in enumerate(zip(run.model.parent, number.tolist(), strict=True)):
        masks[fault] = masks[above] | (1 << key if key >= 0 else 0)
    ancestors = np.array(masks)[run.model.parent[faults]]
    reach = np.ascontiguousarray(geometry.drive[:n, faults].T)
    table = KeyTable(faults, number, ancestors, reach, np.empty((1 << count, count), np.float32))
    _fill(run, table)
    return table


def _fill(run: Run, table: KeyTable) -> None:
    """Fill the table in blocks of sets that share their high bits. A block needs only blocks with
    fewer such bits, so those with equally many are filled side by side."""
    count = len(table.faults)
    into = np.zeros((count, _LANES), np.float32)
    into[:, :count] = table.reach[:, table.faults]
    size = 1 << min(count, _BLOCK_BITS)

    def fill_block(begin: int) -> None:
        fill_table(run.model, table, into, begin, begin + size, np.empty(_LANES, np.float32))

    blocks = sorted(range(0, 1 << count, size), key=int.bit_count)
    for _, independent in groupby(blocks, key=int.bit_count):
        for _ in run.budget.map(fill_block, independent):
            run.spend(size * _EFFORT_PER_KEY_SET)
