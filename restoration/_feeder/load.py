"""Load a feeder from an OpenDSS model."""

from pathlib import Path

from restoration._errors import InputError
from restoration._feeder.catalogue import find_master
from restoration._feeder.child import EngineCall, run_in_children
from restoration._feeder.data import FeederData
from restoration._feeder.read_back import compile_feeder
from restoration._options import FilePath
from restoration._progress import Progress, silent


def read_feeder(
    source: FilePath, coords: FilePath | None = None, progress: Progress = silent
) -> FeederData:
    """Compile a master file or a catalogue entry in a child process, and read it back."""
    coords_path = None if coords is None else Path(coords).expanduser().absolute()
    if coords_path and not coords_path.is_file():
        raise InputError(f"The coordinates file {coords} does not exist. Check the path.")
    master = find_master(source, progress)
    progress(f"Reading {master.name}", None)
    feeder: FeederData = run_in_children(
        [EngineCall(compile_feeder, (master, coords_path))], master, progress
    )[0]
    return feeder
