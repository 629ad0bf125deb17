"""The one way that kernels are declared: compiled by numba, cached, and free of the GIL."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from restoration._paths import cache_folder

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    users_folder = numba.config.CACHE_DIR
    root = Path(users_folder) if users_folder else cache_folder("kernels")
    numba.config.CACHE_DIR = str(root / _digest(Path(function.__code__.co_filename).parent))
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def subroutine(function: F) -> F:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return cast(F, numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function))


@cache
def _digest(folder: Path) -> str:
    """Name a cache after all the source in a folder.

    Numba checks only the file of the kernel itself, and would go on using stale code after a
    change to a subroutine in another file. So a kernel may call into its own folder only.
    """
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources + Path(__file__).read_bytes()).hexdigest()[:16]
