"""A feeder contracted to what can change in one storm: zones, and the links between them.

A *link* is a branch, with all parallel to it, that damage holds open or that can be worked. A
*zone* is the buses that stay joined whatever the links do, and a *cell* one phase of a zone, so
that a tie of one phase lights only that phase. Zone 0 and cell 0 stand for the grid itself.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from restoration._feeder.data import FeederData
from restoration._planning.precedence import Topology

GRID = 0
Needs = tuple[frozenset[int], ...]
"""Sets of cells. All of any one set are enough."""


class Link(NamedTuple):
    """Parallel branches, or `bus.x` for the way from the grid to a source.

    Attributes:
        zones: Those that it joins, the one nearest to the source first.
        closed: Its normal state.
        jobs: The damage that holds it open.
    """

    elements: tuple[str, ...]
    zones: tuple[int, ...]
    closed: bool
    jobs: tuple[int, ...]
    is_fuse: bool = False


class Feed(NamedTuple):
    """Cells that together light another, through a link or, if that is None, always."""

    inputs: frozenset[int]
    output: int
    link: int | None


class LoadGroup(NamedTuple):
    """The loads of one zone that need the same cells, by their positions in the feeder."""

    needs: Needs
    zone: int
    loads: list[int]


class Zones:
    """A feeder contracted round some damage, by job number, and the branches that may change."""

    def __init__(
        self, topology: Topology, damaged: Mapping[int, str], changing: Collection[str] = ()
    ) -> None:
        self.feeder = feeder = topology.feeder
        held = _held_open(topology, damaged, changing)
        cut_ends = {frozenset(feeder.buses_of(name)) for name in (*held, *changing)}
        banks: dict[tuple[frozenset[str], bool], list[str]] = defaultdict(list)
        fixed = []
        for branch in feeder.branches:
            ends = frozenset(branch.buses)
            if branch.name in changing or (branch.closed and ends in cut_ends):
                banks[ends, branch.closed].append(branch.name)
            elif branch.closed:
                fixed += [(branch.buses[0], bus) for bus in branch.buses[1:]]
        number = {bus: position for position, bus in enumerate(feeder.buses)}
        zones = _components(len(number), ((number[a], number[b]) for a, b in fixed))
        self.zone_of = dict(zip(number, zones, strict=True))
        self.count = max(zones, default=0) + 1
        self.links = [
            Link((name,), (GRID, self.zone_of[bus]), True, tuple(held.get(name, ())))
            for name, bus in {feeder.bus_element(bus): bus for bus, _ in feeder.sources}.items()
        ]
        rank = {bus: position for position, bus in enumerate(feeder.tree.parent)}
        for (ends, closed), names in banks.items():
            buses = sorted(ends, key=lambda bus: (rank.get(bus, len(rank)), bus))
            jobs = sorted({job for name in names for job in held.get(name, ())})
            is_fuse = any(feeder.branch_named[name].device == "fuse" for name in names)
            joined = tuple(self.zone_of[bus] for bus in buses)
            self.links.append(Link(tuple(names), joined, closed, tuple(jobs), is_fuse))
        self.link_of = {name: n for n, link in enumerate(self.links) for name in link.elements}
        self.meeting: list[list[int]] = [[] for _ in range(self.count)]
        for position, link in enumerate(self.links):
            for zone in set(link.zones):
                self.meeting[zone].append(position)
        self._contract_phases(topology)

    def lit(
        self, closed: Sequence[int], always: int, seeds: Mapping[int, int] | None = None
    ) -> list[int]:
        """For each cell, the what-ifs in which it has supply, given those that close each link.

        Supply comes from the grid, or else from `seeds`, the what-ifs in which some cells have it.
        """
        seeds = {GRID: always} if seeds is None else seeds
        lit = [seeds.get(cell, 0) for cell in range(len(self.cell_zone))]
        queue = deque(seeds)
        while queue:
            for inputs, output, link in self._feeds_from[queue.popleft()]:
                passing = always if link is None else closed[link]
                for cell in inputs:
                    passing &= lit[cell]
                if passing & ~lit[output]:
                    lit[output] |= passing
                    queue.append(output)
        return lit

    def lit_groups(self, lit_cells: Sequence[int]) -> list[int]:
        """For each load group, the what-ifs in which all the cells that it needs have supply."""
        found = []
        for group in self.groups:
            lit = 0
            for cells in group.needs:
                together = -1
                for cell in cells:
                    together &= lit_cells[cell]
                lit |= together
            found.append(lit)
        return found

    def _contract_phases(self, topology: Topology) -> None:
        graph, link_of = topology.graph, self.link_of
        wires = [
            (node, other, name)
            for node, joined in enumerate(graph.conductors)
            for other, name in joined
            if node < other
        ]
        wires += [tie for tie in graph.ties if tie[2] in link_of]
        windings = list({id(each): each for found in graph.windings for each in found}.values())
        fixed = [(one, two) for one, two, name in wires if name not in link_of]
        # A transformer on one phase is as good as a wire, and there are thousands of them.
        fixed += [
            (inputs[0], output)
            for name, inputs, outputs in windings
            if len(inputs) == 1 and name not in link_of
            for output in outputs
        ]
        cell = _components(len(graph.bus_of), fixed)
        feeds = {Feed(frozenset([GRID]), cell[node], link_of[bus]) for node, bus in graph.sources}
        for one, two, name in wires:
            if name in link_of:
                feeds.add(Feed(frozenset([cell[one]]), cell[two], link_of[name]))
                feeds.add(Feed(frozenset([cell[two]]), cell[one], link_of[name]))
        for name, inputs, outputs in windings:
            needed = frozenset(cell[node] for node in inputs)
            feeds.update(Feed(needed, cell[node], link_of.get(name)) for node in outputs if needed)
        ordered = sorted(feeds, key=lambda f: (f.output, sorted(f.inputs), f.link or -1))
        needs, kept = _in_terms_of_link_ends([f for f in ordered if f.output not in f.inputs])
        self.feeds = kept
        zone = {each: self.zone_of[bus] for each, bus in zip(cell, graph.bus_of, strict=True)}
        self.cell_zone = [zone.get(each, GRID) for each in range(max(cell, default=0) + 1)]
        self._feeds_from: list[list[Feed]] = [[] for _ in self.cell_zone]
        for feed in kept:
            for each in feed.inputs:
                self._feeds_from[each].append(feed)
        groups: dict[tuple[Needs, int], list[int]] = defaultdict(list)
        for position, load in enumerate(self.feeder.loads):
            nodes = topology.load_nodes[position]
            if nodes:
                wanted = _all_of(needs.get(each, ()) for each in {cell[node] for node in nodes})
                groups[wanted, self.zone_of[load.terminal.bus]].append(position)
        self.groups = [LoadGroup(*key, loads) for key, loads in groups.items()]


def one_way_branches(feeder: FeederData, ties: Iterable[str]) -> set[str]:
    """The fuses and regulators that some ties could feed from behind."""
    parent, spans = feeder.tree.parent, set()
    for end in (bus for tie in ties for bus in feeder.buses_of(tie)):
        bus = end
        while (above := parent.get(bus)) is not None and frozenset((bus, above)) not in spans:
            spans.add(frozenset((bus, above)))
            bus = above
    return {
        branch.name
        for branch in feeder.branches
        if branch.device == "fuse" or branch.name in feeder.regulated_bus
        if branch.closed and frozenset(branch.buses) in spans
    }


def _held_open(
    topology: Topology, damaged: Mapping[int, str], changing: Collection[str]
) -> dict[str, list[int]]:
    """The jobs that each element waits for. A tie waits too, where it would feed damage."""
    feeder, outages = topology.feeder, topology.outages
    ties = [feeder.branch_named[name] for name in changing if not feeder.branch_named[name].closed]
    held: dict[str, list[int]] = defaultdict(list)
    for job, element in damaged.items():
        dead, ends = outages.dead_buses(element), set(feeder.buses_of(element))
        near = [t.name for t in ties if ends == set(t.buses) or any(b in dead for b in t.buses)]
        for name in {*outages.taken_out(element), *near}:
            held[name].append(job)
    return held


def _components(count: int, pairs: Iterable[tuple[int, int]]) -> list[int]:
    """The component of each item, numbered from 1."""
    from scipy.sparse import coo_array, csgraph

    ends = np.array(list(pairs), dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count))
    return list((csgraph.connected_components(graph, directed=False)[1] + 1).tolist())


def _in_terms_of_link_ends(feeds: list[Feed]) -> tuple[dict[int, Needs], list[Feed]]:
    """Do away with the cells that no link meets, such as those behind a three-phase transformer.

    Returns what each cell needs of the others, and the feeds among the others.
    """
    ends = {cell for f in feeds if f.link is not None for cell in (*f.inputs, f.output)}
    needs: dict[int, Needs] = {cell: (frozenset([cell]),) for cell in ends}
    inner, has_grown = [feed for feed in feeds if feed.output not in ends], True
    while has_grown:
        has_grown = False
        for inputs, output, _ in inner:
            known = needs.get(output, ())
            needs[output] = _minimal([*known, *_all_of(needs.get(cell, ()) for cell in inputs)])
            has_grown |= needs[output] != known
    kept = [
        Feed(cells, output, link)
        for inputs, output, link in feeds
        if output in ends
        for cells in _all_of(needs.get(cell, ()) for cell in inputs)
        if output not in cells
    ]
    return needs, list(dict.fromkeys(kept))


def _all_of(needs: Iterable[Needs]) -> Needs:
    return _minimal(frozenset().union(*choice) for choice in product(*needs))


def _minimal(sets: Iterable[frozenset[int]]) -> Needs:
    distinct = set(sets)
    least = [each for each in distinct if not any(other < each for other in distinct)]
    return tuple(sorted(least, key=sorted))
