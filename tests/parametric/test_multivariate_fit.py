"""Fits of the logistic and Hüsler–Reiss families to more than two columns."""

import itertools
import json

import numpy as np
import pytest
from scipy import optimize, special
from scipy.spatial import distance

import pickands as pk
from pickands._parametric.models import STRONGEST
from pickands._parametric.variogram import nearest_variogram
from pickands.families import MultivariateHuslerReiss, MultivariateLogistic
from reference import multivariate_families as reference
from shared_data import shared_path

SITES = np.array([[0, 0], [0.3, 0], [1, 1], [3, 0.5]])
RIVERS = MultivariateHuslerReiss(distance.cdist(SITES, SITES))
DATA = RIVERS.rvs(80, rng=1)
BOTH = pytest.mark.parametrize("family", ["gumbel", "husler-reiss"])


@pytest.mark.parametrize("digits", [12, 2])
def test_the_logistic_fit_against_the_reference(digits):
    data = DATA[:40].round(digits)
    theta, error = reference.pairwise_logistic(pk.pseudo_observations(data).tolist())
    fit = pk.fit_family(data, family="logistic")
    assert fit.family == "gumbel"
    assert fit.params["theta"] == pytest.approx(theta, rel=1e-6)
    assert fit.standard_errors["theta"] == pytest.approx(error, rel=1e-4)
    assert fit([0.1, 0.2, 0.3, 0.4]) == pytest.approx(reference.logistic([1, 2, 3, 4], theta) / 10)


@BOTH
def test_each_pair_alone_is_the_fit_of_two_columns(family):
    fit = pk.fit_family(DATA, family=family)
    for i, j in itertools.combinations(range(4), 2):
        pair = pk.fit_family(DATA[:, [i, j]], family=family)
        assert fit.pairwise_tail_dependence[j, i] == pytest.approx(pair.tail_dependence, abs=1e-6)
        if family == "husler-reiss":  # The variogram is 4θ².
            error = 8 * pair.params["theta"] * pair.standard_errors["theta"]
            assert fit.standard_errors["variogram"][i, j] == pytest.approx(error, rel=1e-4)


def test_known_parameters_are_recovered():
    fit = pk.fit_family(RIVERS.rvs(3000, rng=2), family=MultivariateHuslerReiss)
    errors = fit.standard_errors["variogram"]
    assert (abs(fit.params["variogram"] - RIVERS.variogram) <= 4 * errors).all()
    assert (errors <= 0.1 * RIVERS.variogram).all()
    np.testing.assert_allclose(fit.tail_dependence, fit.pairwise_tail_dependence, rtol=1e-12)
    fit = pk.fit_family(MultivariateLogistic(2.5, 6).rvs(2000, rng=2), family=MultivariateLogistic)
    assert abs(fit.params["theta"] - 2.5) < 4 * fit.standard_errors["theta"] < 0.25
    assert fit.extremal_coefficient == pytest.approx(6 ** (1 / fit.params["theta"]))


@pytest.mark.parametrize("far", [0.3, 0])
def test_an_impossible_triangle_is_flattened_onto_a_line(far):
    tails = np.array([[0, 0.8, far], [0.8, 0, 0.8], [far, 0.8, 0]])
    found = nearest_variogram(-np.log1p(-tails) + STRONGEST * np.eye(3))
    line = np.array([[0, 1, 4], [1, 0, 1], [4, 1, 0]])
    best = optimize.minimize_scalar(lambda g: reference.misfit(g * line, tails), bounds=(0.01, 9))
    np.testing.assert_allclose(found, best.x * line, rtol=1e-4)


def test_no_valid_variogram_nearby_fits_better():
    sites = np.arange(12)
    truth = MultivariateHuslerReiss(abs(sites[:, None] - sites) ** 1.5 / 2)
    fit = pk.fit_family(truth.rvs(40, rng=3), family="husler-reiss")
    found, alone = fit.params["variogram"], fit.pairwise_tail_dependence
    least = reference.misfit(found, alone)
    assert 1e-3 < least < reference.misfit(truth.variogram, alone)
    for other in np.random.default_rng(1).normal(0, 2, (50, 12)):
        mixed = 0.999 * found + 0.001 * (other[:, None] - other) ** 2
        assert reference.misfit(mixed, alone) > least


@BOTH
def test_the_order_of_rows_and_columns_and_the_margins_do_not_matter(family):
    data, order = RIVERS.rvs(25, rng=4), [2, 0, 3, 1]
    first = pk.fit_family(data, family=family).tail_dependence
    second = pk.fit_family(np.log(data[::-1, order]), family=family).tail_dependence
    np.testing.assert_allclose(second, first[np.ix_(order, order)], atol=1e-5)


@BOTH
def test_perfect_and_negative_dependence_end_at_the_limits(family):
    same = pk.fit_family(DATA[:, [0, 0, 0]], family=family)
    np.testing.assert_allclose(same.tail_dependence, 1)
    assert np.isnan(*same.standard_errors.values()).any()
    with pytest.warns(pk.NegativeDependenceWarning):
        fit = pk.fit_family(DATA[:, [0, 1, 0]] * [1, -1, 1], family=family)
    assert fit.pairwise_tail_dependence[0].tolist() == [1, 0, 1]
    if family == "husler-reiss":
        np.testing.assert_allclose(fit.tail_dependence[0], [1, 0, 1], atol=1e-9)
        assert np.isnan(fit.standard_errors["variogram"][0, 1:]).all()


def test_missing_values_and_ties_are_reported():
    data = dict(zip("abcd", np.r_[DATA, [[np.nan] * 4]].T, strict=True))
    data["c"] = data["c"].round(1)
    with pytest.warns(pk.TiesWarning, match="column 'c'"):
        fit = pk.fit_family(data, nan_policy="omit")
    assert (fit.columns, fit.n, fit.dropped_rows) == (tuple("abcd"), 80, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "galambos"}, "family='husler-reiss'"),
        ({"method": "tau"}, "method='tau' takes two columns, and the data have 4"),
        ({"fixed": {"theta": 2}}, "fixed works only with two"),
        ({"floor": [0.1] * 4}, "floor works only with two"),
        ({"censored": DATA > 0.9}, "censored works only with two"),
    ],
)
def test_what_needs_two_columns_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        pk.fit_family(DATA, **options)


def test_a_saved_variogram_is_frozen_and_checked(tmp_path):
    fit, path = pk.fit_family(DATA, family="husler-reiss"), tmp_path / "fit.json"
    fit.save(path)
    assert pk.load(path).copula == fit.copula
    assert not pk.load(path).params["variogram"].flags.writeable
    document = json.loads(path.read_text())
    values = document["fields"]["params"]["variogram"]["values"]
    values[1] = values[4] = 500.0
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="damaged"):
        pk.load(path)


def test_the_swiss_stations():
    data = np.loadtxt(shared_path("data", "swiss_rain_maxima.csv"), delimiter=",", skiprows=1)
    fit = pk.fit_family(data[:, 1:], family="husler-reiss")
    # The madogram of Cooley, Naveau and Poncet (2006) is another estimate of each pair.
    madogram = distance.pdist(pk.pseudo_observations(data[:, 1:]).T, "cityblock") / (2 * fit.n)
    other = 2 - (1 + 2 * madogram) / (1 - 2 * madogram)
    fitted = 2 * special.ndtr(-np.sqrt(distance.squareform(fit.copula.variogram)) / 2)
    assert np.abs(fitted - other).mean() < 0.5 / np.sqrt(fit.n)
    assert np.corrcoef(fitted, other)[0, 1] > 0.8
