import runpy
from collections import Counter

import opendssdirect
import pandas as pd
import pytest

from restoration._feeder.load import read_feeder
from restoration._paths import bundled
from restoration._travel.locate import locate
from restoration._travel.roads.load import find
from restoration._travel.site import Site

DEMO = bundled("feeders") / "demo"


def test_the_script_writes_the_files_that_ship(tmp_path):
    folder = tmp_path / "demo"
    folder.mkdir()
    runpy.run_path(str(DEMO / "build.py"))["build"](folder)
    for name in ("master.dss", "damage.csv", "crews.csv", "customers.csv"):
        assert (folder / name).read_text("utf-8") == (DEMO / name).read_text("utf-8")


def test_the_demo_feeder_is_healthy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    engine = opendssdirect.NewContext()
    engine.Text.Command(f'redirect "{DEMO / "master.dss"}"')
    volts_pu = engine.Circuit.AllBusMagPu()
    assert 0.95 < min(volts_pu) < max(volts_pu) < 1.05
    assert max(engine.PDElements.AllPctNorm()) < 100


def test_the_demo_feeder_is_radial_and_protected():
    feeder = read_feeder("demo")
    devices = Counter(branch.device for branch in feeder.branches)
    assert (devices["fuse"], devices["switch"], devices["recloser"]) == (36, 3, 1)
    assert [branch.name for branch in feeder.branches if not branch.closed] == ["line.tie"]
    assert feeder.tree.loops == feeder.warnings == ()
    assert sum(load.customers for load in feeder.loads) == 1260


@pytest.mark.parametrize("name", ["demo", "ieee13"])
@pytest.mark.parametrize("by_path", [False, True])
def test_the_sample_damage_lies_beside_the_roads_of_the_same_name(name, by_path):
    feeder = read_feeder(name)
    geography = locate(feeder, roads=find(name)[1] if by_path else name)
    sites = [
        Site(each, (each[4:],) if each.startswith("bus.") else feeder.branch_named[each].buses)
        for each in pd.read_csv(bundled("feeders") / name / "damage.csv").element.str.lower()
    ]
    trips = geography.travel(sites)
    assert geography.warnings == trips.warnings == ()
    assert 1 < trips.minutes.max() < 10
