"""Text as users' computers save it, and as their spreadsheets will open it."""

import codecs
import os
import re
import warnings
from pathlib import Path

from abm.errors import InputError

MAX_TEXT_BYTES = 5_000_000

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_LENGTH = 4096
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19]")
_DOS_END_OF_FILE = "\x1a"
_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@＝＋－＠]")
_SIGNED_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def decode_text(path: str | os.PathLike[str]) -> str:
    """Read a small text file, whatever its encoding and line ends."""
    return decode(read_bytes(Path(path), limit=MAX_TEXT_BYTES), name=os.fspath(path))


def read_bytes(path: Path, *, limit: int) -> bytes:
    """Return a file's contents, refusing more than `limit` bytes."""
    too_large = InputError(
        f"{path} is larger than the limit of {limit / 1e6:,.0f} MB. "
        "Check that it is the right file, and remove what is not needed."
    )
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the path of a file.")
        if path.stat().st_size > limit:
            raise too_large
        with path.open("rb") as file:
            contents = file.read(limit + 1)  # A pipe has no size to check beforehand.
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. "
            "Check its path and permissions, and that no other program holds it open."
        ) from error
    if len(contents) > limit:
        raise too_large
    return contents


def decode(contents: bytes, *, name: str) -> str:
    """Turn the bytes of the file `name` into text with Unix line ends and no byte-order mark."""
    encoding = _marked_encoding(contents)
    guessed_from = None
    try:
        text = contents.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{name} starts as {encoding.upper()} text, but byte {error.start:,} is not. "
                "Save it again as UTF-8."
            ) from None
        text, guessed_from = _decode_windows_1252(contents, name), error.start
    if "\0" in text or _CONTROL_CHARACTER.search(text, 0, _SAMPLE_LENGTH):
        raise _not_text(name)
    if guessed_from is not None:
        _warn_of_code_page(name, text, guessed_from)
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    # Python's csv module doubles the carriage return on Windows unless told not to.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def _marked_encoding(contents: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if contents.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter and digit.
    sample = contents[:_SAMPLE_LENGTH]
    even_zeros, odd_zeros = sample[::2].count(0), sample[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(sample) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _decode_windows_1252(contents: bytes, name: str) -> str:
    try:
        return contents.decode("cp1252")
    except UnicodeDecodeError:
        raise _not_text(name) from None


def _warn_of_code_page(name: str, text: str, position: int) -> None:
    """Show the first doubtful letters, since no file says which code page it is in."""
    line = text.count("\n", 0, position) + 1
    start = max(text.rfind("\n", 0, position) + 1, position - 15)
    excerpt = text[start : position + 15].splitlines()[0]
    warnings.warn(
        f"{name} is not UTF-8, so it was read as Windows-1252 (line {line} has {excerpt!r}). "
        "If those letters are wrong, save it as UTF-8.",
        stacklevel=2,
    )


def _not_text(name: str) -> InputError:
    return InputError(
        f"{name} is not text in UTF-8, UTF-16 or Windows-1252. "
        "Check that it is the right file, and save it as UTF-8 text."
    )
