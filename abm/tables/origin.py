"""Where each row came from, so that a message can point at it."""

import attrs
import numpy as np
import numpy.typing as npt

from abm.errors import InputError

_ROWS_SHOWN = 5


@attrs.frozen(eq=False)
class Origin:
    """A table's name in messages, and the number by which its user knows each row."""

    name: str
    row_numbers: npt.NDArray[np.int64]
    numbering: str = ""

    def select(self, rows: npt.ArrayLike) -> "Origin":
        """Return the origin of some rows, given as positions or as a mask."""
        index = np.atleast_1d(rows)
        if index.dtype != bool:
            index = np.unique(index.astype(np.int64))
        return attrs.evolve(self, row_numbers=self.row_numbers[index])

    def place(self, rows: npt.ArrayLike, column: str | None = None) -> str:
        """Name some cells: "The cohort file a.csv, rows 2 and 7, column 'age'"."""
        parts = [self.name]
        if (numbers := self.select(rows).row_numbers).size:
            parts.append(_list_rows(numbers) + self.numbering)
        if column:
            parts.append(f"column {column!r}")
        return ", ".join(parts)

    def refuse(self, rows: npt.ArrayLike, column: str | None, cause: str) -> InputError:
        return InputError(f"{self.place(rows, column)}: {cause}")


def _list_rows(numbers: npt.NDArray[np.int64]) -> str:
    items = [str(number) for number in numbers[:_ROWS_SHOWN]]
    if len(numbers) > _ROWS_SHOWN:
        items.append(f"{len(numbers) - _ROWS_SHOWN:,} more")
    *others, last = items
    return f"rows {', '.join(others)} and {last}" if others else f"row {last}"
