"""Makes a graph from a coarser one: splits nodes by what they remember, and strikes arcs.

An arc is struck if the cheapest walk through it, with the multipliers of all faults added, costs
more than the cutoff. A plan earns each multiplier once, so none within the cutoff uses that arc.

What a node remembers also shows demand that is repaired but still dark, and that its level leaves
out. All below a trunk fault that is left is dark on the drive. Any other fault that comes before an
ancestor pays for its own wait. No demand is charged in both ways.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from restoration._solver.jit import lean_kernel, lean_subroutine
from restoration._solver.one_crew.ng.kernels.graph import Graph, empty_graph
from restoration._solver.problem import Floats, Ints

_MOST_ARCS_OF_A_NODE = 1 << 17


class Memory(NamedTuple):
    """What each fault remembers, and what that costs. Times are scaled to a unit of demand.

    Attributes:
        neighbours: A bit set for each fault, itself included, and an empty one for the start.
        ancestors: The same of the faults above it.
        trunk: A bit set of faults that are neighbours of all, so that a node knows which are left.
        waiting: The demand of each fault that is charged for its wait.
        below: The demand at and below each fault.
        drive: The shortest drive from each place to each fault.
        apart: For two faults, the repair time of the second, or 0 if they share a block.
    """

    neighbours: Ints
    ancestors: Ints
    trunk: Ints
    waiting: Ints
    below: Ints
    drive: Floats
    repair: Floats
    apart: Floats


class Split(NamedTuple):
    """A graph in the making.

    Attributes:
        onward: The cheapest walk from each of its nodes.
        pending: For each, demand that is repaired but dark on the way to it.
        copies: Node u of the coarser graph has become `copies[u]` up to `copies[u + 1]`.
        source: With `target` and `cost`, room for the arcs of one coarse node.
    """

    graph: Graph
    onward: Floats
    pending: Ints
    copies: Ints
    source: Ints
    target: Ints
    cost: Floats


def empty_split(coarse: Graph, n: int, nodes: int, arcs: int) -> Split:
    """Room for so many nodes and arcs, with the end in place."""
    graph, copies = empty_graph(n, nodes + 1, arcs), np.zeros(len(coarse.fault) + 1, np.int64)
    copies[1] = 1
    onward, pending = np.zeros(nodes + 1), np.zeros(nodes + 1, np.int64)
    source, target = np.empty((2, _MOST_ARCS_OF_A_NODE), np.int64)
    return Split(graph, onward, pending, copies, source, target, np.empty(_MOST_ARCS_OF_A_NODE))


@lean_subroutine
def _wait(memory: Memory, fault: int, graph: Graph, node: int) -> float:
    """How long a fault just before a node stays dark at least; -1 if the node remembers it.

    It is not lit before the crew has gone by way of the node to each ancestor that is remembered
    there. Repairs within its own block are left out, since the block's bonus counts them.
    """
    wait, place, below_trunk = 0.0, graph.fault[node], 0
    for word in range(graph.memory.shape[1]):
        remembered = graph.memory[node, word]
        if word == fault >> 6 and remembered >> (fault & 63) & 1:
            return -1.0
        bits = remembered & memory.ancestors[fault, word]
        below_trunk |= bits & memory.trunk[word]
        while bits:
            above = 64 * word + trailing_zeros(bits)
            bits &= bits - 1
            time = memory.drive[fault, place] + memory.apart[fault, place]
            if above != place:
                time += memory.drive[place, above] + memory.apart[fault, above]
            wait = max(wait, time)
    return 0.0 if below_trunk else wait


@lean_subroutine
def _pending(memory: Memory, graph: Graph, node: int) -> int:
    """How far the demand at and below the trunk faults left exceeds all that is left."""
    dark, words = 0, graph.memory.shape[1]
    for word in range(words):
        bits = graph.memory[node, word] & memory.trunk[word]
        while bits:
            fault, above = 64 * word + trailing_zeros(bits), 0
            bits &= bits - 1
            for other in range(words):
                above |= (
                    graph.memory[node, other] & memory.trunk[other] & memory.ancestors[fault, other]
                )
            dark += 0 if above else memory.below[fault]
    return max(0, dark - int(graph.level[node]))


@lean_subroutine
def _copy_for(memory: Memory, fault: int, graph: Graph, node: int, first: int, spare: int) -> int:
    """Which of the nodes from `first` remembers what a fault before `node` does; else `spare`."""
    words = graph.memory.shape[1]
    for word in range(words):
        own = np.int64(word == fault >> 6) << (fault & 63)
        graph.memory[spare, word] = (graph.memory[node, word] | own) & memory.neighbours[
            fault, word
        ]
    for copy in range(first, spare):
        differs = 0
        for word in range(words):
            differs |= graph.memory[copy, word] ^ graph.memory[spare, word]
        if differs == 0:
            return copy
    return spare


@lean_subroutine
def _file_arcs(split: Split, first: int, last: int, count: int) -> None:
    """Sort the arcs of the nodes from `first` into the graph, whose `starts` hold their counts."""
    graph, filled = split.graph, split.graph.starts[first]
    for node in range(first, last):
        filled, graph.starts[node + 1] = filled + graph.starts[node + 1], filled
    for index in range(count):
        arc = graph.starts[split.source[index] + 1]
        graph.starts[split.source[index] + 1] += 1
        graph.target[arc], graph.cost[arc] = split.target[index], split.cost[index]


@lean_kernel
def split_nodes(
    coarse: Graph,
    memory: Memory,
    multipliers: Floats,
    allowed: Floats,
    begin: int,
    end: int,
    split: Split,
) -> bool:
    """Copy a range of nodes, with the arcs whose walks cost at most what the node is `allowed`.

    Returns whether there was room.
    """
    graph, onward = split.graph, split.onward
    for node in range(begin, end):
        fault, first = coarse.fault[node], split.copies[node]
        last, count, most = first, 0, allowed[node] + multipliers[fault]
        room = min(len(split.cost), len(graph.cost) - graph.starts[first])
        for arc in range(coarse.starts[node], coarse.starts[node + 1]):
            following = coarse.target[arc]
            for target in range(split.copies[following], split.copies[following + 1]):
                cost = coarse.cost[arc]
                if cost + onward[target] > most:
                    continue
                wait = _wait(memory, fault, graph, target)
                if wait > 0 or split.pending[target]:
                    drive = memory.drive[fault, graph.fault[target]]
                    cost = graph.level[target] * (drive + memory.repair[graph.fault[target]])
                    cost += split.pending[target] * drive + memory.waiting[fault] * wait
                if wait < 0 or cost + onward[target] > most:
                    continue
                if count == room or last == len(onward):
                    return False
                copy = _copy_for(memory, fault, graph, target, first, last)
                if copy == last:
                    graph.fault[copy], graph.level[copy] = fault, coarse.level[node]
                    graph.starts[copy + 1], onward[copy] = 0, np.inf
                    split.pending[copy] = _pending(memory, graph, copy)
                    last += 1
                graph.starts[copy + 1] += 1
                onward[copy] = min(onward[copy], cost + onward[target] - multipliers[fault])
                split.source[count], split.target[count], split.cost[count] = copy, target, cost
                count += 1
        _file_arcs(split, first, last, count)
        split.copies[node + 1] = last
    return True
