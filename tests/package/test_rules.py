"""The rules that hold for every estimator and every test."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pickands as pk
from samples import dependent, small_tables

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
T = np.linspace(0, 1, 401)
METHODS = ["md", "cfg", "pickands", "z", "l2", "madogram"]
TESTS = ["calibrated", "multiplier", "kendall", "max-stability", "cfg"]
VALID = ["gcm", "project", "smooth"]
ties = st.sampled_from(["average", "max", "min", "random"])


def estimates(shapes, rules=ties):
    return st.fixed_dictionaries(
        {
            "method": st.sampled_from(METHODS),
            "endpoint": st.sampled_from(["auto", "none", "hall-tajvidi"]),
            "shape": st.sampled_from(shapes),
            "ties": rules,
            "rng": st.just(1),
        }
    )


any_estimate = estimates(["none", "clip", *VALID])
any_test = st.fixed_dictionaries(
    {"method": st.sampled_from(TESTS), "ties": ties, "rng": st.just(1), "n_resamples": st.just(39)}
)


def shuffled_and_transformed(table):
    order = np.random.default_rng(0).permutation(len(table))
    return np.column_stack([np.log1p(table[:, 0]), 3 * table[:, 1:] - 7])[order]


@given(small_tables(), any_estimate)
def test_estimates_ignore_row_order_and_increasing_transforms(table, options):
    other = pk.estimate(shuffled_and_transformed(table), **options)
    np.testing.assert_array_equal(other(T), pk.estimate(table, **options)(T))


@given(small_tables(), any_test)
def test_tests_ignore_row_order_and_increasing_transforms(table, options):
    other = pk.ev_test(shuffled_and_transformed(table), **options)
    assert other.to_dict() == pk.ev_test(table, **options).to_dict()


@given(small_tables(columns=4))
def test_many_columns_ignore_row_order(table):
    other = shuffled_and_transformed(table)
    options = {"n_resamples": 9, "rng": 1}
    assert pk.ev_test(other, **options).to_dict() == pk.ev_test(table, **options).to_dict()
    assert pk.estimate(other).to_dict() == pk.estimate(table).to_dict()


@settings(max_examples=120)
@given(small_tables(), estimates(["none", "clip", *VALID], st.sampled_from(["average", "max"])))
def test_swapping_the_columns_mirrors_a(table, options):
    mirrored = pk.estimate(table[:, ::-1], **options)(1 - T)
    np.testing.assert_allclose(mirrored, pk.estimate(table, **options)(T), atol=1e-8)


@given(small_tables(), any_test)
def test_swapping_the_columns_keeps_the_pvalue(table, options):
    assert pk.ev_test(table[:, ::-1], **options).pvalue == pk.ev_test(table, **options).pvalue


def test_swapping_mirrors_residuals_bands_and_random_ties():
    data = dependent(80, levels=9)
    both = data, data[:, ::-1]
    one, other = (pk.ev_test(each, n_resamples=39, rng=1).residuals for each in both)
    np.testing.assert_array_equal(one, other[::-1])
    one, other = (pk.estimate(each).confidence_band(n_resamples=39, rng=1) for each in both)
    np.testing.assert_allclose([one.low, one.high], [other.low[::-1], other.high[::-1]])
    one, other = (pk.pseudo_observations(each, ties="random", rng=1) for each in both)
    np.testing.assert_array_equal(one, other[:, ::-1])


@settings(max_examples=150)
@given(small_tables(), estimates(VALID))
def test_shapes_give_a_valid_pickands_function(table, options):
    fit = pk.estimate(table, **options)
    values = fit(T)
    assert (np.maximum(T, 1 - T) <= values).all()
    assert (values <= 1).all()
    assert (np.diff(values, 2) > -1e-12).all()
    np.testing.assert_allclose(fit.copula.pickands(T), values, atol=1e-12)
    assert -1e-9 <= fit.kendall_tau <= fit.spearman_rho + 1e-9 <= 1 + 2e-9


@pytest.mark.parametrize("method", METHODS)
def test_estimates_ignore_workers(method):
    data = dependent(70_000, levels=5000)
    one, three = (pk.estimate(data, method=method, grid_size=11, workers=w)(T) for w in (1, 3))
    np.testing.assert_array_equal(one, three)


@pytest.mark.parametrize("method", TESTS)
def test_tests_ignore_workers(method):
    data = dependent(600, levels=200)
    one, three = (pk.ev_test(data, method=method, n_resamples=99, rng=1, workers=w) for w in (1, 3))
    assert one.to_dict() == three.to_dict()


@pytest.mark.parametrize("rng", [None, np.random.default_rng(1), np.random.SeedSequence(1), 10**30])
def test_the_recorded_seed_repeats_a_result(rng):
    first = pk.ev_test(dependent(40), n_resamples=39, rng=rng)
    assert pk.ev_test(dependent(40), n_resamples=39, rng=first.seed).to_dict() == first.to_dict()
    other = pk.ev_test(dependent(40), n_resamples=39, rng=first.seed + 1)
    assert (other.residuals != first.residuals).any()


@pytest.mark.parametrize("column", [np.arange(5.0), np.arange(200.0), np.arange(60.0) // 15])
@pytest.mark.parametrize("rule", ["average", "max", "random"])
def test_identical_ranks_are_perfect_dependence(column, rule):
    data = np.column_stack([column, np.exp(column / 50)])
    for method in METHODS:
        for shape in ["clip", *VALID]:
            fit = pk.estimate(data, method=method, shape=shape, ties=rule)
            np.testing.assert_allclose(fit(T), np.maximum(T, 1 - T), atol=1e-15)
    assert fit.kendall_tau == pytest.approx(1)
    assert fit.confidence_band(n_resamples=39, rng=0).tail_dependence[1] == 1
    for method in TESTS:
        test = pk.ev_test(data, method=method, ties=rule, n_resamples=19)
        assert {test.pvalue, *(part.pvalue for part in test.components.values())} == {1}
    assert pk.estimate(data[:, [0, 1, 0]]).extremal_coefficient == pytest.approx(1)


@pytest.mark.parametrize("noise", [0, 1])
def test_negative_dependence_warns_and_is_rejected(noise):
    x, e = np.random.default_rng(0).normal(size=(2, 300))
    with pytest.warns(pk.NegativeDependenceWarning, match="no extreme-value copula"):
        assert pk.estimate(x, noise * e - x).tail_dependence == 0
    for method in TESTS:
        assert pk.ev_test(x, noise * e - x, method=method, rng=0).pvalue <= 0.01


def test_weak_negative_dependence_is_rejected_by_the_default_test():
    assert pk.ev_test(pk.families.Gaussian(-0.2).rvs(1000, rng=0), rng=0).pvalue == 0.001
