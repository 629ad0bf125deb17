"""From a storm to a verified plan."""

import numpy as np

from restoration._options.keywords import PlanOptions
from restoration._planning.again.sequel import with_history
from restoration._planning.baselines import score_rules
from restoration._planning.case import Case
from restoration._planning.intake import Storm
from restoration._planning.leaving import given_up
from restoration._planning.metrics import reliability
from restoration._planning.notes import (
    case_warnings,
    clock_warnings,
    crew_assumptions,
    job_assumptions,
    urgent_waits,
)
from restoration._planning.percentiles import with_percentiles
from restoration._planning.plan_data import PlanData
from restoration._planning.scoring import list_blocked, list_stops
from restoration._planning.solving import Solved, solve_case, unused_ties
from restoration._planning.verdict import ReplayData, by_load_name, judge
from restoration._progress import Progress
from restoration._replay.trace import trace_repairs
from restoration._solver.rules import CrewsLeaveError
from restoration._solver.settings import Settings
from restoration._solver.timeline import Timeline, rests, timeline


def plan_storm(storm: Storm, options: PlanOptions, progress: Progress) -> PlanData:
    """Route the crews, and replay the result."""
    settings = Settings(time_limit_s=options["time_limit"], seed=options["seed"], progress=progress)
    method = options["method"]
    is_ordered = any(job.after for job in storm.case.jobs)
    is_steadied = storm.case.promised_min is not None
    if method in ("bidp", "mip") and len(storm.roster.crews) == 1 and (is_ordered or is_steadied):
        unknown = "order of jobs" if is_ordered else "previous plan"
        warning = f"The method '{method}' knows no {unknown}, so 'auto' was used."
        storm = storm._replace(damage=storm.damage.noting(assumptions=[], warnings=[warning]))
        method = "auto"
    while True:
        try:
            solved = solve_case(storm.case, method, settings)
        except CrewsLeaveError as error:
            storm = storm.blocking(given_up(storm.case, error, settings), progress)
        else:
            return assemble(storm, solved, progress)


def verify(case: Case, times: Timeline, *, check_limits: bool, progress: Progress) -> ReplayData:
    """Replay a case's repairs, and hold its times to what OpenDSS shows."""
    territory = case.territory
    rules, sheet = territory.switching, case.switching.steps if case.switching else ()
    trace = trace_repairs(
        territory.feeder,
        case.finishes(times),
        sheet=sheet,
        limits=rules.limits if rules else None,
        switches=rules.switches if rules else None,
        isolation=territory.isolation,
        check_limits=check_limits,
        workers=territory.workers,
        progress=progress,
    )
    promised = by_load_name(territory.feeder, case.restored_min(times))
    return judge(territory.feeder, trace, promised, territory.customers.count)


def assemble(storm: Storm, solved: Solved, progress: Progress) -> PlanData:
    """Time some routes, replay them, and gather what the report needs."""
    case, solution, ties_open = solved
    damage, roster, start = storm.damage, storm.roster, storm.start
    territory = case.territory
    times = timeline(case.problem, solution.routes)
    replay = verify(case, times, check_limits=True, progress=progress)
    progress("Tracing the routes", None)
    bus_min = case.bus_restored_min(times)
    repairs, visits = list_stops(case, solution.routes, times, bus_min)
    restored_min = case.restored_min(times)
    end_min = max((repair.finish_min for repair in repairs), default=0.0)
    metrics = reliability(restored_min, territory.customers.count, territory.load_kw, end_min)
    metrics["last_repair_min"] = end_min
    legs_km = [repair.drive_km for repair in repairs] + [visit.drive_km for visit in visits]
    metrics["drive_km"] = sum(legs_km, 0.0)
    if case.blocked:
        metrics["customers_waiting"] = int(territory.customers.count[np.isinf(restored_min)].sum())
    assumptions = [*territory.assumptions, *crew_assumptions(case, roster)]
    assumptions += [*damage.assumptions, *job_assumptions(storm.case)]
    warnings = [*territory.warnings, *damage.warnings, *roster.warnings, *case_warnings(case)]
    warnings += urgent_waits(repairs)
    warnings += unused_ties(case, times, bus_min)
    warnings += clock_warnings(start, 0.0, end_min)
    if solution.interrupted:
        warnings.append("The search was interrupted. This is the best plan that it had found.")
    plan = PlanData(
        case=case,
        solution=solution,
        repairs=repairs,
        restored_min=restored_min,
        metrics=metrics,
        baselines=score_rules(storm.case, solution.objective, end_min, ties_open),
        replay=replay,
        start=start,
        assumptions=tuple(assumptions),
        warnings=tuple(dict.fromkeys([*warnings, *replay.warnings])),
        blocked=list_blocked(case, restored_min),
        bus_min=bus_min,
        visits=visits,
        rests=rests(case.problem, solution.routes, times),
    )
    return with_history(with_percentiles(plan, storm.seed, progress), damage, roster, storm.sequel)
