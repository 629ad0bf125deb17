"""From an osmnx graph to the links that a truck may drive, timed by osmnx."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import product
from typing import Any

from restoration._errors import InputError
from restoration._travel.geometry import Point, great_circle_m
from restoration._travel.roads import truck
from restoration._travel.roads.data import Link

Edge = dict[str, Any]


def graph_links(graph: Any, speeds: truck.Speeds, label: str, *, own_times: bool) -> Iterator[Link]:
    """The drivable edges, with the two directions of a street joined in one link.

    Args:
        own_times: Whether an edge's `travel_time` or `speed_kph` comes before `speeds`.
    """
    # A graph that we handed out names its classes, as some may have been opened on request.
    speeds = {**dict.fromkeys(_texts(graph.graph.get("highways")), speeds["road"]), **speeds}
    edges = _timed(list(_drivable_edges(graph, speeds, label, own_times)), speeds)
    waiting: dict[Hashable, list[Link]] = defaultdict(list)
    for edge in sorted(edges, key=lambda edge: not edge["backward"]):  # Links follow their ways.
        (tail, head), points = edge["ends"], edge["points"]
        time = (edge["own_s"] or edge["travel_time"]) / 60
        is_own = bool(edge["own_s"] or edge["own_kph"])
        minutes, tags = (time, math.inf if graph.is_directed() else time), (edge["tags"],) * 2
        link = Link(tail, head, points, edge["length"], minutes, tags, edge["ways"], is_own)
        if graph.is_directed() and (opposite := waiting.get((head, tail, points[::-1]))):
            back = opposite.pop()
            yield link._replace(
                minutes=(time, back.minutes[0]),
                tags=(link.tags[0], back.tags[0]),
                ways=tuple(dict.fromkeys(link.ways + back.ways)),
                own_time=link.own_time or back.own_time,
            )
        else:
            waiting[tail, head, points].append(link)
    for unpaired in waiting.values():
        yield from unpaired


def _drivable_edges(
    graph: Any, speeds: truck.Speeds, label: str, own_times: bool
) -> Iterator[Edge]:
    to_lonlat = _projection(graph.graph.get("crs"), label)
    barriers = {
        node
        for node, tags in graph.nodes(data=True)
        if "barrier" in tags and any(map(truck.is_barrier, _parts(tags)))
    }
    for tail, head, edge in graph.edges(data=True):
        parts, sides = _parts(edge), _texts(edge.get("reversed"))
        backward = sides == ["True"]
        if not all(truck.is_drivable(part, speeds) for part in parts):
            continue
        # osmnx has applied `oneway`, but not its variants for trucks.
        is_two_way = graph.is_directed() and str(edge.get("oneway")) == "False" and len(sides) == 1
        if is_two_way and not all(truck.directions(part)[backward] for part in parts):
            continue
        points = tuple(to_lonlat(_points(graph, tail, head, edge, label)))
        classes = sorted({part["highway"] for part in parts})
        limits = sorted({truck.posted_limit(part, backward) for part in parts} - {""})
        tags = {
            k: v if v[1:] else v[0] for k, v in (("highway", classes), ("maxspeed", limits)) if v
        }
        ways = _texts(edge.get("osmid", edge.get("id")))
        yield {
            # Each road gets an end of its own at a barrier, so a truck can drive up to it.
            "ends": [(a, b) if a in barriers else a for a, b in ((tail, head), (head, tail))],
            "points": points,
            "backward": backward,
            "length": _positive(edge.get("length")) or great_circle_m(points),
            "highway": ";".join(classes),
            "maxspeed": tags.get("maxspeed"),
            "tags": json.dumps(tags),
            "ways": tuple(int(way) for way in ways if re.fullmatch(r"-?\d{1,18}", way)),
            "own_s": _positive(own_times and edge.get("travel_time")),
            "own_kph": _positive(own_times and edge.get("speed_kph")),
        }


def _timed(edges: list[Edge], speeds: truck.Speeds) -> list[Edge]:
    """Each edge at the speed of its class, or at its posted limit if that is lower.

    An edge of several classes does not say how long each part is, so they count as equal.
    """
    import networkx
    import osmnx

    if not edges:
        return []
    graph = networkx.MultiDiGraph(crs="EPSG:4326")
    nodes: dict[Hashable, int] = {}
    for edge in edges:
        tail, head = (nodes.setdefault(end, len(nodes)) for end in edge["ends"])
        for node, (x, y) in ((tail, edge["points"][0]), (head, edge["points"][-1])):
            graph.add_node(node, x=x, y=y)
        graph.add_edge(tail, head, **edge)
    classes = {edge["highway"]: edge["highway"].split(";") for edge in edges}
    class_kph = {key: len(each) / sum(1 / speeds[c] for c in each) for key, each in classes.items()}
    edges = [edge for *_, edge in osmnx.add_edge_speeds(graph, hwy_speeds=class_kph).edges.data()]
    for edge in edges:
        edge["speed_kph"] = edge["own_kph"] or min(edge["speed_kph"], class_kph[edge["highway"]])
    osmnx.add_edge_travel_times(graph)
    return edges


def _projection(crs: Any, label: str) -> Callable[[list[Point]], Any]:
    import pyproj

    # Old osmnx versions saved "{'init': 'epsg:4326'}", which pyproj rejects.
    if old_style := re.search(r"init\W+(epsg:\d+)", str(crs), re.IGNORECASE):
        crs = old_style[1]
    try:
        transformer = pyproj.Transformer.from_crs(crs or 4326, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{label} has the unknown CRS {crs!r}. Set its 'crs' to a code such as EPSG:4326."
        ) from None
    return list if transformer.name == "noop" else transformer.itransform


def _points(graph: Any, tail: Any, head: Any, edge: Edge, label: str) -> list[Point]:
    import shapely

    ends = []
    for node in (tail, head):
        try:
            ends.append((float(graph.nodes[node]["x"]), float(graph.nodes[node]["y"])))
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{label}: node {node!r} has no coordinates. Give every node an 'x' and a 'y', "
                "as osmnx does."
            ) from None
    line = edge.get("geometry")
    line = shapely.from_wkt(line, on_invalid="ignore") if isinstance(line, str) else line
    if not isinstance(line, shapely.LineString) or line.is_empty:
        return ends
    points = [(x, y) for x, y in shapely.get_coordinates(line).tolist()]
    return points[:: -1 if math.dist(points[-1], ends[0]) < math.dist(points[0], ends[0]) else 1]


def _parts(attributes: Mapping[str, Any]) -> list[dict[str, str]]:
    """Every set of tags that a way may have had, before simplification merged it with others."""
    given = {key: _texts(attributes[key]) for key in truck.TAG_KEYS & attributes.keys()}
    values = {"highway": ["road"]} | {key: texts for key, texts in given.items() if texts}
    return [dict(zip(values, choice, strict=True)) for choice in product(*values.values())]


def _texts(value: Any) -> list[str]:
    """An attribute's values: none, one, or a list, which GraphML keeps as text."""
    if isinstance(value, str) and value.startswith("["):
        value = [part.strip(" '") for part in value.strip("[]").split(",")]
    values = value if isinstance(value, list | tuple | set) else [value]
    return [str(each) for each in values if str(each) not in ("None", "nan", "<NA>", "")]


def _positive(value: Any) -> float | None:
    try:
        return float(value) if 0 < float(value) < math.inf else None
    except (TypeError, ValueError):
        return None
