"""Parametric fits: their estimates, standard errors, goodness of fit and comparison."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import pickands as pk
from pickands import families
from pickands.families import (
    TEV,
    AsymmetricLogistic,
    AsymmetricNegativeLogistic,
    Clayton,
    Gumbel,
    MarshallOlkin,
    Mixed,
)
from shared_data import load_columns, r_reference

METHODS = ["mpl", "tau", "distance"]
DATA = AsymmetricLogistic(3, 0.5, 0.9).rvs(300, rng=1)
ROUNDED = np.floor(DATA * [40, 30])


def unit(data, method="average"):
    return stats.rankdata(data, method, axis=0) / (len(data) + 1)


@pytest.fixture(scope="module")
def comparison():
    return pk.compare_families(DATA)


def test_pseudo_likelihood_matches_r():
    for pair in r_reference()["pairs"]:
        data = load_columns(pair["file"], pair["columns"])
        for key, expected in pair["max_pseudo_likelihood"].items():
            fit = pk.fit_family(data, family=key.removesuffix("_theta"))
            assert_allclose(fit.params["theta"], expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("data", [DATA, ROUNDED], ids=["untied", "tied"])
def test_inversion_of_tau(data):
    tau = stats.kendalltau(*data.T).statistic
    assert_allclose(pk.fit_family(data, method="tau").params["theta"], 1 / (1 - tau))
    fit = pk.fit_family(data, family=TEV, method="tau", fixed={"df": 2})
    assert_allclose(fit.copula.kendall_tau, tau)
    assert (fit.params["df"], list(fit.standard_errors)) == (2, ["rho"])


def test_minimum_distance_of_the_mixed_model_is_a_linear_regression():
    data, t = Mixed(0.6).rvs(300, rng=1), np.linspace(0, 1, 2001)
    dip, shape = 1 - pk.estimate(data)(t), t * (1 - t)
    fit = pk.fit_family(data, family=Mixed, method="distance")
    assert_allclose(fit.params["theta"], dip @ shape / (shape @ shape), atol=1e-4)
    assert_allclose(fit.squared_error, np.mean((fit(t) - 1 + dip) ** 2), rtol=0.02)


@pytest.mark.parametrize(
    ("family", "bounds"),
    [
        (AsymmetricLogistic, [(1, 10), (0.01, 1), (0.01, 1)]),
        (AsymmetricNegativeLogistic, [(0.1, 10), (0.01, 1), (0.01, 1)]),
        (TEV, [(0, 0.999), (0.5, 100)]),
    ],
)
def test_several_parameters_reach_the_maximum_of_a_global_search(family, bounds, comparison):
    points = unit(DATA)
    best = optimize.differential_evolution(
        lambda p: -family(*p).logpdf(points).sum(), bounds, seed=1, popsize=8
    )
    fit = comparison[family]
    assert_allclose(fit.log_likelihood, fit.copula.logpdf(points).sum())
    assert_allclose(fit.log_likelihood, -best.fun, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("copula", "method", "fixed", "samples"),
    [
        *((Gumbel(2), method, None, 100) for method in METHODS),
        (AsymmetricLogistic(3, 0.5, 0.8), "mpl", {"theta": 3, "psi2": 0.8}, 100),
        (MarshallOlkin(0.4, 0.7), "distance", None, 60),
    ],
    ids=repr,
)
def test_standard_errors_match_the_spread_over_samples(copula, method, fixed, samples):
    fits = [
        pk.fit_family(data, family=type(copula), method=method, fixed=fixed)
        for data in copula.rvs(samples * 500, rng=1).reshape(samples, 500, 2)
    ]
    for name in fits[0].standard_errors:
        values = np.array([fit.params[name] for fit in fits])
        error = np.mean([fit.standard_errors[name] for fit in fits])
        # A standard deviation from m samples has the relative standard error 1/√(2m).
        assert abs(math.log(values.std(ddof=1) / error)) < 3.5 / math.sqrt(2 * samples)
        assert abs(values.mean() - copula.params[name]) < error / 2


def test_standard_error_includes_the_ranks_as_the_jackknife_does():
    """A standard error that took the ranks as known would be a fifth smaller."""
    data = Gumbel(2).rvs(300, rng=1)
    values = [pk.fit_family(np.delete(data, row, axis=0)).params["theta"] for row in range(300)]
    jackknife = math.sqrt(299 * np.var(values))
    assert_allclose(pk.fit_family(data).standard_errors["theta"], jackknife, rtol=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_negative_dependence_ends_at_independence_and_is_rejected(method):
    with pytest.warns(pk.NegativeDependenceWarning):
        fit = pk.fit_family(families.Frank(-6).rvs(100, rng=1), method=method)
    assert (fit.params["theta"], fit.at_boundary) == (1, ("theta",))
    assert math.isnan(fit.standard_errors["theta"])
    assert "at a limit" in repr(fit)
    # About half of these replicates end at the boundary too.
    assert fit.goodness_of_fit(n_resamples=39, rng=1).pvalue == 1 / 40


@pytest.mark.parametrize("method", METHODS)
def test_family_that_is_too_weak_warns(method):
    with pytest.warns(pk.PickandsWarning, match="strongest dependence"):
        fit = pk.fit_family(Gumbel(4).rvs(200, rng=1), family="mixed", method=method)
    assert fit.params == {"theta": 1}


@pytest.mark.parametrize("x", [np.arange(40), np.arange(40) // 8], ids=["untied", "tied"])
def test_identical_ranks_give_perfect_dependence(x):
    t = np.linspace(0, 1, 11)
    fits = [pk.fit_family(x, x**3, method=method) for method in METHODS]
    fits += [
        fit for fit in pk.compare_families(x, x) if fit.family not in ("mixed", "independence")
    ]
    for fit in fits:
        assert_allclose(fit(t), np.maximum(t, 1 - t), atol=1e-6)
        assert fit.goodness_of_fit(n_resamples=9, rng=1).pvalue == 1


def test_heavy_ties_warn():
    with pytest.warns(pk.TiesWarning, match="tied in column 'y'"):
        pk.fit_family(DATA[:, 0], np.floor(8 * DATA[:, 1]))


def test_statistic_is_its_definition_at_the_largest_ranks():
    fit, points = pk.fit_family(ROUNDED), unit(ROUNDED, "max")
    empirical = (points[None] <= points[:, None]).all(axis=2).mean(axis=1)
    result = fit.goodness_of_fit(n_resamples=19, rng=1)
    assert_allclose(result.statistic, np.sum((empirical - fit.copula.cdf(points)) ** 2))
    assert result.pvalue == (1 + np.sum(result.null_distribution >= result.statistic)) / 20


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
@pytest.mark.parametrize(("theta", "levels"), [(2, 1e9), (2, 8), (1, 1e9)])
def test_goodness_of_fit_is_calibrated(theta, levels):
    """Under the null hypothesis, the statistic is as likely to exceed a replicate as not."""
    samples = 100
    data = np.floor(levels * Gumbel(theta).rvs(samples * 60, rng=1)).reshape(samples, 60, 2)
    tests = [pk.fit_family(x).goodness_of_fit(n_resamples=1, rng=i) for i, x in enumerate(data)]
    assert abs(np.mean([test.pvalue < 1 for test in tests]) - 0.5) < 3.5 * 0.5 / math.sqrt(samples)


def test_goodness_of_fit_rejects_a_wrong_family():
    for data in (Clayton(2).rvs(200, rng=1), AsymmetricLogistic(8, 0.4, 1).rvs(600, rng=1)):
        assert pk.fit_family(data).goodness_of_fit(n_resamples=39, rng=1).pvalue == 1 / 40


@pytest.mark.parametrize("method", METHODS)
def test_row_order_transforms_and_workers_change_nothing(method):
    other = np.exp(np.random.default_rng(1).permutation(ROUNDED))
    first, second = (
        pk.fit_family(data, family="galambos", method=method, workers=workers)
        for data, workers in [(ROUNDED, 1), (other, 3)]
    )
    assert first.to_dict() == second.to_dict()
    drawn = first.goodness_of_fit(n_resamples=7)
    assert second.goodness_of_fit(n_resamples=7, rng=drawn.seed).to_dict() == drawn.to_dict()


def test_swapping_the_columns_mirrors_the_fit_and_keeps_the_test(comparison):
    t = np.linspace(0, 1, 11)
    for fit in pk.compare_families(DATA[:, ::-1]):
        assert_allclose(fit(t), comparison[fit.family](1 - t), atol=1e-4)
    first, second = (
        pk.fit_family(data, family=AsymmetricLogistic).goodness_of_fit(n_resamples=3, rng=1)
        for data in (DATA, DATA[:, ::-1])
    )
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-3)


def test_comparison_holds_every_family_in_order(comparison):
    exported = [getattr(families, name) for name in families.__all__]
    expected = {cls for cls in exported if issubclass(cls, families.ExtremeValueCopula)}
    assert {type(fit.copula) for fit in comparison} == expected - {families.ExtremeValueCopula}
    *ranked, last = comparison
    assert [fit.aic for fit in ranked] == sorted(fit.aic for fit in ranked)
    assert (last.family, last.method, last.aic) == ("marshall-olkin", "distance", None)
    assert "no density" in repr(comparison)
    assert comparison.best.family.startswith("asymmetric")
    assert comparison.best.aic == 6 - 2 * comparison.best.log_likelihood
    assert comparison["Hüsler–Reiss"].params == pk.fit_family(DATA, family="HuslerReiss").params


def test_names_missing_values_and_risk():
    table = pd.DataFrame(DATA, columns=["up", "down"])
    table.loc[[3, 7], "down"] = None
    with pytest.raises(ValueError, match="2 in column 'down'"):
        pk.fit_family(table)
    fit = pk.fit_family(table, nan_policy="omit")
    assert (fit.columns, fit.n, fit.dropped_rows) == (("up", "down"), 298, 2)
    diagonal = 2 ** (1 / fit.params["theta"])
    assert_allclose(fit.tail_dependence, 2 - diagonal)
    assert_allclose(fit.joint_exceedance(0.9, 0.9), 1 - 1.8 + 0.9**diagonal)


def test_results_are_kept_whole(comparison, tmp_path):
    path, fit = tmp_path / "result.json", pk.fit_family(ROUNDED)
    test = fit.goodness_of_fit(n_resamples=5, rng=1)
    for result in (comparison, test, fit):
        result.save(path)
        for copy in (pk.load(path), pickle.loads(pickle.dumps(result))):
            assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(result.to_dict())
            assert repr(copy) == repr(result)
    again = pk.load(path).goodness_of_fit(n_resamples=5, rng=1)
    assert_array_equal(again.null_distribution, test.null_distribution)
    saved = json.loads(path.read_text())
    saved["fields"]["params"]["theta"] = 0.5
    path.write_text(json.dumps(saved))
    with pytest.raises(ValueError, match="damaged"):
        pk.load(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "gumble"}, "one of the extreme-value families"),
        ({"family": Clayton}, "got 'Clayton'"),
        ({"family": Gumbel(2)}, "or its class"),
        ({"method": "ml"}, "method must be"),
        ({"family": MarshallOlkin}, "no density; pass method='distance'"),
        ({"family": AsymmetricLogistic, "method": "tau"}, "psi1 and psi2 in fixed"),
        ({"fixed": {"df": 4}}, "no parameter 'df'"),
        ({"family": TEV, "fixed": {"df": -1}}, "df of TEV must lie"),
        ({"fixed": 4}, "must map names"),
        ({"y": DATA[:5, 0], "x": DATA[:, 0]}, "length"),
        ({"x": np.tile(DATA, 51)}, "at most 100"),
    ],
)
def test_bad_input_is_refused_with_the_cause(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pk.fit_family(**{"x": DATA} | options)
