"""Columns whose records differ in length."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pickands as pk
from shared_data import shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
AVAILABLE = {"nan_policy": "available", "n_resamples": 199, "rng": 1}
YEARS = np.arange(1921, 2021)


def gumbel(n, d, theta=2.0):
    return (
        10
        - np.log(-np.log(pk.families.MultivariateLogistic(theta, max(d, 3)).rvs(n, rng=1)))[:, :d]
    )


def ends(answer):
    return np.array([answer.low, answer.value, answer.high])


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("trend", [False, True])
def test_each_column_of_maxima_has_the_interval_of_its_own_fit(d, trend):
    data = gumbel(100, d)
    data[:70, 1] = np.nan
    options = {"trend": trend, **AVAILABLE}
    model = pk.fit_joint(data, time=YEARS, **options)
    assert (model.n, model.margins.n_readings[:2].tolist()) == (100, [100, 30])
    for j, rows in enumerate([slice(None), slice(70, None)]):
        own = pk.fit_joint(data[rows, j], time=YEARS[rows], **options)
        assert_allclose(ends(model.return_level(100)[j]), ends(own.return_level(100)[0]))


def test_the_dependence_is_that_of_the_shared_rows_and_the_errors_stay_linked():
    data = gumbel(100, 2, theta=4)
    data[:10, 1] = data[90:, 0] = np.nan
    model = pk.fit_joint(data, **AVAILABLE)
    assert model.tail_dependence.value == pk.estimate(data[10:90]).tail_dependence
    first, second = (m.at(None, slice(None)).isf(np.array([0.01])) for m in model.margins._margins)
    assert stats.spearmanr(first, second).statistic > 0.3  # It is 0 ± 0.07 without a link.
    mirror = pk.fit_joint(data[::-1, ::-1] * [1000, 1], **AVAILABLE)
    assert_allclose(
        ends(mirror.return_period(14e3, 13)), ends(model.return_period(13, 14)), rtol=1e-4
    )


def test_a_series_keeps_the_storms_that_the_other_column_lacks():
    days = np.arange("1961-01-01", "2021-01-01", dtype="datetime64[D]")
    data = gumbel(len(days), 2)
    data[:14_610, 1] = np.nan
    options = {"time": days, "threshold": 0.95, **AVAILABLE | {"n_resamples": 1999}}
    model, own = pk.fit_joint(data, **options), pk.fit_joint(data[:, 0], **options)
    both, alone = model.return_level(100)[0], own.return_level(100)[0]
    assert both.value == pytest.approx(alone.value)
    assert both.high - both.low == pytest.approx(alone.high - alone.low, rel=0.1)
    assert model.tail_dependence.value == pytest.approx(2 - 2**0.5, abs=0.06)


def test_series_that_share_few_years_or_differ_in_spacing_are_doubted():
    days = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
    for rows, code in (
        (slice(13_500), "short-record"),
        (np.arange(len(days)) % 7 > 0, "time-step"),
    ):
        data = gumbel(len(days), 2)
        data[rows, 1] = np.nan
        model = pk.fit_joint(data, time=days, threshold=0.95, **AVAILABLE)
        assert code in {each.code for each in model.diagnostics}
        assert 0 < model.return_period(17, 17).low < model.return_period(17, 17).high


@pytest.mark.parametrize("family", [None, "gumbel", "husler-reiss"])
def test_a_network_needs_no_row_that_has_every_site(family):
    data = gumbel(3000, 3)
    data[np.arange(3000)[:, None] % 3 == np.arange(3)] = np.nan
    model = pk.fit_joint(data, family=family, **AVAILABLE)
    assert_allclose(model.copula.tail_dependence[np.triu_indices(3, 1)], 2 - 2**0.5, atol=0.05)
    mirror = pk.fit_joint(data[::-1, ::-1], family=family, **AVAILABLE)
    assert_allclose(
        mirror.copula.tail_dependence[::-1, ::-1], model.copula.tail_dependence, atol=1e-6
    )


@pytest.mark.parametrize("d", [2, 3])
def test_columns_that_hardly_overlap_are_refused(d):
    data = gumbel(100, d)
    data[:48, 0] = data[51:, 1] = np.nan
    with pytest.raises(ValueError, match="share 3 rows"):
        pk.fit_joint(data, **AVAILABLE)


def test_a_trend_in_the_years_of_one_column_alone_is_found():
    data = gumbel(100, 2)
    data[:70, 0] -= np.linspace(4, 0, 70)
    data[:70, 1] = np.nan
    found = pk.fit_joint(data, time=YEARS, **AVAILABLE).diagnostics
    assert [each.columns for each in found if each.code == "trend"] == [("x",)]


@pytest.mark.parametrize("fit", [pk.fit_joint, pk.fit_margins])
@pytest.mark.parametrize(("lost", "named"), [(10, []), (11, [("x",)])])
def test_losing_over_a_tenth_of_a_column_names_the_option(fit, lost, named):
    data = gumbel(100, 2)
    data[:lost, 1] = np.nan
    found = [
        each for each in fit(data, nan_policy="omit").diagnostics if each.code == "rows-dropped"
    ]
    assert [each.columns for each in found] == named
    assert all("nan_policy='available'" in each.text for each in found)


@pytest.mark.parametrize("trend", [False, True])
def test_dover_agrees_with_the_full_likelihood_of_evd(trend):
    """evd fits both margins and the dependence at once, so only its errors are a yardstick."""
    peers = json.loads(shared_path("reference", "peers.json").read_text())["unequal_records"]
    peer, table = (
        peers["sealevel_log" + "_trend" * trend],
        pd.read_csv(shared_path("data", "sealevel.csv")),
    )
    model = pk.fit_joint(table, time="year", trend=trend, family="gumbel", **AVAILABLE)
    assert model.margins.n_readings.tolist() == peer["n"]
    levels = model.return_level(100, at=1950 if trend else None).value
    for level, theirs in zip(levels, peer["own_level_100"], strict=True):
        assert abs(level - theirs["value"]) < theirs["se"]
    assert abs(1 / model.copula.params["theta"] - peer["estimate"]["dep"]) < peer["se"]["dep"]
