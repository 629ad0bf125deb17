"""Prepared roads on disk, so that a second run neither parses, downloads nor imports osmnx."""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress

from restoration._paths import cache_folder
from restoration._travel.roads.data import RoadData

# Raise this whenever the same input would give other arrays, as after a change to the rules.
FORMAT = 3


def cached(key: object, build: Callable[[], RoadData]) -> RoadData:
    """The roads stored under the key's repr, or else built now. A bad cache only costs time."""
    path = cache_folder("roads") / f"{hashlib.sha256(repr(key).encode()).hexdigest()}.v{FORMAT}"
    with suppress(Exception):  # zlib's checksum also catches a file that is still being written.
        return RoadData(*pickle.loads(zlib.decompress(path.read_bytes())))
    roads = build()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(zlib.compress(pickle.dumps(tuple(roads)), 1))
    return roads
