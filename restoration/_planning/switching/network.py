"""One feeder's zones, with what may be done to each link."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from restoration._feeder.sheet import SwitchRule
from restoration._planning.precedence import Topology
from restoration._planning.zones import GRID, Zones, one_way_branches
from restoration._solver.problem import Floats

# Above this many times the ties' voltage, a link belongs to the subtransmission.
_BULK_VOLTAGE_RATIO = 1.5


class Arc(NamedTuple):
    """A link, and the zone that is fed through it."""

    link: int
    zone: int


class Network(Zones):
    """Zones that are also cut at the switches, and at what a tie could feed from behind.

    Attributes:
        remote_min: For each remote link, when it can first be worked.
        manual_min: For each manual link, how long a crew needs to work it.
        ties: The open links that may be closed.
        bulk: The links of the subtransmission and the sources, which part the substations.
        regulators: The transformers that each link's regulators tap.
        weight: Of each load group, as are `customers`.
        kw: Of each zone.
    """

    def __init__(
        self,
        topology: Topology,
        damaged: Mapping[int, str],
        switches: Mapping[str, SwitchRule],
        load_weight: Floats,
        load_customers: Floats,
    ) -> None:
        feeder = topology.feeder
        named = feeder.branch_named
        ties = [name for name in switches if not named[name].closed and named[name].when_closed]
        tapped = feeder.regulated_bus
        workable = [name for name in switches if named[name].closed]
        super().__init__(topology, damaged, {*ties, *workable, *one_way_branches(feeder, ties)})
        self.damaged = damaged
        self.remote_min: dict[int, float] = {}
        self.manual_min: dict[int, float] = {}
        self.regulators: dict[int, list[str]] = {}
        for number, link in enumerate(self.links):
            rules = [switches[name] for name in link.elements if name in switches]
            if len(rules) == len(link.elements):
                is_remote = all(rule.operation == "remote" for rule in rules)
                minutes = max(rule.operate_min for rule in rules)
                (self.remote_min if is_remote else self.manual_min)[number] = minutes
            if regulators := [name for name in link.elements if name in tapped]:
                self.regulators[number] = regulators
        self.ties = [number for number, link in enumerate(self.links) if not link.closed]
        self.bulk = self._bulk_links()
        self.weight = [float(load_weight[group.loads].sum()) for group in self.groups]
        self.customers = [int(load_customers[group.loads].sum()) for group in self.groups]
        self.kw = [0.0] * self.count
        for group in self.groups:
            self.kw[group.zone] += sum(max(feeder.loads[load].kw, 0.0) for load in group.loads)
        self.capacitor_zones = {self.zone_of.get(bus) for bus in feeder.capacitor_buses}
        self.supplied_zones = {GRID, *(self.zone_of[bus] for bus in feeder.tree.parent)}

    def _bulk_links(self) -> set[int]:
        feeder = self.feeder
        kv = [
            min(feeder.base_kv.get(bus, 0.0) for bus in feeder.buses_of(link.elements[0]))
            for link in self.links
        ]
        least_kv = _BULK_VOLTAGE_RATIO * max((kv[tie] for tie in self.ties), default=0.0)
        return {n for n, link in enumerate(self.links) if kv[n] > least_kv or link.zones[0] == GRID}

    def is_reversed(self, arc: Arc) -> bool:
        """Whether it runs against the normal feed."""
        link = self.links[arc.link]
        return link.closed and arc.zone == link.zones[0] != link.zones[-1]

    def reach(
        self, closed: Sequence[int], always: int, root: int = GRID
    ) -> tuple[list[int], dict[Arc, int]]:
        """The what-ifs in which each zone is joined to the root, and in which each arc feeds."""
        reached, arcs = [0] * self.count, dict[Arc, int]()
        reached[root] = always
        queue = deque([root])
        while queue:
            zone = queue.popleft()
            for link in self.meeting[zone]:
                passing = reached[zone] & closed[link]
                for other in self.links[link].zones if passing else ():
                    if new := passing & ~reached[other]:
                        reached[other] |= new
                        arcs[Arc(link, other)] = arcs.get(Arc(link, other), 0) | new
                        queue.append(other)
        return reached, arcs

    def tree(self, closed: Sequence[int], what_if: int, root: int = GRID) -> dict[int, Arc]:
        """For each other zone that is joined to the root, its link and the zone before it."""
        tree, queue = {}, [root]
        for zone in queue:
            for link in self.meeting[zone]:
                for other in self.links[link].zones if closed[link] & what_if else ():
                    if other != root and other not in tree:
                        tree[other] = Arc(link, zone)
                        queue.append(other)
        return tree
