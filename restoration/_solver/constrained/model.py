"""Lays a problem and its rules out as the arrays that the kernels read."""

import graphlib
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from restoration._solver.calendars import Calendar
from restoration._solver.constrained.kernels.records import CREW, JOB, NODE, PRICES, Model
from restoration._solver.constrained.network import (
    Network,
    Node,
    coming_on,
    cycles,
    fed_by,
    simplify,
    supply_of,
)
from restoration._solver.problem import Problem, calendars, eligible
from restoration._solver.record_types import Records
from restoration._solver.rules import Rules

_OVERDUE = 10


class Layout(NamedTuple):
    """A problem, its simplified supply, and its model. Nodes have the same numbers in both."""

    problem: Problem
    rules: Rules
    network: Network
    model: Model


def lay_out(
    problem: Problem, due: Mapping[int, float] | None = None, *, every_gate: bool = False
) -> Layout:
    """Build the model, by default with only the gates that the objective needs.

    A job that is finished after it is `due` costs far more than all the weight that waits.
    """
    rules, supply, count = problem.rules or Rules(), supply_of(problem), problem.num_faults
    network = simplify(supply, count, [every_gate or gate.weight > 0 for gate in supply])
    total_weight = math.fsum(gate.weight for gate in supply) or 1.0
    late = dict.fromkeys((due or {}).items(), _OVERDUE * total_weight)
    for gate, time in rules.promised.items():
        if rules.late_cost * supply[gate].weight > 0 and time < math.inf:
            promise = network.node_of[gate], time
            late[promise] = late.get(promise, 0.0) + rules.late_cost * supply[gate].weight
    # Each promise is a gate of its own, since gates that were merged may have had different ones.
    promises = [Node((node,)) for node, _ in late]
    network, first, end = _in_order(network._replace(nodes=network.nodes + promises), len(late))

    links: list[int] = []
    nodes = np.zeros(len(network.nodes), NODE)
    nodes["first"], nodes["end"] = first, end
    nodes["needs_all"] = [node.needs_all for node in network.nodes]
    nodes["earliest"] = [node.earliest for node in network.nodes]
    np.add.at(nodes["weight"], network.node_of, [gate.weight for gate in supply])
    nodes["late_weight"][len(nodes) - len(late) :] = list(late.values())
    nodes["promised"][len(nodes) - len(late) :] = [time for _, time in late]
    _link(links, nodes, "inputs", (node.inputs for node in network.nodes))
    _link(links, nodes, "feeds", fed_by(network.nodes))

    jobs = _jobs(problem, rules, network, links)
    crews, windows = _crews(problem)
    allowed = np.vstack([eligible(problem), jobs["optional"] > 0])
    prices = np.zeros(1, PRICES)
    prices["horizon"] = _horizon(problem, crews, windows, jobs, nodes)
    prices["move"], prices["any_after"] = rules.move_cost, bool(rules.after)
    steepest = total_weight + sum(late.values())
    prices["overrun"] = steepest * prices["horizon"] + rules.move_cost * count
    packed = np.array(links, dtype=np.int32)
    model = Model(jobs, crews, windows, nodes, packed, problem.travel, allowed, prices)
    return Layout(problem, rules, network, model)


def _in_order(network: Network, last: int) -> tuple[Network, list[int], list[int]]:
    """Number the gates after their inputs, each cycle together, and leave the `last` ones last.

    Also returns where the cycle of each node begins and ends.
    """
    jobs, nodes, size = network.jobs, network.nodes, len(network.nodes) - last
    label = cycles([node.inputs for node in nodes])
    members: dict[int, list[int]] = {}
    inputs: dict[int, list[int]] = {}
    for node in dict.fromkeys([*coming_on(nodes[:size]), *range(size)]):
        if node >= jobs:
            members.setdefault(label[node], []).append(node)
            others = [label[each] for each in nodes[node].inputs if each >= jobs]
            inputs.setdefault(label[node], []).extend(x for x in others if x != label[node])
    groups = [[job] for job in range(jobs)]
    groups += [members[each] for each in graphlib.TopologicalSorter(inputs).static_order()]
    groups += [[node] for node in range(size, len(nodes))]
    order: list[int] = []
    first: list[int] = []
    end: list[int] = []
    for group in groups:
        first += [len(order)] * len(group)
        order += group
        end += [len(order)] * len(group)
    number = [*np.argsort(order).tolist(), -1]
    renumbered = [
        Node(tuple([number[each] for each in nodes[node].inputs]), *nodes[node][1:])
        for node in order
    ]
    return Network(jobs, renumbered, [number[node] for node in network.node_of]), first, end


def _link(links: list[int], rows: Records, name: str, lists: Iterable[Iterable[int]]) -> None:
    ends = [len(links)]
    for each in lists:
        links += each
        ends.append(len(links))
    rows[f"{name}_from"], rows[f"{name}_to"] = ends[:-1], ends[1:]


def _jobs(problem: Problem, rules: Rules, network: Network, links: list[int]) -> Records:
    count = problem.num_faults
    jobs = np.zeros(count, JOB)
    jobs["repair"], jobs["place"] = problem.repair, problem.num_depots + np.arange(count)
    jobs["not_before"][list(rules.not_before)] = list(rules.not_before.values())
    jobs["urgent"][list(rules.urgent)] = jobs["optional"][list(rules.optional)] = 1
    jobs["meshed"][[*_meshed(network), *rules.optional]] = 1
    jobs["home"] = -1
    for crew, route in enumerate(rules.previous):
        jobs["home"][list(route)] = crew
    after = [Node(tuple(rules.after.get(job, ()))) for job in range(count)]
    _link(links, jobs, "after", (node.inputs for node in after))
    _link(links, jobs, "holds", fed_by(after))
    return jobs


def _meshed(network: Network) -> Sequence[int]:
    """The jobs on the way to a gate that has a choice."""
    found = [at for at, node in enumerate(network.nodes) if not node.needs_all]
    seen = set(found)
    for node in found:
        found += [source for source in network.nodes[node].inputs if source not in seen]
        seen.update(network.nodes[node].inputs)
    return [node for node in found if node < network.jobs]


def _crews(problem: Problem) -> tuple[Records, Records]:
    each = [*calendars(problem), Calendar()]
    crews = np.zeros(len(each), CREW)
    for field in ("period", "shift", "slack", "overtime", "least_work", "leaves"):
        crews[field] = [getattr(calendar, field) for calendar in each]
    crews["start"][:-1] = [crew.start for crew in problem.crews]
    crews["available"][:-1] = [crew.available for crew in problem.crews]
    crews["begun"] = [*(-1 if crew.first is None else crew.first for crew in problem.crews), -1]
    ends = np.cumsum([0, *(len(calendar.windows) for calendar in each)])
    crews["first_window"], crews["last_window"] = ends[:-1], ends[1:] - 1
    return crews, np.array([window for calendar in each for window in calendar.windows])


def _horizon(
    problem: Problem, crews: Records, windows: Records, jobs: Records, nodes: Records
) -> float:
    """A time by which the slowest crew could do every job alone, with the longest drives."""
    work = problem.repair.sum() + problem.travel[:, problem.num_depots :].max(axis=0).sum()
    starts = [crews["available"], windows[:, 0], jobs["not_before"], nodes["earliest"]]
    resting = crews[np.isfinite(crews["shift"])]
    stretch = (resting["period"] / resting["shift"]).max(initial=1.0)
    waits = max(times.max() for times in starts) + resting["period"].max(initial=0.0)
    return float(waits + 2 * stretch * work) or 1.0
