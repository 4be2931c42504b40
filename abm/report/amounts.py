"""Figures as a sentence or a chart's label has them: rounded, and with their sign or unit."""

import math

from abm.formatting import SHARE, number

MINUS = "−"
_LARGE = ((1e9, " billion"), (1e6, " million"), (0, ""))


def symbol(currency: str) -> str:
    return "$" if currency.endswith("dollars") else ""


def rounded(value: float, digits: int = 3) -> str:
    return number(float(f"{value:.{digits}g}"))


def short(value: float, currency: str) -> str:
    """Write money in few letters, such as $41k."""
    scale, suffix = next(s for s in ((1e6, "M"), (1e3, "k"), (0, "")) if abs(value) >= s[0])
    return f"{MINUS * (value < 0)}{symbol(currency)}{number(abs(value) / (scale or 1))}{suffix}"


def spoken(value: float, unit: str, currency: str, *, change: bool = False, digits: int = 3) -> str:
    """Write a figure for a sentence. A `change` in a share is in points."""
    size = abs(value)
    if unit == SHARE:
        decimals = 2 if size and size < (0.01 if change else 0.001) else 1
        text = f"{100 * size:.{decimals}f}{' points' if change else '%'}"
    elif unit == currency:
        scale, word = next(pair for pair in _LARGE if size >= pair[0])
        text = rounded(size / (scale or 1), digits) + word
        text = symbol(currency) + text + " kronor" * currency.endswith("kronor")
    else:
        text = rounded(size, digits)
    return MINUS * (value < 0) + text


def spoken_money(value: float, currency: str) -> str:
    return spoken(value, currency, currency)


def tabled(value: float | None, unit: str, *, change: bool = False, signed: bool = False) -> str:
    """Write a figure for a table whose unit stands in another cell."""
    if value is None or not math.isfinite(value):
        return "n/a"
    size = abs(value)
    if unit == SHARE:
        text = f"{100 * size:.2f}" if change else f"{100 * size:.1f}%"
    else:
        text = f"{size:,.0f}" if 99.5 <= size < 1e12 or not size else f"{size:#.3g}"
    return (MINUS if value < 0 else "+" * (signed and value > 0)) + text
