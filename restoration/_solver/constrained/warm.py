"""Compiles or loads the kernels ahead of time, by calling each on a toy problem."""

from functools import cache

import numpy as np

from restoration._progress import Progress
from restoration._solver.budget import Budget
from restoration._solver.compiling import reporting_compilation
from restoration._solver.constrained.bounds import earliest_times
from restoration._solver.constrained.model import lay_out
from restoration._solver.constrained.proof import make_tables, prove
from restoration._solver.constrained.walker import Walker
from restoration._solver.problem import Problem
from restoration._solver.settings import Settings


def load_kernels(progress: Progress, *, proofs: bool = True) -> None:
    """After this, no kernel of the search or the bounds compiles, nor one of `proofs` if asked."""
    with reporting_compilation(progress, "the solver for rules"):
        _call_each(proofs)


@cache
def _call_each(proofs: bool) -> None:
    layout = lay_out(Problem([None, 0], [1, 1], [1, 1], np.ones((3, 3)), [0, 0]))
    walker = Walker(layout.model)
    walker.load(((0,), (1,)))
    walker.walk(np.ones(2), np.zeros((2, 1), np.int32), 1.0, 1.0)
    earliest_times(layout)
    if proofs:
        prove(
            layout,
            make_tables(layout),
            100.0,
            Budget(Settings(time_limit_s=np.inf, threads=1)),
            1e4,
        )
