import errno
from pathlib import Path

import pandas as pd
import pytest

import restoration
from restoration import InputError

DAMAGE = pd.DataFrame({"element": ["line.ad"], "repair_min": 30})


@pytest.fixture
def fill(monkeypatch):
    """Let each write fail that `where` picks by its path and mode."""

    def fill(where):
        def opened(path, mode="r", *arguments, **options):
            if mode[0] in "wa" and where(path, mode):
                raise OSError(errno.ENOSPC, "No space left on device")
            return really_open(path, mode, *arguments, **options)

        really_open = Path.open
        monkeypatch.setattr(Path, "open", opened)

    return fill


def test_a_plan_keeps_the_one_before_it(branched, tmp_path, fill):
    plan = restoration.plan(branched, DAMAGE, out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    fill(lambda path, _: path.name == "loads.csv")
    with pytest.raises(InputError, match=r"the disk is full\. Free some space\. Earlier"):
        plan.save(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_journal_of_a_study(branched, tmp_path, fill):
    fill(lambda _, mode: mode == "ab")
    with pytest.raises(InputError, match=r"journal\.jsonl cannot be written: the disk is full"):
        restoration.study(branched, scenarios=1, faults=1, workers=1, replays=0, out=tmp_path)


@pytest.mark.parametrize("load", [restoration.load_feeder, restoration.load_roads])
def test_the_temporary_folder(load, fill, tmp_path, monkeypatch):
    monkeypatch.setenv("RESTORATION_CACHE", str(tmp_path))
    fill(lambda *_: True)
    with pytest.raises(InputError, match="temporary folder cannot be written: the disk is full"):
        load("ieee13")
