"""Tells the user while kernels compile. One that is loaded from the cache is silent."""

from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from restoration._progress import Progress


class _Reporter(event.Listener):  # type: ignore[misc]
    def __init__(self, progress: Progress, step: str, functions: int | None) -> None:
        self._progress, self._step, self._functions = progress, step, functions
        self._started = 0

    def on_start(self, _: object) -> None:
        share = min(0.99, self._started / self._functions) if self._functions else None
        self._progress(self._step, share)
        self._started += 1

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def reporting_compilation(
    progress: Progress, what: str, functions: int | None = None
) -> Iterator[None]:
    """Report each function that compiles, as a share of so many `functions` if that is known."""
    reporter = _Reporter(progress, f"Compiling {what} (first run only)", functions)
    with event.install_listener("numba:compile", reporter):
        yield
