"""Tunes Lagrange multipliers by Shor's r-algorithm, a subgradient ascent that learns its metric."""

from collections.abc import Callable

import numpy as np

from restoration._solver.problem import Floats

Evaluate = Callable[[Floats], tuple[float, Floats]]
"""The bound at some multipliers, and a subgradient there."""

_FIRST_SHARE_OF_GAP = 0.2
_SHRINK = 2 / 3


def ascend(
    evaluate: Evaluate, start: Floats, scale: Floats, target: float, rounds: int
) -> tuple[Floats, float]:
    """The best multipliers of so many rounds, and their bound.

    `scale` weighs each multiplier's first steps, and no bound is of use above `target`.

    The ascent keeps one direction while the bound rises, and then shrinks the space along the
    change of the subgradient, so that later directions follow the ridge.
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
