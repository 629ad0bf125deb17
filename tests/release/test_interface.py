"""A program written against the release keeps working."""

import dataclasses
import pickle

import pytest

import restoration
from tests.release import cases


@pytest.fixture(scope="module")
def results():
    return cases.results()


def test_names(recorded):
    assert set(recorded["names"]) <= set(restoration.__all__) & set(dir(restoration))
    assert issubclass(restoration.InputError, ValueError)


def test_arguments_keep_their_names_places_and_defaults(recorded):
    signatures = cases.signatures()
    for function, released in recorded["signatures"].items():
        now = signatures[function]
        for name, form in released.items():
            kind, default = form.split(" ", 1)
            kind_now, default_now = now[name].split(" ", 1)
            assert default in ("required", default_now), (function, name)
            if kind != "KEYWORD_ONLY":
                assert (kind_now, list(now).index(name)) == (kind, list(released).index(name))
        added = [form for name, form in now.items() if name not in released]
        assert all(form.startswith("VAR_") or "required" not in form for form in added), function


def test_attributes_and_the_columns_of_frames(recorded, results):
    for owner, released in recorded["attributes"].items():
        assert isinstance(results[owner], getattr(restoration, owner))
        now = cases.attributes(results[owner])
        for name, outline in released.items():
            assert set(outline) <= set(now[name]), (owner, name)
    assert set(recorded["road columns"]) <= set(results["Roads"].to_geodataframe())


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("Crew", {"available": 5}),
        ("BidpTuning", {}),
        ("Overview", {"name": "other"}),
        ("Problem", {"name": "other"}),
        ("Solution", {"objective": 1.0}),
    ],
)
def test_dataclasses_make_variants(recorded, results, name, change):
    fields = recorded["dataclasses"][name]
    assert set(fields) <= set(cases.dataclass_fields(name))
    variant = dataclasses.replace(results[name], **change)
    for field in fields:
        expected = change.get(field, getattr(results[name], field))
        assert repr(getattr(variant, field)) == repr(expected)


def test_a_feeder_and_roads_can_be_sent_to_another_process(results):
    feeder, roads = pickle.loads(pickle.dumps((results["Feeder"], results["Roads"])))
    plan = restoration.plan(feeder, cases.DAMAGE, crews=cases.CREWS, roads=roads)
    assert plan.replay.verified and plan.objective == results["Plan"].objective


@pytest.mark.parametrize("command", cases.COMMANDS)
def test_flags(recorded, command):
    released, now = recorded["flags"][command], cases.flags(command)
    assert "--help" in released and set(released) <= set(now)
    assert all(released.get(flag) for flag, is_required in now.items() if is_required)


def test_the_fields_of_json_output(recorded):
    for command, fields in cases.printed_fields().items():
        assert set(recorded["printed"][command]) <= set(fields), command
