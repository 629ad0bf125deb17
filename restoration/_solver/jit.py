"""The one way that kernels are declared: compiled by numba, cached, and free of the GIL."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from restoration._solver.kernel_cache import keep_on_disk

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
    compiled = _compiled(function, **options)
    keep_on_disk(compiled, function)
    return compiled
