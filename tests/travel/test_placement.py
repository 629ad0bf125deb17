import numpy as np
import pyproj
import pytest

from restoration._errors import InputError
from restoration._travel.locate import locate
from restoration._travel.site import Site
from tests.travel.towns import TOWN_FEEDER, chain, lonlat, town

CORNER_M = np.array([(0, 0), (300, 0), (300, 400)])
UTM_ORIGIN = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform(10, 50)


def corner(points, lengths_m=(300, 400)):
    return chain([tuple(point) for point in np.asarray(points, dtype=float).tolist()], lengths_m)


def crow_m(geography):
    return geography.travel([Site("a", ("a",)), Site("c", ("c",))]).leg(0, 1).km * 1000 / 1.3


LONLAT = np.array([lonlat(*point) for point in CORNER_M])
AMERICAN = np.column_stack([LONLAT[:, 0] - 130, LONLAT[:, 1]])


@pytest.mark.parametrize(
    ("points", "said", "on_map"),
    [
        (CORNER_M + 5e5, "metres", False),
        (CORNER_M / 0.3048 + 2e6, "feet", False),
        (CORNER_M / 100, "sketch, scaled by the line lengths to 100 m", False),
        (CORNER_M / 1000, "sketch", False),
        (CORNER_M / 1000 + (80, 13), "sketch", False),
        (LONLAT, "longitude and latitude", True),
        (AMERICAN, "longitude and latitude", True),
    ],
    ids=["m", "ft", "sketch", "tiny sketch", "km like lon/lat", "lon/lat", "west"],
)
def test_line_lengths_tell_the_unit(points, said, on_map):
    geography = locate(corner(points))
    assert crow_m(geography) == pytest.approx(500, rel=1e-4)
    assert said in geography.assumptions[0]
    assert (geography.on_map, geography.warnings) == (on_map, ())
    assert geography.bus_xy["c"] == tuple(points[2])


@pytest.mark.parametrize("lengths_m", [(0, 0), (5000, 5000), (30, 30)])
def test_lonlat_is_known_with_missing_or_careless_lengths(lengths_m):
    assert crow_m(locate(corner(LONLAT, lengths_m))) == pytest.approx(500, rel=1e-4)


@pytest.mark.parametrize(
    ("points", "metres", "said"),
    [(CORNER_M * 10, 1524, "feet"), (CORNER_M / 100, 500 / 3.5, "usual line 100 m")],
)
def test_a_guess_without_lengths_is_a_warning(points, metres, said):
    geography = locate(corner(points, (0, 0)))
    assert crow_m(geography) == pytest.approx(metres)
    assert said in geography.warnings[0]


def test_given_units_win_and_are_checked():
    geography = locate(corner(CORNER_M), xy_units="ft")
    assert crow_m(geography) == pytest.approx(152.4)
    assert "3.28 times as long" in geography.warnings[0]
    assert locate(corner(CORNER_M), xy_units="m").warnings == ()


@pytest.mark.parametrize(("unit_m", "xy_units"), [(1, None), (1, "m"), (0.3048, "ft")])
def test_crs(unit_m, xy_units):
    feeder = corner((CORNER_M + UTM_ORIGIN) / unit_m)
    geography = locate(feeder, crs="EPSG:32632", xy_units=xy_units)
    assert geography.bus_xy["a"] == pytest.approx((10, 50), abs=1e-8)
    assert crow_m(geography) == pytest.approx(500, rel=0.003)
    assert geography.warnings == ()


@pytest.mark.parametrize("points", [CORNER_M / 0.3048 + 2e6, CORNER_M / 100, AMERICAN])
def test_an_anchor_centres_the_feeder_and_keeps_its_size(points):
    geography = locate(corner(points), anchor=(10, 50))
    assert geography.bus_xy["a"] == pytest.approx(lonlat(-150, -200), abs=1e-6)
    assert geography.bus_xy["c"] == pytest.approx(lonlat(150, 200), abs=1e-6)
    assert "need not be its true place" in geography.assumptions[1]


def test_a_bus_without_coordinates_takes_those_nearest_along_the_lines():
    feeder = chain([None, (0, 0), None, None, (1000, 0), None], [10, 700, 100, 200, 900])
    geography = locate(feeder)
    assert [x for x, _ in geography.bus_xy.values()] == [0, 0, 1000, 1000, 1000, 1000]
    assert "(4 of 6)" in geography.assumptions[0]
    assert "metres" in geography.assumptions[1]
    assert "of line from f has" in geography.warnings[0]


@pytest.mark.parametrize("points", [LONLAT, AMERICAN])
def test_latitude_first_is_noticed(points, tmp_path):
    feeder = corner(points[:, ::-1])
    assert "swapped" in locate(feeder).warnings[0]
    with pytest.raises(InputError, match="swapped"):
        locate(feeder, roads=town(tmp_path))


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (np.add(LONLAT, (0, 0.5)), {}, r"is 55\.\d km from the roads of town\.osm.*another town"),
        (CORNER_M + UTM_ORIGIN, {"crs": "EPSG:32633"}, r"is 4\d\d km from.*CRS is probably wrong"),
        (CORNER_M, {"anchor": (50, 10)}, r"is 5,\d+ km from.*swapped\. Write --anchor as LON,LAT"),
        (CORNER_M, {"anchor": (11, 50)}, r"is 6\d\.\d km from.*--anchor=10\.01\d+,50\.00"),
        (CORNER_M + UTM_ORIGIN, {}, r"not longitude and latitude.*--crs.*--anchor=10\.01"),
        (CORNER_M / 100, {}, "do not fit the line lengths as degrees"),
        (CORNER_M + UTM_ORIGIN, {"crs": "EPSG:4326"}, "not on the earth"),
        (CORNER_M, {"crs": "UTM please"}, "not a known CRS"),
        (CORNER_M, {"crs": "EPSG:32632", "anchor": (10, 50)}, "not both"),
        (CORNER_M, {"anchor": (37, -122)}, "longitude .* and then latitude"),
        (CORNER_M, {"anchor": (float("nan"), 0)}, "longitude .* and then latitude"),
        (CORNER_M, {"xy_units": "yd"}, "ft, m"),
        (CORNER_M * 0, {}, "--roads needs bus coordinates"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_a_feeder_that_cannot_be_laid_on_the_roads(tmp_path, points, options, message):
    with pytest.raises(InputError, match=message):
        locate(corner(points), roads=town(tmp_path), **options)


def test_roads_that_cover_only_a_part_are_warned_of(tmp_path):
    assert locate(TOWN_FEEDER, roads=town(tmp_path)).warnings == ()
    feeder = chain([lonlat(0, 0), lonlat(0, -3000)], [3000])
    [warning] = locate(feeder, roads=town(tmp_path)).warnings
    assert warning.startswith("50% of the buses are over 500 m from the roads, and some 3.0 km")
