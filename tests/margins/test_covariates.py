"""Covariates in the margins: against peers, the literal fits, and known truths."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pickands as pk
from reference import covariates as reference
from shared_data import load_columns, shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
RNG = np.random.default_rng(1)
YEARS = np.arange(1901, 2021)
INDEX = RNG.normal(size=120)
PEAKS = RNG.gumbel(20 + 0.8 * INDEX + 0.01 * (YEARS - 2020), np.exp(0.2 * INDEX))
DAYS = np.arange("1961-01-01", "2021-01-01", dtype="datetime64[D]")
WARMING = np.linspace(-1, 0, len(DAYS))
NOISE = RNG.exponential(size=len(DAYS))


def peers(key):
    return json.loads(shared_path("reference", "peers.json").read_text())[key]


def fremantle():
    year, sea, soi = load_columns("fremantle.csv", ["year", "sea_level", "soi"]).T
    return sea, {"t": (year - 1950) / 100, "soi": soi}


def test_fremantle_has_the_coefficients_errors_and_tests_of_ismev():
    (sea, covariates), cases = fremantle(), peers("covariates")["fremantle"]
    for case in (each for each in cases.values() if each["location"] or each["log_scale"]):
        used = {name: covariates[name] for name in case["location"] + case["log_scale"]}
        fit = pk.fit_margins(
            sea, covariates=used, location=case["location"], scale=case["log_scale"]
        )
        peer, table = case["ismev"], fit.coefficients
        (at_zero,) = fit.distributions_at(dict.fromkeys(used, 0))
        shape, loc, scale = at_zero.dist._parse_args(*at_zero.args, **at_zero.kwds)
        ours = {"location": loc, "log_scale": math.log(scale), "shape": -shape[0]}
        keys = [
            f"{a.replace(' ', '_')}_{b}"
            for a, b in zip(table["parameter"], table["covariate"], strict=True)
        ]
        for key, value in (ours | dict(zip(keys, table["value"], strict=True))).items():
            assert abs(value - peer["estimate"][key]) < 1e-2 * peer["se"][key]
        assert_allclose(table["standard_error"], [peer["se"][key] for key in keys], rtol=1e-2)
        assert fit.log_likelihood[0] == pytest.approx(peer["loglik"], abs=1e-5)
    gains = [
        cases["year_soi"]["ismev"]["loglik"] - cases[k]["ismev"]["loglik"] for k in ("soi", "year")
    ]
    pvalues = pk.fit_margins(sea, covariates=covariates).coefficients["pvalue"]
    assert_allclose(pvalues, stats.chi2.sf(2 * np.array(gains), 1), rtol=1e-4)


def test_the_seasonal_scale_of_rain_is_that_of_ismev():
    import pandas as pd

    peer = peers("covariates")["seasonal_pareto"]["ismev"]
    rain = pd.read_csv(shared_path("data", "s22_daily.csv"), parse_dates=["date"]).dropna(
        subset="rainfall"
    )
    angle = 2 * np.pi * rain.date.dt.day_of_year / 365.25
    terms = {"cos": np.cos(angle), "sin": np.sin(angle)}
    options = {"time": rain.date, "above": 1, "location": []}
    fit = pk.fit_margins(rain.rainfall, covariates=terms, scale=["cos", "sin"], **options)
    ours = dict(zip(["log_scale_cos", "log_scale_sin"], fit.coefficients["value"], strict=True))
    for key, value in (ours | {"shape": fit.shape[0]}).items():
        assert abs(value - peer["estimate"][key]) < 1e-2 * peer["se"][key]
    own = pk.fit_margins(rain.rainfall, scale="season", **options)
    assert own.log_likelihood[0] == pytest.approx(peer["loglik"], abs=0.01)


@pytest.mark.parametrize(("key", "scale"), [("shift", None), ("fixeddisp", "proportional")])
def test_attribution_on_fremantle_is_that_of_rwwa(key, scale):
    (sea, covariates), peer = fremantle(), peers("attribution")[key]
    model = pk.fit_joint(sea, covariates=covariates, scale=scale, rng=1)
    now, then = {"t": 0.39, "soi": 0}, {"t": -0.53, "soi": 0}
    assert model.margins.log_likelihood[0] == pytest.approx(peer["loglik"], abs=1e-5)
    assert model.return_period(1.8, at=now).value == pytest.approx(peer["period_1989"], rel=1e-3)
    ratio = model.probability_ratio(1.8, at=now, reference=then)
    assert ratio.value == pytest.approx(peer["probability_ratio"], rel=2e-3)
    assert 1 < ratio.low < ratio.value < ratio.high


@pytest.mark.parametrize("proportional", [False, True])
def test_a_fit_of_maxima_is_the_literal_maximum(proportional):
    fit = pk.fit_margins(
        PEAKS, covariates={"i": INDEX}, scale="proportional" if proportional else "i"
    )
    term = INDEX - INDEX[-1]
    point, height = reference.maximise(
        lambda p: reference.gev_log_likelihood(
            PEAKS, *p[:3], p[3] * term, p[-1] * term, proportional=proportional
        ),
        [20, 0.5, 0.01, 0.01, 0.01][: 5 - proportional],
    )
    ours = [fit.loc[0], math.log(fit.scale[0]), fit.shape[0], *fit.coefficients["value"]]
    assert_allclose(ours, point, atol=1e-4)
    assert fit.log_likelihood[0] == pytest.approx(height, abs=1e-6)


def test_time_as_a_covariate_is_the_trend():
    one, other = (
        pk.fit_margins(PEAKS, time=YEARS, **k) for k in ({"trend": True}, {"location": "time"})
    )
    assert_allclose(other.coefficients["value"], one.slope, rtol=1e-4)
    assert_allclose(*(each.distributions_at(2050)[0].isf(0.01) for each in (one, other)), rtol=1e-6)


def test_the_unit_of_a_covariate_and_the_order_of_the_rows_play_no_part():
    order = np.random.default_rng(2).permutation(120)
    one = pk.fit_joint(PEAKS, time=YEARS, covariates={"i": INDEX}, scale="i", rng=1)
    other = pk.fit_joint(
        PEAKS[order],
        time=YEARS[order],
        covariates={"i": 1e4 + 500 * INDEX[order]},
        scale="i",
        rng=1,
    )
    a, b = one.return_level(100, at={"i": 1}), other.return_level(100, at={"i": 10_500})
    assert_allclose([a.value, a.low, a.high], [b.value, b.low, b.high], rtol=1e-5)


def test_a_moving_threshold_is_the_smoothed_regression_quantile():
    x = NOISE + 2 * WARMING
    fit = pk.fit_margins(x, time=DAYS, threshold=0.95, covariates={"w": WARMING})
    (slope,), (error,) = fit.coefficients["value"], fit.coefficients["standard_error"]
    assert slope == pytest.approx(
        reference.smoothed_quantile_slope(x, WARMING, 0.95, 0.25), abs=error / 20
    )
    # That of a regression quantile, where the density is 0.05. Smoothing lowers it a little.
    assert error == pytest.approx(math.sqrt(0.05 * 0.95 / len(x)) / 0.05 / WARMING.std(), rel=0.3)
    assert fit.n_exceedances[0] == pytest.approx(0.05 * len(x), abs=1)


def test_above_a_fixed_threshold_the_rate_and_the_scale_move():
    x = NOISE * np.exp(0.3 * WARMING)
    fit = pk.fit_margins(x, time=DAYS, above=3, covariates={"w": WARMING}, scale="w")
    rate, over = reference.log_rate(x > 3, WARMING), x > 3
    tail, _ = reference.maximise(
        lambda p: stats.genpareto.logpdf(
            x[over], p[1], 3, np.exp(p[0] + p[2] * WARMING[over])
        ).sum(),
        [0, 0.05, 0.1],
    )
    assert_allclose(fit.coefficients["value"], [rate[1], tail[2]], atol=1e-4)
    (then,) = fit.distributions_at({"w": -1})
    right = math.exp(rate[0] - rate[1]) * stats.genpareto.sf(
        6, tail[1], 3, math.exp(tail[0] - tail[2])
    )
    assert then.sf(6) == pytest.approx(right, rel=1e-3)


@pytest.mark.parametrize("scale", ["w", "proportional"])
def test_a_series_whose_scale_grows_has_the_level_of_each_year(scale):
    x = NOISE * np.exp(0.5 * WARMING)
    model = pk.fit_joint(
        x,
        time=DAYS,
        threshold=0.95,
        run=0,
        covariates={"w": WARMING},
        scale=scale,
        n_resamples=199,
        rng=1,
    )
    for warming in (-1, 0):
        level = model.return_level(10, at={"w": warming})[0]
        assert level.low < math.log(3652.5) * math.exp(0.5 * warming) < level.high < 1.4 * level.low


def test_a_history_takes_its_covariates_from_rows_without_a_reading():
    rows = [
        (1901, 1950, None, 22),
        *((y, y, x, x) for y, x in zip(YEARS[:50], PEAKS, strict=False) if x > 22),
    ]
    options = {"time": YEARS, "covariates": {"i": INDEX}, "nan_policy": "available"}
    fit = pk.fit_margins(np.where(YEARS > 1950, PEAKS, np.nan), history=rows, **options)
    term, known = INDEX - INDEX[-1], (YEARS > 1950) | (PEAKS > 22)

    def likelihood(p):
        law = stats.genextreme(-p[2], p[0] + p[3] * term, math.exp(p[1]))
        return np.where(known, law.logpdf(PEAKS), law.logcdf(22)).sum()

    assert fit.log_likelihood[0] == pytest.approx(
        reference.maximise(likelihood, [20, 0, 0.01, 1])[1], abs=1e-6
    )
    assert "extrapolation" not in [each.code for each in fit.diagnostics]
    short = pk.fit_margins(PEAKS[50:], time=YEARS[50:], covariates={"i": INDEX[50:]}, history=rows)
    assert "not given for 50 years" in short.doubts[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariates": {"a": np.ones(120)}}, "'a' is constant"),
        ({"covariates": {"a": INDEX, "b": 3 - 2 * INDEX}}, "'b' is collinear with 'a'"),
        ({"covariates": {"a": YEARS}, "trend": True}, "'time' is collinear with 'a'"),
        ({"covariates": {"a": np.where(YEARS == 1950, np.nan, INDEX)}}, "missing in 1 rows"),
        ({"covariates": {"a": INDEX[1:]}}, "length"),
        ({"covariates": {"a": PEAKS}}, "linear function of its covariates"),
        ({"covariates": "a"}, "covariates names 'a'"),
        ({"covariates": {"time": INDEX}}, "needs no column"),
        ({"covariates": {"a": INDEX}, "location": "time"}, "'a' moves nothing"),
        ({"location": "soi"}, "covariate in location"),
        ({"location": "season"}, "season needs dates"),
        ({"location": "time", "time": None}, "needs the year or date"),
        ({"scale": "proportional"}, "needs a covariate"),
    ],
)
def test_bad_covariates_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        pk.fit_margins(PEAKS, **{"time": YEARS} | options)
