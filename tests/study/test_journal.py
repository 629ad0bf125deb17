"""Which journals resume, now that roads may be built another way than when they were written."""

import json
import shutil
from collections import namedtuple

import pytest

import restoration
from restoration import InputError
from restoration._study import identity
from restoration._tables.crews import CrewRow
from tests.release import cases


def slowed(roads, factor, name=None):
    """The same streets, with every trip on them that much longer."""
    graph = restoration.load_roads(roads).to_graph()
    graph.name = name or roads
    for *_, edge in graph.edges(data=True):
        edge["travel_time"] *= factor
    return graph


def stored(name, tmp_path):
    return shutil.copytree(cases.STORED / name, tmp_path / name)


def is_mixed(study):
    return [warning for warning in study.warnings if "road times are mixed" in warning]


def assert_refused(name, folder, difference="travel", **changes):
    before = (folder / "journal.jsonl").read_bytes()
    with pytest.raises(InputError, match=f"differs in: {difference}"):
        cases.study(name, out=folder, **changes)
    assert (folder / "journal.jsonl").read_bytes() == before


def closure():
    """A barrier on the longest of the demo's two-way roads."""
    roads = restoration.load_roads("demo").to_geodataframe()
    roads = roads.query("forward_min + backward_min < inf")
    return [roads.geometry[roads["length_m"].idxmax()].interpolate(0.5, normalized=True)]


def test_format_1_resumes_on_rebuilt_roads_and_says_when_times_are_mixed(tmp_path):
    folder, roads = stored("study_demo", tmp_path), slowed("demo", 1.05)
    assert not is_mixed(cases.study("study_demo", out=folder, roads=roads, crews=[2]))
    assert json.loads((folder / "journal.jsonl").read_text().splitlines()[0])["format"] == 2
    for _ in range(2):
        grown = cases.study("study_demo", out=folder, roads=roads, scenarios=4)
        assert "6 of the 8 plans" in is_mixed(grown)[0]
    assert_refused("study_demo", folder, roads=slowed("demo", 1.06))


@pytest.mark.parametrize("factor", [0.4, 2])
def test_format_1_refuses_roads_that_its_plans_do_not_fit(tmp_path, factor):
    assert_refused("study_demo", stored("study_demo", tmp_path), roads=slowed("demo", factor))


@pytest.mark.parametrize(
    ("name", "difference", "changes"),
    [
        ("study", "travel", {"roads": None}),
        ("study", "travel", {"anchor": (0.00001, 0)}),
        ("study", "depot", {"depot": "671"}),
        ("study_roadless", "travel", {"roads": "ieee13"}),
        ("study_roadless", "travel", {"xy_units": "m"}),
    ],
)
def test_format_1_refuses_other_options(tmp_path, name, difference, changes):
    assert_refused(name, stored(name, tmp_path), difference, **changes)


def test_format_1_refuses_another_feeder(tmp_path):
    assert_refused("study_demo", stored("study", tmp_path), "feeder")


def test_roads_of_another_name_than_the_reports_must_give_the_same_times(tmp_path):
    folder = stored("study", tmp_path)
    assert_refused("study", folder, roads=slowed("ieee13", 1.1, "other"), anchor=(0, 0))
    assert cases.study("study", out=folder, roads=slowed("ieee13", 1.1), anchor=(0, 0)).verified


def test_format_2_allows_for_other_code_and_not_for_another_map(tmp_path, monkeypatch):
    options = {"crews": 1, "faults": 8, "scenarios": 1}
    cases.study("study_demo", out=tmp_path, **options)
    assert_refused("study_demo", tmp_path, roads=slowed("demo", 1.05), **options)

    monkeypatch.setattr(identity, "_road_builder", lambda: "a later version")
    assert_refused("study_demo", tmp_path, roads=slowed("demo", 2), **options)
    assert_refused("study_demo", tmp_path, closures=closure(), **options)
    assert_refused("study_demo", tmp_path, roads=None, **options)
    options |= {"roads": slowed("demo", 1.05), "scenarios": 3}
    assert "1 of the 3 plans" in is_mixed(cases.study("study_demo", out=tmp_path, **options))[0]


def test_a_later_field_of_a_crew_counts_only_where_it_is_set():
    fields = ("name", "later", *CrewRow._fields[1:])
    later_row = namedtuple("Row", fields, defaults=(None, *CrewRow._field_defaults.values()))
    values = identity._crew_values(CrewRow("north", depot="671"))
    assert identity._crew_values(later_row("north", depot="671")) == values
    assert identity._crew_values(later_row("north", depot="671", later=8)) != values


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("[]", "not the journal"),
        ('{"format": 2, "settings": {}}', "not the journal"),
        ('{"format": 99, "settings": {}}', "upgrade"),
    ],
)
def test_a_header_that_cannot_be_read(tmp_path, header, message):
    (tmp_path / "journal.jsonl").write_text(header)
    with pytest.raises(InputError, match=message):
        cases.study("study_roadless", out=tmp_path)
