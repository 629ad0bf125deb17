"""Keep the kernels' machine code in the cache folder, or else nowhere."""

import hashlib
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from restoration._paths import cache_folder


class _OneFolder(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Numba's next choice would be `__pycache__` in the installed package."""

    _locator_classes = caching.CacheImpl._locator_classes[:1]


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that fails, as on a full disk, costs time and nothing else."""

    _impl_class = _OneFolder

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            _warn_once(_root(), f" ({error.strerror})")


def keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    """What `cache=True` does, in a folder that is named after the source."""
    users_folder, root = numba.config.CACHE_DIR, _root()
    numba.config.CACHE_DIR = str(root / _digest(Path(function.__code__.co_filename).parent))
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:  # How numba says that it has no folder to write into.
        _warn_once(root, "")
    finally:
        numba.config.CACHE_DIR = users_folder


def _root() -> Path:
    return Path(numba.config.CACHE_DIR or cache_folder("kernels"))


@cache
def _warn_once(root: Path, cause: str) -> None:
    warnings.warn(
        f"{root} cannot be written{cause}, so the solver is compiled anew in each run. Set "
        "RESTORATION_CACHE to a folder that can.",
        stacklevel=1,
    )


@cache
def _digest(folder: Path) -> str:
    """Name a cache after all the source in a folder, and the options of the compiler.

    Numba checks only the file of the kernel itself, and would go on using stale code after a
    change to a subroutine in another file. So a kernel may call only into its own folder and
    annealing.py.
    """
    shared = (Path(__file__).with_name(name) for name in ("jit.py", "annealing.py"))
    sources = [*sorted(folder.glob("*.py")), *shared]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
