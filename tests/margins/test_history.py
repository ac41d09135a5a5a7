"""Old floods, perception thresholds and priors: the likelihood, its mode and its posterior."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import pickands as pk
from pickands._margins.distributions import ALL
from pickands._margins.evidence import Evidence, gauged
from pickands._margins.posterior import Design, Posterior
from pickands._margins.regional import regional_prior
from reference import posterior as reference
from shared_data import shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
YEARS = np.arange(1821, 2021)
PEAKS = stats.genextreme(-0.1, 300, 80).rvs(200, random_state=np.random.default_rng(1))
GAUGED = {"time": YEARS[150:]}
OLD = [(1821, 1970, None, 600)] + [
    (y, y, x, x) for y, x in zip(YEARS[:150], PEAKS, strict=False) if x > 600
]


def peers(key):
    return json.loads(shared_path("reference", "peers.json").read_text())[key]


def kamp(case):
    table = pd.read_csv(shared_path("data", "kamp_zwettl.csv"))
    table = table[table["last"] <= (2001 if case in (1, 3) else 2005)]
    read = table[table.kind == "gauged"]
    return read.low, {"time": read["first"], "history": table if case > 2 else None}


def codes(result):
    return [each.code for each in result.diagnostics]


@pytest.mark.parametrize("case", [1, 2, 3, 4])
def test_the_kamp_has_the_mode_of_nsrfa_and_the_published_interval(case):
    peaks, options = kamp(case)
    # The gauged years alone get the posterior through a prior that says nothing.
    options |= {"shape_prior": (0, 1e6)} if case < 3 else {}
    model = pk.fit_joint(peaks, **options, n_resamples=9999, rng=1)
    fit, theirs = model.margins, peers("gev_history")[f"kamp_{case}"]
    gaps = np.r_[fit.loc, fit.scale, fit.shape] - [
        theirs["own_ml"][k] for k in ("location", "scale", "shape")
    ]
    assert (abs(gaps) < 1e-3 * fit.standard_errors).all()
    assert fit.log_likelihood == pytest.approx(theirs["own_ml"]["loglik"], abs=1e-5)
    assert fit.n + fit.n_historical[0] == theirs["years"]
    level, published = (
        model.return_level(100, level=0.9)[0],
        peers("published")["kamp_skahill_2016"][f"kamp_{case}"],
    )
    assert_allclose(
        [level.low, level.high], [published["level_100_5"], published["level_100_95"]], rtol=0.1
    )


def test_a_normal_prior_gives_the_mode_of_the_peer():
    fit = pk.fit_margins(kamp(2)[0], shape_prior=(0.1, 0.1))
    theirs = peers("shape_prior")["kamp"]["own_normal_prior"]
    gaps = np.r_[fit.loc, fit.scale, fit.shape] - [
        theirs[k] for k in ("location", "scale", "shape")
    ]
    assert (abs(gaps) < 1e-3 * fit.standard_errors).all()
    assert fit.log_likelihood == pytest.approx(theirs["loglik"], abs=1e-5)


@pytest.mark.parametrize("name", reference.DISTRIBUTIONS)
@pytest.mark.parametrize("trend", [False, True])
def test_every_distribution_has_the_mode_of_the_literal_likelihood(name, trend):
    prior = (0.05, 0.2) if ALL[name].has_shape else None
    history = [
        (1901, 1970, None, 600),
        (1911, 1911, 610, 700),
        (1950, 1950, 800, None),
        (1960, 1960, 640, 640),
    ]
    peaks, capped = np.clip(PEAKS[150:], 250, 520), PEAKS[150:] > 520
    options = {"floor": 250, "censored": capped, "history": history, "shape_prior": prior, **GAUGED}
    fit = pk.fit_margins(peaks, distribution=name, trend=trend, **options)
    rows = [
        (None, x) if x == 250 else (x, None) if c else (x, x)
        for x, c in zip(peaks, capped, strict=True)
    ]
    known = reference.by_year(history) | dict(zip(YEARS[150:].tolist(), rows, strict=True))
    ours = np.r_[fit.loc, fit.scale, fit.shape, fit.slope if trend else 0]
    errors = np.nan_to_num(np.r_[fit.standard_errors[0], fit.slope_errors if trend else 0])

    def loss(steps):
        return -reference.log_posterior(name, ours + errors * steps, known, 2020, prior)

    assert reference.log_posterior(name, ours, known, 2020, None) == pytest.approx(
        fit.log_likelihood[0]
    )
    slopes = [(loss(h) - loss(-h)) / 2e-3 for h in 1e-3 * np.eye(4)]
    assert_allclose(slopes, 0, atol=2e-3)


@pytest.mark.parametrize("skew", [-1.5, -0.3, -0.005, -0.003, 0, 0.05, 1.9])
def test_pearson_intervals_are_those_of_scipy(skew):
    edges = np.array([-np.inf, -0.9, 0.2, 1.2, np.inf])
    evidence = (
        "log-pearson-3",
        edges[:-1],
        edges[1:],
        np.arange(1.0, 5),
        np.empty(0),
        np.empty(0),
        False,
        0,
        np.inf,
    )
    found = pk._core.log_posterior(evidence, np.array([0, 0, skew], float), pk._base.runtime.Run(1))
    assert found == pytest.approx(
        np.log(np.diff(stats.pearson3.cdf(edges, skew))) @ evidence[3], abs=1e-6
    )


@pytest.mark.parametrize("name", ["gev", "gumbel", "pareto"])
def test_on_readings_alone_it_is_the_plain_maximum_likelihood(name):
    values = np.sort(PEAKS[PEAKS > 300] - 300)
    evidence = gauged(values, None)
    found = Posterior(ALL[name], evidence, Design.of_trend(evidence, None)).fit()
    plain = pk._margins.likelihood.fit(name, pk._margins.sample.Sample(values))
    assert_allclose(found.params, plain.params[:3], atol=1e-4)
    assert_allclose(found.errors, plain.errors[:3], rtol=1e-3)


def test_the_draws_are_those_of_a_posterior_that_is_known():
    """For normal logarithms under these flat priors, the mean is Student's t."""
    logs = np.random.default_rng(1).normal(2, 0.3, 12)
    evidence = Evidence(logs, logs, np.ones(12), None, 12)
    posterior = Posterior(ALL["lognormal"], evidence, Design.of_trend(evidence, None))
    draws, worth = posterior.draws(2000, np.random.default_rng(1))
    assert worth >= 2000
    assert stats.kstest(draws[:, 0], stats.t(11, logs.mean(), stats.sem(logs)).cdf).pvalue > 0.01
    assert stats.kstest(11 * logs.var(ddof=1) / draws[:, 1] ** 2, stats.chi2(11).cdf).pvalue > 0.01


@pytest.mark.parametrize("method", ["ml", "l-moments"])
def test_the_new_distributions_meet_their_closed_forms(method):
    peaks = np.sort(PEAKS)
    l1, l2, t3 = stats.lmoment(peaks, order=[1, 2, 3])
    normal = pk.fit_margins(peaks, distribution="lognormal", method=method)
    logs = np.log10(peaks)
    spread = logs.std() if method == "ml" else np.sqrt(np.pi) * stats.lmoment(logs, order=2)
    assert_allclose([*normal.loc, *normal.scale], [logs.mean(), spread], rtol=1e-5)
    logistic = pk.fit_margins(peaks, distribution="gen-logistic", method=method)
    ours = [*logistic.loc, *logistic.scale, *logistic.shape]
    scale = l2 * np.sinc(t3)  # Hosking and Wallis (1997), with k = −τ₃.
    expected = [l1 + scale * (1 / t3 - np.pi / np.sin(np.pi * t3)), scale, t3]
    if method == "ml":
        known = {year: (x, x) for year, x in enumerate(peaks.tolist())}
        loss = lambda at: -reference.log_posterior("gen-logistic", [*at, 0], known, 0, None)  # noqa: E731
        expected = optimize.minimize(
            loss, expected, method="Nelder-Mead", options={"xatol": 1e-4}
        ).x
    assert_allclose(ours, expected, rtol=1e-3)
    loc, scale, shape = ours
    assert logistic.distributions[0].isf(0.01) == pytest.approx(
        loc + scale * (99**shape - 1) / shape
    )


def test_exceptions_and_the_form_of_a_history_change_nothing():
    plain = pk.fit_margins(PEAKS[150:], history=OLD, **GAUGED)
    literal = [
        (y, y, x, x) if x > 600 else (y, y, 0, 600)
        for y, x in zip(YEARS[:150], PEAKS, strict=False)
    ]
    over = [(1821, 2020, np.nan, 600), *OLD[:0:-1], (2000, 2000, PEAKS[179] - 1, None)]
    frame = pd.DataFrame(OLD, columns=["first", "last", "low", "high"]).assign(source="archive")
    for history in literal, over, frame, frame.to_dict("list"), {"x": OLD}, frame.to_records():
        fit = pk.fit_margins(PEAKS[:149:-1], history=history, time=YEARS[:149:-1])
        assert_allclose([fit.shape, fit.n_historical], [plain.shape, [150]], rtol=1e-6)
    for name in "gev", "log-pearson-3":
        scaled = [(*row[:2], *(x and 1000 * x for x in row[2:])) for row in OLD]
        fits = [
            pk.fit_joint(k * PEAKS[150:], margins=name, history=h, rng=1, **GAUGED)
            for k, h in ((1, OLD), (1000, scaled))
        ]
        assert_allclose(
            fits[1].return_level(100).high, 1000 * fits[0].return_level(100).high, rtol=1e-4
        )


def test_a_reading_that_another_column_drops_is_not_taken_as_below_a_threshold():
    other = np.where(YEARS[150:] == YEARS[150 + PEAKS[150:].argmax()], np.nan, PEAKS[:50])
    options = {"history": {"x": [(1961, 2020, None, 500)]}, "nan_policy": "omit", **GAUGED}
    assert pk.fit_margins(PEAKS[150:], other, **options).n_historical.tolist() == [10, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"history": [(2000, 2000, 2000, 3000)]},
            "2000 between 2000 and 3000, and its gauged peak is at",
        ),
        (
            {"history": [(1900, 1900, 700, 800), (1900, 1900, 900, None)]},
            "another row has it above 900",
        ),
        ({"history": [(1900, 1909, None, 500), (1905, 1914, 600, None)]}, "peak of 1905 below 500"),
        ({"history": [(1950, 1900, None, 600)]}, "the earlier first"),
        ({"history": [(1900, None, None, 600)]}, "whole years"),
        ({"history": [(1900, 1900, 800, 700)]}, "lower bound first"),
        ({"history": (1900, 1950, None, 600)}, "must be rows of"),
        (
            {"history": pd.DataFrame({"first": [1], "last": [1], "low": [1]})},
            "lacks the column 'high'",
        ),
        ({"history": {"river": OLD}}, "history names 'river'"),
        ({"history": OLD, "time": None}, "give time="),
        ({"history": OLD, "time": 1971 + np.arange(50) / 2}, "annual peaks"),
        ({"history": [(1900, 1900, 0, 0)], "distribution": "lognormal"}, "no logarithm"),
        ({"shape_prior": 0.1}, r"must be \(mean, sd\)"),
        ({"shape_prior": (0.1, 0)}, "sd of the shape_prior"),
        ({"shape_prior": (10, 1)}, "mean of the shape_prior"),
        ({"shape_prior": "local"}, "'regional'"),
        ({"shape_prior": "regional"}, "at least 3 other columns"),
    ],
)
def test_what_cannot_be_right_is_refused(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pk.fit_margins(PEAKS[150:], **GAUGED | options)


def test_what_the_gauge_contradicts_is_doubted():
    assert codes(pk.fit_margins(PEAKS[150:], history=OLD, shape_prior=(0.1, 0.1), **GAUGED)) == []
    assert "prior-conflict" in codes(pk.fit_margins(PEAKS, shape_prior=(-0.3, 0.05)))
    assert "history-conflict" in codes(
        pk.fit_margins(PEAKS[150:], history=[(1821, 1970, None, 450)], **GAUGED)
    )


def test_the_regional_prior_is_the_formula_where_the_sites_are_alike():
    shapes = np.random.default_rng(1).normal(0.1, 0.15, 14)
    found = regional_prior(shapes, np.full(14, 0.015), 0.3)
    assert_allclose(found, reference.regional_prior(shapes.tolist(), 0.015, 0.3))


@pytest.mark.parametrize("options", [{}, {"threshold": 0.8}], ids=str)
def test_a_regional_prior_is_learnt_from_the_other_columns_alone(options):
    data = stats.genextreme(-0.1).ppf(pk.families.MultivariateLogistic(1.3, 8).rvs(300, rng=1))
    fit = pk.fit_margins(data, shape_prior={"x1": "regional"}, **options)
    (mean, spread), rest = fit.shape_prior[0], pk.fit_margins(data[:, 1:], **options)
    assert abs(mean - rest.shape.mean()) < spread / 2
    assert np.isnan(fit.shape_prior[1:]).all()
    assert (
        fit.shape[0] == pk.fit_margins(data[:, 0], shape_prior=(mean, spread), **options).shape[0]
    )
    data[:, 0] = data[:, 0] ** 3
    assert pk.fit_margins(data, shape_prior={"x1": "regional"}, **options).shape_prior[0, 0] == mean


def test_a_prior_on_a_tail_moves_its_value_and_its_interval_together():
    days = np.arange("2001", "2021", dtype="datetime64[D]")
    series = np.random.default_rng(1).exponential(size=len(days))
    options = {"time": days, "threshold": 0.98, "run": 0, "rng": 1}
    free, held = (pk.fit_joint(series, shape_prior=p, **options) for p in (None, (0, 0.03)))
    shape, error = free.margins.shape[0], free.margins.standard_errors[0, 2]
    weight = 0.03**2 / (0.03**2 + error**2)  # The normal approximation.
    assert held.margins.shape[0] == pytest.approx(weight * shape, abs=0.005)
    draws = held.margins._margins[0].draws[:, 2]
    assert draws.mean() == pytest.approx(held.margins.shape[0], abs=0.008)
    assert draws.std() == pytest.approx(error * weight**0.5, rel=0.1)


def test_old_floods_stand_at_their_plotting_positions():
    """Hirsch and Stedinger's: the k floods above the threshold share k/N, in steps of 1/N."""
    from matplotlib.figure import Figure

    fit = pk.fit_margins(PEAKS[150:], history=OLD, **GAUGED)
    lines = {
        line.get_label(): line for line in fit.plot_return_levels(ax=Figure().subplots()).lines
    }
    periods, values = np.hstack([lines[name].get_data() for name in ("gauged", "historical")])
    periods, k = periods[np.argsort(-values)], int((PEAKS > 600).sum())
    assert_allclose(1 / periods[:k], (np.arange(k) + 0.5) / 200)
    below = len(periods) - k
    assert_allclose(1 / periods[k:], k / 200 + (1 - k / 200) * (np.arange(below) + 0.5) / below)
    assert set(lines["perception threshold"].get_ydata()) == {600}


@pytest.mark.parametrize("d", [2, 3])
def test_each_column_of_a_model_has_the_posterior_of_its_own_fit(d, tmp_path):
    data = stats.genextreme(-0.1, 300, 80).ppf(
        pk.families.MultivariateLogistic(3, 3).rvs(50, rng=1)
    )[:, :d]
    table, options = (
        dict(zip("abc", data.T, strict=False)),
        {"n_resamples": 199, "rng": 1, **GAUGED},
    )
    model = pk.fit_joint(table, history={"a": OLD}, shape_prior={"b": (0.1, 0.08)}, **options)
    for j, own in enumerate([{"history": OLD}, {"shape_prior": (0.1, 0.08)}]):
        alone = pk.fit_joint(data[:, j], **own, **options)
        assert model.return_level(100)[j].to_dict() == alone.return_level(100)[0].to_dict()
    plain = pk.fit_joint(table, **options)
    for ask in (
        lambda m: m.response_level(lambda *x: x[0] + x[1], 100),
        lambda m: m.return_period(*[700] * d),
    ):
        assert ask(model).high / ask(model).low < ask(plain).high / ask(plain).low
    model.save(tmp_path / "model.json")
    for again in pk.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        assert (repr(again.margins), again.to_dict()) == (repr(model.margins), model.to_dict())
    mirror = pk.fit_joint(
        dict(reversed(table.items())), history={"a": OLD}, shape_prior={"b": (0.1, 0.08)}, **options
    )
    values = [700, 650, 600][:d]
    assert_allclose(
        mirror.return_period(*values[::-1]).high,
        model.return_period(*values).high,
        rtol=1e-6 if d == 2 else 0.05,
    )
