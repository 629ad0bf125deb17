"""The rows of a plan and of its replay, as DataFrames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from restoration._planning.plan_data import PlanData
from restoration._planning.records import Change
from restoration._planning.verdict import ReplayData
from restoration._replay.records import EXTREMES
from restoration._report.by_feeder import BY_FEEDER_FIELDS, TIMELINE_FIELDS
from restoration._report.document import PlanDocument
from restoration._report.replay_document import step_fields
from restoration._report.rows import BLOCKED_FIELDS, CLOCK_COLUMNS
from restoration._report.switching import SWITCHING_FIELDS

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

# For a plan that has no such table, or no row to show its columns.
_USUAL_COLUMNS = {
    "blocked": BLOCKED_FIELDS,
    "changes": Change._fields,
    "switching": SWITCHING_FIELDS,
    "by_feeder": BY_FEEDER_FIELDS,
    "feeder_timeline": TIMELINE_FIELDS,
}
_MAY_BE_NULL = {"restored_min", "restored_p50_min", "restored_p90_min", "previous_min", "new_min"}


def table_frame(plan: PlanDocument, table: str) -> pd.DataFrame:
    """One of the lists of plan.json, with its clock times as timestamps."""
    import pandas as pd

    columns = plan.columns.get(table) or list(_USUAL_COLUMNS.get(table, ()))
    frame = pd.DataFrame(plan.fields.get(table, []), columns=columns)

    def is_clock(column: str) -> bool:
        """A column of the user's may have such a name too, and no minutes beside it."""
        if table in ("switching", "feeder_timeline"):
            return column == "time"
        return column in CLOCK_COLUMNS and f"{column.removesuffix('_at')}_min" in columns

    if plan.start is not None:
        zone = plan.start.tzinfo
        for column in filter(is_clock, columns):
            times = pd.to_datetime(frame[column], utc=zone is not None)
            frame[column] = times.dt.tz_convert(zone) if zone else times
    nullable = _MAY_BE_NULL.intersection(columns) if table in ("loads", "changes") else ()
    return frame.astype(dict.fromkeys(nullable, float))


def routes_frame(plan: PlanDocument) -> gpd.GeoDataFrame:
    """The repairs, each with the way there if that is known."""
    import geopandas as gpd
    from shapely import LineString

    repairs = table_frame(plan, "repairs")
    lines = [LineString(way) for way in plan.ways or [[]] * len(repairs)]
    return gpd.GeoDataFrame(repairs, geometry=lines, crs="EPSG:4326" if plan.on_map else None)


def travel_frame(plan: PlanData) -> pd.DataFrame:
    """The minutes from the row's site to the column's."""
    import pandas as pd

    problem = plan.case.problem
    starts = plan.case.sites[: problem.num_depots]
    names = [
        *(
            f"start at {site.label}" if site.label in problem.labels else site.label
            for site in starts
        ),
        *problem.labels,
    ]
    index, columns = pd.Index(names, name="from"), pd.Index(names, name="to")
    return pd.DataFrame(problem.travel, index=index, columns=columns, copy=True)


def replayed_loads_frame(replay: ReplayData) -> pd.DataFrame:
    """When OpenDSS showed each load back."""
    import pandas as pd

    times = replay.trace.restored_min
    minutes = np.array(list(times.values()), dtype=np.float64)
    return pd.DataFrame({"name": list(times), "restored_min": minutes})


def steps_frame(replay: ReplayData) -> pd.DataFrame:
    """The steps, with the count of each kind of violation."""
    import pandas as pd

    return pd.DataFrame(
        step_fields(step) | {name: getattr(step, name).count for name in EXTREMES}
        for step in replay.trace.steps
    )
