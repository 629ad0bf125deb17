"""Random feeders with ties, held to every order of repairs and every state of the switches."""

import itertools
import math
import random
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import restoration
from tests.feeder.small import engine_here
from tests.switching.feeders import HEAD, TAIL, feeder, line, load, switch

READY_MIN = 5
SEEDS = range(10)


class Storm:
    """Eight buses, two ties, two switches and three faults. With `amps`, the limits bind."""

    def __init__(self, seed, amps=None, loops=False):
        rng = random.Random(seed)
        buses = ["s", *"abcdefg"]
        spans = [(rng.choice(buses[max(0, n - 3) : n]), buses[n]) for n in range(1, 8)]
        others = [pair for pair in itertools.combinations(buses[1:], 2) if pair not in spans]
        self.ties, self.switches = rng.sample(others, 2), rng.sample(spans, 2)
        self.lines = [span for span in spans if span not in self.switches]
        self.broken = rng.sample(self.lines, 3)
        self.customers = {bus: rng.randint(1, 30) for bus in rng.sample(buses[1:], 6)}
        rating = f"emergamps={amps}" if amps else ""
        self.body = "".join(
            [line("-".join(span), km=rng.randint(1, 9)) for span in self.lines]
            + [switch("-".join(span)) for span in self.switches]
            + [switch("-".join(span), rating, is_open=not loops) for span in self.ties]
            + [load(bus, 100, count) for bus, count in self.customers.items()]
        )
        self.damage = pd.DataFrame(
            {
                "element": [f"line.{a}{b}" for a, b in self.broken],
                "repair_min": [rng.randint(10, 200) for _ in self.broken],
            }
        )

    def lit(self, closed):
        graph = nx.Graph(list(closed))
        graph.add_node("s")
        return frozenset(nx.node_connected_component(graph, "s") & self.customers.keys())

    def states(self, repaired, may_switch):
        """Every radial choice among the switches, the ties and the repaired lines."""
        fixed = [span for span in self.lines if span not in self.broken]
        free = [*repaired, *(self.switches + self.ties if may_switch else [])]
        fixed += [] if may_switch else self.switches
        for choice in itertools.product((False, True), repeat=len(free)):
            closed = frozenset(fixed + list(itertools.compress(free, choice)))
            if not closed or nx.is_forest(nx.Graph(list(closed))):
                yield closed


def finishes(problem):
    """The finish times of every way to share out and order the repairs."""
    faults, crews = range(problem.num_faults), len(problem.crews)
    for order, owners in itertools.product(
        itertools.permutations(faults), itertools.product(range(crews), repeat=len(faults))
    ):
        finish, clock, place = [0.0] * len(faults), [0.0] * crews, [0] * crews
        for fault, crew in zip(order, owners, strict=True):
            clock[crew] += problem.travel[place[crew], fault + 1] + problem.repair[fault]
            finish[fault], place[crew] = clock[crew], fault + 1
        yield tuple(finish)


def optimum(storm, problem, holds):
    """The least cost of any sequence of states in which no load loses its power."""

    @cache
    def lit_sets(repaired, may_switch):
        return {storm.lit(closed) for closed in storm.states(repaired, may_switch) if holds(closed)}

    best = math.inf
    for finish in set(finishes(problem)):
        minutes = sorted({0, READY_MIN, *finish})
        costs = {storm.lit(set(storm.lines + storm.switches) - set(storm.broken)): 0.0}
        for minute, following in itertools.pairwise(minutes):
            repaired = tuple(s for s, at in zip(storm.broken, finish, strict=True) if at <= minute)
            costs = {
                lit: min((cost for was, cost in costs.items() if was <= lit), default=math.inf)
                + (following - minute) * sum(n for b, n in storm.customers.items() if b not in lit)
                for lit in lit_sets(repaired, minute >= READY_MIN)
            }
        best = min(best, *costs.values())
    return best


def within_ratings(storm, engine):
    """Ask plain OpenDSS. Only the ties are rated so low as to matter."""

    @cache
    def holds(closed):
        if closed.isdisjoint(storm.ties):
            return True
        api = engine.api
        api.Text.Commands(f"clear\n{HEAD}{storm.body}{TAIL}")
        for a, b in storm.lines + storm.switches + storm.ties:
            api.Text.Command(f"{'close' if (a, b) in closed else 'open'} line.{a}{b} 1")
        api.Solution.Solve()
        return np.nanmax(api.PDElements.AllPctEmerg()) <= 100

    return holds


@pytest.mark.parametrize("seed", SEEDS)
def test_where_no_limit_binds_the_plan_is_the_proven_optimum(tmp_path, seed):
    storm, crews = Storm(seed), 1 + seed % 2
    plan = restoration.plan(
        feeder(tmp_path, storm.body), storm.damage, crews=crews, switching="remote"
    )
    assert plan.objective == pytest.approx(optimum(storm, plan.problem, lambda closed: True))
    assert (plan.status, plan.replay.verified) == ("optimal", True)


@pytest.mark.parametrize("seed", SEEDS)
def test_where_limits_bind_the_optimum_lies_between_the_bound_and_the_plan(tmp_path, seed):
    storm = Storm(seed, amps=7)
    model = feeder(tmp_path, storm.body)
    plan = restoration.plan(model, storm.damage, switching="remote", time_limit=2)
    with engine_here() as engine:
        best = optimum(storm, plan.problem, within_ratings(storm, engine))
    ties_open = plan.baselines.set_index("rule").loc["ties_open", "objective"]
    assert plan.lower_bound - 1e-6 <= best <= plan.objective + 1e-6 <= ties_open + 2e-6
    assert plan.replay.verified, plan.summary()


@pytest.mark.parametrize("seed", [0, 1, 2, 14])
@pytest.mark.parametrize("isolation", ["span", "device"])
def test_manual_switching_holds_and_lies_between_remote_and_none(tmp_path, seed, isolation):
    storm = Storm(seed, amps=12)
    # In straight lines: along the wires, a visit to a tie would be a short cut.
    places = (
        f"setbusxy bus={bus} x={n % 3}000 y={n // 3}500\n" for n, bus in enumerate("sabcdefg")
    )
    model = feeder(tmp_path, storm.body + "makebuslist\n" + "".join(places))
    options = {"isolation": isolation, "time_limit": 2}
    manual = restoration.plan(model, storm.damage, switching="manual", crews=2, **options)
    remote = restoration.plan(model, storm.damage, switching="remote", crews=2, **options)
    ties_open = manual.baselines.set_index("rule").loc["ties_open", "objective"]
    assert remote.lower_bound - 1e-6 <= manual.objective <= ties_open
    assert manual.replay.verified and remote.replay.verified, manual.summary() + remote.summary()


@pytest.mark.parametrize("seed", SEEDS)
def test_in_a_mesh_a_load_waits_for_any_one_path(tmp_path, seed):
    storm = Storm(seed, loops=True)
    plan = restoration.plan(feeder(tmp_path, storm.body), storm.damage, crews=1 + seed % 2)
    whole = set(storm.lines + storm.switches + storm.ties)

    def cost(finish):
        def lit_at(minute):
            out = {span for span, at in zip(storm.broken, finish, strict=True) if at > minute}
            return storm.lit(whole - out)

        return sum(
            count * min(minute for minute in (0, *finish) if bus in lit_at(minute))
            for bus, count in storm.customers.items()
        )

    assert plan.objective == pytest.approx(min(map(cost, set(finishes(plan.problem)))))
    assert (plan.status, plan.replay.verified) == ("optimal", True)
