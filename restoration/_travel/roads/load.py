"""The one way in for roads."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from restoration._errors import InputError
from restoration._options import FilePath
from restoration._progress import Progress, silent
from restoration._travel.roads import catalogue
from restoration._travel.roads.download import download
from restoration._travel.roads.files import read_file
from restoration._travel.roads.network import Bounds, RoadData, assemble, links_within, select
from restoration._travel.roads.rules import Speeds, speed_table

if TYPE_CHECKING:
    import networkx


def read_roads(
    source: FilePath | networkx.MultiDiGraph,
    bounds: Bounds | None = None,
    speeds_kph: Mapping[str, float] | None = None,
    progress: Progress = silent,
) -> RoadData:
    """The drivable roads of a file, a catalogue name, a graph or a download."""
    speeds = speed_table(speeds_kph)
    bounds = None if bounds is None else _checked(bounds)
    if is_download(source):
        if bounds is None:
            raise InputError("To download roads, give bounds=(west, south, east, north).")
        progress("Downloading roads from OpenStreetMap", None)
        return RoadData("OpenStreetMap", download(bounds, speeds))
    progress("Reading the roads", None)
    if isinstance(source, str | os.PathLike):
        entry = catalogue.find(os.fspath(source))
        network = read_file(entry.path, speeds, own_times=not speeds_kph)
        roads = RoadData(entry.name, network, entry.anchor)
    else:
        roads = _from_graph(source, speeds, own_times=not speeds_kph)
    return roads if bounds is None else _cropped(roads, bounds)


def is_download(source: object) -> bool:
    """Whether the source is the word "osm"."""
    return isinstance(source, str | Path) and str(source).lower() == "osm"


def _from_graph(graph: Any, speeds: Speeds, *, own_times: bool) -> RoadData:
    import networkx

    from restoration._travel.roads.graphs import graph_links

    if not isinstance(graph, networkx.Graph):
        raise InputError(
            f"Roads cannot be read from a {type(graph).__name__}. Give a file's path, a catalogue "
            "name, 'osm' or an osmnx graph."
        )
    links = graph_links(graph, speeds, "The road graph", own_times=own_times)
    return RoadData(str(graph.name or "the graph"), assemble(links, "The road graph"))


def _cropped(roads: RoadData, bounds: Bounds) -> RoadData:
    inside = links_within(roads.network, bounds)
    if not inside.any():
        raise InputError(
            f"{roads.name} has no roads within {bounds}. The order is west, south, east, north."
        )
    return roads._replace(network=select(roads.network, inside))


def _checked(bounds: Any) -> Bounds:
    try:
        west, south, east, north = map(float, bounds)
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return west, south, east, north
    except (TypeError, ValueError):
        pass
    raise InputError(f"bounds is {bounds!r}. Give (west, south, east, north) in degrees.")
