"""What all steps of one run share: the incumbent, the bound and the budget."""

import math

import numpy as np

from restoration._solver.budget import WORK_PER_EFFORT, Budget
from restoration._solver.one_crew.local.route import route_cost
from restoration._solver.one_crew.model import Model, is_whole
from restoration._solver.problem import Ints

TOLERANCE = 1e-9
"""With fractional data, a plan is proven once no other can be cheaper by more than this share."""

SLICE_S = 0.01
"""About how long a kernel runs before Python looks at the clock and at Ctrl-C."""

_ROUNDING = 1e-11
_PROCESS_BYTES = 600e6


class Stop(Exception):
    """The run is over: the best plan is proven, or the time or the effort is spent."""


class Run:
    """The best plan and bound so far. Steps raise `Stop` through it when there is no more to do."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model = model
        self.budget = budget
        self.size = len(model.parent)
        self.incumbent = np.arange(self.size)
        self.cost = math.inf
        self.bound = 0.0
        self.effort = 0.0
        self._whole = is_whole(model)
        self._lit = np.empty(self.size + 1)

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
        budget = self.budget.settings.memory_mb * 1e6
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
        budget = self.budget
        budget.work_left = (budget.settings.effort - self.effort) * WORK_PER_EFFORT
        if self.proven or budget.work_left <= 0:
            raise Stop
        budget.step = f"Planning: within {1 - self.bound / self.cost:.1%} of the best possible"
        if budget.seconds_left() <= 0:
            raise Stop


def slices(count: int, effort_each: float) -> list[tuple[int, int]]:
    """Cut a range into pieces that each take about `SLICE_S`."""
    size = max(1, int(SLICE_S / effort_each))
    return [(begin, min(begin + size, count)) for begin in range(0, count, size)]
