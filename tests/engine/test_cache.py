import numpy as np

from abm import cache


def test_arrays_of_every_layout_come_back_aligned_and_writable(tmp_path, monkeypatch):
    monkeypatch.setenv("ABM_CACHE_DIR", str(tmp_path))
    grid = np.arange(12.0).reshape(3, 4)
    arrays = [np.ones(3, bool), grid, np.empty(0), grid.T, np.arange(5, dtype="i1"), grid[:, ::2]]
    cache.store("shelf", "key", arrays)
    for loaded, stored in zip(cache.load("shelf", "key"), arrays, strict=True):
        np.testing.assert_array_equal(loaded, stored, strict=True)
        assert loaded.flags.aligned
        assert loaded.flags.writeable


def test_an_entry_cut_short_is_a_miss(tmp_path, monkeypatch):
    monkeypatch.setenv("ABM_CACHE_DIR", str(tmp_path))
    cache.store("shelf", "key", np.arange(100.0))
    (entry,) = tmp_path.rglob("*.abm")
    whole = entry.read_bytes()
    for length in (0, 10, len(whole) - 16):
        entry.write_bytes(whole[:length])
        assert cache.load("shelf", "key") is None


def test_a_large_entry_is_waited_for_and_one_too_large_evicts_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("ABM_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "MAX_BYTES", 20_000_000)
    cache.store("shelf", "large", np.arange(2e6))
    assert cache.load("shelf", "large")[-1] == 1_999_999
    cache.store("shelf", "huge", np.zeros(3_000_000))
    assert cache.load("shelf", "huge") is None
    assert cache.load("shelf", "large") is not None
