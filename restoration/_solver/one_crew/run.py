"""What all steps of one run share: the incumbent, the bound, the limits and the threads."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from restoration._solver.one_crew.local.route import route_cost
from restoration._solver.one_crew.model import Model, is_whole
from restoration._solver.problem import Ints
from restoration._solver.settings import Settings

T = TypeVar("T")
R = TypeVar("R")

TOLERANCE = 1e-9
"""With fractional data, a plan is proven once no other can be cheaper by more than this share."""

SLICE_S = 0.01
"""About how long a kernel runs before Python looks at the clock and at Ctrl-C."""

_ROUNDING = 1e-11
_PROCESS_BYTES = 600e6
_REPORT_EVERY_S = 0.25


class Stop(Exception):
    """The run is over: the best plan is proven, or the time or the effort is spent."""


class Run:
    """The best plan and bound so far. Steps raise `Stop` through it when there is no more to do."""

    def __init__(self, model: Model, settings: Settings, started: float) -> None:
        self.model = model
        self.settings = settings
        self.size = len(model.parent)
        self.incumbent = np.arange(self.size)
        self.cost = math.inf
        self.bound = 0.0
        self.effort = 0.0
        self._whole = is_whole(model)
        self._started = self._reported = started
        self._lit = np.empty(self.size + 1)
        self._pool: ThreadPoolExecutor | None = None

    @property
    def margin(self) -> float:
        """A difference of costs that rounding cannot explain."""
        return self.cost * _ROUNDING

    @property
    def cutoff(self) -> float:
        """A plan must cost at most this to count as better."""
        if self._whole and self.margin < 0.5:
            return self.cost - 1 + self.margin
        return math.nextafter(self.cost * (1 - TOLERANCE), -1)

    @property
    def proven(self) -> bool:
        """Whether no plan is better than the best one."""
        return self.bound > self.cutoff

    @property
    def lower_bound(self) -> float:
        """The bound to report, safe against rounding."""
        if self.proven:
            return self.cost
        bound = self.bound * (1 - _ROUNDING)
        return float(math.ceil(bound)) if self._whole else bound

    @property
    def memory_bytes(self) -> float:
        """What tables and layers may take: the budget, less the interpreter and the matrices."""
        budget = self.settings.memory_mb * 1e6
        return max(budget - _PROCESS_BYTES - 3 * self.model.arcs.nbytes, budget / 20)

    def offer(self, order: Ints) -> bool:
        """Keep an order if it is the best so far."""
        cost = route_cost(self.model, order, self._lit)
        if cost >= self.cost:
            return False
        self.incumbent, self.cost = order.copy(), cost
        return True

    def raise_bound(self, bound: float) -> None:
        """Record that no plan better than the best one costs less than `bound`."""
        self.bound = max(self.bound, min(bound, self.cost))

    def spend(self, effort: float) -> None:
        """Count work, in nominal seconds, and stop the run if it is over."""
        self.effort += effort
        now = time.perf_counter()
        used = (now - self._started, self.effort)
        limits = (self.settings.time_limit_s, self.settings.effort)
        if self.proven or used[0] >= limits[0] or used[1] >= limits[1]:
            raise Stop
        if now - self._reported > _REPORT_EVERY_S:
            self._reported = now
            step = f"Planning: within {1 - self.bound / self.cost:.1%} of the best possible"
            self.settings.progress(step, max(used[0] / limits[0], used[1] / limits[1]) or None)

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Do short tasks on all threads. Results come in order, so races change nothing."""
        items = list(items)
        if self.settings.threads == 1 or len(items) == 1:
            yield from map(task, items)
            return
        self._pool = self._pool or ThreadPoolExecutor(self.settings.threads)
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(self._pool.submit(task, item))
            if len(pending) > 2 * self.settings.threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def close(self) -> None:
        """Let the threads go."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def slices(count: int, effort_each: float) -> list[tuple[int, int]]:
    """Cut a range into pieces that each take about `SLICE_S`."""
    size = max(1, int(SLICE_S / effort_each))
    return [(begin, min(begin + size, count)) for begin in range(0, count, size)]
