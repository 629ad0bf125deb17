import os
from pathlib import Path

import pytest

import restoration
from tests.models import BRANCHED


def _folder_from(variable):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        pytest.skip(f"{variable} does not name a folder; see docs/development.md")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def data():
    """Third-party feeders/ and roads/."""
    return _folder_from("RESTORATION_DATA")


@pytest.fixture(scope="session")
def instances():
    """Benchmark instances, with reference.csv."""
    return _folder_from("RESTORATION_INSTANCES")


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
