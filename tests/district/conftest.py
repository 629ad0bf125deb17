import pytest

import restoration
from tests.district.feeders import DAMAGE, write_district


@pytest.fixture(scope="package")
def table(tmp_path_factory):
    return write_district(tmp_path_factory.mktemp("district"))


@pytest.fixture(scope="package")
def district(table):
    return restoration.load_feeder(table, workers=1)


@pytest.fixture(scope="package")
def plan(district):
    return restoration.plan(district, DAMAGE, crews=2, start="2026-03-01 06:00", workers=1)
