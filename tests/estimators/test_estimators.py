import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, brentq, minimize
from scipy.special import exp1, gammainc
from scipy.stats import rankdata

import pickands as pk
from reference import estimators as ref
from samples import dependent, unit_rows
from shared_data import load_columns, r_reference

T = [0, 1e-9, 0.13, 0.5, 0.77, 1]
WORKED = [(1, 2), (2, 1), (3, 5), (4, 3), (5, 4), (6, 8), (7, 6), (8, 7)]


@pytest.fixture(params=[None, 5], ids=["distinct", "tied"])
def data(request):
    return dependent(23, levels=request.param)


def raw(data, **options):
    return pk.estimate(data, **{"shape": "none", "endpoint": "none"} | options)


def test_worked_example():
    fit = pk.estimate(WORKED, shape="none")
    expected = [0.94398562, 0.73275121, 0.62465975, 0.72051643]
    assert fit([0, 0.25, 0.5, 0.75]) == pytest.approx(expected, abs=1e-8)
    assert 8 * fit.distance == pytest.approx(0.13138708, abs=1e-8)


@pytest.mark.parametrize(("k", "gamma"), [(0.4, 0.95), (0, 0.6), (5, 1), (1, 2)])
@pytest.mark.parametrize("ties", ["average", "max", "min"])
def test_minimum_distance_is_its_integral(data, k, gamma, ties):
    expected = [ref.minimum_distance(unit_rows(data, ties), t, ref.h_k(k), gamma) for t in T]
    assert raw(data, k=k, gamma=gamma, ties=ties)(T) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("method", ["cfg", "pickands", "madogram"])
def test_moment_estimators(data, method):
    expected = [getattr(ref, method)(unit_rows(data), t) for t in T]
    assert raw(data, method=method)(T) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("k", [0.4, 3])
def test_l2_estimator_solves_its_equation(data, k):
    expected = [ref.l2(unit_rows(data), t, k) for t in (0, 0.4)]
    assert raw(data, method="l2", k=k)([0, 0.4]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("mu", "nu"), [(0, 0.5), (0.7, 0), (2, 0.3), (0.5, 1)])
def test_z_estimator_solves_its_equation(data, mu, nu):
    expected = [ref.z(unit_rows(data), t, mu, nu) for t in T]
    assert raw(data, method="z", mu=mu, nu=nu)(T) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("endpoint", ["none", "auto", "hall-tajvidi"])
@pytest.mark.parametrize(("nu", "method"), [(0, "pickands"), (1, "cfg"), (1 - 1e-12, "cfg")])
def test_z_estimator_spans_pickands_and_cfg(data, nu, method, endpoint):
    expected = raw(data, method=method, endpoint=endpoint)(T)
    found = raw(data, method="z", mu=0, nu=nu, endpoint=endpoint)(T)
    assert found == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("weight", "breaks"),
    [
        (lambda y: y * y * (1 - y), ()),
        (lambda y: y**-0.3, ()),
        (lambda y: 1.0 * ((y > 0.21) & (y < 0.83)), (0.21, 0.83)),
    ],
)
def test_any_weight_function(data, weight, breaks):
    sample = unit_rows(data)
    expected = [ref.minimum_distance(sample, t, lambda y, s: weight(y), breaks=breaks) for t in T]
    assert raw(data, weight=weight)(T) == pytest.approx(expected, abs=1e-9)


def test_discrete_weights(data):
    nodes, masses = [0.02, 0.25, 0.5, 0.93], [1, 2, 0.5, 3]  # 0.25 and 0.5 are ranks over 24.
    at = [0, 0.13, 0.6, 1]
    expected = [ref.discrete(unit_rows(data), t, nodes, masses) for t in at]
    assert raw(data, weight=(nodes, masses))(at) == pytest.approx(expected, abs=1e-12)


@pytest.mark.filterwarnings("ignore::pickands.NegativeDependenceWarning")
def test_optimal_weights_are_not_swamped_by_bias_under_independence():
    # The true tail dependence is 0, and the bias must stay within the order of the noise, 1/√n.
    samples = np.random.default_rng(0).random((20, 100, 2))
    assert np.mean([pk.estimate(each, weight="optimal").tail_dependence for each in samples]) < 0.1


def test_optimal_weights_come_from_the_smooth_pilot():
    data = dependent(200)
    best = pk.theory.optimal_weights(
        pk.estimate(data, shape="smooth").copula, 0.5, nodes=np.arange(1, 86) / 100
    )
    expected = ref.discrete(unit_rows(data), 0.5, best.nodes, best.weights)
    assert raw(data, weight="optimal")(0.5) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("method", "estimator", "forward", "back"),
    [
        ("cfg", ref.cfg, math.log, math.exp),
        ("pickands", ref.pickands, lambda a: 1 / a, lambda a: 1 / a),
        ("md", ref.minimum_distance, float, float),
    ],
)
def test_endpoint_corrections(data, method, estimator, forward, back):
    sample = unit_rows(data)
    additive = [ref.additive(lambda s: estimator(sample, s), t, forward, back) for t in T]
    correct = ref.rescaled_function if method == "md" else ref.hall_tajvidi
    rescaled = [correct(estimator, sample, t) for t in T]
    assert raw(data, method=method, endpoint="additive")(T) == pytest.approx(additive, abs=1e-11)
    assert raw(data, method=method, endpoint="hall-tajvidi")(T) == pytest.approx(
        rescaled, abs=1e-11
    )


@pytest.mark.parametrize("weight", [None, lambda y: y * (1 - y)])
def test_distance_is_its_double_integral(weight):
    data = [(1, 2), (2, 1), (2, 4), (4, 3), (5, 5)]
    expected = ref.distance(unit_rows(data), weight and (lambda y, s: weight(y)))
    assert pk.estimate(data, weight=weight).distance == pytest.approx(expected, rel=1e-7)


def test_distance_of_a_large_sample_nears_that_of_its_copula():
    # Theorem 4.2: the standard error is σ/√n, with M_h/σ = 0.23.
    n, limit = 40_000, 1.780e-3
    found = pk.estimate(pk.families.Clayton(2).rvs(n, rng=0)).distance
    assert found == pytest.approx(limit, abs=4 * limit / 0.23 / math.sqrt(n))


@pytest.mark.parametrize("levels", [None, 7, 3000])
def test_large_samples_match_sorting_at_each_t(levels):
    """The merge works in pieces and batches, and switches to series; none of it may show."""
    n = 120_000
    data = dependent(n, levels=levels)
    x, y = -np.log(rankdata(data, axis=0).T / (n + 1))
    t = np.random.default_rng(0).permutation(np.linspace(0.001, 0.999, 301))
    jumps = -np.diff(np.log(np.maximum(np.arange(n, -1, -1) / n, n**-0.95)))
    found = {method: raw(data, method=method)(t) for method in ("md", "cfg", "pickands")}
    for j in range(0, 301, 30):
        xi = np.sort(np.minimum(x / (1 - t[j]), y / t[j]))
        assert found["md"][j] == pytest.approx(1.4 * jumps @ np.exp(-1.4 * xi), abs=1e-12)
        assert found["cfg"][j] == pytest.approx(np.exp(-ref.EULER - np.log(xi).mean()), abs=1e-12)
        assert found["pickands"][j] == pytest.approx(1 / xi.mean(), abs=1e-12)


@pytest.mark.filterwarnings("ignore::pickands.NegativeDependenceWarning")
@pytest.mark.parametrize(
    ("n", "levels", "sign"), [(8192, None, 1), (9000, 7, 1), (9000, None, -1), (30_000, 3000, 1)]
)
def test_condensed_samples_match_the_sums_over_all_rows(n, levels, sign):
    """In a large sample, z, l2 and the madogram take their means over nodes in place of rows."""
    data = dependent(n, levels=levels) * [1, sign]
    x, y = -np.log(rankdata(data, axis=0).T / (n + 1))
    checked = [1e-300, 1e-6, 0.13, 0.5, 0.77, 0.9, 1 - 1e-12]
    t = np.concatenate([checked, np.linspace(0, 0.8, 300)])  # The last ones are in a second batch.
    xis = [np.minimum(x / (1 - s), y / s) for s in checked]

    def check(definition, **options):
        expected = [definition(xi, s) for xi, s in zip(xis, checked, strict=True)]
        assert raw(data, **options)(t)[: len(checked)] == pytest.approx(expected, abs=1e-12)

    def madogram(xi, s):
        errors = [np.exp(-z / w).mean() - w / (1 + w) for z, w in ((x, 1 - s), (y, s))]
        moment = np.exp(-xi).mean() - sum(errors) / 2
        return moment / (1 - moment)

    def l2(xi, c):
        return brentq(lambda a: np.exp(-(a + c) * xi).mean() - a / (2 * a + c), 0, 9, xtol=1e-15)

    def z_at_one(xi, _):
        return 0.5 * np.expm1(np.mean(exp1(0.5 * xi)))

    check(madogram, method="madogram")
    check(lambda xi, _: l2(xi, 1.4), method="l2")
    check(lambda xi, _: l2(xi, 1001), method="l2", k=1000)
    check(lambda xi, _: math.pi / 4 / np.sqrt(xi).mean() ** 2, method="z")
    check(
        lambda xi, _: 2 * gammainc(0.7, 2 * xi).mean() ** (-1 / 0.7) - 2, method="z", mu=2, nu=0.3
    )
    check(z_at_one, method="z", mu=0.5, nu=1)


def test_clip_and_convex_minorant(data):
    grid = [i / 20 for i in range(21)]
    clipped = [ref.clip(t, ref.minimum_distance(unit_rows(data), t)) for t in grid]
    assert pk.estimate(data, shape="clip")(grid) == pytest.approx(clipped, abs=1e-11)
    expected = ref.convex_minorant(grid, clipped)
    assert pk.estimate(data, grid_size=21)(grid) == pytest.approx(expected, abs=1e-11)


def test_projection_is_the_nearest_valid_function(data):
    grid, fine = np.linspace(0, 1, 11), np.linspace(0, 1, 4001)
    target = raw(data, method="pickands")(grid)
    hats = np.array([np.interp(fine, grid, row) for row in np.eye(11)])
    gram = hats @ hats.T / 40
    solved = minimize(
        lambda a: ((a - target) @ gram @ (a - target), 2 * gram @ (a - target)),
        np.ones(11),
        jac=True,
        bounds=[(max(t, 1 - t), 1) for t in grid],
        constraints=LinearConstraint(np.diff(np.eye(11), 2, axis=0), 0, np.inf),
        method="SLSQP",
        tol=1e-15,
    )
    found = raw(data, method="pickands", shape="project", grid_size=11)(grid)
    assert found == pytest.approx(solved.x, abs=1e-6)


@pytest.mark.parametrize("shape", ["gcm", "project", "smooth"])
@pytest.mark.parametrize("method", ["md", "cfg", "pickands", "z", "l2", "madogram"])
def test_estimates_converge_and_t_weighs_the_second_column(method, shape):
    n, t = 20_000, np.linspace(0, 1, 21)
    truth = 1 - ((1 - t[1:-1]) ** -2.0 + (0.5 * t[1:-1]) ** -2.0) ** -0.5
    data = pk.families.AsymmetricNegativeLogistic(2, 1, 0.5).rvs(n, rng=0)
    # No variance here exceeds the 1/3 that Pickands' estimator has under independence.
    found = pk.estimate(data, method=method, shape=shape)(t)
    assert found == pytest.approx([1, *truth, 1], abs=4 * math.sqrt(1 / 3 / n))


def test_smooth_estimate_has_a_derivative_and_a_density():
    fit = pk.estimate(dependent(300), shape="smooth")
    t = np.linspace(0, 1, 20_001)
    assert np.abs(np.diff(np.diff(fit(t)) / np.diff(t))).max() < 0.005
    v = (np.arange(4000) + 0.5) / 4000
    assert fit.copula.pdf(np.column_stack([np.full(4000, 0.4), v])).mean() == pytest.approx(1, 1e-3)


def test_coefficients_are_those_of_the_fitted_copula():
    fit = pk.estimate(pk.families.Gumbel(2).rvs(50_000, rng=0))
    assert fit.kendall_tau == pytest.approx(0.5, abs=0.01)
    assert fit.tail_dependence == pytest.approx(2 - math.sqrt(2), abs=0.01)
    assert fit.extremal_coefficient == pytest.approx(2 * fit(0.5))
    t = (np.arange(10_000) + 0.5) / 10_000
    assert fit.spearman_rho == pytest.approx(12 * np.mean((1 + fit(t)) ** -2) - 3, abs=1e-6)
    assert fit.copula.cdf([0.3**0.8, 0.3**0.2]) == pytest.approx(0.3 ** fit(0.2))
    again = pk.estimate(fit.copula.rvs(50_000, rng=1))
    assert again(t) == pytest.approx(fit(t), abs=0.006)


@pytest.mark.parametrize("index", range(7))
@pytest.mark.parametrize("method", ["cfg", "pickands"])
def test_values_match_r(index, method):
    entry = r_reference()["pairs"][index]
    data = load_columns(entry["file"], entry["columns"])
    assert raw(data, method=method)(entry["t"]) == pytest.approx(entry[f"{method}_raw"], abs=1e-10)
    if not entry["tied"]:
        found = pk.estimate(data, method=method, shape="none")(entry["t"])
        assert found == pytest.approx(entry[f"{method}_additive"], abs=1e-10)


@pytest.mark.parametrize("key", ["cfg_additive", "pickands_additive", "pickands_hall_tajvidi"])
def test_three_columns_match_r(key):
    entry = r_reference()["triples"][0]
    method, _, endpoint = key.partition("_")
    data = load_columns(entry["file"], entry["columns"])
    fit = raw(data, method=method, endpoint=endpoint.replace("_", "-"))
    assert fit(entry["w"]) == pytest.approx(entry[key], abs=1e-10)
    assert fit.extremal_coefficient == pytest.approx(3 * entry[key][0], abs=1e-10)


@pytest.mark.parametrize("levels", [None, 5])
@pytest.mark.parametrize("method", ["md", "cfg", "pickands", "madogram", "l2"])
def test_four_columns_match_the_reference(method, levels):
    data = dependent(30, columns=4, levels=levels)
    points = [[0.25] * 4, [0.1, 0, 0.6, 0.3]]
    estimator = getattr(ref, "minimum_distance" if method == "md" else method)
    expected = [estimator(unit_rows(data), w) for w in points]
    assert raw(data, method=method)(points) == pytest.approx(expected, abs=1e-10)


def test_many_columns_are_clipped_and_say_so():
    fit = pk.estimate(dependent(30, columns=3))
    assert (fit.shape, fit([0, 1, 0])) == ("clip", 1)
    with pytest.raises(ValueError, match="add up to 1"):
        fit([0.2, 0.2, 0.2])
    for options in ({"shape": "smooth"}, {"method": "z"}, {"weight": "optimal"}):
        with pytest.raises(ValueError, match="exactly two columns"):
            pk.estimate(dependent(30, columns=3), **options)
