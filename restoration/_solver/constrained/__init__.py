"""The solver for problems with rules: ties, the order of jobs, and crews by the clock."""

from restoration._solver import dispatch
from restoration._solver.problem import Problem
from restoration._solver.rules import CrewsLeaveError
from restoration._solver.settings import Outcome, Settings
from restoration._solver.timeline import broken_rules, timeline


def solve_constrained(problem: Problem, method: str, settings: Settings) -> Outcome:
    """The best of the dispatch rules."""
    rules = dispatch.list_schedule, dispatch.weight_per_distance, dispatch.nearest_first
    plans = [rule(problem) for rule in rules]
    valid = [routes for routes in plans if not broken_rules(problem, routes)]
    if not valid:
        jobs = broken_rules(problem, plans[0])["leaves"]
        raise CrewsLeaveError(f"The crews that may do jobs {jobs[:10]} leave too early.", jobs)
    return Outcome(min(valid, key=lambda routes: timeline(problem, routes).objective), 0.0, False)
