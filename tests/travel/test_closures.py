import json
import random

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from restoration._errors import InputError
from restoration._travel import closures as closure_reader
from restoration._travel.geometry import great_circle_m
from restoration._travel.locate import locate
from restoration._travel.site import Site
from tests.travel.towns import (
    LADDER,
    TOWN_FEEDER,
    A,
    B,
    C,
    D,
    E,
    G,
    lonlat,
    there_and_back_km,
    town,
    travel,
)


@pytest.fixture
def roads(tmp_path):
    return town(tmp_path)


def point(x, y):
    return shapely.Point(lonlat(x, y))


def line(*points):
    return shapely.LineString([lonlat(*each) for each in points])


def box(corner, opposite):
    return shapely.box(*lonlat(*corner), *lonlat(*opposite))


def closed_m(roads, closures):
    lines = locate(TOWN_FEEDER, roads=roads, closures=closures).closed_lines()
    return sum(map(great_circle_m, lines))


@pytest.mark.parametrize(
    ("closure", "metres"),
    [
        (point(500, 0), 3),
        (point(500, 20), 3),
        (point(995, 1), 3),
        (shapely.MultiPoint([point(300, 0), point(600, 0)]), 6),
        (line((500, -40), (500, 40)), 0.5),
        (line((500, 3), (503, 4)), 3),
        (line(A, B), 1000),
        (line((-4, 3), (500, -4), (1005, 2)), 1000),
        (line((300, 2), (600, 2)), 300),
        (box((400, -50), (600, 50)), 200),
        (
            shapely.Polygon([lonlat(*p) for p in [(400, -90), (600, 270), (600, -90), (400, 270)]]),
            100,
        ),
        (1, 1000),
    ],
    ids=lambda value: getattr(value, "geom_type", value),
)
def test_a_closure_closes_the_road_it_touches_and_no_other(roads, closure, metres):
    assert there_and_back_km(roads, A, B, [closure]) == (2, 2)
    assert there_and_back_km(roads, B, C, [closure]) == (1, 1)
    assert closed_m(roads, [closure]) == pytest.approx(metres, abs=0.1, rel=0.002)


def test_a_point_on_a_junction_closes_all_its_arms(roads):
    assert there_and_back_km(roads, (900, 0), (1000, 100), [point(*B)]) == (2.8, 2.8)
    assert there_and_back_km(roads, A, C, [point(*B)]) == (3, 3)


def test_a_line_along_a_street_closes_those_that_it_crosses_on_the_way(tmp_path):
    roads = town(tmp_path, LADDER | {5: [(1000, -300), B, E]})
    with pytest.raises(InputError, match="cut off site1"):
        travel(roads, D, (1000, -300), closures=[line(A, C)])


def test_closing_a_way_closes_all_its_links(roads):
    assert closed_m(roads, [3]) == pytest.approx(2000, abs=1)
    assert there_and_back_km(roads, D, E, [3]) == (2, 2)


def test_a_site_on_a_partly_closed_road_is_reached_from_the_open_end(roads):
    assert there_and_back_km(roads, A, (400, 0), [point(500, 0)]) == (0.4, 0.4)
    assert there_and_back_km(roads, A, (600, 0), [point(500, 0)]) == (2.4, 2.4)
    assert there_and_back_km(roads, (400, 0), (600, 0), [point(500, 0)]) == (2.8, 2.8)


def test_a_closure_on_a_ring_road_leaves_its_other_side_open(tmp_path):
    roads = town(tmp_path, LADDER | {8: [G, (2700, 0), (2700, -200), (2500, -200), G]})
    assert there_and_back_km(roads, G, (2650, 0), [point(2550, 0)]) == (0.65, 0.65)


def test_a_site_at_the_barrier_itself_is_reached(roads):
    assert there_and_back_km(roads, A, (2300, 0), [point(2300, 0)]) == (2.3, 2.3)


def test_a_site_just_inside_a_closed_side_street_is_reached_from_the_corner(roads):
    minutes = travel(roads, A, (1000, 20), closures=[5]).minutes
    assert minutes[0, 1] == pytest.approx(1 / 25 * 60 + 0.02 / 5 * 60, rel=1e-3)


def test_a_blocked_one_way_street_is_left_the_way_it_was_entered(tmp_path):
    roads = town(tmp_path, tags={1: {"oneway": "yes"}, 2: {"oneway": "yes"}})
    assert there_and_back_km(roads, A, (400, 0), [point(500, 0)]) == (0.4, 0.4)
    assert there_and_back_km(roads, B, C, [point(500, 0)]) == (1, 2)


@pytest.mark.parametrize(
    ("site", "closures"),
    [
        (G, [point(2200, 0)]),
        (G, [7]),
        ((1000, 30), [5]),
        ((500, 30), [1]),
        ((500, 0), [point(300, 0), point(700, 0)]),
        ((500, 0), [box((400, -50), (600, 50))]),
    ],
)
def test_a_site_that_is_cut_off_is_named_and_not_moved(roads, site, closures):
    with pytest.raises(InputError, match="cut off site1: no open road leads there from site0"):
        travel(roads, A, site, E, closures=closures)


def test_a_depot_that_is_cut_off_is_named_and_not_the_damage(roads):
    with pytest.raises(InputError, match="cut off site0:"):
        travel(roads, G, A, B, closures=[point(2200, 0)])


def test_sites_that_are_cut_off_together_reach_each_other(roads):
    assert there_and_back_km(roads, (2300, 0), G, [point(2200, 0)]) == (0.2, 0.2)


def test_a_flood_over_everything(roads):
    with pytest.raises(InputError, match="cut off site0, site1"):
        travel(roads, A, B, closures=[box((-99, -99), (3000, 999))])


def sites_at(*points):
    return [Site(f"site{at}", lonlat=lonlat(*each)) for at, each in enumerate(points)]


@pytest.mark.parametrize(
    ("depots", "expected"),
    [([A], [0, 2]), ([G], [1, 2, 3]), ([A, G], [2]), ([(1000, 250)], [0, 1, 2, 3]), ([], [0, 2])],
)
def test_jobs_that_no_depot_reaches_are_listed(roads, depots, expected):
    geography = locate(TOWN_FEEDER, roads=roads, closures=[point(2200, 0), line(B, E)])
    jobs = sites_at(G, D, (1000, 250), C)
    assert geography.cut_off(jobs, sites_at(*depots)) == expected
    assert locate(TOWN_FEEDER).cut_off(jobs, sites_at(*depots)) == []


def test_travel_takes_exactly_the_jobs_that_are_not_cut_off(roads):
    draw, counts = random.Random(0), set()
    spots = [(x, y) for x in range(100, 2000, 300) for y in (0, 500)]
    for _ in range(15):
        closures = [point(*spot) for spot in draw.sample(spots, 3)]
        geography = locate(TOWN_FEEDER, roads=roads, closures=closures)
        depot, *jobs = sites_at(*draw.sample(spots, 9))
        cut_off = geography.cut_off(jobs, [depot])
        counts.add(len(cut_off))
        rest = [job for at, job in enumerate(jobs) if at not in cut_off]
        assert geography.travel([depot, *rest]).minutes.max() < 20
        for at in cut_off:
            with pytest.raises(InputError, match="cut off"):
                geography.travel([depot, *rest, jobs[at]])
    assert len(counts) > 3


def test_a_closure_that_touches_no_road_is_warned_of(roads):
    shapes = gpd.GeoDataFrame({"name": ["tree", "pond"]}, geometry=[point(5, 0), point(500, 250)])
    [warning] = locate(TOWN_FEEDER, roads=roads, closures=shapes).warnings
    assert "feature 2 (pond) touches no road" in warning
    [warning] = locate(TOWN_FEEDER, roads=roads, closures=[1, 99]).warnings
    assert "way 99 touches no road" in warning


BARRIER = point(500, 0).__geo_interface__
FRAME = gpd.GeoDataFrame(geometry=[point(500, 0)], crs=4326)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("bare.geojson", json.dumps(BARRIER)),
        ("feature.json", json.dumps({"type": "Feature", "geometry": BARRIER, "properties": None})),
        ("height.json", json.dumps({"type": "Point", "coordinates": [*lonlat(500, 0), 120]})),
        ("collection.geojson", "\ufeff" + FRAME.to_json()),
        ("projected.geojson", FRAME.to_crs(32632).to_json()),
        ("id.json", '{"type": "Feature", "geometry": null, "properties": {"osmid": 1}}'),
        ("list.json", '[1, "way/7"]'),
        ("object.json", '{"way_ids": [1, 7]}'),
        ("ids.txt", "# Closed since noon\r\n1  # flooded\r\n\r\nw7\r\n"),
        ("row.txt", "7, 1"),
        ("table.csv", "Closed roads\nNo;Way ID;Reason\n2;1;flood\n3;7.0;tree\n"),
        ("names.csv", "way,osm_id\nMill Lane,1\n"),
    ],
    ids=lambda value: value[:20],
)
def test_closure_files(roads, tmp_path, name, content):
    (tmp_path / name).write_bytes(content.encode())
    assert there_and_back_km(roads, A, B, tmp_path / name) == (2, 2)
    assert there_and_back_km(roads, B, C, tmp_path / name) == (1, 1)


def test_closures_from_python_spreadsheets_and_gis(roads, tmp_path):
    table = pd.DataFrame({"way_id": [1]})
    table.to_excel(tmp_path / "closed.xlsx", index=False)
    FRAME.to_crs(3857).to_file(tmp_path / "closed.gpkg")
    files = [tmp_path / "closed.xlsx", tmp_path / "closed.gpkg"]
    for closures in [FRAME.to_crs(32632), FRAME.geometry, BARRIER, table, "1,7", *files]:
        assert there_and_back_km(roads, A, B, closures) == (2, 2)


@pytest.mark.parametrize("content", ["", "way_id\n", '{"type":"FeatureCollection","features":[]}'])
def test_no_closures_yet(roads, tmp_path, content):
    (tmp_path / "none").write_text(content, encoding="utf-8")
    assert there_and_back_km(roads, A, B, tmp_path / "none") == (1, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"type": "Point"', "not valid JSON"),
        ('{"type": "Blob", "coordinates": [1, 2]}', "feature 1 is not a valid GeoJSON"),
        ('{"type": "LineString", "coordinates": [[1, 2]]}', "feature 1 is not a valid GeoJSON"),
        ('{"type": "Point", "coordinates": [571000, 5539000]}', "not in lon/lat"),
        ('{"features": [{"type": "Feature", "geometry": null}]}', "no geometry and no 'way_id'"),
        ('{"features": 3}', "must be a list"),
        ('{"crs": "flat", "features": []}', "unknown CRS"),
        ("1\nMill Lane\n", "'Mill' is not an OpenStreetMap way id"),
        ("way_id\n1\n1.23E+09\n", r"row 3: '1\.23E\+09' is not"),
        ("street\nMill Lane\n", "no closure header"),
        ("1 2 3 4", "the limit is 3"),
        (json.dumps([BARRIER] * 4 + ["never read"]), "the limit is 3"),
    ],
)
def test_bad_closures(roads, tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(closure_reader, "MAX_CLOSURES", 3)
    (tmp_path / "closed").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"closed.*{message}"):
        locate(TOWN_FEEDER, roads=roads, closures=tmp_path / "closed")


def test_closures_need_roads():
    with pytest.raises(InputError, match="Add --roads"):
        locate(TOWN_FEEDER, closures=[1])
