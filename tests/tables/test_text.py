import codecs
import subprocess
import sys

import pytest

from abm.errors import InputError
from abm.text import MAX_TEXT_BYTES, decode_text, spreadsheet_safe

SCENARIO = 'extends = "sweden-csn"\n# Höjt lån, 500 €\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "reform.toml"
    path.write_bytes(SCENARIO.replace("\n", line_end).encode(encoding))
    assert decode_text(path) == SCENARIO


def test_a_guessed_code_page_is_shown(tmp_path):
    path = tmp_path / "reform.toml"
    path.write_bytes(SCENARIO.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252 .line 2 has '# Höjt lån"):
        assert decode_text(path) == SCENARIO


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
        (codecs.BOM_UTF8 + b"l\xe5n", "starts as UTF-8 text, but byte 4 is not"),
        ("# Höjt lån\n".encode() + b"l\xe5n", "neither all UTF-8 nor .*line 2 has 'lån'"),
        (b"#" * (MAX_TEXT_BYTES + 1), "limit of 5 MB"),
    ],
    ids=["binary", "false mark", "mixed encodings", "too large"],
)
def test_unusable_contents_are_refused(tmp_path, contents, cause):
    path = tmp_path / "reform.toml"
    path.write_bytes(contents)
    with pytest.raises(InputError, match=cause):
        decode_text(path)


def test_unusable_paths_are_refused(tmp_path):
    with pytest.raises(InputError, match="absent does not exist"):
        decode_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        decode_text(tmp_path)


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =A1", "\tA1"])
def test_formulas_are_made_text(text):
    assert spreadsheet_safe(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "Malmö", "a=b", "-1.5", "+2e-3"])
def test_words_and_numbers_are_left_alone(text):
    assert spreadsheet_safe(text) == text


def test_text_needs_no_table_library():
    script = "import sys, abm.text; sys.exit('pandas' in sys.modules or 'pyarrow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
