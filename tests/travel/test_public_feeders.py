import random

import numpy as np
import pytest

from restoration._errors import InputError
from restoration._feeder.load import read_feeder
from restoration._travel.geometry import great_circle_m
from restoration._travel.locate import locate
from restoration._travel.site import Site

KREMS = (15.614, 48.411)


def sample(feeder, count=30):
    return [Site(each.name, each.buses) for each in random.Random(0).sample(feeder.branches, count)]


def assert_sound(geography, sites):
    trips = geography.travel(sites)
    minutes = trips.minutes
    assert np.isfinite(minutes).all()
    assert (minutes[:, None, :] <= minutes[:, :, None] + minutes + 1e-9).all()
    for end in range(1, len(sites)):
        leg = trips.leg(end - 1, end)
        assert tuple(leg.points[-1]) == geography.position(sites[end])
        assert great_circle_m(leg.points) == pytest.approx(leg.km * 1000, abs=2)


@pytest.mark.parametrize("master", ["ckt5/Master_ckt5.dss", "ieee8500/Master.dss"])
def test_feet_of_unknown_origin_in_straight_lines_and_anchored(data, master):
    feeder = read_feeder(data / "feeders" / master)
    plain = locate(feeder)
    assert any("taken as feet" in sentence for sentence in plain.assumptions)
    assert (plain.on_map, plain.warnings, set(plain.bus_xy)) == (False, (), set(feeder.buses))
    moved = locate(feeder, anchor=KREMS).travel(sample(feeder)).minutes
    assert moved == pytest.approx(plain.travel(sample(feeder)).minutes, abs=1e-3)
    assert_sound(locate(feeder, roads=data / "roads/krems.osm.gz", anchor=KREMS), sample(feeder))


def test_chennai_on_its_own_roads_and_on_others(data):
    feeder = read_feeder(data / "feeders/chennai/master.dss")
    geography = locate(feeder, roads=data / "roads/chennai.osm")
    assert geography.warnings == geography.travel(sample(feeder)).warnings == ()
    assert_sound(geography, sample(feeder))
    with pytest.raises(InputError, match=r"is 6,791 km from the roads.*another town"):
        locate(feeder, roads="demo")
