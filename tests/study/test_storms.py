import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import restoration
from restoration import InputError
from restoration._planning.territory import build_territory
from restoration._study.storms import storms_on
from tests.models import sketch


def draws(feeder, count, faults=None, rate_per_km=None, median_min=60, sigma=0.5):
    territory = build_territory(getattr(feeder, "_data", feeder), {})
    storms = storms_on(
        territory,
        {
            "faults": faults,
            "rate_per_km": rate_per_km,
            "area": None,
            "repair_median_min": median_min,
            "repair_sigma": sigma,
            "seed": 7,
        },
    )
    return [storms.damage(scenario, territory).jobs for scenario in range(count)]


@pytest.fixture(scope="module")
def ieee13():
    return restoration.load_feeder("ieee13")


def test_the_seed_and_the_scenario_fix_the_storm(ieee13):
    first, again, *others = (
        restoration.draw_damage(ieee13, faults=5, seed=seed, scenario=scenario)
        for seed, scenario in [(1, 0), (1, 0), (2, 0), (1, 1)]
    )
    pd.testing.assert_frame_equal(first, again)
    assert first["element"].nunique() == 5
    assert not any(first.equals(other) for other in others)


def test_chances_follow_length_and_repair_times_are_lognormal(ieee13):
    jobs = [job for storm in draws(ieee13, 4000, faults=1) for job in storm]
    share = sum(job.element == "line.650632" for job in jobs) / len(jobs)
    assert share == pytest.approx(2000 / 8200, abs=0.02)
    logs = np.log([job.repair_min for job in jobs])
    assert (logs.mean(), logs.std()) == pytest.approx((np.log(60), 0.5), abs=0.02)


def test_a_rate_gives_each_km_its_chance():
    sizes = [len(jobs) for jobs in draws(sketch("s-a a-b b-c c-d"), 2000, rate_per_km=0.5)]
    assert np.mean(sizes) == pytest.approx(4 * (1 - np.exp(-0.5)), abs=0.07)


def test_storms_that_leave_two_feeds_are_drawn_again():
    for jobs in draws(sketch("s-a a-b b-c c-a c-d"), 30, faults=2):
        assert sum(job.element in ("line.ab", "line.bc", "line.ca") for job in jobs) < 2


def test_an_area_holds_the_damage(ieee13):
    (west, south), (east, north) = sorted([ieee13._data.xy["684"], ieee13._data.xy["611"]])
    area = shapely.Point((west + east) / 2, (south + north) / 2).buffer(1)
    assert restoration.draw_damage(ieee13, area=area)["element"].tolist() == ["line.684611"]


def test_an_area_file_is_in_the_crs_that_it_names(ieee13, tmp_path):
    area = gpd.GeoSeries([shapely.Point(10, 0).buffer(0.002), None], crs=4326)
    area.to_crs(32632).to_file(tmp_path / "area.geojson")
    in_file, in_degrees, everywhere = (
        restoration.draw_damage(ieee13, rate_per_km=1000, area=each, anchor=(10, 0))
        for each in (tmp_path / "area.geojson", area[0], None)
    )
    assert list(in_file["element"]) == list(in_degrees["element"])
    assert 0 < len(in_file) < len(everywhere)


def test_an_area_on_the_map_follows_the_unit_of_the_coordinates(ieee13):
    near_anchor = shapely.Point(10, 0).buffer(0.005)
    in_feet, in_metres = (
        restoration.draw_damage(
            ieee13, rate_per_km=1000, area=near_anchor, anchor=(10, 0), xy_units=unit
        )
        for unit in ("ft", "m")
    )
    assert set(in_metres["element"]) < set(in_feet["element"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"faults": 99}, "from 0 to 11"),
        ({"faults": 1, "rate_per_km": 1}, "not both"),
        ({"repair_sigma": -1}, "sigma is -1"),
        ({"area": shapely.box(-9e6, -9e6, -8e6, -8e6)}, "holds none of the feeder's lines"),
        ({"area": shapely.Point(0, 0)}, "holds no polygon"),
        ({"area": {"features": []}}, "holds no polygon"),
        ({"area": {"type": "Polygon"}}, "feature 1 is not a valid GeoJSON"),
    ],
)
def test_bad_options(ieee13, options, message):
    with pytest.raises(InputError, match=message):
        restoration.draw_damage(ieee13, **options)
