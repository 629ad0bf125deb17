"""Every option, declared once. A function and its command take the same group of them."""

import datetime as dt
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypedDict

from restoration._options import (
    COLD_LOAD,
    MAX_LOADING_PCT,
    MEMORY_MB,
    MIN_VOLTAGE_PU,
    SOLVE_TIME_LIMIT_S,
    STORM_FAULTS,
    FilePath,
    Isolation,
    Method,
    Switching,
    Weight,
    XyUnits,
)
from restoration._options.option import Default, Option, declared
from restoration._options.text import parse_anchor, parse_crew_counts, parse_crews

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = "FilePath | pd.DataFrame"

MAP, CREWS, SOLVER, STORMS = "Map", "Crews and customers", "Solver", "Storms"
TIES = "Switching"
DESK = "Storm desk"


class CoordsOption(TypedDict, total=False):
    coords: Annotated[FilePath | None, Option("FILE", "Bus coordinates that the model lacks.", MAP)]


class WorkerOptions(TypedDict, total=False):
    workers: Annotated[
        int | None, Option("N", "Local processes, by default one a core.", None, None, int)
    ]
    scheduler: Annotated[
        str | None, Option("ADDRESS", "A dask scheduler to run on instead.", None, None, str)
    ]


class LoadOptions(CoordsOption, WorkerOptions, total=False):
    """How a feeder, or a district, is loaded."""


class PlacementOptions(TypedDict, total=False):
    crs: Annotated[
        str | None, Option("EPSG:N", "The system of the feeder's coordinates.", MAP, None, str)
    ]
    anchor: Annotated[
        tuple[float, float] | None,
        Option("LON,LAT", "Centre the feeder on this point.", MAP, None, str, parse_anchor),
    ]
    xy_units: Annotated[
        XyUnits | None, Option("ft|m", "The unit of the feeder's coordinates.", MAP, None, XyUnits)
    ]


class RoadOptions(PlacementOptions, total=False):
    roads: Annotated[
        Any,
        Option(
            "FILE|osm",
            "An .osm, .pbf or GraphML file, or osm to download. Else crews go in straight lines.",
            MAP,
            flag_type=str,
            in_python="Also an osmnx graph, or what `load_roads` gave.",
        ),
    ]


class TerritoryOptions(RoadOptions, LoadOptions, total=False):
    closures: Annotated[
        Any,
        Option(
            "FILE", "Closed roads: GeoJSON, or OSM way ids.", MAP, in_python="Also a GeoDataFrame."
        ),
    ]
    depot: Annotated[
        str | None, Option("BUS", "Where crews start, if not the substation.", CREWS, None, str)
    ]
    customers: Annotated["Table | None", Option("FILE", "Counts and priorities of loads.", CREWS)]
    weight: Annotated[
        Weight,
        Option("customers|kw|faults", "What a dark minute counts for.", CREWS, "customers", Weight),
    ]
    isolation: Annotated[
        Isolation,
        Option(
            "span|device",
            "With device, all behind the nearest fuse or switch is dark.",
            CREWS,
            "span",
            Isolation,
        ),
    ]


class SeedOption(TypedDict, total=False):
    seed: Annotated[int, Option("N", "The same seed gives the same result.", SOLVER, 0, int)]


class SearchOptions(SeedOption, total=False):
    method: Annotated[
        Method, Option("M", "auto, bidp, gid, gipd, mip or search.", SOLVER, "auto", Method)
    ]
    time_limit: Annotated[
        float, Option("S", "Seconds for each solve, less compilation.", SOLVER, 10.0, float)
    ]


class SolveOptions(SearchOptions, total=False):
    memory_mb: Annotated[float, Option("MB", "The memory budget.", SOLVER, MEMORY_MB, float)]


class SwitchingOptions(TypedDict, total=False):
    switching: Annotated[
        Switching,
        Option("off|remote|manual", "How switches and ties are worked.", TIES, "off", Switching),
    ]
    switches: Annotated[
        "Table | None", Option("FILE", "A table: element, operation, operate_min.", TIES)
    ]
    min_voltage: Annotated[
        float,
        Option("PU", "The lowest voltage while a tie is closed.", TIES, MIN_VOLTAGE_PU, float),
    ]
    max_loading: Annotated[
        float,
        Option("PCT", "The highest share of an emergency rating.", TIES, MAX_LOADING_PCT, float),
    ]
    cold_load: Annotated[
        float,
        Option("FACTOR", "Multiplies transferred loads for those limits.", TIES, COLD_LOAD, float),
    ]


class CaseOptions(TerritoryOptions, SwitchingOptions, SearchOptions, total=False):
    """What `plan`, `replay` and `study` all take."""

    start: Annotated[
        str | dt.datetime | None,
        Option("DATETIME", "The clock time of minute 0, or now.", CREWS, None, str),
    ]
    timezone: Annotated[
        str | None,
        Option("ZONE", "The zone of all clock times, such as Europe/Vienna.", CREWS, None, str),
    ]
    settings: Annotated[
        FilePath | None, Option("FILE.toml", "Any of these options by name. Typed ones win.")
    ]


class DeskOptions(TypedDict, total=False):
    repair_times: Annotated[
        "Table | None", Option("FILE", "The usual repair time of each type of damage.", DESK)
    ]
    repair_sigma: Annotated[
        float | None,
        Option("SIGMA", "The spread of repair times whose type gives none.", DESK, None, float),
    ]
    previous: Annotated[
        Any,
        Option("PLAN.json", "Carry on from this plan.", DESK, in_python="Also a `Plan`."),
    ]
    move_gain: Annotated[
        float,
        Option(
            "PCT",
            "What moving a job to another crew must gain, in percent of an average job's cost.",
            DESK,
            20.0,
            float,
        ),
    ]


class PlanOptions(CaseOptions, DeskOptions, total=False):
    crews: Annotated[
        "int | Table",
        Option(
            "N|FILE", "A number of crews, or a table of them.", CREWS, Default(1), str, parse_crews
        ),
    ]


class StormOptions(PlacementOptions, SeedOption, total=False):
    faults: Annotated[
        int | None,
        Option("N", f"Faults in each storm, by default {STORM_FAULTS}.", STORMS, None, int),
    ]
    rate_per_km: Annotated[
        float | None, Option("RATE", "Or the faults expected on each km.", STORMS, None, float)
    ]
    area: Annotated[
        Any,
        Option(
            "FILE",
            "GeoJSON polygons to stay within: in lon and lat if the feeder is on the map.",
            STORMS,
            in_python="Also a shapely polygon or a GeoDataFrame.",
        ),
    ]
    repair_median_min: Annotated[
        float, Option("MIN", "The median of the lognormal repair times.", STORMS, 90.0, float)
    ]
    repair_sigma: Annotated[
        float, Option("SIGMA", "The standard deviation of their logarithm.", STORMS, 0.6, float)
    ]


class StudyOptions(CaseOptions, StormOptions, total=False):
    crews: Annotated[
        "int | Sequence[int] | Table",
        Option("N,N,...", "Crew counts to compare, or a table.", CREWS, 1, str, parse_crew_counts),
    ]
    replays: Annotated[
        int, Option("N", "Replay one plan of each of the first N storms.", None, 5, int)
    ]


INSPECT = declared(LoadOptions)
SUBTREE = declared(RoadOptions)
SOLVE = declared(SolveOptions, time_limit=SOLVE_TIME_LIMIT_S)
PLAN = declared(PlanOptions)
REPLAY = declared(
    PlanOptions,
    crews=None,
    isolation=None,
    switching=None,
    min_voltage=None,
    max_loading=None,
    cold_load=None,
)
DRAW = declared(StormOptions)
STUDY = declared(StudyOptions, time_limit=2.0)
