"""`plan` and `demo`: the whole way from a feeder and its damage to a verified plan."""

from __future__ import annotations

import datetime as dt
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, cast

from restoration._feeder.model import Feeder
from restoration._inputs.crews import Roster, numbered_crews, read_crews
from restoration._inputs.damage import Damage, read_damage
from restoration._inputs.dates import parse_start
from restoration._inputs.table import TableSource
from restoration._options import (
    PLAN_TIME_LIMIT_S,
    FilePath,
    Isolation,
    Method,
    Weight,
    XyUnits,
    check_search,
)
from restoration._paths import bundled
from restoration._phrases import counted
from restoration._planning.case import Case, build_case
from restoration._planning.metrics import reliability
from restoration._planning.notes import case_warnings, crew_assumptions
from restoration._planning.result import Plan
from restoration._planning.scoring import list_repairs, score_rules
from restoration._planning.territory import as_feeder, survey
from restoration._planning.verdict import Replay, by_load_name, judge
from restoration._progress import Progress, silent
from restoration._replay.trace import trace_repairs
from restoration._report.files import PLAN_FILES
from restoration._report.folder import check_folder
from restoration._solver.methods import run_method
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution
from restoration._solver.timeline import Timeline, timeline

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx

    from restoration._roads.model import Roads


def plan(
    feeder: Feeder | FilePath,
    damage: TableSource,
    *,
    out: FilePath | None = None,
    roads: Roads | FilePath | nx.MultiDiGraph | None = None,
    closures: FilePath | gpd.GeoDataFrame | None = None,
    coords: FilePath | None = None,
    crs: str | None = None,
    anchor: tuple[float, float] | None = None,
    xy_units: XyUnits | None = None,
    depot: str | None = None,
    crews: int | TableSource = 1,
    customers: TableSource | None = None,
    weight: Weight = "customers",
    isolation: Isolation = "span",
    start: str | dt.datetime | None = None,
    method: Method = "auto",
    time_limit: float = PLAN_TIME_LIMIT_S,
    seed: int = 0,
    progress: Progress = silent,
) -> Plan:
    """Route the crews so that the fewest customer minutes are lost, and replay it in OpenDSS.

    Args:
        feeder: A .dss master file, a catalogue name, or what `load_feeder` gave.
        damage: The damage table, as a CSV or xlsx file or a DataFrame.
        out: A folder to write the plan into, as `Plan.save` does.
        roads: A road file, a catalogue name, an osmnx graph, what `load_roads` gave, or `osm` to
            download them. Without roads, crews travel in straight lines.
        closures: Closed roads, as GeoJSON, a list of OSM way ids or a GeoDataFrame.
        coords: A file of bus coordinates that the model does not load itself.
        crs: The system of the feeder's coordinates, such as `EPSG:2264`.
        anchor: The lon and lat on which to centre a feeder of unknown location.
        xy_units: The unit of the feeder's coordinates, if line lengths do not tell it.
        depot: The bus where crews start, by default the substation.
        crews: A number of crews, or the crew table.
        customers: The customer table, with counts and priorities.
        weight: What a minute without power is multiplied by.
        isolation: With `device`, a fault also darkens all behind the nearest protective device.
        start: The clock time of minute 0.
        method: As in `solve`.
        time_limit: Seconds for the solver, less compilation.
        seed: The same seed gives the same plan, unless the time limit cuts in.
        progress: Called with the step at hand and the share of it that is done, or None.

    Raises:
        InputError: A file, a table or an option is not valid. Nothing has been written.
    """
    check_search(method, time_limit, seed)
    start_time = None if start is None else parse_start(start)
    if out is not None:
        check_folder(Path(out), PLAN_FILES, inputs=(damage, crews, customers, closures, coords))
    model = as_feeder(feeder, coords, progress)
    jobs = read_damage(damage, model)
    roster = read_roster(crews, model)
    territory = survey(
        model,
        customers=customers,
        weight=weight,
        isolation=isolation,
        depot=depot,
        progress=progress,
        roads=roads,
        closures=closures,
        crs=crs,
        anchor=anchor,
        xy_units=xy_units,
    )
    case = build_case(territory, jobs, roster.crews, progress)
    settings = Settings(time_limit_s=time_limit, seed=seed, progress=progress)
    solution = run_method(case.problem, method, settings)
    result = _assemble(case, solution, jobs, roster, start_time, progress)
    if out is not None:
        progress("Writing the plan", None)
        result.save(out)
    return result


def demo(*, out: FilePath | None = None, progress: Progress = silent) -> Plan:
    """Plan a made-up storm on a synthetic feeder that lies along real streets. Works offline."""
    folder = bundled("feeders") / "demo"
    return plan(
        "demo",
        folder / "damage.csv",
        out=out,
        roads="demo",
        crews=folder / "crews.csv",
        customers=folder / "customers.csv",
        progress=progress,
    )


def read_roster(crews: int | TableSource, feeder: Feeder) -> Roster:
    """The crews of a count or a table."""
    if isinstance(crews, str) and crews.isdecimal():
        return numbered_crews(int(crews))
    if isinstance(crews, Real | int):
        return numbered_crews(cast(int, crews))
    return read_crews(crews, feeder)


def verify(case: Case, times: Timeline, *, check_limits: bool, progress: Progress) -> Replay:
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
    promised = by_load_name(territory.feeder, case.restored_min(times.lit))
    return judge(territory.feeder, trace, promised, territory.customers.count)


def _assemble(
    case: Case,
    solution: Solution,
    damage: Damage,
    roster: Roster,
    start: dt.datetime | None,
    progress: Progress,
) -> Plan:
    territory = case.territory
    times = timeline(case.problem, solution.routes)
    replay = verify(case, times, check_limits=True, progress=progress)
    progress("Tracing the routes", None)
    repairs = list_repairs(case, solution.routes, times)
    restored_min = case.restored_min(times.lit)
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
    return Plan(
        metrics,
        replay,
        start,
        tuple(assumptions),
        tuple(dict.fromkeys([*warnings, *replay.warnings])),
        case,
        solution,
        repairs,
        restored_min,
        score_rules(case, solution.objective),
    )
