"""A restoration plan, as users hold it."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from restoration._options import FilePath
from restoration._planning.case import Case
from restoration._planning.records import Baseline, Repair
from restoration._planning.verdict import Replay
from restoration._report import document, files, frames, wording
from restoration._solver.problem import Floats, Problem
from restoration._solver.solution import Solution, Status

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The routes of the crews, when each load is back, and the replay that checked it.

    Times are minutes from the start.

    Attributes:
        metrics: Customer minutes, SAIDI, CAIDI, energy not served and times to restore, without
            priorities.
        replay: What OpenDSS showed.
        start: The clock time of minute 0, if one was given.
        assumptions: What was taken for granted.
        warnings: What the user should look into.
    """

    metrics: dict[str, float]
    replay: Replay
    start: dt.datetime | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _case: Case
    _solution: Solution
    _repairs: tuple[Repair, ...]
    _restored_min: Floats
    _baselines: tuple[Baseline, ...]

    @property
    def status(self) -> Status:
        """`optimal` with a proof, and otherwise `feasible`."""
        return self._solution.status

    @property
    def objective(self) -> float:
        """The sum of weight × minutes without power, which the plan minimises."""
        return self._solution.objective

    @property
    def lower_bound(self) -> float:
        """No plan has a smaller objective than this."""
        return self._solution.lower_bound

    @property
    def gap(self) -> float:
        """The largest share of the objective that a better plan could save, from 0 to 1."""
        return self._solution.gap

    @property
    def crews(self) -> tuple[str, ...]:
        """The names of the crews, idle ones included."""
        return tuple(crew.name for crew in self._case.crews)

    @property
    def problem(self) -> Problem:
        """What the solver saw. Fault i is the i-th row of the damage that is not done."""
        return self._case.problem

    @property
    def repairs(self) -> pd.DataFrame:
        """A row for each repair, in the order in which they finish, as in repairs.csv."""
        return frames.repairs_frame(self)

    @property
    def loads(self) -> pd.DataFrame:
        """A row for each enabled load, as in loads.csv."""
        return frames.loads_frame(self)

    @property
    def baselines(self) -> pd.DataFrame:
        """What each of a dispatcher's rules would cost, and the share of it that the plan saves."""
        return frames.baselines_frame(self)

    @property
    def routes(self) -> gpd.GeoDataFrame:
        """The way to each repair. It has no CRS unless the feeder is on the map."""
        return frames.routes_frame(self)

    def summary(self) -> str:
        """The order of repairs, the proof or gap, the saving and the replay's verdict."""
        return wording.describe_plan(self)

    def to_dict(self) -> dict[str, Any]:
        """What plan.json holds."""
        return document.plan_document(self)

    def save(self, out: FilePath) -> list[Path]:
        """Write plan.json, the tables, the routes and the report into a folder, all or none."""
        return files.save_plan(self, Path(out))

    def plot_map(self, ax: Axes | None = None) -> Axes:
        """Draw the roads, the feeder and the routes. Repairs are numbered as they finish."""
        from restoration._report.figures import maps

        return maps.plot_plan_map(self, ax)

    def plot_tree(self, ax: Axes | None = None) -> Axes:
        """Draw the precedence tree: each repair to the right of the one that it waits for."""
        from restoration._report.figures import plans

        return plans.plot_tree(self, ax)

    def plot_curve(self, ax: Axes | None = None) -> Axes:
        """Draw the customers without power over time, beside those of a dispatcher's rules."""
        from restoration._report.figures import plans

        return plans.plot_curve(self, ax)

    def plot_timeline(self, ax: Axes | None = None) -> Axes:
        """Draw the driving, repairs and rests of each crew."""
        from restoration._report.figures import plans

        return plans.plot_timeline(self, ax)

    def _repr_html_(self) -> str:
        from restoration._report.page import cards

        return cards.plan_card(self)

    def __repr__(self) -> str:
        return (
            f"Plan(status={self.status!r}, objective={self.objective:.1f}, "
            f"repairs={len(self._repairs)}, crews={len(self.crews)}, "
            f"verified={self.replay.verified})"
        )
