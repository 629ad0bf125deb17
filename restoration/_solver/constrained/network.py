"""The supply as a small graph of nodes, the jobs and then the gates, with the same times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from restoration._solver.bits import union
from restoration._solver.problem import Problem
from restoration._solver.supply import Gate, Supply

_MOST_PASSES = 4


class Node(NamedTuple):
    """A `Gate` whose inputs are nodes. A job is one with no inputs."""

    inputs: tuple[int, ...] = ()
    needs_all: bool = True
    earliest: float = 0.0


class Network(NamedTuple):
    """Nodes, and for each gate of the supply the node with its time, or -1 if none was kept."""

    jobs: int
    nodes: list[Node]
    node_of: list[int]


def supply_of(problem: Problem) -> Supply:
    """The problem's supply, or else its forest as one."""
    if problem.rules is not None and problem.rules.supply is not None:
        return problem.rules.supply
    pairs = enumerate(zip(problem.parent.tolist(), problem.weight.tolist(), strict=True))
    return [
        Gate((job,), () if above < 0 else (above,), weight=weight) for job, (above, weight) in pairs
    ]


def simplify(supply: Supply, jobs: int, wanted: Sequence[bool]) -> Network:
    """The fewest nodes that are cheaply found to give the wanted gates their times."""
    nodes = [Node()] * jobs + [
        Node((*own, *[jobs + gate for gate in gates]), needs_all, max(0.0, earliest))
        for own, gates, needs_all, earliest, _ in supply
    ]
    network = Network(jobs, nodes, [jobs + at if kept else -1 for at, kept in enumerate(wanted)])
    network = _merge_joined(network)
    for _ in range(_MOST_PASSES):
        size = len(network.nodes)
        network = _merge_alike(_merge_joined(_drop_needless(network)))
        if len(network.nodes) - jobs >= 0.9 * (size - jobs):
            break
    return network


def fed_by(nodes: Sequence[Node]) -> list[list[int]]:
    """For each node, the gates that it is an input of."""
    feeds: list[list[int]] = [[] for _ in nodes]
    for number, node in enumerate(nodes):
        for source in node.inputs:
            feeds[source].append(number)
    return feeds


def cycles(inputs: Sequence[Sequence[int]]) -> list[int]:
    """For each node, a label that it shares with just those that it feeds and is fed by."""
    ends = np.cumsum([0, *map(len, inputs)], dtype=np.int32)
    sources = np.array([source for each in inputs for source in each], dtype=np.int32)
    graph = csr_array((np.ones(len(sources)), sources, ends), shape=(len(inputs),) * 2)
    graph.sum_duplicates()
    labels: list[int] = connected_components(graph, connection="strong")[1].tolist()
    return labels


def coming_on(nodes: Sequence[Node]) -> list[int]:
    """The nodes that come on with every job done, each after inputs that suffice for it."""
    missing = [len(node.inputs) if node.needs_all else 1 for node in nodes]
    order, feeds = [number for number, count in enumerate(missing) if count == 0], fed_by(nodes)
    for number in order:
        for fed in feeds[number]:
            missing[fed] -= 1
            if missing[fed] == 0:
                order.append(fed)
    return order


def always_needed(nodes: Sequence[Node], own: Sequence[int]) -> list[int]:
    """For each node, as bits, the union of `own` over the nodes that it needs on every path.

    One that never comes on has -1, which is every bit. The sets start there and only shrink.
    """
    order, needed, again = coming_on(nodes), [-1] * len(nodes), True
    while again:
        again = False
        for number in order:
            inputs, needs_all, _ = nodes[number]
            bits = 0 if needs_all else -1
            for source in inputs:
                bits = bits | needed[source] if needs_all else bits & needed[source]
            bits |= own[number]
            if bits != needed[number]:
                needed[number], again = bits, True
    return needed


def _merge_joined(network: Network) -> Network:
    """Gates that pass power straight on to one another are one, and so is a gate with one input."""
    nodes = list(network.nodes)
    passes = [
        inputs if earliest == 0 and (len(inputs) == 1 or not needs_all) else ()
        for inputs, needs_all, earliest in nodes
    ]
    first: dict[int, int] = {}
    same = [first.setdefault(label, number) for number, label in enumerate(cycles(passes))]
    outside: dict[int, set[int]] = {}
    for number, inputs in enumerate(passes):
        if inputs:
            outside.setdefault(same[number], set()).update([same[source] for source in inputs])
    for number, sources in outside.items():
        sources.discard(number)
        if len(sources) == 1:
            same[number] = sources.pop()
        else:
            nodes[number] = Node(tuple(sources), False)
    for number in range(len(same)):
        path = [number]
        while same[path[-1]] != path[-1]:
            path.append(same[path[-1]])
        for step in path:
            same[step] = path[-1]
    return _quotient(network._replace(nodes=nodes), same)


def _drop_needless(network: Network) -> Network:
    """Drop the inputs that never decide a gate's time, and fold in those that wait for no job.

    An input is no way in if it needs the gate itself, or another way in. And a gate that needs
    all does not have to name an input that another of them needs.
    """
    jobs, old = network.jobs, network.nodes
    needed = always_needed(old, [1 << number for number in range(len(old))])
    nodes = [node if needed[at] >= 0 else Node((), False) for at, node in enumerate(old)]
    fixed: dict[int, float] = {}
    for number in coming_on(old)[jobs:]:
        inputs, needs_all, earliest = old[number]
        times = [fixed[source] for source in inputs if source in fixed]
        if needs_all:
            implied = union(needed[source] ^ 1 << source for source in inputs)
            kept = [each for each in inputs if each not in fixed and not implied >> each & 1]
            earliest = max([earliest, *times])
        elif times and min(times) <= earliest:
            kept = []
        else:
            rivals = union(1 << source for source in inputs) | 1 << number
            kept = [each for each in inputs if needed[each] & rivals == 1 << each]
        if not kept:
            fixed[number] = earliest
        nodes[number] = Node(tuple(kept), needs_all or len(kept) <= 1, earliest)
    return network._replace(nodes=nodes)


def _merge_alike(network: Network) -> Network:
    """Merge gates of one kind whose inputs are alike in turn, as the phases of a line mostly are.

    Such gates come on in step. Classes are split by a hash of their inputs until none splits.
    """
    kinds: dict[object, int] = {}
    starts = [
        kinds.setdefault(at if at < network.jobs else node[1:], len(kinds))
        for at, node in enumerate(network.nodes)
    ]
    sources = np.array([each for node in network.nodes for each in node.inputs], dtype=np.intp)
    ends = np.cumsum([0, *(len(node.inputs) for node in network.nodes)])
    keys = np.random.default_rng(0).integers(2**64, size=(2, len(starts)), dtype=np.uint64)
    classes, count = np.array(starts), len(kinds)
    while True:
        sums = np.cumsum(np.append(np.uint64(0), keys[0, classes[sources]]))
        hashes = keys[1, classes] + sums[ends[1:]] - sums[ends[:-1]]
        _, first, classes = np.unique(hashes, return_index=True, return_inverse=True)
        if len(first) <= count:
            return _quotient(network, first[classes].tolist())
        count = len(first)


def _quotient(network: Network, same: list[int]) -> Network:
    """Put one node for all that are the same, and keep only those that a wanted gate waits for."""
    jobs, old = network.jobs, network.nodes
    kept = list(dict.fromkeys([*range(jobs), *(same[at] for at in network.node_of if at >= 0)]))
    number = {node: at for at, node in enumerate(kept)}
    nodes = []
    for node in kept:
        inputs, needs_all, earliest = old[node]
        sources = sorted({same[source] for source in inputs})
        if node in sources:
            sources, needs_all = [] if needs_all else [at for at in sources if at != node], False
        for source in sources:
            if source not in number:
                number[source] = len(kept)
                kept.append(source)
        nodes.append(Node(tuple([number[source] for source in sources]), needs_all, earliest))
    return Network(jobs, nodes, [number[same[at]] if at >= 0 else -1 for at in network.node_of])
