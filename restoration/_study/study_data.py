"""A finished study, as plain data."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from restoration._planning.territory import Territory
from restoration._study import statistics


@dataclass(frozen=True, eq=False, repr=False)
class StudyData:
    """The tables of a study. One that was read from a folder has its `page` and no `territory`."""

    feeder_name: str
    scenarios: pd.DataFrame
    spans: pd.DataFrame
    storms: pd.DataFrame
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    start: dt.datetime | None = None
    territory: Territory | None = None
    page: str | None = None
    ties: pd.DataFrame | None = None

    @cached_property
    def crew_counts(self) -> tuple[int, ...]:
        return tuple(sorted(set(self.scenarios["crews"].tolist())))

    @property
    def scenario_count(self) -> int:
        return len(self.scenarios) // len(self.crew_counts)

    @property
    def proven_count(self) -> int:
        return int((self.scenarios["status"] == "optimal").sum())

    @property
    def verdicts(self) -> dict[int, bool]:
        """The replay's verdict on each scenario that was replayed."""
        replayed = self.scenarios.dropna(subset="verified")
        return dict(zip(replayed["scenario"].tolist(), replayed["verified"].tolist(), strict=True))

    @property
    def verified(self) -> bool | None:
        return all(self.verdicts.values()) if self.verdicts else None

    @property
    def spread(self) -> pd.DataFrame:
        return statistics.spread_table(self.scenarios)

    @property
    def gains(self) -> pd.DataFrame:
        return statistics.gains_table(self.scenarios)
