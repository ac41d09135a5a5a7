"""The option ``tail`` of a series, and its answers below one threshold."""

import dataclasses
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import pickands as pk
from pickands import families
from pickands._dependence import partners, weighing
from pickands._dependence.block_statistics import Series
from pickands._risk import joint_tail
from pickands._risk.checkerboard import EDGES
from pickands._risk.inverted import PartlyFading
from reference import series_tails as reference

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")

DAYS = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
TAILS = ("lasting", "fading", "auto")


def days(copula, n=DAYS.size):
    return -np.log1p(-copula.rvs(n, rng=1))


def fit(data, **options):
    return pk.fit_joint(
        data, **{"time": DAYS, "threshold": 0.95, "n_resamples": 39, "rng": 1} | options
    )


def long_fit(copula, tail):
    """Of 400 years, in which the errors are small."""
    options = {"time": None, "interval": 1 / 365.25, "n_resamples": 0, "run": 0}
    return fit(days(copula, 10 * len(DAYS)), tail=tail, **options)


def ends(answer):
    return np.array([answer.low, answer.value, answer.high])


def codes(model):
    return {each.code: each.text for each in model.diagnostics}


SKEWED = days(
    families.Mixture([families.AsymmetricLogistic(3, 0.4, 1), families.Frank(5)], [0.5] * 2)
)


@pytest.fixture(scope="module", params=TAILS)
def model(request):
    return fit(SKEWED, tail=request.param)


def test_the_posterior_has_the_literal_likelihood():
    data = np.maximum(SKEWED[1:2001], SKEWED[:2000] - 0.3).T
    data += 1e-9 * np.arange(2000)
    ranks, groups = (2 * stats.rankdata(data, axis=1)).astype(np.uint32), np.arange(2000) // 100
    found = weighing.diagonal(Series(ranks, ranks > 3602, np.arange(2000), groups))
    posterior = weighing.posterior(found)
    flat = weighing.posterior(found._replace(counts=0 * found.counts))
    picked = np.linspace(0, len(flat.shares) - 1, 25).astype(int)
    ours = np.log(posterior.chances / flat.chances)[picked]
    literal = np.array(
        [
            reference.log_likelihood(data.T.tolist(), groups.tolist(), 199, share, eta)
            for share, eta in zip(flat.shares[picked], flat.etas[picked], strict=True)
        ]
    )
    np.testing.assert_allclose(ours - ours[0], literal - literal[0], atol=1e-8)


def test_the_fading_part_is_the_inverted_logistic_tail_through_the_anchor():
    lasting, anchor, eta = families.Gumbel(1.5), 0.03, 0.7
    at_anchor = 2 * anchor - 1 + (1 - anchor) ** 2 ** (1 / 1.5)
    scale = anchor * (anchor / at_anchor) ** (1 / (1 / eta - 1))
    p, q = np.array([[anchor, 1e-3, 1e-8], [anchor, 1e-5, 0.04]])
    fading = np.array([reference.inverted(*each, eta, scale) for each in zip(p, q, strict=True)])
    found = PartlyFading(lasting, np.array(0.25), np.array(eta), anchor).both(p, q)
    np.testing.assert_allclose(found, joint_tail.both(lasting, p, q) / 4 + 0.75 * fading)
    assert found[0] == pytest.approx(at_anchor)


@pytest.mark.parametrize("lag", [0, 2])
def test_the_partners_are_the_literal_counts(lag):
    data = np.maximum(SKEWED[1:3001], SKEWED[:3000] - 0.5) + 1e-9 * np.arange(3000)[:, None]
    steps = np.arange(3000)
    found = partners.count_partners(data, steps, steps // 1000, 3, [2.5, 2.8], [3, 3], lag, 1)
    x, y = data.T
    high = np.flatnonzero(x > 2.5)
    peaks = np.sort(np.maximum.reduceat(x[high], np.flatnonzero(np.diff(high, prepend=-9) > 3)))
    ordinary = np.sort(y[y <= 2.8])[::-1]
    sums = found.counts[:, 0].sum(axis=0).cumsum(axis=0).cumsum(axis=1)
    for band in (0, 3, 5):
        level = peaks[-round(found.bands[0, band + 1] * len(peaks))]
        for cell in (3, 8, 12):
            # The one value that straddles the edge is shared between two cells.
            edge = int(EDGES[cell + 1] * (len(ordinary) + 1))
            least, most = (
                reference.storms_with_partner(list(x), list(y), 2.5, 3, lag, level, low, 2.8)
                for low in ordinary[[edge - 1, edge + 1]]
            )
            assert least - 1e-9 <= sums[band, cell] <= most + 1e-9


def test_the_model_is_a_copula(model):
    chances = np.r_[0, np.geomspace(1e-9, 1, 150)]
    found = joint_tail.both(model._ensemble().fitted.copula, chances[:, None], chances)
    assert (np.diff(np.diff(found, axis=0), axis=1) > -1e-15).all()
    np.testing.assert_allclose([found[-1], found[:, -1]], [chances] * 2, rtol=1e-7)


def test_every_question_agrees_with_the_simulated_rows(model):
    model = fit(SKEWED, tail=model.tail, run=0, n_resamples=0)  # Each row is then a storm.
    rows = model.simulate(300_000, rng=2)

    def period(hits):
        return pytest.approx(model.interval / hits.mean(), rel=4 / math.sqrt(hits.sum()))

    for point in ([5, 5], [6, 3.5], [5, 2], [1, 5], [1, 1]):
        assert period((rows > point).all(axis=1)) == model.return_period(*point).value
    assert period(rows.sum(axis=1) > model.response_level(np.add, 1).value) == 1
    assert period((rows > model.design_event(1).value).all(axis=1)) == 1
    assert period((rows > model.contour(1).value[8]).all(axis=1)) == 1
    assert period((rows > model.contour(1, "or").value[30]).any(axis=1)) == 1
    beyond = model.return_period(*rows[rows.min(axis=1) > 3].T, kind="or").value
    level = model.return_period(5, 5, kind="or").value
    assert period(np.arange(len(rows)) < (beyond > level).sum()) == (
        model.return_period(5, 5, kind="kendall").value
    )


def test_swapping_the_columns_mirrors_every_answer(model):
    turned, x, y = fit(SKEWED[:, ::-1], tail=model.tail, workers=1), [8, 7, 1, 1], [7, 2, 6, 2]
    np.testing.assert_allclose(ends(turned.return_period(y, x)), ends(model.return_period(x, y)))
    np.testing.assert_allclose(
        ends(turned.design_event(50))[:, ::-1], ends(model.design_event(50)), rtol=1e-5
    )


def test_it_saves_and_pickles_whole(model, tmp_path):
    model.save(tmp_path / "model.json")
    for copy in (pk.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert (copy.tail, copy.to_dict()) == (model.tail, model.to_dict())
        assert (ends(copy.return_period(8, [1, 8])) == ends(model.return_period(8, [1, 8]))).all()


def test_a_model_of_release_0_2_warns_of_an_ordinary_partner():
    old = pk.load(Path(__file__).parents[1] / "saved/format-1/joint-model-storms.json")
    x, y = old.margins.threshold
    for ask in (old.return_period, old.conditional_exceedance):
        with pytest.warns(pk.PickandsWarning, match="release 0.2.0"):
            ask(x + 0.01, y - 0.01)


def test_the_default_is_its_extreme_value_copula_above_both_thresholds():
    model = fit(SKEWED, n_resamples=0)
    periods = np.array([[10, 10], [100, 0.1], [0.1, 3]])
    levels = model.return_level(periods).value
    u = 1 - model.interval / periods
    np.testing.assert_allclose(
        model.return_period(levels[:, 0, 0], levels[:, 1, 1]).value,
        model.interval / (1 - u.sum(axis=1) + model.copula.cdf(u)),
        rtol=1e-8,
    )


def test_damaged_fields_are_noticed(model):
    pair = model._fit
    shares = np.full(len(pair.etas), -1.0)
    for change in ({"body": None}, {"rates": -pair.rates}, {"option": "x"}, {"shares": shares}):
        assert dataclasses.replace(pair, **change)._problem()


@pytest.mark.parametrize(
    ("copula", "right", "wrong"),
    [(families.Gaussian(0.6), "fading", "lasting"), (families.Gumbel(1.3), "lasting", "fading")],
)
def test_a_long_record_finds_its_tail_on_and_off_the_diagonal(copula, right, wrong):
    periods = np.array([[10, 10], [10, 1], [0.2, 10]])
    truth = 1 / 365.25 / joint_tail.both(copula, *(1 / 365.25 / periods.T))
    for tail in (right, "auto"):
        model = long_fit(copula, tail)
        levels = model.return_level(periods).value
        found = model.return_period(levels[:, 0, 0], levels[:, 1, 1]).value
        np.testing.assert_allclose(np.log(found / truth), 0, atol=0.45)
        assert "tail-misfit" not in codes(model)
    assert (model.tail_dependence.value > 0) == (model.eta.value == 1) == (right == "lasting")
    assert "tail='auto'" in codes(long_fit(copula, wrong))["tail-misfit"]


@pytest.mark.parametrize("tail", TAILS)
def test_an_ordinary_partner_follows_the_record(tail):
    rng = np.random.default_rng(1)
    height = 0.1 + rng.weibull(1.2, len(DAYS))
    wind = 3.6 * np.sqrt(height) * np.exp(0.06 * rng.normal(size=len(DAYS)))
    period = np.maximum(wind, 5.5 * np.exp(0.25 * rng.normal(size=len(DAYS))))
    model = fit(np.c_[height, period], tail=tail, run=1)
    for x, y in ((4, 7), (3, 6.5), (3, 5)):
        seen = period[height > x] > y
        found = model.conditional_exceedance(x, y).value
        assert found == pytest.approx(seen.mean(), abs=3 * 0.5 / math.sqrt(len(seen)))


def test_the_most_likely_event_may_have_an_ordinary_partner():
    """In the first column's storms, the second keeps close to its median.

    Its own tail is heavy, so the density there is far less.
    """
    rng = np.random.default_rng(1)
    x = rng.exponential(size=len(DAYS))
    y = rng.standard_t(2, size=len(DAYS)) * np.where(x > 3, 0.05, 1)
    for threshold in (0.95, 0.98):
        model = fit(np.c_[x, y], threshold=threshold, n_resamples=0)
        # A box of the search reaches about 0.4 each way.
        assert model.design_event(100).value[1] == pytest.approx(0, abs=0.4)


def test_a_most_likely_event_at_the_end_of_the_search_warns():
    """Under independence the density is the product of the hazards, and a heavy tail's falls."""
    data = days(families.Independence())
    data[:, 0] = np.expm1(np.maximum(data[:, 0] - 1, 0) / 2)
    data[:, 1] **= 0.3
    data[:, 1] = np.maximum(data[:, 1], 0.8)
    model = fit(data, n_resamples=0, family="gumbel")
    with pytest.warns(pk.PickandsWarning, match="where the fit ends"):
        event = model.design_event(100)
    assert event.value[0] == pytest.approx(model.margins.threshold[0], rel=0.05)


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("memory", [0.5, 20])
def test_simulated_rows_exceed_as_often_as_the_windows_do(columns, memory):
    data = days(families.Gumbel(1.5))
    data = np.max([np.roll(data, k, axis=0) - k * memory for k in range(9)], axis=0)[:, :columns]
    model = fit(data.squeeze(), threshold=0.9, n_resamples=0)
    rows, width = model.simulate(200_000, rng=1), round(model.interval * 365.25)
    windows = np.lib.stride_tricks.sliding_window_view(data[:, 0], width).max(axis=1)
    for level in np.quantile(data[:, 0], [0.5, 0.8, 0.9]):
        assert (rows[:, 0] > level).mean() == pytest.approx((windows > level).mean(), abs=0.005)


def test_a_lag_and_unequal_records_go_with_a_weighed_tail():
    data = days(families.Gumbel(2))
    data[:, 1] = np.roll(data[:, 1], 2)
    data[:4000, 0] = np.nan
    model = fit(data, tail="auto", lag=2, nan_policy="available", n_resamples=199)
    period = model.return_period(math.log(365.25), math.log(365.25), level=0.99)
    assert period.low < 1 / (2 - math.sqrt(2)) < period.high
    assert model.conditional_exceedance(7, 2).value > 0.95


@pytest.mark.parametrize("tail", TAILS[1:])
def test_complete_dependence_stays_nearly_complete(tail):
    model = fit(SKEWED[:, [0, 0]], tail=tail)
    assert model.conditional_exceedance(8, [1, 4, 8]).value == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("tail", TAILS[1:])
@pytest.mark.parametrize("option", [{"family": "gumbel"}, {"censored": SKEWED > 7}])
def test_what_cannot_fade_is_refused(tail, option):
    with pytest.raises(ValueError, match="Cannot combine tail= other than lasting"):
        fit(SKEWED, tail=tail, **option)
