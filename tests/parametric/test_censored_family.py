"""Fits of families under floors and caps."""

import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import pickands as pk
from pickands._base.runtime import Run
from pickands._estimators.seen import cap
from pickands._parametric import censoring, goodness
from pickands._parametric.entry import prepare
from pickands._parametric.methods import METHODS
from pickands._parametric.sample import Sample
from pickands.families import AsymmetricLogistic, Clayton, Gumbel
from reference import censored_fits as reference
from shared_data import load_columns


def hidden(copula, n, seed, floor=(0.3, 0.2)):
    """Uniform data with floors and with caps that differ by row, and the options for them."""
    rng = np.random.default_rng(seed)
    truth, caps = copula.rvs(n, rng=rng), rng.uniform(0.5, 1.3, (n, 2))
    data = np.maximum(np.minimum(truth, caps), floor)
    return data, {"floor": floor, "censored": truth > caps}


def sides_of(data, options):
    return options["censored"].astype(int) - (data <= options["floor"])


@pytest.mark.parametrize("digits", [2, 12])
def test_the_fit_maximises_the_literal_likelihood(digits):
    data, options = hidden(Gumbel(1.3), 90, 1)
    data = data.round(digits)
    # Two rare rows: at the floor in one column, and censored in the other.
    data[:2], options["censored"][:2] = [[0.3, 0.6], [0.7, 0.2]], [[False, True], [True, False]]
    sides = sides_of(data, options)
    assert len(np.unique(sides, axis=0)) == 9  # Every kind of row is there.
    best = optimize.minimize_scalar(
        lambda theta: -reference.gumbel_log_likelihood(theta, data.tolist(), sides.tolist()),
        bounds=(1, 3),
        options={"xatol": 1e-4},
    )
    fit = pk.fit_family(data, **options)
    assert_allclose([fit.params["theta"], fit.log_likelihood], [best.x, -best.fun], atol=1e-3)


def test_the_censored_claims_match_the_reference():
    table = load_columns("loss.csv", ["loss", "alae", "censored"])
    flags = np.column_stack([table[:, 2] == 1, np.zeros(len(table), bool)])
    fit = pk.fit_family(table[:, :2], censored=flags)
    assert fit.to_dict()["n_censored"] == [34, 0]
    assert_allclose(fit.params["theta"], [1.44235, 1.44492], rtol=0, atol=0.005)
    # Taken as exact, the claims would pass that too. With a bound half a rank lower, as the
    # reference has it, all its digits agree.
    sample = Sample(fit._ranks, Run(1), fit._sides)
    sample.u = sample.u - 0.5 * fit._sides[0] / (fit.n + 1)
    point = METHODS["mpl"].estimate(fit._model(), sample).point
    assert_allclose(fit._model().copula(point).params["theta"], 1.44235, rtol=0, atol=1e-5)


def test_a_rows_effect_through_the_margin_is_the_derivative_in_its_weight():
    data, options = hidden(Gumbel(2), 40, 2)
    values, sides = data[:, 0].round(2), sides_of(data, options)[:, 0]
    slopes = np.random.default_rng(0).normal(size=(40, 2))

    def total(weights):
        return np.array(reference.product_limit(values.tolist(), sides, weights)) @ slopes

    expected = [(total(1 + step) - total(1 - step)) / 2e-5 for step in 1e-5 * np.eye(40)]
    keys = np.round(200 * values) + sides
    assert_allclose(censoring.through_margin(keys, sides, slopes), expected, atol=1e-7)


@pytest.mark.parametrize("method", ["mpl", "distance"])
def test_standard_errors_match_the_spread(method):
    samples = [hidden(Gumbel(2), 300, seed, (0.4, 0.4)) for seed in range(60)]
    fits = [pk.fit_family(data, method=method, **options) for data, options in samples[:6]]
    sample = [prepare(d, None, *o.values(), "raise", 1) for d, o in samples]
    model, estimate = fits[0]._model(), METHODS[method].estimate
    thetas = [model.copula(estimate(model, s).point).params["theta"] for _, s in sample]
    # Three standard errors of a standard deviation from 60 values are 0.28 of it.
    errors = [fit.standard_errors["theta"] for fit in fits]
    assert_allclose(np.mean(errors), np.std(thetas, ddof=1), rtol=0.28)
    assert abs(np.mean(thetas) - 2) < 0.1


def test_a_censored_place_falls_evenly_on_the_rows_that_are_left():
    flags, rng = np.array([[False, True, False, True, False]]), np.random.default_rng(0)
    drawn = Counter(tuple(cap(np.arange(5)[None], flags, rng)[0, [0, 2, 4]]) for _ in range(2000))
    exact = Counter(
        tuple(reference.progressively_censored(range(5), flags[0], {4: a, 2: b}.get))
        for a, b in itertools.product(range(4), range(2))
    )
    assert drawn.keys() == exact.keys()
    assert_allclose(
        [drawn[key] / 2000 for key in exact], np.divide([*exact.values()], 8), atol=0.04
    )


@pytest.mark.parametrize("method", ["mpl", "distance"])
def test_neither_the_order_of_rows_and_columns_nor_what_is_hidden_matters(method):
    data, options = hidden(AsymmetricLogistic(3, 0.6, 1), 150, 3)
    data = data.round(2)
    fit = pk.fit_family(data, method=method, **options)
    other = np.where(data <= options["floor"], -np.arange(150)[:, None], data)[::-1, ::-1]
    flipped = {"floor": options["floor"][::-1], "censored": options["censored"][::-1, ::-1]}
    mirror = pk.fit_family(other, method=method, **flipped)
    found = [
        [
            each.params["theta"],
            each.standard_errors["theta"],
            *each.tail_dependence_interval(n_resamples=39, rng=1),
            *each.goodness_of_fit(n_resamples=9, rng=1).null_distribution,
        ]
        for each in (fit, mirror)
    ]
    assert_allclose(*found, rtol=1e-4)


@pytest.mark.parametrize("family", ["gumbel", "asymmetric-logistic"])
def test_intervals_hold_the_truth_that_the_plain_fit_misses(family):
    data = np.maximum(Gumbel.from_tail_dependence(0.5).rvs(1500, rng=4), (0.8, 0))
    fit = pk.fit_family(data, family=family, floor=(0.8, None))
    low, high = fit.tail_dependence_interval(0.99, n_resamples=199, rng=1)
    assert 0.35 < low < 0.5 < high < 0.65


def test_the_test_tells_the_right_family_from_a_wrong_one():
    pvalues = []
    for copula in (Gumbel(2), Clayton(3)):
        data, options = hidden(copula, 800, 5, (0.1, 0.1))
        pvalues.append(pk.fit_family(data, **options).goodness_of_fit(n_resamples=39, rng=1).pvalue)
    assert pvalues[0] > pvalues[1] == 1 / 40


def test_threads_do_not_change_the_test(monkeypatch):
    monkeypatch.setattr(goodness, "THREADED_ROWS", 0)
    data, options = hidden(Gumbel(2), 100, 4)
    fit = pk.fit_family(data, **options)
    tests = [fit.goodness_of_fit(n_resamples=7, rng=1, workers=workers) for workers in (1, 3)]
    assert tests[0].to_dict() == tests[1].to_dict()


def test_a_comparison_keeps_the_bounds_when_saved(tmp_path):
    data, options = hidden(AsymmetricLogistic(5, 0.4, 1), 500, 6)
    comparison = pk.compare_families(data, **options)
    assert comparison.best.family.startswith("asymmetric")
    assert_allclose(comparison["independence"].log_likelihood, 0, atol=1e-9)
    assert comparison["gumbel"].params == pk.fit_family(data, **options).params
    comparison.save(tmp_path / "fits.json")
    for back in (pk.load(tmp_path / "fits.json"), pickle.loads(pickle.dumps(comparison))):
        assert_array_equal(back.best._sides, comparison.best._sides)
        assert "at the floor" in str(back)
        assert "censored" in str(back.best)


def test_perfect_dependence_stays_perfect():
    x = np.clip(np.arange(100.0), 30, 85)
    fit = pk.fit_family(x, x, floor=(30, 30), censored=np.column_stack([x == 85] * 2))
    assert fit.tail_dependence > 0.999
    assert fit.goodness_of_fit(n_resamples=9, rng=1).pvalue == 1


def test_options_that_hide_nothing_change_nothing():
    data = Gumbel(2).rvs(60, rng=7)
    fit = pk.fit_family(data, floor=(-1, None), censored=data > 1)
    assert fit.to_dict() == pk.fit_family(data).to_dict()


def test_what_cannot_be_right_is_refused():
    data = Gumbel(2).rvs(200, rng=8)
    with pytest.raises(ValueError, match=r"tau.*method='mpl'"):
        pk.fit_family(data, method="tau", floor=(0.3, None))
    flags = data > (2, 0.5)
    with pytest.raises(ValueError, match="Too little is seen"):
        pk.fit_family(np.minimum(data, (2, 0.5)), floor=(0.7, None), censored=flags)


@pytest.mark.filterwarnings("error")
def test_a_floor_draws_a_warning_unless_it_is_named():
    data = np.maximum(Gumbel(2).rvs(200, rng=9), (0.5, 0))
    with pytest.warns(pk.TiesWarning) as caught:
        pk.fit_family(data)
    assert "floor=" in str(caught[0].message)
    pk.fit_family(data, floor=(0.5, None))
