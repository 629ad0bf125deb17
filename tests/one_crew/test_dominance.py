import numpy as np
import pytest

from restoration._solver.one_crew.subgradient import no_lagrangian
from restoration._solver.one_crew.sweep import Rules, Sweep
from restoration._solver.one_crew.tables import geometry_of, no_keys
from tests.one_crew.cases import KINDS, FullTable, OpenRun, at_most, random_problem, states

N = 7


@pytest.mark.parametrize("kind", KINDS)
def test_dominance_keeps_every_state_of_every_optimal_plan(kind):
    kept_in_all = 0
    for seed in range(40):
        run = OpenRun(random_problem(seed, N, kind))
        table = FullTable(run.model)
        optimal = {
            (last, left)
            for mask in range(2**N)
            for left in [frozenset(f for f in range(N) if mask >> f & 1)]
            for last in table.all - left
            if at_most(table.way_to(last, left) + table.onward(last, left), table.optimum)
        }
        sweep = Sweep(run, Rules(geometry_of(run.model), no_keys(N), no_lagrangian(N)), 10**6)
        kept = {(path[-1], table.all - set(path)): cost for path, cost, _ in states(sweep, N)}
        for state in optimal:
            assert at_most(kept[state], table.way_to(*state)), seed
        kept_in_all += len(kept)
    assert kept_in_all < 40 * N * 2 ** (N - 1)


def test_geometry_measures_how_far_the_triangle_inequality_holds():
    model = OpenRun(random_problem(2, N, "wild")).model
    arcs, geometry = model.arcs, geometry_of(model)
    triples = [
        (a, k, b) for a in range(N + 1) for k in range(N) for b in range(N) if len({a, k, b}) == 3
    ]
    for a, k, b in triples:
        assert geometry.detour[k] <= arcs[a, k] + arcs[k, b] - arcs[a, b]
        assert geometry.handicap[a, k] >= arcs[a, b] - arcs[k, b]
        assert geometry.drive[a, b] <= geometry.drive[a, k] + geometry.drive[k, b]
    assert np.min(geometry.detour) < 0
