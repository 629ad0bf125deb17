import contextlib
import os
from pathlib import Path

import pytest

import restoration
from restoration._progress import silent
from tests.feeder.small import engine_here, on_engine
from tests.models import BRANCHED


def _folder_from(variable):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        pytest.skip(f"{variable} names no folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def data():
    """Third-party feeders/ and roads/."""
    return _folder_from("RESTORATION_DATA")


@pytest.fixture(scope="session")
def instances():
    """Benchmark instances, with reference.csv."""
    return _folder_from("RESTORATION_INSTANCES")


@pytest.fixture(scope="session")
def tie_storms():
    """Storms on feeders with ties."""
    return _folder_from("RESTORATION_TIE_STORMS")


def pytest_terminal_summary(terminalreporter):
    """One line for all skips, where pytest's own summary has one for each test."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = sorted({report.longrepr[2].removeprefix("Skipped: ") for report in skipped})
    if reasons:
        terminalreporter.write_line(
            f"{len(skipped)} skipped: {'; '.join(reasons)}. See docs/development.md.", yellow=True
        )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("RESTORATION_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped here: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def branched(tmp_path_factory):
    """A feeder of six buses that is easy to work out by hand. It has no coordinates."""
    master = tmp_path_factory.mktemp("branched") / "master.dss"
    master.write_text(BRANCHED, encoding="utf-8")
    return restoration.load_feeder(master)


class _EngineHere:
    """Stands in for the child process, and not for the engine."""

    def __init__(self, model):
        self._cleanup = contextlib.ExitStack()

    def __enter__(self):
        self._engine = self._cleanup.enter_context(engine_here())
        return self

    def __exit__(self, *exception):
        self._cleanup.close()

    def call(self, function, *arguments):
        return function(self._engine, silent, *arguments)


@pytest.fixture
def no_children(monkeypatch):
    """Replay and switch on an engine in this process: starting a child is most of a small plan."""

    def run_here(calls, model, progress):
        return [on_engine(call.function, *call.arguments) for call in calls]

    monkeypatch.setattr("restoration._replay.model.run_in_children", run_here)
    monkeypatch.setattr("restoration._planning.switching.flows.EngineProcess", _EngineHere)
