import errno
import runpy

import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = "from restoration._solver.jit import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"


@pytest.fixture
def compile_in(tmp_path, monkeypatch):
    """Run a kernel of a new package with some cache folder, and list what the package holds."""
    package = tmp_path / "package"
    package.mkdir()
    (package / "twice.py").write_text(SOURCE, encoding="utf-8")
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def run(cache):
        monkeypatch.setenv("RESTORATION_CACHE", str(cache))
        assert runpy.run_path(str(package / "twice.py"))["twice"](21) == 42
        return [path.name for path in package.rglob("*")]

    return run


def test_machine_code_goes_to_the_cache_folder(compile_in, tmp_path):
    assert compile_in(tmp_path / "cache") == ["twice.py"]
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 1


def test_a_cache_that_cannot_be_written_sends_nothing_into_the_package(compile_in, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="cannot be written.*RESTORATION_CACHE"):
        assert compile_in(tmp_path / "file" / "cache") == ["twice.py"]


def test_a_full_disk_does_not_stop_the_solver(compile_in, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    with pytest.warns(UserWarning, match="No space left"):
        assert compile_in(tmp_path / "cache") == ["twice.py"]
