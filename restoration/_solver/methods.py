"""Choose the method that fits a problem, run it, and score its answer."""

import time
from dataclasses import replace

from restoration._errors import InputError
from restoration._solver import dispatch
from restoration._solver.fleet import solve_fleet
from restoration._solver.one_crew.tuning import EXACT, BidpTuning
from restoration._solver.plain import has_plain_form, plain_form
from restoration._solver.problem import Problem
from restoration._solver.rules import CrewsLeaveError
from restoration._solver.settings import Outcome, Settings
from restoration._solver.solution import Solution
from restoration._solver.timeline import broken_rules, timeline

GREEDY_RULES = {"gid": dispatch.nearest_first, "gipd": dispatch.weight_per_distance}


def run_method(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning | None = None
) -> Solution:
    """Solve a problem. The objective is worked out afresh from the routes."""
    warm_up(problem, method, settings)
    started = time.perf_counter()
    outcome = _run(problem, method, settings, tuning)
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


def lower_bound(problem: Problem, settings: Settings) -> float:
    """What no routes can beat, for a caller that wants no routes. Ctrl-C is passed on."""
    if problem.rules is None or problem.num_faults == 0:
        solution = run_method(problem, "auto", settings)
        if solution.interrupted:
            raise KeyboardInterrupt
        return solution.lower_bound
    from restoration._solver.constrained.run import Run

    warm_up(problem, "auto", settings)
    return Run(problem, settings, _run).bound()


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
        from restoration._solver.constrained import forests, proof, warm

        warm.load_kernels(settings.progress, proofs=problem.num_faults <= proof.MOST_JOBS)
        warm_up(forests.without_rules(problem), "auto", settings)
    elif has_plain_form(problem):
        if method != "mip":
            from restoration._solver.one_crew import methods

            methods.warm_up(method, settings, problem.num_faults)
    elif method in ("bidp", "mip"):
        raise InputError(
            f"The method '{method}' plans for one crew that does not stop to rest. "
            "Use 'auto' or 'search' for a fleet or for shifts."
        )
    else:
        from restoration._solver.fleet.warm import load_kernels, load_route_bound

        load_kernels(settings.progress)
        if method not in GREEDY_RULES:
            load_route_bound(problem, settings)


def _run(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning | None = None
) -> Outcome:
    if problem.num_faults == 0:
        return Outcome(((),) * len(problem.crews), 0.0, proven=True)
    if problem.rules is not None:
        return _run_constrained(problem, method, settings)
    if has_plain_form(problem):
        plain = plain_form(problem)
        return plain.restore(_run_one_crew(plain.problem, method, settings, tuning))
    return _run_fleet(problem, method, settings)


def _run_constrained(problem: Problem, method: str, settings: Settings) -> Outcome:
    from restoration._solver.constrained.run import Run

    if method not in GREEDY_RULES:
        return Run(problem, settings, _run).solve(try_proof=method != "search")
    routes = GREEDY_RULES[method](problem)
    if late := broken_rules(problem, routes).get("leaves"):
        raise CrewsLeaveError.of(late)
    return Outcome(routes, Run(problem, replace(settings, effort=0.05), _run).bound(), False)


def _run_one_crew(
    problem: Problem, method: str, settings: Settings, tuning: BidpTuning | None
) -> Outcome:
    if problem.num_faults == 0:
        return Outcome(((),), 0.0, proven=True)
    if method == "mip":
        from restoration._solver.mip import solve_mip

        return solve_mip(problem, settings)
    from restoration._solver.one_crew.methods import solve_one_crew

    return solve_one_crew(problem, method, settings, tuning or EXACT)


def _run_fleet(problem: Problem, method: str, settings: Settings) -> Outcome:
    if method not in GREEDY_RULES:
        return solve_fleet(problem, method, settings)
    # A rule has no bound of its own, so it borrows that of a very short search.
    bound = solve_fleet(problem, "search", replace(settings, effort=0.05)).lower_bound
    return Outcome(GREEDY_RULES[method](problem), bound, proven=False)
