"""Read CSV and its relatives. Every cell stays text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError
from abm.tables.field import Field
from abm.tables.layout import (
    HEADER_SEARCH_ROWS,
    Header,
    assemble,
    check_header,
    find_header,
    rows_below,
)
from abm.tables.limits import check_size
from abm.tables.origin import Origin
from abm.tables.raw import Column, RawTable, mask, trimmed

# The first wins a tie, so that the decimal commas of a one-column file split nothing.
_SEPARATORS = ("\t", ";", ",", "|")
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000
_ROWS_PER_BATCH = 250  # Few enough lists at a time that the garbage collector stays asleep.
_ROW = pa.list_(pa.string())


def read_delimited(text: str, name: str, fields: Sequence[Field]) -> RawTable:
    separator = _find_separator(text[:_SAMPLE_CHARACTERS], fields)
    if line := _SEPARATOR_LINE.match(text):
        text = text[line.end() - 1 :]  # Its line end stays, so that rows keep their numbers.
    page = pa.chunked_array(_batches(text, separator, name), _ROW).combine_chunks()

    top_rows = page[:HEADER_SEARCH_ROWS].to_pylist()
    header = find_header(top_rows, fields)
    check_header(name, header, top_rows)
    body = page[header.position + 1 :]
    filled = mask(trimmed(pc.binary_join(body, "")).is_valid())
    origin = rows_below(name, header, filled)
    columns = _split_columns(pa.chunked_array([body.filter(filled)]), header, origin, separator)
    return assemble(columns, origin, decimal_mark="." if separator == "," else None)


def _find_separator(sample: str, fields: Sequence[Field]) -> str:
    """Return the separator that a `sep=` line states, or that gives the best header."""
    if line := _SEPARATOR_LINE.match(sample):
        return line[1]

    def header_with(separator: str) -> Header:
        rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        try:
            return find_header(list(islice(rows, HEADER_SEARCH_ROWS)), fields)
        except csv.Error:
            return find_header([], fields)

    best = max(_SEPARATORS, key=lambda separator: header_with(separator).plausibility)
    # Spaces are common within headers, so they separate only on strong evidence.
    if not header_with(best).fields_named and header_with(" ").fields_named > 1:
        return " "
    return best


def _batches(text: str, separator: str, name: str) -> Iterator[pa.Array]:
    """Yield rows as lists of cells. Arrow's own parser would let an unclosed quote eat rows."""
    rows = _rows(text, separator, name)
    height = 0
    while batch := list(islice(rows, _ROWS_PER_BATCH)):
        height += len(batch)
        check_size(name, rows=height, columns=max(map(len, batch)))
        yield pa.array(batch, _ROW)


def _rows(text: str, separator: str, name: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")
    rows_read = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            rows_read += 1
            yield row
    except csv.Error:
        raise InputError(
            f"{name}, row {rows_read + 1}: a cell is longer than {csv.field_size_limit():,} "
            "characters, or opens a quotation mark that does not close at its end. "
            'Close it, and write any quotation mark within it twice ("").'
        ) from None


def _split_columns(
    rows: pa.ChunkedArray, header: Header, origin: Origin, separator: str
) -> list[Column]:
    """Turn rows into columns, refusing any row whose cells may have slid sideways."""
    lengths = np.asarray(pc.list_value_length(rows), dtype=np.int64)
    header_width = len(header.cells)
    named_width = 1 + max(index for index, cell in enumerate(header.cells) if cell)
    # Some programs end the header, or else every other row, with a separator.
    usual = int(np.bincount(lengths).argmax()) if lengths.size else header_width
    width = header_width if header_width in lengths or usual < named_width else usual

    misfits = lengths != width
    if not misfits.any():
        cells = [trimmed(pc.list_element(rows, index)) for index in range(width)]
        for beyond_header in cells[header_width:]:
            misfits |= mask(beyond_header.is_valid())
    if misfits.any():
        raise origin.refuse(
            misfits,
            None,
            f"the number of cells is {lengths[misfits][0]}, but the header has {header_width}. "
            f"Give one cell for each column, put quotation marks around any that contains "
            f"{separator!r}, and delete notes.",
        )
    return [Column(name, text, origin) for name, text in zip(header.cells, cells, strict=False)]
