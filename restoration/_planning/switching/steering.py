"""Two supplies that stand in for the limits: one to choose routes by, and one that was chosen."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from restoration._planning.supply import LoadSupply, any_of
from restoration._planning.switching.course import Course, first
from restoration._planning.switching.network import Arc, Network
from restoration._planning.zones import GRID, Feed
from restoration._solver.supply import Gate

Barriers = Collection[tuple[Arc, Arc]]
"""Pairs of a tie, and an arc beyond which its power broke a limit. That may be the tie itself."""


def steering_supply(
    network: Network, job_count: int, waits: Mapping[int, Gate], barriers: Barriers
) -> LoadSupply:
    """Each load is fed normally, or through a tie from which no barrier parts it.

    Args:
        waits: What each workable link waits for before it can be worked.
    """
    gates = [any_of([]) for _ in network.cell_zone]  # Each cell, however it is fed.
    ways: list[list[int]] = [[] for _ in gates]

    def spread(tree: Mapping[int, Arc], root: int, gate: Gate) -> dict[int, int]:
        found = {root: len(gates)}
        gates.append(gate)
        for zone, (link, before) in tree.items():
            jobs = network.links[link].jobs
            if before in found and all(job < job_count for job in jobs):
                found[zone] = len(gates) if jobs else found[before]
                gates.extend([Gate(jobs, (found[before],))] if jobs else [])
        return found

    closed = [int(link.closed) for link in network.links]
    normal_tree = network.tree(closed, 1)
    # A loop of the model's own may lead round blocked work.
    passable = [link.closed and max(link.jobs, default=-1) < job_count for link in network.links]
    normal = spread(network.tree(passable, 1), GRID, Gate())
    is_live = network.lit(closed, 1)
    for cell, zone in enumerate(network.cell_zone):
        ways[cell] += [normal[zone]] if is_live[cell] and zone in normal else []
    inputs = [[normal[g.zone]] if g.zone in normal else [] for g in network.groups]
    for tie in network.ties:
        link = network.links[tie]
        for near, far in ((link.zones[0], link.zones[-1]), (link.zones[-1], link.zones[0])):
            arc = Arc(tie, far)
            cuts = {cut.link for by, cut in barriers if by == arc}
            if tie in cuts or tie not in waits or any(job >= job_count for job in link.jobs):
                continue
            tree = _reach_of_tie(network, normal_tree, near, far, cuts)
            worked = [waits[each] for each in (tie, *sorted(cuts)) if each in waits]
            jobs = link.jobs + tuple(job for wait in worked for job in wait.jobs)
            feeds = [
                feed
                for feed in network.feeds
                if feed.link == tie and network.cell_zone[feed.output] == far
                if all(is_live[cell] for cell in feed.inputs)
            ]
            needed = tuple(sorted({cell for feed in feeds for cell in feed.inputs}))
            fed = spread(tree, far, Gate(jobs, needed, True, max(w.earliest for w in worked)))
            lit = _lit_by(network, feeds, tree)
            for cell, zone in enumerate(network.cell_zone):
                ways[cell] += [fed[zone]] if lit[cell] and zone in fed else []
            covered = network.lit_groups(lit)
            for found, group, is_covered in zip(inputs, network.groups, covered, strict=True):
                if is_covered and group.zone in fed:
                    found.append(fed[group.zone])
    gates[: len(ways)] = map(any_of, ways)
    return _with_groups(network, gates, [any_of(found) for found in inputs])


def chosen_supply(
    course: Course, finish_min: Sequence[float], visits: Mapping[int, int]
) -> LoadSupply:
    """Each load waits for the path that first feeds it, and for whatever let that happen.

    With the finish times that the course was made for, this gives its times exactly.

    Args:
        visits: The job of each manual link that a crew works.
    """
    network, moments = course.network, course.moments
    job_at = {minute: job for job, minute in enumerate(finish_min) if math.isfinite(minute)}
    trees = {at: network.tree(course.closed, at) for at in set(map(first, course.lit)) - {0}}
    gates = []
    for group, lit in zip(network.groups, course.lit, strict=True):
        if not lit:
            gates.append(any_of([]))
            continue
        minute, tree, zone = moments.minute(lit), trees[first(lit)], group.zone
        jobs: list[int] = []
        earliest = 0.0
        while zone in tree:
            link, zone = tree[zone]
            jobs += network.links[link].jobs
            if not network.links[link].closed:
                jobs += [visits[link]] if link in visits else []
                earliest = max(earliest, network.remote_min.get(link, 0.0))
        if max([earliest, *(finish_min[job] for job in jobs)]) < minute:
            if minute in job_at:
                jobs.append(job_at[minute])
            else:
                earliest = minute
        gates.append(Gate(tuple(sorted(set(jobs))), earliest=earliest))
    return _with_groups(network, [], gates)


def _with_groups(network: Network, gates: list[Gate], of_groups: list[Gate]) -> LoadSupply:
    load_gate = np.full(len(network.feeder.loads), -1, dtype=np.int64)
    numbers: dict[Gate, int] = {}
    for group, gate in zip(network.groups, of_groups, strict=True):
        load_gate[group.loads] = numbers.setdefault(gate, len(gates) + len(numbers))
    return LoadSupply([*gates, *numbers], load_gate)


def _reach_of_tie(
    network: Network, normal_tree: Mapping[int, Arc], near: int, far: int, cuts: Collection[int]
) -> dict[int, Arc]:
    """The tree from the far end of a tie, as far as the zones that feed its near end."""
    closed = [int(link.closed and n not in cuts) for n, link in enumerate(network.links)]
    feeding, zone = {near}, near
    while zone in normal_tree:
        feeding.add(zone := normal_tree[zone].zone)
    zone = far
    while zone in normal_tree:
        link, zone = normal_tree[zone]
        if zone in feeding or network.links[link].is_fuse:
            closed[link] = 0
            break
    return network.tree(closed, 1, far)


def _lit_by(network: Network, feeds: Sequence[Feed], tree: Mapping[int, Arc]) -> list[int]:
    """For each cell, whether the phases of a tie reach it."""
    closed = [0] * len(network.links)
    for link, _ in tree.values():
        closed[link] = 1
    return network.lit(closed, 1, {feed.output: 1 for feed in feeds})
