"""The whole way from a feeder and its damage to a verified plan."""

import datetime as dt
from typing import NamedTuple

from restoration._feeder.data import FeederData
from restoration._files.table import TableSource
from restoration._options.keywords import PlanOptions
from restoration._phrases import counted
from restoration._planning.case import Case, build_case
from restoration._planning.metrics import reliability
from restoration._planning.notes import case_warnings, crew_assumptions
from restoration._planning.plan_data import PlanData
from restoration._planning.scoring import list_repairs, score_rules
from restoration._planning.territory import build_territory
from restoration._planning.verdict import ReplayData, by_load_name, judge
from restoration._progress import Progress
from restoration._replay.trace import trace_repairs
from restoration._solver.methods import run_method
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution
from restoration._solver.timeline import Timeline, timeline
from restoration._tables.crews import Roster, read_roster
from restoration._tables.damage import Damage, read_damage


class Storm(NamedTuple):
    """A case, with the tables that it was built from."""

    case: Case
    damage: Damage
    roster: Roster
    start: dt.datetime | None


def make_plan(
    feeder: FeederData,
    damage_table: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> PlanData:
    """Read the tables, route the crews, and replay the result."""
    return plan_storm(read_storm(feeder, damage_table, start, options, progress), options, progress)


def read_storm(
    feeder: FeederData,
    damage_table: TableSource,
    start: dt.datetime | None,
    options: PlanOptions,
    progress: Progress,
) -> Storm:
    """All that a plan and anyone's own order have in common."""
    damage = read_damage(damage_table, feeder)
    roster = read_roster(options["crews"], feeder)
    case = build_case(build_territory(feeder, options, progress), damage, roster.crews, progress)
    return Storm(case, damage, roster, start)


def plan_storm(storm: Storm, options: PlanOptions, progress: Progress) -> PlanData:
    """Route the crews, and replay the result."""
    settings = Settings(time_limit_s=options["time_limit"], seed=options["seed"], progress=progress)
    return assemble(storm, run_method(storm.case.problem, options["method"], settings), progress)


def verify(case: Case, times: Timeline, *, check_limits: bool, progress: Progress) -> ReplayData:
    """Replay a case's repairs, and hold the forest's times to what OpenDSS shows."""
    territory = case.territory
    finishes = [(job.element, float(at)) for job, at in zip(case.jobs, times.finish, strict=True)]
    trace = trace_repairs(
        territory.feeder,
        finishes,
        isolation=territory.isolation,
        check_limits=check_limits,
        progress=progress,
    )
    promised = by_load_name(territory.feeder, case.restored_min(times))
    return judge(territory.feeder, trace, promised, territory.customers.count)


def assemble(storm: Storm, solution: Solution, progress: Progress) -> PlanData:
    """Time some routes, replay them, and gather what the report needs."""
    case, damage, roster, start = storm
    territory = case.territory
    times = timeline(case.problem, solution.routes)
    replay = verify(case, times, check_limits=True, progress=progress)
    progress("Tracing the routes", None)
    repairs = list_repairs(case, solution.routes, times)
    restored_min = case.restored_min(times)
    metrics = reliability(restored_min, territory.customers.count, territory.load_kw)
    metrics["last_repair_min"] = float(times.finish.max(initial=0.0))
    metrics["drive_km"] = sum((repair.drive_km for repair in repairs), 0.0)
    assumptions = [*territory.assumptions, *crew_assumptions(case, roster)]
    if damage.done_count:
        assumptions.append(
            f"In service again: the {counted(damage.done_count, 'row')} marked done."
        )
    warnings = [*territory.warnings, *damage.warnings, *roster.warnings, *case_warnings(case)]
    if solution.interrupted:
        warnings.append("The search was interrupted. This is the best plan that it had found.")
    return PlanData(
        case=case,
        solution=solution,
        repairs=repairs,
        restored_min=restored_min,
        metrics=metrics,
        baselines=score_rules(case, solution.objective),
        replay=replay,
        start=start,
        assumptions=tuple(assumptions),
        warnings=tuple(dict.fromkeys([*warnings, *replay.warnings])),
    )
