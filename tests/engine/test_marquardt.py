import numpy as np

from abm.studies.calibration.marquardt import Marquardt


def test_it_follows_a_curved_valley_of_steps_to_a_bound_whatever_the_scales():
    tried = []

    def gaps(point):
        x, y, z = point
        exact = [300 * (y - x * x), 30 * (x - 0.8), 10 * (z - 1.5)]
        tried.append((point, np.round(exact, 2)))
        return tried[-1][1]

    search = Marquardt(gaps, np.array([0.1, 0.9, 0.2]), 0.02)
    for _ in range(6):
        search.improve()
    best, _ = min(tried, key=lambda trial: trial[1] @ trial[1])
    np.testing.assert_allclose(best, [0.8, 0.64, 1.0], atol=0.005)
    assert all(point.min() >= 0 and point.max() <= 1 for point, _ in tried)
