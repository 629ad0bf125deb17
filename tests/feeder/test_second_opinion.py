"""What we read is what plain OpenDSS reads: the open lines, and each load's kW and supply."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from restoration._feeder.load import compile_feeder
from tests.feeder.scripts import random_script
from tests.feeder.small import kw, on_engine, ties, warned, write

SEEDS = range(150)


def ask_plain_opendss(masters):
    program = Path(__file__).with_name("plain_opendss.py")
    done = subprocess.run([sys.executable, program, *masters], capture_output=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def assert_agreement(feeder, plain):
    assert ties(feeder) == plain["open"], feeder.path
    plain_kw = {name: load_kw for name, (load_kw, _) in plain["loads"].items()}
    assert kw(feeder) == pytest.approx(plain_kw, rel=2e-3), feeder.path
    dark = [name for name, (_, has_supply) in plain["loads"].items() if not has_supply]
    assert [load.name for load in feeder.loads if not load.supplied] == dark, feeder.path


def test_generated_scripts(tmp_path):
    masters = [write(tmp_path / str(seed), random_script(seed)) for seed in SEEDS]
    compared = []
    for master, plain in zip(masters, ask_plain_opendss(masters), strict=True):
        feeder = on_engine(compile_feeder, master, None)
        # Plain OpenDSS stops at an error, and we say where we depart from it.
        if not (plain["error"] or warned(feeder, "keeps them closed in OpenDSS")):
            assert_agreement(feeder, plain)
            compared.append(feeder)
    assert len(compared) > 0.9 * len(SEEDS)
    assert sum(bool(ties(feeder)) for feeder in compared) > len(SEEDS) / 2
    assert any(not load.supplied for feeder in compared for load in feeder.loads)
