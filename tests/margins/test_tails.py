"""Generalised Pareto tails of a series, and the plots by which to choose their threshold."""

import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pickands as pk
from pickands._extremes.clusters import cluster_peaks, cluster_starts, extremal_index, timeline
from pickands._extremes.record import read_record
from reference import tails as literal
from shared_data import load_columns, shared_path

DAYS = np.arange("1980-01-01", "2020-01-01", dtype="datetime64[D]")
quietly = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")


def storms(n=14_610):
    """Standard exponential values that last three days: the extremal index is 1/3."""
    fresh = np.random.default_rng(1).exponential(size=n + 2)
    return np.maximum.reduce([fresh[:-2], fresh[1:-1], fresh[2:]])


def positions(time):
    record = read_record(
        np.arange(len(time)), None, time=time, nan_policy="raise", for_margins=True
    )
    return timeline(record)


@quietly
def test_tails_and_clusters_match_evd():
    reference = json.loads(shared_path("reference", "r_evd.json").read_text())
    for case in reference["gpd"] + reference["clusters"]:
        x = load_columns(case["file"], case["columns"])[:, case["columns"].index(case["column"])]
        fit = pk.fit_margins(x, threshold=case["quantile"], run=case["run"])
        assert fit.threshold[0] == pytest.approx(case["threshold"], rel=1e-12)
        assert fit.n_exceedances[0] == case["exceedances"]
        assert fit.n_clusters[0] == case.get("fitted", case.get("clusters"))
        if "clusters" in case:
            assert fit.extremal_index[0] == pytest.approx(case["extremal_index_intervals"])
            continue
        errors = [case["scale_se"], case["shape_se"]]
        assert fit.scale[0] == pytest.approx(case["scale"], abs=1e-3 * errors[0])
        assert fit.shape[0] == pytest.approx(case["shape"], abs=1e-3 * errors[1])
        assert fit.standard_errors[0, 1:] == pytest.approx(errors, rel=2e-3)
        assert -2 * fit.log_likelihood[0] == pytest.approx(case["deviance"])


@pytest.mark.parametrize("run", [0, 1, 3, 50])
@pytest.mark.parametrize("threshold", [-1, 6, 8])
def test_clusters_follow_their_definition(run, threshold):
    rng = np.random.default_rng(run)
    values, steps = rng.integers(10, size=300), np.cumsum(rng.choice([1, 1, 1, 2, 5], 300))
    expected = literal.clusters(values, steps.tolist(), threshold, run)
    above = np.flatnonzero(values > threshold)
    starts = cluster_starts(steps[above], run)
    assert above[starts].tolist() == [rows[0] for rows in expected]
    peaks = above[cluster_peaks(values[above], starts)]
    assert peaks.tolist() == [max(rows, key=values.__getitem__) for rows in expected]
    assert extremal_index(above) == pytest.approx(literal.extremal_index(values, threshold))


@pytest.mark.parametrize("unit", ["h", "D", "M"])
def test_positions_count_usual_steps_and_keep_gaps(unit):
    steps = np.r_[0:40, 43, 60:100]
    mixed = np.random.default_rng(0).permutation(steps)
    order, found = positions(np.datetime64("2001-01", unit) + mixed)
    assert mixed[order].tolist() == found.tolist() == steps.tolist()


def test_repeated_times_are_refused():
    with pytest.raises(ValueError, match=r"positions 2 and 5.*own date"):
        positions(DAYS[[0, 1, 2, 3, 4, 2]])


def test_return_levels_are_in_years_between_storms():
    fit = pk.fit_margins(storms(), time=DAYS, threshold=0.95, run=3)
    assert fit.distribution == "pareto"
    assert fit.extremal_index[0] == pytest.approx(1 / 3, abs=0.07)
    # A new storm above x starts on a day with chance exp(−x); 40 of them fix x to about 0.16.
    law = fit.distributions[0]
    assert law.isf(fit.interval / 1) == pytest.approx(np.log(365.25), abs=0.4)
    assert law.sf(fit.threshold[0]) == pytest.approx(fit.n_clusters[0] / len(DAYS))
    assert np.isnan([law.sf(fit.threshold[0] - 0.1), law.isf(0.5)]).all()
    assert f"in {fit.n_clusters[0]} clusters" in repr(fit)
    with pytest.warns(pk.PickandsWarning, match="raise run"):
        pk.fit_margins(storms(), threshold=0.95)


def test_neither_gaps_nor_the_order_of_dated_rows_matter():
    x, gap = storms(), np.timedelta64(9000, "D")
    later = np.where(np.arange(len(DAYS)) < 7000, DAYS, DAYS + gap)
    mixed = np.random.default_rng(0).permutation(len(x))
    whole = pk.fit_margins(x, time=DAYS, threshold=0.95, run=3)
    parted = pk.fit_margins(x[mixed], time=later[mixed], threshold=0.95, run=3)
    for name in ("scale", "shape", "extremal_index", "rate", "interval"):
        assert getattr(parted, name) == pytest.approx(getattr(whole, name), rel=1e-3), name


def test_the_threshold_moves_with_a_trend():
    years = np.arange(len(DAYS)) / 365.25
    x = storms() + np.cos(2 * np.pi * years)
    flat = pk.fit_margins(x[:-150], time=DAYS[:-150], threshold=0.95, run=10)
    fit = pk.fit_margins(
        (x + years / 10)[:-150], time=DAYS[:-150], threshold=0.95, run=10, trend=True
    )
    assert abs(fit.slope[0] - 0.1) < 3 * fit.slope_errors[0] < 0.02
    assert fit.threshold[0] == pytest.approx(flat.threshold[0] + 3.96, abs=0.3)
    now, then = fit.distributions[0], fit.distributions_at(fit.origin - 10)[0]
    assert now.isf(1e-4) - then.isf(1e-4) == pytest.approx(10 * fit.slope[0])
    with pytest.raises(ValueError, match="complete years"):
        pk.fit_margins(x[:900], time=DAYS[:900], threshold=0.9, trend=True)


def test_censored_values_count_above_and_below_the_threshold():
    rng = np.random.default_rng(2)
    x, caps = rng.exponential(size=40_000), rng.exponential(4, size=40_000)
    fit = pk.fit_margins(np.minimum(x, caps), censored=x > caps, threshold=0.9)
    assert fit.distributions[0].sf([2.5, 4]) == pytest.approx(np.exp([-2.5, -4]), rel=0.12)
    with pytest.raises(ValueError, match="censored"):
        fit.plot_threshold(levels=[0.9, 0.95])


def test_floor_and_censored_reach_the_fit_of_maxima():
    x = np.random.default_rng(3).gumbel(10, 2, 300)
    frame = pd.DataFrame({"a": np.clip(x, 9, 13), "b": x})
    flags = pd.DataFrame({"a": x > 13, "b": False})
    fit = pk.fit_margins(frame, distribution="gumbel", floor={"a": 9}, censored=flags)
    seen = stats.CensoredData(x[(x > 9) & (x <= 13)], left=frame.a[x <= 9], right=frame.a[x > 13])
    assert [fit.loc[0], fit.scale[0]] == pytest.approx(stats.gumbel_r.fit(seen), rel=1e-3)
    alone = pk.fit_margins(frame.a, distribution="gumbel", floor=9, censored=flags.a)
    assert (alone.scale[0], alone.n_floored[0]) == (fit.scale[0], (x <= 9).sum())


@pytest.mark.parametrize(
    ("change", "options", "complaint"),
    [
        (lambda x: np.where(x > 5, x, 0), {}, "at its floor, 0, .*higher threshold"),
        (lambda x: x, {"floor": 5}, "at its floor, 5"),
        (lambda x: x[:100], {}, "at least 10 peaks"),
        (lambda x: np.minimum(x, 3), {}, "has 0 values above"),
        (lambda x: np.round(x / 4), {}, "distinct"),
        (lambda x: x, {"threshold": 95}, "quantile level"),
        (lambda x: x, {"run": -1}, "run must"),
        (lambda x: x, {"threshold": None}, "give threshold"),
        (lambda x: x, {"method": "l-moments"}, "maximum likelihood"),
        (lambda x: x, {"threshold": None, "distribution": "pareto"}, "needs a threshold"),
    ],
)
def test_what_cannot_be_fitted_is_refused(change, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        pk.fit_margins(change(storms()), **{"threshold": 0.95, "run": 3} | options)


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda x: np.round(2 * x) / 2, "rounded to steps of 0.5"),
        (lambda x: np.r_[x, 9999], "includes 9999"),
        (lambda x: np.minimum(x, 7), "repeat more than rounding explains in 'x' \\(7 in"),
        (lambda x: x[:900], "rests on only"),
    ],
)
def test_a_doubtful_tail_says_why(change, doubt):
    with pytest.warns(pk.PickandsWarning, match=doubt):
        pk.fit_margins(change(storms()), threshold=0.95, run=3)


def test_tails_do_not_pass_for_margins_of_maxima():
    data = pk.families.Gumbel(2).rvs(2000, rng=1)
    tails = pk.fit_margins(-np.log(data), threshold=0.9)
    with pytest.raises(ValueError, match="fit_joint"):
        pk.estimate(data).return_period(5, 5, margins=tails)


def test_the_scan_repeats_the_fit_at_each_level():
    x = np.random.default_rng(4).exponential(size=40_000)
    scan = pk.fit_margins(x, threshold=0.95).threshold_scan(levels=[0.9, 0.99999])
    u = np.quantile(x, 0.9)
    shape, _, scale = stats.genpareto.fit(x[x > u], floc=u)
    assert scan["n_clusters"].tolist() == [4000, 1]
    assert scan["mean_excess"].value[0] == pytest.approx((x[x > u] - u).mean())
    assert scan["shape"].value[0] == pytest.approx(shape, abs=1e-3)
    modified = scan["modified_scale"]
    assert modified.value[0] == pytest.approx(scale - shape * u, abs=3e-3)
    # For exponential excesses the variance of σ − ξu is (2 + 2u + u²) / m.
    reach = 1.96 * np.sqrt((2 + 2 * u + u**2) / 4000)
    assert modified.high[0] - modified.value[0] == pytest.approx(reach, rel=0.1)
    assert np.isnan(modified.value[1])
    with pytest.raises(ValueError, match="fitted to maxima"):
        pk.fit_margins(storms(90)[::3]).threshold_scan()


def test_the_plots_draw_the_peaks_and_the_scan():
    fit = pk.fit_margins(storms(), time=DAYS, threshold=0.95, run=3)
    periods, peaks = fit.plot_return_levels().lines[1].get_data()
    assert (len(peaks), peaks[-1]) == (fit.n_clusters[0], pytest.approx(storms().max()))
    assert periods[-1] == pytest.approx(80, rel=1e-3)
    assert np.isfinite(fit.plot_quantiles().lines[1].get_xdata()).all()
    drawn = fit.plot_threshold(kind="shape").lines[0].get_ydata()
    np.testing.assert_array_equal(drawn, fit.threshold_scan()["shape"].value)
    undated = pk.fit_margins(storms(), threshold=0.95, run=3)
    assert undated.plot_return_levels().get_xlabel() == "return period, rows"
    daily = pk.fit_margins(storms(), threshold=0.95, run=3, interval=1 / 365.25)
    assert daily.plot_return_levels().lines[1].get_xdata()[-1] == pytest.approx(80)
    plt.close("all")


def test_saved_tails_open_whole(tmp_path):
    fit = pk.fit_margins(storms(2000), time=DAYS[:2000], threshold=0.9, run=3, trend=True, floor=1)
    fit.save(path := tmp_path / "fit.json")
    assert pk.load(path).to_dict() == pickle.loads(pickle.dumps(fit)).to_dict() == fit.to_dict()
