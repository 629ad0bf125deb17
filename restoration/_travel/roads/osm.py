"""OpenStreetMap's ways and nodes, as graphs that osmnx measures and simplifies."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from restoration._errors import InputError
from restoration._travel.geometry import Bounds, Point
from restoration._travel.roads import truck
from restoration._travel.roads.data import Link
from restoration._travel.roads.graph import graph_links

# A graph takes a kilobyte or two for each node, so that of a region is made in parts.
_WAYS_AT_ONCE = 10_000
_NO_COORDINATE = 2**31 - 1


class Extract(NamedTuple):
    """The nodes and tags of drivable ways, and the lon/lat of those nodes that were not clipped."""

    ways: dict[int, tuple[list[int], truck.Tags]]
    lonlat: dict[int, Point]
    barriers: set[int]


def read_osmium(path: Path, speeds: truck.Speeds) -> Extract:
    """Filter an XML or PBF file. Ways come first, since most nodes are those of buildings."""
    import osmium

    ways, lonlat, barriers = extract = Extract({}, {}, set())
    highways = osmium.filter.KeyFilter("highway")
    way: Any
    for way in osmium.FileProcessor(path, osmium.osm.WAY).with_filter(highways):
        tags = {key: value for key, value in way.tags if key in truck.TAG_KEYS}
        if way.visible and truck.is_drivable(tags, speeds):
            ways[way.id] = ([node.ref for node in way.nodes], tags)
            if any(node.x != _NO_COORDINATE for node in way.nodes):  # Overpass's `out geom`.
                lonlat |= {n.ref: (n.lon, n.lat) for n in way.nodes if n.location.valid()}
    used = {node for nodes, _ in ways.values() for node in nodes}
    node: Any
    for node in osmium.FileProcessor(path, osmium.osm.NODE):
        if node.id in used and node.visible and (place := node.location).x != _NO_COORDINATE:
            lonlat[node.id] = (place.lon_without_check(), place.lat_without_check())
            if "barrier" in node.tags and truck.is_barrier(dict(node.tags)):
                barriers.add(node.id)
    return extract


def read_overpass(content: bytes, speeds: truck.Speeds, label: str, fix: str) -> Extract:
    """Filter the JSON that Overpass gives for `out body` or `out geom`."""
    ways, lonlat, barriers = extract = Extract({}, {}, set())
    answer = json.loads(content)
    check_remark(str(answer.get("remark")), label, fix)
    for element in answer["elements"]:
        tags = element.get("tags", {})
        if element["type"] == "node":
            lonlat[_id(element["id"])] = (float(element["lon"]), float(element["lat"]))
            if truck.is_barrier(tags):
                barriers.add(_id(element["id"]))
        elif element["type"] == "way" and truck.is_drivable(tags, speeds):
            nodes = [_id(node) for node in element["nodes"]]
            ways[_id(element["id"])] = (nodes, {k: tags[k] for k in truck.TAG_KEYS & tags.keys()})
            points = zip(nodes, element.get("geometry", ()), strict=False)
            lonlat |= {node: (float(at["lon"]), float(at["lat"])) for node, at in points if at}
    return extract


def check_remark(remark: str, label: str, fix: str) -> None:
    """A server that runs out of time or memory sends what it has, with a remark."""
    if "error" in remark:
        cause = f"the road server gave up ({remark.strip()[:200]})"
        raise InputError(f"{label} is incomplete: {cause}. {fix}")


def osm_links(
    extract: Extract, speeds: truck.Speeds, label: str, bounds: Bounds | None = None
) -> Iterator[Link]:
    """Each link lies within one way, so that closing a way closes no more."""
    uses = Counter(node for nodes, _ in extract.ways.values() for node in nodes)
    endpoints = {node for node, count in uses.items() if count > 1} | extract.barriers
    ways = [way for way in extract.ways if bounds is None or _may_meet(extract, way, bounds)]
    for at in range(0, len(ways), _WAYS_AT_ONCE):
        graph = _simplified(extract, ways[at : at + _WAYS_AT_ONCE], endpoints)
        yield from graph_links(graph, speeds, label, own_times=False)


def _simplified(extract: Extract, ways: list[int], endpoints: set[int]) -> Any:
    """Ways are simplified in one direction, at half the cost, and then given the truck's."""
    import networkx
    import osmnx

    lonlat, graph = extract.lonlat, networkx.MultiDiGraph(crs="EPSG:4326")
    for way in ways:
        for tail, head in pairwise(extract.ways[way][0]):
            if tail != head and tail in lonlat and head in lonlat:  # No short cut where clipped.
                graph.add_edge(tail, head, osmid=way)
    for node, attributes in graph.nodes.items():
        attributes["x"], attributes["y"] = lonlat[node]
    networkx.set_node_attributes(graph, dict.fromkeys(graph.nodes & endpoints, True), "endpoint")
    networkx.set_node_attributes(graph, dict.fromkeys(extract.barriers, "block"), "barrier")
    if graph:
        osmnx.distance.add_edge_lengths(graph)
        graph = osmnx.simplify_graph(graph, node_attrs_include=["endpoint"])
    edges = list(graph.edges(data=True))
    graph.clear_edges()
    for tail, head, edge in edges:
        tags, line = extract.ways[edge["osmid"]][1], edge.get("geometry")
        forward, backward = truck.directions(tags)
        if forward:
            graph.add_edge(tail, head, **edge, **tags, reversed=False)
        if backward:
            edge["geometry"] = line and line.reverse()
            graph.add_edge(head, tail, **edge, **tags, reversed=True)
    return graph


def _may_meet(extract: Extract, way: int, bounds: Bounds) -> bool:
    points = [extract.lonlat[node] for node in extract.ways[way][0] if node in extract.lonlat]
    axes = zip(zip(*points, strict=True), bounds[:2], bounds[2:], strict=False)
    return all(min(axis) <= high and max(axis) >= low for axis, low, high in axes)


def _id(value: object) -> int:
    if not re.fullmatch(r"-?\d{1,18}", str(value)):
        raise ValueError(f"illegal id: {value!r}")  # In the words of osmium.
    return int(str(value))
