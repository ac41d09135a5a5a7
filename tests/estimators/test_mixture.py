"""The copula of an estimate from many columns, and the interval for its extremal coefficient."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import pickands as pk
from pickands._estimators import masses, mixture, scores
from pickands.families._storms import StormMixture
from reference import mixture as reference
from shared_data import shared_path

TRUTH = StormMixture([[0.6, 0.7, 0.2, 0], [0.1, 0.3, 0.8, 0.5], [0.3, 0, 0, 0.5]], [3, 2, 1])
DATA = TRUTH.rvs(60, rng=1)
POINTS = np.random.default_rng(1).dirichlet(np.ones(4), 50)


def scores_of(data):
    ranks = (2 * stats.rankdata(data.T, axis=1)).astype(np.uint32)
    return scores.with_ties_of(ranks, scores.suited_scores(ranks))


@pytest.mark.parametrize("data", [DATA, np.floor(5 * DATA)])
def test_the_pilot_is_the_reference(data):
    points, expected = mixture.fitting_points(4), reference.pilot(data.tolist())
    found = scores.log_pilot(scores_of(data), points)
    np.testing.assert_allclose(np.exp(found), [expected(w) for w in points.tolist()])
    repeated = np.tile(scores_of(data), 50)
    np.testing.assert_allclose(scores.log_pilot(repeated, points), found, atol=1e-12)


def test_no_valid_mixture_of_the_candidates_is_closer():
    data = DATA[:12, :3]
    data = data[:, mixture.column_order((2 * stats.rankdata(data.T, axis=1)).astype(np.uint32))]
    points = mixture.fitting_points(3).tolist()
    observed = np.array(list(map(reference.pilot(data.tolist()), points)))
    shapes, strengths = mixture.candidates(scores_of(data), observed[:3])
    offers = list(zip(shapes.tolist(), strengths, strict=True))
    values = np.array([[reference.storm(*each, w) for each in offers] for w in points])
    values /= observed[:, None]
    best = optimize.minimize(
        lambda m: (((values @ m - 1) ** 2).sum(), 2 * (values @ m - 1) @ values),
        np.r_[np.ones(3), np.zeros(len(shapes) - 3)],
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(0),
        constraints=optimize.LinearConstraint(shapes.T, 1, 1),
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    copula = pk.estimate(data).copula
    storms = list(zip(copula._shares.tolist(), copula._strengths, strict=True))
    assert reference.misfit(storms, points, observed) == pytest.approx(best.fun, rel=1e-3)


def test_taking_the_candidates_a_few_at_a_time_gives_the_same_fit(monkeypatch):
    data = np.floor(5 * DATA)
    monkeypatch.setattr(masses, "_FIRST_OFFERS", 10**6)
    at_once = pk.estimate(data).copula.pickands(POINTS)
    monkeypatch.setattr(masses, "_FIRST_OFFERS", 4)
    monkeypatch.setattr(masses, "_MORE_OFFERS", 5)
    np.testing.assert_allclose(pk.estimate(data).copula.pickands(POINTS), at_once, rtol=1e-8)


@pytest.mark.parametrize("levels", [None, 10, 4])
def test_a_large_sample_gives_the_truth_even_when_rounded(levels):
    data = TRUTH.rvs(5000, rng=2)
    fit = pk.estimate(np.floor(levels * data) if levels else data)
    np.testing.assert_allclose(fit.copula.pickands(POINTS), TRUTH.pickands(POINTS), rtol=0.04)
    low, high = fit.extremal_coefficient_interval(0.98, n_resamples=99, rng=1)
    assert low < TRUTH.extremal_coefficient < high < low + 0.3


@pytest.mark.parametrize("data", [DATA, np.floor(5 * DATA)])
def test_the_order_of_rows_and_columns_and_the_method_change_nothing(data):
    order = [2, 0, 3, 1]
    fit, other = pk.estimate(data), pk.estimate(data[::-1, order], method="cfg")
    np.testing.assert_allclose(other.copula.cdf(DATA[:, order]), fit.copula.cdf(DATA), rtol=1e-12)
    first, second = (f.extremal_coefficient_interval(n_resamples=39, rng=1) for f in (fit, other))
    assert first == pytest.approx(second)


def test_perfect_dependence_and_none():
    same = pk.estimate(DATA[:, [0, 0, 0]])
    assert same.copula.cdf([0.3, 0.6, 0.9]) == pytest.approx(0.3)
    assert same.extremal_coefficient_interval(n_resamples=99, rng=1) == pytest.approx((1, 1), 0.05)
    apart = pk.estimate(np.array(list(itertools.product(range(6), repeat=3))))
    assert apart.copula.extremal_coefficient == pytest.approx(3, abs=0.15)
    assert apart.extremal_coefficient_interval(n_resamples=99, rng=1)[1] == 3


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
@pytest.mark.parametrize(
    "data",
    [
        DATA[:5],
        DATA > 0.5,
        DATA[:, [0, 0, 1]],
        DATA * [1, -1, 1, -1],
        np.eye(6),
        DATA[:6].repeat(3, 1),
    ],
)
def test_awkward_data_give_a_copula_and_limits(data):
    fit, d = pk.estimate(1.0 * data), data.shape[1]
    np.testing.assert_allclose(fit.copula.cdf(1 - 0.7 * np.eye(d)), 0.3)
    low, high = fit.extremal_coefficient_interval(n_resamples=39, rng=1)
    assert 1 <= low < high <= d


def test_a_saved_estimate_has_the_same_copula(tmp_path):
    fit = pk.estimate(DATA)
    expected = fit.copula.pickands(POINTS)
    fit.save(tmp_path / "fit")
    for again in pk.load(tmp_path / "fit"), pickle.loads(pickle.dumps(fit)):
        np.testing.assert_array_equal(again.copula.pickands(POINTS), expected)


def test_few_rows_for_each_column_draw_a_caution():
    assert "use copula.extremal_coefficient" in str(pk.estimate(DATA[:39]))
    assert "caution" not in str(pk.estimate(DATA[:40]))


@pytest.mark.parametrize(
    ("options", "message"), [({"level": 95}, "level"), ({"n_resamples": 20}, "at least 39")]
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        pk.estimate(DATA).extremal_coefficient_interval(**options)


def test_the_pairs_of_swiss_stations_follow_their_own_estimates():
    path = shared_path("data", "swiss_rain_maxima.csv")
    rain, pairs = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1::3], np.triu_indices(27, 1)
    own = np.asarray(pk.pairwise(rain, method="cfg", test=False).matrix("tail_dependence"))[pairs]
    fitted = pk.estimate(rain).copula.tail_dependence[pairs]
    assert np.corrcoef(own, fitted)[0, 1] > 0.9
    assert np.abs(own - fitted).mean() < 0.05
