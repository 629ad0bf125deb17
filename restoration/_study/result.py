"""A finished study, as users hold it."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from restoration._errors import InputError
from restoration._inputs.dates import clock_time
from restoration._options import FilePath
from restoration._phrases import counted
from restoration._planning.territory import Territory
from restoration._study import output, statistics
from restoration._study.trial import Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The plans for many storms, summed up. Intervals are 95% intervals of the mean.

    Attributes:
        crew_counts: The counts that each storm was planned for.
        assumptions: What was taken for granted.
        warnings: What the user should look into.
    """

    crew_counts: tuple[int, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _territory: Territory
    _trials: tuple[Trial, ...]
    _start: dt.datetime | None

    @property
    def verified(self) -> bool | None:
        """Whether OpenDSS confirmed each plan that was replayed; None if none was."""
        verdicts = [trial.verified for trial in self._trials if trial.verified is not None]
        return all(verdicts) if verdicts else None

    @property
    def scenarios(self) -> pd.DataFrame:
        """A row for each scenario and crew count, as in scenarios.csv."""
        table = statistics.scenario_table(self._trials)
        if self._start is not None:
            table["restored_at"] = [clock_time(self._start, at) for at in table["time_to_100_min"]]
        return table

    @property
    def spread(self) -> pd.DataFrame:
        """Customer minutes and times to restore by crew count: mean, interval, percentiles."""
        return statistics.spread_table(self.scenarios)

    @property
    def gains(self) -> pd.DataFrame:
        """What one more crew saves on the same storms, between each count and the next."""
        return statistics.gains_table(self.scenarios)

    @property
    def spans(self) -> pd.DataFrame:
        """Each damaged span's share of the customer minutes, the costliest first.

        A customer minute is split equally among the unrepaired faults that keep it dark.
        """
        return statistics.spans_table(self._trials, self._scenario_count)

    def damage(self, scenario: int) -> pd.DataFrame:
        """The damage table of one scenario, ready for `plan`."""
        if scenario not in range(self._scenario_count):
            raise InputError(
                f"There is no scenario {scenario}. Use 0 to {self._scenario_count - 1}."
            )
        rows = [row[:2] for row in self._trials[scenario * len(self.crew_counts)].damage]
        return pd.DataFrame(rows, columns=["element", "repair_min"])

    def summary(self) -> str:
        """The spread, what each crew gains, the costliest spans and the replays' verdict."""
        return output.describe_study(self)

    def save(self, out: FilePath) -> list[Path]:
        """Write the tables and the report into a folder, all or none."""
        return output.save_study(self, Path(out))

    def plot_spread(self, ax: Axes | None = None) -> Axes:
        """Draw the spread of customer minutes for each crew count."""
        from restoration._report.figures import studies

        return studies.plot_spread(self, ax)

    @property
    def _scenario_count(self) -> int:
        return len(self._trials) // len(self.crew_counts)

    def _repr_html_(self) -> str:
        from restoration._report.page import cards

        return cards.study_card(self)

    def __repr__(self) -> str:
        return f"Study({counted(self._scenario_count, 'scenario')}, crews={self.crew_counts})"
