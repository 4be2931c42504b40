"""`exp`, `log` and their kin in plain arithmetic, for rules that everyone meets every period.

The maths library takes one person at a time, and its last digit differs between machines. These
run for a whole tile at once, and give the same bits in Python and compiled. They are within one
unit in the last place of the true value. Arguments at the edges go to `math`.
"""

import math

from abm.compiler.primitives import bits_of, float_of

_FRACTION_BITS, _BIAS = 52, 1023
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS  # Adding this leaves no bits for a fraction.
_SMALLEST = 2.0 ** (1 - _BIAS)
_LARGEST_EXPONENT = 700.0
_ROOT_HALF = bits_of(math.sqrt(0.5))
_LOG2_E = 1.4426950408889634
# log 2, in a part short enough to multiply exactly, and the rest.
_LOG_2_HIGH, _LOG_2_LOW = float.fromhex("0x1.62e42fefa38p-1"), 5.497923018708371e-14


def exp(x: float) -> float:
    """Write x as k log 2 + r, and sum the Taylor series in r, which is at most 0.35."""
    if not abs(x) < _LARGEST_EXPONENT:
        return math.exp(x)
    x = float(x)  # In Python, an element of a float32 array would keep the sums in its own type.
    twos = (x * _LOG2_E + _ROUNDER) - _ROUNDER
    r = (x - twos * _LOG_2_HIGH) - twos * _LOG_2_LOW
    r2 = r * r
    r4 = r2 * r2
    low = _cubic(r, 1 / 2, 1 / 6, 1 / 24, 1 / 120)
    middle = _cubic(r, 1 / 720, 1 / 5_040, 1 / 40_320, 1 / 362_880)
    high = _cubic(r, 1 / 3_628_800, 1 / 39_916_800, 1 / 479_001_600, 1 / 6_227_020_800)
    series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    return series * float_of((int(twos) + _BIAS) << _FRACTION_BITS)


def log(x: float) -> float:
    """Write x as 2^k (1 + f), and sum log(1 + f) = 2 atanh(s) for s = f / (2 + f), at most 0.18."""
    if not _SMALLEST <= x < math.inf:
        return math.log(x)
    twos = (bits_of(x) - _ROOT_HALF) >> _FRACTION_BITS
    f = float_of(bits_of(x) - (twos << _FRACTION_BITS)) - 1.0
    s = f / (2.0 + f)
    z = s * s
    z4 = (z * z) * (z * z)
    low = _cubic(z, 2 / 3, 2 / 5, 2 / 7, 2 / 9)
    high = _cubic(z, 2 / 11, 2 / 13, 2 / 15, 2 / 17)
    tail = z * (low + z4 * (high + z4 * (2 / 19 + z * (2 / 21))))
    return twos * _LOG_2_HIGH + (f - (s * (f - tail) - twos * _LOG_2_LOW))


def power(base: float, exponent: float) -> float:
    """Its relative error is that of `exp`, times the size of the result's logarithm if above 1."""
    if base > 0.0:
        logarithm = float(exponent) * log(base)
        if abs(logarithm) < _LARGEST_EXPONENT:
            return exp(logarithm)
    return math.pow(base, exponent)


def cosine_of_turn(turn: float) -> float:
    """Return cos(2π turn) for a turn from 0 to 1, as the sine of an angle within ±π/2."""
    angle = 2.0 * math.pi * (abs(turn - 0.5) - 0.25)
    z = -angle * angle
    z4 = (z * z) * (z * z)
    low = _cubic(z, 1 / 6, 1 / 120, 1 / 5_040, 1 / 362_880)
    high = _cubic(z, 1 / 39_916_800, 1 / 6_227_020_800, 1 / 1_307_674_368e3, 1 / 355_687_428_096e3)
    last = 1 / 121_645_100_408_832e3 + z * (1 / 5_109_094_217_170_944e4)
    return angle + angle * z * (low + z4 * (high + z4 * last))


def _cubic(x: float, constant: float, linear: float, square: float, cube: float) -> float:
    """In two halves, which a processor works out side by side."""
    return (constant + x * linear) + (x * x) * (square + x * cube)
