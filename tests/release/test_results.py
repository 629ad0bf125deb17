"""The same question gets the release's answer."""

import pytest

from tests.release import cases


@pytest.mark.parametrize("name", cases.STORMS)
def test_a_seed_draws_the_same_storms(recorded, name):
    """On the loop, the release drew again whenever a zone had two ways to be fed."""
    drawn, released = cases.storms(name), recorded["storms"][name]
    assert [list(storm.items()) for storm in drawn] == [list(storm.items()) for storm in released]


@pytest.mark.parametrize("name", cases.PLANS)
def test_plans_without_roads(recorded, name):
    assert cases.planned(name) == pytest.approx(recorded["plans"][name])


@pytest.mark.parametrize("method", cases.METHODS)
def test_solutions_of_an_instance(recorded, method):
    assert cases.solved(method) == recorded["solutions"][method]


def test_the_demo_keeps_its_routes(recorded):
    now, released = cases.demo_routes(), recorded["demo"]
    assert (now["status"], now["routes"]) == (released["status"], released["routes"])
    # Road times may be corrected.
    assert now["objective"] == pytest.approx(released["objective"], rel=0.02)
