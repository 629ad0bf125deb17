"""Keep loaded feeders on disk, for as long as every file that they came from is the same."""

import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._feeder.files import Findings, still_hold
from restoration._files import cache as on_disk

_ENGINE = ("opendssdirect.py", "dss-python", "dss-python-backend")
_READERS = ("_feeder/*.py", "_files/*.py", "_phrases.py")
_KEPT_UNUSED_S = 30 * 86_400


class Model(NamedTuple):
    """A master file, and the coordinates that go with it."""

    master: Path
    coords: Path | None


def cached(model: Model) -> FeederData | None:
    """The feeder, if loading it now would find the same files with the same content."""
    path, found = _entry(model), None
    with suppress(Exception):  # No entry, a file that cannot be looked at, or a read-only cache.
        feeder, findings = on_disk.fetch(path)
        if still_hold(findings):
            found = feeder
            path.touch()
    return found


def keep(model: Model, feeder: FeederData, findings: Findings) -> None:
    """Replace the model's entry."""
    on_disk.keep(path := _entry(model), (feeder, findings))
    _drop_unused(path.parent)


def _entry(model: Model) -> Path:
    return on_disk.entry("models", *model, on_disk.code_digest(_READERS, _ENGINE))


@cache
def _drop_unused(folder: Path) -> None:
    for entry in folder.glob("*"):
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > _KEPT_UNUSED_S:
                entry.unlink()
