"""The arguments and options that several commands share, and how their text is read."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from restoration import _options
from restoration._errors import InputError

MAP, CREWS, SOLVER, STORMS = "Map", "Crews and customers", "Solver", "Storms"


def option(metavar: str, text: str, panel: str | None = None) -> object:
    """An option with its placeholder, its help and the group that it is listed in."""
    return Option(metavar=metavar, help=text, rich_help_panel=panel)


Feeder = Annotated[
    str,
    Argument(metavar="FEEDER", help="A .dss master file, or ieee13, ckt5, ieee8500 or demo."),
]
Out = Annotated[Path, option("DIR", "The folder to write into.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]
Roads = Annotated[
    str | None, option("FILE|osm", "An .osm, .pbf or GraphML file, or osm to download.", MAP)
]
Closures = Annotated[Path | None, option("FILE", "Closed roads: GeoJSON, or OSM way ids.", MAP)]
Coords = Annotated[Path | None, option("FILE", "Bus coordinates that the model lacks.", MAP)]
Crs = Annotated[str | None, option("EPSG:N", "The system of the feeder's coordinates.", MAP)]
Anchor = Annotated[str | None, option("LON,LAT", "Centre the feeder on this point.", MAP)]
XyUnits = Annotated[
    _options.XyUnits | None, option("ft|m", "The unit of the feeder's coordinates.", MAP)
]
Depot = Annotated[str | None, option("BUS", "Where crews start, if not the substation.", CREWS)]
Customers = Annotated[Path | None, option("FILE", "Counts and priorities of loads.", CREWS)]
Weight = Annotated[_options.Weight, option("customers|kw|faults", "What counts.", CREWS)]
Isolation = Annotated[
    _options.Isolation,
    option("span|device", "With device, all behind the nearest fuse or switch is dark.", CREWS),
]
Start = Annotated[str | None, option("DATETIME", "The clock time of minute 0, or now.", CREWS)]
Method = Annotated[_options.Method, option("M", "auto, bidp, gid, gipd, mip or search.", SOLVER)]
TimeLimit = Annotated[float, option("S", "Seconds for each solve.", SOLVER)]
Seed = Annotated[int, option("N", "The same seed gives the same result.", SOLVER)]


def parse_anchor(written: str | None) -> tuple[float, float] | None:
    """`LON,LAT`."""
    if written is None:
        return None
    try:
        lon, lat = map(float, written.split(","))
    except ValueError:
        raise InputError(
            f"--anchor is '{written}'. Write LON,LAT, such as 15.614,48.411."
        ) from None
    return lon, lat


def parse_crews(written: str) -> int | Path:
    """`N`, or the path of a table."""
    return int(written) if re.fullmatch(r"\s*[-+]?\d{1,9}\s*", written) else Path(written)


def parse_crew_counts(written: str) -> list[int] | Path:
    """`N,N,...`, or the path of a table."""
    parts = [parse_crews(part) for part in written.split(",")]
    counts = [part for part in parts if isinstance(part, int)]
    return counts if len(counts) == len(parts) else Path(written)
