"""OpenStreetMap's ways, cut into links at their junctions."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from restoration._travel.roads.network import Link, Point, great_circle_m
from restoration._travel.roads.rules import Speeds, Tags, directions, minutes_for, speed_kph


class Way(NamedTuple):
    """A way with a highway tag."""

    id: int
    nodes: Sequence[int]
    tags: Tags


class Extract(NamedTuple):
    """The highways of an area, and the lon/lat of such of their nodes as it includes."""

    ways: Sequence[Way]
    lonlat: Mapping[int, Point]


def extract_links(extract: Extract, speeds: Speeds) -> Iterator[Link]:
    """The drivable links. Each lies within one way, so that closing a way closes no more."""
    stretches = [
        (way, kph, nodes)
        for way in extract.ways
        if (kph := speed_kph(way.tags, speeds))
        for nodes in _known_stretches(way, extract.lonlat)
    ]
    uses = Counter(node for _, _, nodes in stretches for node in nodes)
    for way, kph, nodes in stretches:
        forward, backward = directions(way.tags)
        junctions = [at for at in range(1, len(nodes) - 1) if uses[nodes[at]] > 1]
        for first, last in pairwise([0, *junctions, len(nodes) - 1]):
            points = [extract.lonlat[node] for node in nodes[first : last + 1]]
            metres = great_circle_m(points)
            time = minutes_for(metres, kph)
            minutes = (time if forward else math.inf, time if backward else math.inf)
            yield Link(nodes[first], nodes[last], points, metres, minutes, (way.id,))


def _known_stretches(way: Way, lonlat: Mapping[int, Point]) -> list[list[int]]:
    """The parts of a way inside the extract. Nothing joins them where it leaves and returns."""
    runs = [list(nodes) for known, nodes in groupby(way.nodes, lonlat.__contains__) if known]
    return [nodes for nodes in runs if len(nodes) > 1]
