"""The bounds of Çavdar, He and Qiu, for any weights.

A plan uses n different arcs, and the dark weight on them never rises. While m faults are left it
is at least the sum of the m least weights. So no plan is cheaper than the one that pairs those
falling weights with the shortest arcs of the matrix in rising order.
"""

import numpy as np

from restoration._solver.one_crew.model import Model
from restoration._solver.problem import Floats, Ints


class ArcBounds:
    """Bounds from the n shortest arcs."""

    def __init__(self, model: Model) -> None:
        n = len(model.parent)
        self._below = model.below
        self._arcs = _shortest_arcs(model.arcs, n)
        self._dark = np.cumsum(np.sort(model.weight))[::-1]

    def outgoing(self, length: int) -> tuple[float, float]:
        """After an outgoing path: the arc that its dark weight waits for, and the cost beyond."""
        left = len(self._arcs) - length
        if left == 0:
            return 0.0, 0.0
        return float(self._arcs[0]), float(self._dark[length + 1 :] @ self._arcs[1:left])

    def returning(self, length: int) -> float:
        """The cost up to the repair of the first fault of a return path."""
        arcs = len(self._arcs) - length + 1
        return float(self._dark[:arcs] @ self._arcs[:arcs])

    def latest_positions(self, cutoff: float) -> Ints:
        """The last position, from 1, of each fault in a plan that costs at most `cutoff`.

        A fault's whole subtree is dark up to its position, so the bound grows with the position.
        """
        room = cutoff - self._dark @ self._arcs
        weights, which = np.unique(self._below, return_inverse=True)
        extras = (np.cumsum(np.maximum(below - self._dark, 0) * self._arcs) for below in weights)
        return np.array([np.searchsorted(extra, room, side="right") for extra in extras])[which]


def _shortest_arcs(arcs: Floats, count: int) -> Floats:
    """The shortest arcs in rising order, without a copy of the whole matrix."""
    shortest = np.full(count, np.inf)
    for row in range(0, len(arcs), 64):
        block = arcs[row : row + 64]
        shortest = np.sort(np.append(shortest, block[block < shortest[-1]]))[:count]
    return shortest
