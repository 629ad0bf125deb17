"""A feeder's parts as GeoDataFrames."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._travel.locate import locate

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


def buses_frame(feeder: FeederData) -> gpd.GeoDataFrame:
    """A row for each bus."""
    rows = [(bus, feeder.tree.parent.get(bus), bus in feeder.xy) for bus in feeder.buses]
    return _frame(feeder, rows, ["name", "parent", "located"], [[bus] for bus in feeder.buses])


def branches_frame(feeder: FeederData) -> gpd.GeoDataFrame:
    """A row for each branch, with its ends in order from the source."""
    rank = {bus: number for number, bus in enumerate(feeder.tree.parent)}
    ends = [
        sorted(branch.buses, key=lambda bus: rank.get(bus, len(rank))) for branch in feeder.branches
    ]
    rows = [
        (branch.name, buses[0], buses[-1], branch.closed, branch.length_km, branch.device)
        for branch, buses in zip(feeder.branches, ends, strict=True)
    ]
    columns = ["name", "from_bus", "to_bus", "closed", "length_km", "device"]
    return _frame(feeder, rows, columns, [[buses[0], buses[-1]] for buses in ends])


def loads_frame(feeder: FeederData) -> gpd.GeoDataFrame:
    """A row for each enabled load."""
    rows = [(ld.name, ld.terminal.bus, ld.kw, ld.customers, ld.supplied) for ld in feeder.loads]
    columns = ["name", "bus", "kw", "customers", "supplied"]
    return _frame(feeder, rows, columns, [[load.terminal.bus] for load in feeder.loads])


def subtrees_frame(feeder: FeederData) -> pd.DataFrame:
    """A row for each bus that is joined to a source, with the totals at and below it."""
    import pandas as pd

    customers: Counter[str] = Counter()
    kw = dict.fromkeys(feeder.buses, 0.0)
    for load in feeder.loads:
        customers[load.terminal.bus] += load.customers
        kw[load.terminal.bus] += load.kw
    tree = feeder.tree
    totals = {
        "buses": tree.totals(Counter(feeder.buses)),
        "located_buses": tree.totals(Counter(iter(feeder.xy))),
        "loads": tree.totals(Counter(load.terminal.bus for load in feeder.loads)),
        "customers": tree.totals(customers),
        "kw": tree.totals(kw),
    }
    return pd.DataFrame(totals).rename_axis("root").reset_index()


def _frame(
    feeder: FeederData, rows: Sequence[Sequence[Any]], columns: list[str], places: list[list[str]]
) -> gpd.GeoDataFrame:
    import geopandas as gpd
    from shapely import LineString, Point

    geography = None
    with suppress(InputError):  # Feeders that share no map still have their parts.
        geography = locate(feeder)

    def shape(buses: list[str]) -> Point | LineString | None:
        if not (geography and geography.bus_xy):
            return None
        points = [geography.bus_xy[bus] for bus in buses]
        return Point(points[0]) if len(points) == 1 else LineString(points)

    crs = "EPSG:4326" if geography and geography.on_map else None
    shapes = gpd.GeoSeries([shape(buses) for buses in places], crs=crs)
    return gpd.GeoDataFrame(rows, columns=columns, geometry=shapes)
