"""The one way in for roads."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from restoration._errors import InputError
from restoration._progress import Progress, silent
from restoration._roads import catalogue
from restoration._roads.download import download
from restoration._roads.files import read_file
from restoration._roads.model import Roads
from restoration._roads.network import Bounds, assemble, links_within, select
from restoration._roads.rules import Speeds, speed_table

if TYPE_CHECKING:
    import networkx


def load_roads(
    source: str | os.PathLike[str] | networkx.MultiDiGraph,
    *,
    bounds: tuple[float, float, float, float] | None = None,
    speeds_kph: Mapping[str, float] | None = None,
    progress: Progress = silent,
) -> Roads:
    """Read the roads that a truck may drive, with their directions and speeds.

    Args:
        source: An OpenStreetMap file (.osm, also compressed; .pbf; Overpass JSON), a GraphML
            file, a catalogue name such as "demo", an osmnx graph, which is left unchanged, or
            "osm" to download `bounds`. Files and downloads are cached.
        bounds: West, south, east and north in degrees. Only roads that reach into them are kept.
        speeds_kph: Speeds for some road classes, as in `{"residential": 15, "track": 10}`. A
            graph's own `travel_time` or `speed_kph` is used unless this is given.
        progress: Told what is being done.

    Raises:
        InputError: The roads cannot be found, read or downloaded, or none is drivable.
    """
    speeds = speed_table(speeds_kph)
    bounds = None if bounds is None else _checked(bounds)
    if is_download(source):
        if bounds is None:
            raise InputError("To download roads, give bounds=(west, south, east, north).")
        progress("Downloading roads from OpenStreetMap", None)
        return Roads("OpenStreetMap", download(bounds, speeds))
    progress("Reading the roads", None)
    if isinstance(source, str | os.PathLike):
        entry = catalogue.find(os.fspath(source))
        network = read_file(entry.path, speeds, own_times=not speeds_kph)
        roads = Roads(entry.name, network, entry.anchor)
    else:
        roads = _from_graph(source, speeds, own_times=not speeds_kph)
    return roads if bounds is None else _cropped(roads, bounds)


def is_download(source: object) -> bool:
    """Whether the source is the word "osm"."""
    return isinstance(source, str | Path) and str(source).lower() == "osm"


def _from_graph(graph: Any, speeds: Speeds, *, own_times: bool) -> Roads:
    import networkx

    from restoration._roads.graphs import graph_links

    if not isinstance(graph, networkx.Graph):
        raise InputError(
            f"Roads cannot be read from a {type(graph).__name__}. Give a file's path, a catalogue "
            "name, 'osm' or an osmnx graph."
        )
    links = graph_links(graph, speeds, "The road graph", own_times=own_times)
    return Roads(str(graph.name or "the graph"), assemble(links, "The road graph"))


def _cropped(roads: Roads, bounds: Bounds) -> Roads:
    inside = links_within(roads._network, bounds)
    if not inside.any():
        raise InputError(
            f"{roads.name} has no roads within {bounds}. The order is west, south, east, north."
        )
    return replace(roads, _network=select(roads._network, inside))


def _checked(bounds: Any) -> Bounds:
    try:
        west, south, east, north = map(float, bounds)
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return west, south, east, north
    except (TypeError, ValueError):
        pass
    raise InputError(f"bounds is {bounds!r}. Give (west, south, east, north) in degrees.")
