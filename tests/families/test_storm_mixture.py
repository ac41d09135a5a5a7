"""The mixture of logistic storms: its formula and both of its samplers."""

import math
import pickle

import numpy as np
import pytest

from pickands.families._storms import StormMixture

SHARES = [[0.5, 0.2, 0.3], [0.1, 0.6, 0], [0.3, 0.1, 0.4], [0.1, 0.1, 0.3]]
COPULA = StormMixture(SHARES, [2, 1.1, math.inf, 1])
POINTS = np.array([[1, 1, 1], [0.2, 1, 0], [0.1, 0.7, 1.5], [0, 0, 1]])


def tail_function(x, y, z):
    pair = ((0.1 * x) ** 1.1 + (0.6 * y) ** 1.1) ** (1 / 1.1)
    alone = 0.1 * x + 0.1 * y + 0.3 * z
    return math.hypot(0.5 * x, 0.2 * y, 0.3 * z) + pair + max(0.3 * x, 0.1 * y, 0.4 * z) + alone


EXPECTED = np.array([tail_function(*point) for point in POINTS])


def test_the_formula():
    np.testing.assert_allclose(COPULA.cdf(np.exp(-POINTS)), np.exp(-EXPECTED))
    assert COPULA.cdf([0.5, 0, 1]) == 0
    assert COPULA.pickands([0.2, 0.3, 0.5]) == pytest.approx(tail_function(0.2, 0.3, 0.5))
    assert COPULA.tail_dependence[2, 0] == pytest.approx(2 - tail_function(1, 0, 1))
    assert pickle.loads(pickle.dumps(COPULA)).extremal_coefficient == pytest.approx(EXPECTED[0])


def test_samples_and_storms_have_that_distribution():
    n = 120_000
    below = (COPULA.rvs(n, rng=1)[:, None] <= np.exp(-POINTS)).all(axis=2).mean(axis=0)
    np.testing.assert_allclose(below, np.exp(-EXPECTED), atol=4 * 0.5 / math.sqrt(n))
    largest = (COPULA._spectrum(n, np.random.default_rng(1))[:, None] * POINTS).max(axis=2)
    assert (abs(largest.mean(axis=0) - EXPECTED) < 4 * largest.std(axis=0) / math.sqrt(n)).all()


def test_shares_must_add_up():
    with pytest.raises(ValueError, match="add up to 1"):
        StormMixture([[1, 0.5]], [2])
