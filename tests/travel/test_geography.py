import pickle
import subprocess
import sys

import numpy as np
import pytest

from restoration._errors import InputError
from restoration._travel.locate import locate
from restoration._travel.site import Site
from tests.travel.towns import TOWN_FEEDER, chain, feeder_of, line, lonlat, town


def sites(*places):
    """Each place is the one-letter names of its buses."""
    return [Site(place, tuple(place)) for place in places]


def test_straight_lines_to_buses_and_midpoints():
    geography = locate(chain([(0, 0), (3000, 0), (3000, 8000)], [3000, 8000]))
    trips = geography.travel(sites("a", "bc", "cb"))
    assert trips.minutes[0] == pytest.approx([0, 15.6, 15.6])
    assert trips.minutes[1, 2] == 0
    assert trips.leg(0, 1).km == pytest.approx(6.5)
    assert trips.leg(0, 1).points.tolist() == [[0, 0], [3000, 4000]]
    assert geography.assumptions[-1] == "No roads given: straight-line distance x 1.3 at 25 km/h."
    assert geography.road_lines() == geography.closed_lines() == []


FORK = [line("a", "b", 1000), line("b", "c", 2000), line("d", "b", 4000)]


def test_without_coordinates_crews_follow_the_lines():
    geography = locate(feeder_of([*FORK, line("c", "d", 0, closed=False)], {}))
    trips = geography.travel(sites("a", "c", "bd", "db", "ab"))
    km = trips.minutes * 25 / 60
    assert km[0] == pytest.approx([0, 3, 3, 3, 0.5])
    assert km[2] == pytest.approx([3, 4, 0, 0, 2.5])
    assert (trips.leg(1, 2).km, trips.leg(1, 2).points.shape) == (4, (0, 2))
    assert (geography.bus_xy, geography.position(Site("a", ("a",)))) == ({}, None)


def test_crews_follow_a_tie_to_a_part_without_supply_but_cross_no_gap():
    branches = [*FORK, line("c", "e", 500, closed=False), line("x", "y", 100)]
    geography = locate(feeder_of(branches, {}))
    assert geography.travel(sites("a", "e")).leg(0, 1).km == 3.5
    with pytest.raises(InputError, match="no line joins a to xy"):
        geography.travel(sites("a", "xy"))


def test_with_neither_coordinates_nor_lengths():
    geography = locate(chain([None] * 4, [0, 0, 0]))
    assert geography.travel(sites("a", "d")).leg(0, 1).km == pytest.approx(0.3)
    assert "each counts as 100 m" in geography.warnings[0]


def test_a_feeder_20000_spans_deep():
    branches = [line(f"n{at}", f"n{at + 1}", 10) for at in range(20_000)]
    geography = locate(feeder_of(branches, {"n0": (0, 0), "n20000": (200_000, 0)}))
    assert (geography.bus_xy["n9999"], geography.bus_xy["n10001"]) == ((0, 0), (200_000, 0))


def test_a_rows_own_position_wins_and_is_warned_of_if_far_from_its_element():
    near, far = Site("near", ("a", "b"), lonlat(900, 0)), Site("far", ("a", "b"), lonlat(9000, 0))
    trips = locate(TOWN_FEEDER).travel([*sites("a"), near, far, Site("yard", (), lonlat(0, 9000))])
    assert trips.leg(0, 1).km == pytest.approx(0.9 * 1.3, rel=1e-4)
    [warning] = trips.warnings
    assert warning.startswith("The lon and lat of far are")


@pytest.mark.parametrize(
    ("feeder", "site", "message"),
    [
        (TOWN_FEEDER, Site("pole", lonlat=(50, 10)), r"pole: lon 50, lat 10 is 5,\d+ km.*swapped"),
        (TOWN_FEEDER, Site("pole", lonlat=(-10, 50)), r"pole: .* is 1,4\d\d km.*signs"),
        (TOWN_FEEDER, Site("pole"), "pole has no place"),
        (TOWN_FEEDER, Site("pole", ("z",)), "pole: the feeder has no bus z"),
        (feeder_of(FORK, {}), Site("pole", lonlat=(10, 50)), "pole .* not on the map"),
    ],
)
def test_sites_that_cannot_be_placed(feeder, site, message):
    with pytest.raises(InputError, match=message):
        locate(feeder).travel([site])


def test_a_geography_pickles_and_takes_one_site_or_none(tmp_path):
    on_roads = locate(TOWN_FEEDER, roads=town(tmp_path), closures=[1])
    for geography in (on_roads, locate(TOWN_FEEDER), locate(feeder_of(FORK, {}))):
        copy = pickle.loads(pickle.dumps(geography))
        expected = geography.travel(sites("a", "bc")).minutes
        assert np.array_equal(copy.travel(sites("a", "bc")).minutes, expected)
        assert copy.travel(sites("a")).minutes.tolist() == [[0]]
        assert copy.travel([]).minutes.shape == (0, 0)
    assert (len(on_roads.road_lines()), len(on_roads.closed_lines())) == (7, 1)


def test_straight_lines_and_cached_roads_need_no_heavy_import(tmp_path):
    locate(TOWN_FEEDER, roads=town(tmp_path))
    script = f"""
import sys
from tests.travel.towns import *
travel(None, A, B), travel({str(tmp_path / "town.osm")!r}, A, B)
print(*{{"osmnx", "geopandas", "pandas", "networkx", "osmium", "requests"}} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split() == []
