"""Tunes Lagrange multipliers by the volume algorithm, a smoothed subgradient ascent."""

from collections.abc import Callable

from restoration._solver.problem import Floats

Evaluate = Callable[[Floats], tuple[float, Floats]]
"""The bound at some multipliers, and a subgradient there."""

_PATIENCE = 4
_LEAST_STEP = 1e-3


class Ascent:
    """Steps from the best multipliers so far along a running mean of the subgradients.

    Attributes:
        best: The multipliers with the highest bound, which is `value`.
        step: The share of the gap to the target that the next step aims to close.
    """

    def __init__(
        self, evaluate: Evaluate, start: Floats, scale: Floats, memory: float = 0.8
    ) -> None:
        """`scale` weighs each multiplier's step, and `memory` is what the mean keeps in a step."""
        self._evaluate, self._scale, self._memory = evaluate, scale, memory
        self.best, self.step = start.copy(), 0.1
        self.value, self._direction = evaluate(self.best)
        self._failures = 0

    def climb(self, target: float, rounds: int) -> bool:
        """Take so many steps towards a value that no bound exceeds. False if no more would help."""
        for _ in range(rounds):
            move, gap = self._scale * self._direction, target - self.value
            if self.step < _LEAST_STEP or gap <= 0 or move @ self._direction < 1e-9:
                return False
            trial = self.best + self.step * gap / (move @ self._direction) * move
            value, slope = self._evaluate(trial)
            self._direction = self._memory * self._direction + (1 - self._memory) * slope
            if value > self.value:
                self.best, self.value, self._failures = trial, value, 0
                if slope @ move >= 0:
                    self.step = min(2.0, 1.3 * self.step)
            else:
                self._failures += 1
                if self._failures % _PATIENCE == 0:
                    self.step *= 0.7
        return True
