"""Links from an osmnx graph, in memory or saved as GraphML."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import pyproj
import shapely

from restoration._errors import InputError
from restoration._travel.roads.network import Link, Point, great_circle_m
from restoration._travel.roads.rules import TAG_KEYS, Speeds, minutes_for, speed_kph

Attributes = Mapping[str, Any]


def read_graphml(content: bytes) -> Any:
    """Load GraphML, leaving as text the attributes that other tools write in their own ways."""
    import networkx
    import osmnx

    text = content.decode("utf-8-sig")
    if re.search(r'attr\.type="(?!string)', text):  # osmnx reads only text, as it writes it.
        return networkx.parse_graphml(text, force_multigraph=True)
    as_text = dict.fromkeys(("osmid", "oneway", "reversed", "length", "speed_kph"), str)
    return osmnx.load_graphml(graphml_str=text, node_dtypes={"osmid": str}, edge_dtypes=as_text)


def graph_links(graph: Any, speeds: Speeds, name: str, *, own_times: bool) -> Iterator[Link]:
    """The drivable edges, with the two directions of a street joined in one link."""
    to_lonlat = _projection(graph.graph.get("crs"), name)
    waiting: dict[Hashable, list[Link]] = defaultdict(list)
    for tail, head, edge in graph.edges(data=True):
        kph = _edge_kph(edge, speeds)
        if kph is None:
            continue
        points = to_lonlat(_edge_points(graph, tail, head, edge, name))
        metres = _positive(edge.get("length")) or great_circle_m(points)
        own = _own_minutes(edge, metres) if own_times else None
        time = own or minutes_for(metres, kph)
        link = Link(tail, head, points, metres, (time, math.inf), _way_ids(edge), own is not None)
        if not graph.is_directed():
            yield link._replace(minutes=(time, time))
        elif opposite := waiting.get((head, tail, tuple(points[::-1]))):
            other = opposite.pop()
            ways = tuple(dict.fromkeys(link.ways + other.ways))
            own_time = link.own_time or other.own_time
            yield link._replace(minutes=(time, other.minutes[0]), ways=ways, own_time=own_time)
        else:
            waiting[tail, head, tuple(points)].append(link)
    for one_way in waiting.values():
        yield from one_way


def _projection(crs: Any, name: str) -> Callable[[list[Point]], list[Point]]:
    # Old osmnx versions saved "{'init': 'epsg:4326'}", which pyproj rejects.
    if old_style := re.search(r"init\W+(epsg:\d+)", str(crs), re.IGNORECASE):
        crs = old_style[1]
    try:
        transformer = pyproj.Transformer.from_crs(crs or 4326, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{name} has the unknown CRS {crs!r}. Set its 'crs' to a code such as EPSG:4326."
        ) from None
    if transformer.name == "noop":
        return list
    return lambda points: [(lon, lat) for lon, lat in transformer.itransform(points)]


def _edge_points(graph: Any, tail: Any, head: Any, edge: Attributes, name: str) -> list[Point]:
    start, end = (_node_point(graph, node, name) for node in (tail, head))
    line = edge.get("geometry")
    if isinstance(line, str):
        line = shapely.from_wkt(line, on_invalid="ignore")
    if not isinstance(line, shapely.LineString):
        return [start, end]
    points = [point[:2] for point in line.coords] or [start, end]
    backwards = math.dist(points[-1], start) < math.dist(points[0], start)
    return points[::-1] if backwards else points


def _node_point(graph: Any, node: Any, name: str) -> Point:
    try:
        return float(graph.nodes[node]["x"]), float(graph.nodes[node]["y"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{name}: node {node!r} has no coordinates. Give every node an 'x' and a 'y', "
            "as osmnx does."
        ) from None


def _edge_kph(edge: Attributes, speeds: Speeds) -> float | None:
    """An edge that simplification merged from several ways is as bad as the worst of them."""
    values = {"highway": ["road"]} | {
        key: texts for key in TAG_KEYS if (texts := _texts(edge.get(key)))
    }
    parts = [
        speed_kph(dict(zip(values, choice, strict=True)), speeds)
        for choice in product(*values.values())
    ]
    return min(kph or 0.0 for kph in parts) or None


def _texts(value: Any) -> list[str]:
    """An attribute's values: none, one, or a list, which GraphML may have kept as text."""
    if isinstance(value, str) and value.startswith("["):
        value = [part.strip(" '") for part in value.strip("[]").split(",")]
    values: Sequence[Any] = list(value) if isinstance(value, list | tuple | set) else [value]
    return [str(each) for each in values if str(each) not in ("None", "nan", "<NA>", "")]


def _way_ids(edge: Attributes) -> tuple[int, ...]:
    texts = _texts(edge.get("osmid", edge.get("id")))
    return tuple(int(text) for text in texts if re.fullmatch(r"-?\d{1,18}", text))


def _own_minutes(edge: Attributes, metres: float) -> float | None:
    if seconds := _positive(edge.get("travel_time")):
        return seconds / 60
    kph = _positive(edge.get("speed_kph"))
    return minutes_for(metres, kph) if kph else None


def _positive(value: Any) -> float | None:
    try:
        return float(value) if 0 < float(value) < math.inf else None
    except (TypeError, ValueError):
        return None
