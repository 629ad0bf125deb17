import pytest


@pytest.fixture(autouse=True)
def run_cache(tmp_path_factory, monkeypatch):
    """Empty at the start of a run, so that all roads are really read, but each only once."""
    monkeypatch.setenv("RESTORATION_CACHE", str(tmp_path_factory.getbasetemp() / "road cache"))


@pytest.fixture
def cache(run_cache, tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setenv("RESTORATION_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
