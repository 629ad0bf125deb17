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
    return _cached(function)


def subroutine(function: F) -> F:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return _compiled(function)


def lean_kernel(function: F) -> F:
    """A `kernel` that makes no array and returns none.

    It is spared numba's reference counts, which cost an atomic operation for each array of a
    named tuple at each call, and make threads that share the arrays wait for one another.
    """
    return _cached(function, _nrt=False)


def lean_subroutine(function: F) -> F:
    """A `subroutine` of a `lean_kernel`, inlined into it."""
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def _compiled(function: F, **options: bool) -> F:
    compiler = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(F, compiler(function))


def _cached(function: F, **options: bool) -> F:
    users_folder = numba.config.CACHE_DIR
    root = Path(users_folder) if users_folder else cache_folder("kernels")
    numba.config.CACHE_DIR = str(root / _digest(Path(function.__code__.co_filename).parent))
    try:
        return _compiled(function, cache=True, **options)
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _digest(folder: Path) -> str:
    """Name a cache after all the source in a folder.

    Numba checks only the file of the kernel itself, and would go on using stale code after a
    change to a subroutine in another file. So a kernel may call into its own folder only.
    """
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources + Path(__file__).read_bytes()).hexdigest()[:16]
