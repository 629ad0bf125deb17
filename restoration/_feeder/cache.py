"""Keep loaded feeders on disk, for as long as every file that they came from is the same."""

import hashlib
import pickle
import time
import uuid
import zlib
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._feeder.files import Findings, still_hold
from restoration._paths import cache_folder

_ENGINE = ("opendssdirect.py", "dss-python", "dss-python-backend")
_READERS = ("_feeder/*.py", "_files/*.py", "_phrases.py")
_KEPT_UNUSED_S = 30 * 86_400


class Model(NamedTuple):
    """A master file, and the coordinates that go with it."""

    master: Path
    coords: Path | None


def cached(model: Model) -> FeederData | None:
    """The feeder, if loading it now would find the same files with the same content."""
    # Whatever is wrong with an entry, it only costs a load.
    with suppress(Exception):
        path = _entry(model)
        findings, pickled = pickle.loads(zlib.decompress(path.read_bytes()))
        if still_hold(findings) and isinstance(feeder := pickle.loads(pickled), FeederData):
            with suppress(OSError):
                path.touch()
            return feeder
    return None


def keep(model: Model, feeder: FeederData, findings: Findings) -> None:
    """Replace the model's entry, whole or not at all."""
    with suppress(OSError, metadata.PackageNotFoundError):
        path = _entry(model)
        path.parent.mkdir(parents=True, exist_ok=True)
        _drop_unused(path.parent)
        draft = path.with_name(uuid.uuid4().hex)
        try:
            draft.write_bytes(zlib.compress(pickle.dumps((findings, pickle.dumps(feeder))), 1))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _entry(model: Model) -> Path:
    key = ascii((*map(str, model), _reader_version()))
    return cache_folder("models") / hashlib.sha256(key.encode()).hexdigest()[:32]


@cache
def _reader_version() -> str:
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(" ".join(map(metadata.version, _ENGINE)).encode())
    for source in sorted(path for pattern in _READERS for path in package.glob(pattern)):
        digest.update(source.read_bytes())
    return digest.hexdigest()


@cache
def _drop_unused(folder: Path) -> None:
    for entry in folder.iterdir():
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > _KEPT_UNUSED_S:
                entry.unlink()
