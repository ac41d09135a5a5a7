"""The logistic and Hüsler–Reiss families in d dimensions."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special

from pickands import families
from pickands.families import MultivariateCopula, MultivariateHuslerReiss, MultivariateLogistic
from reference import multivariate_families as reference

GAMMA = [[0, 1, 4], [1, 0, 2.5], [4, 2.5, 0]]
LINE = np.array([0, 0.3, 1, 1, 2.5])
COPULAS = [
    MultivariateLogistic(1, 3),
    MultivariateLogistic(1.7, 4),
    MultivariateHuslerReiss(GAMMA),
    MultivariateHuslerReiss((LINE[:, None] - LINE) ** 2),
    MultivariateHuslerReiss(np.zeros((3, 3))),
    MultivariateHuslerReiss(1e6 * (1 - np.eye(3))),
]


def tail_function(copula, x):
    return -np.log(copula.cdf(np.exp(-np.asarray(x))))


@pytest.mark.parametrize("theta", [1, 1.3, 6])
def test_two_columns_are_the_bivariate_families(theta):
    points = np.r_[np.random.default_rng(1).random((20, 2)), [[0, 0.3], [1, 0.3], [1, 1]]]
    for wide, pair in [
        (MultivariateLogistic(theta, 2), families.Gumbel(theta)),
        (MultivariateHuslerReiss(4 / theta**2 * (1 - np.eye(2))), families.HuslerReiss(1 / theta)),
    ]:
        np.testing.assert_allclose(wide.cdf(points), pair.cdf(points), rtol=1e-12)
        assert wide.pickands([0.7, 0.3]) == pytest.approx(pair.pickands(0.3), rel=1e-12)
        assert wide.tail_dependence[0, 1] == pytest.approx(pair.tail_dependence, abs=1e-14)


def test_pairs_among_many_columns_are_exact():
    sites = np.arange(79)
    copula = MultivariateHuslerReiss(abs(sites[:, None] - sites) / 10)
    point = np.ones(79)
    point[[7, 47]] = 0.3, 0.8
    assert copula.cdf(point) == pytest.approx(families.HuslerReiss(1).cdf([0.3, 0.8]), rel=1e-13)
    by_the_cdf = MultivariateCopula.tail_dependence.fget(copula)
    np.testing.assert_allclose(copula.tail_dependence, by_the_cdf, rtol=1e-12)


@pytest.mark.parametrize("x", [(1, 1, 1), (0.2, 1.5, 0.7), (1e-4, 1, 0.01)])
def test_three_columns_against_the_reference(x):
    found = tail_function(MultivariateHuslerReiss(GAMMA), x)
    assert found == pytest.approx(reference.husler_reiss_three(x, GAMMA), rel=2e-5)
    assert found == tail_function(MultivariateHuslerReiss(GAMMA), x)
    logistic = tail_function(MultivariateLogistic(2.5, 3), x)
    assert logistic == pytest.approx(reference.logistic(x, 2.5))


@pytest.mark.parametrize(("d", "error"), [(5, 2e-4), (10, 2e-4), (31, 2e-3)])
def test_equal_variograms_against_a_single_integral(d, error):
    # W is then independent, each with the variance Γ / 2 = 1.
    def lead(z):
        return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) * special.ndtr(z + 1) ** (d - 1)

    found = MultivariateHuslerReiss(2 * (1 - np.eye(d))).extremal_coefficient
    assert found == pytest.approx(d * integrate.quad(lead, -10, 10)[0], rel=error)


def test_singular_variograms_against_closed_forms():
    # Smith's model on a line: each gap between neighbours adds its own share.
    smith = 1 + (2 * special.ndtr(np.diff(LINE) / 2) - 1).sum()
    found = [copula.extremal_coefficient for copula in COPULAS[3:]]
    assert found == pytest.approx([smith, 1, 3], rel=1e-5)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_samples_and_storms_have_that_distribution(copula):
    n, d, generator = 60_000, copula.dimension, np.random.default_rng(1)
    x = np.r_[np.eye(d), np.full((1, d), 0.4), generator.random((3, d)) ** 2]
    expected = tail_function(copula, x)
    for depths in -np.log(copula.rvs(n, rng=1)), MultivariateCopula._depths(copula, n, generator):
        below = (depths[:, None] >= x).all(axis=2).mean(axis=0)
        np.testing.assert_allclose(below, np.exp(-expected), atol=4 * 0.5 / math.sqrt(n))
    largest = (copula._spectrum(n, generator)[:, None] * x).max(axis=2)
    margin = 4 * largest.std(axis=0) / math.sqrt(n) + 1e-9
    assert (abs(largest.mean(axis=0) - expected) < margin).all()


@pytest.mark.parametrize("copula", COPULAS[1:3], ids=repr)
def test_a_copula_is_a_value(copula):
    again = pickle.loads(pickle.dumps(copula))
    assert again == copula != COPULAS[4]
    assert hash(again) == hash(copula)
    np.testing.assert_array_equal(again.rvs(5, rng=1), copula.rvs(5, rng=1))
    assert copula.rvs(0).shape == (0, copula.dimension)
    assert copula.cdf(np.empty((0, copula.dimension))).shape == (0,)
    with pytest.raises(AttributeError):
        setattr(copula, *copula.params, 2)


@pytest.mark.parametrize(
    ("variogram", "message"),
    [
        (1.0, "square matrix"),
        ([[0]], "square matrix"),
        ([[0, 1, 1], [1, 0, 1]], "square matrix"),
        ([[1, 0.5], [0.5, 1]], "covariance"),
        ([[0, -1], [-1, 0]], "not negative"),
        ([[0, math.inf], [math.inf, 0]], "finite"),
        ([[0, 1], [0, 0]], "symmetric"),
        ([[0, 1, 4.01], [1, 0, 1], [4.01, 1, 0]], "No normal vector"),
    ],
)
def test_a_bad_variogram_is_refused(variogram, message):
    with pytest.raises(ValueError, match=message):
        MultivariateHuslerReiss(variogram)


@pytest.mark.parametrize(("theta", "dimension", "name"), [(0.5, 3, "theta"), (2, 1, "dimension")])
def test_a_bad_logistic_is_refused(theta, dimension, name):
    with pytest.raises(ValueError, match=name):
        MultivariateLogistic(theta, dimension)
