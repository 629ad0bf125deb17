"""Choose the method that fits a problem, run it, and score its answer."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from restoration._errors import InputError
from restoration._solver import dispatch
from restoration._solver.plain import has_plain_form, plain_form
from restoration._solver.problem import Problem
from restoration._solver.settings import Outcome, Settings
from restoration._solver.solution import Solution
from restoration._solver.timeline import timeline

if TYPE_CHECKING:
    from restoration._solver.one_crew.tuning import BidpTuning

_GREEDY_RULES = {"gid": dispatch.nearest_first, "gipd": dispatch.weight_per_distance}


def run_method(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning | None = None
) -> Solution:
    """Solve a problem. The objective is worked out afresh from the routes."""
    warm_up(problem, method, settings)
    started = time.perf_counter()
    if problem.num_faults == 0:
        outcome = Outcome(((),) * len(problem.crews), 0.0, proven=True)
    elif problem.rules is not None:
        outcome = _run_constrained(problem, method, settings)
    elif has_plain_form(problem):
        plain = plain_form(problem)
        outcome = plain.restore(_run_one_crew(plain.problem, method, settings, tuning))
    else:
        outcome = _run_fleet(problem, method, settings)
    objective = timeline(problem, outcome.routes).objective
    return Solution(
        name=problem.name,
        status="optimal" if outcome.proven else "feasible",
        objective=objective,
        lower_bound=objective if outcome.proven else float(min(outcome.lower_bound, objective)),
        routes=tuple(tuple(map(int, route)) for route in outcome.routes),
        seconds=time.perf_counter() - started,
        interrupted=outcome.interrupted,
        labels=problem.labels,
    )


def warm_up(problem: Problem, method: str, settings: Settings) -> None:
    """Compile or load what the method needs for this problem, before the clock starts."""
    if problem.num_faults == 0:
        return
    if problem.rules is not None:
        if method in ("bidp", "mip"):
            raise InputError(
                f"The method '{method}' knows no ties, order of jobs or shifts by the clock. "
                "Use 'auto' or 'search'."
            )
    elif has_plain_form(problem):
        if method != "mip":
            from restoration._solver import one_crew

            one_crew.warm_up(method, settings.progress)
    elif method in ("bidp", "mip"):
        raise InputError(
            f"The method '{method}' plans for one crew that does not stop to rest. "
            "Use 'auto' or 'search' for a fleet or for shifts."
        )
    else:
        from restoration._solver import fleet

        fleet.warm_up(settings.progress)


def _run_one_crew(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning | None
) -> Outcome:
    if problem.num_faults == 0:
        return Outcome(((),), 0.0, proven=True)
    if method == "mip":
        from restoration._solver.mip import solve_mip

        return solve_mip(problem, settings)
    from restoration._solver.one_crew import solve_one_crew
    from restoration._solver.one_crew.tuning import BidpTuning

    return solve_one_crew(problem, method, settings, tuning or BidpTuning())


def _run_fleet(problem: Problem, method: str, settings: Settings) -> Outcome:
    from restoration._solver.fleet import solve_fleet

    if method not in _GREEDY_RULES:
        return solve_fleet(problem, method, settings)
    # A rule has no bound of its own, so it borrows that of a very short search.
    bound = solve_fleet(problem, "search", replace(settings, effort=0.05)).lower_bound
    return Outcome(_GREEDY_RULES[method](problem), bound, proven=False)


def _run_constrained(problem: Problem, method: str, settings: Settings) -> Outcome:
    from restoration._solver.constrained import solve_constrained

    return solve_constrained(problem, method, settings)


def lower_bound(problem: Problem, settings: Settings) -> float:
    """What no routes can beat, for a caller that wants no routes."""
    return run_method(problem, "auto", settings).lower_bound
