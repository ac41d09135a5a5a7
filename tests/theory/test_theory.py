"""The definitions, theorems and examples of sections 2 to 4 of the paper."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

from pickands import _saved, theory
from pickands._warnings import PickandsWarning
from pickands.families import (
    AsymmetricNegativeLogistic,
    Clayton,
    Frank,
    Gaussian,
    Gumbel,
    Independence,
    MarshallOlkin,
    Mixture,
    StudentT,
)
from pickands.families._spline import SplineCopula
from pickands.theory import _limit_laws
from pickands.theory._field import Field

T = np.linspace(0, 1, 21)


class Shuffle:
    """The shuffle of min(u, v) of section 2, as printed."""

    def cdf(self, points):
        u, v = np.transpose(points)
        root = math.sqrt(0.5)
        return np.select(
            [(u <= root) & (v <= root), u <= root, v <= root],
            [
                np.minimum(np.minimum(u, v), 0.5),
                np.minimum(u, v + 0.5 - root),
                np.minimum(u + 0.5 - root, v),
            ],
            np.minimum(np.minimum(u, v), u + v + 0.5 - 2 * root),
        )


class OnlyCdf:
    """Hides a family, so that no closed form or shortcut applies."""

    def __init__(self, copula):
        self.cdf = copula.cdf


def h(k):
    return lambda y: -(y**k) / np.log(y)


def log_curve(copula, y, t):
    return math.log(copula.cdf([y ** (1 - t), y**t]))


def legendre(size):
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return (nodes + 1) / 2, weights / 2


# Section 2


@pytest.mark.parametrize("k", [0, 0.4, 5])
@pytest.mark.parametrize("copula", [Clayton(2), Shuffle()], ids=["Clayton", "shuffle"])
def test_best_approximation_is_the_integral_of_example_2_5(copula, k):
    x = (np.arange(200_000) + 0.5) / 200_000
    y = x**3  # This takes out the logarithm's pole, so that the midpoint rule is good to 1e-9.
    area = np.mean(np.log(copula.cdf(np.column_stack([y**0.6, y**0.4]))) * y**k * 3 * x**2)
    expected = -((k + 1) ** 2) * area
    assert_allclose(theory.best_approximation(copula, 0.4, k=k), expected, atol=1e-8)
    assert_allclose(theory.best_approximation(copula, 0.4, weight=h(k)), expected, atol=1e-8)


def test_weight_with_jumps():
    def star(y):
        return math.log(y) ** 2

    top, _ = integrate.quad(
        lambda y: log_curve(Frank(5), y, 0.3) / math.log(y) * star(y), 0.063, 0.9
    )
    found = theory.best_approximation(Frank(5), 0.3, weight=lambda y: (y > 0.063) & (y < 0.9))
    assert_allclose(found, top / integrate.quad(star, 0.063, 0.9)[0], atol=1e-9)


def test_discrete_measure_of_remark_3_6():
    expected = np.dot([log_curve(Frank(5), y, 0.3) / math.log(y) for y in (0.2, 0.7)], [0.25, 0.75])
    assert_allclose(theory.best_approximation(Frank(5), 0.3, weight=([0.2, 0.7], [1, 3])), expected)


def test_extreme_value_copula_is_its_own_approximation():
    copula = AsymmetricNegativeLogistic(2)
    assert_allclose(theory.best_approximation(OnlyCdf(copula), T), copula.pickands(T), atol=1e-10)
    assert theory.distance(OnlyCdf(copula)) < 1e-25
    assert theory.distance(copula) == 0


CONVEX_EXAMPLES = [
    *(Clayton(theta) for theta in (0.5, 2, 10)),
    *(Gaussian(rho) for rho in (0.2, 0.9)),
    *(Mixture([Clayton(2), Gumbel.from_tail_dependence(0.5)], [a, 1 - a]) for a in (0.3, 0.8)),
]


@pytest.mark.parametrize("copula", CONVEX_EXAMPLES, ids=repr)
def test_lemma_2_2_and_the_convex_examples_2_4_and_2_6(copula):
    best = theory.best_approximation(copula, T, k=1)
    assert best[0] == best[-1] == 1
    assert (np.maximum(T, 1 - T) - 1e-12 <= best).all()
    assert (best <= 1).all()
    assert (np.diff(best, 2) > -1e-10).all()


def test_lemma_2_3_with_the_formula_of_example_2_4():
    """−log f_y has the second derivative (f′² − f″f) / f², which the example gives."""
    theta, y, t, step = 2, 0.4, 0.3, 1e-4
    best = theory.best_approximation(Clayton(theta), [t - step, t, t + step], weight=([y], [1]))
    c = Clayton(theta).cdf([y ** (1 - t), y**t])
    bracket = 4 * y**-theta - y ** (-theta * t) - y ** (-theta * (1 - t))
    expected = theta * math.log(y) ** 2 * c ** (2 * theta) * bracket
    assert_allclose(-math.log(y) * np.diff(best, 2) / step**2, expected, rtol=1e-6)


@pytest.mark.parametrize("weight", [([0.5], [1]), lambda y: np.exp(-(((y - 0.5) / 0.01) ** 2))])
def test_shuffle_has_an_approximation_that_is_not_convex(weight):
    best = theory.best_approximation(Shuffle(), T, weight=weight)
    assert np.diff(best, 2).min() < -0.01
    assert (np.maximum(T, 1 - T) - 1e-10 <= best).all()


@pytest.mark.parametrize(
    ("family", "accurate", "last_digit"),
    [
        (Clayton, 1.780e-3, 1e-6),
        (Frank, 6.03e-4, 1e-6),
        (Gaussian, 2.30e-4, 1e-6),
        (StudentT, 1.42e-4, 1e-6),
    ],
)
def test_distances_of_section_4_3(family, accurate, last_digit):
    assert abs(theory.distance(family.from_tau(0.5)) - accurate) < last_digit / 2


@pytest.mark.parametrize(("copula", "rtol"), [(Clayton(2), 1e-6), (Shuffle(), 1e-3)])
def test_theorem_2_1_distance_is_the_minimum_of_the_definition(copula, rtol):
    (y, dy), (t, dt) = legendre(1500), legendre(100)
    t, dt = np.append(t, t + 1) / 2, np.append(dt, dt) / 2
    points = np.stack([y ** (1 - t[:, None]), y ** t[:, None]], axis=-1)
    logs = np.log(copula.cdf(points.reshape(-1, 2))).reshape(len(t), -1)

    def definition(a):
        return dt @ (logs - np.outer(a, np.log(y))) ** 2 @ (h(1)(y) * dy)

    best = theory.best_approximation(copula, t, k=1)
    assert_allclose(theory.distance(copula, k=1), definition(best), rtol=rtol)
    assert_allclose(
        theory.distance(copula, weight=lambda y: 3 * h(1)(y)), 3 * definition(best), rtol
    )
    assert definition(best) < min(definition(best + 0.001), definition(best - 0.001))


# Section 3

VARIANCES = {
    Independence(): [0.2003556, 0.1904762, 0.1195619],
    Gumbel(2): [0.0410589, 0.0776212, 0.1003651],
    AsymmetricNegativeLogistic(2): [0.0957004, 0.1077328, 0.0833908],
}


@pytest.mark.parametrize("copula", VARIANCES, ids=repr)
def test_proposition_3_7_and_the_kernel(copula):
    for (t, k), expected in zip([(0.3, 0.4), (0.5, 1), (0.7, 5)], VARIANCES[copula], strict=True):
        found = [
            theory.asymptotic_variance(copula, t, k=k),
            theory.asymptotic_variance(copula, t, weight=h(k)),
            theory.asymptotic_variance(Mixture([copula], [1]), t, k=k),
        ]
        assert_allclose(found, expected, rtol=0, atol=6e-8)
    assert_allclose(theory.asymptotic_variance(OnlyCdf(copula), 0.7, k=5), expected, atol=1e-6)


@pytest.mark.parametrize("k", [0, 0.4, 3, 1000])
def test_variance_under_independence(k):
    t = np.append(T, 1e-6)
    expected = (3 + 4 * k) * (k + 1) ** 2 / (2 * k + 1) * t * (1 - t)
    expected /= (2 * k + 2 - t) * (2 * k + 1 + t)
    assert_allclose(theory.asymptotic_variance(Independence(), t, k=k), expected, atol=1e-8)


def test_pickands_and_cfg_under_independence():
    t = 0.3
    found = theory.asymptotic_variance(Independence(), t, method="pickands")
    assert_allclose(found, 3 * t * (1 - t) / ((2 - t) * (1 + t)))

    def kernel(a, b):  # Of section 3.4, at depths a < b, times the CFG weights C / depth.
        return math.exp(-b) * math.expm1(-t * a) * math.expm1((t - 1) * a) / (a * b)

    expected = 2 * integrate.dblquad(kernel, 0, 50, 0, lambda b: b)[0]
    assert_allclose(theory.asymptotic_variance(Independence(), t, method="cfg"), expected, 1e-6)


def test_the_comparisons_of_figure_2():
    def variances(copula):
        md1, md5 = (theory.asymptotic_variance(copula, 0.5, k=k) for k in (1, 5))
        cfg = theory.asymptotic_variance(copula, 0.5, method="cfg")
        return theory.optimal_weights(copula, 0.5).variance, md1, md5, cfg

    best, md1, md5, cfg = variances(Independence())
    assert_allclose([best, md5], [0.080045, 0.142292], rtol=0, atol=5e-7)
    assert best < md5 < cfg < md1
    best, md1, md5, cfg = variances(AsymmetricNegativeLogistic.from_tail_dependence(0.6))
    assert_allclose([best, md1, md5], [0.086664, 0.107169, 0.250310], rtol=0, atol=5e-7)
    assert best < min(md1, cfg) <= max(md1, cfg) < md5


@pytest.mark.parametrize("copula", [AsymmetricNegativeLogistic(2), Clayton(2)], ids=repr)
def test_variances_match_simulated_estimators(copula):
    n, samples, t = 1000, 1500, 0.4
    data = copula.rvs(n * samples, rng=1).reshape(samples, n, 2).transpose(0, 2, 1)
    logs = -np.log((data.argsort().argsort() + 1) / (n + 1))
    xi = np.sort(np.minimum(logs[:, 0] / (1 - t), logs[:, 1] / t))
    steps = np.diff(-np.log(np.maximum(np.arange(n, -1, -1) / n, n**-0.95)))
    estimates = {
        "md": 2 * np.exp(-2 * xi) @ steps,
        "pickands": 1 / xi.mean(axis=1),
        "cfg": np.exp(-np.euler_gamma - np.log(xi).mean(axis=1)),
    }
    for method, values in estimates.items():
        expected = theory.asymptotic_variance(copula, t, method=method, k=1)
        assert_allclose(n * values.var(), expected, rtol=4 * math.sqrt(2 / samples))


def test_optimal_weights_meet_the_condition_of_theorem_3_8():
    t, result = 0.3, theory.optimal_weights(Independence(), 0.3)
    x, y = result.nodes[:, None], result.nodes
    low = np.minimum(x, y)
    kernel = (low**t - (x * y) ** t) * (low ** (1 - t) - (x * y) ** (1 - t))
    kernel /= x * np.log(x) * y * np.log(y)
    assert_allclose(result.weights @ kernel @ result.weights, result.variance)
    assert (kernel @ result.weights >= result.variance * (1 - 1e-8)).all()
    shuffled = (result.nodes[::-1], 5 * result.weights[::-1])
    assert_allclose(theory.asymptotic_variance(Independence(), t, weight=shuffled), result.variance)


@pytest.mark.parametrize("values", [[1, 0.75, 0.5, 1], [1, 1, 1, 1], [1, 0.75, 0.7, 1]])
@pytest.mark.parametrize("t", [0, 0.01, 0.25, 0.5, 0.7, 1])
def test_optimal_weights_of_degenerate_pilots(values, t):
    result = theory.optimal_weights(SplineCopula([0, 0.25, 0.5, 1], values, [0, 0, 0]), t)
    assert (result.weights >= 0).all()
    assert_allclose(result.weights.sum(), 1)
    assert 0 <= result.variance < (1e-12 if values[2] == 0.5 else 0.3)


def test_variance_at_a_kink_warns():
    with pytest.warns(PickandsWarning, match="kink at t = 0.5"):
        assert theory.asymptotic_variance(MarshallOlkin(1, 1), 0.5) < 1e-9


# Section 4


@pytest.fixture(scope="module")
def powers():
    return {
        family: theory.power(family.from_tau(0.5), 200) for family in (Clayton, Frank, Gaussian)
    }


@pytest.mark.parametrize("family", [Clayton, Frank, Gaussian])
def test_sigma_of_theorem_4_2_by_simulating_the_influence_of_a_row(family, powers):
    copula, n = family.from_tau(0.5), 100_000
    t, dt = legendre(40)
    edges = np.append(0, np.geomspace(1e-3, 25, 600))
    y, dy = np.exp(-(edges[1:] + edges[:-1]) / 2), -np.diff(np.exp(-edges))
    x1, x2 = -np.log(copula.rvs(n, rng=1).T)
    influence = np.zeros(n)
    for angle, width, best in zip(t, dt, theory.best_approximation(copula, t), strict=True):
        points = np.column_stack([y ** (1 - angle), y**angle])
        c = copula.cdf(points)
        mass = 2 * width * dy * (np.log(c) - best * np.log(y)) * h(0.4)(y) / c
        first, second = x1 / (1 - angle), x2 / angle
        for reach, factor in [
            (np.minimum(first, second), 1),
            (first, -copula.conditional_cdf(points, given=0)),
            (second, -copula.conditional_cdf(points, given=1)),
        ]:
            influence += np.interp(reach, edges, np.append(0, np.cumsum(mass * factor)))
    squares = (influence - influence.mean()) ** 2
    assert abs(powers[family].sigma ** 2 - squares.mean()) < 4 * squares.std() / math.sqrt(n)


def test_ratios_of_section_4_3(powers):
    """The printed ratios rest on distances that are up to a fifth too small."""
    results = [*powers.values(), theory.power(StudentT.from_tau(0.5), 200)]
    ratios = [result.distance / result.sigma for result in results]
    assert_allclose(ratios, [0.230, 0.134, 0.083, 0.064], rtol=0, atol=0.01)


def test_mean_of_z0_under_independence():
    """E Z₀ of Theorem 4.1 from the closed forms of sections 3.3 and 3.4."""
    k = 1.5

    def field(s, t):
        return math.expm1(-t * s) * math.expm1((t - 1) * s) * math.exp(-k * s) / s

    def estimator(t):
        return (3 + 4 * k) / (2 * k + 1) * t * (1 - t) / ((2 * k + 2 - t) * (2 * k + 1 + t))

    mean = integrate.dblquad(field, 0, 1, 0, 40)[0] - integrate.quad(estimator, 0, 1)[0]
    # The grid of 30 by 30 points is good to about 1%.
    assert_allclose(_limit_laws.null_eigenvalues(Field(Independence()), k).sum(), mean, rtol=0.02)


@pytest.mark.parametrize("level", [0.5, 0.05, 1e-5])
def test_quantile_of_a_quadratic_form(level):
    found = _limit_laws.quadratic_form_quantile(np.full(12, 0.3), level)
    assert_allclose(found, 0.3 * stats.chi2.isf(level, 12), rtol=1e-6)


def test_power_of_remark_4_3_is_near_table_1(powers):
    # The table's standard errors are up to 0.014; the rest is the approximation's own error.
    assert_allclose([float(result) for result in powers.values()], [1, 0.73, 0.237], atol=0.06)
    result = powers[Frank]
    assert_allclose(result.crude_power, special.ndtr(200**0.5 * result.distance / result.sigma))


def test_sample_size_is_the_first_to_reach_the_power():
    n = theory.sample_size(Frank(3), 0.8, level=0.01)
    before, after = (theory.power(Frank(3), size, level=0.01).power for size in (n - 1, n))
    assert before < 0.8 <= after


def test_power_under_the_null_is_the_level():
    assert theory.power(Clayton(0), 1000, level=0.1).power == 0.1
    assert theory.power(MarshallOlkin(1, 1), 1000).power == 0.05
    with pytest.raises(ValueError, match="is an extreme-value copula"):
        theory.sample_size(Gumbel(2), 0.8)


def test_results_are_kept_whole(powers, tmp_path):
    for result in (powers[Frank], theory.optimal_weights(Gumbel(2), 0.4)):
        result.save(tmp_path / "result.json")
        for copy in (_saved.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
            assert copy.to_dict() == result.to_dict()
            assert repr(copy) == repr(result)


def test_shapes_and_untouched_input():
    assert type(theory.best_approximation(Frank(3), 0.5)) is float
    assert theory.asymptotic_variance(Gumbel(2), [[0.2, 0.4]]).shape == (1, 2)
    nodes = np.array([0.3, 0.6])
    assert_array_equal(theory.optimal_weights(Gumbel(2), 0.5, nodes=nodes).nodes, nodes)
    assert nodes.flags.writeable


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.distance(Clayton), "object with a cdf method"),
        (lambda: theory.distance(Clayton(-0.5)), "positive dependence"),
        (lambda: theory.distance(Frank(3), k=-1), "k must lie"),
        (lambda: theory.distance(Frank(3), weight=lambda y: -y), "not negative"),
        (lambda: theory.distance(Frank(3), weight=lambda y: 0 * y), "weight is 0"),
        (lambda: theory.distance(Frank(3), weight=lambda y: 1 / y), "grows too fast"),
        (lambda: theory.distance(Frank(3), weight=([0.5], [1])), "must be a function"),
        (lambda: theory.best_approximation(Frank(3), 1.5), "t must lie"),
        (lambda: theory.best_approximation(Frank(3), 0.5, weight=([1], [1])), "strictly between"),
        (lambda: theory.best_approximation(Frank(3), 0.5, weight=([0.5], [-1])), "masses"),
        (lambda: theory.best_approximation(Frank(3), 0.5, weight=3), "pair"),
        (lambda: theory.asymptotic_variance(Gumbel(2), 0.5, method="z"), "method must be"),
        (lambda: theory.asymptotic_variance(Gumbel(2), 0.5, method="cfg", weight=h(1)), "only"),
        (lambda: theory.asymptotic_variance(Gaussian(-0.7), 0.5), "variance is infinite"),
        (lambda: theory.power(Frank(3), 0), "n must be"),
        (lambda: theory.power(Frank(3), 100, level=0.95), "level must lie"),
        (lambda: theory.sample_size(Frank(3), 0.01), "power must lie"),
    ],
)
def test_bad_input_is_refused_with_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
