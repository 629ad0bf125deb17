"""The one-crew problem as general solvers take it. Each gives its cost and whether it is proven.

Values must be whole numbers. Each solver is imported only when it runs, since OR-Tools and highspy
cannot share a process.
"""

import math

import numpy as np

from restoration._solver.mip import solve_mip
from restoration._solver.one_crew.model import build_model
from restoration._solver.problem import Problem, top_down
from restoration._solver.settings import Settings
from restoration._solver.timeline import timeline

THREADS = 2


def whole_numbers(problem: Problem) -> tuple[list, list, list, np.ndarray]:
    """Parents, weights, subtree weights and arcs. Place n is the start and parent n the source."""
    model = build_model(problem, np.array(top_down(problem.parent)))
    arcs = np.where(np.isinf(model.arcs), model.arcs[np.isfinite(model.arcs)].max(), model.arcs)
    weight, below = model.weight.astype(int).tolist(), model.below.astype(int).tolist()
    return model.parent.tolist(), weight, below, arcs.astype(int)


def didppy(problem: Problem, time_limit_s: float) -> tuple[float, bool]:
    """CABS on the forward recursion, with the dark weight computed once for each state.

    Three dual bounds: each fault left keeps its subtree dark for its cheapest arc; the least
    weights wait for the cheapest arcs in rising order; and the dark weight waits for the next arc.
    """
    import didppy as dp

    parent, weight, below, arcs = whole_numbers(problem)
    n = len(parent)
    subtrees = [{fault} for fault in range(n + 1)]
    for fault in reversed(range(n)):
        subtrees[parent[fault]] |= subtrees[fault]
    model = dp.Model()
    places = model.add_object_type(number=n + 1)
    left = model.add_set_var(object_type=places, target=list(range(n)))
    place = model.add_element_var(object_type=places, target=n)
    count = model.add_element_var(object_type=places, target=n)
    arc = model.add_int_table(arcs.tolist())
    dark_faults = model.add_set_table([sorted(s) for s in subtrees], object_type=places).union(left)
    dark = model.add_int_state_fun(model.add_int_table([*weight, 0])[dark_faults])
    for fault in range(n):
        repair = dp.Transition(
            name=str(fault),
            cost=dark * arc[place, fault] + dp.IntExpr.state_cost(),
            effects=[(left, left.remove(fault)), (place, fault), (count, count - 1)],
            preconditions=[left.contains(fault)],
        )
        model.add_transition(repair)
    model.add_base_case([left.is_empty()])
    cheapest, least = arcs.min(axis=0), np.cumsum(np.sort(weight))
    by_count = [int(least[:m][::-1] @ np.sort(cheapest)[:m]) for m in range(n + 1)]
    after_next = model.add_int_table([0, *by_count[:-1]])[count]
    model.add_dual_bound(model.add_int_table([*(cheapest * below).tolist(), 0])[left])
    model.add_dual_bound(model.add_int_table(by_count)[count])
    model.add_dual_bound(left.is_empty().if_then_else(0, dark * arc.min(place, left) + after_next))
    solution = dp.CABS(model, time_limit=time_limit_s, threads=THREADS, quiet=True).search()
    return math.inf if solution.cost is None else solution.cost, solution.is_optimal


def cp_sat(problem: Problem, time_limit_s: float) -> tuple[float, bool]:
    """A circuit, with finish times that follow its arcs and lit times that follow the tree."""
    from ortools.sat.python import cp_model

    parent, weight, _, arcs = whole_numbers(problem)
    n, horizon = len(parent), int(arcs.max(axis=0).sum())
    model = cp_model.CpModel()
    finish = [*(model.new_int_var(0, horizon, "") for _ in range(n)), 0]
    lit = [*(model.new_int_var(0, horizon, "") for _ in range(n)), 0]
    circuit = [(i, j, model.new_bool_var("")) for i in range(n + 1) for j in range(n + 1) if i != j]
    model.add_circuit(circuit)
    for i, j, used in circuit:
        if j < n:
            model.add(finish[j] == finish[i] + int(arcs[i, j])).only_enforce_if(used)
    for fault in range(n):
        model.add_max_equality(lit[fault], [finish[fault], lit[parent[fault]]])
    model.minimize(cp_model.LinearExpr.weighted_sum(lit[:n], weight))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = time_limit_s, THREADS
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else math.inf, status == cp_model.OPTIMAL


def highs(problem: Problem, time_limit_s: float) -> tuple[float, bool]:
    """The paper's MIP, which is the method `mip`."""
    outcome = solve_mip(problem, Settings(time_limit_s=time_limit_s))
    return timeline(problem, outcome.routes).objective, outcome.proven
