"""Places for the nodes of a forest that has no coordinates, and for labels that would overlap."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np

from restoration._solver.problem import Floats

Node = TypeVar("Node", bound=Hashable)


def forest_layout(parent: Mapping[Node, Node | None]) -> dict[Node, tuple[int, int]]:
    """Each node's depth and row. Every node must come after its parent.

    A node shares its row with its largest child, so trunks are straight. The other children
    take the rows above and below by turns, and no two subtrees share a row.
    """
    children: dict[Node | None, list[Node]] = defaultdict(list)
    rows_above, rows_below = dict.fromkeys(parent, 0), dict.fromkeys(parent, 0)
    offset: dict[Node, int] = {}

    def height(node: Node) -> int:
        return rows_above[node] + 1 + rows_below[node]

    for node in reversed(list(parent)):
        for rank, child in enumerate(sorted(children[node], key=height, reverse=True)):
            if rank == 0:
                offset[child] = 0
                rows_above[node], rows_below[node] = rows_above[child], rows_below[child]
            elif rows_below[node] <= rows_above[node]:
                offset[child] = rows_below[node] + 1 + rows_above[child]
                rows_below[node] += height(child)
            else:
                offset[child] = -(rows_above[node] + 1 + rows_below[child])
                rows_above[node] += height(child)
        children[parent[node]].append(node)

    places: dict[Node, tuple[int, int]] = {}
    free_row = 0
    for node, above in parent.items():
        if above is None:
            places[node] = (0, free_row + rows_above[node])
            free_row += height(node)
        else:
            depth, row = places[above]
            places[node] = (depth + 1, row + offset[node])
    return places


def offsets_apart(points: Floats, size: float) -> list[tuple[float, float]]:
    """For each point, the shortest move on a grid that keeps its square clear of those before."""
    # A square can spoil four places of the grid, so this many always leave one free.
    reach = int(len(points) ** 0.5) + 1
    grid = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T * size
    grid = grid[np.argsort(np.hypot(*grid.T), kind="stable")]
    placed, offsets = np.empty((0, 2)), []
    for point in points:
        gaps = np.abs((point + grid)[:, None] - placed).max(axis=2)
        x, y = grid[(gaps >= size * 0.999).all(axis=1).argmax()].tolist()
        placed = np.vstack([placed, point + np.array([x, y])])
        offsets.append((x, y))
    return offsets
