"""`load_roads`, and a road network as users hold it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from restoration._options import FilePath
from restoration._progress import Progress, silent
from restoration._travel.roads.load import read_roads
from restoration._travel.roads.network import RoadData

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
        import shapely

        network = self._data.network
        ways: list[list[int]] = [[] for _ in network.ends]
        for link, way in network.ways.tolist():
            ways[link].append(way)
        columns = {
            "u": network.ends[:, 0],
            "v": network.ends[:, 1],
            "osmid": ways,
            "length_m": network.metres,
            "forward_min": network.minutes[:, 0],
            "backward_min": network.minutes[:, 1],
        }
        lines = shapely.linestrings(network.points, indices=network.point_link)
        return geopandas.GeoDataFrame(columns, geometry=lines, crs="EPSG:4326", copy=True)

    def to_graph(self) -> networkx.MultiDiGraph:
        """A new osmnx graph, with `length` in metres and `travel_time` in seconds.

        Its nodes are numbered from 0. Change it as you like, and pass it back as the roads.
        """
        import networkx

        graph = networkx.MultiDiGraph(crs="EPSG:4326", simplified=True)
        for road in self.to_geodataframe().itertuples():
            for tail, head, minutes, line in (
                (road.u, road.v, road.forward_min, road.geometry),
                (road.v, road.u, road.backward_min, road.geometry.reverse()),
            ):
                graph.add_node(tail, x=line.coords[0][0], y=line.coords[0][1])
                if np.isfinite(minutes):
                    graph.add_edge(
                        tail,
                        head,
                        osmid=road.osmid[0] if len(road.osmid) == 1 else list(road.osmid),
                        length=road.length_m,
                        travel_time=minutes * 60,
                        geometry=line,
                    )
        return graph

    def __repr__(self) -> str:
        metres = self._data.network.metres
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
