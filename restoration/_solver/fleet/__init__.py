"""The solver for several crews, or for one with a shift."""

from restoration._progress import Progress
from restoration._solver.problem import Problem
from restoration._solver.settings import Outcome, Settings


def solve_fleet(problem: Problem, method: str, settings: Settings) -> Outcome:
    """Plan a problem with at least one fault, no worse than any dispatch rule does.

    The method `auto` tries to prove small problems optimal; `search` does not. Ctrl-C ends the run
    with the best plan so far.
    """
    from restoration._solver.fleet.run import Run

    return Run(problem, settings).solve(try_proof=method != "search")


def warm_up(progress: Progress) -> None:
    """Compile or load the kernels of search and proof, and report progress if it has to compile."""
    from restoration._solver.fleet.warm import load_kernels

    load_kernels(progress)


def warm_up_route_bound(problem: Problem, settings: Settings) -> None:
    """The same for the route bound, if a run will use it.

    A problem that may be proven loads it only once the proof has failed, with its clock stopped.
    """
    from restoration._solver.fleet.beside import load_route_kernels, prices_routes
    from restoration._solver.fleet.labels import MOST_FAULTS

    if problem.num_faults > MOST_FAULTS and prices_routes(settings):
        load_route_kernels(settings.progress)
