"""`load_roads`, and a road network as users hold it."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from restoration._options import FilePath
from restoration._progress import Progress, silent
from restoration._travel.roads.data import RoadData
from restoration._travel.roads.load import read_roads

if TYPE_CHECKING:
    import geopandas
    import networkx


class Roads:
    """Drivable roads with their travel times, read once by `load_roads` and never changed."""

    def __init__(self, data: RoadData) -> None:
        self._data = data

    @property
    def name(self) -> str:
        """The file, catalogue entry or download that they came from."""
        return self._data.name

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """A row for each stretch of road between two junctions, `u` and `v`, in lon/lat.

        The other columns are `osmid` (a list of way ids), `length_m`, and `forward_min` and
        `backward_min`, which are infinite against one-way traffic.
        """
        import geopandas

        roads = self._data
        columns = {
            "u": roads.ends[:, 0],
            "v": roads.ends[:, 1],
            "osmid": list(map(list, roads.ways)),
            "length_m": roads.metres,
            "forward_min": roads.minutes[:, 0],
            "backward_min": roads.minutes[:, 1],
        }
        return geopandas.GeoDataFrame(columns, geometry=roads.lines.copy(), crs=4326, copy=True)

    def to_graph(self) -> networkx.MultiDiGraph:
        """A new osmnx graph, with `length` in metres and `travel_time` in seconds.

        Its nodes are numbered from 0, and its edges have `highway` and any `maxspeed`. Change it
        as you like, and pass it back as the roads.
        """
        import networkx

        roads = self._data
        highways = {str(name) for each in roads.tags.flat for name in np.ravel(each["highway"])}
        graph = networkx.MultiDiGraph(crs="EPSG:4326", simplified=True, highways=sorted(highways))
        if roads.anchor is not None:
            graph.graph["feeder_anchor"] = roads.anchor
        street_counts = np.bincount(roads.ends.ravel()).tolist()
        for link, side in np.ndindex(roads.ends.shape):
            tail, head = roads.ends[link, :: -1 if side else 1].tolist()
            line = roads.lines[link].reverse() if side else roads.lines[link]
            (x, y), ways = line.coords[0], roads.ways[link]
            graph.add_node(tail, x=x, y=y, street_count=street_counts[tail])
            if math.isfinite(minutes := roads.minutes.item(link, side)):
                graph.add_edge(
                    tail,
                    head,
                    osmid=ways[0] if len(ways) == 1 else list(ways),
                    **copy.deepcopy(roads.tags.item(link, side)),
                    oneway=math.isinf(roads.minutes[link, 1]),
                    reversed=bool(side),
                    length=roads.metres.item(link),
                    travel_time=minutes * 60,
                    geometry=line,
                )
        return graph

    def __repr__(self) -> str:
        metres = self._data.metres
        return f"Roads({self.name!r}, links={len(metres)}, km={metres.sum() / 1000:.1f})"


def load_roads(
    source: FilePath | networkx.MultiDiGraph,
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
    return Roads(read_roads(source, bounds, speeds_kph, progress))


def road_source(roads: Any) -> Any:
    """The `roads` option as the layers below take it."""
    return roads._data if isinstance(roads, Roads) else roads
