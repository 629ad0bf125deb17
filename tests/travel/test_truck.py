import math
from pathlib import Path

import pytest

from restoration import load_roads
from restoration._errors import InputError
from tests.travel.towns import LADDER, A, B, C, there_and_back_km, town, travel


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({}, (1, 1)),
        ({"oneway": "yes"}, (1, 2)),
        ({"oneway": "-1"}, (2, 1)),
        ({"junction": "roundabout"}, (1, 2)),
        ({"highway": "motorway"}, (1, 2)),
        ({"highway": "motorway", "oneway": "no"}, (1, 1)),
        ({"oneway": "reversible"}, (2, 2)),
        ({"highway": "footway"}, (2, 2)),
        ({"highway": "track"}, (2, 2)),
        ({"highway": "construction"}, (2, 2)),
        ({"highway": "service"}, (1, 1)),
        ({"highway": "service", "service": "parking_aisle"}, (2, 2)),
        ({"area": "yes"}, (2, 2)),
        ({"access": "private"}, (2, 2)),
        ({"motor_vehicle": "no"}, (2, 2)),
        ({"access": "no", "motor_vehicle": "yes"}, (1, 1)),
        ({"hgv": "no", "motor_vehicle": "yes"}, (2, 2)),
        ({"hgv": "yes", "motorcar": "no"}, (1, 1)),
        ({"access": "military"}, (2, 2)),
        ({"impassable": "yes"}, (2, 2)),
        ({"smoothness": "impassable"}, (2, 2)),
        ({"oneway:motor_vehicle": "yes"}, (1, 2)),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, (1, 1)),
    ],
    ids=str,
)
def test_where_a_truck_may_drive(tmp_path, tags, km):
    assert there_and_back_km(town(tmp_path, tags={1: tags}), A, B) == km


@pytest.mark.parametrize(
    ("highway", "maxspeed", "kph"),
    [
        ("residential", "", 25),
        ("road", "", 25),
        ("primary", "100", 50),
        ("primary", "30", 30),
        ("primary", "50;30", 30),
        ("primary", "20 mph", 32.18688),
        ("primary", "40 km/h", 40),
        ("primary", "0", 50),
        ("primary", "none", 50),
        ("primary", "signals;40", 40),
        ("primary", "DE:zone30", 30),
        ("primary", "DE:zone:30", 30),
        ("primary", "GB:zone20", 32.18688),
        ("motorway", "DE:urban", 50),
    ],
)
def test_speed_is_the_class_speed_or_a_lower_limit(tmp_path, highway, maxspeed, kph):
    roads = town(tmp_path, tags={1: {"highway": highway, "maxspeed": maxspeed}})
    assert travel(roads, A, B).minutes[0, 1] == pytest.approx(60 / kph, rel=1e-5)


@pytest.mark.parametrize(
    ("tags", "kph"),
    [
        ({"maxspeed": "walk"}, (5, 5)),
        ({"maxspeed:forward": "30"}, (30, 50)),
        ({"maxspeed": "20", "maxspeed:backward": "40"}, (20, 40)),
        ({"maxspeed": "40", "maxspeed:hgv": "30"}, (30, 30)),
        ({"zone:maxspeed": "DE:30"}, (30, 30)),
    ],
    ids=str,
)
def test_limits_by_direction_and_for_trucks(tmp_path, tags, kph):
    roads = town(tmp_path, {1: [A, (500, 0), B]}, {1: {"highway": "primary", **tags}})
    minutes = travel(roads, A, B).minutes
    assert (60 / minutes[0, 1], 60 / minutes[1, 0]) == pytest.approx(kph, rel=1e-4)


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({"barrier": "bollard"}, 2),
        ({"barrier": "block"}, 2),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, 1),
        ({"barrier": "toll_booth"}, 1),
    ],
    ids=str,
)
def test_a_truck_drives_up_to_a_barrier_and_no_farther(tmp_path, tags, km):
    roads = town(tmp_path, LADDER | {1: [A, (500, 0), B]}, node_tags={(500, 0): tags})
    assert there_and_back_km(roads, A, B) == (km, km)
    assert there_and_back_km(roads, A, (480, 0)) == (0.48, 0.48)
    assert there_and_back_km(roads, B, (520, 0)) == (0.48, 0.48)


def test_a_bollard_on_a_junction_parts_all_its_arms(tmp_path):
    roads = town(tmp_path, node_tags={B: {"barrier": "bollard"}})
    assert there_and_back_km(roads, A, C) == (3, 3)


def test_a_bollard_cuts_the_only_road_in_two():
    table = load_roads(Path(__file__).with_name("bollard.osm")).to_geodataframe()
    assert len(table) == 2
    assert len({*table.u, *table.v}) == 4


def test_giving_a_class_a_speed_opens_it(tmp_path):
    roads = load_roads(town(tmp_path, tags={1: {"highway": "track"}}), speeds_kph={"track": 20})
    assert travel(roads, A, B).minutes[0, 1] == pytest.approx(3, rel=1e-5)


@pytest.mark.parametrize(
    ("speeds", "message"),
    [
        ({"residental": 20}, "Did you mean residential"),
        ({"primary": 0}, "above 0"),
        ({"primary": math.nan}, "above 0"),
        ({"primary": "50"}, "above 0"),
    ],
)
def test_bad_speeds(speeds, message):
    with pytest.raises(InputError, match=message):
        load_roads("ieee13", speeds_kph=speeds)
