"""Copulas from a user's own Pickands function, and from the splines that estimates give."""

import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pickands as pk
from pickands.families import AsymmetricLogistic, ExtremeValueCopula, Gumbel, MarshallOlkin, Mixed
from pickands.families._spline import SplineCopula

POINTS = np.array([[0.3, 0.6], [0.9, 0.2], [0.02, 0.05], [0.97, 0.99]])
KNOTS = np.linspace(0, 1, 1001)


def logistic(t):
    return 0.7 * (1 - t) + 0.1 * t + ((0.3 * (1 - t)) ** 3 + (0.9 * t) ** 3) ** (1 / 3)


def broken_line(t):
    return 1 - np.minimum(0.3 * (1 - t), 0.8 * t)


@dataclass(frozen=True)
class Parabola(ExtremeValueCopula):
    depth: float

    def _pickands(self, t):
        return 1 - self.depth * t * (1 - t)

    def _pickands_derivative(self, t):
        return self.depth * (2 * t - 1)


def linear(knots, values):
    return SplineCopula(knots, values, np.zeros(len(knots) - 1))


TWINS = {
    "function": (ExtremeValueCopula.from_pickands(logistic), AsymmetricLogistic(3, 0.3, 0.9), 1e-6),
    "subclass": (Parabola(0.8), Mixed(0.8), 1e-9),
    "kinked function": (
        ExtremeValueCopula.from_pickands(broken_line),
        MarshallOlkin(0.3, 0.8),
        1e-8,
    ),
    "quadratic spline": (SplineCopula([0, 0.3, 1], [1, 0.79, 1], [2, 2]), Mixed(1), 1e-13),
    "linear spline": (linear([0, 3 / 11, 1], [1, 8.6 / 11, 1]), MarshallOlkin(0.3, 0.8), 1e-13),
    "flat spline": (linear(KNOTS, np.ones(1001)), Gumbel(1), 1e-13),
    "comonotone spline": (linear(KNOTS, np.maximum(KNOTS, 1 - KNOTS)), MarshallOlkin(1, 1), 1e-12),
}


@pytest.mark.parametrize(("copula", "twin", "tolerance"), TWINS.values(), ids=TWINS)
def test_agrees_with_the_same_built_in_family(copula, twin, tolerance):
    assert_allclose(copula.cdf(POINTS), twin.cdf(POINTS), rtol=1e-13)
    for given in (0, 1):
        expected = twin.conditional_cdf(POINTS, given=given)
        assert_allclose(copula.conditional_cdf(POINTS, given=given), expected, atol=tolerance)
    for name in ("kendall_tau", "spearman_rho", "tail_dependence"):
        assert_allclose(getattr(copula, name), getattr(twin, name), atol=tolerance)
    if isinstance(twin, MarshallOlkin):
        with pytest.raises(ValueError, match="has no density"):
            copula.logpdf(POINTS)
    else:
        assert_allclose(copula.pdf(POINTS), twin.pdf(POINTS), rtol=tolerance)


@pytest.mark.parametrize(("copula", "twin", "tolerance"), TWINS.values(), ids=TWINS)
def test_sample_follows_the_twin(copula, twin, tolerance):
    n = 30_000
    sample = copula.rvs(n, rng=1)
    expected = twin.cdf(POINTS)
    found = [(sample <= point).all(axis=1).mean() for point in POINTS]
    assert (np.abs(found - expected) < 4.5 * np.sqrt(expected * (1 - expected) / n)).all()
    if isinstance(twin, MarshallOlkin):  # Its singular mass equals its tau.
        gap = np.log(sample) @ [twin.alpha1, -twin.alpha2]
        assert abs(np.mean(np.abs(gap) < 1e-7) - twin.kendall_tau) < 4 * 0.5 / math.sqrt(n)
    assert_array_equal(pickle.loads(pickle.dumps(copula)).rvs(9, rng=1), copula.rvs(9, rng=1))


@pytest.mark.parametrize("theta", [1.001, 2, 100])
def test_sampler_inverts_the_angle_to_machine_precision(theta):
    """Gumbel's angle has G(t) = t^θ / (t^θ + (1 − t)^θ), so logit t = logit G / θ."""
    levels = np.linspace(-36, 36, 1001)
    with np.errstate(all="ignore"):
        logits, _, _ = Gumbel(theta)._sampler._invert(levels)
    assert_allclose(logits, levels / theta, rtol=4e-15, atol=4e-15)


@pytest.mark.parametrize("theta", [1.001, 2, 100])
def test_the_samplers_table_is_exact_to_rounding(theta):
    """For Gumbel, (t/A)^θ = G, and two exponentials are added with the chance 1/θ."""
    levels = np.linspace(-17, 17, 10_001)
    with np.errstate(all="ignore"):
        found = Gumbel(theta)._sampler._look_up(levels)
    shares = (1 + np.exp([levels, -levels])) ** (-1 / theta)
    assert_allclose(found[:2], shares, rtol=4e-14)
    assert_allclose(found[2], 1 / theta, rtol=0, atol=1e-13)


@pytest.mark.parametrize(
    "copula",
    [
        *(pk.families.HuslerReiss(theta) for theta in (0.001, 0.6, 3)),
        pk.families.TEV(0.95, 0.5),
        pk.families.AsymmetricNegativeLogistic(20),
        *(
            pk.estimate(Gumbel(1.5).rvs(80, rng=1), shape=shape).copula
            for shape in ("gcm", "smooth")
        ),
    ],
    ids=repr,
)
def test_the_samplers_table_covers_nearly_all_draws_and_agrees_with_the_inversion(copula):
    levels = np.random.default_rng(1).logistic(size=5000)
    with np.errstate(all="ignore"):
        sampler = copula._sampler
        found, expected = sampler._look_up(levels), sampler._solve(levels)
    assert_allclose(found[:2], expected[:2], rtol=4e-14)
    assert_allclose(found[2], expected[2], rtol=0, atol=1e-13)
    edges, series = sampler._table
    assert np.diff(1 / (1 + np.exp(-edges))) @ np.isfinite(series[:, 0, 0]) > 0.999


def test_broken_line_has_the_tau_and_rho_of_its_pieces():
    values = Gumbel(2).pickands(KNOTS)
    copula = linear(KNOTS, values)
    jumps = np.diff(np.diff(values) / np.diff(KNOTS))
    assert_allclose(copula.kendall_tau, jumps @ (KNOTS * (1 - KNOTS) / values)[1:-1], rtol=1e-12)
    area = np.sum(np.diff(KNOTS) / (1 + values[1:]) / (1 + values[:-1]))
    assert_allclose(copula.spearman_rho, 12 * area - 3, rtol=1e-12)


def test_subclass_has_params_and_is_checked():
    class Plain(ExtremeValueCopula):
        def _pickands(self, t):
            return 1 + t * (1 - t)

    assert Parabola(0.5).params == {"depth": 0.5}
    with pytest.raises(ValueError, match="lies between"):
        Parabola(1.5)
    with pytest.raises(ValueError, match="lies between"):
        Plain().cdf([0.5, 0.5])


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda t: 0.9, {}, "lies between"),
        (lambda t: 1 - 0.2 * np.sin(np.pi * t) ** 2, {}, "convex"),
        (lambda t: np.sqrt(t - 0.5), {}, "not finite"),
        (lambda t: max(t, 1 - t), {}, "vectorize"),
        (0.75, {}, "must be a function"),
        (lambda t: 1 - t + t**2, {"derivative": lambda t: 1 - 2 * t}, "derivative does not"),
        (lambda t: 1 - t + t**2, {"second_derivative": lambda t: 1.0}, "second_derivative does"),
    ],
)
def test_a_function_that_is_not_pickands_is_refused(function, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ExtremeValueCopula.from_pickands(function, **options)


def test_right_derivatives_are_accepted_and_used():
    copula = ExtremeValueCopula.from_pickands(
        lambda t: 1 - t + t**2, derivative=lambda t: 2 * t - 1, second_derivative=lambda t: 2.0
    )
    assert_allclose(copula.pdf(POINTS), Mixed(1).pdf(POINTS), rtol=1e-13)


@pytest.mark.parametrize(
    ("knots", "values", "curvature"),
    [
        ([0, 1], [1, 1], [0, 0]),
        ([0, 0.9], [1, 1], [0]),
        ([0, 0.5, 1], [1, 0.4, 1], [0, 0]),
        ([0, 1], [1, 1], [-1]),
        ([0, 1], [1, 1], [3]),
        ([0, 0.3, 0.5, 1], [1, 0.8, 0.95, 1], [0, 0, 0]),
    ],
)
def test_invalid_spline_is_refused(knots, values, curvature):
    with pytest.raises(ValueError, match="not a Pickands function"):
        SplineCopula(knots, values, curvature)
