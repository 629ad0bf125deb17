"""The buses of a feeder, oriented from its sources."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from restoration._feeder.parts import Branch

Number = TypeVar("Number", int, float)


class Tree(NamedTuple):
    """A breadth-first tree of the buses that closed branches join to a source.

    Attributes:
        parent: The bus above each, None for a source. Each bus comes after its parent.
        feed: The branch that joins each bus to its parent.
        loops: One branch for each loop. Parallel branches are no loop.
    """

    parent: dict[str, str | None]
    feed: dict[str, Branch]
    loops: tuple[Branch, ...]

    def below(self, root: str) -> list[str]:
        """The subtree of a bus, itself first."""
        inside = {root: None}
        for bus, above in self.parent.items():
            if above in inside:
                inside[bus] = None
        return list(inside)

    def totals(self, values: Mapping[str, Number]) -> dict[str, Number]:
        """For each bus, the sum over its subtree of the values of some buses."""
        totals = {bus: values.get(bus, 0) for bus in self.parent}
        for bus, above in reversed(self.parent.items()):
            if above is not None:
                totals[above] += totals[bus]
        return totals


def grow_tree(branches: Iterable[Branch], sources: Sequence[str]) -> Tree:
    """Orient the closed branches, since a model's own Bus1 is often the downstream end."""
    meeting: dict[str, list[Branch]] = defaultdict(list)
    for branch in branches:
        if branch.closed:
            for bus in branch.buses:
                meeting[bus].append(branch)
    parent: dict[str, str | None] = dict.fromkeys(sources)
    feed: dict[str, Branch] = {}
    loops: dict[frozenset[str], Branch] = {}
    crossed: set[str] = set()
    queue = list(parent)
    for bus in queue:
        for branch in meeting[bus]:
            if branch.name in crossed:
                continue
            crossed.add(branch.name)
            for other in branch.buses:
                if other not in parent:
                    parent[other], feed[other] = bus, branch
                    queue.append(other)
                elif other != bus and parent[other] != bus:
                    loops.setdefault(frozenset((bus, other)), branch)
    return Tree(parent, feed, tuple(loops.values()))
