"""The time, work and threads that one run may use."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from time import perf_counter
from typing import TypeVar

from restoration._solver.settings import Settings

T = TypeVar("T")
R = TypeVar("R")

WORK_PER_EFFORT = 1e9
"""Kernels count work in steps of about a nanosecond."""
SLICE_WORK = 5e6
"""How much a kernel does before it hands back, so that the clock and Ctrl-C are heeded."""
_REPORT_EVERY_S = 0.1


class Budget:
    """Keeps the clock, runs tasks side by side, and reports progress from the calling thread.

    Attributes:
        work_left: What remains of the effort. Only the calling thread spends it.
        step: What progress reports say is being done.
        interrupted: Whether Ctrl-C ended the run.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.work_left = settings.effort * WORK_PER_EFFORT
        self.step = "Planning routes"
        self._began = self._reported = perf_counter()
        self._caller = threading.get_ident()
        self._stopped = self.interrupted = False
        self._pool = ThreadPoolExecutor(settings.threads) if settings.threads > 1 else None

    def seconds_left(self) -> float:
        """The time to the limit; 0 once it has passed or the run was stopped."""
        now = perf_counter()
        spent_s, limit_s = now - self._began, self.settings.time_limit_s
        if threading.get_ident() == self._caller and now - self._reported > _REPORT_EVERY_S:
            self._reported = now
            share = spent_s / limit_s if spent_s < limit_s < math.inf else None
            if share is None and 0 < self.work_left < math.inf:
                share = 1 - self.work_left / (self.settings.effort * WORK_PER_EFFORT)
            self.settings.progress(self.step, share)
        return 0.0 if self._stopped else max(0.0, limit_s - spent_s)

    @contextmanager
    def running(self) -> Iterator[None]:
        """A whole run, which Ctrl-C may end early. No task outlives it."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.stop()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, as compiling is no part of a run."""
        began = perf_counter()
        yield
        self._began += perf_counter() - began

    def run(self, tasks: Sequence[Callable[[], T]], *, side_by_side: bool = True) -> list[T]:
        """The results of independent tasks, in their order."""
        if self._pool is None or len(tasks) == 1 or not side_by_side:
            return [task() for task in tasks]
        return self._results([self._pool.submit(task) for task in tasks])

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Do short tasks on all threads, a few ahead of the caller, who gets results in order."""
        items = list(items)
        if self._pool is None or len(items) == 1:
            yield from map(task, items)
            return
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(self._pool.submit(task, item))
            if len(pending) > 2 * self.settings.threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def start(self, task: Callable[[], None]) -> Callable[[], object]:
        """Begin a task on another core, or do it now if there is none. Returns a wait for it."""
        if self._pool is None:
            task()
            return lambda: None
        return partial(self._results, [self._pool.submit(task)])

    def _results(self, futures: list[Future[T]]) -> list[T]:
        # On Windows only a wait with a timeout lets Ctrl-C through.
        while wait(futures, timeout=_REPORT_EVERY_S / 2).not_done:
            self.seconds_left()
        return [future.result() for future in futures]

    def stop(self) -> None:
        """Take away the time that is left, and wait for the tasks to notice."""
        self._stopped = True
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


def paced(budget: Budget, stages: int, spare_s: float) -> Iterator[float]:
    """The share done before each stage of a round.

    A round that looks like taking over half of the time there is will be the last. It then goes
    by the clock instead, with more stages or fewer, and ends when `spare_s` is left.
    """
    at_start_s = left_s = budget.seconds_left() - spare_s
    for stage in range(stages):
        spent_s = at_start_s - left_s
        if left_s <= 0:
            return
        if spent_s > 0.02 * at_start_s and spent_s * (stages - stage) > 0.5 * left_s * stage:
            share_per_s = (1 - stage / stages) / left_s
            while left_s > 0:
                yield 1 - left_s * share_per_s
                left_s = budget.seconds_left() - spare_s
            return
        yield stage / stages
        left_s = budget.seconds_left() - spare_s
