import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from spacy_ocrfix.text.cache import Cache


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("OCRFIX_CACHE", str(tmp_path))
    return tmp_path / "kept"


def test_the_least_recently_used_go_first(folder):
    cache = Cache("kept", 0.0035)
    for key in (b"a", b"b", b"c"):
        cache.put(key, key * 1000)
    for file in folder.iterdir():
        os.utime(file, (0, file.read_bytes()[-1]))
    assert cache.get(b"a") == b"a" * 1000
    cache.put(b"d", b"d" * 1000)
    assert [key for key in (b"a", b"b", b"c", b"d") if not cache.get(key)] == [b"b"]


def test_when_it_is_off_nothing_is_read_or_written(folder):
    Cache("kept", 0).put(b"a", b"1")
    assert not folder.exists()
    Cache("kept", 1).put(b"a", b"1")
    assert Cache("kept", 0).get(b"a") is None


@pytest.mark.parametrize("damage", [lambda old: old[:-1], lambda old: old[:-1] + b"3", bytes.lower])
def test_damage_is_a_miss(folder, damage):
    cache = Cache("kept", 1)
    cache.put(b"a", b"AB")
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert cache.get(b"a") is None
    cache.put(b"a", b"AB")
    assert cache.get(b"a") == b"AB"


def test_it_is_the_users_alone(folder):
    cache = Cache("kept", 1)
    cache.put(b"a", b"1")
    assert [path.stat().st_mode & 0o77 for path in (folder, *folder.iterdir())] == [0, 0]
    folder.chmod(0o777)
    assert cache.get(b"a") is None


def test_with_nowhere_to_write_it_keeps_nothing(folder):
    folder.write_text("a file in the way")
    Cache("kept", 1).put(b"a", b"1")
    assert Cache("kept", 1).get(b"a") is None


def test_many_writers_get_the_right_value_or_none(folder):
    cache = Cache("kept", 0.005)

    def use(number):
        key = bytes([number % 7])
        cache.put(key, key * 1000)
        return cache.get(key) in (None, key * 1000)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(use, range(200)))
    assert 0 < sum(file.stat().st_size for file in folder.iterdir()) <= 5000
