"""From an osmnx graph to the links that a truck may drive, timed by osmnx."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._travel.geometry import Floats, great_circle_m, to_lonlat
from restoration._travel.roads import truck
from restoration._travel.roads.data import Link


def graph_links(graph: Any, speeds: truck.Speeds, label: str, *, own_times: bool) -> Iterator[Link]:
    """The drivable edges, each at the speed of its class or at its posted limit if that is lower.

    Args:
        own_times: Whether an edge's `travel_time` or `speed_kph` comes before that.
    """
    import osmnx

    # A graph that we handed out names its classes, as some may have been opened on request.
    speeds = {**dict.fromkeys(_texts(graph.graph.get("highways")), speeds["road"]), **speeds}
    drivable = _drivable(graph, speeds, label)
    edges = [edge for *_, edge in drivable.edges(data=True)]
    if not edges:
        return
    osmnx.add_edge_speeds(drivable, hwy_speeds={e["highway"]: e["class_kph"] for e in edges})
    for edge in edges:
        own = edge["given"] if own_times else {}
        edge["own_s"], kph = _positive(own.get("travel_time")), _positive(own.get("speed_kph"))
        edge["speed_kph"] = kph or min(edge["speed_kph"], edge["class_kph"])
        edge["is_own"] = bool(edge["own_s"] or kph)
    osmnx.add_edge_travel_times(drivable)
    for edge, back in _paired(edges) if graph.is_directed() else zip(edges, edges, strict=True):
        minutes = [(e["own_s"] or e["travel_time"]) / 60 if e else math.inf for e in (edge, back)]
        both = (edge, back or edge)
        ids = [way for e in both for way in _texts(e["given"].get("osmid", e["given"].get("id")))]
        ways = tuple(int(way) for way in dict.fromkeys(ids) if re.fullmatch(r"-?\d{1,18}", way))
        tags, is_own = [e["tags"] for e in both], any(e["is_own"] for e in both)
        yield edge["ends"], edge["length"], minutes, edge["geometry"], ways, tags, is_own


def _drivable(graph: Any, speeds: truck.Speeds, label: str) -> Any:
    """A new graph in lon/lat of what a truck may drive, with the limits that hold for it."""
    import networkx
    import shapely

    # Old osmnx versions saved "{'init': 'epsg:4326'}", which pyproj rejects.
    old_crs = re.search(r"init\W+(epsg:\d+)", str(graph.graph.get("crs")), re.IGNORECASE)
    project = to_lonlat(old_crs[1] if old_crs else graph.graph.get("crs"), label)
    marked = networkx.get_node_attributes(graph, "barrier")
    barriers = {node for node in marked if any(map(truck.is_barrier, _parts(graph.nodes[node])))}
    drivable = networkx.MultiDiGraph(crs="EPSG:4326")
    number: dict[Hashable, int] = {}
    for tail, head, edge in graph.edges(data=True):
        parts, sides = _parts(edge), _texts(edge.get("reversed"))
        backward = sides == ["True"]
        # osmnx has applied `oneway`, but not its variants for trucks.
        is_two_way = graph.is_directed() and str(edge.get("oneway")) == "False" and len(sides) == 1
        is_wrong_way = is_two_way and not all(truck.directions(part)[backward] for part in parts)
        if is_wrong_way or not all(truck.is_drivable(part, speeds) for part in parts):
            continue
        points = project(_points(graph, tail, head, edge, label))
        classes = sorted({part["highway"] for part in parts})
        limits = sorted({truck.posted_limit(part, backward) for part in parts} - {""})
        pairs = (("highway", classes), ("maxspeed", limits))
        tags = {key: values if values[1:] else values[0] for key, values in pairs if values}
        # Each road gets an end of its own at a barrier, so that a truck can drive up to it.
        ends = [(a, b) if a in barriers else a for a, b in ((tail, head), (head, tail))]
        nodes = [number.setdefault(end, len(number)) for end in ends]
        for node, (x, y) in zip(nodes, (points[0], points[-1]), strict=True):
            drivable.add_node(node, x=x, y=y)
        drivable.add_edge(
            *nodes,
            given=edge,
            ends=ends,
            points=points,
            tags=tags,
            reversed=backward,
            highway=";".join(classes),
            maxspeed=tags.get("maxspeed"),
            # A merged edge does not say how long each of its classes is, so they count as equal.
            class_kph=len(classes) / sum(1 / speeds[highway] for highway in classes),
            length=_positive(edge.get("length")) or great_circle_m(points),
            geometry=shapely.linestrings(points),
        )
    return drivable


def _paired(edges: list[dict[str, Any]]) -> Iterator[tuple[Any, Any]]:
    """Each edge with the one back along the same street, if any. The first follows its way."""
    waiting: dict[Hashable, list[Any]] = defaultdict(list)
    for edge in sorted(edges, key=lambda edge: not edge["reversed"]):
        (tail, head), points = edge["ends"], edge["points"]
        if opposite := waiting.get((head, tail, points[::-1].tobytes())):
            yield edge, opposite.pop()
        else:
            waiting[tail, head, points.tobytes()].append(edge)
    yield from ((edge, None) for unpaired in waiting.values() for edge in unpaired)


def _points(graph: Any, tail: Any, head: Any, edge: Mapping[str, Any], label: str) -> Floats:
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
    is_line = isinstance(line, shapely.LineString) and not line.is_empty
    points = np.array(shapely.get_coordinates(line) if is_line else ends)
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
