import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, so that every test really reads its roads."""
    monkeypatch.setenv("RESTORATION_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
