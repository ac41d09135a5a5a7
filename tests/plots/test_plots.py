"""Each plot draws the result's own numbers on the axes given, with names as plain text."""

import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import pickands as pk

FORMULA = r"$\unknown{$"  # Drawing it as a formula raises.
SAMPLE = pk.families.AsymmetricLogistic(3, 0.5, 1).rvs(150, rng=1)
DATA = {"up": -np.log(-np.log(SAMPLE[:, 0])), FORMULA: 9 - 3 * np.log(-np.log(SAMPLE[:, 1]))}
THREE = DATA | {"c": DATA["up"] + np.random.default_rng(1).normal(size=150)}


@pytest.fixture
def ax(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: pytest.fail("show was called"))
    figure, axes = plt.subplots(figsize=(4, 3), dpi=40)
    yield axes
    figure.canvas.draw()
    plt.close("all")


def test_estimate_with_band_and_families(ax):
    fit = pk.estimate(DATA)
    band, family = fit.confidence_band(n_resamples=39, rng=1), pk.fit_family(DATA)
    assert fit.plot(ax, band=band, families=[family, pk.families.Galambos(1.0)]) is ax
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    for name, function in (("estimate (md)", fit), ("Gumbel", family)):
        np.testing.assert_allclose(lines[name][1], function(lines[name][0]))
    assert "Galambos" in lines
    assert ax.collections[0].get_paths()[0].vertices[:, 1].min() == band.low.min()
    assert FORMULA in ax.get_xlabel()


def test_ranks_on_new_axes(ax):
    new = pk.estimate(DATA).plot_ranks()
    assert new is not ax
    expected = stats.rankdata(SAMPLE, axis=0) / 151
    np.testing.assert_allclose(new.lines[0].get_xydata(), expected[np.argsort(expected[:, 0])])
    new.figure.canvas.draw()


def test_null_distribution(ax):
    test = pk.ev_test(DATA, n_resamples=39, rng=1)
    assert test.plot(ax) is ax
    assert sum(bar.get_height() for bar in ax.patches) == 39
    assert ax.lines[0].get_xdata()[0] == test.statistic


def test_residuals_have_t_across(ax):
    test = pk.ev_test(DATA, n_resamples=39, rng=1)
    assert test.plot_residuals(ax) is ax
    np.testing.assert_array_equal(ax.collections[0].get_array().ravel(), test.residuals.T.ravel())
    assert ax.collections[0].norm(0) == 0.5


@pytest.mark.parametrize("method", ["plot", "plot_residuals"])
def test_perfect_dependence_can_be_drawn(ax, method):
    test = pk.ev_test(DATA["up"], DATA["up"], n_resamples=9, rng=1)
    assert getattr(test, method)(ax).has_data()


def test_pairs(ax):
    result = pk.pairwise(THREE, test=False)
    assert result.plot(ax) is ax
    assert ax.images[0].get_array()[2, 0] == result.tail_dependence[1]
    assert [label.get_text() for label in ax.get_yticklabels()] == list(THREE)


def test_simplex(ax):
    assert pk.estimate(THREE).plot(ax) is ax
    assert [text.get_text() for text in ax.texts] == list(THREE)


@pytest.mark.parametrize("kind", ["and", "or", "kendall"])
def test_contours_over_the_data(ax, kind):
    fit, margins = pk.estimate(DATA), pk.fit_margins(DATA)
    assert fit.plot_return_periods([50, 5], kind=kind, margins=margins, data=DATA, ax=ax) is ax
    np.testing.assert_array_equal(ax.lines[0].get_xdata(), DATA["up"])
    assert ax.get_ylim()[0] < DATA[FORMULA].min() < DATA[FORMULA].max() < ax.get_ylim()[1]
    for line in ax.lines[1:]:
        periods = fit.return_period(*line.get_data(), kind=kind, margins=margins)
        np.testing.assert_allclose(periods, float(line.get_label()), rtol=1e-6)


def test_contours_without_margins_are_in_own_periods(ax):
    fit = pk.estimate(DATA)
    fit.plot_return_periods([20], interval=0.5, data=DATA, ax=ax)
    assert ax.lines[0].get_xdata().max() == pytest.approx(0.5 * 151)
    x, y = ax.lines[1].get_data()
    np.testing.assert_allclose(fit.return_period(1 - 0.5 / x, 1 - 0.5 / y, interval=0.5), 20)


def test_what_cannot_be_drawn_is_named(monkeypatch):
    fit, kendall = pk.estimate(DATA), pk.ev_test(DATA, method="kendall")
    for call, message in [
        (lambda: fit.plot(families=[pk.families.Clayton(2.0)]), "no Pickands function"),
        (lambda: fit.plot(band=True), "confidence_band"),
        (lambda: fit.plot("red"), "matplotlib axes"),
        (lambda: fit.plot_return_periods(data=dict(reversed(DATA.items()))), "same order"),
        (kendall.plot, "no replicates"),
        (kendall.plot_residuals, "no residual field"),
        (pk.estimate(THREE | {"d": SAMPLE.sum(axis=1)}).plot, "three columns"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            call()
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"pickands\[plot\]"):
        fit.plot()


def test_matplotlib_loads_only_to_draw():
    code = "import sys, pickands._plots, pickands._cli.outputs; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
