"""`load_feeder`, and a feeder as users hold it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._feeder.load import read_feeder
from restoration._options import FilePath
from restoration._progress import Progress, silent
from restoration._report import feeder_frames, graphs
from restoration._report.page import cards

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


class Feeder:
    """A distribution feeder, read once by `load_feeder` and never changed."""

    def __init__(self, data: FeederData) -> None:
        self._data = data

    @property
    def name(self) -> str:
        """The circuit's name."""
        return self._data.name

    @property
    def path(self) -> Path:
        """Its master file."""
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


def load_feeder(
    source: FilePath, *, coords: FilePath | None = None, progress: Progress = silent
) -> Feeder:
    """Read an OpenDSS model.

    The model is compiled in a child process. Commands that report, write files or run programs
    are skipped, and nothing is written beside the model. What was wrong but harmless is in the
    feeder's `warnings`.

    Args:
        source: A master file, or a catalogue name such as `ieee13`, `demo` or `ieee9500`.
            The last two are downloaded on first use, unless `RESTORATION_DATA` holds them.
        coords: A text file or workbook with rows of bus, x and y.
        progress: Told what is being done.

    Raises:
        InputError: A file is missing, or an error could change the network. The message names
            the file and the line.
    """
    return Feeder(read_feeder(source, coords, progress))


def feeder_data(
    source: Feeder | FilePath, coords: FilePath | None = None, progress: Progress = silent
) -> FeederData:
    """Load a feeder, unless it is loaded already."""
    if not isinstance(source, Feeder):
        return read_feeder(source, coords, progress)
    if coords is not None:
        raise InputError("The feeder is already loaded. Give coords to load_feeder instead.")
    return source._data
