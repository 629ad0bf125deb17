"""Load a feeder from an OpenDSS model."""

from os import PathLike
from pathlib import Path

from restoration._errors import InputError
from restoration._feeder.catalogue import find_master
from restoration._feeder.child import Job, run_jobs
from restoration._feeder.model import Feeder
from restoration._feeder.survey import survey
from restoration._progress import Progress, silent


def load_feeder(
    source: str | PathLike[str],
    *,
    coords: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Feeder:
    """Read an OpenDSS model.

    The model is compiled in a child process. Commands that report, write files or run programs
    are skipped, and nothing is written beside the model. What was wrong but harmless is in the
    feeder's `warnings`.

    Args:
        source: A master file, or a catalogue name: `ieee13`, `demo`, `ckt5` or `ieee8500`.
            The last two are downloaded on first use, unless `RESTORATION_DATA` holds them.
        coords: A text file or workbook with rows of bus, x and y.
        progress: Told what is being done.

    Raises:
        InputError: A file is missing, or an error could change the network. The message names
            the file and the line.
    """
    coords_path = None if coords is None else Path(coords).expanduser().absolute()
    if coords_path and not coords_path.is_file():
        raise InputError(f"The coordinates file {coords} does not exist. Check the path.")
    master = find_master(source, progress)
    progress(f"Reading {master.name}", None)
    feeder: Feeder = run_jobs([Job(survey, (master, coords_path))], master, progress)[0]
    return feeder
