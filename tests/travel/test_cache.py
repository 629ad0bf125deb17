import pytest

from restoration import load_roads
from restoration._travel.roads import files
from tests.travel.towns import LADDER, A, town


def test_a_second_load_parses_nothing(tmp_path, monkeypatch):
    first = load_roads(town(tmp_path)).to_geodataframe()
    monkeypatch.delattr(files, "_links")
    assert load_roads(town(tmp_path)).to_geodataframe().equals(first)


def test_other_content_or_speeds_are_not_served_from_the_cache(tmp_path):
    def minutes(*ways, **options):
        return load_roads(town(tmp_path, *ways), **options).to_geodataframe().forward_min.sum()

    assert minutes() == pytest.approx(14.4, abs=0.01)
    assert minutes(speeds_kph={"residential": 50}) == pytest.approx(7.2, abs=0.01)
    assert minutes(LADDER | {8: [A, (0, -1000)]}) == pytest.approx(16.8, abs=0.01)


@pytest.mark.parametrize("spoil", [lambda b: b"", lambda b: b[:-99], lambda b: b[:200] + b[::-1]])
def test_a_corrupt_cache_is_rebuilt(tmp_path, cache, spoil):
    expected = load_roads(town(tmp_path)).to_geodataframe()
    [stored] = (cache / "roads").iterdir()
    size = stored.stat().st_size
    stored.write_bytes(spoil(stored.read_bytes()))
    assert load_roads(town(tmp_path)).to_geodataframe().equals(expected)
    assert stored.stat().st_size == size


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, cache):
    cache.write_bytes(b"a file, where a folder should be")
    assert len(load_roads(town(tmp_path)).to_geodataframe()) == 8
