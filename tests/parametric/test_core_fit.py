"""The core's fits and replicates, held to the families' own formulas and to the definitions."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import pickands as pk
from pickands import _core, families
from pickands._base.runtime import Run, core_seed
from pickands._parametric import goodness, methods
from pickands._parametric.entry import prepare
from pickands._parametric.models import FAMILIES, Model, polygon_of
from reference import basics

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")

#: Each formula, with each of its parameters free in turn.
ONE_FREE = [
    ("gumbel", {}),
    ("galambos", {}),
    ("husler-reiss", {}),
    ("mixed", {}),
    *(("tev", {"df": df}) for df in (0.3, 4, 150)),
    ("tev", {"rho": 0.7}),
    *(
        (name, fixed)
        for name in ("asymmetric-logistic", "asymmetric-negative-logistic")
        for fixed in (
            {"psi1": 1, "psi2": 0.7},
            {"theta": 3, "psi1": 0.8},
            {"theta": 2, "psi2": 0.9},
        )
    ),
]
KINKED = [("marshall-olkin", {"alpha2": 0.8}), ("marshall-olkin", {"alpha1": 0.6})]
DATA = families.AsymmetricLogistic(2.2, 0.7, 0.9).rvs(301, rng=1)


def assert_least(loss, method, name, fixed, sample):
    """The core's estimate is where a search of the families' own formulas ends."""
    model = Model(FAMILIES[name], fixed)
    [found] = methods.METHODS[method].estimate(model, sample).point
    bounds = max(found - 0.03, model.low[0]), min(found + 0.05, model.high[0])
    best = optimize.minimize_scalar(
        lambda x: loss(model.copula(np.array([x]))), bounds=bounds, options={"xatol": 1e-9}
    )
    assert_allclose(found, best.x, rtol=0, atol=2e-6)


@pytest.mark.parametrize("hidden", [False, True], ids=["exact", "floors and caps"])
@pytest.mark.parametrize(("name", "fixed"), ONE_FREE, ids=str)
def test_the_likelihood_is_that_of_the_family(name, fixed, hidden):
    caps = np.random.default_rng(2).uniform(0.5, 1.4, DATA.shape)
    given = (np.clip(DATA, 0.2, caps), None, (0.2, 0.2), caps < DATA)
    _, sample = prepare(*(given if hidden else (DATA, None, None, None)), "raise", 1)
    assert_least(lambda copula: -methods.log_likelihood(copula, sample), "mpl", name, fixed, sample)


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize(("name", "fixed"), [*ONE_FREE[:3], ("tev", {"df": 150})], ids=str)
def test_a_row_whose_density_underflows_keeps_its_weight(name, fixed, censored):
    x = np.arange(2000.0)
    y, flags = np.r_[x[:300], x[1700], x[301:1700], x[300], x[1701:]], np.zeros((2000, 2), bool)
    flags[300, 0] = censored
    _, sample = prepare(x, y, None, flags, "raise", 1)
    assert_least(lambda copula: -methods.log_likelihood(copula, sample), "mpl", name, fixed, sample)


@pytest.mark.parametrize(("name", "fixed"), ONE_FREE + KINKED, ids=str)
def test_the_distance_and_tau_are_those_of_the_family(name, fixed):
    _, sample = prepare(DATA, None, None, None, "raise", 1)
    assert_least(
        lambda copula: methods.squared_gap(copula, sample), "distance", name, fixed, sample
    )
    model = Model(FAMILIES[name], fixed)
    for share in (0.003, 0.1, 0.3):
        tau = model.copula(model.low + share * (model.high - model.low)).kendall_tau
        found = model.settle(*_core.fit_tau(model.for_core, tau, Run(1)))
        assert_allclose(model.copula(found.point).kendall_tau, tau, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("name", "fixed"), [*ONE_FREE[:3], *ONE_FREE[4:7]], ids=str)
def test_the_strength_is_that_of_the_tail_dependence(name, fixed):
    model = Model(FAMILIES[name], fixed)
    for strength in (1e-6, 0.01, 0.69, 0.7, 3, 6):
        tail = model.copula(np.array([strength])).tail_dependence
        assert_allclose(-math.log1p(-tail), strength, rtol=1e-8)


def test_the_search_passes_the_local_minima_that_a_kink_makes():
    t, alphas = np.arange(0.005, 1, 0.01), np.linspace(0.3, 1, 351)
    for data in families.Gumbel(2).rvs(600, rng=3).reshape(6, 100, 2):
        dip = 1 - pk.estimate(data)(t)
        least = min(
            np.mean((np.minimum(alpha * (1 - t), alphas[:, None] * t) - dip) ** 2, axis=1).min()
            for alpha in alphas
        )
        assert (
            pk.fit_family(data, family="marshall-olkin", method="distance").squared_error <= least
        )


REFITS = [
    *((name, "mpl", None) for name, family in FAMILIES.items() if family.has_density),
    ("gumbel", "tau", None),
    ("asymmetric-logistic", "tau", {"psi1": 0.7, "psi2": 0.9}),
    ("husler-reiss", "distance", None),
    ("marshall-olkin", "distance", None),
]


@pytest.mark.parametrize("levels", [(1e9, 1e9), (9, 14)], ids=["untied", "tied"])
@pytest.mark.parametrize(("family", "method", "fixed"), REFITS, ids=str)
def test_each_replicate_is_the_statistic_of_a_refitted_draw(family, method, fixed, levels):
    n, options, orders = 60, {"family": family, "method": method, "fixed": fixed}, set()
    for data in (np.floor(DATA[:n] * levels), np.floor(DATA[:n] * levels)[:, ::-1]):
        fit = pk.fit_family(data, **options)
        swapped = goodness.orient_with_sides(fit._ranks, None, Run(1))[2]
        orders.add(swapped)
        polygon = polygon_of(fit.copula, swapped, fine=True)
        test = fit.goodness_of_fit(n_resamples=2, rng=5)
        draw = _core.sample_copula(polygon, n, core_seed(test.seed), 1, Run(1)).reshape(n, 2)
        places = stats.rankdata(draw[:, ::-1] if swapped else draw, "ordinal", axis=0) - 1
        draw = np.take_along_axis(np.sort(data, axis=0), places.astype(int), axis=0)
        points = basics.pseudo_observations(draw.tolist(), "max")
        empirical = [basics.empirical_copula(points, point) for point in points]
        expected = np.sum((empirical - pk.fit_family(draw, **options).copula.cdf(points)) ** 2)
        assert_allclose(test.null_distribution[1], expected, rtol=1e-5)
    assert orders == {False, True}


@pytest.mark.parametrize("name", list(FAMILIES)[1:])
def test_the_polygon_that_is_drawn_from_stays_near_the_family(name):
    model, t = Model(FAMILIES[name], None), np.linspace(0, 1, 20_001)
    for strength in (0, 0.01, 0.5, 2, 6, 13, 28):
        for others in (model.start, (model.start + model.low) / 2, model.low, model.high):
            copula = model.copula(np.append(min(strength, model.high[0]), others[1:]))
            polygon = polygon_of(copula, True, fine=True)
            assert_allclose(np.interp(1 - t, *polygon), copula.pickands(t), rtol=0, atol=1e-5)
            assert _core.sample_copula(polygon, 1, 0, 0, Run(1)).shape == (2,)


@pytest.mark.parametrize("method", methods.METHODS)
def test_draws_with_the_ranks_of_the_data_tie_with_the_statistic(method):
    test = pk.fit_family([1, 2, 3, 4, 5], [2, 4, 1, 3, 5], method=method).goodness_of_fit(rng=1)
    near = np.isclose(test.null_distribution, test.statistic, rtol=1e-4)
    assert near.any()
    assert_array_equal(test.null_distribution[near], test.statistic)


@pytest.mark.parametrize(("family", "method", "fixed"), REFITS, ids=str)
def test_threads_and_instruction_sets_give_the_same_bits(family, method, fixed):
    data = np.floor(DATA * 50)
    fit = pk.fit_family(data, family=family, method=method, fixed=fixed)
    _, sample = prepare(data, None, None, None, "raise", 1)
    found = []
    for workers, simd in [(1, "baseline"), (3, _core.supported_simd()[-1])]:
        sample.run = Run(workers, simd)
        found.append(goodness.bootstrap(fit.copula, fit._model(), method, sample, 24, 1)[1])
    assert_array_equal(*found)


def test_an_error_in_the_progress_callback_stops_the_replicates():
    def stop(share):
        assert 0 <= share < 1
        raise KeyboardInterrupt

    fit, refit = pk.fit_family(DATA), ("mpl", ("md", 0.4, 0.95), 100)
    arguments = fit._ranks, polygon_of(fit.copula, False), False, fit._model().for_core, refit
    with pytest.raises(KeyboardInterrupt):
        _core.simulate_misfits(*arguments, 10**6, 1, Run(2, progress=stop))
