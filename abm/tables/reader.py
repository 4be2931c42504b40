"""Open a source, match its headers to the fields, and convert its cells."""

from collections.abc import Mapping, Sequence

import attrs
import numpy.typing as npt
import pyarrow as pa

from abm.errors import InputError
from abm.tables.convert import convert_columns
from abm.tables.field import Field
from abm.tables.headers import match_columns
from abm.tables.origin import Origin
from abm.tables.sources import TableSource, open_source


@attrs.frozen(eq=False)
class InputTable:
    """A user's table, checked.

    `table` has the declared fields that are present, under their declared names, and then the
    columns named in `extra`, which nobody declared, under the user's own headers.
    """

    table: pa.Table
    extra: tuple[str, ...]
    _origin: Origin = attrs.field(repr=False)
    _headers: Mapping[str, str] = attrs.field(repr=False)

    def refuse(self, rows: npt.ArrayLike, column: str, cause: str) -> InputError:
        """Return the error for a caller's own check, in the user's row numbers and headers.

        `rows` are positions in `table`, or a mask over it; give none to blame the whole column.
        `cause` should say what is wrong and how to mend it.
        """
        return self._origin.refuse(rows, self._headers.get(column, column), cause)


def read_table(source: TableSource, fields: Sequence[Field], *, what: str) -> InputTable:
    """Read a file, a folder of parts, a DataFrame or an Arrow table, and check it by `fields`.

    `what` names the table in messages: "cohort", "panel". Whatever cannot be read with
    confidence raises an `InputError` that names the row, the column and the cause.
    """
    raw = open_source(source, fields, what)
    declared, undeclared = match_columns(raw, fields)
    if not raw.origin.row_numbers.size:
        raise InputError(f"{raw.origin.name} has no rows of data. Give at least one.")
    extra = {column.header: column.cells for column in undeclared}
    return InputTable(
        table=pa.table(convert_columns(declared, raw.decimal_mark) | extra),
        extra=tuple(extra),
        origin=raw.origin,
        headers={field.name: column.header for field, column in declared.items()},
    )
