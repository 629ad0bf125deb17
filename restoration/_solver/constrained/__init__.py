"""The solver for problems with rules. Importing it does not import numba."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from restoration._progress import Progress
from restoration._solver.problem import MAX_VALUE, Floats, Problem
from restoration._solver.settings import Outcome, Settings
from restoration._solver.timeline import timeline

Solver = Callable[[Problem, str, Settings], Outcome]
"""Runs a method on a problem without rules."""


def solve_constrained(problem: Problem, method: str, settings: Settings, solver: Solver) -> Outcome:
    """Plan a problem with at least one job. Ctrl-C ends the run with the best plan so far.

    The method `auto` tries to prove small problems optimal. `search` does not, and from a given
    `start` it spends next to nothing on the bound.

    Raises:
        CrewsLeaveError: No routes were found that end before the crews leave.
    """
    from restoration._solver.constrained.run import Run

    return Run(problem, settings, solver).solve(try_proof=method != "search")


def bound_constrained(problem: Problem, settings: Settings, solver: Solver) -> float:
    """A true lower bound for a problem with at least one job, with no more search than helps it."""
    from restoration._solver.constrained.run import Run

    return Run(problem, settings, solver).bound()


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


def warm_up(problem: Problem, progress: Progress) -> Problem:
    """Compile or load every kernel. Returns a problem like those that the `Solver` will get."""
    from restoration._solver.constrained.forests import without_rules
    from restoration._solver.constrained.proof import MOST_JOBS
    from restoration._solver.constrained.warm import load_kernels

    load_kernels(progress, proofs=problem.num_faults <= MOST_JOBS)
    return without_rules(problem)
