import decimal
import math

import numpy as np
import pytest

import abm
from abm.numerics.elementary import cosine_of_turn, exp, log, power
from institutions.schedules import compounded

DRAWS = np.random.default_rng(0)
EXPONENTS = np.concatenate([DRAWS.uniform(-705, 705, 2000), DRAWS.uniform(-1, 1, 2000)])
POSITIVES = np.concatenate([np.exp(EXPONENTS), 1 + DRAWS.normal(0, 1e-9, 200), [2.0**-1074]])
TURNS = np.concatenate([DRAWS.uniform(0, 1, 4000), [0, 0.25, 0.5, 0.75, 1]])


@pytest.fixture(autouse=True)
def fifty_digits():
    with decimal.localcontext(prec=50):
        yield


@pytest.mark.parametrize(
    ("ours", "exact", "points"),
    [(exp, decimal.Decimal.exp, EXPONENTS), (log, decimal.Decimal.ln, POSITIVES)],
)
def test_exp_and_log_are_within_one_unit_in_the_last_place(ours, exact, points):
    for point in points.tolist():
        error = decimal.Decimal(ours(point)) - exact(decimal.Decimal(point))
        assert abs(error) <= math.ulp(ours(point))


def test_the_cosine_and_powers_agree_with_the_library():
    cosines = [cosine_of_turn(turn) for turn in TURNS.tolist()]
    np.testing.assert_allclose(cosines, np.cos(2 * np.pi * TURNS), rtol=0, atol=1e-15)
    bases, exponents = DRAWS.lognormal(0, 2, 1000), DRAWS.uniform(-2, 2, 1000)
    np.testing.assert_allclose(list(map(power, bases, exponents)), bases**exponents, rtol=5e-15)


def test_edges_are_the_librarys():
    assert (exp(0.0), exp(-math.inf), exp(-800.0)) == (1, 0, 0)
    assert (log(1.0), log(math.inf), power(0.0, 0.5), power(-2.0, 2.0)) == (0, math.inf, 0, 4)
    assert (power(1.0, math.inf), power(math.inf, 0.0), power(1.0, math.nan)) == (1, 1, 1)
    assert math.isnan(exp(math.nan))
    assert math.isnan(log(math.nan))
    with pytest.raises(ValueError, match=r"domain|positive"):
        log(0.0)


def test_an_element_of_a_float32_array_is_worked_on_in_full_precision():
    assert float(exp(np.float32(10.0))) == exp(10.0)
    assert float(power(3.0, np.float32(2.5))) == power(3.0, 2.5)


@abm.kernel
def evaluate(exponents, positives, turns, out):
    for at in range(len(out)):
        out[at, 0], out[at, 1] = exp(exponents[at]), log(positives[at])
        out[at, 2] = cosine_of_turn(turns[at])


def test_python_and_compiled_code_give_the_same_bits():
    python, compiled = np.empty((2, 4000, 3))
    evaluate.py_func(EXPONENTS, POSITIVES, TURNS, python)
    evaluate(EXPONENTS, POSITIVES, TURNS, compiled)
    np.testing.assert_array_equal(python, compiled)


@pytest.mark.parametrize("rate", [1e-11, -1e-7, 0.004, 0.068, -0.3])
@pytest.mark.parametrize("periods", [0, 1, 2, 10, 119, 360])
def test_compounding_keeps_a_small_rates_digits(rate, periods):
    exact = (1 + decimal.Decimal(rate)) ** periods - 1
    assert compounded(rate, periods) == pytest.approx(float(exact), rel=1e-14, abs=0)


@pytest.mark.parametrize("periods", [-3, 2.5])
def test_compounding_takes_negative_and_fractional_terms(periods):
    assert compounded(0.05, periods) == pytest.approx(1.05**periods - 1, rel=1e-13)
