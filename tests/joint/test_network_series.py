"""Three or more series above their thresholds, against closed forms and the literal twin."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pickands as pk
from pickands import families as f
from pickands._dependence import extrapolation
from pickands._dependence.peak_rows import BACKGROUND
from pickands._risk.bounds import count_bounds
from reference import conditional as reference

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
DANUBE = Path(__file__).parents[3] / "shared/data/danube_daily.csv"
THETA, N, YEAR = 1.8, 14_610, 365.25
DAILY = {"interval": 1 / YEAR, "threshold": 0.95, "rng": 1}
FRESH = -np.log(-np.log(f.MultivariateLogistic(THETA, 3).rvs(N, rng=1)))
#: Each storm falls by a unit a day, and reaches the last site a day late.
STORMS = np.max([np.roll(FRESH, k, axis=0) - k for k in range(8)], axis=0)
STORMS[:, 2] = np.roll(STORMS[:, 2], 1)
NORMAL = stats.multivariate_normal(cov=0.6 + 0.4 * np.eye(4)).rvs(N, random_state=1)
#: How often 1, 2 or 3 sites of the logistic model exceed, for each time that one does.
TWO, THREE = 2 ** (1 / THETA), 3 ** (1 / THETA)
TIMES = [THREE, 3 * TWO - 2 * THREE, 3 - 3 * TWO + THREE]


def total(*sites):
    return sum(sites)


def codes(model):
    return {each.code for each in model.diagnostics}


@pytest.fixture(scope="module", params=["lasting", "auto", "conditional"])
def model(request):
    return pk.fit_joint(STORMS, lag=1, tail=request.param, n_resamples=39, **DAILY)


def test_counts_of_sites_are_those_of_the_logistic_model(model):
    levels = model.return_level(10).value
    found = [model.return_period(*levels, at_least=k) for k in (1, 2, 3)]
    assert_allclose([10 / each.value for each in found], TIMES, rtol=0.2)
    for end in ("low", "high"):
        assert np.all(np.diff([getattr(each, end) for each in found]) >= 0)
    assert "joint-misfit" not in codes(model)
    assert ("tail-misfit" in codes(model)) == (model.tail == "conditional")


def test_one_site_alone_has_its_own_period_and_limits(model):
    level = model.return_level(20).value[1]
    alone = model._ensemble().own_periods([np.array([level])] * 3, model.interval)[0, 1]
    for found in (
        model.return_period(-np.inf, level, -np.inf),
        model.return_period(np.inf, level, np.inf, kind="or"),
    ):
        assert_allclose([found.value, found.low, found.high], [20, alone.low, alone.high], 1e-6)


def test_an_answer_does_not_hang_on_what_else_is_asked(model):
    many = model.return_period([6, 9, np.nan], 7, 7, at_least=2)
    assert many[1].to_dict() == model.return_period(9, 7, 7, at_least=2).to_dict()
    assert np.isnan(many.value[2])


def test_responses_stress_tests_and_event_sets_agree_with_the_counts(model):
    level = model.response_level(lambda *x: np.median(x, axis=0), 2)
    period = model.return_period(*[level.value] * 3, at_least=2, level=None).value
    assert level.low < level.value < level.high
    assert period == pytest.approx(2, rel=0.02)
    events = model.event_set(4000, rng=1)
    sites = np.array([events[name] for name in model.columns])
    assert ((sites > level.value).sum(axis=0) >= 2).sum() == pytest.approx(2000, abs=150)
    high = model.return_level(100, level=None).value
    rows = model.simulate(20_000, given={"x1": high[0], "x3": high[2]}, rng=1)
    two, three = (
        model.return_period(high[0], y, high[2], level=None).value for y in (-np.inf, high[1])
    )
    assert (rows[:, [0, 2]] >= high[[0, 2]]).all()
    assert np.mean(rows[:, 1] > high[1]) == pytest.approx(two / three, abs=0.02)


def test_without_the_lag_the_late_site_seems_less_dependent():
    model = pk.fit_joint(STORMS, n_resamples=0, **DAILY)
    assert 10 / model.return_period(*model.return_level(10).value).value < 0.75 * TIMES[2]


def test_a_lasting_tail_is_the_twin():
    model = pk.fit_joint(FRESH[:2000], n_resamples=0, run=0, **DAILY)
    peaks = model._fit.peaks
    storms = [np.transpose(extrapolation._highest(peaks, j)[1]).tolist() for j in range(3)]

    def chance(k, value):
        table = zip(BACKGROUND, peaks.background[k], strict=True)
        return next((p for p, x in table if x < value), None)

    def carried(j, k):
        own, stormy = [row[k] for row in storms[j]], chance(j, min(row[j] for row in storms[j]))
        return own if j == k else reference.carried(own, lambda y: chance(k, y), stormy)

    parts = [[carried(j, k) for k in range(3)] for j in range(3)]

    def move(j, i, x):
        rise, pairs = x - storms[j][i][j], zip(storms[j][i], parts[j], strict=True)
        return [float(max(s[i] + rise, y + np.exp(s[i] - y) * min(rise, 0))) for y, s in pairs]

    chances = np.array([1, 2, 4]) / 2000
    wanted = reference.at_least(storms, move, peaks.thresholds.tolist(), peaks.rates, chances)
    assert_allclose(model._fit.fitted_counts(chances[None])[0], wanted, rtol=0.02)


def test_an_independent_site_does_not_rise_with_the_others_storms():
    days = np.c_[FRESH[:, :2], np.random.default_rng(1).gumbel(size=N)]
    model = pk.fit_joint(days, n_resamples=0, **DAILY)
    rows = model.simulate(20_000, given={"x1": model.return_level(100).value[0]}, rng=1)
    assert np.median(rows[:, 2]) == pytest.approx(stats.gumbel_r.median(), abs=0.4)


def test_a_fading_dependence_is_doubted_and_the_other_tails_follow_it():
    rare, rng = 1 / (10 * YEAR), np.random.default_rng(2)
    shared = np.sqrt(0.6) * rng.normal(3, 1, 400_000)
    each = stats.norm.sf((stats.norm.isf(rare) - shared) / np.sqrt(0.4))
    weights = np.exp(4.5 - 3 * shared / np.sqrt(0.6))
    truth = 1 / YEAR / np.mean(weights * stats.binom.sf(1, 4, each))
    for tail in ("lasting", "fading", "auto", "conditional"):
        model = pk.fit_joint(NORMAL, tail=tail, n_resamples=0, **DAILY)
        found = model.return_period(*model.return_level(10).value, at_least=2).value
        assert ("tail-misfit" in codes(model)) == (tail == "lasting")
        assert (abs(np.log(found / truth)) < 0.3) == (tail != "lasting")


def test_the_order_and_the_units_of_the_columns_and_the_threads_do_not_matter():
    options = {"tail": "auto", "n_resamples": 39, **DAILY}
    first = pk.fit_joint(NORMAL[:4000], workers=1, **options).return_period(
        3, 2.8, 3, 2.5, at_least=2
    )
    second = pk.fit_joint(NORMAL[:4000, ::-1] * [1, 1, 1, 10], workers=2, **options)
    assert second.return_period(2.5, 3, 2.8, 30, at_least=2).to_dict() == pytest.approx(
        first.to_dict(), 1e-3
    )


def test_identical_columns_always_exceed_together():
    for tail in ("lasting", "conditional"):
        model = pk.fit_joint(np.tile(FRESH[:3000, :1], 3), tail=tail, n_resamples=0, **DAILY)
        assert model.return_period(*model.return_level(10).value).value == pytest.approx(10, 0.02)


def test_a_hundred_independent_columns_of_which_one_is_always_high():
    """With 75 peaks each, the errors of 9900 fits pass for a little dependence."""
    days = np.random.default_rng(1).gumbel(size=(1500, 100))
    model = pk.fit_joint(days, tail="conditional", run=0, n_resamples=0, **DAILY)
    period = model.return_period(*model.return_level(10).value, kind="or").value
    assert period == pytest.approx(1 / YEAR / (1 - (1 - 0.1 / YEAR) ** 100), rel=0.2)


def test_a_portfolio_of_series_has_its_same_day_level_and_one_of_maxima_warns():
    shape, time = 0.5 + 0.5 * np.eye(4), np.datetime64("1985-01-01") + np.arange(N)
    days = stats.multivariate_t(shape=shape, df=4).rvs(N, random_state=1)
    found = pk.fit_joint(days, n_resamples=39, **DAILY).response_level(total, 1)
    assert found.low < 4 * stats.t(4).isf(1 / YEAR) * np.sqrt(shape.mean()) < found.high
    for columns, apart in ((days[:, :2], True), (days[:, [0]] * [1, 2], False)):
        model = pk.fit_joint(pk.block_maxima(columns, time=time), n_resamples=0)
        with pk._base.diagnostic.diverted() as raised:
            model.response_level(total, 10)
        assert [each.code for each in raised].count("separate-peaks") == apart


def test_too_few_shared_storms_are_refused():
    days = FRESH[:3000].copy()
    days[120:, 0] = days[:60, 1] = np.nan
    days[:120, 0] = np.r_[FRESH[:119, 0], 9]
    with pytest.raises(ValueError, match="rows which the columns share"):
        pk.fit_joint(days, nan_policy="available", run=0, interval=1, threshold=0.85)


@pytest.mark.skipif(not DANUBE.exists(), reason="../shared is not there")
def test_the_danube_has_as_many_joint_floods_as_the_fit_expects():
    days = np.genfromtxt(DANUBE, delimiter=",", skip_header=1)[:, 1:]
    options = {"run": 7, "lag": 2, "tail": "auto", "nan_policy": "omit", "n_resamples": 0}
    check = pk.fit_joint(days, **options, **DAILY).check()
    joint = check.column < 0
    assert joint.sum() == 10
    assert ((check.low <= check.observed) & (check.observed <= check.high))[joint].all()


def test_the_bounds_on_counts_are_those_of_linear_programming():
    from scipy.optimize import linprog

    rows = np.array([*itertools.product([0, 1], repeat=4)])
    for chances in np.random.default_rng(1).random((5, 4)) ** 2:
        sums = {"A_eq": np.vstack([rows.T, np.ones(16)]), "b_eq": [*chances, 1]}
        wanted = [
            [s * linprog(s * (rows.sum(axis=1) > k), **sums).fun for k in range(4)] for s in (1, -1)
        ]
        assert_allclose(count_bounds(chances), wanted, atol=1e-9)
