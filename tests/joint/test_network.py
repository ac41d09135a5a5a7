"""Joint models of three or more sites."""

import math

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import families
from pickands._report.network_values import together
from pickands._risk.counts import Counter
from pickands.families._blend import Blend, one_storm
from reference import joint as reference
from shared_data import shared_path

CHANCES = np.array([0.02, 0.001, 0.3, 0.05, 0.02])
TRUTH = pk.JointModel.from_parts(families.MultivariateLogistic(1.8, 4), [stats.gumbel_r(9, 2)] * 4)
DATA = TRUTH.simulate(80, rng=1)
QUICK = {"n_resamples": 199, "rng": 1}


def parts(theta, margin, d):
    return pk.JointModel.from_parts(families.MultivariateLogistic(theta, d), [margin] * d)


def total(*sites):
    return sum(sites)


@pytest.fixture(scope="module")
def model():
    return pk.fit_joint(DATA, **QUICK)


@pytest.mark.parametrize("theta", [1, 1.15, 3])
def test_counts_match_the_sum_over_boxes_by_either_way(theta):
    model, simulated = parts(theta, stats.uniform(), 5), Counter(one_storm(5, theta), exact=False)
    for count in range(1, 6):
        expected = reference.at_least(reference.logistic_cdf(theta), CHANCES, count)
        found = model.return_period(*(1 - CHANCES), at_least=count)
        assert found.low == found.high == pytest.approx(1 / expected, rel=1e-5)
        if (
            theta > 1 or count < 4
        ):  # Else it takes storms at the rarest sites, which few draws hold.
            assert simulated.at_least(count, CHANCES) == pytest.approx(expected, rel=0.05)


def test_rare_coincidences_among_many_sites_are_not_missed():
    model = parts(1, stats.uniform(), 30)
    for count in (1, 5, 12):
        expected = 1 / stats.binom.sf(count - 1, 30, 0.01)
        assert model.return_period(*[0.99] * 30, at_least=count).value == pytest.approx(
            expected, 0.05
        )


def test_sites_that_always_or_never_exceed():
    pair = pk.JointModel.from_parts(families.Gumbel(1.8), TRUTH.margins[:2]).return_period(17, 15)
    assert TRUTH.return_period(17, 15, -np.inf, -np.inf).value == pytest.approx(pair.value)
    assert TRUTH.return_period(17, 15, np.inf, -np.inf, at_least=3).value == pytest.approx(
        pair.value
    )
    assert TRUTH.return_period(17, 15, np.inf, 15).value == math.inf


def test_a_blend_has_the_distribution_of_its_formula():
    blend, n = Blend(one_storm(3, 1.5), one_storm(3, np.inf), 0.3), 60_000
    expected = 0.7 * 3 ** (1 / 1.5) + 0.3
    assert blend.extremal_coefficient == pytest.approx(expected)
    assert blend._spectrum(n, np.random.default_rng(1)).max(axis=1).mean() == pytest.approx(
        expected, abs=0.01
    )
    assert (blend.rvs(n, rng=1) < 0.6).all(axis=1).mean() == pytest.approx(0.6**expected, abs=0.008)


def test_levels_of_responses_with_closed_forms():
    periods = np.array([10, 100, 100_000])
    model = parts(2, stats.gumbel_r(), 6)
    single = stats.gumbel_r.isf(1 / periods)
    largest = model.response_level(lambda *sites: np.max(sites, axis=0), periods)
    np.testing.assert_allclose(largest.value, single + math.log(6) / 2, atol=0.03)
    np.testing.assert_allclose(largest.independence.value, single + math.log(6), atol=0.03)
    np.testing.assert_allclose(largest.complete_dependence.value, single)
    pair = model.response_level(lambda x, y, *_: x + y, 100)
    assert pair.value == pytest.approx(reference.sum_level(2, 0.01), rel=0.01)
    losses = parts(1, stats.expon(), 6).response_level(total, periods[:2])
    np.testing.assert_allclose(losses.value, stats.gamma.isf(1 / periods[:2], 6), rtol=0.015)


@pytest.mark.parametrize("family", [None, "gumbel", "husler-reiss"])
def test_a_fit_covers_the_truth_and_agrees_with_its_event_set(family):
    model = pk.fit_joint(DATA, family=family, **QUICK)
    levels = TRUTH.return_level(20).value
    for ask in (
        lambda m: m.return_period(*levels, at_least=3),
        lambda m: m.response_level(total, 20),
        lambda m: m.tail_dependence,
    ):
        found = ask(model)
        assert found.low < min(found.value, ask(TRUTH).value)
        assert found.high > max(found.value, ask(TRUTH).value)
    hits = (model.simulate(100_000, rng=1) > levels).sum(axis=1) >= 3
    assert model.return_period(*levels, at_least=3).value == pytest.approx(
        1 / hits.mean(), rel=0.08
    )


def test_a_question_about_one_site_has_that_site_s_interval(model):
    level = model.return_level(50)[0]
    alone = model.response_level(lambda x, *_: x, 50)
    assert [alone.low, alone.value, alone.high] == pytest.approx(
        [level.low, level.value, level.high], rel=0.015
    )
    period = model.return_period(level.high, *[-np.inf] * 3)
    assert period.low == pytest.approx(50, rel=0.03)


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
def test_the_danube_s_gauges_flood_together_far_more_as_fitted_than_if_independent():
    path = shared_path("data", "danube_events.csv")
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    model = pk.fit_joint(table[:, 1:], time=table[:, 0], n_resamples=39, rng=1)
    assert model.interval == pytest.approx(51 / 428)
    found = together(model)
    assert found.observed[0] == (table[:, 1:] > np.quantile(table[:, 1:], 0.9, axis=0)).any(1).sum()
    assert (abs(found.fitted - found.observed) < abs(found.independent - found.observed)).all()
    assert (found.independent[2:] < 0.1 * found.fitted[2:]).all()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.contour(100), "about two columns"),
        (lambda m: m.design_event(100), "about two columns"),
        (lambda m: m.conditional_exceedance(1, 2), "about two columns"),
        (lambda m: m.return_period(1, 2, 3, 4, kind="kendall"), "at_least"),
        (lambda m: m.return_period(1, 2, 3, 4, at_least=5), "from 1 to 4"),
        (lambda m: m.response_level(([0, 1], [0, 1], np.ones((2, 2))), 10), "give a function"),
        (lambda m: m.response_level(lambda a, b, c, d: a + b + c - d / 9, 10), "must rise"),
        (lambda m: m.from_parts(m.copula, TRUTH.margins[:3]), "4 columns"),
        (lambda m: pk.fit_joint(DATA, threshold=0.8, interval=1), "Select two columns"),
    ],
)
def test_what_needs_two_columns_is_refused(model, ask, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ask(model)
