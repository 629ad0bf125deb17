"""One pass of the exact dynamic program: partial plans grow a job at a time, under a cutoff."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from restoration._solver.fleet.branch import branch
from restoration._solver.fleet.budget import SLICE_WORK, Budget
from restoration._solver.fleet.dominance import make_sieve, sift
from restoration._solver.fleet.labels import Labels, Tables, empty_labels
from restoration._solver.fleet.model import Records
from restoration._solver.fleet.shared_work import make_scratch
from restoration._solver.problem import Ints

TOLERANCE = 1e-12
"""Costs that differ by less than this share are equal but for rounding."""
_COMPARISON_WORK = 25
_SORTING_WORK = 400
_LABELS_PER_SIFT = 8_000
_LARGEST_LAYER = 1_500_000


class Verdict(NamedTuple):
    """What a pass found.

    Attributes:
        complete: Whether it ran to the end. Then `lower_bound` is the cutoff, or else the optimum.
        steps: The (crew, fault) pairs of the best plan found below the cutoff, if any. They follow
            the begun repairs, and may leave out faults that nobody waits for.
    """

    lower_bound: float
    complete: bool
    steps: list[tuple[int, int]] | None
    work: float


class _OutOfBudgetError(Exception):
    """The pass needs more time, work or memory than it has."""


def sweep(tables: Tables, root: Labels, cutoff: float, budget: Budget, work: float) -> Verdict:
    """Find the best plan that costs less than `cutoff`, or show that there is none.

    If there is one, some label of each layer leads to it, so a pass that is given up still has
    the least bound of its last layer. Some fault must be left to give out.
    """
    layers = _Layers(tables, budget, work)
    weighted = sum(1 << fault for fault in np.flatnonzero(tables.faults["weight"] > 0).tolist())
    layer, lower_bound, steps = root, 0.0, None
    try:
        while len(layer.heads):
            layer = layers.extend(layer, cutoff * (1 - TOLERANCE))
            whole = layer.heads[layer.heads["closed"] & weighted == weighted]
            if len(whole):
                cutoff, steps = float(whole["cost"].min()), layers.trace(whole)
            layer = layers.sift(layer, cutoff * (1 - TOLERANCE))
            lower_bound = max(lower_bound, float(layer.heads["bound"].min(initial=cutoff)))
    except _OutOfBudgetError:
        return Verdict(min(cutoff, lower_bound) * (1 - TOLERANCE), False, steps, layers.spent)
    return Verdict(cutoff, True, steps, layers.spent)


def _take(labels: Labels, rows: Ints) -> Labels:
    return Labels(labels.heads.take(rows), labels.slots.take(rows, axis=0))


class _Layers:
    """Takes layers through the kernels in pieces, which do not depend on the number of threads."""

    def __init__(self, tables: Tables, budget: Budget, work: float) -> None:
        self.spent = 0.0
        self._tables, self._budget, self._work = tables, budget, work
        self._label_work = 12 * len(tables.faults) * (4 + len(tables.crews))
        self._history: list[Records] = []
        self._bytes_left = budget.settings.memory_mb * 2**20

    def extend(self, layer: Labels, cutoff: float) -> Labels:
        """The children of a layer's labels."""
        self._history.append(layer.heads)
        self._bytes_left -= layer.heads.nbytes
        size = max(1, int(2 * SLICE_WORK / (self._label_work * len(self._tables.faults))))
        starts = range(0, len(layer.heads), size)
        return self._gather([partial(self._branch, layer, start, size, cutoff) for start in starts])

    def sift(self, layer: Labels, cutoff: float) -> Labels:
        """The labels of a layer that are below the cutoff and not dominated."""
        order = np.flatnonzero(layer.heads["bound"] < cutoff)
        if len(order) == 0:
            return _take(layer, order)
        if self._budget.seconds_left() < 1e-9 * _SORTING_WORK * len(order):
            raise _OutOfBudgetError
        order = order[np.lexsort((layer.heads["bound"][order], layer.heads["given"][order]))]
        given = layer.heads["given"][order]
        cuts = [*np.unique(np.searchsorted(given, given[::_LABELS_PER_SIFT])), len(order)]
        pieces = [order[start:stop] for start, stop in pairwise(cuts)]
        return self._gather([partial(self._sift, layer, rows, cutoff) for rows in pieces])

    def trace(self, heads: Records) -> list[tuple[int, int]]:
        """The steps to the cheapest of some labels of the newest layer."""
        head, steps = heads[heads["cost"].argmin()], []
        for earlier in reversed(self._history):
            steps.append((int(head["crew"]), int(head["fault"])))
            head = earlier[head["source"]]
        return steps[::-1]

    def _gather(self, tasks: list[Callable[[], tuple[Labels, float]]]) -> Labels:
        heads, slots, size, count = [], [], 0, 0
        for start in range(0, len(tasks), 4):
            # At the worst there are four layers' worth at once, as pieces and joined.
            too_large = count > _LARGEST_LAYER or 4 * size > self._bytes_left
            if too_large or self.spent >= self._work or self._budget.seconds_left() <= 0:
                raise _OutOfBudgetError
            for piece, work in self._budget.run(tasks[start : start + 4]):
                heads.append(piece.heads)
                slots.append(piece.slots)
                size += piece.heads.nbytes + piece.slots.nbytes
                count += len(piece.heads)
                self.spent += work
        if len(heads) == 1:
            return Labels(heads[0], slots[0])
        return Labels(np.concatenate(heads), np.concatenate(slots))

    def _branch(self, layer: Labels, start: int, size: int, cutoff: float) -> tuple[Labels, float]:
        tables, rows = self._tables, slice(start, start + size)
        parents = Labels(layer.heads[rows], layer.slots[rows])
        children = empty_labels(len(parents.heads) * tables.allowed.size + 1, len(tables.crews))
        count, tried = branch(tables, make_scratch(tables), parents, children, cutoff)
        children.heads["source"][:count] += start
        return _take(children, np.arange(count)), tried * self._label_work

    def _sift(self, layer: Labels, rows: Ints, cutoff: float) -> tuple[Labels, float]:
        labels, sieve = _take(layer, rows), make_sieve(self._tables, len(rows))
        slack = cutoff * TOLERANCE / len(self._tables.faults)
        count, compared = sift(self._tables, sieve, labels, slack)
        work = compared * _COMPARISON_WORK + len(rows) * _SORTING_WORK
        return _take(labels, sieve.kept[:count]), work
