import csv
import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import restoration
from restoration import InputError

pytestmark = pytest.mark.usefixtures("no_children")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def plan(branched):
    damage = pd.DataFrame(
        {"element": ["bc"], "repair_min": [5], "=Note": ["@mühle"], "Finish (min)": ["-1"]}
    )
    return restoration.plan(branched, damage, crews=pd.DataFrame({"crew": ["+1"]}))


@pytest.fixture(scope="module")
def mapped():
    damage = pd.DataFrame({"element": ["line.684652", "line.684652"], "repair_min": 5})
    return restoration.plan("ieee13", damage, anchor=(15.6, 48.4))


def test_users_text_stays_text_and_is_carried(plan, tmp_path):
    plan.save(tmp_path)
    (row,) = rows_of(tmp_path / "repairs.csv")
    assert (row["crew"], row["'=Note"], row["damage_Finish (min)"]) == ("'+1", "'@mühle", "'-1")
    assert float(row["finish_min"]) == plan.repairs["finish_min"][0]
    assert json.loads((tmp_path / "plan.json").read_text())["repairs"][0]["crew"] == "+1"


def test_repairs_csv_is_a_schedule(branched, plan, tmp_path):
    plan.save(tmp_path)
    assert restoration.replay(branched, tmp_path / "repairs.csv").metrics == plan.replay.metrics


def test_routes_end_at_the_repairs_and_all_files_carry_a_format(mapped, tmp_path):
    mapped.save(tmp_path)
    routes = gpd.read_file(tmp_path / "routes.geojson")
    assert routes.crs == mapped.routes.crs == "EPSG:4326"
    for leg in routes.itertuples():
        assert leg.geometry.coords[-1] == pytest.approx((leg.lon, leg.lat), abs=1e-6)
    for name in ("plan.json", "routes.geojson"):
        assert json.loads((tmp_path / name).read_text())["format"] == 1
    for name in ("repairs.csv", "loads.csv"):
        assert {row["format"] for row in rows_of(tmp_path / name)} == {"1"}


def test_stale_routes_go_and_other_files_stay(plan, mapped, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    mapped.save(tmp_path)
    plan.save(tmp_path)
    names = {"plan.json", "repairs.csv", "loads.csv", "report.html", "notes.txt"}
    assert contents(tmp_path).keys() == names


def test_a_locked_file_leaves_earlier_output_whole(plan, mapped, tmp_path, monkeypatch):
    mapped.save(tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def as_if_open_in_excel(path, target):
        if target.name == "loads.csv":
            raise PermissionError(13, "Permission denied", str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_if_open_in_excel)
    with pytest.raises(InputError, match=r"loads\.csv cannot be written"):
        plan.save(tmp_path)
    assert contents(tmp_path) == before


def test_an_input_is_never_overwritten(branched, tmp_path):
    damage = tmp_path / "repairs.csv"
    damage.write_text("element,repair_min\nbc,5\n")
    with pytest.raises(InputError, match="is an input"):
        restoration.plan(branched, damage, out=tmp_path)
    with pytest.raises(InputError, match="is a file"):
        restoration.plan(branched, damage, out=damage / "below")
