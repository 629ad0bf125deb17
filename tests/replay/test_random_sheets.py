"""Random switching on random feeders, held to what networkx finds at each step."""

import random

import networkx as nx
import pytest

from restoration._feeder.sheet import SheetStep
from restoration._replay.connection import replay_connection
from restoration._replay.timetable import Timetable
from tests.feeder.small import BASES, CIRCUIT, on_engine, read

BUSES, STEPS = 20, 40


@pytest.mark.parametrize("seed", range(6))
def test_loops_fuses_drops_and_times(tmp_path, seed):
    rng = random.Random(seed)
    spans = [(rng.randrange(max(0, bus - 4), bus), bus) for bus in range(1, BUSES)]
    ties = rng.sample(sorted(nx.non_edges(nx.Graph(spans))), 3)
    fuses, switches = rng.sample(spans, 5), rng.sample(spans, 5) + ties
    script = CIRCUIT.replace("bus1=s", "bus1=0")
    for a, b in spans + ties:
        script += "new line.{}-{} {} {} switch=y\n".format(a, b, *rng.sample((a, b), 2))
    script += "".join(f"new fuse.{b} line.{a}-{b}\n" for a, b in fuses)
    script += "".join(f"new load.{n} bus1={n}\n" for n in range(BUSES)) + BASES
    script += "".join(rng.choice(("disable", "open")) + f" line.{a}-{b}\n" for a, b in ties)

    graph, sheet, lit, expected = nx.Graph(spans), [], set(range(BUSES)), {}
    for step in range(1, STEPS + 1):
        a, b = rng.choice(switches)
        action = "open" if graph.has_edge(a, b) else "close"
        (graph.remove_edge if action == "open" else graph.add_edge)(a, b)
        sheet.append(SheetStep(float(step), f"line.{a}-{b}", action))
        before, lit = lit, nx.node_connected_component(graph, 0)
        kinds = {"drop"} if before - lit else set()
        if not nx.is_forest(graph):
            kinds.add("loop")
        elif any((b, a) in nx.bfs_tree(graph, 0).edges for a, b in fuses):
            kinds.add("backwards")
        expected[step] = kinds, len(lit)

    minutes = tuple(row.minute for row in sheet)
    timetable = Timetable(read(tmp_path, script).script, {}, minutes, False, tuple(sheet))
    found = on_engine(replay_connection, timetable)
    for step, (kinds, lit_count) in expected.items():
        seen = {breach.kind.split()[0] for breach in found.breaches if breach.step == step}
        # Round a loop, power has no one direction.
        assert (seen - {"backwards"} if "loop" in seen else seen) == kinds
        assert found.served[step + 1].loads == lit_count
