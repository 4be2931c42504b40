"""Utility of consumption and leisure: (c^v l^(1−v))^(1−σ) / (1 − σ).

It is stated by consumption's share v and by relative risk aversion, which is 1 − v (1 − σ).
"""

import math

from abm.numerics.saving import PowerUtility


def leisure_exponent(share: float, risk_aversion: float) -> float:
    """Return (1 − v)(1 − σ)."""
    return (1.0 - share) * (1.0 - risk_aversion) / share


def spending_utility(
    share: float, risk_aversion: float, leisure: float, price: float
) -> PowerUtility:
    """Return utility as a function of money spent, where a unit of consumption costs `price`."""
    scale = share * math.pow(leisure, leisure_exponent(share, risk_aversion))
    return PowerUtility(scale * math.pow(price, risk_aversion - 1.0), risk_aversion)
