import itertools
import random

import networkx as nx
import pytest

from restoration._planning.precedence import NoForestError, Topology
from tests.models import ABC, sketch

RING = "s-a a-b b-c c-a c-d"


def waits(feeder, elements, isolation="span"):
    """For each load, the faults that it waits for."""
    forest = Topology(feeder, isolation).precedence(elements)
    result = {}
    for load, fault in zip(feeder.loads, forest.load_fault, strict=True):
        chain = result[load.name.removeprefix("load.")] = set()
        while fault >= 0:
            chain.add(int(fault))
            fault = forest.parent[fault]
    return result


def test_a_load_waits_for_all_above_it():
    feeder = sketch("s-a b-a b-c a-d")
    assert waits(feeder, ["line.bc", "line.sa"]) == {"a": {1}, "b": {1}, "c": {0, 1}, "d": {1}}


def test_a_bus_takes_out_its_own_loads():
    assert waits(sketch("s-a a-b b-c"), ["bus.b"]) == {"a": set(), "b": {0}, "c": {0}}
    assert waits(sketch("s-a"), ["bus.s"]) == {"a": {0}}


def test_two_jobs_on_one_span_are_both_needed():
    assert waits(sketch("s-a"), ["line.sa", "line.sa"]) == {"a": {0, 1}}


def test_one_of_parallel_lines_takes_out_all():
    feeder = sketch("s-a.1 s-a.2 s-a.3", loads={"on2": ("a", (2,))})
    assert waits(feeder, ["line.sa1"]) == {"on2": {0}}


def test_a_span_of_a_whole_loop_darkens_nobody():
    assert not any(waits(sketch(RING), ["line.bc"]).values())
    assert Topology(sketch(RING), "span").precedence(["line.bc", "line.sa"]).parent.tolist() == [
        1,
        -1,
    ]


def test_a_zone_with_two_feeds_makes_no_forest():
    with pytest.raises(NoForestError):
        waits(sketch(RING), ["line.sa", "line.ab", "line.ca", "line.cd"])


def test_a_tie_stays_open():
    feeder = sketch(RING, ties=["ca"])
    assert waits(feeder, ["line.bc", "line.ca"]) == {"a": set(), "b": set(), "c": {0}, "d": {0}}


def test_a_second_source_is_a_second_root():
    feeder = sketch("s-a t-b", sources=("s", "t"))
    assert waits(feeder, ["line.sa", "line.tb"]) == {"a": {0}, "b": {1}}


def test_a_loop_whose_sides_carry_other_phases_is_no_loop():
    loads = {"one": ("c", (1,)), "two": ("c", (2,)), "all": ("c", ABC)}
    feeder = sketch("s-a.1 a-c.1 s-b.23 b-c.23", loads)
    assert waits(feeder, ["line.sa1"]) == {"one": {0}, "two": set(), "all": {0}}
    with pytest.raises(NoForestError):
        waits(feeder, ["line.sa1", "line.sb23"])


def test_a_device_stays_open_until_its_section_is_clear():
    feeder = sketch("s-a a-b b-c b-d d-e", devices=["ab", "de"])
    section = {0, 1}
    assert waits(feeder, ["line.bc", "bus.d", "line.de"], "device") == {
        "a": set(),
        "b": section,
        "c": section,
        "d": section,
        "e": section | {2},
    }


def test_damage_with_no_device_above_it_is_isolated_where_it_lies():
    feeder = sketch("s-a a-b a-c", devices=["ac"])
    assert waits(feeder, ["line.ab"], "device") == {"a": set(), "b": {0}, "c": set()}


def test_a_very_deep_feeder():
    feeder = sketch(" ".join(f"{bus or 's'}-{bus + 1}" for bus in range(20_000)))
    forest = Topology(feeder, "span").precedence(["bus.20000", "bus.1"])
    assert forest.parent.tolist() == [1, -1]


@pytest.mark.parametrize("seed", range(60))
def test_the_forest_agrees_with_reachability_in_every_state(seed):
    rng = random.Random(seed)
    buses = "sabcdefgh"
    pairs = {(rng.choice(buses[:at]), buses[at]) for at in range(1, len(buses))}
    pairs |= {tuple(sorted(rng.sample(buses[1:], 2))) for _ in range(rng.randint(0, 2))}
    feeder = sketch(" ".join(map("-".join, sorted(pairs))))
    names = [*feeder.branch_named, *(f"bus.{bus}" for bus in buses[1:])]
    elements = rng.choices(names, k=4)

    def lit(repaired):
        out = {element for fault, element in enumerate(elements) if fault not in repaired}
        graph = nx.Graph(pair for pair in pairs if f"line.{''.join(pair)}" not in out)
        graph.add_node("s")
        graph.remove_nodes_from(name[4:] for name in out if name.startswith("bus."))
        return nx.node_connected_component(graph, "s") - {"s"}

    states = [set(each) for size in range(5) for each in itertools.combinations(range(4), size)]
    least = {bus: set.intersection(*(s for s in states if bus in lit(s))) for bus in buses[1:]}
    if all(bus in lit(state) for bus, state in least.items()):
        assert waits(feeder, elements) == least
    else:
        with pytest.raises(NoForestError):
            waits(feeder, elements)

    finishes = [(element, 10.0 * (fault + 1)) for fault, element in enumerate(elements)]
    first_lit = {
        f"load.{bus}": 10.0 * next(done for done in range(5) if bus in lit(range(done)))
        for bus in buses[1:]
    }
    assert Topology(feeder, "span").restored_min(finishes) == first_lit
