"""A restoration plan, as users hold it."""

from __future__ import annotations

import copy
import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from restoration._errors import InputError
from restoration._options import FilePath
from restoration._planning.plan_data import PlanData
from restoration._public.verdict import Replay
from restoration._report import graphs, plan_files, plan_frames, plan_wording
from restoration._report.document import PlanDocument, plan_document
from restoration._report.page import cards
from restoration._report.page.plan import plan_page
from restoration._solver.problem import Problem
from restoration._solver.solution import Status

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


class Plan:
    """The routes of the crews, when each load is back, and the replay that checked it.

    Times are minutes from the start.
    """

    def __init__(self, source: PlanData | PlanDocument) -> None:
        self._data = source if isinstance(source, PlanData) else None
        self._document = plan_document(source) if isinstance(source, PlanData) else source

    @property
    def status(self) -> Status:
        """`optimal` with a proof, and otherwise `feasible`."""
        return cast(Status, self._document.fields["status"])

    @property
    def objective(self) -> float:
        """The sum of weight × minutes without power, which the plan minimises."""
        return float(self._document.fields["objective"])

    @property
    def lower_bound(self) -> float:
        """No plan has a smaller objective than this."""
        return float(self._document.fields["lower_bound"])

    @property
    def gap(self) -> float:
        """The largest share of the objective that a better plan could save, from 0 to 1."""
        return float(self._document.fields["gap"])

    @property
    def metrics(self) -> dict[str, float]:
        """Customer minutes, SAIDI, CAIDI, energy not served and times, without priorities."""
        return self._document.metrics

    @property
    def replay(self) -> Replay:
        """What OpenDSS showed."""
        return Replay(self._document.replay)

    @property
    def start(self) -> dt.datetime | None:
        """The clock time of minute 0, if one was given."""
        return self._document.start

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was taken for granted."""
        return tuple(self._document.fields["assumptions"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should look into."""
        return tuple(self._document.fields["warnings"])

    @property
    def crews(self) -> tuple[str, ...]:
        """The names of the crews, idle ones included."""
        return tuple(self._document.fields["crews"])

    @property
    def repairs(self) -> pd.DataFrame:
        """A row for each repair, in the order in which they finish, as in repairs.csv."""
        return plan_frames.table_frame(self._document, "repairs")

    @property
    def loads(self) -> pd.DataFrame:
        """A row for each enabled load, as in loads.csv."""
        return plan_frames.table_frame(self._document, "loads")

    @property
    def switching(self) -> pd.DataFrame:
        """A row for each step of the switching sheet, as in switching.csv."""
        return plan_frames.table_frame(self._document, "switching")

    @property
    def blocked(self) -> pd.DataFrame:
        """A row for each job that is left out of the routes, with the `reason`."""
        return plan_frames.table_frame(self._document, "blocked")

    @property
    def changes(self) -> pd.DataFrame:
        """The jobs and loads that differ from the previous plan, as in changes.csv."""
        return plan_frames.table_frame(self._document, "changes")

    @property
    def by_feeder(self) -> pd.DataFrame:
        """A row for each feeder of a district, as in by_feeder.csv."""
        return plan_frames.table_frame(self._document, "by_feeder")

    @property
    def feeder_timeline(self) -> pd.DataFrame:
        """The crews and the customers out on each feeder over time, as in feeder_timeline.csv."""
        return plan_frames.table_frame(self._document, "feeder_timeline")

    @property
    def baselines(self) -> pd.DataFrame:
        """What each of a dispatcher's rules would cost, and the share of it that the plan saves."""
        return plan_frames.table_frame(self._document, "baselines")

    @property
    def routes(self) -> gpd.GeoDataFrame:
        """The way to each repair. It has no CRS unless the feeder is on the map."""
        return plan_frames.routes_frame(self._document)

    @property
    def problem(self) -> Problem:
        """What the solver saw. Fault i is the i-th row of the damage that is open or started."""
        return self._planned("problem").case.problem

    @property
    def precedence(self) -> nx.DiGraph:
        """The forest of repairs by `Problem.labels`. Edges point away from the sources."""
        return graphs.precedence_graph(self._planned("precedence"))

    @property
    def travel(self) -> pd.DataFrame:
        """The minutes from the row's site to the column's: the depots, and then the repairs."""
        return plan_frames.travel_frame(self._planned("travel matrix"))

    def summary(self) -> str:
        """The order of repairs, the proof or gap, the saving and the replay's verdict."""
        return plan_wording.describe_plan(self._document)

    def to_dict(self) -> dict[str, Any]:
        """What plan.json holds."""
        return copy.deepcopy(self._document.fields)

    def save(self, out: FilePath) -> list[Path]:
        """Write plan.json, the tables, the routes and the report into a folder, all or none."""
        page = plan_page(self._data, self._document) if self._data else self._document.page
        return plan_files.save_plan(self._document._replace(page=page), Path(out))

    def plot_map(self, ax: Axes | None = None) -> Axes:
        """Draw the roads, the feeder and the routes. Repairs are numbered as they finish."""
        from restoration._report.figures import maps

        return maps.plot_plan_map(self._planned("plots"), ax)

    def plot_tree(self, ax: Axes | None = None) -> Axes:
        """Draw the precedence tree: each repair to the right of the one that it waits for."""
        from restoration._report.figures import plans

        return plans.plot_tree(self._planned("plots"), ax)

    def plot_curve(self, ax: Axes | None = None) -> Axes:
        """Draw the customers without power over time, beside those of a dispatcher's rules."""
        from restoration._report.figures import plans

        return plans.plot_curve(self._planned("plots"), ax)

    def plot_timeline(self, ax: Axes | None = None) -> Axes:
        """Draw the driving, repairs and rests of each crew."""
        from restoration._report.figures import plans

        return plans.plot_timeline(self._planned("plots"), ax)

    def _planned(self, what: str) -> PlanData:
        if self._data is None:
            raise InputError(
                f"A saved plan has no {what}, since the feeder and the roads are not saved with "
                "it. Plan the storm again, or open its report.html."
            )
        return self._data

    def _repr_html_(self) -> str | None:
        return cards.plan_card(self._data) if self._data else None

    def __repr__(self) -> str:
        return (
            f"Plan(status={self.status!r}, objective={self.objective:.1f}, "
            f"repairs={len(self._document.fields['repairs'])}, crews={len(self.crews)}, "
            f"verified={self.replay.verified})"
        )


def load_plan(folder: FilePath) -> Plan:
    """Open a saved plan, by its folder or its plan.json.

    It has its figures, frames, replay and summary. The feeder and the roads are not saved, so it
    has no `problem`, `precedence`, `travel` or plots; its report.html has the pictures.

    Raises:
        InputError: There is no plan there, or a later release wrote it.
    """
    return Plan(plan_files.read_plan(Path(folder).expanduser()))
