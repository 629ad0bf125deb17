"""When each load comes back, on feeders small enough to check by hand."""

import math
import random

import networkx as nx
import pytest

from restoration._replay.connection import replay_connection
from restoration._replay.timetable import Timetable
from tests.feeder.small import CIRCUIT, MODEL, TIE, on_engine, read
from tests.models import BRANCHED


def restored(feeder, finish_min, by_device=False):
    minutes = tuple(sorted(set(finish_min.values()) - {math.inf}))
    found = on_engine(replay_connection, Timetable(feeder.script, finish_min, minutes, by_device))
    return {name.removeprefix("load."): minute for name, minute in found.restored_min.items()}


BANK = "".join(
    f"New Transformer.u{p} phases=1 buses=[c.{p} d.{p}] kvs=[7.2 7.2]\n" for p in (1, 2, 3)
)
BANK += "New Load.d phases=1 bus1=d.3 kv=7.2"


@pytest.mark.parametrize(
    ("extra", "finish_min", "expected"),
    [
        ("", {}, {"b": 0, "c": 0}),
        ("", {"line.sa": 30, "line.ab": 10, "line.ac": 50}, {"b": 30, "c": 50}),
        ("", {"line.ab": math.inf, "line.ac": 0}, {"b": math.inf, "c": 0}),
        ("", {"bus.b": 20}, {"b": 20, "c": 0}),
        ("", {"bus.a": 20, "line.ab": 25, "line.ac": 5}, {"b": 25, "c": 20}),
        ("New Load.s bus1=s", {"bus.s": 9, "line.ab": 4}, {"b": 9, "c": 9, "s": 9}),
        (TIE, {"line.ab": 10}, {"b": 0, "c": 0}),
        (TIE, {"line.ab": 10, "line.ac": 20}, {"b": 10, "c": 10}),
        (TIE + "Open Line.tie 2", {"line.tie": 5, "line.ab": 10}, {"b": 10, "c": 0}),
        (TIE + "Open Line.tie 2", {"bus.c": 5, "line.ab": 10}, {"b": 10, "c": 5}),
        ("New Line.spare bus1=a bus2=b enabled=no", {"line.spare": 5}, {"b": 0, "c": 0}),
        ("New Line.twin bus1=b bus2=a", {"line.twin": 5}, {"b": 5, "c": 0}),
        (BANK, {"transformer.u1": 7}, {"b": 0, "c": 0, "d": 7}),
        ("New Generator.g bus1=b kw=5000", {"line.ab": 5}, {"b": 5, "c": 0}),
        ("New Vsource.two bus1=b basekv=12.47", {"line.sa": 5, "line.ab": 3}, {"b": 0, "c": 3}),
        ("New Load.x bus1=x", {"line.ab": 5}, {"b": 5, "c": 0, "x": None}),
        ("BatchEdit Load..* conn=delta\nLine.ab.c1=0 c0=0", {"line.ab": 5}, {"b": 5, "c": 0}),
        (
            TIE + "Open Line.ab 1 2\nNew Load.x phases=1 bus1=b.2 kv=7.2",
            {"line.ab": 5, "line.tie": 8},
            {"b": 8, "c": 0, "x": 8},
        ),
    ],
)
def test_span_isolation(tmp_path, extra, finish_min, expected):
    assert restored(read(tmp_path, MODEL + extra), finish_min) == expected


@pytest.mark.parametrize(
    ("extra", "finish_min", "expected"),
    [
        ("", {"line.de": 40}, [0, 0, 0, 40, 40]),
        ("", {"bus.e": 40, "line.de": 10}, [0, 0, 0, 40, 40]),
        ("", {"line.bc": 40}, [0, 0, 40, 0, 0]),
        ("new recloser.r line.sa", {"line.ad": 40}, [0, 0, 0, 40, 40]),
        ("new recloser.r line.sa", {"line.bc": 20, "line.de": 40}, [20, 20, 20, 40, 40]),
        ("new recloser.r line.sa", {"line.ab": 30, "line.bc": 20}, [30, 30, 30, 30, 30]),
        ("line.ab.switch=y\nnew line.ab2 a b switch=y", {"line.bc": 20}, [0, 20, 20, 0, 0]),
        ("line.sa.switch=y\nline.ab.switch=y\nnew line.ab2 a b", {"line.bc": 20}, [20] * 5),
        ("new line.tie e c enabled=no", {"line.tie": 20}, [0, 0, 0, 0, 0]),
    ],
)
def test_device_isolation(tmp_path, extra, finish_min, expected):
    feeder = read(tmp_path, BRANCHED + extra)
    assert restored(feeder, finish_min, by_device=True) == dict(zip("abcde", expected, strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_voltages_agree_with_reachability_on_random_meshes(tmp_path, seed):
    rng = random.Random(seed)
    graph = nx.Graph((bus, rng.randrange(bus)) for bus in range(1, 30))
    graph.add_edges_from(rng.sample(range(30), 2) for _ in range(3))
    script = CIRCUIT.replace("bus1=s", "bus1=0")
    script += "".join(f"new line.{a}-{b} {a} {b} length=0.1\n" for a, b in graph.edges)
    script += "".join(f"new load.{n} bus1={n} conn={rng.choice('wd')}\n" for n in graph)
    damage = {edge: rng.randint(1, 8) for edge in rng.sample(list(graph.edges), 12)}

    def first_reached(bus):
        for minute in range(9):
            out = [edge for edge, finish in damage.items() if finish > minute]
            if nx.has_path(nx.restricted_view(graph, [], out), 0, bus):
                return minute
        return None

    finish_min = {f"line.{a}-{b}": finish for (a, b), finish in damage.items()}
    expected = {str(bus): first_reached(bus) for bus in graph}
    assert restored(read(tmp_path, script), finish_min) == expected


def test_a_feeder_20_000_spans_deep(tmp_path):
    spans = "".join(f"new line.{n} {n} {n + 1} length=0.001\n" for n in range(20_000))
    start = CIRCUIT.replace("bus1=s", "bus1=0")
    feeder = read(tmp_path, f"{start}{spans}new load.end bus1=20000\nnew energymeter.m line.0")
    assert len(feeder.tree.below("1")) == 20_000
    assert restored(feeder, {"line.19999": 3, "line.7": 5}, by_device=True) == {"end": 5}
