"""What a dispatcher's rules would cost. A plan is set beside them, and is never worse."""

from restoration._planning.case import Case
from restoration._planning.metrics import reliability
from restoration._planning.records import TIES_OPEN, Baseline
from restoration._solver.problem import Problem, Routes
from restoration._solver.solution import Solution, rerouted
from restoration._solver.timeline import timeline


def at_least_the_rules(case: Case, solution: Solution) -> Solution:
    """A rule's routes, if they beat a search that was short of time or steered by other costs.

    After a previous plan they must also pay for the jobs that they move.
    """
    if solution.status == "optimal":
        return solution
    problem = case.problem
    for routes in case.routes_by_rule.values():
        objective = timeline(problem, routes).objective
        moving = max(0.0, _moving_cost(problem, routes) - _moving_cost(problem, solution.routes))
        if objective + moving < solution.objective:
            solution = rerouted(solution, routes, objective, proven=False)
    return solution


def _moving_cost(problem: Problem, routes: Routes) -> float:
    rules = problem.rules
    if rules is None or not rules.move_cost:
        return 0.0
    pairs = zip(rules.previous, routes, strict=True)
    return rules.move_cost * sum(len(set(before) - set(now)) for before, now in pairs)


def score_rules(
    case: Case, objective: float, until_min: float, ties_open: Routes | None = None
) -> tuple[Baseline, ...]:
    """Each dispatch rule beside a plan's objective. Waiting loads count up to `until_min`.

    The rules switch nothing. `ties_open` is our own plan if it does not either.
    """
    territory = case.territory
    routes = case.routes_by_rule
    baselines = []
    for rule, chosen in (routes if ties_open is None else routes | {TIES_OPEN: ties_open}).items():
        times = timeline(case.problem, chosen)
        restored_min = case.restored_min(times)
        figures = reliability(restored_min, territory.customers.count, territory.load_kw, until_min)
        saving = 1 - objective / times.objective if times.objective else 0.0
        baselines.append(
            Baseline(rule, times.objective, figures["customer_minutes"], saving, restored_min)
        )
    return tuple(baselines)
