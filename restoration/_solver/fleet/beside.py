"""Bounds that rise on one core beside a search, and the work that the route bound may take."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np

from restoration._progress import Progress
from restoration._solver.budget import WORK_PER_EFFORT, Budget
from restoration._solver.compiling import reporting_compilation
from restoration._solver.fleet.earliest import Earliest, earliest
from restoration._solver.fleet.model import Fleet, make_fleet
from restoration._solver.fleet.pricing.bound import route_bounds
from restoration._solver.problem import Floats, Problem
from restoration._solver.settings import Settings

LEAST_GAP = 0.01
"""Rounding to steps of time loses about this share, so the route bound closes no smaller gap."""
_SHORTEST_RUN_S = 2.0
_SHARE_OF_TIME = 0.3


class BoundBeside:
    """Keeps the best of some bounds as its `value`, which may be read whenever a run is stopped."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self.value = budget, 0.0

    @contextmanager
    def rising(self, bounds: Iterator[float]) -> Iterator[None]:
        """Work through the bounds on another core during the block, or else before it."""
        wait = self._budget.start(lambda: self._follow(bounds))
        yield
        wait()

    def _follow(self, bounds: Iterator[float]) -> None:
        # With one thread the search waits for this, so it must leave half of the time.
        leave_s = 0.5 * min(self._budget.seconds_left(), 1e9)
        while self._budget.seconds_left() > leave_s and (bound := next(bounds, None)) is not None:
            self.value = max(self.value, bound)


def prices_routes(settings: Settings) -> bool:
    """A short run is better spent on the search alone."""
    return settings.wants_bound and min(settings.effort, settings.time_limit_s) >= _SHORTEST_RUN_S


def route_bounds_within(
    budget: Budget, share: float, fleet: Fleet, limits: Earliest, lit: Floats
) -> Iterator[float]:
    """The route bounds for a `share` of the effort. Their kernels compile now, if they must."""
    settings = budget.settings
    if not prices_routes(settings) or budget.seconds_left() <= 0:
        return iter(())
    with budget.paused():
        load_route_kernels(settings.progress)
    work = WORK_PER_EFFORT * min(share * settings.effort, _SHARE_OF_TIME * settings.time_limit_s)
    work = min(work, 5e3 * len(lit) ** 3, 2e7 * len(lit))
    at_start_s = min(budget.seconds_left(), 1e9)

    def share_due() -> float:
        """On a slow machine, hurry from a quarter of the time on, to be done within half of it."""
        return 3 - 4 * min(budget.seconds_left(), 1e9) / max(at_start_s, 1e-9)

    return route_bounds(fleet, limits, lit, work, settings.memory_mb / 2, share_due)


def load_route_kernels(progress: Progress) -> None:
    """After this, no kernel of the route bound compiles."""
    with reporting_compilation(progress, "the route bound"):
        _price_a_toy()


@cache
def _price_a_toy() -> None:
    problem = Problem([None, 0], [1, 1], [1, 1], np.ones((3, 3)), [0, 0])
    fleet = make_fleet(problem)
    limits = earliest(problem, fleet)
    list(route_bounds(fleet, limits, limits.lit, 3e6, 1.0))
