"""The exact labelling algorithm. Its cutoff rises, so even a failure leaves a good bound."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from restoration._solver.budget import SLICE_WORK, Budget
from restoration._solver.fleet.dominance import drop_dominated, make_dominance
from restoration._solver.fleet.extension import extend_labels
from restoration._solver.fleet.labels import Labels, Tables, empty_labels
from restoration._solver.fleet.parallel_machines import make_scratch
from restoration._solver.problem import Ints
from restoration._solver.record_types import Records

TOLERANCE = 1e-12
"""Costs that differ by less than this share are equal but for rounding."""
_COMPARISON_WORK = 25
_SORTING_WORK = 400
_LABELS_PER_PIECE = 8_000
_LARGEST_LAYER = 1_500_000
_GROWTH = 4.0
_WORK_FOR_A_BOUND = 1.5e9


class SweepResult(NamedTuple):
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


def sweep(tables: Tables, root: Labels, cutoff: float, budget: Budget, work: float) -> SweepResult:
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
            layer = layers.drop_dominated(layer, cutoff * (1 - TOLERANCE))
            lower_bound = max(lower_bound, float(layer.heads["bound"].min(initial=cutoff)))
    except _OutOfBudgetError:
        return SweepResult(min(cutoff, lower_bound) * (1 - TOLERANCE), False, steps, layers.spent)
    return SweepResult(cutoff, True, steps, layers.spent)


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
        return self._gather([partial(self._extend, layer, start, size, cutoff) for start in starts])

    def drop_dominated(self, layer: Labels, cutoff: float) -> Labels:
        """The labels of a layer that are below the cutoff and not dominated."""
        order = np.flatnonzero(layer.heads["bound"] < cutoff)
        if len(order) == 0:
            return _take(layer, order)
        if self._budget.seconds_left() < 1e-9 * _SORTING_WORK * len(order):
            raise _OutOfBudgetError
        order = order[np.lexsort((layer.heads["bound"][order], layer.heads["given"][order]))]
        given = layer.heads["given"][order]
        cuts = [*np.unique(np.searchsorted(given, given[::_LABELS_PER_PIECE])), len(order)]
        pieces = [order[start:stop] for start, stop in pairwise(cuts)]
        return self._gather([partial(self._drop_dominated, layer, rows, cutoff) for rows in pieces])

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

    def _extend(self, layer: Labels, start: int, size: int, cutoff: float) -> tuple[Labels, float]:
        tables, rows = self._tables, slice(start, start + size)
        parents = Labels(layer.heads[rows], layer.slots[rows])
        children = empty_labels(len(parents.heads) * tables.allowed.size + 1, len(tables.crews))
        count, tried = extend_labels(tables, make_scratch(tables), parents, children, cutoff)
        children.heads["source"][:count] += start
        return _take(children, np.arange(count)), tried * self._label_work

    def _drop_dominated(self, layer: Labels, rows: Ints, cutoff: float) -> tuple[Labels, float]:
        labels, dominance = _take(layer, rows), make_dominance(self._tables, len(rows))
        slack = cutoff * TOLERANCE / len(self._tables.faults)
        count, compared = drop_dominated(self._tables, dominance, labels, slack)
        work = compared * _COMPARISON_WORK + len(rows) * _SORTING_WORK
        return _take(labels, dominance.kept[:count]), work


def deepen(
    tables: Tables, root: Labels, known: tuple[float, float], budget: Budget, work: float
) -> Iterator[SweepResult]:
    """Iterative deepening: passes with cutoffs that rise from the `known` bound to the known cost.

    The work of a pass grows about exponentially with its cutoff. Each cutoff is set for a few times
    the work of the last, and the same trend tells when the proof is out of reach. Then only a small
    part of the work is spent, for the sake of the bound.
    """
    low, cost = known
    work_for_bound = min(work / 3, _WORK_FOR_A_BOUND)
    rise, spent, last_work, allowed = (cost - low) / 8, 0.0, 0.0, work_for_bound
    while True:
        cutoff = min(cost, low + rise)
        result = sweep(tables, root, cutoff, budget, allowed - spent)
        yield result
        if not result.complete or result.steps is not None or cutoff == cost:
            return
        # How far the cutoff may rise for one more step of growth; twice the last rise at most.
        growth = result.work / last_work if last_work else _GROWTH
        rise *= math.log(_GROWTH) / math.log(max(growth, math.sqrt(_GROWTH)))
        low, last_work, spent = cutoff, max(1.0, result.work), spent + result.work
        steps_to_go = (cost - low) / rise
        # The growth slows as the cutoff rises, so the trend is given the benefit of one step.
        hopeful = steps_to_go - 1 < math.log(max(1.0, work - spent) / last_work, _GROWTH)
        allowed = work if hopeful else work_for_bound
        if hopeful and steps_to_go < 2:
            rise = math.inf
        elif spent + _GROWTH * last_work > allowed:
            return
