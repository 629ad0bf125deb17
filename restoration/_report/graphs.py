"""The tree of buses and the forest of repairs, as networkx graphs.

An attribute with no value is left out, since GraphML and GEXF cannot hold None.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from restoration._feeder.data import FeederData
from restoration._planning.plan_data import PlanData
from restoration._report.rows import repair_table

if TYPE_CHECKING:
    import networkx as nx


def bus_graph(feeder: FeederData) -> nx.DiGraph:
    """The buses that are joined to a source, each with an edge from its parent."""
    import networkx as nx

    graph = nx.DiGraph(name=feeder.name)
    for bus, above in feeder.tree.parent.items():
        place = dict(zip("xy", feeder.xy.get(bus, ()), strict=False))
        graph.add_node(bus, located=bool(place), loads=0, customers=0, kw=0.0, **place)
        if above is not None:
            feed = feeder.tree.feed[bus]
            device = {"device": feed.device} if feed.device else {}
            graph.add_edge(above, bus, element=feed.name, length_km=feed.length_km, **device)
    for load in feeder.loads:
        if node := graph.nodes.get(load.terminal.bus):
            node["loads"] += 1
            node["customers"] += load.customers
            node["kw"] += load.kw
    return graph


def precedence_graph(plan: PlanData) -> nx.DiGraph:
    """The repairs by their labels, each with its row, and an edge from the one above it."""
    import networkx as nx

    problem = plan.case.problem
    graph = nx.DiGraph()
    for repair, row in zip(plan.repairs, repair_table(plan).rows, strict=True):
        fault = repair.fault
        graph.add_node(problem.labels[fault])
        known = {name: value for name, value in row.items() if value is not None}
        graph.nodes[problem.labels[fault]].update(known, weight=problem.weight.item(fault))
        if problem.parent[fault] >= 0:
            graph.add_edge(problem.labels[problem.parent[fault]], problem.labels[fault])
    return graph
