"""The whole way from a feeder and its damage to a verified plan."""

import datetime as dt
import math

import numpy as np

from restoration._feeder.data import FeederData
from restoration._files.table import TableSource
from restoration._options.keywords import PlanOptions
from restoration._planning.case import Case
from restoration._planning.intake import Storm, read_storm
from restoration._planning.metrics import reliability
from restoration._planning.notes import (
    case_warnings,
    clock_warnings,
    crew_assumptions,
    job_assumptions,
)
from restoration._planning.plan_data import PlanData
from restoration._planning.scoring import list_blocked, list_repairs, score_rules
from restoration._planning.verdict import ReplayData, by_load_name, judge
from restoration._progress import Progress
from restoration._replay.trace import trace_repairs
from restoration._solver.methods import run_method
from restoration._solver.rules import CrewsLeaveError
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution
from restoration._solver.timeline import Timeline, rests, timeline

_CREWS_LEAVE = "The crews that could do it leave too soon"


def make_plan(
    feeder: FeederData,
    damage_table: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> PlanData:
    """Read the tables, route the crews, and replay the result."""
    return plan_storm(read_storm(feeder, damage_table, start, options, progress), options, progress)


def plan_storm(storm: Storm, options: PlanOptions, progress: Progress) -> PlanData:
    """Route the crews, and replay the result."""
    settings = Settings(time_limit_s=options["time_limit"], seed=options["seed"], progress=progress)
    while True:
        try:
            solution = run_method(storm.case.problem, options["method"], settings)
        except CrewsLeaveError as error:
            rows = (storm.case.jobs[job].row for job in error.jobs)
            storm = storm.blocking(dict.fromkeys(rows, _CREWS_LEAVE), progress)
        else:
            return assemble(storm, solution, progress)


def verify(case: Case, times: Timeline, *, check_limits: bool, progress: Progress) -> ReplayData:
    """Replay a case's repairs, and hold the forest's times to what OpenDSS shows."""
    territory = case.territory
    finishes = [(job.element, float(at)) for job, at in zip(case.jobs, times.finish, strict=True)]
    trace = trace_repairs(
        territory.feeder,
        finishes + [(job.element, math.inf) for job in case.blocked],
        isolation=territory.isolation,
        check_limits=check_limits,
        progress=progress,
    )
    promised = by_load_name(territory.feeder, case.restored_min(times))
    return judge(territory.feeder, trace, promised, territory.customers.count)


def assemble(storm: Storm, solution: Solution, progress: Progress) -> PlanData:
    """Time some routes, replay them, and gather what the report needs."""
    case, damage, roster, start = storm.case, storm.damage, storm.roster, storm.start
    territory = case.territory
    times = timeline(case.problem, solution.routes)
    replay = verify(case, times, check_limits=True, progress=progress)
    progress("Tracing the routes", None)
    repairs = list_repairs(case, solution.routes, times)
    restored_min = case.restored_min(times)
    end_min = float(times.finish.max(initial=0.0))
    metrics = reliability(restored_min, territory.customers.count, territory.load_kw, end_min)
    metrics["last_repair_min"] = end_min
    metrics["drive_km"] = sum((repair.drive_km for repair in repairs), 0.0)
    if case.blocked:
        metrics["customers_waiting"] = int(territory.customers.count[np.isinf(restored_min)].sum())
    assumptions = [*territory.assumptions, *crew_assumptions(case, roster)]
    assumptions += [*damage.assumptions, *job_assumptions(case)]
    warnings = [*territory.warnings, *damage.warnings, *roster.warnings, *case_warnings(case)]
    warnings += clock_warnings(start, 0.0, end_min)
    if solution.interrupted:
        warnings.append("The search was interrupted. This is the best plan that it had found.")
    return PlanData(
        case=case,
        solution=solution,
        repairs=repairs,
        restored_min=restored_min,
        metrics=metrics,
        baselines=score_rules(case, solution.objective, end_min),
        replay=replay,
        start=start,
        assumptions=tuple(assumptions),
        warnings=tuple(dict.fromkeys([*warnings, *replay.warnings])),
        blocked=list_blocked(case),
        rests=rests(case.problem, solution.routes, times),
    )
