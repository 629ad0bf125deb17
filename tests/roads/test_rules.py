import math

import pytest

from restoration import load_roads
from restoration._errors import InputError
from tests.roads.towns import A, B, there_and_back_km, town, travel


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
        ("primary", "walk", 50),
    ],
)
def test_speed_is_the_class_speed_or_a_lower_limit(tmp_path, highway, maxspeed, kph):
    roads = town(tmp_path, tags={1: {"highway": highway, "maxspeed": maxspeed}})
    assert travel(roads, A, B).minutes[0, 1] == pytest.approx(60 / kph, rel=1e-5)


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
