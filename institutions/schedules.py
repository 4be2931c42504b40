"""Arithmetic that several families of rules share."""

import math

from abm.compiler.fields import FieldError
from abm.model.parameters import check_increasing


def marginal_schedule(amount: float, edges: tuple[float, ...], rates: tuple[float, ...]) -> float:
    """Charge the first rate up to the first edge, the second up to the second, and so on."""
    total = rates[0] * amount
    for bracket in range(len(edges)):
        total += (rates[bracket + 1] - rates[bracket]) * max(amount - edges[bracket], 0.0)
    return total


def check_schedule(edges: tuple[float, ...], rates: tuple[float, ...], prefix: str = "") -> None:
    check_increasing(f"{prefix}edges", edges)
    if len(rates) != len(edges) + 1:
        raise FieldError(
            f"{prefix}rates", f"must have {len(edges) + 1} values, one more than {prefix}edges"
        )


def level_payment(balance: float, rate: float, periods: int) -> float:
    """Return the end-of-period payment that clears `balance` in so many periods."""
    if abs(rate) < 1e-12:
        return balance / periods
    return balance * rate * (1.0 + 1.0 / compounded(rate, periods))


def compounded(rate: float, periods: float) -> float:
    """Return (1 + rate)^periods − 1, by squaring. Leaving the 1 out keeps a small rate's digits."""
    if periods < 0 or periods != int(periods):
        return math.expm1(periods * math.log1p(rate))
    total = 0.0
    while periods > 0:
        if periods % 2:
            total += rate + total * rate
        rate, periods = rate * (2.0 + rate), periods // 2
    return total
