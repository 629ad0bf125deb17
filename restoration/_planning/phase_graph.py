"""Which conductors have a path to a source, phase by phase, in many what-ifs at once.

A what-if is one bit of a Python integer, so one walk over the feeder answers them all. Phases
are followed one by one because some loops are no loops: each side carries other phases.
"""

from collections import defaultdict, deque
from collections.abc import Mapping
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._feeder.parts import Branch, Terminal

_WOUND_CLASSES = ("transformer", "autotrans")


class Winding(NamedTuple):
    """Once all of `inputs` have supply, the transformer gives it to `outputs`."""

    element: str
    inputs: list[int]
    outputs: list[int]


class PhaseGraph:
    """The nodes of a feeder, one for each bus and phase, and the closed elements between them.

    Attributes:
        conductors: For each node, the nodes that it is joined to, and by which element.
        sources: The nodes of the sources, each with its `bus.x`.
        ties: The two nodes that each conductor of an open tie would join, and the tie.
    """

    def __init__(self, feeder: FeederData) -> None:
        self._node_at: dict[str, dict[int, int]] = defaultdict(dict)
        self.bus_of: list[str] = []
        self.conductors: list[list[tuple[int, str]]] = []
        self.windings: list[list[Winding]] = []
        self.sources = [
            (node, feeder.bus_element(source.bus))
            for source in feeder.sources
            for node in self._nodes(source)
        ]
        for branch in feeder.branches:
            if branch.closed and feeder.class_of(branch.name) in _WOUND_CLASSES:
                self._add_transformer(branch)
            elif branch.closed:
                self._add_conductors(branch)
        self.ties = [
            (*pair, branch.name)
            for branch in feeder.branches
            if branch.when_closed and not branch.closed
            for pair in self._node_pairs(branch.when_closed)
        ]
        self.intact = self._settle_intact()

    def live_nodes(self, bus: str, phases: tuple[int, ...] = ()) -> list[int]:
        """A bus's nodes that the intact feeder supplies: those among `phases`, if any are."""
        live = {phase: n for phase, n in self._node_at.get(bus, {}).items() if self.intact[n]}
        return [live[phase] for phase in phases if phase in live] or list(live.values())

    def supplied(self, out: Mapping[str, int], what_ifs: int) -> list[int]:
        """For each node, the what-ifs in which it has supply.

        `out` holds the what-ifs in which each branch, or `bus.x` of a source, is out of service.
        """
        lit = [0] * len(self.bus_of)
        for node, bus in self.sources:
            lit[node] = ((1 << what_ifs) - 1) & ~out.get(bus, 0)
        queue = deque(node for node, _ in self.sources)
        while queue:
            node = queue.popleft()
            for other, element in self.conductors[node]:
                passing = lit[node] & ~out[element] if element in out else lit[node]
                if passing | lit[other] != lit[other]:
                    lit[other] |= passing
                    queue.append(other)
            for element, inputs, outputs in self.windings[node]:
                passing = ~out.get(element, 0)
                for each in inputs:
                    passing &= lit[each]
                for other in outputs:
                    if passing | lit[other] != lit[other]:
                        lit[other] |= passing
                        queue.append(other)
        return lit

    def _node(self, bus: str, phase: int) -> int:
        if phase not in self._node_at[bus]:
            self._node_at[bus][phase] = len(self.bus_of)
            self.bus_of.append(bus)
            self.conductors.append([])
            self.windings.append([])
        return self._node_at[bus][phase]

    def _nodes(self, terminal: Terminal) -> list[int]:
        return [self._node(terminal.bus, phase) for phase in terminal.nodes if phase]

    def _node_pairs(self, terminals: tuple[Terminal, ...]) -> list[tuple[int, int]]:
        first, *others = terminals
        return [
            (self._node(first.bus, near), self._node(other.bus, far))
            for other in others
            for near, far in zip(first.nodes, other.nodes, strict=False)
            if near and far
        ]

    def _add_conductors(self, branch: Branch) -> None:
        for one, two in self._node_pairs(branch.terminals):
            self.conductors[one].append((two, branch.name))
            self.conductors[two].append((one, branch.name))

    def _add_transformer(self, branch: Branch) -> None:
        windings = [self._nodes(terminal) for terminal in branch.terminals]
        for inputs in windings:
            outputs = [node for nodes in windings if nodes is not inputs for node in nodes]
            for node in inputs:
                self.windings[node].append(Winding(branch.name, inputs, outputs))

    def _settle_intact(self) -> list[int]:
        """Supply with no damage. No winding waits for a neutral or phase that never comes."""
        while True:
            lit = self.supplied({}, 1)
            starved = [
                winding
                for node, windings in enumerate(self.windings)
                for winding in windings
                if lit[node] and not all(lit[each] for each in winding.outputs)
                if not all(lit[each] for each in winding.inputs)
            ]
            if not starved:
                return lit
            for winding in starved:
                winding.inputs[:] = [node for node in winding.inputs if lit[node]]
