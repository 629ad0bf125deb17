import math
import random
from itertools import pairwise, permutations

import numpy as np
import osmnx as ox
import pytest

from restoration._travel import router
from restoration._travel.geometry import great_circle_m
from restoration._travel.locate import locate
from restoration._travel.roads.truck import SPEEDS_KPH
from restoration._travel.site import Site
from tests.travel.towns import LADDER, A, B, C, D, chain, lonlat, there_and_back_km, town, travel


def osmnx_graph(path, closed_ways):
    """The strong component, with travel times that osmnx works out from the class speeds."""
    graph = ox.graph_from_xml(path, simplify=False, retain_all=True)
    closed = [edge[:3] for edge in graph.edges(keys=True, data="osmid") if edge[3] in closed_ways]
    graph.remove_edges_from(closed)
    graph = ox.truncate.largest_component(graph, strongly=True)
    for _, _, edge in graph.edges(data=True):
        limit = float(edge.get("maxspeed", "inf"))
        edge["speed_kph"] = min(SPEEDS_KPH.get(edge["highway"], SPEEDS_KPH["other"]), limit)
    return ox.add_edge_travel_times(graph)


def assert_same_as_osmnx(path, count, closed_ways=()):
    graph = osmnx_graph(path, closed_ways)
    nodes = random.Random(0).sample(sorted(graph), count)
    points = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes]
    geography = locate(chain(points[:2], [0]), roads=path, closures=closed_ways, crs="EPSG:4326")
    trips = geography.travel([Site("site", lonlat=point) for point in points])
    for start, end in permutations(range(count), 2):
        route = ox.shortest_path(graph, nodes[start], nodes[end], weight="travel_time")
        seconds, metres = (
            sum(min(edge[key] for edge in graph[u][v].values()) for u, v in pairwise(route))
            for key in ("travel_time", "length")
        )
        leg = trips.leg(start, end)
        assert trips.minutes[start, end] == pytest.approx(seconds / 60, rel=1e-4)
        assert leg.km * 1000 == pytest.approx(metres, rel=1e-4)
        assert great_circle_m(leg.points) == pytest.approx(metres, rel=1e-4)
    assert not np.allclose(trips.minutes, trips.minutes.T)


def test_times_in_a_real_town_are_those_of_osmnx(data):
    assert_same_as_osmnx(data / "roads/chennai.osm", 7)


@pytest.mark.parametrize("seed", range(6))
def test_times_in_random_towns_are_those_of_osmnx(tmp_path, monkeypatch, seed):
    """Sites fall inside links, too: on parallel roads, loops and one-way streets."""
    monkeypatch.setattr(router, "_BATCH_CELLS", 100)
    draw = random.Random(seed)

    def near(x, y):
        return x + draw.uniform(-90, 90), y + draw.uniform(-90, 90)

    corner = {(i, j): near(400 * i, 400 * j) for i in range(3) for j in range(3)}
    pairs = [(a, b) for a in corner for b in corner if a <= b and math.dist(a, b) <= 1]
    ways, tags = {}, {}
    for way, (a, b) in enumerate(pairs + draw.sample(pairs, 4), 1):
        middle = np.add(corner[a], corner[b]) / 2
        ways[way] = [corner[a], near(*middle), near(*middle), corner[b]]
        tags[way] = {
            "highway": draw.choice(["primary", "residential", "living_street"]),
            "oneway": draw.choice(["no", "no", "yes", "-1"]),
        }
    assert_same_as_osmnx(town(tmp_path, ways, tags), 14, draw.sample(sorted(ways), seed % 3))


def test_a_site_snaps_to_the_nearest_point_and_pays_for_the_way_off_the_road(tmp_path):
    trips = travel(town(tmp_path), A, (400, -100))
    # To 5 cm, as the street bows 2 cm off the parallel through its ends.
    assert trips.minutes[0, 1] == pytest.approx(0.4 / 25 * 60 + 0.1 / 5 * 60, abs=0.0006)
    assert trips.minutes[1, 0] == pytest.approx(trips.minutes[0, 1])
    assert trips.leg(0, 1).km == pytest.approx(0.5, abs=0.00005)
    corners = [lonlat(*point) for point in (A, A, (400, 0), (400, -100))]
    assert trips.leg(0, 1).points == pytest.approx(np.array(corners), abs=1e-6)
    assert trips.warnings == ()


def test_the_nearest_road_is_nearest_in_metres_and_not_in_degrees(tmp_path):
    # 80 m from the street to the west is 0.0011 degrees; 100 m from that to the south is 0.0009.
    assert there_and_back_km(town(tmp_path), (80, 100), D) == (0.48, 0.48)


def test_two_sites_on_one_one_way_street(tmp_path):
    roads = town(tmp_path, tags={1: {"oneway": "yes"}})
    assert there_and_back_km(roads, (200, 0), (700, 0)) == (0.5, 2.5)


def test_identical_sites_are_no_way_apart_even_off_the_road(tmp_path):
    trips = travel(town(tmp_path), (400, -100), A, (400, -100))
    assert trips.minutes[0, 2] == trips.minutes[2, 0] == trips.leg(0, 2).km == 0
    assert not trips.minutes.diagonal().any()


def test_a_far_site_is_charged_and_named(tmp_path):
    trips = travel(town(tmp_path), A, (0, -1500))
    assert trips.minutes[0, 1] == pytest.approx(18, rel=1e-4)
    [warning] = trips.warnings
    assert "site1 (1.5 km)" in warning
    assert "site0" not in warning


def test_scraps_that_cannot_be_left_are_not_snapped_to(tmp_path):
    ways = LADDER | {8: [B, (1000, -200)], 9: [(0, -190), (300, -190)]}
    roads = town(tmp_path, ways, {8: {"oneway": "yes"}})
    assert travel(roads, (1000, -200), (200, -200)).minutes[0, 1] == pytest.approx(6.72, rel=1e-4)


def test_an_island_uses_its_own_roads_and_not_the_larger_mainland(tmp_path):
    roads = town(tmp_path, LADDER | {8: [(0, 9000), (30_000, 9000)]})
    assert there_and_back_km(roads, A, C) == (2, 2)
