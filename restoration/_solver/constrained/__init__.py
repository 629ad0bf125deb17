"""The solver for problems with rules. `run.py` is the way in, and importing this spares numba."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from restoration._solver.problem import MAX_VALUE, Floats, Problem
from restoration._solver.timeline import timeline


def sample_times(
    problem: Problem, routes: Sequence[Sequence[int]], repairs: ArrayLike
) -> tuple[Floats, Floats]:
    """`Timeline.finish` and `Timeline.gates` of the same routes, for each row of repair times.

    The problem need not have rules. A crew that would have left stays to finish its route.
    """
    samples = np.minimum(np.asarray(repairs, dtype=np.float64), MAX_VALUE)
    if not (samples >= 0).all():
        raise ValueError("Repair times must be 0 or more.")
    if problem.num_faults == 0:
        return samples, np.tile(timeline(problem, routes).gates, (len(samples), 1))
    from restoration._solver.constrained.model import lay_out
    from restoration._solver.constrained.walker import Walker

    _, _, network, model = lay_out(problem, every_gate=True)
    model.nodes["weight"] = model.nodes["late_weight"] = 0.0
    walker, times = Walker(model), np.empty((len(samples), len(model.nodes)))
    if walker.load(routes) == np.inf:
        raise ValueError("The crews of these routes wait for one another for ever.")
    for row, sample in zip(times, samples, strict=True):
        model.jobs["repair"] = sample
        walker.time_afresh()
        row[:] = walker.times
    return times[:, : problem.num_faults], times[:, network.node_of]
