"""The forest of faults: which repairs each load waits for.

A set of repairs is an integer with one bit for each. A node *needs* a repair if it is dark
while that one alone is undone. The damage makes a forest if what each node needs is also enough
to light it, and if those sets nest.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._feeder.data import FeederData, Member
from restoration._options import Isolation
from restoration._planning.isolation import Outages
from restoration._planning.phase_graph import PhaseGraph
from restoration._solver.bits import as_flags, union
from restoration._solver.problem import Flags, Ints


class NoForestError(Exception):
    """The damage leaves loads with two ways to be fed, or cuts phases that reach them apart."""


class Precedence(NamedTuple):
    """The faults as a forest. A fault is numbered by its position in the damage; -1 is none.

    Attributes:
        parent: For each fault, the one directly above it.
        load_fault: For each load of the feeder, the fault that it is lit with.
        lit_with: For each fault, the last of the chain that darkens just what it does.
    """

    parent: Ints
    load_fault: Ints
    lit_with: Ints


class Topology:
    """A feeder, made ready to turn one list of damage after another into a forest."""

    def __init__(self, feeder: FeederData, isolation: Isolation) -> None:
        self.feeder = feeder
        self.outages = Outages(feeder, isolation)

    @cached_property
    def graph(self) -> PhaseGraph:
        return PhaseGraph(self.feeder)

    @cached_property
    def load_nodes(self) -> list[list[int]]:
        live_nodes = self.graph.live_nodes
        return [live_nodes(*load.terminal) if load.supplied else [] for load in self.feeder.loads]

    def of_member(self, member: Member) -> "Topology":
        """That of one of the feeder's members, under its own names."""
        return self

    def precedence(self, elements: Sequence[str]) -> Precedence:
        """The forest for damaged elements. One that is listed twice needs two repairs."""
        needs = self._needs(elements)
        load_needs = [union(needs[node] for node in nodes) for nodes in self.load_nodes]
        by_load = sorted(set(load_needs) - {0}, key=int.bit_count)
        sets = by_load + sorted(set(needs) - {0, *by_load}, key=int.bit_count)
        flags = as_flags(sets, len(elements))
        # What darkens more lies higher. Loads decide, and bare conductors only break ties.
        top_down = np.lexsort((-flags.sum(axis=0), -flags[: len(by_load)].sum(axis=0)))
        parent, lowest = _chain_up(flags, top_down)
        lowest_of = {0: -1, **dict(zip(sets, lowest, strict=True))}
        _check_nesting(parent, top_down, {each: lowest_of[each] for each in by_load})

        # A tie, or a span of a whole loop, darkens nothing. It hangs below what feeds it.
        for fault in np.flatnonzero(~flags.any(axis=0)).tolist():
            nodes = self.graph.live_nodes(self.feeder.buses_of(elements[fault])[0])
            parent[fault] = lowest_of[needs[nodes[0]]] if nodes else -1
        load_fault = np.array([lowest_of[each] for each in load_needs], dtype=np.int64)
        return Precedence(parent, load_fault, _last_alike(flags, top_down))

    @cached_property
    def radial(self) -> "Topology":
        """The feeder with each loop opened at one branch, so that any damage makes a forest."""
        cuts = {frozenset(branch.buses) for branch in self.feeder.tree.loops}
        branches = (b for b in self.feeder.branches if frozenset(b.buses) not in cuts)
        opened = (
            b._replace(closed=False) for b in self.feeder.branches if frozenset(b.buses) in cuts
        )
        return Topology(replace(self.feeder, branches=(*branches, *opened)), "span")

    def restored_min(self, repairs: Sequence[tuple[str, float]]) -> dict[str, float | None]:
        """When each load is back, given (element, finish) pairs. Holds in a mesh too."""
        node_min = self._node_restored_min(repairs)
        return {
            load.name: max((node_min[n] for n in nodes), default=0.0) if load.supplied else None
            for load, nodes in zip(self.feeder.loads, self.load_nodes, strict=True)
        }

    def darkened(self, damage: Iterable[tuple[str, int]], what_ifs: int) -> list[int]:
        """For each load, the what-ifs in which it is dark, given those of each damaged element."""
        lit, everything = self.graph.supplied(self._out(damage), what_ifs), (1 << what_ifs) - 1
        return [union(everything ^ lit[node] for node in nodes) for nodes in self.load_nodes]

    def bus_restored_min(self, repairs: Sequence[tuple[str, float]]) -> dict[str, float]:
        """When all the phases of each bus are back. Buses with no supply are left out."""
        bus_min: dict[str, float] = {}
        for node, minutes in self._node_restored_min(repairs).items():
            bus = self.graph.bus_of[node]
            bus_min[bus] = max(minutes, bus_min.get(bus, 0.0))
        return bus_min

    def _out(self, damage: Iterable[tuple[str, int]]) -> dict[str, int]:
        """The what-ifs in which each branch or bus is out of service."""
        out: dict[str, int] = defaultdict(int)
        for element, damaged_in in damage:
            for name in self.outages.taken_out(element):
                out[name] |= damaged_in
        return out

    def _node_restored_min(self, repairs: Sequence[tuple[str, float]]) -> dict[int, float]:
        moments = sorted({0.0, *(finish for _, finish in repairs)})
        out = self._out((name, (1 << bisect_left(moments, finish)) - 1) for name, finish in repairs)
        lit = self.graph.supplied(out, len(moments))
        # Supply, once back, stays, so counting the lit moments tells the first.
        return {node: moments[-each.bit_count()] for node, each in enumerate(lit) if each}

    def _needs(self, elements: Sequence[str]) -> list[int]:
        """For each node, the repairs that it needs."""
        out_until = self._out((element, 1 << fault) for fault, element in enumerate(elements))
        everything = (1 << len(elements)) - 1
        lit = self.graph.supplied(out_until, len(elements))
        needs = [
            everything ^ what_ifs if is_live else 0
            for what_ifs, is_live in zip(lit, self.graph.intact, strict=True)
        ]
        self._check_one_feed(out_until, needs)
        return needs

    def _check_one_feed(self, out_until: dict[str, int], needs: list[int]) -> None:
        """Refuse a node that stays dark when all that it needs is repaired, and nothing else."""
        what_if = {repaired: bit for bit, repaired in enumerate(set(needs))}
        still_out = {
            faults: union(1 << bit for repaired, bit in what_if.items() if faults & ~repaired)
            for faults in set(out_until.values())
        }
        out = {name: still_out[faults] for name, faults in out_until.items()}
        lit = self.graph.supplied(out, len(what_if))
        for node, repaired in enumerate(needs):
            if self.graph.intact[node] and not lit[node] >> what_if[repaired] & 1:
                raise NoForestError


def _chain_up(sets: Flags, top_down: NDArray[np.intp]) -> tuple[Ints, list[int]]:
    """Make each set a chain. Returns the parents, and each set's lowest fault.

    A fault takes its parent from the first set that holds it.
    """
    parent = np.full(len(top_down), -1, dtype=np.int64)
    placed = np.zeros(len(top_down), dtype=np.bool_)
    lowest = []
    for flags in sets:
        chain = top_down[flags[top_down]]
        is_new = ~placed[chain[1:]]
        parent[chain[1:][is_new]] = chain[:-1][is_new]
        placed[chain] = True
        lowest.append(int(chain[-1]))
    return parent, lowest


def _last_alike(sets: Flags, top_down: NDArray[np.intp]) -> Ints:
    """For each fault, the lowest one that is in just the same sets; itself if it is in none."""
    membership = [
        column.tobytes() if column.any() else fault for fault, column in enumerate(sets.T)
    ]
    last = {membership[fault]: fault for fault in top_down}
    return np.array([last[each] for each in membership], dtype=np.int64)


def _check_nesting(parent: Ints, top_down: NDArray[np.intp], lowest_of: dict[int, int]) -> None:
    """Refuse loads whose needs are not a path from a root, as when phases arrive apart."""
    path = {-1: 0}
    for fault in top_down.tolist():
        path[fault] = path[int(parent[fault])] | 1 << fault
    for needed, lowest in lowest_of.items():
        if path[lowest] != needed:
            raise NoForestError
