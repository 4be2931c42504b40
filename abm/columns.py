"""Output columns: where each is found in an agent, and how it becomes Arrow."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from abm.arrays import Array

if TYPE_CHECKING:
    import pyarrow as pa

KEYS = ("person", "period")


@attrs.frozen
class Column:
    """A column read from the agent's field at `path`.

    With `labels`, the field's value picks a label. A `missing` value is written as null.
    """

    name: str
    path: str
    unit: str
    description: str
    kind: type = float
    labels: tuple[str, ...] = ()
    missing: int | None = None

    @functools.cached_property
    def dtype(self) -> np.dtype[np.generic]:
        if self.labels:
            return np.dtype(np.int8)
        if self.kind is int:
            return np.dtype(np.int64 if self.unit == "id" else np.int32)
        return np.dtype(self.kind)


def unit_in(unit: str, currency: str) -> str:
    return unit.replace("money", currency)


def arrow_table(
    columns: Sequence[Column], arrays: Mapping[str, Array], currency: str
) -> "pa.Table":
    import pyarrow as pa

    built = [_arrow_array(column, arrays[column.name]) for column in columns]
    return pa.Table.from_arrays(built, schema=_schema(tuple(columns), currency))


@functools.lru_cache(maxsize=64)
def _schema(columns: tuple[Column, ...], currency: str) -> "pa.Schema":
    import pyarrow as pa

    return pa.schema(
        pa.field(
            column.name,
            _arrow_array(column, np.empty(0, column.dtype)).type,
            nullable=column.missing is not None,  # Parquet is faster with no nulls to mark.
            metadata={"unit": unit_in(column.unit, currency), "description": column.description},
        )
        for column in columns
    )


def _arrow_array(column: Column, values: Array) -> "pa.Array":
    """Wrap the array's memory. `pyarrow.array` would do the same, but it imports pandas."""
    import pyarrow as pa

    def bits(flags: Array) -> "pa.Buffer":
        return pa.py_buffer(np.packbits(flags, bitorder="little"))

    present = None if column.missing is None else bits(values != column.missing)
    data = bits(values) if column.kind is bool else pa.py_buffer(values)
    array = pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [present, data])
    if not column.labels:
        return array
    text = [label.encode() for label in column.labels]
    ends = np.cumsum([0, *map(len, text)], dtype=np.int32)
    labels = pa.StringArray.from_buffers(len(text), *map(pa.py_buffer, (ends, b"".join(text))))
    return pa.DictionaryArray.from_arrays(array, labels, safe=False)
