"""Tables that a proof consults: the geometry of the matrix, and the key-fault table."""

import numpy as np

from restoration._solver.one_crew.dp.dominance import Geometry, measure_geometry
from restoration._solver.one_crew.dp.keys import KeyTable, fill_table
from restoration._solver.one_crew.model import Model
from restoration._solver.one_crew.run import Run, slices
from restoration._solver.problem import Ints

MAX_GEOMETRY_FAULTS = 300
"""Measuring the geometry takes cubic time, and far larger problems cannot be proven anyway."""

NO_GEOMETRY = Geometry(np.zeros((0, 0)), np.zeros((0, 0)), np.zeros(0))
EFFORT_PER_KEY_SET = 1.5e-7


def geometry_of(model: Model) -> Geometry:
    """The geometry of a model, or `NO_GEOMETRY` if it is too large."""
    n = len(model.parent)
    if n > MAX_GEOMETRY_FAULTS:
        return NO_GEOMETRY
    geometry = Geometry(model.arcs.copy(), np.zeros((n + 1, n)), np.full(n, np.inf))
    measure_geometry(model, geometry)
    np.fill_diagonal(geometry.shortest, 0.0)
    return geometry


def no_keys(n: int) -> KeyTable:
    """The table that bounds everything by 0."""
    none = np.zeros(0, np.int64)
    return KeyTable(none, np.full(n, -1), none, np.zeros((0, n)), np.zeros((1, 0), np.float32))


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
    reach = np.ascontiguousarray(geometry.shortest[:n, faults].T)
    table = KeyTable(faults, number, ancestors, reach, np.empty((1 << count, count), np.float32))
    into = np.zeros((count + 1, 32), np.float32)
    into[:count, :count] = reach[:, faults]
    for begin, end in slices(1 << count, EFFORT_PER_KEY_SET):
        fill_table(run.model, table, into, begin, end)
        run.spend((end - begin) * EFFORT_PER_KEY_SET)
    return table
