"""A plan's rows as DataFrames."""

from __future__ import annotations

from typing import TYPE_CHECKING

from restoration._report import document

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

    from restoration._planning.result import Plan


def repairs_frame(plan: Plan) -> pd.DataFrame:
    """The rows of repairs.csv."""
    return _frame(plan, document.repair_rows(plan), document.repair_columns(plan))


def loads_frame(plan: Plan) -> pd.DataFrame:
    """The rows of loads.csv."""
    frame = _frame(plan, document.load_rows(plan), document.load_columns(plan))
    return frame.astype({"restored_min": float})


def baselines_frame(plan: Plan) -> pd.DataFrame:
    """The `baselines` of plan.json."""
    return _frame(plan, document.baseline_rows(plan), list(document.BASELINE_FIELDS))


def routes_frame(plan: Plan) -> gpd.GeoDataFrame:
    """The repairs, each with the way there."""
    import geopandas as gpd
    from shapely import LineString

    lines = [LineString(document.leg_coordinates(repair)) for repair in plan._repairs]
    crs = "EPSG:4326" if plan._case.territory.geography.on_map else None
    return gpd.GeoDataFrame(repairs_frame(plan), geometry=lines, crs=crs)


def _frame(plan: Plan, rows: document.Rows, columns: list[str]) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame(rows, columns=columns)
    if plan.start is not None:
        zone = plan.start.tzinfo
        for column in {"arrive_at", "finish_at", "restored_at"}.intersection(columns):
            times = pd.to_datetime(frame[column], utc=zone is not None)
            frame[column] = times.dt.tz_convert(zone) if zone else times
    return frame
