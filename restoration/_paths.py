"""Where the package finds its own data and keeps its caches."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent


def bundled(folder: str) -> Path:
    """The shipped `feeders` or `roadnets` folder, in a wheel or in a checkout."""
    in_wheel = _PACKAGE / "_data" / folder
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent / folder


def cache_folder(purpose: str) -> Path:
    """A folder under RESTORATION_CACHE, or the user's cache. It may not exist yet."""
    root = os.environ.get("RESTORATION_CACHE") or platformdirs.user_cache_dir("grid-restoration")
    return Path(root) / purpose
