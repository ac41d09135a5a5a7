"""Joint models of a series above its thresholds."""

import math

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import families
from pickands._dependence import block_statistics
from pickands._extremes.windows import running_maxima
from pickands._risk.curves import Curves, Fading
from reference import storms as reference
from shared_data import shared_path

DAYS = np.arange("1961-01-01", "2021-01-01", dtype="datetime64[D]")
QUICK = {"threshold": 0.95, "n_resamples": 199, "rng": 1}
#: Of each day's new storm; and the period of two such levels under a Gumbel copula with θ = 2.
LEVEL = math.log(3652.5)
PERIOD = 10 / (2 - math.sqrt(2))


def storms(decay=0.5, delay=0, copula=None):
    """Gumbel peaks that fade by the factor ``decay`` a day, on the Fréchet scale."""
    peaks = -np.log(-np.log((copula or families.Gumbel(2)).rvs(len(DAYS), rng=1)))
    peaks[:, 1] = np.roll(peaks[:, 1], delay)
    return np.max([np.roll(peaks, k, axis=0) + k * math.log(decay) for k in range(15)], axis=0)


DATA = storms()


@pytest.fixture(scope="module")
def model():
    return pk.fit_joint(DATA, time=DAYS, **QUICK)


def ends(answer):
    return np.array([answer.low, answer.value, answer.high])


def covers(answer, truth):
    return np.all((answer.low < truth) & (truth < answer.high))


def test_the_block_statistics_of_a_resample_are_those_of_its_rows():
    data, groups = DATA[:1200].T, np.arange(1200) // 300
    ranks = (2 * stats.rankdata(data, axis=1)).astype(np.uint32)
    above = data > np.quantile(data, 0.8, axis=1, keepdims=True)
    series = block_statistics.Series(ranks, above, np.arange(1200), groups)
    weights, t = np.array([[1.0, 1, 1, 1], [2, 0, 1, 3]]), np.array([0, 0.3, 0.5, 1])
    rows = np.repeat(ranks.T / 2, weights[1, groups].astype(int), axis=0)
    depths, cuts = (-np.log((rows - 0.5) / 1200)).tolist(), [-math.log(0.8)] * 2
    expected = [1, *(reference.counted_curve(depths, cuts, at) for at in t[1:-1]), 1]
    np.testing.assert_allclose(block_statistics.counted_curves(series, weights, t)[1], expected)
    eta = reference.eta((rows / 1201).tolist(), 0.2)
    assert block_statistics.etas(series, weights)[1] == pytest.approx(eta)
    shares = reference.storm_shares(*above.tolist(), 3)
    # The ends of the record may differ by up to `run` quiet steps.
    np.testing.assert_allclose(
        block_statistics.extremal_indices(series, weights, [3, 3])[:, 0], shares, rtol=5e-3
    )


@pytest.mark.parametrize("width", [1, 2, 3, 6])
def test_running_maxima_stop_at_gaps(width):
    positions = np.cumsum(np.random.default_rng(1).choice([1, 1, 1, 2, 5, 40], 200))
    found = running_maxima(DATA[:200], positions, width)
    assert found[:, 1].tolist() == reference.running_maxima(DATA[:200, 1], positions, width)


def test_a_fading_tail_falls_as_a_power_down_to_independence():
    curve, p = np.array([[1, 0.75, 1]]), np.array([0.05, 1e-4, 1e-6])
    lasting = Curves(curve).both(p, p)[0]
    found = Fading(np.tile(curve, (2, 1)), np.array([0.8, 0.5]), 0.01).both(p, p)
    np.testing.assert_allclose(found[0] / lasting, [1, 1e-2**0.25, 1e-4**0.25])
    assert (found[1] >= p * p).all()


def test_periods_count_storms_and_not_days(model):
    """Days above a level are twice as many as its storms."""
    assert covers(model.return_level(10, level=0.99), LEVEL)
    assert covers(model.return_period(LEVEL, LEVEL, level=0.99), PERIOD)
    x, y = model.return_level(10).value
    assert model.return_period(x, y).value == pytest.approx(PERIOD, rel=0.1)
    assert model.return_period(x, y, kind="or").value == pytest.approx(10 / 2**0.5, rel=0.1)
    margins = pk.fit_margins(DATA, time=DAYS, threshold=0.95, run=3)
    assert x == pytest.approx(margins.distributions[0].isf(margins.interval / 10))


def test_lag_joins_peaks_that_arrive_apart():
    late = storms(decay=1e-9, delay=2)
    apart, joined = (pk.fit_joint(late, time=DAYS, lag=lag, **QUICK) for lag in (0, 2))
    assert apart.tail_dependence.value < 0.05
    assert joined.tail_dependence.value == pytest.approx(2 - 2**0.5, abs=0.07)


def test_gaps_are_not_time_and_a_season_is_a_year(model):
    kept = (np.datetime64("1980") > DAYS) | (np.datetime64("2000") <= DAYS)
    holed = pk.fit_joint(
        np.where(kept[:, None], DATA, np.nan), time=DAYS, nan_policy="omit", **QUICK
    )
    assert holed.interval == pytest.approx(model.interval, rel=1e-3)
    assert covers(holed.return_level(1, level=0.99), math.log(365.25))
    summer = np.isin(DAYS.astype("datetime64[M]").astype(int) % 12, [5, 6, 7])
    summers = pk.fit_joint(DATA[summer], time=DAYS[summer], **QUICK)
    assert covers(summers.return_level(1, level=0.99), math.log(92))


# One clean record in twenty draws a doubt of its own, which is not the matter here.
@pytest.mark.filterwarnings("ignore:The dependence (weakens|grows)")
def test_the_limits_allow_for_a_dependence_that_fades():
    normal = stats.norm.ppf(families.Gaussian(0.6).rvs(len(DAYS), rng=1))
    with pytest.warns(pk.PickandsWarning, match="tail='auto'"):
        model = pk.fit_joint(-np.log(stats.norm.sf(normal)), time=DAYS, **QUICK)
    level = stats.norm.isf(1 / 3652.5)
    both = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([-level, -level])
    period = model.return_period(LEVEL, LEVEL)
    assert period.value < 1 / (365.25 * both) < period.high
    assert model.eta.high < 1
    assert model.tail_dependence.low == 0
    assert model.tail == "lasting"
    assert "allow that it fades" in str(model)


def test_every_question_agrees_with_the_simulated_rows(model):
    rows = model.simulate(400_000, rng=2)

    def period(hits):
        return pytest.approx(model.interval / hits.mean(), rel=4 / math.sqrt(hits.sum()))

    assert period(rows.sum(axis=1) > model.response_level(np.add, 2).value) == 2
    assert period((rows > model.design_event(2).value).all(axis=1)) == 2
    assert period((rows > model.contour(2, "or").value[30]).any(axis=1)) == 2
    assert (np.diff(ends(model.return_period(7, 7, kind="kendall"))) > 0).all()


def test_order_of_rows_and_columns_changes_nothing(model):
    turned = pk.fit_joint(DATA[::-1, ::-1], time=DAYS[::-1], workers=1, **QUICK)
    np.testing.assert_allclose(ends(turned.return_period(7, 8)), ends(model.return_period(8, 7)))


def test_a_trend_is_a_doubt_until_it_is_fitted():
    rising = DATA + np.linspace(-3, 0, len(DAYS))[:, None]
    with pytest.warns(pk.PickandsWarning, match="trend=True"):
        pk.fit_joint(rising, time=DAYS, **QUICK)
    model = pk.fit_joint(rising, time=DAYS, trend=True, **QUICK)
    assert covers(model.return_level(10, level=0.99, at=1991), LEVEL - 1.5)
    assert covers(model.tail_dependence, 2 - 2**0.5)


def test_a_family_of_several_parameters_is_fitted_to_the_whole_curve():
    truth = families.AsymmetricLogistic(4, 0.4, 1)
    model = pk.fit_joint(storms(copula=truth), time=DAYS, family="asymmetric-logistic", **QUICK)
    assert model.copula.params["psi1"] == pytest.approx(0.4, abs=0.08)
    assert model.copula.params["psi2"] > 0.8
    # The literal search for the Gumbel member nearest to the estimate that assumes no family.
    free, gumbel = (
        pk.fit_joint(storms(copula=truth), time=DAYS, family=f, **QUICK) for f in (None, "gumbel")
    )
    t = np.arange(33) / 32
    curve = free.copula.pickands(t)
    best = min(
        np.arange(1, 2, 0.001), key=lambda x: sum((families.Gumbel(x).pickands(t) - curve) ** 2)
    )
    assert gumbel.copula.params["theta"] == pytest.approx(best, abs=0.001)


def test_a_family_gives_its_own_curve():
    model = pk.fit_joint(DATA, time=DAYS, family="galambos", **QUICK)
    member = families.Galambos.from_tail_dependence(model.tail_dependence.value)
    assert model.copula.pickands(0.25) == pytest.approx(member.pickands(0.25), abs=1e-3)


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
def test_the_compound_record_is_fitted_by_its_joint_storms():
    table = pk.read_table(
        shared_path("data", "s22_daily.csv"), columns=["rainfall", "oswl"], time="date"
    )
    model = pk.fit_joint(table, nan_policy="omit", **QUICK)
    rain, sea = (np.asarray(table[name]) for name in ("rainfall", "oswl"))
    days = np.flatnonzero((rain > 1.5) & (sea > 2.8))
    count, years = 1 + np.count_nonzero(np.diff(days) > 3), model.n / 365.25
    assert covers(model.return_period(1.5, 2.8), years / count)
    assert model.design_event(100).value[0] > model.margins.threshold[0]  # Not on a dry day.


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": 0.95, "time": None}, "interval="),
        ({"threshold": 95}, "a quantile level"),
        ({"lag": 2}, "give threshold="),
        ({"threshold": 0.95, "lag": -1}, "lag must be"),
        ({"threshold": 0.95, "margins": "gumbel"}, "generalised Pareto"),
    ],
)
def test_options_that_cannot_hold_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        pk.fit_joint(DATA, **{"time": DAYS} | options)


def test_short_records_and_low_values_draw_warnings(model):
    with pytest.warns(pk.PickandsWarning, match="too short to resample by years"):
        pk.fit_joint(DATA[:2000], time=DAYS[:2000], **QUICK)
    with pytest.warns(pk.PickandsWarning, match="below its column's threshold"):
        model.return_period(1, 1)
