"""Each distribution and method, with trends, dry years, bounds and wild values."""

import pickle
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pickands as pk
from pickands import _saved
from pickands._base.format import dumps
from pickands._margins.sample import empirical_tail
from pickands._plots import margins as plots
from reference import margins as reference
from results import SAVED

LP3 = "log-pearson-3"
FITS = [(name, method) for name in ("gev", "gumbel", LP3) for method in ("ml", "l-moments")]
every_fit = pytest.mark.parametrize(("distribution", "method"), FITS)
quiet = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
FLOWS = np.random.default_rng(1).gumbel(300, 60, 50)
YEARS = np.arange(1971, 2021)


def evenly(n):
    return (np.arange(n) + 0.5) / n


def params(fit):
    return fit.loc[0], fit.scale[0], fit.shape[0]


@quiet
@pytest.mark.parametrize("shape", [-0.8, -0.2, 0.0, 0.4, 0.9])
def test_l_moments_match_the_closed_form(shape):
    values = stats.genextreme(-shape, 50, 8).rvs(40, random_state=1)
    expected = reference.l_moments(values)
    gev = pk.fit_margins(values, method="l-moments")
    gumbel = pk.fit_margins(values, method="l-moments", distribution="gumbel")
    assert reference.gev_l_moments(*params(gev)) == pytest.approx(expected, rel=1e-7)
    assert reference.gev_l_moments(*params(gumbel))[:2] == pytest.approx(expected[:2], rel=1e-7)


@quiet
@pytest.mark.parametrize("distribution", ["gev", LP3])
@pytest.mark.parametrize("dry", [0, 10])
def test_l_moments_above_a_floor_are_those_of_the_same_share_of_the_fit(distribution, dry):
    values = np.maximum(FLOWS, np.sort(FLOWS)[dry - 1] if dry else 0)
    fit = pk.fit_margins(values, distribution=distribution, method="l-moments")
    scaled = np.log10 if distribution == LP3 else np.asarray
    grid = (1 - np.cos(np.pi * evenly(20_000))) / 2 * (1 - dry / 50) + dry / 50
    table = scaled(fit.distributions[0].ppf(grid))
    found = reference.l_moments_above(lambda p: np.interp(p, grid, table), dry / 50)
    assert fit.n_floored == [dry]
    assert found == pytest.approx(reference.l_moments(scaled(np.sort(values)[dry:])), rel=1e-5)


@pytest.mark.parametrize("power", [1, -1])
def test_log_pearson_has_the_moments_of_the_logarithms(power):
    fit = pk.fit_margins(FLOWS**power, distribution=LP3)
    mean, deviation, skew = reference.log_moments(FLOWS**power)
    assert fit.method == "moments"
    assert params(fit) == pytest.approx((mean, deviation, skew))
    logs, law = (
        stats.pearson3(skew, mean, deviation),
        pickle.loads(pickle.dumps(fit.distributions[0])),
    )
    p = np.array([0.001, 0.3, 0.9])
    x = 10 ** logs.ppf(p)
    np.testing.assert_allclose([law.ppf(p), law.isf(1 - p)], [x, x])
    np.testing.assert_allclose([law.cdf(x), 1 - law.sf(x)], [p, p])
    slopes = (law.cdf(x * (1 + 1e-6)) - law.cdf(x * (1 - 1e-6))) / (2e-6 * x)
    np.testing.assert_allclose(law.pdf(x), slopes, rtol=1e-5)
    assert law.sf([-1, 0]).tolist() == [1, 1]


@every_fit
def test_a_trend_that_is_added_is_found_and_changes_nothing_else(distribution, method):
    options = {"distribution": distribution, "method": method, "trend": True}
    rise = 0.01 * (YEARS - 2020)
    moved = FLOWS * 10**rise if distribution == LP3 else FLOWS + rise
    plain = pk.fit_margins(FLOWS, time=YEARS, **options)
    fit = pk.fit_margins({"year": YEARS[::-1], "flow": moved[::-1]}, time="year", **options)
    assert fit.slope - plain.slope == pytest.approx(0.01, rel=1e-4)
    assert params(fit) == pytest.approx(params(plain), rel=1e-6)
    now, later = fit.distributions[0].median(), fit.distributions_at(2030)[0].median()
    change = np.log10(later / now) if distribution == LP3 else later - now
    assert change == pytest.approx(10 * fit.slope[0])
    if fit.method != "ml":
        line = stats.linregress(YEARS, np.log10(moved) if distribution == LP3 else moved)
        assert [*fit.slope, *fit.slope_errors] == pytest.approx([line.slope, line.stderr])


@every_fit
@pytest.mark.parametrize("dry", [3, 10, 15])
@pytest.mark.parametrize("gap", [0, 500])
def test_dry_years_are_named_and_leave_the_design_value_right(distribution, method, dry, gap):
    flows = stats.gumbel_r(100, 60).ppf(evenly(50))
    shift = gap - flows[dry - 1]
    values = np.where(np.arange(50) < dry, 0, flows + shift)
    with pytest.warns(pk.PickandsWarning) as caught:
        fit = pk.fit_margins(values, distribution=distribution, method=method)
    assert f"'x' is 0 in {dry} of 50 rows" in fit.doubts[0] == str(caught[0].message)
    assert len(fit.doubts) == 1
    assert fit.n_floored == (values <= fit.floor).sum() >= dry
    assert fit.floor == 0 or gap or distribution == LP3
    assert fit.distributions[0].isf(0.01) - shift == pytest.approx(376.0, rel=0.06)


@quiet
@every_fit
def test_a_record_that_is_half_dry_gives_the_design_value_of_its_own_law(distribution, method):
    truth = stats.lognorm(0.6, scale=300) if distribution == LP3 else stats.gumbel_r(300, 60)
    values = np.where(evenly(100) < 0.5, 0, truth.ppf(evenly(100)))
    fit = pk.fit_margins(values, distribution=distribution, method=method)
    assert fit.distributions[0].isf(0.01) == pytest.approx(truth.isf(0.01), rel=0.06)


@quiet
def test_log_pearson_with_dry_years_has_the_moments_that_it_expects():
    values = np.where(FLOWS < 290, 0, FLOWS)
    fit = pk.fit_margins(values, distribution=LP3)
    (mean, deviation, skew), (floor,), (k,) = params(fit), fit.floor, fit.n_floored
    seen, law = (np.log10(values[values > floor]) - mean) / deviation, stats.pearson3(skew)
    low = {"ub": (np.log10(floor) - mean) / deviation, "conditional": True}
    found = [
        (bias * np.sum(seen**power) + k * law.expect(lambda w, p=power: w**p, **low)) / 50
        for power, bias in ((1, 1), (2, 50 / 49), (3, 50**2 / (49 * 48)))
    ]
    assert found == pytest.approx([0, 1, skew], abs=1e-5)


@quiet
@pytest.mark.parametrize("step", [1, 10, 30, 60])
@pytest.mark.parametrize("n", [30, 300])
def test_rounding_is_hardly_ever_taken_for_dry_years(step, n):
    samples = np.round(stats.genextreme(-0.2, 0, 60).rvs((100, n), random_state=1) / step)
    floors = [pk.fit_margins(x).n_floored[0] > 0 for x in samples if len(set(x)) > 3]
    assert np.mean(floors) <= 0.03


@quiet
@pytest.mark.parametrize("distribution", ["gev", "gumbel", LP3])
@pytest.mark.parametrize("trend", [False, True])
def test_a_given_floor_and_caps_leave_the_design_value_right(distribution, trend):
    rng, years = np.random.default_rng(1), np.linspace(1990, 2020, 600)
    flows = rng.permutation(stats.gumbel_r(300, 60).ppf(evenly(600))) + trend * (years - 2020)
    caps = rng.choice([380, 450, np.inf], 600)
    options = {"distribution": distribution, "trend": trend, "floor": 280, "censored": flows > caps}
    fit = pk.fit_margins(np.minimum(flows, caps), time=years, **options)
    assert (fit.floor, fit.n_floored, fit.doubts) == (280, (flows <= 280).sum(), ())
    assert fit.distributions[0].isf(0.01) == pytest.approx(576.0, rel=0.05)
    assert dumps(_saved.loads(dumps(fit).encode())) == dumps(fit)


@every_fit
@pytest.mark.parametrize(
    "fills", [[9999], [9.96921e36] * 4, [-999], [-1e37], [-9999, 99999], [1e-9]]
)
def test_a_wild_value_is_named(distribution, method, fills):
    values, options = np.r_[FLOWS + 1000 * (fills == [1e-9]), fills], {"method": method}
    named = re.escape(" and ".join(f"{fill:.6g}" for fill in sorted(set(fills))))
    if distribution == LP3 and fills[0] < 0:
        with pytest.raises(ValueError, match=re.escape(f"negative value {fills[0]:g}")):
            pk.fit_margins(values, distribution=distribution, **options)
        return
    with pytest.warns(pk.PickandsWarning, match=f"includes {named}, far from"):
        fit = pk.fit_margins(values, distribution=distribution, **options)
    assert fit._problem() is None


@quiet
@every_fit
def test_every_awkward_sample_gives_a_fit_that_loads_or_a_clear_error(distribution, method):
    rng, fitted = np.random.default_rng(2), 0
    for i in range(60):
        n = rng.choice([5, 8, 20, 60])
        values = np.abs(stats.genextreme(rng.uniform(-3, 1.5), 3).rvs(n, random_state=rng))
        values = [values, values.round(), np.maximum(values - 2.8, 0)][i % 3]
        options = {"time": np.arange(n), "trend": i % 4 == 0, "method": method}
        try:
            fit = pk.fit_margins(values, distribution=distribution, **options)
        except ValueError as error:
            assert re.search("distinct|constant|method='ml'", str(error))  # noqa: PT017
            continue
        fitted += dumps(_saved.loads(dumps(fit).encode())) == dumps(fit)
    assert fitted > 35


@quiet
@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (FLOWS, {"distribution": "weibull"}, "distribution must be one of"),
        (FLOWS, {"method": "moments"}, "method of GEV must be one of 'ml', 'l-moments'"),
        (FLOWS, {"trend": True}, "give time="),
        (FLOWS, {"trend": "yes"}, "True or False"),
        (2.0 * YEARS, {"trend": True, "time": YEARS}, "straight line"),
        (FLOWS * 1e100, {}, "too large"),
        (np.r_[np.zeros(47), 1, 2, 3], {"distribution": LP3}, "fewer than 4 distinct"),
        (FLOWS.clip(280), {"trend": True, "time": YEARS, "method": "l-moments"}, "method='ml'"),
    ],
)
def test_bad_input_is_refused(values, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pk.fit_margins(values, **options)


@quiet
@pytest.mark.parametrize("distribution", ["gev", LP3])
def test_the_plots_show_the_fit_and_the_values_above_the_floor(distribution):
    fit = pk.fit_margins({"a": FLOWS, "$b$": FLOWS.clip(280)}, distribution=distribution)
    left, right = Figure().subplots(1, 2)
    assert fit.plot_return_levels("$b$", ax=left) is left
    assert fit.plot_quantiles(1, ax=right) is right
    law, above = fit.distributions[1], np.sort(FLOWS[FLOWS > 280])
    tail = evenly(50)[: len(above)][::-1]
    periods, levels = left.lines[0].get_data()
    np.testing.assert_allclose(levels, law.isf(1 / periods).clip(280))
    np.testing.assert_allclose(left.lines[1].get_data(), [1 / tail, above])
    np.testing.assert_allclose(right.lines[1].get_data(), [law.isf(tail), above])
    with pytest.raises(ValueError, match="column must be one of"):
        fit.plot_quantiles("c")


def test_a_plot_with_a_trend_moves_the_values_to_its_year():
    fit = pk.fit_margins(FLOWS + 2 * YEARS, time=YEARS, trend=True)
    ax = fit.plot_return_levels(at=2050, ax=Figure().subplots())
    moved = FLOWS + 2 * YEARS + fit.slope * (2050 - YEARS)
    np.testing.assert_allclose(ax.lines[1].get_ydata(), np.sort(moved))
    assert ax.lines[0].get_label() == "GEV fit in 2050"


def test_capped_values_are_plotted_on_the_kaplan_meier_curve():
    values, capped = np.sort(FLOWS), np.arange(50) % 3 == 1
    curve = stats.ecdf(stats.CensoredData.right_censored(values, capped)).sf
    exact, tail = empirical_tail(values, capped.astype(np.int8))
    middle = (curve.evaluate(exact) + curve.evaluate(exact - 1e-9)) / 2
    np.testing.assert_allclose(tail, middle, atol=1e-7)


def test_an_infinite_band_runs_off_the_plot():
    periods, levels = np.array([2.0, 10, 100]), np.array([1.0, 2, 3])
    band = (levels - 0.5, np.array([1.5, 3, np.inf]))
    ax = Figure().subplots()
    seen = plots.Floods(periods, levels, np.zeros(3, bool), np.array([levels] * 2), np.empty(0))
    plots.return_levels(periods, levels, seen, "x", label="fit", band=band, ax=ax)
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    assert 3 < ax.get_ylim()[1] < top < np.inf


def test_margins_of_the_first_release_plot_their_curve_but_have_no_data():
    old = pk.load(SAVED / "format-1" / "margins.json")
    assert old.plot_return_levels(ax=Figure().subplots()).lines[1].get_xdata().size == 0
    with pytest.raises(ValueError, match="without their data"):
        old.plot_quantiles()
