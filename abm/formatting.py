"""Numbers and tables as people read them."""

import enum
import math
import textwrap
from collections.abc import Sequence
from typing import Any

WIDTH = 80
SHARE = "share"
_NARROWEST_TEXT = 12


def number(value: Any) -> str:
    """Write a value with as many digits as a reader wants at its size."""
    if isinstance(value, enum.Enum):
        return value.name.lower()
    if isinstance(value, bool) or type(value).__name__ == "bool":
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return ", ".join(map(number, value))
    if value is None or isinstance(value, str):
        return value or "none"
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else str(value)
    if abs(value) >= 1e12:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def amount(value: float, unit: str, *, signed: bool = False, points: bool = False) -> str:
    """Write a figure. A share is a percentage, and a difference in one is in `points`."""
    if not math.isfinite(value):
        return "n/a"
    sign = "+" if signed and value > 0 else ""
    if unit == SHARE:
        return f"{sign}{100 * value:z.{2 if points else 1}f}{'' if points else '%'}"
    return sign + (number(value) if abs(value) >= 100 else f"{value + 0.0:.3g}")


def words(name: str) -> str:
    return name.replace("_", " ")


def paragraph(text: str, indent: int = 0, hanging: int = 0) -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + hanging),
        break_on_hyphens=False,
    )


def table(header: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """Lay out plain text columns. Headers and `left`-aligned cells wrap to fit the page."""
    columns = list(zip(header, *rows, strict=True))
    if blank := [at for at, column in enumerate(columns) if at and not any(column)]:
        kept = [[*row[: blank[0]], *row[blank[0] + 1 :]] for row in (header, *rows)]
        return table(kept[0], kept[1:], [at - (at > blank[0]) for at in left if at != blank[0]])
    widths = [max(map(len, column)) for column in columns]
    narrowest = [
        max([*map(len, title.split()), *([_NARROWEST_TEXT] if at in left else map(len, cells)), 0])
        for at, (title, *cells) in enumerate(columns)
    ]
    gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= WIDTH else 1
    while sum(widths) + gap * (len(widths) - 1) > WIDTH:
        slack = [width - least for width, least in zip(widths, narrowest, strict=True)]
        if max(slack) <= 0:
            break
        widths[slack.index(max(slack))] -= 1

    def lines(row: Sequence[str]) -> list[str]:
        cells = [textwrap.wrap(cell, w or 1) or [""] for cell, w in zip(row, widths, strict=True)]
        return [
            (" " * gap)
            .join(
                f"{cell[line] if line < len(cell) else '':{'<' if at in left else '>'}{widths[at]}}"
                for at, cell in enumerate(cells)
            )
            .rstrip()
            for line in range(max(map(len, cells)))
        ]

    ruled = [header, ["-" * width for width in widths], *rows]
    return "\n".join(line for row in ruled for line in lines(row))
