"""Plan the scenarios that a study's journal lacks, and sum them all up."""

import datetime as dt
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._feeder.data import FeederData
from restoration._options.keywords import StudyOptions
from restoration._planning.notes import crew_assumptions
from restoration._planning.territory import build_territory
from restoration._progress import Progress
from restoration._study import statistics
from restoration._study.journal import Journal
from restoration._study.storms import storms_on
from restoration._study.study_data import StudyData
from restoration._study.trial import Experiment, Task, Trial
from restoration._tables.crews import Roster, numbered_crews, read_roster
from restoration._workers import IN_THIS_PROCESS, workers_of


def run_study(
    feeder: FeederData,
    scenarios: int,
    folder: Path | None,
    start: dt.datetime | None,
    options: StudyOptions,
    progress: Progress,
) -> StudyData:
    """With a folder, each plan is kept in its journal as it finishes."""
    rosters, replays = _rosters(options["crews"], feeder, start), options["replays"]
    # The scenarios keep every worker busy, so each replays its own feeders.
    territory = replace(build_territory(feeder, options, progress), workers=IN_THIS_PROCESS)
    storms = storms_on(territory, options)
    fleets = {len(roster.crews): roster.crews for roster in rosters}
    effort = float(options["time_limit"])
    experiment = Experiment(territory, storms, fleets, options["method"], effort)
    first_case = experiment.prepare(progress)
    journal = Journal(folder, experiment, first_case)
    tasks = _tasks_left(journal, scenarios, tuple(fleets), replays)
    results = workers_of(options).run(experiment.run, tasks, lambda t: f"scenario {t.scenario}")
    progress("Planning the scenarios", 1 - len(tasks) / scenarios)
    with closing(results):
        for finished, trials in enumerate(results, start=scenarios - len(tasks) + 1):
            journal.add(trials)
            progress("Planning the scenarios", finished / scenarios)
    kept = _kept_trials(journal, scenarios, tuple(fleets), replays)
    switches = territory.switching.switches if territory.switching else {}
    ties = [name for name in switches if not feeder.branch_named[name].closed]
    return StudyData(
        feeder.name,
        statistics.scenario_table(kept, start),
        statistics.with_feeders(statistics.spans_table(kept, scenarios), feeder),
        statistics.with_feeders(statistics.storms_table(kept), feeder),
        (*storms.assumptions, *territory.assumptions, *crew_assumptions(first_case, rosters[0])),
        (*territory.warnings, *rosters[0].warnings, *journal.warnings(kept)),
        start,
        territory,
        ties=statistics.with_feeders(statistics.ties_table(kept, ties), feeder) if ties else None,
    )


def _rosters(crews: Any, feeder: FeederData, start: dt.datetime | None) -> list[Roster]:
    if not isinstance(crews, list | tuple | range | set | np.ndarray):
        return [read_roster(crews, feeder, start)]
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
