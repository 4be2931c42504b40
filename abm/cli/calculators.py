"""What `abm aid` and `abm repay` share: amounts as people write them, and tables of answers."""

import contextlib
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from abm.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_TABLE_FORMATS = (".csv", ".parquet")

LatestLaw = Annotated[
    bool, Option("--latest-law", help="For a year beyond the tables, use the latest law.")
]


def money(help: str) -> Any:
    """Declare an option that takes an amount as people write it: 35000, 35,000 or $35,000."""
    return Option(metavar="X", parser=_amount, help=help)


def _amount(text: str) -> float:
    import pyarrow as pa

    from abm.tables import Field, read_table

    if not re.search(r"%|(?<![\d,])\d{1,3}\.\d{3}(?!\d)", text):  # 35.000 could be either.
        with contextlib.suppress(InputError):
            cells = pa.table({"x": [text, "0.5"]})  # The second settles the decimal mark.
            return float(
                read_table(cells, [Field("x")], what="", missing="none").table[0][0].as_py()
            )
    raise BadParameter(f"{text!r} is not a clear amount. Write it like 35000 or 35,000.50.")


def check_destination(out: Path, overwrite: bool) -> None:
    from abm.runs.folders import check_file_is_free

    check_file_is_free(out, _TABLE_FORMATS, overwrite)


def write_table(frame: "pd.DataFrame", out: Path) -> None:
    from abm.runs.folders import write_file

    is_parquet = out.suffix.lower() == ".parquet"
    write_file(out, frame.to_parquet(index=False) if is_parquet else csv_of(frame))


def csv_of(frame: "pd.DataFrame") -> bytes:
    import pyarrow as pa
    from pyarrow import csv

    from abm.text import spreadsheet_safe

    frame, written = frame.round(6), pa.BufferOutputStream()
    if "id" in frame and frame["id"].dtype.kind != "i":
        frame["id"] = frame["id"].map(spreadsheet_safe)
    rows = pa.Table.from_pandas(frame, preserve_index=False)
    csv.write_csv(rows, written, csv.WriteOptions(include_header=False))
    return f"{','.join(frame.columns)}\n".encode() + bytes(written.getvalue())
