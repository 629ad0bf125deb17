"""Time anyone's own order of repairs as a plan is timed, and set it beside our plan."""

import math
from collections.abc import Sequence
from dataclasses import replace

from restoration._options.keywords import PlanOptions
from restoration._planning.case import Case
from restoration._planning.intake import Storm
from restoration._planning.listed import Numbers
from restoration._planning.order_routes import OrderRoutes
from restoration._planning.plan_data import PlanData, Score
from restoration._planning.planner import assemble, plan_storm
from restoration._planning.records import BEST_PLAN, Baseline
from restoration._planning.solving import Solved
from restoration._planning.switching.search import switch_along
from restoration._planning.verdict import ReplayData, judge, with_failures
from restoration._progress import Progress
from restoration._replay.trace import trace_repairs
from restoration._solver.problem import Routes
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution, rerouted
from restoration._solver.timeline import broken_rules, timeline
from restoration._tables.order import Order

_BROKEN = {
    "urgent": "is urgent, and comes after a job that is not",
    "leaves": "is finished after its crew has left",
}


def score_order(order: Order, storm: Storm, options: PlanOptions, progress: Progress) -> Score:
    """Refuse an order that cannot be carried out before any time is spent on our own plan."""
    case, reading = storm.case, OrderRoutes(order, storm)
    best = plan_storm(storm, options, progress)
    bound, warnings = best.solution, list(reading.warnings)
    # Our plan gives up jobs that it cannot finish before their crews leave. So may the order.
    given_up = {job.row: job.blocked or "" for job in best.case.blocked if job not in case.blocked}
    listed = {case.jobs[job].row for job in reading.jobs if job is not None}
    if excused := {row: why for row, why in given_up.items() if row not in listed}:
        return score_order(order, storm.blocking(excused, progress), options, progress)
    if given_up:
        warnings.append("Our own plan leaves out jobs that the order has, so it is no yardstick.")
        bound = replace(bound, status="feasible", lower_bound=0.0)
    else:
        reading.read_as(best.solution.routes)
    routes = reading.routes
    broken = broken_rules(case.problem, routes)
    failures = _failures(order, reading.jobs, case, broken)
    if "missing" in broken:
        replay = _replay_part(case, routes, (*warnings, *best.warnings), progress)
        return Score(with_failures(replay, failures), math.inf, best.solution.objective, None)
    repairs = tuple(tuple(job for job in r if job < len(case.jobs)) for r in best.solution.routes)
    ties_open = None if case.territory.switching is None else routes
    if routes == repairs and not given_up:
        # With its switching and its visits, which a search of its own might not find again.
        case, routes = best.case, best.solution.routes
    elif case.territory.switching is not None:
        settings = Settings(
            time_limit_s=options["time_limit"], seed=options["seed"], progress=progress
        )
        case = switch_along(case, routes, case.territory.switching, settings)
    solution = _solution(case, routes, bound, is_allowed=not failures)
    plan = assemble(storm, Solved(case, solution, ties_open), progress)
    plan = replace(
        plan,
        replay=with_failures(plan.replay, failures),
        baselines=(*plan.baselines, _as_baseline(best, plan.solution.objective)),
        assumptions=(*reading.assumptions, *plan.assumptions),
        warnings=(*warnings, *plan.warnings),
    )
    replay = replace(plan.replay, warnings=plan.warnings)
    return Score(replay, plan.solution.objective, best.solution.objective, plan)


def _failures(order: Order, jobs: Numbers, case: Case, broken: dict[str, list[int]]) -> list[str]:
    entry_of = dict(zip(jobs, order.entries, strict=True))
    return [
        f"{order.label}, row {entry_of[job].row}: {case.jobs[job].title} {why}."
        for rule, why in _BROKEN.items()
        for job in broken.get(rule, ())
        if job in entry_of
    ] + [
        f"The order never repairs {case.jobs[job].title}, row {case.jobs[job].row} of the damage, "
        "so it has no score and no files."
        for job in broken.get("missing", ())
    ]


def _as_baseline(best: PlanData, objective: float) -> Baseline:
    ours = best.solution.objective
    saving = 1 - objective / ours if ours else 0.0
    return Baseline(BEST_PLAN, ours, best.metrics["customer_minutes"], saving, best.restored_min)


def _solution(case: Case, routes: Routes, best: Solution, *, is_allowed: bool) -> Solution:
    """Our plan's bound holds for every order, and proves one that reaches it."""
    objective = timeline(case.problem, routes).objective
    is_equal = math.isclose(objective, best.objective, rel_tol=1e-12)
    is_proven = is_allowed and is_equal and best.status == "optimal"
    return rerouted(replace(best, interrupted=False), routes, objective, proven=is_proven)


def _replay_part(
    case: Case, routes: Routes, warnings: Sequence[str], progress: Progress
) -> ReplayData:
    """Hold the repairs that are listed to what they would restore if they were all."""
    territory, finish = case.territory, timeline(case.problem, routes).finish
    repairs = [(job.element, at) for job, at in zip(case.jobs, finish.tolist(), strict=True)]
    blocked = [(job.element, math.inf) for job in case.blocked]
    made = [each for each in repairs if each[1] < math.inf]
    promised = territory.topology.restored_min(made + blocked)
    trace = trace_repairs(
        territory.feeder,
        repairs + blocked,
        isolation=territory.isolation,
        workers=territory.workers,
        progress=progress,
    )
    return judge(territory.feeder, trace, promised, territory.customers.count, tuple(warnings))
