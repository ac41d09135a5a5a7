"""Fitted models: their values, their resamples and their limits."""

import math

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import families
from pickands._margins.distributions import DISTRIBUTIONS
from pickands._margins.implicit import implicit_draws
from pickands._margins.maxima import Stack
from pickands._resampling.limits import limits
from pickands._risk import joint_tail
from pickands._risk.curves import Curves
from pickands._risk.model import Model, most_likely
from pickands._risk.response import ROUGH, Tabulated
from reference import joint as reference

MARGINS = [stats.genextreme(-0.1, 300, 50), stats.gumbel_r(20, 4)]
TRUTH = pk.JointModel.from_parts(families.AsymmetricLogistic(3, 0.7, 1), MARGINS)
DATA = TRUTH.simulate(60, rng=1)
YEARS = np.arange(1961, 2021)
QUICK = {"n_resamples": 199, "rng": 1}


@pytest.fixture(scope="module")
def model():
    return pk.fit_joint(DATA, **QUICK)


def ends(answer):
    return np.array([answer.low, answer.value, answer.high])


@pytest.mark.filterwarnings("ignore:The record has both columns")  # Under independence.
@pytest.mark.parametrize("family", [None, "galambos", "asymmetric-logistic", "independence"])
def test_the_values_are_those_of_the_separate_fits(family):
    fit = pk.estimate(DATA) if family is None else pk.fit_family(DATA, family=family)
    model, margins = pk.fit_joint(DATA, family=family, **QUICK), pk.fit_margins(DATA)
    for kind in ("and", "or", "kendall"):
        expected = fit.return_period([500, 600], 33, kind=kind, margins=margins)
        found = model.return_period([500, 600], 33, kind=kind)
        np.testing.assert_allclose(found.value, expected)
        assert (np.diff(ends(found), axis=0) > 0).all()
    assert model.tail_dependence.value == pytest.approx(fit.tail_dependence)
    assert (model.tail_dependence.high == 0) == (family == "independence")


@pytest.mark.parametrize(("years", "hidden"), [(None, 0), (None, 5), (np.arange(-13.0, 1), 0)])
@pytest.mark.parametrize("law", ["gev", "log-pearson-3"])
def test_resampled_margins_match_the_reference(law, years, hidden):
    noise, values = np.random.default_rng(2).random((2, 14)), DATA[:14, 0]

    def pearson(p, skew):
        return stats.pearson3.isf(p, skew)

    standard = reference.gev_standard if law == "gev" else pearson
    listed = None if years is None else years.tolist()
    expected = reference.implicit_parameters(standard, values, noise[1], listed, hidden)
    found = implicit_draws(DISTRIBUTIONS[law], values, noise, years, hidden)
    np.testing.assert_allclose(found[1], expected, rtol=2e-4, atol=1e-5)


@pytest.mark.parametrize("skew", [-3, -0.5, 0, 1e-5, 0.13, 2.02])
def test_the_pearson_formulas_match_scipy(skew):
    stack, p = (
        Stack(DISTRIBUTIONS["log-pearson-3"], 2.0, 0.3, np.array(skew)),
        np.array([0.9, 0.5, 0.01]),
    )
    expected = 10 ** stats.pearson3(skew, 2, 0.3).isf(p)
    np.testing.assert_allclose(stack.isf(p), expected, rtol=1e-5)
    np.testing.assert_allclose(stack.sf(expected), p, rtol=1e-4)


def test_resampled_tail_dependence_has_the_limits_of_the_band():
    found = pk.fit_joint(DATA, rng=1).tail_dependence
    expected = pk.estimate(DATA).tail_dependence_interval(rng=1)
    assert (found.low, found.high) == pytest.approx(expected, abs=0.005)


def test_a_stack_of_copulas_answers_as_each_does_alone():
    copulas = [families.Galambos(0.7), families.AsymmetricLogistic(2, 0.5, 1)]
    stack = Curves(np.array([copula.pickands(np.linspace(0, 1, 1001)) for copula in copulas]))
    column = np.ones((2, 1))
    models = Model(
        stack, [Stack(DISTRIBUTIONS["gev"], 0 * column, column, s * column) for s in (0.2, 0)]
    )
    p, q = np.array([0.01, 0.3, 0, 1]), np.array([0.05, 0.2, 0.5, 0.4])
    for row, copula in enumerate(copulas):
        alone = pk.JointModel.from_parts(copula, [stats.genextreme(-0.2), stats.gumbel_r()])
        for kind, chance in joint_tail.PROBABILITY.items():
            np.testing.assert_allclose(chance(stack, p, q)[row], chance(copula, p, q), rtol=1e-3)
            curve = models.values(*joint_tail.contour(stack, kind, 0.01, 11))[row, 2:-2]
            expected = alone.contour(100, kind, n_points=11).value[2:-2]
            np.testing.assert_allclose(curve, expected, atol=0.01)
            event = most_likely(models, kind, 0.01, 41, 0.15)[row]
            np.testing.assert_allclose(event, alone.design_event(100, kind).value, rtol=0.02)
        level = Tabulated(np.add, models, 0.01, ROUGH).level(stack)[row]
        assert level == pytest.approx(alone.response_level(np.add, 100).value, rel=0.01)


def test_limits_are_order_statistics_and_keep_infinities():
    answers = np.arange(1.0, 200)
    assert limits(answers, 0.95) == pytest.approx((5, 195))
    assert limits(np.where(answers > 190, np.inf, answers), 0.95) == pytest.approx((5, np.inf))
    assert limits(answers, 0.95, (0.4, 0))[0] == pytest.approx(200 * stats.norm.cdf(-2.359964))


def test_with_a_known_shape_the_interval_of_a_level_is_nearly_exact():
    """Under Gumbel margins the resamples solve a pivot, so coverage is binomial."""
    rng, truth = np.random.default_rng(3), 20 - 4 * math.log(-math.log(0.99))
    hits = []
    for _ in range(400):
        values, noise = MARGINS[1].rvs(15, random_state=rng), rng.random((199, 15))
        loc, scale, shape, _ = implicit_draws(DISTRIBUTIONS["gumbel"], values, noise, None, 0).T
        low, high = limits(
            Stack(DISTRIBUTIONS["gumbel"], loc, scale, shape).isf(np.array(0.01)), 0.8
        )
        hits.append([low > truth, high < truth])
    assert np.mean(hits, axis=0) == pytest.approx([0.1, 0.1], abs=3 * math.sqrt(0.09 / 400))


def test_order_units_and_threads_change_nothing(model):
    expected = ends(model.return_period(550, 33))
    swapped = pk.fit_joint(DATA[::-1, ::-1] * [1000, 1] + [7, 0], workers=1, **QUICK)
    np.testing.assert_allclose(ends(swapped.return_period(33_007, 550)), expected, rtol=1e-4)
    unseeded = pk.fit_joint(DATA, n_resamples=39)
    again = pk.fit_joint(DATA, n_resamples=39, rng=unseeded.seed)
    assert again.to_dict() == unseeded.to_dict()


def test_arrays_give_what_single_questions_do(model):
    found = model.return_period(np.linspace(400, 700, 2100).reshape(3, 700), 30)
    np.testing.assert_allclose(ends(found[2, -1]), ends(model.return_period(700, 30)))
    assert model.return_level([[10, 100]]).low.shape == (1, 2, 2)
    assert model.return_period([], []).value.shape == (0,)


def test_a_higher_level_widens_and_needs_enough_resamples(model):
    narrow, wide = (model.response_level(np.add, 100, level=level) for level in (0.5, 0.95))
    assert wide.low < narrow.low < narrow.high < wide.high
    assert wide.independence.value < wide.value < wide.complete_dependence.value
    with pytest.raises(ValueError, match="at least 1,999"):
        model.return_level(100, level=0.999)


def test_the_ends_of_a_contour_s_band_are_the_return_levels(model):
    curve, levels = ends(model.contour(100)), ends(model.return_level(100))
    np.testing.assert_allclose(curve[:, [-1, 0], [0, 1]], levels, rtol=1e-3)


def test_what_the_data_cannot_bound_is_infinite_and_said_so(model):
    period = model.return_period(900, 45)
    assert period.high == math.inf
    assert "no upper limit" in str(period)
    x, y = np.array([0, model.return_level(200).value[0]]), np.array([0, 100.0])
    with pytest.warns(pk.PickandsWarning, match="beyond the table"):
        level = model.response_level((x, y, x[:, None] + y), 100)
    assert level.high == math.inf > level.value


def test_a_trend_is_taken_out_of_the_dependence_and_put_into_the_year():
    level = pk.fit_joint(DATA, time=YEARS, trend=True, **QUICK)
    rising = pk.fit_joint(DATA + np.outer(YEARS - 2020, [3, 0.2]), time=YEARS, trend=True, **QUICK)
    np.testing.assert_allclose(ends(rising.tail_dependence), ends(level.tail_dependence))
    for at, rise in ((None, 0), (2050, 30)):
        expected = ends(level.return_level(100, at=at)) + rise * np.array([3, 0.2])
        np.testing.assert_allclose(ends(rising.return_level(100, at=at)), expected, rtol=1e-5)
    with pytest.raises(ValueError, match="time="):
        pk.fit_joint(DATA, trend=True)


def test_one_great_flood_does_not_blur_the_trend():
    data = DATA.copy()
    data[5, 0] = 3000
    with pytest.warns(pk.PickandsWarning, match="lie above its fit"):
        model = pk.fit_joint(data, time=YEARS, trend=True, **QUICK)
    spread = model.margins._margins[0].draws[:, 3].std()
    assert spread < 2 * model.margins.slope_errors[0]


def test_a_record_of_summers_counts_in_years():
    days = np.arange("1951-01-01", "2011-01-01", dtype="datetime64[D]")
    days = days[np.isin(days.astype("datetime64[M]").astype(int) % 12, [5, 6, 7])]
    series = -np.log(-np.log(families.Gumbel(2).rvs(len(days), rng=1)))
    level = math.log(92) - math.log(-math.log(0.9))
    for block, interval in (("season", 1), ("month", 1 / 3)):
        model = pk.fit_joint(pk.block_maxima(series, time=days, block=block), **QUICK)
        assert model.interval == pytest.approx(interval)
        found = model.return_level(10, level=0.99)
        assert (found.low < level).all()
        assert (level < found.high).all()


def test_identical_columns_exceed_together():
    model = pk.fit_joint(DATA[:, 0], DATA[:, 0], **QUICK)
    assert model.tail_dependence.value == 1
    assert model.return_period(*model.return_level(100).value).value == pytest.approx(100)


@pytest.mark.parametrize(
    ("copula", "message"),
    [(families.Clayton(4), "rejects extreme-value"), (families.Frank(-5), "negatively dependent")],
)
def test_doubts_are_warned_of_and_kept(copula, message):
    data = MARGINS[0].ppf(copula.rvs(200, rng=1))
    with pytest.warns(pk.PickandsWarning) as caught:
        model = pk.fit_joint(data, **QUICK)
    assert model.doubts == tuple(str(warning.message) for warning in caught)
    assert message in str(model)


def test_the_pictures_show_the_answers(model):
    from matplotlib.figure import Figure

    ax = model.plot_return_periods([100], data=DATA, ax=Figure().subplots())
    drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
    np.testing.assert_allclose(drawn["100"], model.contour(100).value)
    np.testing.assert_allclose(drawn["most likely"][0], model.design_event(100).value)
    assert len(ax.patches) == 1
    ax = model.plot_return_levels("y", ax=Figure().subplots())
    periods, levels = ax.lines[0].get_data()
    np.testing.assert_allclose(levels, model.return_level(periods).value[:, 1])
    assert len(ax.collections) == 1
