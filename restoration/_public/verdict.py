"""A replay, as users hold it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from restoration._errors import InputError
from restoration._planning.plan_data import Score
from restoration._planning.verdict import ReplayData, finite_or_none
from restoration._report import plan_frames, plan_wording
from restoration._report.document import plan_document
from restoration._report.page import cards
from restoration._report.replay_document import replay_document

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Replay:
    """What OpenDSS showed when the repairs were made in their order."""

    def __init__(self, found: ReplayData | Score) -> None:
        self._score = found if isinstance(found, Score) else None
        self._data = found.replay if isinstance(found, Score) else found
        self._plan = self._score.plan if self._score else None

    @property
    def verified(self) -> bool:
        """Whether every load came back, at the time promised, and nothing is in `failures`."""
        return self._data.verified

    @property
    def mismatches(self) -> tuple[dict[str, Any], ...]:
        """Each load that did not: `load`, `planned_min`, `replayed_min`. None is no supply."""
        return self._data.mismatches

    @property
    def failures(self) -> tuple[str, ...]:
        """A sentence for each broken rule of switching, and each row that no crew can keep."""
        return self._data.failures

    @property
    def objective(self) -> float | None:
        """What an order costs, as `Plan.objective`; infinity if it leaves a job out. Else None."""
        return self._score.objective if self._score else None

    @property
    def best_objective(self) -> float | None:
        """For an order, the objective of our own plan for the same storm and crews. Else None."""
        return self._score.best_objective if self._score else None

    @property
    def repairs(self) -> pd.DataFrame | None:
        """The times of an order that leaves no job out, as in `Plan.repairs`. Else None."""
        return plan_frames.table_frame(plan_document(self._plan), "repairs") if self._plan else None

    @property
    def metrics(self) -> dict[str, float]:
        """The reliability figures of the times that OpenDSS showed."""
        return self._data.metrics

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know of this replay."""
        return self._data.warnings

    @property
    def loads(self) -> pd.DataFrame:
        """When each load came back: NaN if it never had supply, infinity if it stayed dark."""
        return plan_frames.replayed_loads_frame(self._data)

    @property
    def steps(self) -> pd.DataFrame:
        """The feeder after the storm and after each repair, with counts of new violations."""
        return plan_frames.steps_frame(self._data)

    def to_dict(self) -> dict[str, Any]:
        """What `restoration replay --json` prints. A time that never comes is None."""
        fields = replay_document(self._data)
        if self._score is not None:
            fields["objective"] = finite_or_none(self._score.objective)
            fields["best_objective"] = self._score.best_objective
            fields["repairs"] = plan_document(self._plan).fields["repairs"] if self._plan else []
        return fields

    def summary(self) -> str:
        """The verdict, the score and the findings, in a few lines."""
        if self._plan is not None:
            return plan_wording.describe_plan(plan_document(self._plan))
        return plan_wording.describe_replay(self._data)

    def plot_curve(self, ax: Axes | None = None) -> Axes:
        """Draw an order's customers without power, beside those of our plan and of the rules."""
        from restoration._report.figures import plans

        if self._plan is None:
            raise InputError("Only an order that leaves no job out has a curve. Plot `steps`.")
        return plans.plot_curve(self._plan, ax)

    def _repr_html_(self) -> str:
        return cards.plan_card(self._plan) if self._plan else cards.replay_card(self._data)

    def __repr__(self) -> str:
        return f"Replay(verified={self.verified}, mismatches={len(self.mismatches)})"
