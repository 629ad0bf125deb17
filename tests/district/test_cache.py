"""A loaded feeder is served again only while all its files are as they were."""

import os
from contextlib import closing

import pytest

from restoration._feeder import cache, load
from restoration._feeder.child import SharedEngine
from tests.district.feeders import write, write_master


@pytest.fixture(scope="module")
def engine():
    with closing(SharedEngine()) as engine:
        yield engine


@pytest.fixture
def compiled(engine, tmp_path, monkeypatch):
    """Has an entry for each time that a model is compiled."""
    masters = []

    def run(calls, model, progress):
        masters.append(model)
        return engine.run(calls, model, progress)

    monkeypatch.setenv("RESTORATION_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(load, "run_in_children", run)
    return masters


def test_an_edit_of_the_same_size_and_date_is_seen(tmp_path, compiled):
    master, parts = write_master(tmp_path, "east"), tmp_path / "parts.dss"
    assert load.read_feeder(master).loads == load.read_feeder(master).loads
    assert len(compiled) == 1
    before = parts.stat()
    parts.write_text(parts.read_text().replace("numcust=50", "numcust=51"))
    os.utime(parts, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert load.read_feeder(master).loads[2].customers == 51


def test_a_file_that_was_missing_or_now_comes_first_is_seen(tmp_path, compiled):
    write_master(tmp_path, "east", located=False)
    write(tmp_path / "more.dss", "edit load.a numcust=100")
    master = write(tmp_path / "top.dss", "redirect master.dss", "redirect more", "buscoords b.csv")
    assert not load.read_feeder(master).xy
    write(tmp_path / "lonlat_xy.csv", "a,1,2")
    assert "lonlat_xy.csv" in load.read_feeder(master).warnings[-1]
    write(tmp_path / "b.csv", "a,1,2")
    assert load.read_feeder(master).xy == {"a": (1, 2)}
    write(tmp_path / "more", "edit load.a numcust=200")
    assert load.read_feeder(master).loads[0].customers == 200


def test_coordinates_and_the_version_count(tmp_path, compiled, monkeypatch):
    master = write_master(tmp_path, "east", located=False)
    for x in (1, 3):
        assert load.read_feeder(master, write(tmp_path / "b.csv", f"a,{x},2")).xy == {"a": (x, 2)}
    assert not load.read_feeder(master).xy
    monkeypatch.setattr(cache, "_ENGINE", ("numpy",))
    load.read_feeder(master)
    assert len(compiled) == 4


def test_a_bad_or_unwritable_cache_costs_only_time(tmp_path, compiled, monkeypatch):
    master = write_master(tmp_path, "east")
    loads = load.read_feeder(master).loads
    (entry,) = (tmp_path / "cache/models").iterdir()
    entry.write_bytes(entry.read_bytes()[:-9])
    assert load.read_feeder(master).loads == loads
    monkeypatch.setenv("RESTORATION_CACHE", str(master))
    assert load.read_feeder(master).loads == loads and len(compiled) == 3
