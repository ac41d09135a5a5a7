"""Expected moments, the regional skew and the multiple Grubbs–Beck test."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import pickands as pk
from pickands._margins import ema, low_outliers, station_skew
from pickands._margins.evidence import Evidence
from reference import bulletin_17c as reference
from shared_data import shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
EMA = {"distribution": "log-pearson-3", "method": "ema"}
CASES = ["moose", "moose_weighted", "orestimba", "back_creek", "arkansas", "bear_creek"]
CASES += ["american", "big_sandy", "big_sandy_weighted"]
YEARS = np.arange(1971, 2021)
OLD = [(1921, 1970, None, 4000), (1930, 1930, 5200, 5200), (1950, 1950, 4500, 7000)]
OLD_LOGS = [(-math.inf, math.log10(4000))] * 48
OLD_LOGS += [(math.log10(low), math.log10(high)) for _, _, low, high in OLD[1:]]


def peers(key):
    return json.loads(shared_path("reference", "peers.json").read_text())[key]


def example(case):
    """The gauged peaks, and the options under which PeakFQ was run."""
    table = pd.read_csv(shared_path("data", case["file"]))
    read, rule, skew = (
        table[table.kind == "gauged"],
        case["low_outlier_rule"],
        case["regional_skew"],
    )
    return read.low, {
        "time": read["first"],
        "history": table,
        # PeakFQ keeps a peak that equals its threshold, and a floor does not.
        "floor": "grubbs-beck" if rule == "MGBT" else rule - 0.001,
        "shape_prior": skew and (skew["value"], math.sqrt(skew["mse"])),
        "method": "ema",
    }


def peaks(skew=0.4, n=50):
    return np.sort(10 ** stats.pearson3(skew, 3, 0.3).rvs(n, random_state=np.random.default_rng(1)))


def moments(fit):
    return np.r_[fit.loc, fit.scale**2, fit.shape]


def logs(values, floor=0):
    return [(-math.inf, math.log10(floor)) if x < floor else (math.log10(x),) * 2 for x in values]


@pytest.mark.parametrize("name", CASES)
def test_the_moments_and_the_low_outliers_are_those_of_peakfq(name):
    case = peers("ema")[name]
    values, options = example(case)
    fit = pk.fit_margins(values, distribution="log-pearson-3", **options)
    wanted = [case["mean"], case["sd"], case["skew"]]
    assert_allclose(np.r_[fit.loc, fit.scale, fit.shape], wanted, rtol=0, atol=1e-4)
    assert fit.n_floored[0] == case["n_low"]
    assert_allclose(fit.floor, case["low_threshold"] or np.nan, rtol=1e-6)
    assert_allclose(fit.distributions[0].isf(1 / np.array(case["period"])), case["level"], 1e-4)
    assert fit.diagnostics == ()


@pytest.mark.parametrize("name", [name for name in CASES if "weighted" not in name])
def test_the_station_skew_has_the_error_that_peakfq_gives_it(name, monkeypatch):
    """The thresholds are inferred here, and PeakFQ was told them."""
    case, found, own = peers("ema")[name], [], ema._station_mse
    monkeypatch.setattr(ema, "_station_mse", lambda *given: found.append(own(*given)) or found[0])
    values, options = example(case)
    pk.fit_margins(values, distribution="log-pearson-3", **options | {"shape_prior": (0, 0.5)})
    assert found == pytest.approx([case["at_site_skew_mse"]], abs=1e-4)


def test_santa_cruz_has_the_low_outliers_of_mgbt():
    table = pd.read_csv(shared_path("data", "b17c_6_santa_cruz.csv"))
    fit = pk.fit_margins(table.low[table.kind == "gauged"], floor="grubbs-beck", **EMA)
    theirs = peers("low_outliers")["b17c_6_santa_cruz"]
    assert (fit.n_floored[0], fit.floor[0]) == (theirs["n_low"], theirs["threshold"])


def test_a_complete_record_has_its_sample_moments_and_the_weighted_mean_of_two_skews():
    x = np.log10(values := peaks())
    skew = stats.skew(x, bias=False)
    assert_allclose(moments(pk.fit_margins(values, **EMA)), [x.mean(), x.var(ddof=1), skew])
    mse = reference.complete_mse(50, skew)
    fit = pk.fit_margins(values, shape_prior=(-0.3, 0.4), **EMA)
    assert_allclose(
        moments(fit), [x.mean(), x.var(ddof=1), (0.16 * skew - 0.3 * mse) / (0.16 + mse)]
    )


@pytest.mark.parametrize("skew", [-0.8, 0.4])
@pytest.mark.parametrize("floor", [0, 600])
def test_a_history_and_a_regional_skew_follow_the_definition(skew, floor):
    values = peaks(skew)
    options = {"time": YEARS, "history": OLD, "floor": floor or None, **EMA}
    years = logs(values, floor) + OLD_LOGS
    station = reference.expected_moments(years)
    assert_allclose(moments(pk.fit_margins(values, **options)), station, atol=1e-6)
    thresholds = [math.log10(floor) if floor else -math.inf] * 50 + [math.log10(4000)] * 50
    regional_years = 100 * reference.censored_mse(thresholds, station) / 0.3**2
    fit = pk.fit_margins(values, shape_prior=(0.6, 0.3), **options)
    assert_allclose(moments(fit), reference.expected_moments(years, 0.6, regional_years), atol=1e-6)


def test_lower_bounds_follow_the_definition():
    values = peaks()
    fit = pk.fit_margins(np.minimum(values, 2000), censored=values > 2000, **EMA)
    years = logs(values[values <= 2000]) + [(math.log10(2000), math.inf)] * sum(values > 2000)
    assert_allclose(moments(fit), reference.expected_moments(years), atol=1e-6)


@pytest.mark.parametrize("dry", [4, 25])
def test_the_kind_of_test_decides_the_error_of_the_station_skew(dry):
    values = np.r_[np.zeros(dry), peaks()[dry:]]
    years = logs(values, values[reference.count_low_outliers(values.tolist())])
    station = reference.expected_moments(years)
    mse = reference.complete_mse(50, station[2])
    if dry == 25:  # Bulletin 17B tabulates 2.486 for 25 peaks, which its formula gives to 0.002.
        wet = np.log10(values[dry:])
        mse = reference.censored_mse([wet.mean() - 2.486 * wet.std(ddof=1)] * 50, station)
    fit = pk.fit_margins(values, floor="grubbs-beck", shape_prior=(0.5, 0.3), **EMA)
    wanted = reference.expected_moments(years, 0.5, 50 * mse / 0.09)
    assert_allclose(moments(fit), wanted, atol=1e-3 if dry == 25 else 1e-6)


def test_an_old_flood_takes_its_threshold_from_the_years_beside_it():
    rows = [  # low, high, years, their middle, and the threshold
        (5, 5, 1, 2000, 1),
        (-np.inf, 8, 11, 1905, 8),
        (9, 9, 1, 1911, 7),
        (6, 6.5, 1, 1912, 6),
        (-np.inf, 7, 3, 1914, 7),
        (9, np.inf, 1, 1916, 7),
        (9, 9, 1, 1950, 1),
        (2, 4, 21, 1970, 4),
    ]
    *columns, wanted = np.array(rows).T
    assert_array_equal(station_skew.perception_thresholds(Evidence(*columns, 1), 1), wanted)


def test_a_skew_that_is_held_at_its_limit_draws_a_warning():
    values = np.r_[peaks(), 2.0]
    assert stats.skew(np.log10(values)) < -2
    with pytest.warns(pk.PickandsWarning, match="held at -1.41"):
        assert pk.fit_margins(values, **EMA).shape[0] == -1.41


def test_a_change_of_unit_or_of_order_changes_nothing_else():
    values = np.r_[0, 0, 3, peaks()[3:]]
    options = {"floor": "grubbs-beck", "shape_prior": (0, 0.3), **EMA}
    one = pk.fit_margins(values, time=YEARS, history=OLD, **options)
    old = [(first, last, low and low / 1e9, high / 1e9) for first, last, low, high in OLD]
    other = pk.fit_margins(values[::-1] / 1e9, time=YEARS[::-1], history=old, **options)
    assert one.n_floored == other.n_floored >= 3
    assert_allclose(moments(other), moments(one) - [9, 0, 0], atol=1e-7)


@pytest.mark.parametrize("n", [10, 15, 60])
def test_the_pvalues_follow_the_definition(n):
    x = np.log10(peaks(-1, n))
    wanted = [reference.grubbs_beck_pvalue(x.tolist(), rank) for rank in range(1, n // 2 + 1)]
    # The integrand steps where the noncentral t gives way to its approximation.
    assert_allclose(low_outliers.pvalues(x), wanted, atol=2e-4)


def test_the_pvalues_are_near_the_chances_in_normal_samples():
    samples = np.sort(np.random.default_rng(1).normal(size=(40_000, 50)), axis=1)
    for rank in (1, 5, 25):
        rest = samples[:, rank:]
        order = np.argsort((samples[:, rank - 1] - rest.mean(axis=1)) / rest.std(axis=1, ddof=1))
        assert low_outliers.pvalues(samples[order[4000]])[rank - 1] == pytest.approx(0.1, abs=0.015)


@pytest.mark.parametrize(
    "low", [[], [20], [100, 110, 120], [0], [0, 0, 50], [30] * 12, [0] * 20, [0] * 25 + [10]]
)
def test_the_count_of_low_outliers_follows_the_definition(low):
    values = np.r_[low, peaks()[len(low) :]]
    count = reference.count_low_outliers(values.tolist())
    assert count >= len(low)
    assert low_outliers.least_kept(values) == (values[count] if count else None)


@pytest.mark.parametrize(
    ("values", "kept"),
    [
        ([1, 500, 510, 520, 530, 540, 550, 560, 570], None),
        ([1, 500, 510, 520, 530, 540, 550, 560, 570, 580], 500),
        ([0] * 10 + [1, 500, 510, 520, 530], 1),
        ([1] + [7] * 20, 7),
        ([7] * 20, None),
        ([0] * 20, None),
    ],
)
def test_short_and_tied_records(values, kept):
    assert low_outliers.least_kept(np.array(values, float)) == kept


@pytest.mark.parametrize("name", ["moose_weighted", "back_creek", "big_sandy_weighted"])
def test_a_joint_model_has_peakfqs_level_and_an_interval_near_its_own(name):
    case = peers("ema")[name]
    values, options = example(case)
    level = pk.fit_joint(values, margins="log-pearson-3", rng=1, **options).return_level(100)[0]
    assert level.value == pytest.approx(case["level"][3], rel=1e-4)
    # The two are built in unlike ways, so this guards only against a gross error.
    assert_allclose([level.low, level.high], [case["low_95"][3], case["high_95"][3]], rtol=0.25)


def test_with_many_low_outliers_the_interval_reaches_further_up_than_down_as_peakfqs_does():
    case = peers("ema")["orestimba"]
    values, options = example(case)
    level = pk.fit_joint(values, margins="log-pearson-3", rng=1, **options).return_level(100)[0]
    assert case["high_95"][3] / level.value > level.value / case["low_95"][3]
    assert level.high / level.value > level.value / level.low


def test_the_check_of_a_complete_record_is_that_of_plain_moments():
    one, other = (
        pk.fit_joint(peaks(), margins="log-pearson-3", method=method, n_resamples=0).check()
        for method in ("ema", "moments")
    )
    assert str(one) == str(other)
