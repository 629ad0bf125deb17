"""The solver for several crews, or for one with a shift."""

from restoration._solver.problem import Problem
from restoration._solver.settings import Outcome, Settings


def solve_fleet(problem: Problem, method: str, settings: Settings) -> Outcome:
    """Plan a problem with at least one fault, no worse than any dispatch rule does.

    The method `auto` tries to prove small problems optimal; `search` does not. Ctrl-C ends the run
    with the best plan so far.
    """
    from restoration._solver.fleet.run import Run

    return Run(problem, settings).solve(try_proof=method != "search")
