"""What every method is given, and what it gives back."""

from dataclasses import dataclass
from typing import NamedTuple

from restoration._options import MEMORY_MB, SOLVE_TIME_LIMIT_S
from restoration._progress import Progress, silent
from restoration._solver.problem import Routes


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The limits of one run.

    Attributes:
        time_limit_s: Seconds of wall time, less compilation. May be infinite.
        effort: A limit counted in work and not in time, so that it gives the same answer on any
            machine. One unit is about a second of one core.
        threads: How many cores to use. The answer does not depend on it.
        wants_bound: False if only the routes are of use, which spares the dearest bound.
        start: Good routes for a fleet with no rules. The answer is no worse.
    """

    time_limit_s: float = SOLVE_TIME_LIMIT_S
    effort: float = float("inf")
    seed: int = 0
    memory_mb: float = MEMORY_MB
    threads: int = 2
    progress: Progress = silent
    wants_bound: bool = True
    start: Routes = ()


class Outcome(NamedTuple):
    """A method's best routes, a true lower bound, and whether it proved the routes optimal."""

    routes: Routes
    lower_bound: float
    proven: bool
    interrupted: bool = False
