"""Options from a file."""

from pathlib import Path

import pytest

import restoration
from restoration import InputError
from restoration._options.keywords import PLAN, STUDY
from restoration._options.settings_file import read_settings
from tests.desk.desk import table


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "desk.toml").write_text(text, encoding=encoding)
        return tmp_path / "desk.toml"

    return save


def test_paths_are_from_the_file_and_typed_options_win(branched, saved, tmp_path):
    (tmp_path / "crews.csv").write_text("crew\nnorth\n")
    settings = saved("crews = 'crews.csv'\nweight = 'kw'\nout = 'plan'\nworkers = 1")
    tickets = table("element,repair_min\nbc,5")
    plan = restoration.plan(branched, tickets, settings=settings, weight="customers")
    assert (plan.crews, plan.to_dict()["weight"]) == (("north",), "customers")
    assert (tmp_path / "plan/plan.json").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_are_read_as_their_flags_are(saved, tmp_path, encoding):
    text = """
        crews = [1, 2]
        anchor = [15.6, 48.4]
        Time-Limit = 2
        roads = "demo"
        closures = [103, 106]
        customers = 'tables\\loads.csv'
        depot = 671
        start = 2026-02-13 18:30:00
    """
    settings = read_settings(saved(text, encoding), STUDY, ())
    assert str(settings.pop("start")) == "2026-02-13 18:30:00"
    assert settings == {
        "crews": [1, 2],
        "anchor": (15.6, 48.4),
        "time_limit": 2.0,
        "roads": "demo",
        "closures": "103,106",
        "customers": tmp_path / Path("tables/loads.csv"),
        "depot": "671",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_zone = 'UTC'", "'time_zone' is not an option. Did you mean timezone"),
        ("seed = 1.5", "seed is 1.5. Write a whole number"),
        ("weight = 'kwh'", "Use one of: customers, kw, faults"),
        ("crews = true", "crews is True"),
        ("crews = crews.csv", "not valid TOML"),
        ('crews = "storm\\today.csv"', "single quotation marks"),
        ("[plan]\nseed = 1", r"has a \[plan\] section"),
        ("time_limit = 1\ntime-limit = 2", "twice"),
    ],
)
def test_bad_settings(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_settings(saved(text), PLAN, ())
