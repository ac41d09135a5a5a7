"""Joint probabilities and return periods, against high-precision formulas and simulation."""

from dataclasses import dataclass
from typing import Any

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from pickands import families
from pickands._risk.periods import JointRisk
from pickands._warnings import PickandsWarning


@dataclass
class Fit(JointRisk):
    copula: Any = None


def gumbel(u, v):
    return mp.exp(-(((-mp.log(u)) ** 1.25 + (-mp.log(v)) ** 1.25) ** (1 / mp.mpf(1.25))))


def asymmetric(u, v):
    a, b = -mp.log(u), -mp.log(v)
    return mp.exp(-(0.25 * a + 0.75 * b + mp.sqrt((0.75 * a) ** 2 + (0.25 * b) ** 2)))


def frank(u, v):
    return -mp.log(1 + mp.expm1(-4 * u) * mp.expm1(-4 * v) / mp.expm1(-4)) / 4


EXACT = [
    (families.Independence(), lambda u, v: u * v),
    (families.Gumbel(1.25), gumbel),
    (families.AsymmetricLogistic(2.0, 0.75, 0.25), asymmetric),
    (families.Clayton(2.0), lambda u, v: (u**-2 + v**-2 - 1) ** -0.5),
    (families.Frank(4.0), frank),
]
UNIT = (stats.expon(), stats.expon())


@pytest.mark.parametrize(("copula", "cdf"), EXACT, ids=lambda item: type(item).__name__)
@pytest.mark.parametrize(("x", "y"), [(0.1, 2), (14, 14), (28, 25), (0.7, 30), (30, 0.7), (45, 46)])
def test_probabilities_keep_their_digits_in_the_far_tail(copula, cdf, x, y):
    with mp.workdps(80):
        u, v = 1 - mp.exp(-x), 1 - mp.exp(-y)
        both, either = float(1 - u - v + cdf(u, v)), float(1 - cdf(u, v))
    fit = Fit(copula)
    close = {"rel": 1e-6, "abs": 0}
    assert fit.joint_exceedance(x, y, margins=UNIT) == pytest.approx(both, **close)
    assert fit.joint_exceedance(x, y, kind="or", margins=UNIT) == pytest.approx(either, **close)
    for given, level in (("x", x), ("y", y)):
        found = fit.conditional_exceedance(x, y, given=given, margins=UNIT)
        assert found == pytest.approx(both * np.exp(level), **close)


def test_gaussian_orthant_probability():
    found = Fit(families.Gaussian(-0.4)).joint_exceedance(0.5, 0.5)
    assert found == pytest.approx(0.25 + np.arcsin(-0.4) / (2 * np.pi), rel=1e-9)


@pytest.mark.parametrize("level", [0.3, 0.99, 1 - 1e-6, 1 - 1e-10])
@pytest.mark.parametrize(
    ("copula", "cdf", "generator"),
    [
        (*EXACT[0], lambda w: -mp.log(w)),
        (*EXACT[1], lambda w: (-mp.log(w)) ** 1.25),
        (*EXACT[3], lambda w: w**-2 - 1),
        (*EXACT[4], lambda w: -mp.log(mp.expm1(-4 * w) / mp.expm1(-4))),
    ],
)
def test_kendall_probability_of_archimedean_copulas(copula, cdf, generator, level):
    with mp.workdps(80):  # K(w) = w − φ(w) / φ′(w)
        w = cdf(mp.mpf(level), mp.mpf(level))
        expected = float(1 - w + generator(w) / mp.diff(generator, w))
    found = Fit(copula).joint_exceedance(level, level, kind="kendall")
    assert found == pytest.approx(expected, rel=2e-5, abs=0)


@pytest.mark.parametrize("copula", [families.MarshallOlkin(0.3, 0.8), families.StudentT(0.6, 4)])
def test_probabilities_match_the_frequencies_in_a_sample(copula):
    n = 20_000
    sample = copula.rvs(n, rng=1)
    above = sample > [0.7, 0.9]
    events = {
        "and": above.all(axis=1),
        "or": above.any(axis=1),
        "kendall": copula.cdf(sample) > copula.cdf([0.7, 0.9]),
    }
    for kind, event in events.items():
        p = Fit(copula).joint_exceedance(0.7, 0.9, kind=kind)
        assert abs(event.mean() - p) < 4 * np.sqrt(p * (1 - p) / n)


@pytest.mark.parametrize("kind", ["and", "or", "kendall"])
@pytest.mark.parametrize("period", [1.5, 100, 1e7])
@pytest.mark.parametrize("copula", [EXACT[2][0], families.Gumbel(100.0), families.Frank(-3.0)])
def test_a_contour_has_its_return_period_throughout(copula, period, kind):
    fit = Fit(copula)
    margins = (stats.gumbel_r(10, 2), stats.expon())
    options = {"kind": kind, "interval": 0.25, "margins": margins}
    x, y = fit.return_period_contour(period, n_points=9, **options).T
    np.testing.assert_allclose(fit.return_period(x, y, **options), period, rtol=1e-6)
    assert (np.diff(x) > -1e-9).all()
    assert (np.diff(y) < 1e-9).all()
    assert margins[0].sf(x[4]) == pytest.approx(margins[1].sf(y[4]))


def test_return_periods_under_independence():
    fit = Fit(families.Independence())
    assert fit.return_period(0.9, 0.99) == pytest.approx(1000)
    assert fit.return_period(0.9, 0.99, kind="or", interval=0.5) == pytest.approx(0.5 / 0.109)
    np.testing.assert_allclose(fit.return_period_contour(100, n_points=3)[1], [0.9, 0.9])


def test_thresholds_broadcast_and_may_lie_on_the_border():
    fit = Fit(families.Gumbel(2.0))
    np.testing.assert_allclose(fit.joint_exceedance([[0], [1]], [0, 0.75]), [[1, 0.25], [0, 0]])
    assert fit.return_period(1, 0.5) == np.inf
    assert fit.joint_exceedance(0, 0.5, kind="kendall") == 1


def test_a_threshold_past_the_upper_end_of_a_margin_warns():
    with pytest.warns(PickandsWarning, match="no chance of exceeding 2"):
        Fit(families.Gumbel(2.0)).return_period(2, 1, margins=(stats.uniform(), stats.expon()))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda fit: fit.return_period(300, 20), ValueError, "pass margins="),
        (lambda fit: fit.return_period(0.9, 0.9, kind="both"), ValueError, "kind must be"),
        (lambda fit: fit.return_period(0.9, 0.9, interval=0), ValueError, "interval"),
        (lambda fit: fit.return_period([0.1, 0.2], [0.1] * 3), ValueError, "broadcast"),
        (lambda fit: fit.return_period(np.nan, 1, margins=UNIT), ValueError, "missing"),
        (lambda fit: fit.conditional_exceedance(1, 0.5), ValueError, "never exceeded"),
        (lambda fit: fit.return_period_contour(0.5), ValueError, "period must lie"),
        (lambda fit: fit.return_period(1, 1, margins=UNIT[:1]), ValueError, "two columns"),
        (lambda fit: fit.return_period(1, 1, margins=[stats.norm] * 2), TypeError, "frozen"),
        (
            lambda fit: fit.return_period(1, 1, margins=[stats.norm(0, -1)] * 2),
            ValueError,
            "margin of 'x'",
        ),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call(Fit(families.Gumbel(2.0)))
