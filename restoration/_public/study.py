"""A finished study, as users hold it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from restoration._errors import InputError
from restoration._options import FilePath
from restoration._phrases import counted
from restoration._report import study_files, study_wording
from restoration._report.page.study import study_card
from restoration._study.statistics import ties_table
from restoration._study.study_data import StudyData

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Study:
    """The plans for many storms, summed up. Intervals are 95% intervals of the mean."""

    def __init__(self, data: StudyData) -> None:
        self._data = data

    @property
    def crew_counts(self) -> tuple[int, ...]:
        """The counts that each storm was planned for."""
        return self._data.crew_counts

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was taken for granted."""
        return self._data.assumptions

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should look into."""
        return self._data.warnings

    @property
    def verified(self) -> bool | None:
        """Whether OpenDSS confirmed each plan that was replayed; None if none was."""
        return self._data.verified

    @property
    def scenarios(self) -> pd.DataFrame:
        """A row for each scenario and crew count, as in scenarios.csv."""
        return self._data.scenarios.copy()

    @property
    def spread(self) -> pd.DataFrame:
        """Customer minutes and times to restore by crew count: mean, interval, percentiles."""
        return self._data.spread

    @property
    def gains(self) -> pd.DataFrame:
        """What one more crew saves on the same storms, between each count and the next."""
        return self._data.gains

    @property
    def spans(self) -> pd.DataFrame:
        """Each damaged span's share of the customer minutes, the costliest first.

        A customer minute is split equally among the unrepaired faults that keep it dark.
        """
        return self._data.spans.copy()

    @property
    def ties(self) -> pd.DataFrame:
        """With switching, the customer minutes that each tie saves in a storm, as in ties.csv."""
        ties = self._data.ties
        return ties_table((), ()) if ties is None else ties.copy()

    def damage(self, scenario: int) -> pd.DataFrame:
        """The damage table of one scenario, ready for `plan`."""
        if scenario not in range(self._data.scenario_count):
            raise InputError(
                f"There is no scenario {scenario}. Use 0 to {self._data.scenario_count - 1}."
            )
        storms = self._data.storms
        rows = storms.loc[storms["scenario"] == scenario, ["element", "repair_min"]]
        return rows.reset_index(drop=True)

    def summary(self) -> str:
        """The spread, what each crew gains, the costliest spans and the replays' verdict."""
        return study_wording.describe_study(self._data)

    def save(self, out: FilePath) -> list[Path]:
        """Write the tables and the report into a folder, all or none."""
        return study_files.save_study(self._data, Path(out))

    def plot_spread(self, ax: Axes | None = None) -> Axes:
        """Draw the spread of customer minutes for each crew count."""
        from restoration._report.figures import studies

        return studies.plot_spread(self._data, ax)

    def _repr_html_(self) -> str:
        return study_card(self._data)

    def __repr__(self) -> str:
        return f"Study({counted(self._data.scenario_count, 'scenario')}, crews={self.crew_counts})"


def load_study(folder: FilePath) -> Study:
    """Open a saved study, with its frames, storms, summary and plot.

    Raises:
        InputError: There is no finished study there, or a later release wrote it.
    """
    return Study(study_files.read_study(Path(folder).expanduser()))
