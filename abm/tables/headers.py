"""Match the user's headers to the declared fields."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Sequence

from abm.errors import InputError
from abm.tables.field import Field
from abm.tables.raw import Column, RawTable

_WORD_BREAKS = re.compile(r"[\s_.\-\u200b\ufeff]+")
_UNIT_IN_BRACKETS = re.compile(r"[(\[].*")
_WORTH_SUGGESTING = 0.6
_PROBABLE_MISSPELLING = 0.8
_HEADERS_SHOWN = 12


def header_key(header: str) -> str:
    """Reduce "Parent income", "ParentIncome" and "parent_income" to one spelling."""
    return _WORD_BREAKS.sub("", unicodedata.normalize("NFKC", header).casefold())


def match_columns(
    raw: RawTable, fields: Sequence[Field]
) -> tuple[dict[Field, Column], list[Column]]:
    """Return the column of each field that is present, and the columns that no field claims."""
    name = raw.origin.name
    field_names = {header_key(field.name): field.name for field in fields}
    columns: dict[str, Column] = {}
    for column in raw.columns:
        meaning = field_names.get(header_key(column.header), column.header)
        if meaning in columns:
            raise InputError(
                f"{name} has the column {meaning!r} twice, as {columns[meaning].header!r} and "
                f"{column.header!r}. Rename or delete one."
            )
        columns[meaning] = column

    declared = {field: columns.pop(field.name) for field in fields if field.name in columns}
    absent = [field for field in fields if field not in declared]
    if missing := [field for field in absent if field.required]:
        raise _missing_columns(raw, missing, spare_headers=list(columns))
    for field in absent:
        if header := _nearest(field, list(columns), _PROBABLE_MISSPELLING):
            warnings.warn(
                f"{name} has a column {header!r}, which is kept as an extra column. "
                f"If it is meant as {field.name!r}, rename it.",
                stacklevel=3,
            )
    return declared, list(columns.values())


def _missing_columns(raw: RawTable, missing: list[Field], spare_headers: list[str]) -> InputError:
    sentences = [f"{raw.origin.name} has no column {' or '.join(repr(f.name) for f in missing)}."]
    for field in missing:
        if header := _nearest(field, spare_headers, _WORTH_SUGGESTING):
            sentences.append(f"Is {header!r} meant as {field.name!r}?")
    headers = [repr(column.header[:40]) for column in raw.columns[:_HEADERS_SHOWN]]
    if len(raw.columns) > _HEADERS_SHOWN:
        headers.append("...")
    sentences.append(f"Its headers are {', '.join(headers)}. Add or rename what is missing.")
    return InputError(" ".join(sentences))


def _nearest(field: Field, headers: list[str], similarity: float) -> str | None:
    by_key = {header_key(_UNIT_IN_BRACKETS.sub("", header)): header for header in headers}
    matches = difflib.get_close_matches(header_key(field.name), by_key, n=1, cutoff=similarity)
    return by_key[matches[0]] if matches else None
