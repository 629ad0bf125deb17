"""Route the crews of a case, with the switching if there is any."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from restoration._phrases import counted, some_of
from restoration._planning.again.stability import steadier
from restoration._planning.baselines import at_least_the_rules
from restoration._planning.case import Case
from restoration._planning.split_start import route_crews
from restoration._planning.supply import supply_of
from restoration._planning.switching.search import plan_switching
from restoration._planning.zones import Zones, one_way_branches
from restoration._solver.methods import GREEDY_RULES
from restoration._solver.problem import Routes
from restoration._solver.settings import Settings
from restoration._solver.solution import Solution
from restoration._solver.supply import Gate, gate_times
from restoration._solver.timeline import Timeline


class Solved(NamedTuple):
    """A solution and the case that times it; with switching, also the routes without it."""

    case: Case
    solution: Solution
    ties_open: Routes | None = None


def solve_case(case: Case, method: str, settings: Settings) -> Solved:
    """The plan with the ties open comes first, so that switching can only improve on it."""
    solution = route_crews(case, method, settings)
    if method not in GREEDY_RULES:
        solution = at_least_the_rules(case, solution)
    solution = steadier(case.problem, solution)
    rules = case.territory.switching
    if rules is None:
        return Solved(case, solution)
    return Solved(*plan_switching(case, solution, rules, settings), ties_open=solution.routes)


def unused_ties(case: Case, times: Timeline, bus_min: Mapping[str, float]) -> list[str]:
    """With switching off, a line that tells of dark loads which a tie could reach."""
    territory, feeder = case.territory, case.territory.feeder
    if territory.switching is not None:
        return []
    ties = [branch for branch in feeder.branches if branch.when_closed]
    names = [t.name for t in ties if len({bus_min.get(bus, np.inf) for bus in t.buses}) > 1]
    damaged = feeder.by_member((name, job) for job, name in case.damaged.items())
    ties_of = feeder.by_member((name, None) for name in names)
    finish_min, by_ties_min = times.finish.tolist(), np.full(len(feeder.loads), np.nan)
    for member in (each for each in feeder.members if each.name in ties_of):
        own = [name for name, _ in ties_of[member.name]]
        jobs = {job: name for name, job in damaged.get(member.name, [])}
        changing = {*own, *one_way_branches(member.feeder, own)}
        zones = Zones(territory.topology.of_member(member), jobs, changing)
        closable = {zones.link_of[name]: Gate() for name in own}
        gates, load_gate = supply_of(zones, len(case.jobs), closable)
        found_min = np.append(gate_times(gates, finish_min), np.nan)[load_gate]
        by_ties_min[feeder.load_slices[member.name]] = found_min
    customers = territory.customers.count[by_ties_min < case.restored_min(times)].sum()
    if not customers:
        return []
    return [
        f"Open ties ({some_of(names, 3)}) could reach {counted(customers, 'dark customer')} "
        "sooner, if the limits hold. Try --switching remote."
    ]
