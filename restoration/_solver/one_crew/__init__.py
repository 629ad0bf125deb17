"""The solver for one crew with no shifts. Importing it does not import numba."""

from restoration._solver.one_crew.tuning import EXACT, BidpTuning
from restoration._solver.problem import Problem
from restoration._solver.settings import Outcome, Settings

__all__ = ["BidpTuning", "solve_one_crew", "warm_up"]


def solve_one_crew(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning = EXACT
) -> Outcome:
    """Solve by auto, bidp, gid, gipd or search. There must be at least one fault."""
    from restoration._solver.one_crew import methods

    return methods.solve(problem, method, settings, tuning)


def warm_up(method: str, settings: Settings, faults: int) -> None:
    """Compile or load every kernel that the method can use on so many faults, or one less."""
    from restoration._solver.one_crew import methods

    methods.warm_up(method, settings, faults)
