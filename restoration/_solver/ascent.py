"""Tunes Lagrange multipliers by the volume algorithm, a smoothed subgradient ascent."""

from collections.abc import Callable

import numpy as np

from restoration._solver.problem import Floats

Evaluate = Callable[[Floats], tuple[float, Floats]]
"""The bound at some multipliers, and a subgradient there."""

_PATIENCE = 4
_LEAST_STEP = 1e-3
_FIRST_SHARE_OF_GAP = 0.2
_SHRINK = 2 / 3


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


def climb_by_dilation(
    evaluate: Evaluate, start: Floats, scale: Floats, target: float, rounds: int
) -> tuple[Floats, float]:
    """The best multipliers of so many rounds of Shor's r-algorithm, and their bound.

    It steps on in one direction while the bound rises, and then shrinks the space along the change
    of the subgradient, so that later directions follow the ridge. A round takes quadratic time.
    """
    value, slope = evaluate(start)
    best = point = start
    space, length = np.diag(np.sqrt(scale)), 0.0
    while rounds > 0 and value < target:
        heading, steepness = _shrunk(space, slope)
        if steepness == 0:
            break
        length = length or _FIRST_SHARE_OF_GAP * (target - value) / steepness
        steps, before = 0, slope
        while steps == 0 or (rounds > 0 and (heading * slope).sum() > 0):
            point = point + length * heading
            reached, slope = evaluate(point)
            if reached > value:
                best, value = point, reached
            rounds, steps = rounds - 1, steps + 1
            length *= 1.2 if steps % 3 == 0 else 1.0
        length *= 0.95 if steps == 1 else 1.0
        across, size = _shrunk(space, slope - before)
        if size:
            space -= np.outer(across, np.einsum("ij,i", space, slope - before) * _SHRINK / size)
    return best, value


def _shrunk(space: Floats, slope: Floats) -> tuple[Floats, float]:
    """A step of length 1 up a slope in the shrunk space, and what it gains.

    BLAS is kept out, since its sums may depend on its threads.
    """
    seen = np.einsum("ij,i", space, slope)
    size = float(np.sqrt((seen * seen).sum()))
    return np.einsum("ij,j", space, seen / (size or 1.0)), size
