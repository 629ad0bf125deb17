"""The engine's process may crash, hang or be interrupted, and the caller lives on."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from restoration import load_feeder
from restoration._errors import InputError
from restoration._feeder.child import (
    TIME_LIMIT_VARIABLE,
    EngineCall,
    EngineProcess,
    run_in_children,
)
from restoration._feeder.load import read_feeder
from restoration._progress import silent
from restoration._replay.trace import trace_repairs
from tests.feeder import misbehaving
from tests.feeder.small import MODEL, kw, write


@pytest.fixture
def scratch_root(tmp_path, monkeypatch):
    root = tmp_path / "temp"
    root.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(root))
    return root


def test_a_feeder_pickles_and_replays_without_its_files(tmp_path, scratch_root):
    folder = tmp_path / "Meus modelos São João"
    script = MODEL + "New Loadshape.p npts=1 csvfile=p.csv useactual=yes\nLoad.b.daily=p"
    master = write(folder, script, {"p.csv": "80"}).rename(folder / "Model.TXT")
    before = Path.cwd(), sorted(folder.iterdir())
    feeder = pickle.loads(pickle.dumps(read_feeder(folder / "model.txt")))
    assert (Path.cwd(), sorted(folder.iterdir())) == before
    assert kw(feeder) == {"load.b": 80, "load.c": 200}
    master.unlink()
    (folder / "p.csv").unlink()
    trace = trace_repairs(feeder, [("line.ac", 5)], check_limits=False)
    assert [step.kw_served for step in trace.steps] == [80, 280]
    assert list(scratch_root.iterdir()) == []


def test_a_script_without_a_main_guard_runs_once_and_never_imports_the_engine(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import sys\nfrom restoration import load_feeder\n"
        "print(load_feeder('ieee13'), 'opendssdirect' in sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("Feeder('ieee13', buses=16, loads=15) False\n", "")


def test_a_model_that_cannot_be_solved(tmp_path):
    master = write(tmp_path, MODEL + "New Load.z bus1=c kv=0")
    with pytest.raises(InputError, match=r"master\.dss: OpenDSS cannot solve it: .*zero kV"):
        load_feeder(master)


def test_a_crash_names_the_model_and_the_line(tmp_path, scratch_root):
    with pytest.raises(InputError, match=r"m\.dss: OpenDSS crashed on lines\.dss, line 7"):
        run_in_children([EngineCall(misbehaving.crash, ())], tmp_path / "m.dss", silent)
    assert list(scratch_root.iterdir()) == []


def test_one_process_keeps_its_circuit_through_calls_and_errors(tmp_path, scratch_root):
    with EngineProcess(tmp_path / "m.dss") as child:
        child.call(misbehaving.run, "new circuit.c basekv=11")
        with pytest.raises(InputError, match="gone"):
            child.call(misbehaving.run, "new line.a linecode=gone")
        assert child.call(misbehaving.run, "? vsource.source.basekv") == "11"
    assert list(scratch_root.iterdir()) == []


def test_a_hang_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv(TIME_LIMIT_VARIABLE, "0.3")
    with pytest.raises(InputError, match=r"after 0\.3 s without progress on lines\.dss, line 7"):
        run_in_children([EngineCall(misbehaving.hang, ())], tmp_path / "m.dss", silent)


def test_ctrl_c_kills_the_child(tmp_path, scratch_root):
    def interrupt(step, share_done):
        raise KeyboardInterrupt

    pulse = tmp_path / "pulse"
    with pytest.raises(KeyboardInterrupt):
        run_in_children(
            [EngineCall(misbehaving.run_for_ever, (pulse,))], tmp_path / "m.dss", interrupt
        )
    pulse.unlink()
    time.sleep(0.2)
    assert not pulse.exists()
    assert list(scratch_root.iterdir()) == []


KILLED_PARENT = """
import os, pathlib, sys
from restoration._feeder.child import EngineCall, run_in_children
from tests.feeder.misbehaving import work_in_silence
pulse = pathlib.Path(sys.argv[1])
run_in_children([EngineCall(work_in_silence, (pulse,))], pulse, lambda *step: os._exit(9))
"""


def test_a_killed_parent_leaves_no_child(tmp_path, scratch_root):
    pulse = tmp_path / "pulse"
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "TMPDIR": str(scratch_root),
    }
    parent = subprocess.run([sys.executable, "-c", KILLED_PARENT, pulse], env=environment)
    assert parent.returncode == 9
    for _ in range(20):
        pulse.unlink(missing_ok=True)
        time.sleep(0.5)
        if not pulse.exists():
            break
    assert not pulse.exists()
    # Windows cannot remove the folder of a running process.
    assert list(scratch_root.iterdir()) == [] or os.name == "nt"


@pytest.mark.parametrize(
    ("source", "coords", "message"),
    [
        ("ieee31", None, "does not exist.*ckt5.*Did you mean ieee13"),
        ("no/such/master.dss", None, "no/such/master.dss does not exist"),
        (".", None, "is a folder.*such as master.dss"),
        ("master.dss", "xy.csv", "xy.csv does not exist"),
    ],
)
def test_paths_that_lead_nowhere(tmp_path, monkeypatch, source, coords, message):
    monkeypatch.chdir(write(tmp_path, MODEL, {"lines.dss": ""}).parent)
    with pytest.raises(InputError, match=message):
        load_feeder(source, coords=coords)
