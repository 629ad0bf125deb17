"""Readers of OpenStreetMap's formats: XML, PBF and Overpass JSON."""

import warnings
from array import array
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from restoration._travel.roads.network import Point
from restoration._travel.roads.rules import TAG_KEYS, Speeds, highway_values
from restoration._travel.roads.ways import Extract, Way


def read_xml(chunks: Iterable[bytes]) -> Extract:
    """Stream an .osm file. osmnx's reader would refuse its clipped ways and keep its footpaths."""
    collector = _Collector()
    parser = expat.ParserCreate()
    parser.StartElementHandler = collector.start
    parser.EndElementHandler = collector.end
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return collector.extract()


def read_overpass(answer: Mapping[str, Any]) -> Extract:
    """Read the JSON that Overpass gives for `out body` or `out geom`."""
    ways: dict[int, Way] = {}
    lonlat: dict[int, Point] = {}
    for element in answer["elements"]:
        if element["type"] == "node":
            lonlat[element["id"]] = (float(element["lon"]), float(element["lat"]))
        elif element["type"] == "way" and "highway" in element.get("tags", ()):
            ways[element["id"]] = Way(element["id"], element["nodes"], element["tags"])
            for node, point in zip(element["nodes"], element.get("geometry", ()), strict=False):
                if point:
                    lonlat[node] = (float(point["lon"]), float(point["lat"]))
    return Extract(list(ways.values()), lonlat)


def read_pbf(path: Path, speeds: Speeds) -> Extract:
    """Read the classes of road that have a speed from a .pbf file."""
    import pyrosm

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # That there are no roads becomes our own error.
        reader = pyrosm.OSM(str(path), keep_metadata=False, keep_node_info=True, progress=False)
        nodes, segments = reader.get_network(
            "driving",
            nodes=True,
            custom_filter={"highway": highway_values(speeds)},
            tags_to_keep=list(TAG_KEYS),
        )
    if segments is None:
        return Extract([], {})
    rows = segments.drop_duplicates("id").filter(["id", "nodes", *TAG_KEYS]).to_dict("records")
    ways = [
        Way(
            row["id"],
            np.asarray(row["nodes"]).tolist(),
            {key: value for key, value in row.items() if isinstance(value, str)},
        )
        for row in rows
    ]
    points = zip(nodes["lon"].tolist(), nodes["lat"].tolist(), strict=True)
    return Extract(ways, dict(zip(nodes["id"].tolist(), points, strict=True)))


class _Collector:
    """Keeps the highways of an XML stream. Nodes wait in flat arrays, as most are of buildings."""

    def __init__(self) -> None:
        self._ids = array("q")
        self._lonlat = array("d")
        self._ways: dict[int, Way] = {}
        self._way_id: int | None = None
        self._nodes: list[int] = []
        self._tags: dict[str, str] = {}

    def start(self, element: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete" or attributes.get("visible") == "false":
            return
        if element == "node":
            self._locate(attributes["id"], attributes)
        elif element == "way":
            self._way_id, self._nodes, self._tags = int(attributes["id"]), [], {}
        elif self._way_id is not None and element == "nd" and "ref" in attributes:
            self._nodes.append(int(attributes["ref"]))
            self._locate(attributes["ref"], attributes)
        elif self._way_id is not None and element == "tag" and attributes["k"] in TAG_KEYS:
            self._tags[attributes["k"]] = attributes["v"]

    def end(self, element: str) -> None:
        if element == "way" and self._way_id is not None:
            if "highway" in self._tags:
                self._ways[self._way_id] = Way(self._way_id, self._nodes, self._tags)
            self._way_id = None

    def extract(self) -> Extract:
        ways = list(self._ways.values())
        ids = np.asarray(self._ids)
        used = np.isin(ids, np.array([node for way in ways for node in way.nodes], dtype=np.int64))
        points = map(tuple, np.reshape(self._lonlat, (-1, 2))[used].tolist())
        return Extract(ways, dict(zip(ids[used].tolist(), points, strict=True)))

    def _locate(self, node: str, attributes: dict[str, str]) -> None:
        if "lon" in attributes:
            self._ids.append(int(node))
            self._lonlat.extend((float(attributes["lon"]), float(attributes["lat"])))
