"""The mixed-integer program of Çavdar, He and Qiu for one crew, solved by HiGHS."""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from restoration._errors import InputError, missing_extra
from restoration._solver.problem import Floats, Ints, Problem
from restoration._solver.settings import Outcome, Settings
from restoration._solver.timeline import timeline

MAX_MIP_FAULTS = 100

# HiGHS works to absolute tolerances, which the big M multiplies. Times are scaled to a horizon of
# _HORIZON and weights to a sum of 1, and its bound is trusted only to within _SLACK of those units.
_HORIZON = 1e4
_FEASIBILITY = 1e-9
_SLACK = 2e-5
_TOLERANCE = 1e-6
_SHORT_ARC = 1e-2
_NODES_PER_EFFORT = 1_000


def solve_mip(problem: Problem, settings: Settings) -> Outcome:
    """Solve a problem with one crew and no shifts. The nearest-fault plan is the fallback."""
    started = time.perf_counter()
    try:
        import highspy
    except ImportError:
        raise missing_extra("The method 'mip'", "mip") from None
    n = problem.num_faults
    if n > MAX_MIP_FAULTS:
        raise InputError(
            f"The method 'mip' takes at most {MAX_MIP_FAULTS} faults, and there are {n:,}. "
            "Use the method 'auto'."
        )
    places = problem.num_depots + np.arange(n)
    arcs = (
        problem.travel[np.ix_(np.append(places, problem.crews[0].start), places)] + problem.repair
    )
    np.fill_diagonal(arcs, 0.0)
    route = _follow(-arcs)
    cost = timeline(problem, [route]).objective
    if cost == 0:
        return Outcome((route,), 0.0, proven=True)

    time_unit = arcs.max(axis=0).sum() / _HORIZON
    highs = highspy.Highs()
    highs.silent()
    _formulate(highs, problem, arcs / time_unit)
    interrupted = _run(highs, settings, settings.time_limit_s - (time.perf_counter() - started))
    solution = highs.getSolution()
    if solution.value_valid:
        found = _follow(np.reshape(solution.col_value[: arcs.size], arcs.shape))
        cost, route = min((cost, route), (timeline(problem, [found]).objective, found))
    dual_bound = highs.getInfo().mip_dual_bound
    unit = time_unit * problem.weight.sum()
    bound = max(0.0, (dual_bound - _SLACK) * unit) if math.isfinite(dual_bound) else 0.0
    whole = all((np.floor(values) == values).all() for values in (arcs, problem.weight))
    if whole and _SLACK * unit < 0.5:
        bound = float(math.ceil(bound))
        proven = bound >= cost
    else:
        proven = bool(bound >= cost * (1 - _TOLERANCE))
    return Outcome((route,), cost if proven else bound, proven, interrupted)


def _formulate(highs: Any, problem: Problem, arcs: Floats) -> None:
    """Columns: x for each arc, then each fault's finish time t, lit time r and rank.

    Times rule out a subtour only if it has a length, so arcs of next to none also raise the rank.
    """
    n = problem.num_faults
    x = np.arange(arcs.size).reshape(arcs.shape)
    finish, lit, rank = arcs.size + np.arange(3 * n).reshape(3, n)
    upper = np.concatenate([1 - np.eye(n + 1, n).ravel(), np.repeat([_HORIZON, _HORIZON, n], n)])
    highs.addVars(len(upper), np.zeros(len(upper)), upper)
    highs.changeColsIntegrality(x.size, x.ravel(), np.ones(x.size, np.uint8))
    highs.changeColsCost(n, lit, problem.weight / problem.weight.sum())

    def row(lower: float, upper: float, columns: ArrayLike, values: ArrayLike) -> None:
        indices = np.asarray(columns, np.int32)
        highs.addRow(lower, upper, len(indices), indices, np.asarray(values, np.float64))

    row(1, 1, x[n], np.ones(n))
    for j in range(n):
        row(1, 1, x[:, j], np.ones(n + 1))
        row(0, 1, x[j], np.ones(n))
        row(0, np.inf, [finish[j], *x[:, j]], [1, *-arcs[:, j]])
        row(0, np.inf, [lit[j], finish[j]], [1, -1])
        if problem.parent[j] >= 0:
            row(0, np.inf, [lit[j], lit[problem.parent[j]]], [1, -1])
        for i in set(range(n)) - {j}:
            big = _HORIZON + arcs[i, j]
            row(-_HORIZON, np.inf, [finish[j], finish[i], x[i, j]], [1, -1, -big])
            if arcs[i, j] < _SHORT_ARC:
                row(-n, np.inf, [rank[j], rank[i], x[i, j]], [1, -1, -n - 1])


def _run(highs: Any, settings: Settings, seconds: float) -> bool:
    """Solve in HiGHS's own thread, so that Ctrl-C is heard. Returns whether it was."""
    options = {
        "time_limit": max(seconds, 0.0),
        "mip_max_nodes": int(min(settings.effort * _NODES_PER_EFFORT, 2**31 - 1)),
        "random_seed": settings.seed % 2**31,
        "mip_rel_gap": 0.0,
        "mip_feasibility_tolerance": _FEASIBILITY,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.HandleUserInterrupt = True
    highs.startSolve()
    try:
        while not highs.wait(0.1)[0]:
            settings.progress("Solving the MIP", None)
    except KeyboardInterrupt:
        highs.cancelSolve()
        highs.wait()
        return True
    return False


def _follow(preference: Floats) -> tuple[int, ...]:
    """From the start, which is the last row, always take the most preferred fault left."""
    left: Ints = np.arange(preference.shape[1])
    route = [len(left)]
    while len(left):
        route.append(int(left[preference[route[-1], left].argmax()]))
        left = left[left != route[-1]]
    return tuple(route[1:])
