"""`study` and `draw_damage`."""

from pathlib import Path
from typing import Unpack

import pandas as pd

from restoration._files.folder import check_folder
from restoration._options import MAX_SEED, FilePath, check_count, check_search, check_switching
from restoration._options.keywords import DRAW, STUDY, PlacementOptions, StormOptions, StudyOptions
from restoration._options.option import only
from restoration._options.takes import takes
from restoration._planning.territory import build_territory
from restoration._progress import Progress, silent
from restoration._public.feeder import FeederSource, feeder_data
from restoration._public.roads import road_source
from restoration._public.study import Study
from restoration._report.study_files import STUDY_FILES
from restoration._study.journal import JOURNAL_FILE
from restoration._study.runner import run_study
from restoration._study.storms import storms_on
from restoration._tables.dates import start_of

_MAX_SCENARIOS = 1_000_000


@takes(STUDY, "scenarios", "out")
def study(
    feeder: FeederSource,
    *,
    scenarios: int,
    out: FilePath | None = None,
    progress: Progress = silent,
    **options: Unpack[StudyOptions],
) -> Study:
    """Draw many storms, and plan each of them for each crew count.

    The result does not depend on the number of workers: `time_limit` is counted in work and not
    by the clock, so that every machine gives the same plan. `mip` alone uses the clock.

    Args:
        feeder: A .dss master file, a catalogue name, a district, or what `load_feeder` gave.
        scenarios: How many storms to draw. They are numbered from 0.
        out: A folder for the tables and the report. Each plan is kept there as it finishes, so
            a second call resumes, and may add scenarios or crew counts.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: An input is not valid, or `out` holds a study with other settings.
    """
    check_search(options["method"], options["time_limit"], options["seed"])
    check_switching(options)
    check_count("The number of scenarios", scenarios, 1, _MAX_SCENARIOS)
    check_count("The number of replays", options["replays"], 0, _MAX_SCENARIOS)
    start = start_of(options["start"], options["timezone"])
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder, (*STUDY_FILES, JOURNAL_FILE), inputs=options.values())
    options["roads"] = road_source(options["roads"])
    model = feeder_data(feeder, options, progress)
    result = Study(run_study(model, scenarios, folder, start, options, progress))
    if folder is not None:
        result.save(folder)
    return result


@takes(DRAW)
def draw_damage(
    feeder: FeederSource, *, scenario: int = 0, **options: Unpack[StormOptions]
) -> pd.DataFrame:
    """A random damage table for `plan`. A line's chance grows with its length.

    Args:
        feeder: A .dss master file, a catalogue name, a district, or what `load_feeder` gave.
        scenario: Picks the storm that a study with the same seed gives this number.
    """
    check_count("The seed", options["seed"], 0, MAX_SEED)
    check_count("The scenario", scenario, 0, _MAX_SCENARIOS)
    territory = build_territory(feeder_data(feeder), only(PlacementOptions, options))
    jobs = storms_on(territory, options).damage(scenario, territory).jobs
    rows = [(job.element, job.repair_min) for job in jobs]
    return pd.DataFrame(rows, columns=["element", "repair_min"])
