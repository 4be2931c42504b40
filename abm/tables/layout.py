"""Find the table on a page that was laid out for people: titles, margins, blank rows."""

import warnings
from collections.abc import Sequence

import attrs
import numpy as np

from abm.errors import InputError
from abm.tables.field import Field
from abm.tables.headers import header_key
from abm.tables.origin import Origin
from abm.tables.raw import Column, RawTable

HEADER_SEARCH_ROWS = 100

_TOTAL_LABELS = {"total", "totals", "grandtotal", "sum", "summa", "totalt", "average", "mean"}


@attrs.frozen
class Header:
    """A row that may be the header, and the grounds for thinking so."""

    position: int
    cells: list[str]
    fields_named: int

    @property
    def names(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def plausibility(self) -> tuple[int, int]:
        return self.fields_named, len(self.names)


def find_header(top_rows: Sequence[Sequence[object]], fields: Sequence[Field]) -> Header:
    """Return the row that names most fields or, if none names any, the first wide one."""
    keys = {header_key(field.name) for field in fields}
    candidates = []
    for position, row in enumerate(top_rows):
        cells = ["" if cell is None else str(cell).strip() for cell in row]
        candidates.append(Header(position, cells, len(keys.intersection(map(header_key, cells)))))
    best = max(candidates, key=lambda row: row.plausibility, default=Header(0, [], 0))
    if best.fields_named:
        return best
    return next((row for row in candidates if len(row.names) > len(best.names) / 2), best)


def check_header(name: str, header: Header, top_rows: Sequence[Sequence[object]]) -> None:
    """Refuse a page without a header, and speak up if more than a title lies above it."""
    if not header.names:
        raise InputError(
            f"{name} is empty, or starts with {HEADER_SEARCH_ROWS} blank rows. "
            "Give a header row, with the data below it."
        )
    if not any(character.isalpha() for character in "".join(header.names)):
        raise InputError(f"{name} has no header. Add a first row that names each column.")
    for number, row in enumerate(top_rows[: header.position], start=1):
        filled = sum(cell not in (None, "") for cell in row)
        if filled >= max(len(header.names), 2):
            warnings.warn(
                f"{name}, row {number}: it is above the header in row {header.position + 1}, "
                "so it was left out. If it is data, move it below the header.",
                stacklevel=2,
            )
            return


def rows_below(name: str, header: Header, filled: Sequence[bool] | np.ndarray) -> Origin:
    """Number the rows below the header that are not blank, as a spreadsheet does."""
    first = header.position + 2
    origin = Origin(name, np.arange(first, first + len(filled)))
    is_filled = np.asarray(filled, dtype=bool)
    if len(header.names) == 1 and (gaps := ~np.trim_zeros(is_filled, "b")).any():
        warnings.warn(
            f"{origin.place(np.flatnonzero(gaps))}: blank, and so left out. "
            "If a value is missing there, fill it in or write NA.",
            stacklevel=2,
        )
    return origin.select(is_filled)


def assemble(
    columns: Sequence[Column], origin: Origin, decimal_mark: str | None = None
) -> RawTable:
    """Drop the empty margins, and name by position any column that has data but no header."""
    kept = [
        attrs.evolve(column, header=column.header or f"column_{number}")
        for number, column in enumerate(columns, start=1)
        if column.header or column.cells.null_count < len(column.cells)
    ]
    if origin.row_numbers.size:
        _warn_of_total_row(kept[0])
    return RawTable(kept, origin, decimal_mark)


def _warn_of_total_row(first_column: Column) -> None:
    label = str(first_column.cells[-1].as_py())
    if header_key(label).rstrip(":") in _TOTAL_LABELS:
        warnings.warn(
            f"{first_column.origin.place(-1)}: it starts with {label!r}, but is read as data. "
            "If it sums up the other rows, delete it.",
            stacklevel=2,
        )
