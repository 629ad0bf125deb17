import bz2
import gzip
import lzma
import pickle
import random
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from restoration import load_roads
from restoration._errors import InputError
from restoration._travel.roads import data as road_data
from restoration._travel.roads import files, osm
from restoration._travel.roads.load import find
from tests.travel.towns import LADDER, A, B, C, lonlat, osm_text, there_and_back_km, town


def total_km(roads):
    return roads.to_geodataframe().length_m.sum() / 1000


@pytest.mark.parametrize(
    ("name", "encode"),
    [
        ("town.osm", str.encode),
        ("town.osm.gz", lambda text: gzip.compress(text.encode())),
        ("town.osm.bz2", lambda text: bz2.compress(text.encode())),
        ("town.osm.xz", lambda text: lzma.compress(text.encode())),
        ("unzipped by the browser.osm.gz", str.encode),
        ("Städtchen.XML", lambda text: text.encode("utf-8-sig")),
        ("map", lambda text: text.encode("utf-16")),
        ("no mark.osm", lambda text: text.encode("utf-16-be")),
        (
            "ansi.osm",
            lambda text: f'<?xml version="1.0" encoding="cp1252"?><!--ä-->{text}'.encode("cp1252"),
        ),
        ("no version.osm", lambda text: text.replace(' version="0.6"', "").encode()),
        ("dated.osm", lambda text: text.replace(" id=", ' timestamp="2024-02-04" id=').encode()),
        ("drawn.osm", lambda text: re.sub('(id|ref)="', r'\1="-', text).encode()),
        (
            "ways first.osm",
            lambda text: re.sub("(?s)(<node.*/node>)(.*/way>)", r"\2\1", text).encode(),
        ),
        (
            "centres.osm",
            lambda text: text.replace("</way>", '<center lat="1" lon="1"/></way>').encode(),
        ),
    ],
)
def test_xml_however_it_was_saved(tmp_path, name, encode):
    (tmp_path / name).write_bytes(encode(osm_text()))
    roads = load_roads(tmp_path / name)
    assert repr(roads) == f"Roads({name!r}, links=8, km=6.0)"


def test_a_way_that_leaves_the_extract_and_returns_is_no_short_cut(tmp_path):
    outside = (1500, -900)
    roads = town(tmp_path, LADDER | {2: [B, (1200, 0), outside, (1800, 0), C]}, clipped=[outside])
    assert total_km(load_roads(roads)) == pytest.approx(5.4, abs=0.001)
    assert there_and_back_km(roads, B, C) == (2, 2)


def test_a_file_is_the_same_when_read_and_simplified_in_parts(tmp_path, monkeypatch, cache):
    monkeypatch.setattr(files, "_CHUNK_BYTES", 7)
    monkeypatch.setattr(osm, "_WAYS_AT_ONCE", 3)
    assert len(load_roads(town(tmp_path)).to_geodataframe()) == 8
    assert there_and_back_km(town(tmp_path), A, (1000, 500)) == (1.5, 1.5)


def test_ways_that_carry_their_own_coordinates(tmp_path):
    way = '<nd ref="1" lon="10" lat="50"/><nd ref="2" lon="10" lat="50.01"/><nd ref="3"/>'
    text = f'<osm><way id="1">{way}<tag k="highway" v="primary"/></way></osm>'
    (tmp_path / "geom.osm").write_text(text, encoding="utf-8")
    assert total_km(load_roads(tmp_path / "geom.osm")) == pytest.approx(1.112, abs=0.001)


def test_ways_deleted_in_an_editor_are_gone(tmp_path):
    path = tmp_path / "edited.osm"
    path.write_text(
        osm_text().replace('<way id="1"', '<way action="delete" visible="true" id="1"'), "utf-8"
    )
    assert there_and_back_km(path, A, B) == (2, 2)


@pytest.mark.parametrize(
    ("name", "km", "lon"),
    [
        ("chennai.osm", 172.2, 80.27),
        ("chennai.graphml", 172.2, 80.27),
        ("krems.osm.gz", 105.8, 15.63),
        ("andorra.osm.pbf", 406.4, 1.54),
        ("piedmont.graphml", 58.7, -122.23),
    ],
)
def test_public_extracts(data, name, km, lon):
    roads = load_roads(data / "roads" / name)
    assert total_km(roads) == pytest.approx(km, abs=0.1)
    assert roads._data.points[:, 0].mean() == pytest.approx(lon, abs=0.01)


@pytest.mark.parametrize(("name", "km"), [("demo", 46.9), ("Helsinki", 29.6), ("ieee13", 6.5)])
def test_catalogue(name, km):
    assert total_km(load_roads(name)) == pytest.approx(km, abs=0.1)


def test_pbf_under_another_name_with_other_speeds(tmp_path):
    shutil.copy(find("demo")[1], tmp_path / "KOTKA.PBF")
    table = load_roads(tmp_path / "KOTKA.PBF", speeds_kph={"motorway": 70}).to_geodataframe()
    fastest = table.loc[(table.length_m / table.forward_min).idxmax()]
    assert fastest.length_m / fastest.forward_min * 0.06 == pytest.approx(70)
    assert fastest.backward_min == np.inf


def test_bounds_keep_the_roads_that_reach_into_them(tmp_path):
    roads = load_roads(town(tmp_path), bounds=(*lonlat(1900, -50), *lonlat(2100, 50)))
    assert sorted(roads.to_geodataframe().osmid) == [[2], [6], [7]]
    with pytest.raises(InputError, match="no roads within"):
        load_roads(town(tmp_path), bounds=(50, 10, 51, 11))
    with pytest.raises(InputError, match="west, south, east, north"):
        load_roads(town(tmp_path), bounds=(11, 50, 10, 51))


def test_roads_pickle_and_are_not_changed_through_their_table(tmp_path):
    roads = pickle.loads(pickle.dumps(load_roads(town(tmp_path))))
    table = roads.to_geodataframe()
    table.loc[:, "length_m"] = 0.0
    assert total_km(roads) == pytest.approx(6, abs=0.001)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a road file"),
        (b"element,repair_min\n", "not a road file"),
        (osm_text().encode()[:-40], "cannot be read as OSM XML"),
        (gzip.compress(osm_text().encode(), mtime=0)[:-40], "cut short"),
        (b"<graphml><graph>", "cannot be read as GraphML"),
        (find("demo")[1].read_bytes()[:5000], "cannot be read as PBF"),
        (osm_text().replace("residential", "footway").encode(), "no drivable roads"),
        (osm_text().replace('lat="50', 'lat="950').encode(), "not lon/lat"),
        (osm_text().replace('lat="50', 'lat="95').encode(), "not lon/lat"),
        (osm_text().replace('way id="1"', 'way id="mill"').encode(), "id 'mill'.*whole numbers"),
        (osm_text().replace('node id="1"', 'node id="n1"').encode(), "id 'n1'.*whole numbers"),
        (Path(__file__).with_name("timed_out.osm").read_bytes(), "incomplete.*Query timed out"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_by_name(tmp_path, content, message):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.*{message}"):
        load_roads(tmp_path / "bad")


def test_mangled_files_load_or_get_our_own_error(tmp_path):
    draw, outcomes = random.Random(1), set()
    for _ in range(150):
        content = bytearray(osm_text().encode())
        content[draw.randrange(len(content))] = draw.choice(b'0e-<>"x \xff')
        (tmp_path / "mangled.osm").write_bytes(content)
        try:
            outcomes.add(type(load_roads(tmp_path / "mangled.osm")).__name__)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"Roads", "refused"}


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    town(tmp_path)
    with pytest.raises(InputError, match=r"does not exist.*demo.*Did you mean town\.osm"):
        load_roads(tmp_path / "twon.osm")
    with pytest.raises(InputError, match="is a folder"):
        load_roads(tmp_path)


def test_limits_count_what_a_file_unpacks_to(tmp_path, monkeypatch, cache):
    monkeypatch.setitem(files.MAX_MB, "OSM XML", 1)
    (tmp_path / "big.gz").write_bytes(gzip.compress(osm_text().encode() + b" " * 2_000_000))
    with pytest.raises(InputError, match="limit of 1 MB for OSM XML"):
        load_roads(tmp_path / "big.gz")
    monkeypatch.setattr(road_data, "MAX_LINKS", 7)
    with pytest.raises(InputError, match="limit of 7 road links"):
        load_roads(town(tmp_path))
