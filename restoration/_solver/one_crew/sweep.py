"""Grows the layers of the dynamic program in one direction, in short slices on all threads."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.one_crew.dp.backward import step_backward
from restoration._solver.one_crew.dp.dominance import Geometry
from restoration._solver.one_crew.dp.endings import Endings, no_endings
from restoration._solver.one_crew.dp.forward import Pruning, Tables, empty_scratch, step_forward
from restoration._solver.one_crew.dp.keys import KeyTable
from restoration._solver.one_crew.dp.lagrangian import QPathTable
from restoration._solver.one_crew.dp.small_sweep import first_buffers, sweep_small
from restoration._solver.one_crew.dp.states import (
    Int32s,
    Layer,
    Steps,
    bit_set,
    empty_steps,
    fill_layer,
    find_leaders,
    sort_by_leader,
)
from restoration._solver.one_crew.model import Model
from restoration._solver.one_crew.run import Run, slices
from restoration._solver.problem import Ints

Mask = NDArray[np.bool_]
Screen = Callable[[Steps], tuple[Mask, Mask]]
"""Says which steps can be optimal, and which a heuristic wants to keep."""

_EFFORT_PER_STEP = 1e-7
_NARROWING = 16


class Rules(NamedTuple):
    """The bounds and dominance rules in use. Dominance needs the geometry and the tree bound."""

    geometry: Geometry
    keys: KeyTable
    lagrangian: QPathTable
    endings: Endings = no_endings()
    tree: bool = True
    dominance: bool = True

    def tables(self, model: Model) -> Tables:
        """What the kernels look up."""
        return Tables(
            self.geometry, self.keys, self.lagrangian, self.endings, bool(model.repair.any())
        )


class Sweep:
    """One direction of the dynamic program, which keeps at most `width` paths in a layer.

    Attributes:
        dropped: The least bound of a path that was given up without proof.
        bounds: The bound of each path of the layer.
        paths_kept: How many paths all layers have held.
    """

    def __init__(self, run: Run, rules: Rules, width: int, *, forward: bool = True) -> None:
        self._run, self._width, self._forward = run, width, forward
        self.rules = rules
        self._threads = threading.local()
        members = bit_set(np.full(run.size, forward))
        self.layer = Layer(members[None], np.arange(2), np.zeros(1), np.zeros((1, 0), np.int16))
        self.bounds = np.zeros(1)
        self.dropped = math.inf
        self.paths_kept = 0

    @property
    def depth(self) -> int:
        """How many faults each path holds."""
        return int(self.layer.paths.shape[1])

    @property
    def bound(self) -> float:
        """No plan that beats the best one costs less than this."""
        return min(self.dropped, float(self.bounds.min(initial=math.inf)))

    def advance(
        self, arc_bound: tuple[float, float] = (0.0, 0.0), screen: Screen | None = None
    ) -> None:
        """Replace the layer with the next one."""
        run, rules = self._run, self.rules
        dominance = rules.dominance and rules.tree and len(rules.geometry.detour) > 0
        pruning = Pruning(run.cutoff, run.margin, *arc_bound, rules.tree, dominance)
        effort_each = effort_per_set(run.size)
        spans = slices(len(self.layer.sets), effort_each)
        pieces: list[Steps] = []
        held = 0
        results = run.budget.map(lambda span: self._extend(pruning, screen, *span), spans)
        for (begin, end), (steps, dropped) in zip(spans, results, strict=True):
            self.dropped = min(self.dropped, dropped)
            pieces.append(steps)
            held += len(steps.cost)
            if held > 1.5 * self._width:
                self._trim(pieces, self._width)
                held = self._width
            run.spend((end - begin) * effort_each)
        # Paths above the bound of one dropped earlier cannot raise the lower bound. They serve only
        # to find better plans, for which a narrower beam will do.
        useful = sum(np.count_nonzero(piece.bound < self.dropped) for piece in pieces)
        keep = min(self._width, max(int(useful), self._width // _NARROWING, 1))
        if held > keep:
            self._trim(pieces, keep)
        self._regroup(_concatenate(pieces))

    def _extend(
        self, pruning: Pruning, screen: Screen | None, begin: int, end: int
    ) -> tuple[Steps, float]:
        """The steps from a range of sets, and the least bound of those that a heuristic drops."""
        model, rules, n = self._run.model, self.rules, self._run.size
        if not hasattr(self._threads, "scratch"):
            self._threads.scratch = empty_scratch(n)
        room = empty_steps((end - begin) * (n - self.depth), self.layer.sets.shape[1])
        task = (pruning, self.layer, begin, end, self._threads.scratch, room)
        if self._forward:
            count = step_forward(model, rules.tables(model), *task)
        else:
            count = step_backward(model, *task)
        if screen is None:
            return Steps._make(column[:count].copy() for column in room), math.inf
        steps = Steps._make(column[:count] for column in room)
        possible, wanted = screen(steps)
        dropped = steps.bound[possible & ~wanted].min(initial=math.inf)
        return _select(steps, possible & wanted), float(dropped)

    def _trim(self, pieces: list[Steps], count: int) -> None:
        """Keep so many steps of least bound, and the earliest among equals."""
        bounds = np.concatenate([piece.bound for piece in pieces])
        bounds.partition(count)
        limit = float(bounds[count])
        self.dropped = min(self.dropped, limit)
        ties = int(np.count_nonzero(bounds[:count] == limit))
        for index, piece in enumerate(pieces):
            keep = piece.bound < limit
            if ties:
                tied = np.flatnonzero(piece.bound == limit)[:ties]
                keep[tied] = True
                ties -= len(tied)
            pieces[index] = _select(piece, keep)
            self._run.spend(0.0)

    def _regroup(self, steps: Steps) -> None:
        """Make a layer of the steps."""
        run, old, count = self._run, self.layer, len(steps.cost)
        order, starts = np.empty(count, np.int32), np.empty(count + 1, np.int64)
        groups = sort_by_leader(leaders(run, steps.sets), np.zeros(count, np.int32), order, starts)
        sets = np.empty((groups, old.sets.shape[1]), np.int64)
        paths = np.empty((count, self.depth + 1), np.int16)
        new = Layer(sets, starts[: groups + 1], np.empty(count), paths)
        spans = slices(groups, 4 * _EFFORT_PER_STEP)
        for _ in run.budget.map(lambda span: fill_layer(old, steps, order, *span, new), spans):
            run.spend(0.0)
        self.layer, self.bounds = new, steps.bound[order]
        self.paths_kept += count


def try_quick_proof(run: Run, rules: Rules) -> None:
    """Prove the optimum if every layer is narrow."""
    n, order = run.size, run.incumbent.copy()
    tables = rules.tables(run.model)
    pruning = Pruning(run.cutoff, run.margin, 0.0, 0.0, tree=True, dominance=True)
    room = first_buffers(bit_set(np.ones(n, np.bool_)), n)
    complete, sets = sweep_small(run.model, tables, pruning, empty_scratch(n), room, order)
    if complete:
        run.offer(order)
        run.raise_bound(math.inf)
    run.spend(sets * effort_per_set(n))


def effort_per_set(n: int) -> float:
    """The nominal seconds that it takes to extend the paths of one set."""
    return 6e-8 * n + 1e-9 * n * n


def widest(n: int, memory_bytes: float) -> int:
    """How many paths a layer may hold, so that two layers and the steps between them fit."""
    set_bytes = 8 * -(-n // 64)
    layer_bytes = set_bytes + 24 + 2 * n
    step_bytes = set_bytes + 22
    return max(1, min(int(memory_bytes / (2 * layer_bytes + 3 * step_bytes + 28)), 1 << 28))


def leaders(run: Run, sets: Ints) -> Int32s:
    """For each row, the first row that holds the same set."""
    slots = np.zeros(1 << (2 * len(sets)).bit_length(), np.int32)
    leader = np.empty(len(sets), np.int32)
    for begin, end in slices(len(sets), _EFFORT_PER_STEP * sets.shape[1]):
        find_leaders(sets, begin, end, slots, leader)
        run.spend((end - begin) * _EFFORT_PER_STEP)
    return leader


def _select(steps: Steps, keep: Mask) -> Steps:
    rows = np.flatnonzero(keep)
    return Steps._make(column.take(rows, axis=0) for column in steps)


def _concatenate(pieces: list[Steps]) -> Steps:
    """Join the pieces, and empty the list to free their memory."""
    steps = pieces[0]
    if len(pieces) > 1:
        steps = Steps._make(np.concatenate(columns) for columns in zip(*pieces, strict=True))
    pieces.clear()
    return steps
