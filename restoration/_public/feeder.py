"""`load_feeder`, and a feeder as users hold it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._feeder.district import read_district
from restoration._feeder.load import read_feeder
from restoration._options import FilePath
from restoration._options.keywords import LoadOptions
from restoration._progress import Progress, silent
from restoration._report import feeder_frames, graphs
from restoration._report.page import cards
from restoration._tables.feeders import is_feeder_table, list_feeders, read_feeder_table
from restoration._workers import workers_of

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


class Feeder:
    """A distribution feeder or a district of them, read once by `load_feeder` and never changed."""

    def __init__(self, data: FeederData) -> None:
        self._data = data

    @property
    def name(self) -> str:
        """The circuit's name."""
        return self._data.name

    @property
    def path(self) -> Path:
        """Its master file, or a district's table."""
        return self._data.path

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was wrong with the model, and how it was read all the same."""
        return self._data.warnings

    @property
    def buses(self) -> gpd.GeoDataFrame:
        """Each bus: `name`, `parent` towards the source, and whether the model has it `located`."""
        return feeder_frames.buses_frame(self._data)

    @property
    def branches(self) -> gpd.GeoDataFrame:
        """Each branch: `name`, `from_bus`, `to_bus`, `closed`, `length_km`, `device`."""
        return feeder_frames.branches_frame(self._data)

    @property
    def loads(self) -> gpd.GeoDataFrame:
        """Each enabled load: `name`, `bus`, `kw`, `customers`, and whether it is `supplied`."""
        return feeder_frames.loads_frame(self._data)

    @property
    def subtrees(self) -> pd.DataFrame:
        """Each rooted subtree: `root`, `buses`, `located_buses`, `loads`, `customers`, `kw`."""
        return feeder_frames.subtrees_frame(self._data)

    def to_graph(self) -> nx.DiGraph:
        """The radial tree of buses, pointing away from the sources. A loop is cut at one branch.

        Nodes have `located`, `loads`, `customers`, `kw` and, if located, the model's `x` and `y`.
        Edges have `element`, `length_km` and, if there is one, the kind of `device`.
        """
        return graphs.bus_graph(self._data)

    def plot_map(self, ax: Axes | None = None) -> Axes:
        """Draw the feeder in its coordinates, or as a tree if it has none."""
        from restoration._report.figures import maps

        return maps.plot_feeder_map(self._data, ax)

    def _repr_html_(self) -> str:
        return cards.feeder_card(self._data)

    def __repr__(self) -> str:
        data = self._data
        return f"Feeder({self.name!r}, buses={len(data.buses)}, loads={len(data.loads)})"


FeederSource: TypeAlias = "Feeder | FilePath | pd.DataFrame | Mapping[str, Feeder | FilePath]"


def load_feeder(
    source: FeederSource,
    *,
    coords: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Feeder:
    """Read an OpenDSS model, or all those of a district.

    The model is compiled in a child process. Commands that report, write files or run programs
    are skipped, and nothing is written beside the model. What was wrong but harmless is in the
    feeder's `warnings`.

    Args:
        source: A master file, or a catalogue name such as `ieee13`, `demo` or `ieee9500`.
            The last two are downloaded on first use, unless `RESTORATION_DATA` holds them.
            For a district, a table of `feeder`, `master`, `coords` and `crs`, or a dict of names
            to masters or `Feeder`s. Its names are then like `north/line.650632`.
        coords: A text file or workbook with rows of bus, x and y.
        workers: Local processes for a district, by default one a core.
        scheduler: A dask scheduler to run on instead.
        progress: Told what is being done.

    Raises:
        InputError: A file is missing, or an error could change the network. The message names
            the file and the line.
    """
    options = LoadOptions(coords=coords, workers=workers, scheduler=scheduler)
    return Feeder(feeder_data(source, options, progress))


def feeder_data(
    source: FeederSource, options: LoadOptions | None = None, progress: Progress = silent
) -> FeederData:
    """Load a feeder or a district, unless it is loaded already."""
    coords, workers = (options or {}).get("coords"), workers_of(options or {})
    if isinstance(source, Feeder):
        if coords is not None:
            raise InputError("The feeder is already loaded. Give coords to load_feeder instead.")
        return source._data
    if isinstance(source, Mapping):
        masters = {
            n: each._data if isinstance(each, Feeder) else each for n, each in source.items()
        }
        return read_district(list_feeders(masters), coords, workers, progress)
    if is_feeder_table(source):
        return read_district(read_feeder_table(source), coords, workers, progress)
    return read_feeder(source, coords, progress)
