"""The graph with no memory: the arcs at each level that some q-path within a limit uses."""

import numpy as np
from numpy.typing import NDArray

from restoration._solver.one_crew.dp.lagrangian import QPaths, QPathTable
from restoration._solver.one_crew.ng.kernels.graph import Graph, empty_graph, first_nodes
from restoration._solver.one_crew.run import Run

_EFFORT_PER_LEVEL = 1e-4
_EFFORT_PER_CELL = 1.2e-8
_EFFORT_PER_ARC = 4e-8


def first_graph(
    run: Run, table: QPathTable, paths: QPaths, limit: float, most_arcs: int
) -> Graph | None:
    """None if there are more than `most_arcs`. With no q-path, the start has no arc."""
    demand, n = np.append(table.demands.carried, 0), run.size
    steps = _steps_within(run, table, paths, limit, most_arcs)
    if steps is None:
        return None
    count = sum(len(step[0]) for step in steps.values()) + n
    graph = empty_graph(n, min(count, table.cheapest.size) + 2, count)
    number = np.full(table.cheapest.shape, -1)
    nodes = 1
    for level in range(len(number)):
        if level == 0:
            places = np.flatnonzero(demand)
            targets, costs = np.zeros_like(places), np.zeros(len(places))
        else:
            places, faults = steps.pop(level, np.zeros((2, 0), np.int16))
            targets = number[level - demand[faults], faults]
            live = targets >= 0
            places, targets = places[live], targets[live]
            costs = level * paths.into[faults[live], places]
        counts = np.bincount(places, minlength=n + 1)
        (sources,) = np.nonzero(counts) if level < len(number) - 1 else (np.array([n]),)
        begin, end, arcs = nodes, nodes + len(sources), graph.starts[nodes]
        number[level, sources] = np.arange(begin, end)
        graph.fault[begin:end], graph.level[begin:end] = sources, level + demand[sources]
        graph.memory[begin:end] = 0
        graph.starts[begin + 1 : end + 1] = arcs + np.cumsum(counts[sources])
        graph.target[arcs : arcs + len(places)] = targets
        graph.cost[arcs : arcs + len(places)] = costs
        nodes = end
        run.spend(_EFFORT_PER_LEVEL / 2 + len(places) * _EFFORT_PER_ARC)
    return first_nodes(graph, nodes)


def _steps_within(
    run: Run, table: QPathTable, paths: QPaths, limit: float, most_arcs: int
) -> dict[int, NDArray[np.int16]] | None:
    """For each level, the places and next faults of its arcs, sorted by place.

    It grows the cheapest q-paths from the start, as the table has them to the end. A q-path never
    goes i, j, i, so each side keeps the best one by way of another fault too.
    """
    demand, top = table.demands.carried, len(table.cheapest) - 1
    best, second = np.full((2, *table.cheapest.shape), np.inf)
    last = np.full(best.shape, -1)
    best[top, run.size] = 0.0
    steps = {}
    for level in range(top, 0, -1):
        places = np.flatnonzero(best[level] < np.inf)
        faults = np.flatnonzero((demand > 0) & (demand <= level))
        if len(places) == 0 or len(faults) == 0:
            continue
        here, there = (level, places[:, None]), (level - demand[faults], faults)
        cost = np.where(last[here] == faults, second[here], best[here])
        cost += level * paths.into.T[places][:, faults] - table.multipliers[faults]
        back = paths.first[there] == places[:, None]
        within = cost + np.where(back, paths.second[there], table.cheapest[there]) <= limit
        rows, columns = np.nonzero(within)
        steps[level] = np.array([places[rows], faults[columns]], np.int16)
        most_arcs -= len(rows)
        if most_arcs < 0:
            return None
        cost[~within] = np.inf
        cheapest = cost.argmin(axis=0), np.arange(len(faults))
        best[there], last[there] = cost[cheapest], places[cheapest[0]]
        cost[cheapest] = np.inf
        second[there] = cost.min(axis=0)
        run.spend(_EFFORT_PER_LEVEL + cost.size * _EFFORT_PER_CELL)
    return steps
