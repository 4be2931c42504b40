import pytest

from abm.tables import read_table


@pytest.fixture
def read_csv(tmp_path, monkeypatch):
    """Save text as people.csv, and read it back by the given fields."""
    monkeypatch.chdir(tmp_path)

    def read(text, *fields, encoding="utf-8"):
        (tmp_path / "people.csv").write_bytes(text.encode(encoding))
        return read_table("people.csv", fields, what="cohort")

    return read
