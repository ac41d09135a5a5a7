import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pickands as pk
from pickands._base.runtime import Run
from pickands._nonparametric import band as band_module
from pickands._numerics.spline import lower_bound
from pickands._resampling import inversion
from pickands._resampling.gaps import hidden_by_ties
from pickands._resampling.null_model import fit_null_model, pilot
from samples import dependent, small_tables

RUN = Run(1)


@pytest.mark.filterwarnings("ignore::pickands.NegativeDependenceWarning")
@given(small_tables(), st.sampled_from(["pointwise", "simultaneous"]))
def test_band_obeys_the_bounds_and_holds_the_estimate(table, kind):
    fit = pk.estimate(table)
    band = fit.confidence_band(kind=kind, n_resamples=39, rng=0)
    chain = [np.maximum(band.t, 1 - band.t), band.low, fit(band.t), band.high, np.ones(101)]
    assert (np.diff(chain, axis=0) >= 0).all()


def test_bands_widen_with_the_level_and_the_kind():
    fit = pk.estimate(dependent(150))
    settings = [(0.8, "pointwise"), (0.95, "pointwise"), (0.95, "simultaneous")]
    bands = [fit.confidence_band(level, kind=kind, rng=0) for level, kind in settings]
    assert (np.diff([band.high[20:81] - band.low[20:81] for band in bands], axis=0) > 0).all()
    expected = 2 - 2 * bands[1].high[50], 2 - 2 * bands[1].low[50]
    assert bands[1].tail_dependence == expected


@pytest.mark.parametrize("options", [{}, {"floor": (0.3, 0.3)}, {"shape": "none", "method": "cfg"}])
@pytest.mark.parametrize("n", [50, 600])
def test_interval_is_the_band_at_one_half(n, options):
    data = np.maximum(pk.families.Gumbel(2).rvs(n, rng=0), options.get("floor", 0))
    fit = pk.estimate(data, **options)
    expected = fit.confidence_band(n_resamples=39, rng=0).tail_dependence
    found = fit.tail_dependence_interval(n_resamples=39, rng=0)
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("error", [-1e-14, 1e-14])
def test_rounding_of_the_pivot_decides_nothing(error, monkeypatch):
    ranks, t = pk.estimate(pk.families.Gumbel(4).rvs(50, rng=0))._ranks, np.arange(33) / 32
    polygon = fit_null_model(ranks, 1, RUN)

    def answers():
        limits = band_module.confidence_band(ranks, t, lower_bound, 0.5, "pointwise", 99, 1, RUN)
        curves = inversion.plausible_curves(ranks, polygon, t, 99, 1, RUN)
        return np.vstack([limits.low, limits.high, curves])

    before = answers()
    for module in (inversion, band_module):
        monkeypatch.setattr(module, "pilot", lambda *given: pilot(*given) + error)
    np.testing.assert_allclose(answers(), before, rtol=0, atol=1e-8)


@pytest.mark.parametrize("count", [1, 2, 39, 200])
def test_quantiles_are_those_of_numpy(count):
    draws, shares = np.random.default_rng(0).random((count, 3)), np.array([0.001, 0.025, 0.5, 0.99])
    expected = np.quantile(draws, shares, axis=0, method="weibull")
    np.testing.assert_allclose(band_module._quantiles(draws, shares), expected, rtol=1e-13)


@pytest.mark.parametrize("n", [900, 6000])
def test_large_sample_width_is_that_of_the_normal_limit(n):
    copula = pk.families.Gumbel(2)
    band = pk.estimate(copula.rvs(n, rng=0), method="cfg").confidence_band(n_resamples=499, rng=0)
    variance = pk.theory.asymptotic_variance(copula, 0.5, method="cfg")
    # The range between two quantiles of 499 draws has a standard error of 4.3%.
    assert band.high[50] - band.low[50] == pytest.approx(3.92 * np.sqrt(variance / n), rel=0.15)


@pytest.mark.parametrize("theta", [1.05, 2])
def test_fewer_draws_at_independence_matter_less_than_the_seed(theta, monkeypatch):
    fit = pk.estimate(np.ceil(10 * pk.families.Gumbel(theta).rvs(1000, rng=0)))
    thrifty = np.array([fit.confidence_band(rng=seed).high for seed in range(5)])
    monkeypatch.setattr(band_module, "LARGE", np.inf)
    full = np.array([fit.confidence_band(rng=seed).high for seed in range(5)])
    assert 0 < np.mean((thrifty - full) ** 2) < full.var(axis=0, ddof=1).mean()


@pytest.mark.parametrize("levels", [10**9, 8])
def test_interval_covers_the_tail_dependence(levels):
    rng, count = np.random.default_rng(0), 120
    rows = pk.families.Gumbel.from_tail_dependence(0.5).rvs(100 * count, rng=rng)
    fits = (
        pk.estimate(each, grid_size=3) for each in np.ceil(levels * rows).reshape(count, 100, 2)
    )
    ends = [fit.tail_dependence_interval(0.8, n_resamples=49, rng=rng) for fit in fits]
    assert stats.binomtest(sum(low <= 0.5 <= high for low, high in ends), count, 0.8).pvalue > 0.001


def test_band_ignores_workers():
    fits = (pk.estimate(dependent(300, levels=20), workers=w) for w in (1, 3))
    one, three = (fit.confidence_band(n_resamples=99, rng=1).to_dict() for fit in fits)
    assert one == three


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "level must lie"),
        ({"kind": "uniform"}, "kind must be"),
        ({"level": 0.99, "n_resamples": 50}, "at least 199"),
        ({"n_resamples": 10**7}, "n_resamples must be from"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        pk.estimate(dependent(30)).confidence_band(**options)


def test_two_values_a_column_show_a_at_one_t_alone():
    """Then A lies under the chords to the ends, and over their extensions."""
    ranks = pk.estimate(np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], [4, 1, 1, 4], axis=0))._ranks
    t = np.linspace(0, 1, 41)
    a, away = pk.families.Gumbel(1.5).pickands(t), np.abs(t - 0.5)
    slope = 2 * (1 - a[20])
    under, over = hidden_by_ties(ranks, (t, a), t)
    np.testing.assert_allclose(a + over, a[20] + slope * away)
    np.testing.assert_allclose(a - under, np.maximum(a[20] - slope * away, 0.5 + away))


def test_nothing_is_hidden_without_ties():
    t = np.linspace(0, 1, 41)
    ranks = pk.estimate(pk.families.Gumbel(2).rvs(8, rng=0))._ranks
    assert not np.any(hidden_by_ties(ranks, (t, pk.families.Gumbel(2).pickands(t)), t))


@pytest.mark.filterwarnings("ignore::pickands.TiesWarning")
def test_band_holds_the_truth_where_coarse_rounding_hides_it():
    """Five equal levels have no corner between t = 0.37 and ½."""
    copula = pk.families.Gumbel.from_tail_dependence(0.85)
    band = pk.estimate(np.ceil(5 * copula.rvs(5000, rng=0))).confidence_band(n_resamples=99, rng=0)
    gaps = np.r_[41:48, 53:60]
    truth = copula.pickands(band.t[gaps])
    assert (band.low[gaps] <= truth).all()
    assert (truth <= band.high[gaps]).all()
