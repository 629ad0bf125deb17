"""A replay, as users hold it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from restoration._planning.verdict import ReplayData
from restoration._report import plan_frames, plan_wording
from restoration._report.page import cards
from restoration._report.replay_document import replay_document

if TYPE_CHECKING:
    import pandas as pd


class Replay:
    """What OpenDSS showed when the repairs were made in their order."""

    def __init__(self, data: ReplayData) -> None:
        self._data = data

    @property
    def verified(self) -> bool:
        """Whether every load came back, at the time promised, and the sheet broke no rule."""
        return self._data.verified

    @property
    def mismatches(self) -> tuple[dict[str, Any], ...]:
        """Each load that did not: `load`, `planned_min`, `replayed_min`. None is no supply."""
        return self._data.mismatches

    @property
    def failures(self) -> tuple[str, ...]:
        """A sentence for each rule of switching that the sheet breaks."""
        return self._data.failures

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
        return replay_document(self._data)

    def summary(self) -> str:
        """The verdict, the score and the findings, in a few lines."""
        return plan_wording.describe_replay(self._data)

    def _repr_html_(self) -> str:
        return cards.replay_card(self._data)

    def __repr__(self) -> str:
        return f"Replay(verified={self.verified}, mismatches={len(self.mismatches)})"
