"""The cache of compiled code and solved economies, in the user's cache folder.

A read-only, full or corrupt cache costs time, never a result: entries appear whole, carry a
checksum, and any failure to read or write one is a miss. Arrays lie beside the pickle and not in
it, so that they are used where they were read, with no copy.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
import threading
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

MAX_BYTES = 2 * 2**30
_LARGE = 8 * 2**20
_ALIGNMENT = 16  # Also the bytes that a checksum or a length takes.


def folder() -> Path:
    return Path(os.environ.get("ABM_CACHE_DIR") or platformdirs.user_cache_dir("student-aid-abm"))


def load(shelf: str, key: str) -> Any:
    """Return the stored object, or None."""
    path = _path(shelf, key)
    for writer in threading.enumerate():
        if writer.name == str(path) and writer.is_alive():
            writer.join()
    try:
        stored = np.fromfile(path, np.uint8).data
    except OSError:
        return None
    if stored[:_ALIGNMENT] != _checksum(key, [stored[_ALIGNMENT:]]):
        return None
    with contextlib.suppress(OSError):
        path.touch()  # Eviction goes by last use.
    try:
        pickled, *buffers = _blocks_in(stored)
        return pickle.loads(pickled, buffers=buffers)
    except Exception:  # Written under other library versions, which can fail in any way.
        return None


def store(shelf: str, key: str, thing: object) -> None:
    """A large thing is written while its maker goes on. If it changes meanwhile, it is a miss."""
    path = _path(shelf, key)
    buffers: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(thing, protocol=5, buffer_callback=buffers.append)
    pieces = list(_laid_out([memoryview(pickled), *(buffer.raw() for buffer in buffers)]))
    size = sum(map(len, pieces))
    if size > MAX_BYTES:  # It would evict everything, and then itself.
        return
    pieces.insert(0, _checksum(key, pieces))
    if size > _LARGE:
        with contextlib.suppress(RuntimeError):  # No thread is to be had.
            threading.Thread(None, _write, str(path), (path, pieces), daemon=False).start()
            return
    _write(path, pieces)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def source_digest(package: Path) -> str:
    return digest([path.read_bytes() for path in sorted(package.rglob("*.py"))])


def _write(path: Path, pieces: list[bytes | memoryview]) -> None:
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            with draft.open("wb") as file:
                file.writelines(pieces)
            draft.replace(path)
        _evict(path.parent)


def _path(shelf: str, key: str) -> Path:
    return folder() / shelf / f"{key}.{sys.implementation.cache_tag}.abm"


def _laid_out(blocks: Iterable[memoryview]) -> Iterator[bytes | memoryview]:
    """Yield each block between its length and the padding that aligns the next."""
    for block in blocks:
        yield len(block).to_bytes(_ALIGNMENT, "little")
        yield block
        yield bytes(-len(block) % _ALIGNMENT)


def _blocks_in(stored: memoryview) -> Iterator[memoryview]:
    start = _ALIGNMENT
    while start < len(stored):
        length = int.from_bytes(stored[start : start + _ALIGNMENT], "little")
        start += _ALIGNMENT
        yield stored[start : start + length]
        start += length + -length % _ALIGNMENT


def _checksum(key: str, pieces: Iterable[bytes | memoryview]) -> bytes:
    checksum = zlib.crc32(key.encode())
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    return checksum.to_bytes(_ALIGNMENT, "little")


def _evict(shelf: Path) -> None:
    entries = [(path.stat(), path) for path in shelf.glob("*.abm")]
    entries.sort(key=lambda entry: entry[0].st_mtime, reverse=True)
    total = 0
    for status, path in entries:
        total += status.st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
