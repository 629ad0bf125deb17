"""Prepared roads on disk, so that a second run neither parses, downloads nor imports osmnx."""

import hashlib
import uuid
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from restoration._paths import cache_folder
from restoration._travel.roads.data import RoadData

# Raise this whenever the same input would give other arrays, as after a change to the rules.
FORMAT = 2
_ARRAYS = [field for field in RoadData._fields if field not in RoadData._field_defaults]


def cached(key: object, build: Callable[[], RoadData]) -> RoadData:
    """The roads stored under the key's repr, or else built now. A bad cache only costs time."""
    digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
    path = cache_folder("roads") / f"{digest}.v{FORMAT}.npz"
    with suppress(Exception), path.open("rb") as file, np.load(file) as arrays:
        return RoadData(*(arrays[field] for field in _ARRAYS))
    roads, draft = build(), path.with_name(f"{uuid.uuid4().hex}.npz")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            np.savez(draft, **{field: getattr(roads, field) for field in _ARRAYS})
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return roads
