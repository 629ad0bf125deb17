"""A feeder as the planner sees it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from restoration._feeder.parts import Branch, Load, Terminal
from restoration._feeder.script import Script
from restoration._feeder.tree import Tree, grow_tree

if TYPE_CHECKING:
    import geopandas as gpd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Feeder:
    """A distribution feeder, read once by `load_feeder` and never changed.

    Attributes:
        name: The circuit's name.
        path: Its master file.
        warnings: What was wrong with the model, and how it was read all the same.
    """

    name: str
    path: Path
    warnings: tuple[str, ...]
    _buses: tuple[str, ...]
    _branches: tuple[Branch, ...]
    _loads: tuple[Load, ...]
    _sources: tuple[Terminal, ...]
    # Only the buses that the model locates, in its own coordinates.
    _xy: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # What the engine was given, so that a replay needs none of the user's files.
    _script: Script | None = None

    @property
    def buses(self) -> gpd.GeoDataFrame:
        """Each bus: `name`, `parent` towards the source, and whether the model has it `located`."""
        from restoration._report import feeder_frames

        return feeder_frames.buses_frame(self)

    @property
    def branches(self) -> gpd.GeoDataFrame:
        """Each branch: `name`, `from_bus`, `to_bus`, `closed`, `length_km`, `device`."""
        from restoration._report import feeder_frames

        return feeder_frames.branches_frame(self)

    @property
    def loads(self) -> gpd.GeoDataFrame:
        """Each enabled load: `name`, `bus`, `kw`, `customers`, and whether it is `supplied`."""
        from restoration._report import feeder_frames

        return feeder_frames.loads_frame(self)

    def plot_map(self, ax: Axes | None = None) -> Axes:
        """Draw the feeder in its coordinates, or as a tree if it has none."""
        from restoration._report.figures import maps

        return maps.plot_feeder_map(self, ax)

    @cached_property
    def _tree(self) -> Tree:
        return grow_tree(self._branches, [source.bus for source in self._sources])

    @cached_property
    def _branch_named(self) -> dict[str, Branch]:
        return {branch.name: branch for branch in self._branches}

    def _repr_html_(self) -> str:
        from restoration._report.page import cards

        return cards.feeder_card(self)

    def __repr__(self) -> str:
        return f"Feeder({self.name!r}, buses={len(self._buses)}, loads={len(self._loads)})"
