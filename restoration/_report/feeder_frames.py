"""A feeder's parts as GeoDataFrames."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import geopandas as gpd
from shapely import LineString, Point

from restoration._geography.locate import locate

if TYPE_CHECKING:
    from restoration._feeder.model import Feeder


def buses_frame(feeder: Feeder) -> gpd.GeoDataFrame:
    """A row for each bus."""
    rows = [(bus, feeder._tree.parent.get(bus), bus in feeder._xy) for bus in feeder._buses]
    return _frame(feeder, rows, ["name", "parent", "located"], [[bus] for bus in feeder._buses])


def branches_frame(feeder: Feeder) -> gpd.GeoDataFrame:
    """A row for each branch, with its ends in order from the source."""
    rank = {bus: number for number, bus in enumerate(feeder._tree.parent)}
    ends = [
        sorted(branch.buses, key=lambda bus: rank.get(bus, len(rank)))
        for branch in feeder._branches
    ]
    rows = [
        (branch.name, buses[0], buses[-1], branch.closed, branch.length_km, branch.device)
        for branch, buses in zip(feeder._branches, ends, strict=True)
    ]
    columns = ["name", "from_bus", "to_bus", "closed", "length_km", "device"]
    return _frame(feeder, rows, columns, [[buses[0], buses[-1]] for buses in ends])


def loads_frame(feeder: Feeder) -> gpd.GeoDataFrame:
    """A row for each enabled load."""
    rows = [(ld.name, ld.terminal.bus, ld.kw, ld.customers, ld.supplied) for ld in feeder._loads]
    columns = ["name", "bus", "kw", "customers", "supplied"]
    return _frame(feeder, rows, columns, [[load.terminal.bus] for load in feeder._loads])


def _frame(
    feeder: Feeder, rows: Sequence[Sequence[Any]], columns: list[str], places: list[list[str]]
) -> gpd.GeoDataFrame:
    geography = locate(feeder)

    def shape(buses: list[str]) -> Point | LineString | None:
        if not geography.bus_xy:
            return None
        points = [geography.bus_xy[bus] for bus in buses]
        return Point(points[0]) if len(points) == 1 else LineString(points)

    crs = "EPSG:4326" if geography.on_map else None
    shapes = gpd.GeoSeries([shape(buses) for buses in places], crs=crs)
    return gpd.GeoDataFrame(rows, columns=columns, geometry=shapes)
