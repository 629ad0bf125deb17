"""A road network as users hold it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from restoration._roads.network import Network, Point

if TYPE_CHECKING:
    import geopandas
    import networkx


@dataclass(frozen=True, eq=False, repr=False)
class Roads:
    """Drivable roads with their travel times, read once by `load_roads` and never changed.

    Attributes:
        name: The file, catalogue entry or download that they came from.
    """

    name: str
    _network: Network
    # Where a feeder of unknown location goes. Only made-up streets have one.
    _anchor: Point | None = None

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """A row for each stretch of road between two junctions, `u` and `v`, in lon/lat.

        The other columns are `osmid` (a list of way ids), `length_m`, and `forward_min` and
        `backward_min`, which are infinite against one-way traffic.
        """
        import geopandas
        import shapely

        network = self._network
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
        metres = self._network.metres
        return f"Roads({self.name!r}, links={len(metres)}, km={metres.sum() / 1000:.1f})"
