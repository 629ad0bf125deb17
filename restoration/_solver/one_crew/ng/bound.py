"""Raises the ng-route bound by turns: better multipliers, more memory, fewer arcs."""

import math
from collections import deque
from functools import cached_property
from itertools import pairwise

import numpy as np

from restoration._solver.ascent import ascend
from restoration._solver.one_crew.dp.dominance import Geometry
from restoration._solver.one_crew.dp.endings import Endings, no_endings
from restoration._solver.one_crew.dp.horn import GUARD
from restoration._solver.one_crew.dp.lagrangian import QPathTable
from restoration._solver.one_crew.dp.states import bit_set
from restoration._solver.one_crew.ng.first_graph import first_graph
from restoration._solver.one_crew.ng.growth import Growth
from restoration._solver.one_crew.ng.kernels.graph import (
    Graph,
    find_before,
    find_onward,
    first_nodes,
    trace_walk,
)
from restoration._solver.one_crew.ng.kernels.refine import Memory, empty_split, split_nodes
from restoration._solver.one_crew.run import SLICE_S, Run, Stop, slices
from restoration._solver.one_crew.subgradient import Subgradient, rounding_margin
from restoration._solver.problem import Floats, Ints

_STEPS_PER_TURN = 120
_WALKS_TO_LEARN_FROM = 20
_ARCS_PER_EFFORT = 3e6
_ARCS_PER_NODE = 3
_BYTES_PER_ARC = 80
_SHARE_OF_MEMORY = 0.5

_EFFORT_PER_STEP = 1e-4
_EFFORT_PER_ARC = 1.1e-9
_EFFORT_PER_NODE = 5e-9
_EFFORT_PER_SPLIT_ARC = 3e-8
_EFFORT_PER_SORTED_NODE = 2e-7
_EFFORT_PER_LESSON = 0.01


class NgBound:
    """Keeps a graph that holds every plan within the cutoff, and the best multipliers for it."""

    def __init__(self, run: Run, geometry: Geometry, subgradient: Subgradient) -> None:
        self._run, self._subgradient = run, subgradient
        self._geometry = geometry
        self._trunk = bit_set(np.zeros(run.size, np.bool_))
        self._graph: Graph | None = None
        self._multipliers = np.zeros(run.size + 1)
        self._walks: deque[Ints] = deque(maxlen=_WALKS_TO_LEARN_FROM)

    @cached_property
    def _growth(self) -> Growth:
        subgradient = self._subgradient
        return Growth(self._run.model, self._geometry, subgradient.demands, subgradient.unit)

    @property
    def nbytes(self) -> int:
        """The memory that the graph and its endings take."""
        return 2 * sum(column.nbytes for column in self._graph or ())

    def improve(self, table: QPathTable, effort: float) -> Endings:
        """Spend about so much effort, at first from a table of q-paths. Gives the bound so far."""
        run = self._run
        end = run.effort + effort
        room = run.memory_bytes * _SHARE_OF_MEMORY / _BYTES_PER_ARC
        most_arcs = int(min(room, effort * _ARCS_PER_EFFORT))
        if self._graph is None and table.demands.carried.any():
            self._multipliers[:-1] = table.multipliers
            paths = self._subgradient.q_paths(table)
            self._graph = first_graph(run, table, paths, self._limit(), most_arcs)
        if self._graph is None:
            return no_endings()
        while True:
            memory = self._growth.memory()
            finer = self._refined(self._graph, memory, most_arcs)
            if finer is None:
                break
            self._graph, self._trunk = finer, memory.trunk
            bound = self._climb(finer)
            grown = self._growth.learn(list(self._walks), run.cost - bound)
            run.spend(_EFFORT_PER_LESSON)
            if not grown or run.effort >= end:
                break
        return self._endings(self._graph)

    def _owed(self, multipliers: Floats) -> float:
        """What a plan costs beyond its walk at least, less a margin for rounding."""
        return float(multipliers.sum() + self._subgradient.bonus - rounding_margin(multipliers))

    def _limit(self) -> float:
        """The most that the walk of a better plan can cost."""
        return self._run.cutoff * GUARD - self._owed(self._multipliers)

    def _climb(self, graph: Graph) -> float:
        """Improve the multipliers, and return their bound."""
        run, onward = self._run, np.empty(len(graph.fault))
        wanted = np.append(self._subgradient.demands.carried > 0, 0.0)
        faults = np.empty(graph.level[-1] + 1, np.int64)

        def evaluate(multipliers: Floats) -> tuple[float, Floats]:
            self._find_onward(graph, multipliers, onward)
            bound = onward.item(-1) + self._owed(multipliers)
            run.raise_bound(bound)
            run.spend(_EFFORT_PER_STEP)
            self._walks.append(
                faults[1 : trace_walk(graph, onward, len(onward) - 1, faults)].copy()
            )
            return bound, wanted - np.bincount(self._walks[-1], minlength=len(wanted))

        self._walks.clear()
        scale = np.append(self._subgradient.marginal_costs()[1], 0.0)
        self._multipliers, bound = ascend(
            evaluate, self._multipliers, scale, run.cost, _STEPS_PER_TURN
        )
        return bound

    def _find_onward(self, graph: Graph, multipliers: Floats, onward: Floats) -> None:
        for begin, end, effort in _spans(graph, _EFFORT_PER_ARC):
            find_onward(graph, multipliers, begin, end, onward)
            self._run.spend(effort)

    def _refined(self, graph: Graph, memory: Memory, most_arcs: int) -> Graph | None:
        """The graph with this memory and without the arcs that are struck, if it fits."""
        run, before = self._run, np.full(len(graph.fault), np.inf)
        before[-1] = 0.0
        for begin, end, effort in reversed(_spans(graph, 2 * _EFFORT_PER_ARC)):
            find_before(graph, self._multipliers, begin, end, before)
            run.spend(effort)
        allowed = self._limit() - before
        split = empty_split(graph, run.size, most_arcs // _ARCS_PER_NODE, most_arcs)
        for begin, end, effort in _spans(graph, _EFFORT_PER_SPLIT_ARC):
            if not split_nodes(
                graph, memory, self._multipliers, allowed, max(1, begin), end, split
            ):
                return None
            run.spend(effort)
        if split.copies[-1] == split.copies[-2]:
            run.raise_bound(math.inf)
            raise Stop
        return first_nodes(split.graph, split.copies[-1])

    def _endings(self, graph: Graph) -> Endings:
        """The graph's nodes, as the dynamic program looks them up."""
        run, n, demand = self._run, self._run.size, self._subgradient.demands.carried
        onward = np.empty(len(graph.fault))
        self._find_onward(graph, self._multipliers, onward)
        onward -= rounding_margin(self._multipliers)
        faults, memory, onward = graph.fault[1:-1], graph.memory[1:-1].copy(), onward[1:-1]
        cells = (graph.level[1:-1] - demand[faults]) * n + faults
        starts = np.searchsorted(cells, np.arange((demand.sum() + 1) * n + 1))
        for first, last in slices(len(cells), _EFFORT_PER_SORTED_NODE):
            span = slice(starts[cells[first]], last)
            order = np.lexsort((onward[span], cells[span]))
            memory[span], onward[span] = memory[span][order], onward[span][order]
            run.spend((last - first) * _EFFORT_PER_SORTED_NODE)
        into = self._subgradient.into
        return Endings(self._multipliers, starts, memory, onward, self._trunk, into)


def _spans(graph: Graph, effort_per_arc: float) -> list[tuple[int, int, float]]:
    """Ranges of nodes that each take about a slice of time, with their effort."""
    nodes, arcs = len(graph.fault), len(graph.cost)
    effort = arcs * effort_per_arc + nodes * _EFFORT_PER_NODE
    count = math.ceil(effort / SLICE_S)
    cuts = [0, *np.searchsorted(graph.starts, arcs * np.arange(1, count) // count).tolist(), nodes]
    return [(begin, end, effort / count) for begin, end in pairwise(cuts)]
