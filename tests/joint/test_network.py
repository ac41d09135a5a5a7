"""Joint models of three or more sites."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import families
from pickands._dependence.network_fit import _influence
from pickands._dependence.network_resamples import Mixtures, rarest_for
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


def ends(interval):
    return np.array([interval.low, interval.value, interval.high])


def test_many_events_at_once_match_the_sum_over_boxes():
    rows = np.array([CHANCES, CHANCES[::-1], [1, 0, 0.2, 0.1, 0.3], [1, 1, 0, 0, 0], [0.0] * 5])
    expected = [reference.at_least(reference.logistic_cdf(2), row, 2) for row in rows[:2]]
    expected += [1 - reference.logistic_cdf(2)([0.8, 0.9, 0.7]), 1, 0]
    found = Counter(one_storm(5, 2)).each(2, np.tile(rows, (200, 1)))
    np.testing.assert_allclose(found, np.tile(expected, 200), rtol=1e-9)


@pytest.mark.parametrize("chances", [CHANCES, np.full(5, 0.01), np.full(5, 1e-6)])
def test_a_resample_s_counts_are_those_of_its_mixture(chances):
    def exact(theta):
        cdf = reference.logistic_cdf(theta)
        return np.array([reference.at_least(cdf, chances, count) for count in range(1, 6)])

    strength = 2 - math.sqrt(2)
    drawn = np.array([strength, strength / 2, (1 + strength) / 2])
    mixtures = Mixtures(one_storm(5, 2), np.array([3, 0, 4, 1, 2]), strength, drawn)
    expected = [exact(2), (exact(2) + exact(1)) / 2, (exact(2) + np.sort(chances)[::-1]) / 2]
    (rarest,) = rarest_for(chances[None])
    found = mixtures.at_least(np.arange(1, 6), np.tile(chances, (3, 5, 1)), drawn[:, None], rarest)
    np.testing.assert_allclose(found, expected, rtol=0.1)


def test_a_row_s_influence_on_the_dependence_is_what_leaving_it_out_does():
    def madogram(rows):
        u = stats.rankdata(rows, axis=0) / (len(rows) + 1)
        return np.abs(u[:, :, None] - u[:, None]).mean()

    without = [madogram(np.delete(DATA, row, axis=0)) for row in range(len(DATA))]
    assert np.corrcoef(_influence(DATA.T), without)[0, 1] > 0.95


def test_sites_err_together_as_far_as_they_depend_on_each_other():
    data = np.column_stack([parts(8, stats.gumbel_r(), 3).simulate(80, rng=2)[:, :2], DATA[:, 0]])

    def correlations(**options):
        ensemble = pk.fit_joint(data, **QUICK, **options)._ensemble()
        (levels,) = ensemble.ask(lambda m: m.values(*[np.array([0.01])] * 3), 1, joint=False)
        return stats.spearmanr(levels[:, 0]).statistic

    plain, informed = correlations(), correlations(shape_prior=(0.0, 0.1))
    assert plain[0, 1] > 0.7
    # Each site's prior has an error of its own, which weakens the link.
    assert np.abs([plain[2, :2], informed[2, :2]]).max() < 0.35 < informed[0, 1] < plain[0, 1]


def test_linking_narrows_a_total_and_keeps_the_values():
    model = pk.fit_joint(parts(1.1, stats.gumbel_r(), 8).simulate(50, rng=1), **QUICK)
    unlinked = replace(model, _fit=replace(model._fit, draws=None, order=None))
    new, old = (each.response_level(total, 100) for each in (model, unlinked))
    assert old.low < new.low < new.value == old.value < new.high < old.high
    assert new.independence.value == old.independence.value
    assert model.response_level(total, 100, level=None).independence.value == old.independence.value
    with pytest.raises(ValueError, match="not linked"):
        unlinked._fit.chances(unlinked._ensemble(), [np.ones(1)] * 8, "and", 2)


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_counts_agree_with_each_other_in_their_limits(model, level):
    events = np.random.default_rng(1).uniform(8, 24, (4, 25))
    found = np.array(
        [ends(model.return_period(*events, at_least=k, level=level)) for k in range(1, 5)]
    )
    assert (found[1:] >= found[:-1] * (1 - 1e-9)).all()
    for own in np.eye(4, dtype=bool):
        alone = ends(model.return_period(*np.where(own[:, None], events, -np.inf), level=level))
        assert (found[0] <= alone * (1 + 1e-9)).all()
        assert (found[-1] >= alone * (1 - 1e-9)).all()


def test_the_order_of_rows_and_columns_and_the_workers_play_no_part(model):
    order, event = [2, 0, 3, 1], np.array([14.0, 17, 15, 16])
    other = pk.fit_joint(DATA[::-1, order], workers=1, **QUICK)
    np.testing.assert_allclose(ends(other.tail_dependence), ends(model.tail_dependence))
    for k in (1, 3):
        np.testing.assert_allclose(
            ends(other.return_period(*event[order], at_least=k)),
            ends(model.return_period(*event, at_least=k)),
            rtol=1e-6,
        )
    # The value is simulated, to about 1%.
    totals = [ends(each.response_level(total, 50)) for each in (other, model)]
    np.testing.assert_allclose(*totals, rtol=0.02)


def test_limits_of_a_response_are_values_that_it_takes(model):
    found = model.response_level(lambda *sites: np.maximum(total(*sites) - 60, 0), [2, 20, 200])
    assert (found.low >= 0).all()
    assert found.high[0] == 0 < found.high[1] < found.high[2]


def test_the_chances_of_two_years_come_in_pairs():
    years = np.arange(1941, 2021)
    model = pk.fit_joint(DATA + 0.05 * (years[:, None] - 1941), time=years, trend=True, **QUICK)
    values = [np.array([17.0, 19.0])] * 4
    (then, (before,)), (now, (after,)) = (
        model._fit.chances(model._ensemble(at=year), values, "and", 2) for year in (2000, 2020)
    )
    assert before.shape == after.shape == (199, 2)
    np.testing.assert_allclose(1 / now, model.return_period(*values, at_least=2).value)
    low, high = np.quantile(after / before, [0.025, 0.975], axis=0)
    assert (np.diff([np.ones(2), low, now / then, high], axis=0) > 0).all()
    assert model._fit.chances(model._ensemble(None), values, "and", 2)[1] == []


def test_without_resamples_the_values_are_the_same(model):
    bare = pk.fit_joint(DATA, n_resamples=0, rng=1)
    for ask in (
        lambda m: m.return_period(14, 17, 15, 16, at_least=2),
        lambda m: m.response_level(total, 20),
        lambda m: m.tail_dependence,
    ):
        assert ends(ask(bare)).tolist() == [ask(model).value] * 3


@pytest.mark.parametrize(
    "damage",
    [{"draws": np.full(199, 1.5)}, {"order": np.zeros(4, np.int64)}, {"order": None}],
)
def test_a_saved_model_keeps_its_links_and_damage_is_found(model, damage, tmp_path):
    model.save(path := tmp_path / "model.json")
    found = [ends(each.return_period(14, 17, 15, 16)) for each in (pk.load(path), model)]
    np.testing.assert_array_equal(*found)
    replace(model, _fit=replace(model._fit, **damage)).save(path)
    with pytest.raises(ValueError, match=r"of the (dependence|columns)"):
        pk.load(path)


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
        (lambda m: m.from_parts(m.copula, TRUTH.margins[:3]), "4 columns"),
    ],
)
def test_what_needs_two_columns_is_refused(model, ask, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ask(model)


@pytest.mark.parametrize("usual", [0.5, 0.9, 0.99, 0.999995])
def test_two_rare_levels_among_usual_ones_have_the_period_of_the_closed_form(usual):
    theta, (a, b) = 1.2, -np.log1p(-np.array([0.01, usual]))
    right = sum(
        (-1) ** (i + j)
        * math.comb(2, i)
        * math.comb(10, j)
        * math.exp(-((i * a**theta + j * b**theta) ** (1 / theta)))
        for i in range(3)
        for j in range(11)
    )
    model = pk.JointModel.from_parts(
        pk.families.MultivariateLogistic(theta, 12), [stats.uniform()] * 12
    )
    assert model.return_period(0.99, 0.99, *[1 - usual] * 10).value == pytest.approx(
        1 / right, rel=0.05
    )


def test_ten_independent_sites_have_the_product_of_their_chances():
    model = pk.JointModel.from_parts(
        pk.families.MultivariateLogistic(1, 10), [stats.uniform()] * 10
    )
    assert model.return_period(*[0.95] * 10).value == pytest.approx(20.0**10)
