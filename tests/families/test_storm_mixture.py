import math

import numpy as np
import pytest
from scipy import stats

from pickands import _core
from pickands._base.runtime import Run
from pickands.families._storms import StormMixture, fixed_depths
from reference import storm_sampler as ref

RUN = Run(1)
#: Large and small storms; one column, independence and perfect dependence; a tie for the lead.
SHARES = [[0.2, 0, 0], [0.3, 0.5, 0.1], [0.1, 0, 0.6], [0.2, 0.2, 0.2], [0.1, 0.2, 0], [0.1] * 3]
STRENGTHS = [3, 2.5, math.inf, 1.2, 1, math.inf]
MODEL = StormMixture(SHARES, STRENGTHS)


def many_storms(count, d, strengths, sparse=0.0):
    rng = np.random.default_rng(count)
    shares = rng.exponential(size=(count, d)) ** 2 * (rng.random((count, d)) >= sparse)
    return StormMixture(shares / shares.sum(axis=0), rng.choice(strengths, count))


def tail_function(model, x):
    def term(shares, strength):
        products = np.multiply(shares, x)
        top = max(products)
        return top and top * math.fsum((products / top) ** strength) ** (1 / strength)

    return math.fsum(map(term, *model._arrays))


@pytest.mark.parametrize("model", [MODEL, many_storms(40, 5, [1, 1.1, 2, 16, math.inf], 0.3)])
def test_a_sample_is_that_of_the_definition(model):
    expected = ref.sample(*(each.tolist() for each in model._arrays), 601, 9)
    found = _core.sample_storms(model._arrays, 601, 9, RUN).reshape(-1, 601)
    np.testing.assert_allclose(1 / found.T, expected, rtol=1e-9)


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        many_storms(60, 4, [1 + 1e-9, 1.02, 1.3]),
        many_storms(61, 4, [2]),
        many_storms(62, 12, [4, 16, 1e9, math.inf], 0.6),
    ],
)
def test_samples_follow_the_copula(model):
    n, d = 200_000, model.dimension
    depths = _core.sample_storms(model._arrays, n, 1, RUN).reshape(d, n).T
    rays = np.vstack([np.eye(d)[:3], np.ones(d), np.random.default_rng(0).random((4, d)) ** 3])
    for ray in rays:
        # min_j (−log U_j) / x_j is exponential with the rate ℓ(x).
        least = (depths[:, ray > 0] / ray[ray > 0]).min(axis=1) * tail_function(model, ray)
        assert stats.kstest(least, "expon", method="asymp").pvalue > 0.001 / 32


def test_threads_and_instruction_set_change_no_bit():
    storms, points = many_storms(50, 7, [1, 3, 30, math.inf], 0.2)._arrays, np.tri(3000, 7) / 3
    sample, tail = _core.sample_storms(storms, 3000, 4, RUN), _core.storm_tail(storms, points, RUN)
    for simd in _core.supported_simd():
        np.testing.assert_array_equal(_core.sample_storms(storms, 3000, 4, Run(3, simd)), sample)
        np.testing.assert_array_equal(_core.storm_tail(storms, points, Run(3, simd)), tail)


def test_a_small_sample_takes_numpy_s_numbers_storm_by_storm():
    expected = ref.storm_by_storm(SHARES, STRENGTHS, 1100, np.random.default_rng(5))
    np.testing.assert_allclose(MODEL.rvs(1100, rng=5), np.exp(-1 / np.array(expected)), rtol=1e-11)


def test_a_value_without_a_seed_does_so_at_any_size(monkeypatch):
    monkeypatch.setattr("pickands.families._storms._IN_ALL", 0)
    model = many_storms(30, 3, [2, 5])
    expected = ref.storm_by_storm(*model._arrays, 20, np.random.default_rng(1))
    np.testing.assert_allclose(1 / fixed_depths(model, 20, np.random.default_rng(1)), expected)
    quick = model.rvs(20, rng=1)
    assert not np.allclose(-1 / np.log(quick), expected)
    np.testing.assert_array_equal(model.rvs(20, rng=1), quick)
    assert model.rvs(0).shape == (0, 3)


def test_the_tail_function_keeps_its_digits_at_any_scale():
    model = many_storms(30, 6, [1, 1.5, 30, 500, 1e12, math.inf], 0.5)
    rng = np.random.default_rng(0)
    points = 10.0 ** rng.uniform(-12, 0, (70, 6)) * (rng.random((70, 6)) > 0.4)
    points *= 10.0 ** rng.integers(-200, 200, (70, 1))
    expected = [tail_function(model, x) for x in points]
    np.testing.assert_allclose(model._tail_function(points), expected, rtol=1e-14)
    terms = _core.storm_terms(MODEL._arrays, np.array([[1.0, 0, 2], [0, 0, 0]]), RUN)
    roots = (0.3**2.5 + 0.2**2.5) ** 0.4, (0.2**1.2 + 0.4**1.2) ** (1 / 1.2)
    np.testing.assert_allclose(terms[::2], [0.2, roots[0], 1.2, roots[1], 0.1, 0.2])
    assert not terms[1::2].any()


def test_the_core_checks_its_arguments():
    ones, scores = np.ones(4), np.zeros((2, 2))
    with pytest.raises(ValueError, match="finite and not negative"):
        _core.storm_tail(MODEL._arrays, np.array([1, math.nan, 1]), RUN)
    with pytest.raises(ValueError, match="one value per column"):
        _core.storm_tail(MODEL._arrays, ones, RUN)
    with pytest.raises(ValueError, match="do not match"):
        _core.add_storm(ones[:2], 2.0, (ones, ones[:2], ones[:1]), scores, RUN)
    with pytest.raises(TypeError):  # A copy would take the result, and be lost.
        _core.add_storm(ones[:2], 2.0, (ones, ones[:2], ones[:2]), scores.T, RUN)
