"""The cache of compiled code and solved economies, in the user's cache folder.

A read-only, full or corrupt cache costs time, never a result: entries appear whole, carry a
checksum, and any failure to read or write one is a miss.
"""

import contextlib
import os
import pickle
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any

import platformdirs

from abm.compiler.fingerprint import digest

MAX_BYTES = 2 * 2**30
_CHECKSUM_BYTES = 4


def folder() -> Path:
    return Path(os.environ.get("ABM_CACHE_DIR") or platformdirs.user_cache_dir("student-aid-abm"))


def load(shelf: str, key: str) -> Any:
    """Return the stored object, or None."""
    path = _path(shelf, key)
    try:
        stored = memoryview(path.read_bytes())
    except OSError:
        return None
    payload = stored[_CHECKSUM_BYTES:]
    if stored[:_CHECKSUM_BYTES] != _checksum(key, payload):
        return None
    with contextlib.suppress(OSError):
        path.touch()  # Eviction goes by last use.
    try:
        return pickle.loads(payload)
    except Exception:  # Written under other library versions, which can fail in any way.
        return None


def store(shelf: str, key: str, thing: object) -> None:
    path = _path(shelf, key)
    payload = pickle.dumps(thing, protocol=pickle.HIGHEST_PROTOCOL)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            with draft.open("wb") as file:
                file.write(_checksum(key, payload))
                file.write(payload)
            draft.replace(path)
        _evict(path.parent)


def source_digest(package: Path) -> str:
    return digest([path.read_bytes() for path in sorted(package.rglob("*.py"))])


def _path(shelf: str, key: str) -> Path:
    return folder() / shelf / f"{key}.{sys.implementation.cache_tag}.abm"


def _checksum(key: str, payload: bytes | memoryview) -> bytes:
    return zlib.crc32(payload, zlib.crc32(key.encode())).to_bytes(_CHECKSUM_BYTES)


def _evict(shelf: Path) -> None:
    entries = [(path.stat(), path) for path in shelf.glob("*.abm")]
    entries.sort(key=lambda entry: entry[0].st_mtime, reverse=True)
    total = 0
    for status, path in entries:
        total += status.st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
