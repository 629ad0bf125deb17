"""Graphs, labels and saved folders."""

import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import restoration
from restoration import InputError

STORED = Path(__file__).parents[1] / "release" / "stored"
DAMAGE = pd.DataFrame({"element": ["line.de", "line.ad", "line.de"], "repair_min": [10, 20, 30]})
INSTANCE = {"parent": [None, 0], "weight": [1, 9], "repair": [5, 5], "crews": [0]}
INSTANCE["xy"] = [[0, 0], [3, 0], [1, 0]]


@pytest.fixture(scope="module")
def plan(branched):
    return restoration.plan(branched, DAMAGE)


def test_the_tree_of_buses_and_its_subtrees(branched):
    tree = nx.parse_graphml("".join(nx.generate_graphml(branched.to_graph())))
    assert sorted(map("".join, tree.edges)) == ["ab", "ad", "bc", "de", "sa"]
    assert tree.edges["a", "d"] == {"element": "line.ad", "length_km": 1, "device": "fuse"}
    subtrees = branched.subtrees.set_index("root")
    assert subtrees.loc["d"].tolist() == [2, 0, 2, 24, 60]
    for root in tree:
        below = {root} | nx.descendants(tree, root)
        assert subtrees.loc[root, "kw"] == sum(tree.nodes[bus]["kw"] for bus in below)


def test_labels_name_the_forest_and_the_travel(plan):
    assert plan.problem.labels == ("line.de", "line.ad", "line.de #2")
    forest = nx.parse_graphml("".join(nx.generate_graphml(plan.precedence)))
    assert nx.descendants(forest, "line.ad") == {"line.de", "line.de #2"}
    assert forest.nodes["line.de #2"]["repair_min"] == 30
    first = plan.repairs.iloc[0]
    assert plan.travel.loc["depot s", first["element"]] == first["drive_min"] > 0


def test_a_solution_is_read_by_its_labels(branched):
    solution = restoration.solve(INSTANCE | {"labels": ["trunk", "spur"]})
    assert solution.summary().endswith("crew 0: spur trunk")
    assert restoration.subtree_problem(branched, "d").labels == ("bus.d", "bus.e")
    with pytest.warns(UserWarning, match="'labels' is not a list of 2 names"):
        assert restoration.solve(INSTANCE | {"labels": "mine"}).summary().endswith("crew 0: 1 0")


def test_names_by_a_pattern(branched):
    def found(match):
        overview = restoration.inspect(branched, match=match)
        return overview.elements + overview.load_names

    assert found("Line.A") == ["line.ab", "line.ad"]
    assert found("d*") == ["line.de", "bus.d", "load.d"]


@pytest.mark.parametrize("rows", [0, 3])
def test_a_plan_is_loaded_as_it_was_saved(branched, tmp_path, rows):
    plan = restoration.plan(branched, DAMAGE.head(rows), start="2026-01-31 23:30-05:00")
    written = plan.save(tmp_path / "first")
    loaded = restoration.load_plan(tmp_path / "first")
    assert (loaded.summary(), loaded.start) == (plan.summary(), plan.start)
    assert loaded.repairs.to_csv() == plan.repairs.to_csv()
    assert loaded.replay.to_dict() == plan.replay.to_dict()
    again = loaded.save(tmp_path / "second")
    assert [path.read_bytes() for path in again] == [path.read_bytes() for path in written]
    with pytest.raises(InputError, match="A saved plan has no travel"):
        _ = loaded.travel


def test_folders_of_the_first_release_are_saved_again_unchanged(tmp_path):
    restoration.load_plan(STORED / "plan").save(tmp_path)
    restoration.load_study(STORED / "study").save(tmp_path)
    for stored in [*STORED.glob("plan/*"), *STORED.glob("study/*.csv")]:
        assert (tmp_path / stored.name).read_text("utf-8") == stored.read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "spoil", "message"),
    [
        ("plan/plan.json", lambda text: text[:900], "not valid JSON"),
        ("plan/plan.json", lambda text: text.replace('"metrics"', '"x"'), "at 'metrics'"),
        ("plan/plan.json", lambda text: text.replace('"format": 1', '"format": 99'), "upgrade"),
        ("plan/routes.geojson", lambda _: "{}", "routes.geojson is not of the plan"),
        ("study/spans.csv", lambda text: text[:-6], "spans.csv has a row that is cut short"),
        ("study/storms.csv", lambda text: text[: text.rindex("\n", 0, -1)], "lacks rows"),
        ("study/scenarios.csv", lambda text: text[: text.index("\n")], "not as the study wrote"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, file, spoil, message):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    path = tmp_path / file
    path.write_text(spoil(path.read_text("utf-8")), "utf-8")
    with pytest.raises(InputError, match=message):
        getattr(restoration, f"load_{path.parent.name}")(path.parent)
