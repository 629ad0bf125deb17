"""A graph whose walks include every plan that could beat the best one.

A walk is a q-path (see `dp.lagrangian`) with the memory of an ng-route (Baldacci, Mingozzi and
Roberti 2011), read from its end. Each fault has some neighbours. A node remembers a fault that
comes later in the walk if all faults up to it have it as a neighbour, and no walk visits a fault
that it remembers. A plan repeats no fault, so it is a walk whatever the neighbours are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration._solver.jit import lean_kernel
from restoration._solver.problem import Floats, Ints

Int32s = NDArray[np.int32]


class Graph(NamedTuple):
    """Nodes by the demand that they leave, and then by fault. The first is the end and the last is
    the start, and both have the fault n.

    Attributes:
        level: The demand left on the way to a node.
        memory: For each node, a bit set of faults that are left then.
        starts: The arcs from node u are `starts[u]` up to `starts[u + 1]`.
    """

    fault: Int32s
    level: Int32s
    memory: Ints
    starts: Ints
    target: Int32s
    cost: Floats


def empty_graph(n: int, nodes: int, arcs: int) -> Graph:
    """Room for so many nodes and arcs, with the end in place."""
    fault, level = np.empty((2, nodes), np.int32)
    memory, starts = np.empty((nodes, -(-n // 64)), np.int64), np.empty(nodes + 1, np.int64)
    fault[0], level[0], memory[0], starts[:2] = n, 0, 0, 0
    return Graph(fault, level, memory, starts, np.empty(arcs, np.int32), np.empty(arcs))


def first_nodes(graph: Graph, count: int) -> Graph:
    """The part of the room that is in use."""
    fault, level, memory, starts, target, cost = graph
    nodes, arcs = slice(count), slice(starts[count])
    return Graph(
        fault[nodes], level[nodes], memory[nodes], starts[: count + 1], target[arcs], cost[arcs]
    )


@lean_kernel
def find_onward(graph: Graph, multipliers: Floats, begin: int, end: int, onward: Floats) -> None:
    """The cheapest walk from each node of a range, less the multipliers of it and all after it."""
    target, cost = graph.target, graph.cost
    for node in range(begin, end):
        best = np.inf if node else 0.0
        for arc in range(np.uint64(graph.starts[node]), np.uint64(graph.starts[node + 1])):
            best = min(best, cost[arc] + onward[np.uint32(target[arc])])
        onward[node] = best - multipliers[graph.fault[node]]


@lean_kernel
def find_before(graph: Graph, multipliers: Floats, begin: int, end: int, before: Floats) -> None:
    """Pass on the cheapest walk from the start to each node of a range, the last node first."""
    for node in range(end - 1, begin - 1, -1):
        spent = before[node] - multipliers[graph.fault[node]]
        for arc in range(np.uint64(graph.starts[node]), np.uint64(graph.starts[node + 1])):
            target = np.uint32(graph.target[arc])
            before[target] = min(before[target], spent + graph.cost[arc])


@lean_kernel
def trace_walk(graph: Graph, onward: Floats, node: int, faults: Ints) -> int:
    """Write the faults of the cheapest walk from a node, its own first, and count them."""
    count = 0
    while node:
        faults[count] = graph.fault[node]
        count += 1
        following, best = 0, np.inf
        for arc in range(graph.starts[node], graph.starts[node + 1]):
            if graph.cost[arc] + onward[graph.target[arc]] < best:
                following, best = graph.target[arc], graph.cost[arc] + onward[graph.target[arc]]
        node = following
    return count
