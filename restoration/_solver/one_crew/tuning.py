"""The published variants of the bidirectional dynamic program."""

import math
from dataclasses import dataclass
from numbers import Real

from restoration._errors import InputError


@dataclass(frozen=True, kw_only=True)
class BidpTuning:
    """Settings of the method `bidp`. The defaults are exact.

    Attributes:
        theta: With `delta`, keep a path of layer l (from 0) only if its bound is at most
            (theta + l × delta) × the best known cost. Below 1 this may lose the optimum.
        delta: How much that share grows with each layer.
        heuristic_position: Repair each root no later than the later of its positions in the two
            greedy plans. This may lose the optimum.
        paper_bounds: Prune with the bounds of Çavdar, He and Qiu alone.
    """

    theta: float = 1.0
    delta: float = 0.0
    heuristic_position: bool = False
    paper_bounds: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.theta, Real) and 0 < self.theta <= 1):
            raise InputError(f"'theta' is {self.theta!r}. Use a number above 0 and at most 1.")
        if not (isinstance(self.delta, Real) and 0 <= self.delta < math.inf):
            raise InputError(f"'delta' is {self.delta!r}. Use a number of 0 or more, such as 0.01.")


EXACT = BidpTuning()
