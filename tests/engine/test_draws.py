import itertools

import numpy as np
import pytest
from scipy import stats

import abm
from abm.draws import MAX_SEED, Luck, purpose, splitmix, stream_of

COUNT = 200_000
WAGE, DEATH = purpose("wage"), purpose("death")


@abm.kernel
def fill(out, seed, person, period, key, person_step, seed_step):
    for at in range(out.shape[1]):
        luck = Luck(stream_of(seed + at * seed_step, person + at * person_step), period)
        out[0, at], out[1, at] = luck.uniform(key), luck.normal(key)
        out[2, at], out[3, at] = luck.logistic(key), luck.taste(key)


def draws(seed=1, person=0, period=0, key=WAGE, across="people", count=COUNT):
    out = np.empty((4, count))
    fill(out, seed, person, period, key, int(across == "people"), int(across == "seeds"))
    return out


def test_the_generator_is_splitmix64():
    """The first outputs for seed 1234567, as listed with the reference implementation."""
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [splitmix(1234567, index) for index in range(3)] == expected


@pytest.mark.parametrize("seed", [0, 1, MAX_SEED])
def test_python_and_compiled_draws_are_the_same_bits(seed):
    compiled = draws(seed, person=10**11, period=82, count=50)[0]
    assert compiled.tolist() == [
        Luck(stream_of(seed, 10**11 + i), 82).uniform(WAGE) for i in range(50)
    ]


@pytest.mark.parametrize("across", ["people", "seeds"])
def test_draws_have_their_distributions(across):
    laws = (stats.uniform, stats.norm, stats.logistic, stats.gumbel_r(-np.euler_gamma))
    for sample, law in zip(draws(across=across), laws, strict=True):
        assert stats.kstest(sample, law.cdf).pvalue > 0.001


def test_draws_are_independent_across_people_periods_purposes_and_seeds():
    neighbours = [{}, {"person": 1}, {"person": 32}, {"period": 1}, {"period": 2}, {"key": DEATH}]
    neighbours += [{"key": WAGE + 1}, {"seed": 2}, {"seed": 0}, {"seed": 2, "person": 1}]
    samples = [draws(**change)[0] for change in neighbours]
    pairs = list(itertools.combinations(samples, 2))
    for first, second in pairs:
        for scale in (1, 2**30):  # The high bits, and then low ones.
            cells = np.histogram2d(first * scale % 1, second * scale % 1, bins=16)[0]
            assert stats.chisquare(cells.ravel()).pvalue > 0.001 / len(pairs)
