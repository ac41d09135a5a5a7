"""tail="conditional": against texmex, the literal twin, and the truth."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pickands as pk
from pickands import _core
from pickands import families as f
from pickands._base.runtime import Run
from pickands._dependence.peak_rows import FADING, FREE
from reference import conditional as reference

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
SHARED = Path(__file__).parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="../shared is not there")
DAILY = {"interval": 1 / 365.25, "tail": "conditional", "rng": 1}
DAYS = stats.norm.ppf(f.Gaussian(0.7).rvs(14_610, rng=1))


def table(name):
    return np.genfromtxt(SHARED / "data" / name, delimiter=",", names=True)


def peer(name):
    return json.loads((SHARED / "reference/peers.json").read_text())["conditional"][name]


@pytest.fixture(scope="module")
def model():
    return pk.fit_joint(DAYS, threshold=0.95, n_resamples=39, **DAILY)


@needs_shared
@pytest.mark.parametrize("name", ["winter", "wavesurge"])
def test_the_likelihoods_are_those_of_texmex(name):
    case = peer(name)
    laplace = table(case["file"].replace(".csv", "_laplace.csv"))
    for fit in (each for each in case["dependence"] if not each["constrained"]):
        rows = laplace[laplace[fit["given"]] > fit["threshold"] + 1e-8]
        assert len(rows) == fit["n"]
        for column, own in fit["columns"].items():
            found = _core.fit_conditional(rows[fit["given"]], rows[column], FREE, Run(1))
            assert found[4] == pytest.approx(own["loglik"], abs=1e-3)
            assert_allclose(found[:4], [own[key] for key in "abms"], atol=0.01)


def predictions(name):
    case, data = peer(name), table(peer(name)["file"])
    columns = {key: data[key] for key in data.dtype.names}
    model = pk.fit_joint(columns, threshold=case["mqu"], run=0, n_resamples=0, **DAILY)
    return model, data, [each for each in case["predictions"] if not each["constrained"]]


@needs_shared
def test_the_predicted_surges_are_those_of_texmex():
    model, _, cases = predictions("wavesurge")
    for case in cases:
        given, wanted = {"wave": case["level"]}, case["own_mean"]["surge"]
        assert model.mean(lambda x, y: y, given=given).value == pytest.approx(wanted, rel=0.01)
        means = model.simulate(400_000, given=given, rng=1).mean(axis=0)
        assert_allclose(means, [case["mean"]["wave"], wanted], rtol=0.01)


@needs_shared
def test_the_predicted_pollutants_are_those_of_texmex_on_its_margins():
    """Its way back to the data's units takes the rate as 0.3, though ties make it 0.28 to 0.30."""
    (model, data, cases), laws = predictions("winter"), peer("winter")["margins"]
    for case in cases:
        level = model.return_level(model.interval / (1 - case["pqu"])).value[2]
        rows = model.simulate(400_000, given={"NO": level}, rng=1)
        chances = dict(zip(model.columns, model._ensemble().fitted.chances(*rows.T), strict=True))
        for column, wanted in case["own_mean"].items():
            p, law, ordered = chances[column], laws[column], np.sort(data[column])
            ranks = np.rint((1 - p) * (len(data) + 1)).clip(1, len(data)).astype(int)
            tail = stats.genpareto.isf(p / 0.3, law["shape"], law["threshold"], law["scale"])
            values = np.where(ordered[ranks - 1] > law["threshold"], tail, ordered[ranks - 1])
            # Ozone lies among tied low values, where the way back to a chance is not unique.
            if column != "O3":
                assert values.mean() == pytest.approx(wanted, rel=0.01), column
            also = case["own_also_above_pqu"][column]
            assert np.mean(p < 1 - case["pqu"]) == pytest.approx(also, abs=0.01)


@pytest.mark.parametrize("bounds", [FREE, FADING])
@pytest.mark.parametrize(("a", "b"), [(0.5, 0.4), (1, 0), (-0.4, -0.8)])
def test_the_fit_and_a_resample_are_the_twins(a, b, bounds):
    rng = np.random.default_rng(1)
    x, blocks = 2 + rng.exponential(size=80), np.arange(80, dtype=np.uint32) // 8
    y, weights = a * x + x**b * rng.normal(0.2, 0.5, 80), rng.exponential(size=(1, 10))
    found = _core.fit_conditional(x, y, bounds, Run(1))
    assert_allclose(found[:2], reference.fit(x.tolist(), y.tolist(), [1] * 80, *bounds), atol=1e-3)
    z = (y - found[0] * x) / x ** found[1]
    height = stats.norm(found[0] * x + x ** found[1] * z.mean(), x ** found[1] * z.std(ddof=1))
    assert_allclose(found[2:], [z.mean(), z.std(ddof=1), height.logpdf(y).sum()])
    wanted = reference.fit(x.tolist(), y.tolist(), weights[0, blocks].tolist(), *bounds)
    resampled = _core.resample_conditional(x, y, bounds, (blocks, weights), Run(1))
    assert_allclose(resampled, wanted, atol=0.01)


def test_the_rows_at_the_peaks_are_the_twins():
    days, lag, run = DAYS[:600] + np.roll(DAYS[:600], 1, axis=0), 1, 2
    model = pk.fit_joint(days, threshold=0.9, run=run, lag=lag, n_resamples=0, **DAILY)
    columns, thresholds = days.T.tolist(), np.quantile(days, 0.9, axis=0)
    times = [reference.peak_times(*each, run) for each in zip(columns, thresholds, strict=True)]

    def scaled(j, value):
        own = len(times[j]), model._fit.window, *model.margins._margins[j].parameters[1:3]
        return reference.on_laplace_scale(value, columns[j], thresholds[j], *own)

    x = [scaled(0, columns[0][t]) for t in times[0]]
    y = [scaled(1, max(columns[1][max(t - lag, 0) : t + lag + 1])) for t in times[0]]
    found, others, _ = model._fit.peaks.given(0)
    assert_allclose([found, others[1]], np.array([x, y])[:, np.argsort(x)], atol=1e-6)


def test_joint_chances_are_the_twins_and_near_the_truth(model):
    peaks, levels = model._fit.peaks, model.return_level([1, 3], level=None).value
    storms = [peaks.given(j)[1].T.tolist() for j in (0, 1)]

    def move(j, i, x):
        own, pairs = storms[j][i][j], zip(storms[j][i], peaks.parameters[j].tolist(), strict=True)
        return [a * x + (x / own) ** b * (y - a * own) for y, (a, b, *_) in pairs]

    chances = model.interval / np.array([1, 3])
    wanted = reference.at_least(storms, move, peaks.thresholds.tolist(), peaks.rates, chances, 0.25)
    period = model.return_period(levels[0, 0], levels[1, 1])
    assert model.interval / period.value == pytest.approx(wanted[1], rel=0.03)
    truth = 1 / 365.25 / f.Gaussian(0.7).cdf([1 / 365.25, 1 / 365.25 / 3])
    assert period.low < truth < period.high < 4 * period.low


def test_the_parameters_are_near_those_of_the_normal_law(model):
    fit = model.conditional_extremes
    assert fit.a.low[0, 1] < 0.49 < fit.a.high[0, 1] < 1
    assert (model.tail, model.copula) == ("conditional", None)
    x, z = fit.residuals("y")
    assert_allclose(
        [len(x), z[:, 0].mean(), z[:, 0].std(ddof=1)], [fit.n[1], fit.mean[1, 0], fit.sd[1, 0]]
    )
    assert "y given x" in repr(fit)
    assert (
        pk.fit_joint(DAYS, threshold=0.95, interval=1, n_resamples=0).conditional_extremes is None
    )


def test_the_answers_agree_with_each_other(model):
    point = model.contour(20, n_points=5, level=None).value
    assert_allclose(model.return_period(*point[1:4].T, level=None).value, 20, rtol=1e-6)
    rows, (x, y) = model.simulate(400_000, rng=1), model.return_level(0.5, level=None).value
    share = model.conditional_exceedance(x, y, level=None).value
    assert np.mean(rows[rows[:, 0] > x, 1] > y) == pytest.approx(share, abs=0.035)
    level = model.response_level(np.minimum, 20, level=None).value
    assert model.return_period(level, level, level=None).value == pytest.approx(20, rel=0.02)


def test_a_prediction_has_an_interval_that_holds_the_truth(model):
    found = model.mean(lambda x, y: y, given={"x": 3.5})
    assert found.low < 0.7 * stats.norm.pdf(3.5) / stats.norm.sf(3.5) < found.high < found.low + 1


def test_swapped_columns_other_units_and_threads_change_nothing(model):
    other = pk.fit_joint(
        DAYS[:, ::-1] * [10, 1], threshold=0.95, n_resamples=39, workers=1, **DAILY
    )
    found, wanted = other.return_period(32, 3), model.return_period(3, 3.2)
    assert_allclose(
        [found.value, found.low, found.high], [wanted.value, wanted.low, wanted.high], 1e-4
    )


def test_an_event_unlike_any_storm_warns_and_has_a_limit_on_the_safe_side():
    days = stats.norm.ppf(f.Gaussian(-0.3).rvs(5000, rng=1))
    model = pk.fit_joint(days, threshold=0.95, n_resamples=39, **DAILY)
    with pytest.warns(pk.PickandsWarning, match="Fewer than 3 storms"):
        period = model.return_period(*model.return_level(10).value)
    assert period.value == pytest.approx(100 / model.interval)  # That of independent columns.
    assert period.low < 5000


@pytest.mark.parametrize("kind", ["residuals", "spread", "quantiles"])
def test_the_plots_show_every_peak(model, kind):
    from matplotlib.figure import Figure

    fit = model.conditional_extremes
    ax = fit.plot("y", kind=kind, ax=Figure().subplots())
    assert_allclose(ax.lines[0].get_xdata(), fit.residuals(1)[0])
    with pytest.raises(ValueError, match="must differ"):
        fit.plot(0, "x")


def test_it_is_stored_whole_and_damage_is_found(model, tmp_path):
    model.save(tmp_path / "model.json")
    for again in (pk.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert again.return_period(3, 3).to_dict() == model.return_period(3, 3).to_dict()
        assert again.conditional_extremes.to_dict() == model.conditional_extremes.to_dict()
    peaks = model._fit.peaks
    for name in ("places", "blocks", "sizes", "parameters"):
        assert dataclasses.replace(peaks, **{name: getattr(peaks, name) + 10**6})._problem()
    assert dataclasses.replace(model._fit, peaks=None)._problem()
