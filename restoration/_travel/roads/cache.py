"""Prepared networks on disk, so that a second run neither parses nor downloads."""

import contextlib
import hashlib
import uuid
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from restoration._paths import cache_folder
from restoration._travel.roads.network import Network

# Raise this whenever the same input would give other arrays, as after a change to the rules.
FORMAT = 1


def cached(key: object, build: Callable[[], Network]) -> Network:
    """The network stored under the key's repr, or else built now. A bad cache only costs time."""
    digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
    path = cache_folder("roads") / f"{digest}.v{FORMAT}.npz"
    unreadable = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)
    with contextlib.suppress(*unreadable), path.open("rb") as file, np.load(file) as arrays:
        return Network(*(arrays[field] for field in Network._fields))
    network = build()
    with contextlib.suppress(OSError):
        _store(network, path)
    return network


def _store(network: Network, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        np.savez(draft, **network._asdict())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
