"""Means, periods and yearly curves of a response, stress tests and event sets, by closed forms."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import pickands as pk
from pickands import families as f

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
THETA = 1.6


def known(d, margin, interval=1.0, theta=THETA):
    copula = f.Gumbel(theta) if d == 2 else f.MultivariateLogistic(theta, d)
    return pk.JointModel.from_parts(copula, [margin] * d, interval=interval)


def greatest(*columns):
    return np.maximum.reduce(columns)


def first(*columns):
    return columns[0]


def hedged(*columns):
    return columns[0] - columns[1]


@pytest.mark.parametrize(("d", "tolerance"), [(2, 0.01), (4, 0.03)])
def test_closed_forms_of_the_logistic_model(d, tolerance):
    model, shift = known(d, stats.gumbel_r()), math.log(d) / THETA
    # The greatest is Gumbel again, and a difference is logistic with the scale 1 / θ.
    assert model.mean(greatest).value == pytest.approx(np.euler_gamma + shift, rel=tolerance)
    periods = model.response_period(greatest, [5, 9, np.nan]).value
    assert_allclose(periods, 1 / stats.gumbel_r.sf([5, 9, np.nan], shift), rtol=tolerance)
    level = model.response_level(hedged, 100)
    assert level.value == pytest.approx(special.logit(0.99) / THETA, rel=tolerance)
    assert level.independence.value == pytest.approx(special.logit(0.99), rel=tolerance)
    assert level.complete_dependence.value == 0
    shortfall = known(d, stats.expon()).mean(first, given=lambda *x: x[0] > 7)
    assert shortfall.value == pytest.approx(8, rel=tolerance)


def test_a_layer_of_a_pareto_loss_has_its_premium_and_the_whole_loss_has_none():
    model = known(2, stats.pareto(0.9))
    premium = (1000**0.1 - 100**0.1) / 0.1
    assert model.mean(lambda x, y: np.clip(x - 100, 0, 900)).value == pytest.approx(
        premium, rel=0.01
    )
    with pytest.warns(pk.PickandsWarning, match="too heavy"):
        assert model.mean(first).value == math.inf
    assert known(2, stats.pareto(1.5)).mean(first).value == pytest.approx(3, rel=0.01)


def test_the_yearly_curves_of_blocks_and_of_poisson_events():
    months, events = (known(2, stats.expon(), 1 / n) for n in (12, 5))
    assert months.response_level(first, 50, per="year-max").value == pytest.approx(
        stats.expon.ppf(0.98 ** (1 / 12)), rel=2e-3
    )
    assert events.response_level(first, 2, per="year-max").value == pytest.approx(
        math.log(5 / math.log(2)), rel=2e-3
    )
    sums = months.response_level(first, [2, 1000], per="year-sum").value
    assert_allclose(sums, stats.gamma(12).isf([0.5, 0.001]), rtol=2e-3)
    counts = np.arange(1, 60)
    right = optimize.brentq(
        lambda x: stats.poisson.pmf(counts, 5) @ stats.gamma.sf(x, counts) - 0.01, 1, 99
    )
    assert events.response_level(first, 100, per="year-sum").value == pytest.approx(right, rel=2e-3)
    with pytest.raises(ValueError, match="can be negative"):
        months.response_level(hedged, 10, per="year-sum")


@pytest.mark.parametrize("d", [2, 4])
@pytest.mark.parametrize("others", [{}, {1: 0.5}])
def test_a_stress_test_has_the_conditional_distribution(d, others):
    model, n, p = known(d, stats.uniform()), 20_000, 1e-6
    given = {model.columns[j]: level for j, level in ({0: 1 - p} | others).items()}
    rows = model.simulate(n, given=given, rng=1)
    assert rows.shape == (n, d)
    assert (rows[:, 1] >= others.get(1, 0)).all()
    assert stats.kstest((1 - rows[:, 0]) / p, "uniform").pvalue > 0.001
    for k in (0.3, 1, 10):  # P(second exceeds with chance k p | first does), far in the tail.
        right = 1 + k - (1 + k**THETA) ** (1 / THETA)
        assert np.mean(rows[:, 1] > 1 - k * p) == pytest.approx(right, abs=4 * 0.5 / math.sqrt(n))


def test_an_event_set_has_poisson_years_or_regular_ones():
    table = known(2, stats.expon(), 1 / 5).event_set(20_000, rng=1)
    counts = np.bincount(table["year"], minlength=20_001)[1:]
    assert list(table) == ["year", "event", "x", "y"]
    assert (counts.mean(), counts.var()) == pytest.approx((5, 5), abs=0.2)
    assert np.bincount(known(3, stats.expon(), 1 / 12).event_set(3)["year"]).tolist() == [
        0,
        12,
        12,
        12,
    ]


DAYS = np.arange("1991-01-01", "2021-01-01", dtype="datetime64[D]")
FITS = {
    "one": (80, 1, {}),
    "pair": (80, 2, {}),
    "network": (80, 3, {}),
    "kinds": (160, 2, {"groups": np.arange(160) % 2}),
    "series": (len(DAYS), 2, {"threshold": 0.95, "run": 0, "time": DAYS}),
}


@pytest.mark.parametrize("name", FITS)
def test_a_fitted_models_answers_agree_with_each_other_and_with_its_rows(name):
    n, d, options = FITS[name]
    data = 10 - np.log(-np.log(f.MultivariateLogistic(THETA, 3).rvs(n, rng=1)))[:, :d]
    model = pk.fit_joint(data, n_resamples=39, rng=1, **options)
    level = model.response_level(greatest, 20, level=None).value
    period = model.response_period(greatest, level)
    assert period.low < period.value == pytest.approx(20, rel=0.05)
    assert period.value < period.high

    def loss(*columns):
        return np.clip(greatest(*columns) - (16 if name == "series" else 12), 0, 3)

    mean, years = model.mean(loss), 1000 if name == "series" else 50_000
    table = model.event_set(years, rng=1)
    sums = np.bincount(table["year"], loss(*(table[key] for key in model.columns)), years + 1)[1:]
    assert mean.low < mean.value < mean.high
    assert mean.value / model.interval == pytest.approx(
        sums.mean(), abs=5 * sums.std() / years**0.5
    )
    total = model.response_level(loss, 10, per="year-sum")
    assert total.low < total.value < total.high
    assert np.mean(sums > total.value) == pytest.approx(0.1, abs=0.003 + 4 * 0.3 / years**0.5)
    assert (model.simulate(50, given={model.columns[0]: 14}, rng=1)[:, 0] >= 14).all()
