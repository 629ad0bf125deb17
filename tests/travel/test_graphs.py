import gzip
import pickle

import networkx as nx
import numpy as np
import osmnx as ox
import pytest

from restoration import load_roads
from restoration._errors import InputError
from restoration._travel.locate import locate
from tests.travel.towns import TOWN_FEEDER, A, B, D, lonlat, there_and_back_km, town, travel


@pytest.fixture
def graph(tmp_path):
    """Simplified, so that B to A to D to E is one edge of ways 1, 4 and 3."""
    return ox.graph_from_xml(town(tmp_path, tags={5: {"oneway": "yes"}}))


def two_junctions(*edges):
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for name, point in {"a": A, "b": B}.items():
        graph.add_node(name, **dict(zip("xy", lonlat(*point), strict=True)))
    graph.add_edges_from(edges)
    return graph


def test_a_graph_is_followed_round_its_bends_and_left_unchanged(graph):
    before = pickle.dumps(list(graph.edges(data=True))), dict(graph.graph)
    assert there_and_back_km(graph, (1000, 100), (1000, 400)) == (0.3, 2.7)
    assert there_and_back_km(graph, (200, 0), D) == (0.7, 0.7)
    assert (pickle.dumps(list(graph.edges(data=True))), graph.graph) == before


def test_a_projected_graph(graph):
    assert there_and_back_km(ox.project_graph(graph), (1000, 100), (1000, 400)) == (0.3, 2.7)


@pytest.mark.parametrize("crs", ["epsg:4326", "{'init': 'epsg:4326'}", "+init=epsg:4326"])
def test_graphml_old_and_new_and_compressed(graph, tmp_path, crs):
    graph.graph["crs"] = crs
    ox.save_graphml(graph, tmp_path / "town.graphml")
    (tmp_path / "town.gz").write_bytes(gzip.compress((tmp_path / "town.graphml").read_bytes()))
    assert there_and_back_km(tmp_path / "town.gz", (1000, 100), (1000, 400)) == (0.3, 2.7)
    assert there_and_back_km(tmp_path / "town.graphml", (200, 0), D) == (0.7, 0.7)


def test_graphml_from_plain_networkx(tmp_path):
    nx.write_graphml(nx.Graph(two_junctions(("a", "b"))), tmp_path / "plain.graphml")
    assert there_and_back_km(tmp_path / "plain.graphml", A, B) == (1, 1)


def test_a_way_merged_by_simplification_closes_its_whole_edge(graph, tmp_path):
    ox.save_graphml(graph, tmp_path / "town.graphml")
    for roads in (graph, tmp_path / "town.graphml"):
        assert there_and_back_km(roads, (1000, 500), B) == (2.5, 0.5)
        closed = locate(TOWN_FEEDER, roads=roads, closures=[4]).closed_lines()
        assert [len(points) for points in closed] == [4]


def test_footways_in_an_unfiltered_graph_are_dropped(tmp_path):
    graph = ox.graph_from_xml(town(tmp_path, tags={5: {"highway": "footway"}}))
    assert there_and_back_km(graph, B, (1000, 500)) == (2.5, 2.5)


def test_of_parallel_edges_the_quickest_counts():
    graph = two_junctions(
        ("a", "b", {"travel_time": 300}), ("a", "b", {"travel_time": 60}), ("b", "a", {})
    )
    assert travel(graph, A, B).minutes.ravel() == pytest.approx([0, 1, 2.4, 0], rel=1e-5)


def test_own_times_hold_unless_speeds_are_given():
    graph = two_junctions(("a", "b", {"speed_kph": 10}), ("b", "a", {"travel_time": float("inf")}))
    assert travel(graph, A, B).minutes.ravel() == pytest.approx([0, 6, 2.4, 0], rel=1e-5)
    assert "graph's own travel times" in locate(TOWN_FEEDER, roads=graph).assumptions[-1]
    roads = load_roads(graph, speeds_kph={"other": 60})
    assert travel(roads, A, B).minutes.ravel() == pytest.approx([0, 1, 1, 0], rel=1e-5)


def test_roads_go_to_osmnx_and_back(tmp_path):
    roads = load_roads(town(tmp_path, tags={1: {"oneway": "-1", "highway": "primary"}}))
    graph = roads.to_graph()
    assert len(ox.graph_to_gdfs(graph, nodes=False)) == 15
    assert travel(graph, A, B, D).minutes == pytest.approx(travel(roads, A, B, D).minutes)


@pytest.mark.parametrize(("name", "speeds"), [("ieee13", {"footway": 4}), ("demo", None)])
def test_a_graph_that_is_handed_out_is_one_of_osmnx(name, speeds):
    roads = load_roads(name, speeds_kph=speeds)
    graph, table = roads.to_graph(), roads.to_geodataframe()
    ox.convert.validate_graph(graph)
    assert ox.basic_stats(graph)["street_length_total"] == pytest.approx(table.length_m.sum())
    back = load_roads(graph)
    assert back._data.anchor == roads._data.anchor
    assert len(back._data.ends) == len(table)
    for column in ("length_m", "forward_min", "backward_min"):
        assert sorted(back.to_geodataframe()[column]) == pytest.approx(sorted(table[column]))
    ox.add_edge_travel_times(ox.add_edge_speeds(graph))
    assert np.isfinite([seconds for *_, seconds in graph.edges(data="travel_time")]).all()


def test_an_edge_of_several_classes_takes_an_equal_share_at_each_speed():
    graph = two_junctions(
        ("a", "b", {"highway": ["primary", "living_street"]}),
        ("b", "a", {"highway": "primary", "maxspeed": ["20", "40"]}),
    )
    assert travel(graph, A, B).minutes.ravel() == pytest.approx([0, 0.6 + 3, 2, 0], rel=1e-5)


def test_the_tags_for_trucks_count_in_a_graph_that_has_them(tmp_path, monkeypatch):
    monkeypatch.setattr(ox.settings, "useful_tags_way", ["highway", "oneway:motor_vehicle"])
    path = town(tmp_path, tags={1: {"oneway:motor_vehicle": "yes"}})
    graph = ox.graph_from_xml(path, simplify=False)
    assert there_and_back_km(graph, A, B) == (1, 2)
    graph.nodes[2]["barrier"] = "bollard"
    assert there_and_back_km(graph, A, (1500, 0)) == (3.5, 3.5)


def test_bad_graphs():
    with pytest.raises(InputError, match="node 1 has no coordinates"):
        load_roads(nx.MultiDiGraph([(1, 2)]))
    with pytest.raises(InputError, match="no drivable roads"):
        load_roads(nx.MultiDiGraph())
    with pytest.raises(InputError, match="from a list"):
        load_roads([])
    with pytest.raises(InputError, match="both reached and left"):
        travel(two_junctions(("a", "b")), A, B)
    with pytest.raises(InputError, match="unknown CRS 'flat'"):
        load_roads(nx.MultiDiGraph(crs="flat"))
