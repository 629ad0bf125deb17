"""`study` and `draw_damage`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from restoration import _options
from restoration._errors import InputError
from restoration._feeder.model import Feeder
from restoration._inputs.crews import Roster, numbered_crews
from restoration._inputs.dates import parse_start
from restoration._inputs.table import TableSource
from restoration._options import FilePath, Isolation, Method, Weight, XyUnits, check_count
from restoration._planning.notes import crew_assumptions
from restoration._planning.planner import read_roster
from restoration._planning.territory import as_feeder, survey
from restoration._progress import Progress, silent
from restoration._report.folder import check_folder
from restoration._study.journal import JOURNAL_FILE, Journal
from restoration._study.output import STUDY_FILES
from restoration._study.result import Study
from restoration._study.storms import storms_on
from restoration._study.trial import Experiment, Task, Trial
from restoration._study.workers import run_locally, run_on_cluster

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    from shapely import Polygon

    from restoration._roads.model import Roads

_MAX_SCENARIOS = 1_000_000
_MAX_WORKERS = 1_000


def study(
    feeder: Feeder | FilePath,
    *,
    scenarios: int,
    out: FilePath | None = None,
    faults: int | None = None,
    rate_per_km: float | None = None,
    area: FilePath | Polygon | gpd.GeoDataFrame | None = None,
    repair_median_min: float = _options.REPAIR_MEDIAN_MIN,
    repair_sigma: float = _options.REPAIR_SIGMA,
    crews: int | Sequence[int] | TableSource = 1,
    replays: int = _options.STUDY_REPLAYS,
    workers: int | None = None,
    scheduler: str | None = None,
    roads: Roads | FilePath | nx.MultiDiGraph | None = None,
    closures: FilePath | gpd.GeoDataFrame | None = None,
    coords: FilePath | None = None,
    crs: str | None = None,
    anchor: tuple[float, float] | None = None,
    xy_units: XyUnits | None = None,
    depot: str | None = None,
    customers: TableSource | None = None,
    weight: Weight = "customers",
    isolation: Isolation = "span",
    start: str | dt.datetime | None = None,
    method: Method = "auto",
    time_limit: float = _options.STUDY_TIME_LIMIT_S,
    seed: int = 0,
    progress: Progress = silent,
) -> Study:
    """Draw many storms, and plan each of them for each crew count.

    The result does not depend on the number of workers. Options that are not listed here are
    those of `draw_damage` and of `plan`.

    Args:
        scenarios: How many storms to draw. They are numbered from 0.
        out: A folder for the tables and the report. Each plan is kept there as it finishes, so
            a second call resumes, and may add scenarios or crew counts.
        crews: One crew count, several to compare, or a crew table.
        replays: One plan of each of this many scenarios, the first ones, is replayed in OpenDSS.
        workers: How many local processes to use, by default one for each core.
        scheduler: The address of a dask scheduler to use instead.
        time_limit: About how many seconds each plan may take. It is counted in work and not by
            the clock, so that every machine gives the same plan; `mip` alone uses the clock.

    Raises:
        InputError: An input is not valid, or `out` holds a study with other settings.
    """
    _options.check_search(method, time_limit, seed)
    _check_scale(scenarios, replays, workers, scheduler)
    start_time = None if start is None else parse_start(start)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder, (*STUDY_FILES, JOURNAL_FILE), inputs=(crews, customers, closures))
    model = as_feeder(feeder, coords, progress)
    rosters = _rosters(crews, model)
    territory = survey(
        model,
        customers=customers,
        weight=weight,
        isolation=isolation,
        depot=depot,
        progress=progress,
        roads=roads,
        closures=closures,
        crs=crs,
        anchor=anchor,
        xy_units=xy_units,
    )
    storms = storms_on(territory, faults, rate_per_km, area, repair_median_min, repair_sigma, seed)
    fleets = {len(roster.crews): roster.crews for roster in rosters}
    experiment = Experiment(territory, storms, fleets, method, float(time_limit))
    first_case = experiment.prepare(progress)
    journal = Journal(folder, experiment, first_case)
    tasks = _tasks_left(journal, scenarios, tuple(fleets), replays)
    results = (
        run_on_cluster(experiment, tasks, scheduler)
        if scheduler and tasks
        else run_locally(experiment, tasks, workers)
    )
    progress("Planning the scenarios", 1 - len(tasks) / scenarios)
    with closing(results):
        for finished, trials in enumerate(results, start=scenarios - len(tasks) + 1):
            journal.add(trials)
            progress("Planning the scenarios", finished / scenarios)
    result = Study(
        tuple(fleets),
        (*storms.assumptions, *territory.assumptions, *crew_assumptions(first_case, rosters[0])),
        (*territory.warnings, *rosters[0].warnings),
        territory,
        _kept_trials(journal, scenarios, tuple(fleets), replays),
        start_time,
    )
    if folder is not None:
        result.save(folder)
    return result


def draw_damage(
    feeder: Feeder | FilePath,
    *,
    faults: int | None = None,
    rate_per_km: float | None = None,
    area: FilePath | Polygon | gpd.GeoDataFrame | None = None,
    repair_median_min: float = _options.REPAIR_MEDIAN_MIN,
    repair_sigma: float = _options.REPAIR_SIGMA,
    crs: str | None = None,
    anchor: tuple[float, float] | None = None,
    xy_units: XyUnits | None = None,
    seed: int = 0,
    scenario: int = 0,
) -> pd.DataFrame:
    """A random damage table for `plan`. A line's chance grows with its length.

    Args:
        feeder: A .dss master file, a catalogue name, or what `load_feeder` gave.
        faults: How many lines are damaged, by default 15.
        rate_per_km: Instead of `faults`, the faults expected on each km of line.
        area: Damage only the lines whose midpoints lie in this polygon or GeoJSON file. It is in
            lon and lat if the feeder is on the map, and else in the feeder's own coordinates.
        repair_median_min: The median of the lognormal repair times.
        repair_sigma: The standard deviation of their logarithm; 0 makes them all equal.
        crs: With `anchor` and `xy_units`, as in `plan`.
        seed: With `scenario`, picks the storm that a study with this seed gives that number.
    """
    check_count("The seed", seed, 0, _options.MAX_SEED)
    check_count("The scenario", scenario, 0, _MAX_SCENARIOS)
    territory = survey(as_feeder(feeder, None, silent), crs=crs, anchor=anchor, xy_units=xy_units)
    storms = storms_on(territory, faults, rate_per_km, area, repair_median_min, repair_sigma, seed)
    rows = [(job.element, job.repair_min) for job in storms.damage(scenario, territory).jobs]
    return pd.DataFrame(rows, columns=["element", "repair_min"])


def _check_scale(scenarios: int, replays: int, workers: int | None, scheduler: str | None) -> None:
    check_count("The number of scenarios", scenarios, 1, _MAX_SCENARIOS)
    check_count("The number of replays", replays, 0, _MAX_SCENARIOS)
    if workers is not None:
        check_count("The number of workers", workers, 1, _MAX_WORKERS)
        if scheduler is not None:
            raise InputError("Give a number of local workers or a scheduler, and not both.")


def _rosters(crews: Any, feeder: Feeder) -> list[Roster]:
    if not isinstance(crews, list | tuple | range | set | np.ndarray):
        return [read_roster(crews, feeder)]
    if len(crews) == 0:
        raise InputError("No crew count is given. Give one or more, such as [1, 2, 4].")
    return sorted(map(numbered_crews, set(crews)), key=lambda roster: len(roster.crews))


def _replayed_count(scenario: int, counts: tuple[int, ...], replays: int) -> int | None:
    """The crew counts take turns to be replayed."""
    return counts[scenario % len(counts)] if scenario < replays else None


def _tasks_left(
    journal: Journal, scenarios: int, counts: tuple[int, ...], replays: int
) -> list[Task]:
    tasks = []
    for scenario in range(scenarios):
        replayed = _replayed_count(scenario, counts, replays)
        kept = {count: journal.trials.get((scenario, count)) for count in counts}
        missing = tuple(
            count
            for count, trial in kept.items()
            if trial is None or (count == replayed and trial.verified is None)
        )
        if missing:
            tasks.append(Task(scenario, missing, replayed))
    return tasks


def _kept_trials(
    journal: Journal, scenarios: int, counts: tuple[int, ...], replays: int
) -> tuple[Trial, ...]:
    """The trials asked for. An earlier run's other replays are left out, so that runs agree."""
    trials = (journal.trials[scenario, count] for scenario in range(scenarios) for count in counts)
    return tuple(
        trial
        if trial.crews == _replayed_count(trial.scenario, counts, replays)
        else trial._replace(verified=None)
        for trial in trials
    )
