"""The table of feeders, broken models, one map, the limits and the workers."""

import multiprocessing

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import restoration
from restoration import InputError
from restoration._feeder import size
from restoration._feeder.child import EngineCall, SharedEngine
from restoration._feeder.load import compile_model, find_model
from restoration._progress import silent
from tests.district.feeders import (
    DAMAGE,
    PLACES,
    lonlat,
    write,
    write_district,
    write_master,
)
from tests.district.in_child import frequency_and_pid


def test_a_dict_of_masters_and_feeders(table, branched):
    district = restoration.load_feeder({"13.2 kV": table.parent / "east/master.dss", 7: branched})
    overview = restoration.inspect(district, match="line.s*")
    assert overview.elements == ["13.2 kv/line.sa", "7/line.sa"]
    assert [(each["feeder"], each["customers"]) for each in overview.feeders] == [
        ("13.2 kv", 62),
        ("7", 37),
    ]
    assert restoration.inspect(district, subtree="13.2 kV/d").buses == 2
    assert district.buses.geometry.isna().all()
    with pytest.raises(InputError, match="share no map: there are no bus coordinates for 7"):
        restoration.plan(district, pd.DataFrame({"element": ["7/sa"], "repair_min": [1]}))


@pytest.fixture(scope="module")
def unplaced(tmp_path_factory):
    """The east feeder without coordinates, and with them in degrees and in UTM."""
    import pyproj

    folder = write_master(tmp_path_factory.mktemp("unplaced"), "east", located=False).parent
    to_utm = pyproj.Transformer.from_crs(4326, 32633, always_xy=True).transform
    write(folder / "utm.csv", *("{},{},{}".format(b, *to_utm(*lonlat("east", b))) for b in PLACES))
    write(folder / "all.csv", *("east/{},{},{}".format(b, *lonlat("east", b)) for b in PLACES))
    return folder


def test_each_feeder_is_placed_by_its_own_row(table, district, unplaced):
    def feeders(east):
        north = f"north,{table.parent}/north/master.dss,,"
        return write(unplaced / "feeders.csv", "feeder,master,coords,crs", north, east)

    expected = district.buses.set_index("name").geometry["east/e"].coords[0]
    for loaded in (
        restoration.load_feeder(feeders(r"East,.\MASTER.dss,utm.csv,32633")),
        restoration.load_feeder(feeders("east,master.dss,,"), coords=unplaced / "all.csv"),
    ):
        assert loaded.buses.set_index("name").geometry["east/e"].coords[0] == pytest.approx(
            expected
        )
    with pytest.raises(InputError, match="known for north, and not for east"):
        restoration.plan(feeders("east,master.dss,utm.csv,"), DAMAGE[:1])
    with pytest.raises(InputError, match=r"share no map: .* km\) would be too far"):
        restoration.plan(feeders("east,master.dss,utm.csv,EPSG:32617"), DAMAGE[:1])


@pytest.fixture(scope="module")
def broken(table, unplaced, tmp_path_factory):
    folder = tmp_path_factory.mktemp("broken")
    write(folder / "east.dss", "new circuit.east", "redirect lost.dss")
    rows = (f"north,{table.parent}/north/master.dss,,", f"east,east.dss,{unplaced}/utm.csv,32633")
    write(folder / "placed.csv", "feeder,master,coords,crs", *rows)
    write(folder / "two.csv", "feeder,master,coords,crs", *rows, "west,nowhere.dss,,")
    return {name: restoration.load_feeder(folder / f"{name}.csv") for name in ("placed", "two")}


def test_broken_models_without_damage_are_left_out(broken):
    damage = DAMAGE[2:4].assign(status=["open", "done"])
    customers = pd.DataFrame({"load": ["east/a", "c"], "customers": [5, 1000]})
    plan = restoration.plan(broken["two"], damage, customers=customers)
    assert plan.replay.verified and plan.metrics["customers_interrupted"] == 1010
    assert [each["feeder"] for each in plan.to_dict()["left_out"]] == ["east", "west"]
    assert "lost.dss is not in" in plan.warnings[0] and "nowhere.dss" in plan.warnings[1]


def test_damage_that_may_be_on_a_broken_model_is_refused(broken):
    def point(feeder):
        return pd.DataFrame([(*lonlat(feeder, "b"), 30)], columns=["lon", "lat", "repair_min"])

    every = r".*\n2 models cannot be read:\n.*lost\.dss.*\n.*nowhere\.dss"
    with pytest.raises(InputError, match=f"row 1: is on the feeder east{every}"):
        restoration.plan(broken["two"], DAMAGE[3:4])
    with pytest.raises(InputError, match=f"may be on west{every}"):
        restoration.plan(broken["two"], point("north"))
    with pytest.raises(InputError, match="may be on east"):
        restoration.plan(broken["placed"], point("east"))
    assert restoration.plan(broken["placed"], point("north")).replay.verified


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "lists 0 feeders"),
        (["a,demo", "A,ieee13"], "'a' is listed twice"),
        (["a/b,demo"], "has a /"),
        (["a,"], "gives a no master"),
        (["a,x.dss", "b,y.dss"], "No feeder is left to plan. 2 models"),
        ([f"f{number},x.dss" for number in range(2001)], "the limit is 2,000"),
    ],
)
def test_bad_tables(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        restoration.inspect(write(tmp_path / "feeders.csv", "feeder,master", *rows))


def test_too_large_a_district_is_refused_before_it_is_compiled(tmp_path, table, monkeypatch):
    write(tmp_path / "lines.dss", *["New Line.x nonsense"] * 1001)
    master = write(tmp_path / "master.dss", "Redirect Lines.DSS")
    with pytest.raises(InputError, match="1,001,000 lines and transformers; the limit is"):
        restoration.inspect({f"f{number}": master for number in range(1000)})
    district = {name: restoration.load_feeder(table.parent / "east/master.dss") for name in "ab"}
    monkeypatch.setattr(size, "MAX_BUSES", 11)
    with pytest.raises(InputError, match="over 11 buses"):
        restoration.inspect(district)


def killing_in(step, kill):
    def progress(told, share_done):
        if told == step and share_done and not progress.has_killed:
            progress.has_killed = True
            kill()

    progress.has_killed = False
    return progress


def test_a_lost_local_worker_loses_nothing(tmp_path, district):
    def kill():
        for worker in multiprocessing.active_children():
            worker.terminate()

    progress = killing_in("Reading the feeders", kill)
    masters = {f"f{n}": write_master(tmp_path / str(n), "east") for n in range(8)}
    overview = restoration.inspect(masters, workers=2, progress=progress)
    assert progress.has_killed and not overview.left_out and overview.customers == 8 * 62


def test_a_lost_worker_of_a_cluster_loses_nothing(tmp_path, plan):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        progress = killing_in("Replaying the repairs", cluster.workers[0].process.process.kill)
        address, table = cluster.scheduler_address, write_district(tmp_path)
        shared = restoration.plan(table, DAMAGE, crews=2, scheduler=address, progress=progress)
    assert progress.has_killed and shared.replay.verified
    assert shared.to_dict()["replay"] == plan.to_dict()["replay"]


def test_a_shared_engine_forgets_each_model_and_outlives_a_kill(tmp_path):
    """A line's data are at the base frequency, which in OpenDSS outlives `clear`."""
    body = ("new circuit.a bus1=s", "new line.a bus1=s bus2=a", "new load.a bus1=a kv=115")
    fifty = find_model(
        write(tmp_path / "50.dss", "set defaultbasefrequency=50", *body), None, silent
    )
    sixty = find_model(write(tmp_path / "60.dss", *body), None, silent)
    engine, frequencies = SharedEngine(), []
    for model in (fifty, sixty, fifty):
        compile_model(model, engine.run, silent)
        frequency, pid = engine.run([EngineCall(frequency_and_pid, ())], model.master, silent)[0]
        frequencies.append(frequency)
        if model is sixty:
            psutil.Process(pid).kill()
    engine.close()
    assert frequencies == [50, 60, 50]
