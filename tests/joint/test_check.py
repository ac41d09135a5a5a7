"""A model against its own record, and its diagnostics as data."""

import ast
import datetime
import json
import pickle
import re
import warnings
import zoneinfo
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import pickands as pk
from pickands._base.diagnostic import CODES
from reference import model_check as reference
from results import SAVED
from shared_data import shared_path

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
ROOT = Path(__file__).parents[2]
QUICK = {"n_resamples": 39, "rng": 1}
YEARS, DAYS = np.arange(1941, 2021), np.arange("1991", "2021", dtype="datetime64[D]")


def gumbel(n, copula=None):
    return 10 - np.log(-np.log((copula or pk.families.Gumbel(2)).rvs(n, rng=1)))


def codes(result):
    return {each.code: each for each in result.diagnostics}


def test_the_counts_are_those_of_the_definition():
    data = gumbel(80)
    model = pk.fit_joint(data, **QUICK)
    check = model.check()
    table = np.column_stack([check.observed, check.expected, check.low, check.high])
    for j, margin in enumerate(model.margins.distributions):
        assert_allclose(table[check.column == j], reference.largest(data[:, j].tolist(), margin.sf))
    high = (stats.rankdata(data, axis=0) > 72).sum(axis=1)
    below = model.copula.cdf([0.9, 0.9])
    expected = [[(high >= 1).sum(), 80 * (1 - below)], [(high == 2).sum(), 80 * (below - 0.8)]]
    assert_allclose(table[check.column == -1, :2], expected)
    assert (check.diagnostics, model.diagnostics) == ((), ())
    assert len(check.plot(Figure().subplots()).get_yticks()) == len(check.events) == 10


@pytest.mark.parametrize("margins", ["gev", "gumbel", "log-pearson-3"])
def test_the_pvalue_of_the_largest_values_is_uniform_under_the_fit(margins):
    rng = np.random.default_rng(1)
    samples = (
        10 ** rng.normal(2, 0.2, (150, 40)) if "log" in margins else rng.gumbel(size=(150, 40))
    )
    checks = (pk.fit_joint(x, margins=margins, n_resamples=0, rng=1).check() for x in samples)
    pvalues = np.array([check.pvalues["largest values of x"] for check in checks])
    assert stats.binomtest(int((pvalues <= 0.2).sum()), 150, 0.2).pvalue > 0.001


def test_the_sea_level_that_was_passed_twice_is_doubted():
    table = pd.read_csv(shared_path("data", "s22_daily.csv"), parse_dates=["date"]).dropna()
    model = pk.fit_joint(table[["date", "rainfall", "oswl"]], threshold=0.95, lag=1, **QUICK)
    (found,) = model.diagnostics
    assert (found.code, found.columns) == ("margin-misfit", ("oswl",))
    assert found.pvalue == model.check().pvalues["largest values of oswl"] < 0.025


def test_joint_events_that_the_copula_misses_are_doubted():
    assert "joint-misfit" in codes(pk.fit_joint(gumbel(200), family="independence", **QUICK))
    fading = gumbel(len(DAYS), pk.families.Frank(12))
    found = codes(pk.fit_joint(fading, time=DAYS, threshold=0.9, **QUICK))["joint-misfit"]
    assert "may be too short" in found.text


def spoiled(kind):
    data, options = gumbel(80), {"time": YEARS}
    if kind == "trend":
        data += np.linspace(0, 4, 80)[:, None]
    elif kind == "serial-correlation":
        data = np.maximum(data, np.roll(data, 1, axis=0))
    elif kind == "change":
        data[40:] = gumbel(40, pk.families.Gumbel(30))
        data[:40, 1] = data[:40, 1][::-1]
    elif kind in ("floor", "cap"):
        data[:, 0] = data[:, 0].clip(*((10, None) if kind == "floor" else (None, 11.2)))
    elif kind == "copula-rejected":
        data, options = gumbel(300, pk.families.Clayton(3)), {}
    elif kind == "sorted-rows":
        data, options = data[data[:, 0].argsort()], {}
    elif kind == "stray-time":
        options = {"time": np.where(YEARS == 1991, 2091, YEARS), "trend": True}
    elif kind == "outlier":
        data[3, 0] = 9999
    elif kind == "negative-dependence":
        data[:, 1] = 30 - data[:, 1]
    return data, options


@pytest.mark.parametrize(
    "kind",
    [
        *("trend", "serial-correlation", "change", "floor", "cap", "copula-rejected"),
        *("sorted-rows", "stray-time", "outlier", "negative-dependence"),
    ],
)
def test_a_fault_gives_its_code_in_the_model_and_in_its_warning(kind):
    data, options = spoiled(kind)
    with pytest.warns(pk.PickandsWarning) as caught:
        model = pk.fit_joint(data, **options, **QUICK)
    assert kind in codes(model)
    assert [(w.message.code, str(w.message)) for w in caught] == [
        (each.code, each.text) for each in model.diagnostics
    ]
    assert model.doubts == tuple(each.text for each in model.diagnostics)
    assert pickle.loads(pickle.dumps(caught[0].message)).code == caught[0].message.code
    plain = json.loads(json.dumps(model.to_dict()))["diagnostics"]
    assert {*plain[0]} == {"code", "columns", "pvalue", "text"}


def test_a_loaded_model_warns_at_its_first_question(tmp_path):
    model = pk.fit_joint(*spoiled("trend")[:1], **QUICK)
    model.save(tmp_path / "model.json")
    for again in pk.load(tmp_path / "model.json", pk.JointModel), pickle.loads(pickle.dumps(model)):
        assert again.diagnostics == model.diagnostics
        assert again.check().to_dict() == model.check().to_dict()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            repr(again), again.return_level(10), again.return_level(100)
        assert [each.message.code for each in caught] == ["trend"]
    with pytest.raises(ValueError, match="holds a JointModel, and not a Margins"):
        pk.load(tmp_path / "model.json", pk.Margins)


def test_a_model_without_its_record_says_so():
    old = pk.load(SAVED / "format-1" / "joint-model.json")
    for model, reason in (
        (old, "release 0.2.0"),
        (old.from_parts(old.copula, old.margins), "parts"),
    ):
        for ask in model.check, model.report:
            with pytest.raises(ValueError, match=reason):
                ask()


def test_every_code_is_in_the_manual_and_in_use():
    page = (ROOT / "docs/checking.md").read_text("utf-8").partition("| Code |")[2]
    assert re.findall(r"^\| `([\w-]+)` \|", page.partition("\n\n")[0], re.M) == list(CODES)
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "python").rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    texts = [node.value for node in nodes if isinstance(node, ast.Constant)]
    assert [code for code in CODES if texts.count(code) < 2] == []
    calls = [
        n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) in ("warn", "diagnose")
    ]
    assert {n.args[0].value for n in calls if isinstance(n.args[0], ast.Constant)} <= set(CODES)


@pytest.mark.parametrize("options", [{}, {"threshold": 0.8, "run": 0, "interval": 1}], ids=str)
def test_the_limits_of_either_one_and_both_are_in_order(options):
    model = pk.fit_joint(gumbel(300), **options, n_resamples=199, rng=1)
    x, y = np.meshgrid([-99, 13, 15, 17, 99], [13, 15, 17])
    either, kendall, both = (model.return_period(x, y, kind=k) for k in ("or", "kendall", "and"))
    for alone in model.return_period(x, -np.inf), model.return_period(np.inf, y, kind="or"):
        for end in "low", "value", "high":
            first, second, third = (getattr(each, end) for each in (either, alone, both))
            assert (first <= second * (1 + 1e-9)).all()
            assert (second <= third * (1 + 1e-9)).all()
    assert (kendall.high <= both.high).all()


def test_each_unnamed_cap_is_named_for_maxima_and_for_series():
    data = gumbel(1500)
    data = np.minimum(data, np.quantile(data, [0.93, 0.985], axis=0).diagonal())
    for options in {}, {"threshold": 0.7, "run": 0, "interval": 1}:
        assert codes(pk.fit_joint(data, **options, **QUICK))["cap"].columns == ("x", "y")
        model = pk.fit_joint(
            data, censored={"x": data[:, 0] == data[:, 0].max()}, **options, **QUICK
        )
        assert codes(model)["cap"].columns == ("y",)


@pytest.mark.parametrize("unchanged", [0.03, 0.4])
def test_days_without_a_change_are_no_cap(unchanged):
    rng = np.random.default_rng(1)
    returns = (rng.standard_t(4, (2000, 2)) - 0.1) * (rng.random((2000, 2)) > unchanged)
    assert "cap" not in codes(pk.check_record(returns, rng=1))


@pytest.mark.parametrize("falling", [False, True])
def test_sorted_events_are_resampled_as_if_in_no_order(falling):
    data, options = gumbel(2000), {"threshold": 0.9, "interval": 1, "n_resamples": 999, "rng": 1}
    ordered = data[data[:, 1].argsort()[:: -1 if falling else 1]]
    model, own = (pk.fit_joint(rows, run=0, **options) for rows in (ordered, data))
    assert codes(model)["sorted-rows"].columns == ("y",)
    found, expected = model.return_level(200), own.return_level(200)
    assert_allclose(found.value, expected.value)
    # Each width rests on 22 blocks, and so has a standard error of 15%.
    assert_allclose(np.log((found.high - found.low) / (expected.high - expected.low)), 0, atol=0.7)
    with pytest.raises(ValueError, match=r"sorted by 'y'.*run=0"):
        pk.fit_joint(ordered, **options)
    by_total = data[data.sum(axis=1).argsort()]
    assert {"sorted-rows", "trend"} & codes(pk.fit_joint(by_total, run=0, **options)).keys()


def test_the_t_correction_is_that_of_the_level():
    """The resamples hold that of 0.95. With normal errors, each limit must be Student's."""
    days = DAYS[:3653]
    model = pk.fit_joint(gumbel(3653)[:, 0], time=days, threshold=0.9, n_resamples=9999, rng=1)
    size, errors = model._fit.n_blocks, stats.norm.ppf(np.arange(1, 10_000) / 10_000)
    stretch = stats.t.ppf(0.975, size - 1) / stats.norm.ppf(0.975)
    for level in 0.5, 0.95, 0.99:
        found = model._ensemble(level).fields(0, [stretch * errors])
        assert found["high"] == pytest.approx(stats.t.ppf(0.5 + level / 2, size - 1), rel=1e-3)


@pytest.mark.parametrize("rise", [0, 0.3, 20])
def test_a_tail_of_rounded_readings_is_that_of_the_exact_ones(rise):
    exact = np.random.default_rng(1).exponential(8, len(DAYS)) + np.linspace(0, rise, len(DAYS))
    fits = [
        pk.fit_margins(x, time=DAYS, threshold=0.9, trend=rise > 0) for x in (exact, exact.round())
    ]
    assert fits[1].shape == pytest.approx(fits[0].shape, abs=0.025)
    levels = [fit.distributions[0].isf(fit.interval / 100) for fit in fits]
    assert levels[1] == pytest.approx(levels[0], rel=0.04)
    if not rise:
        edge, excesses = reference.rounded_excesses(exact.round().tolist(), 0.9, 1)
        shape, _, scale = stats.genpareto.fit(excesses, floc=0)
        assert_allclose(
            [*fits[1].loc, *fits[1].scale, *fits[1].shape], [edge, scale, shape], atol=1e-3
        )


def test_a_zone_orders_the_hour_that_comes_twice():
    import polars as pl
    import pyarrow as pa

    times = pd.date_range("2015", "2017", freq="h", tz="America/New_York", inclusive="left")
    data, zone = gumbel(len(times)), zoneinfo.ZoneInfo("America/New_York")
    options = {"threshold": 0.99, "n_resamples": 0, "rng": 1}
    expected = pk.fit_joint(data, time=times.tz_convert("UTC"), **options).margins
    objects = [datetime.datetime.fromtimestamp(each.timestamp(), zone) for each in times]
    for time in (times, pl.Series(times), pa.array(times), objects, [t.isoformat() for t in times]):
        found = pk.fit_joint(data, time=time, **options).margins
        assert found.n_clusters.tolist() == expected.n_clusters.tolist()
        assert_allclose(found.rate / found.interval, expected.rate / expected.interval, rtol=1e-3)


def test_flags_with_other_labels_are_refused_for_a_frame_too():
    frame = pd.DataFrame(gumbel(80), YEARS, ["a", "b"])
    for fit in pk.fit_margins, pk.fit_joint:
        with pytest.raises(ValueError, match="different indexes"):
            fit(frame[::-1], censored=frame > 13)


def test_dry_days_lie_in_a_table_that_starts_at_zero():
    table = [0, 40], [0, 40], [[0, 1], [1, 2]]
    for data, options in (
        (gumbel(200), {}),
        (gumbel(len(DAYS)), {"time": DAYS, "threshold": 0.95}),
    ):
        model = pk.fit_joint(np.maximum(data - 10, 0), **options, **QUICK)
        assert model.response_level(table, 100, level=None).below_table == pytest.approx(
            0, abs=1e-12
        )
