"""The exact method: a dynamic program over partial plans, a job to a layer, pruned by bounds."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from restoration._solver.fleet.appraise import make_scratch
from restoration._solver.fleet.branch import branch
from restoration._solver.fleet.budget import SLICE_WORK, Budget
from restoration._solver.fleet.dominance import make_sieve, sift
from restoration._solver.fleet.labels import Labels, Tables, empty_labels, prepare
from restoration._solver.fleet.model import Fleet, Plan, Records

MOST_FAULTS = 60
MOST_CREWS = 64
TOLERANCE = 1e-12
"""Costs that differ by less than this share are equal but for rounding."""
_COMPARISON_WORK = 25
LOG = []


class Proof(NamedTuple):
    """What the exact method found.

    Attributes:
        steps: The (crew, fault) pairs of a better plan, if it found one. They follow the begun
            repairs, and leave out faults that nobody waits for.
        complete: Whether no plan is better than that one, or than the one it was to beat.
    """

    lower_bound: float
    complete: bool
    steps: list[tuple[int, int]] | None


class _OutOfBudget(Exception):
    """The proof has been given up."""


def prove(fleet: Fleet, to_beat: float, budget: Budget, work: float) -> Proof:
    """Find the best plan that costs less than `to_beat`, or show that there is none.

    Some label of each layer leads to such a plan if there is one, so the least bound in the last
    layer reached is a lower bound. Gives up when `work` looks too little.
    """
    tables, layer = prepare(fleet)
    run = _Run(tables, budget, work)
    weighted = sum(1 << fault for fault in np.flatnonzero(fleet.faults["weight"] > 0).tolist())
    history: list[Records] = []
    lower_bound, steps = 0.0, None
    try:
        while len(layer.heads):
            layer = run.extend(layer, to_beat * (1 - TOLERANCE))
            whole = np.flatnonzero(layer.heads["closed"] & weighted == weighted)
            if len(whole):
                best = layer.heads[whole[layer.heads["cost"][whole].argmin()]]
                to_beat, steps = float(best["cost"]), _trace(history, best)
            before = len(layer.heads)
            layer = run.sift(layer, to_beat * (1 - TOLERANCE))
            LOG.append((before, len(layer.heads), round(run.spent / 1e6)))
            history.append(layer.heads[["source", "fault", "crew"]])
            lower_bound = max(lower_bound, layer.heads["bound"].min(initial=to_beat))
    except _OutOfBudget:
        return Proof(min(to_beat, lower_bound * (1 - TOLERANCE)), False, steps)
    finally:
        budget.work_left -= run.spent
    return Proof(to_beat, True, steps)


def _trace(history: list[Records], head: np.void) -> list[tuple[int, int]]:
    steps = [(int(head["crew"]), int(head["fault"]))]
    for layer in reversed(history):
        head = layer[head["source"]]
        steps.append((int(head["crew"]), int(head["fault"])))
    return steps[::-1]


def _rows(labels: Labels, rows) -> Labels:
    return Labels(labels.heads[rows], labels.slots[rows])


class _Run:
    """Takes layers through the kernels in pieces, within the time, work and memory allowed."""

    def __init__(self, tables: Tables, budget: Budget, work: float) -> None:
        self.tables, self.budget, self.work, self.spent = tables, budget, work, 0.0
        self.label_work = 12 * len(tables.faults) * (2 + len(tables.crews))

    def extend(self, layer: Labels, cutoff: float) -> Labels:
        size = max(1, int(2 * SLICE_WORK / (self.label_work * len(self.tables.faults))))
        tasks = [
            partial(self._branch, layer, start, size, cutoff)
            for start in range(0, len(layer.heads), size)
        ]
        return self._gather(tasks)

    def sift(self, layer: Labels, cutoff: float) -> Labels:
        order = np.flatnonzero(layer.heads["bound"] < cutoff)
        if len(order) == 0:
            return _rows(layer, order)
        order = order[np.lexsort((layer.heads["bound"][order], layer.heads["given"][order]))]
        given = layer.heads["given"][order]
        cuts = [*np.unique(np.searchsorted(given, given[::10000])), len(order)]
        return self._gather(
            [partial(self._sift, layer, order[a:b], cutoff) for a, b in pairwise(cuts)]
        )

    def _gather(self, tasks) -> Labels:
        pieces = []
        for start in range(0, len(tasks), 8):
            if self.spent >= self.work or self.budget.seconds_left() <= 0:
                raise _OutOfBudget
            for piece, work in self.budget.run(tasks[start : start + 8]):
                pieces.append(piece)
                self.spent += work
        heads, slots = zip(*pieces, strict=True)
        return Labels(np.concatenate(heads), np.concatenate(slots))

    def _branch(self, layer: Labels, start: int, size: int, cutoff: float) -> tuple[Labels, float]:
        parents, tables = _rows(layer, slice(start, start + size)), self.tables
        children = empty_labels(len(parents.heads) * tables.allowed.size + 1, len(tables.crews))
        count, tried = branch(tables, make_scratch(tables), parents, children, cutoff)
        children.heads["source"][:count] += start
        return _rows(children, np.arange(count)), tried * self.label_work

    def _sift(self, layer: Labels, rows, cutoff: float) -> tuple[Labels, float]:
        labels, sieve = _rows(layer, rows), make_sieve(self.tables, len(rows))
        count, compared = sift(self.tables, sieve, labels, cutoff * TOLERANCE / MOST_FAULTS)
        return _rows(labels, sieve.kept[:count]), compared * _COMPARISON_WORK + 300 * len(rows)
