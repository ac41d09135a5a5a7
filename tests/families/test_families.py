"""The families against R, against their printed formulas in mpmath, and against the rules."""

import dataclasses
import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special

from pickands import families
from pickands.families import (
    TEV,
    AsymmetricLogistic,
    AsymmetricNegativeLogistic,
    Clayton,
    Frank,
    Galambos,
    Gaussian,
    Gumbel,
    HuslerReiss,
    Independence,
    MarshallOlkin,
    Mixed,
    Mixture,
    StudentT,
)

# The cdf and the density at (0.3, 0.6), from R's copula 1.1-6 and, for the asymmetric two, evd.
FROM_R = {
    Gumbel(2.5): (0.2840594592666, 0.836841495289),
    Galambos(1.5): (0.2778522960848, 0.9376472207966),
    HuslerReiss(0.8): (0.2457900647981, 1.023178918079),
    Mixed(0.7): (0.2313692675834, 1.009034026434),
    TEV(0.6, 3): (0.2358630909935, 1.010652693941),
    AsymmetricLogistic(2.5, 0.4, 0.9): (0.24789136674, 1.328924773237),
    AsymmetricNegativeLogistic(2.5, 0.4, 0.9): (0.2570624436154, 1.497107788551),
    Clayton(2.5): (0.2859416766895, 0.7731771899773),
    Clayton(-0.4): (0.12336858856, 1.104660097033),
    Frank(4): (0.2605107293209, 0.8948185152853),
    Frank(-6): (0.06154568239411, 1.577266223044),
    StudentT(0.6, 3): (0.2546607022175, 0.9620093958693),
    Gaussian(-0.6): (0.0914960892896, 1.286983211925),
}
BLEND = Mixture([Clayton(2), AsymmetricLogistic(3, 0.3, 0.9)], [0.4, 0.6])
SMOOTH = [*FROM_R, Independence(), BLEND]
SINGULAR = [MarshallOlkin(0.3, 0.8), Mixture([Frank(3), MarshallOlkin(0.9, 0.2)], [0.5, 0.5])]
EXTREME = [
    *(Gumbel(theta) for theta in (1, 1 + 1e-9, 100, 1e6)),
    *(Galambos(theta) for theta in (1e-3, 50)),
    *(HuslerReiss(theta) for theta in (0.005, 30)),
    *(Mixed(theta) for theta in (0, 1)),
    *(Clayton(theta) for theta in (0, 1e-12, 300)),
    *(Frank(theta) for theta in (0, 1e-12, 2000, -2000)),
    *(Gaussian(rho) for rho in (0, 0.9999, -0.9999)),
    TEV(0.9999, 300),
    TEV(-0.9, 0.2),
    StudentT(0.999, 0.3),
    StudentT(-0.5, 1e5),
    AsymmetricLogistic(200, 0.2, 1),
    AsymmetricLogistic(2, 0, 0),
    AsymmetricNegativeLogistic(200),
]


def square(values):
    return np.stack(np.meshgrid(values, values), axis=-1).reshape(-1, 2)


@pytest.mark.parametrize("copula", FROM_R, ids=repr)
def test_cdf_and_density_match_r(copula):
    assert_allclose([copula.cdf([0.3, 0.6]), copula.pdf([0.3, 0.6])], FROM_R[copula], rtol=1e-11)


def test_marshall_olkin_matches_r():
    copula = MarshallOlkin(0.3, 0.8)
    assert_allclose([copula.cdf([0.3, 0.6]), copula.spearman_rho], [0.25830697215, 0.3673469387755])


def printed_pickands(copula):
    """A in mpmath, as the literature prints it."""
    theta, psi1, psi2 = (mp.mpf(copula.params.get(name, 1)) for name in ("theta", "psi1", "psi2"))

    def norm(t, power):
        return ((psi1 * (1 - t)) ** power + (psi2 * t) ** power) ** (1 / power)

    def half(t):
        if isinstance(copula, HuslerReiss):
            return t * mp.ncdf(theta + mp.log(t / (1 - t)) / (2 * theta))
        rho, df = mp.mpf(copula.rho), mp.mpf(copula.df)
        q = ((t / (1 - t)) ** (1 / df) - rho) * mp.sqrt((df + 1) / (1 - rho**2))
        tail = mp.betainc((df + 1) / 2, 0.5, 0, (df + 1) / (df + 1 + q**2), regularized=True) / 2
        return t * (1 - tail if q > 0 else tail)

    if isinstance(copula, Gumbel | AsymmetricLogistic):
        return lambda t: (1 - psi1) * (1 - t) + (1 - psi2) * t + norm(t, theta)
    if isinstance(copula, Galambos | AsymmetricNegativeLogistic):
        return lambda t: 1 - norm(t, -theta)
    if isinstance(copula, Mixed):
        return lambda t: 1 - theta * t + theta * t**2
    return lambda t: half(t) + half(1 - t)


def printed_cdf(copula):
    theta = mp.mpf(copula.params.get("theta", 0))
    if isinstance(copula, Clayton):
        return lambda u, v: (u**-theta + v**-theta - 1) ** (-1 / theta)
    if isinstance(copula, Frank):
        return lambda u, v: (
            -mp.log1p(mp.expm1(-theta * u) * mp.expm1(-theta * v) / mp.expm1(-theta)) / theta
        )
    a = printed_pickands(copula)
    return lambda u, v: (u * v) ** a(mp.log(v) / mp.log(u * v))


EV_MODELS = [copula for copula in FROM_R if hasattr(copula, "pickands")]


@pytest.mark.parametrize("copula", [*EV_MODELS, Gumbel(100), Galambos(50)], ids=repr)
def test_pickands_function_and_derivatives(copula):
    t = [0.001, 0.3, 0.495, 0.5, 0.9]
    with mp.workdps(350 if copula.params.get("theta", 0) > 10 else 30):
        for order in range(3):
            expected = [float(mp.diff(printed_pickands(copula), x, order)) for x in t]
            found = copula.pickands(t, derivative=order)
            assert_allclose(found, expected, rtol=1e-11, atol=1e-15 if order == 1 else 1e-300)


def test_derivatives_at_the_ends_are_the_limits():
    assert_allclose(Gumbel(2).pickands([0, 1], derivative=1), [-1, 1])
    assert_allclose(Gumbel(2).pickands([0, 1], derivative=2), [1, 1])
    assert_allclose(Galambos(1).pickands([0, 1], derivative=2), [2, 2])
    assert_allclose(AsymmetricLogistic(1.01, 0.4, 0.9).pickands([0, 1], derivative=1), [-0.9, 0.4])
    assert Gumbel(1.5).pickands(0, derivative=2) == math.inf


@pytest.mark.parametrize(
    "copula",
    [
        *(Gumbel(100), Gumbel(1.0001), Galambos(50), Galambos(0.05), HuslerReiss(1.5), Mixed(1)),
        *(AsymmetricNegativeLogistic(40), AsymmetricLogistic(40, 0.3, 1)),
        *(Clayton(40), Clayton(1e-9), Frank(800), Frank(-800), Frank(1e-9)),
    ],
    ids=repr,
)
def test_corners_keep_their_relative_accuracy(copula):
    cdf, top = printed_cdf(copula), 1 - 1e-12
    # The differences below cancel all the digits by which the density falls short of 1.
    with mp.workdps(1600 if abs(copula.theta) > 10 else 250):
        step = mp.mpf(10) ** -30
        for point in [(1e-12, 2e-12), (1e-12, top), (top, 1e-12), (top, 1 - 3e-12), (0.4, 0.41)]:
            u, v = map(mp.mpf, point)
            c, right, up = cdf(u, v), cdf(u + step, v), cdf(u, v + step)
            density = (cdf(u + step, v + step) - right - up + c) / step**2
            found = [copula.cdf(point), *(copula.conditional_cdf(point, given=i) for i in (0, 1))]
            expected = [float(x) for x in (c, (right - c) / step, (up - c) / step)]
            assert_allclose(found, expected, rtol=1e-10, atol=1e-300)
            assert_allclose(copula.logpdf(point), float(mp.log(density)), rtol=1e-10, atol=1e-11)


@pytest.mark.parametrize("rho", [-0.9, -0.3, 0, 0.5, 0.999])
@pytest.mark.parametrize("df", [None, 0.7, 4, 35.5])
def test_elliptical_cdf_is_accurate_in_the_lower_corner(rho, df):
    """Against the integral of the conditional distribution, a formula the product does not use."""
    copula = Gaussian(rho) if df is None else StudentT(rho, df)
    spread = math.sqrt(1 - rho**2)

    def margin(x):
        return special.ndtr(x) if df is None else special.stdtr(df, x)

    def integrand(z, h, k):
        x = h - math.exp(z)
        if df is None:
            density = math.exp(z - x * x / 2) / math.sqrt(2 * math.pi)
            return density * special.ndtr((k - rho * x) / spread)
        density = (1 + x * x / df) ** (-(df + 1) / 2) / math.sqrt(df) / special.beta(df / 2, 0.5)
        scale = spread * math.sqrt((df + x * x) / (df + 1))
        return math.exp(z) * density * special.stdtr(df + 1, (k - rho * x) / scale)

    for h, k in [(-7, -7), (-8, -3), (-8, 2), (-1, 1), (0, 0), (1.5, 2)]:
        if df is not None:
            h, k = math.sinh(h), math.sinh(k)
        expected, _ = integrate.quad(
            integrand, -40, 60, (h, k), epsabs=0, epsrel=1e-11, points=range(-8, 12), limit=300
        )
        assert_allclose(copula.cdf([margin(h), margin(k)]), expected, rtol=1e-9)


def test_student_cdf_far_in_the_tail_gives_the_tail_dependence():
    copula = StudentT(0.5, 1)  # Its quantiles there have no finite square.
    assert_allclose(copula.cdf([1e-290, 1e-290]) / 1e-290, 0.5, rtol=1e-11)
    assert_allclose(copula.tail_dependence, 0.5)


@pytest.mark.parametrize("copula", SMOOTH, ids=repr)
def test_conditionals_and_density_are_derivatives(copula):
    points, step = square([0.15, 0.5, 0.9]), 1e-5
    for given, move in enumerate(step * np.eye(2)):
        slope = (copula.cdf(points + move) - copula.cdf(points - move)) / (2 * step)
        assert_allclose(copula.conditional_cdf(points, given=given), slope, atol=1e-8)
        low, high = (copula.conditional_cdf(points + d, given=1 - given) for d in (-move, move))
        assert_allclose(copula.pdf(points), (high - low) / (2 * step), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("copula", SMOOTH + SINGULAR + EXTREME, ids=repr)
def test_finite_and_within_bounds_up_to_the_border(copula):
    points = square([0, 1e-300, 1e-12, 0.3, 0.5, 1 - 1e-12, 1])
    u, v = points.T
    values = copula.cdf(points)
    assert (values <= np.minimum(u, v)).all()
    assert (values >= u + v - 1 - 1e-12).all()
    border = np.isin(points, [0, 1]).any(axis=1)
    assert_array_equal(values[border], np.minimum(u, v)[border])
    for given in (0, 1):
        conditional = copula.conditional_cdf(points, given=given)
        assert ((conditional >= 0) & (conditional <= 1)).all()
    if copula not in [*SINGULAR, Clayton(-0.4)]:
        assert np.isfinite(copula.logpdf(points)).all()


@pytest.mark.parametrize("copula", SMOOTH + SINGULAR + EXTREME, ids=repr)
def test_sample_follows_the_cdf(copula):
    n = 40_000
    u, v = copula.rvs(n, rng=1).T
    assert 0 < min(u.min(), v.min()) <= max(u.max(), v.max()) < 1
    points = square([0.03, 0.2, 0.5, 0.8, 0.97, 1])
    expected = copula.cdf(points)
    found = np.array([np.mean((u <= a) & (v <= b)) for a, b in points])
    # Five standard errors, since some 1,600 proportions are compared.
    assert (np.abs(found - expected) <= 5 * np.sqrt(expected * (1 - expected) / n) + 2 / n).all()
    if copula not in SINGULAR:  # This sees a wrong spread around the diagonal, which C does not.
        levels = np.sort(copula.conditional_cdf(np.column_stack([u, v])))
        assert np.abs(levels - np.arange(n) / n).max() < 2.4 / math.sqrt(n)  # Level 2e-5.


def test_singular_part_has_its_mass_and_no_density():
    copula, n = MarshallOlkin(0.3, 0.8), 50_000
    u, v = copula.rvs(n, rng=1).T
    mass = 0.24 / (1.1 - 0.24)
    on_curve = np.isclose(u**0.3, v**0.8, rtol=1e-12, atol=0).mean()
    assert abs(on_curve - mass) < 4 * math.sqrt(mass * (1 - mass) / n)
    for singular in SINGULAR:
        with pytest.raises(ValueError, match="has no density"):
            singular.pdf([0.3, 0.6])
    assert MarshallOlkin(0, 0.5).pdf([0.3, 0.6]) == 1
    comonotone = MarshallOlkin(1, 1)
    assert [comonotone.conditional_cdf([0.4, 0.4], given=i) for i in (0, 1)] == [1, 1]


@pytest.mark.parametrize("copula", [*EV_MODELS, Galambos(50)], ids=repr)
def test_tau_and_rho_of_extreme_value_families(copula):
    a, edges = printed_pickands(copula), [1e-12, 0.01, 0.3, 0.48, 0.5, 0.52, 0.99, 1 - 1e-12]

    def area(function):
        return integrate.quad(function, edges[0], edges[-1], points=edges[1:-1], epsabs=1e-10)[0]

    tau = area(lambda t: t * (1 - t) * copula.pickands(t, derivative=2) / copula.pickands(t))
    assert_allclose(copula.kendall_tau, tau, atol=1e-8)
    assert_allclose(
        copula.spearman_rho, area(lambda t: 12 / (1 + copula.pickands(t)) ** 2) - 3, atol=1e-8
    )
    assert_allclose(copula.tail_dependence, float(2 - 2 * a(mp.mpf(0.5))))


def test_tau_and_rho_of_other_families():
    assert_allclose([Frank(4).kendall_tau, Frank(4).spearman_rho], [0.3881480212979, 0.55721699867])
    assert_allclose(Frank(-6).kendall_tau, -0.5141736445233)  # These three are R's.
    assert_allclose(Frank(1e-6).kendall_tau, 1e-6 / 9)
    assert_allclose(Clayton(1).spearman_rho, 4 * math.pi**2 - 39, atol=1e-8)
    assert_allclose(StudentT(0.5, 1e6).spearman_rho, 6 / math.pi * math.asin(0.25), atol=1e-6)
    assert_allclose(AsymmetricLogistic(1e9, 0.3, 0.8).kendall_tau, 0.24 / 0.86, atol=1e-8)


def test_mixture_of_independence_and_perfect_dependence():
    """Fréchet's family has tau = w(w + 2)/3 and rho = w."""
    copula = Mixture([MarshallOlkin(1, 1), Independence()], [0.3, 0.7])
    found = [copula.kendall_tau, copula.spearman_rho, copula.tail_dependence]
    assert_allclose(found, [0.3 * 2.3 / 3, 0.3, 0.3], atol=1e-8)
    assert copula.params == {"0.weight": 0.3, "0.alpha1": 1, "0.alpha2": 1, "1.weight": 0.7}


@pytest.mark.parametrize("copula", [*FROM_R, MarshallOlkin(0.3, 0.8), Galambos(50)], ids=repr)
def test_named_constructors_recover_the_parameter(copula):
    (first, value), *rest = copula.params.items()
    family = type(copula)
    assert_allclose(family.from_tau(copula.kendall_tau, **dict(rest)).params[first], value)
    if hasattr(copula, "pickands"):
        found = family.from_tail_dependence(copula.tail_dependence, **dict(rest))
        assert_allclose(found.params[first], value)


def test_tail_dependence_formulas_of_the_paper():
    assert_allclose(
        AsymmetricNegativeLogistic(1.7).tail_dependence, 2 / (3**1.7 + 2**1.7) ** (1 / 1.7)
    )
    assert_allclose(HuslerReiss(0.8).tail_dependence, 2 * (1 - special.ndtr(0.8)))
    assert_allclose(Gumbel.from_tail_dependence(0.5).theta, math.log(2) / math.log(1.5))
    assert Mixed.from_tail_dependence(0.5) == Mixed(1)
    assert Gumbel.from_tau(0) == Gumbel(1)
    assert Frank.from_tau(0) == Frank(0)
    assert Independence.from_tau(0) == Independence()
    assert_allclose(MarshallOlkin.from_tau(1 / 3).alpha2, 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Gumbel(0.5), r"theta of Gumbel must lie in \[1, inf\)"),
        (lambda: Gumbel(math.nan), "theta of Gumbel"),
        (lambda: Gumbel("2"), "must be a number"),
        (lambda: Gaussian(1), r"\(-1, 1\)"),
        (lambda: AsymmetricNegativeLogistic(1, psi2=0), r"psi2 .* \(0, 1\]"),
        (lambda: Mixed.from_tau(0.5), r"\[0, 0.418399\]"),
        (lambda: Gumbel.from_tau(-0.1), r"\[0, 1\)"),
        (lambda: Gumbel.from_tau(1), r"\[0, 1\)"),
        (lambda: Galambos.from_tau(0), r"\(0, 1\)"),
        (lambda: HuslerReiss.from_tail_dependence(0), r"\(0, 1\)"),
        (lambda: Clayton.from_tau(-1), r"\(-1, 1\)"),
        (lambda: AsymmetricNegativeLogistic.from_tail_dependence(0.7), r"\(0, 0.666667\)"),
        (lambda: MarshallOlkin.from_tau(0.6, alpha2=0.5), r"alpha2=0.5.*\[0, 0.5\]"),
        (lambda: Gumbel.from_tau(0.5, theta=2), "follows from tau"),
        (lambda: AsymmetricLogistic.from_tau(0.2), "psi1"),
        (lambda: Independence.from_tau(0.2), r"\[0, 0\]"),
        (lambda: Mixture.from_tau(0.2), "no parameter"),
        (lambda: Mixture([Gumbel(2)], [0.5]), "sum to 1"),
        (lambda: Mixture([Gumbel(2)], [0.5, 0.5]), "one number for each"),
        (lambda: Mixture([Gumbel], [1]), "list of copulas"),
        (lambda: Gumbel(2).cdf([0.5, 1.5]), r"points must lie in \[0, 1\]"),
        (lambda: Gumbel(2).cdf([0.5, 0.5, 0.5]), "2 coordinates"),
        (lambda: Gumbel(2).pickands(math.nan), "missing"),
        (lambda: Gumbel(2).pickands(0.5, derivative=3), "derivative"),
        (lambda: Gumbel(2).conditional_cdf([0.5, 0.5], given=2), "given"),
        (lambda: Gumbel(2).rvs(-1), "n must be"),
    ],
)
def test_bad_input_is_refused_with_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("copula", SMOOTH + SINGULAR, ids=repr)
def test_value_semantics_and_shapes(copula):
    sample = copula.rvs(6, rng=3)
    assert_array_equal(pickle.loads(pickle.dumps(copula)).rvs(6, rng=3), sample)
    assert eval(repr(copula), vars(families).copy()) == copula
    with pytest.raises(dataclasses.FrozenInstanceError):
        copula.theta = 3
    assert type(copula.cdf(sample[0])) is float
    assert copula.cdf(sample.reshape(2, 3, 2)).shape == (2, 3)
    assert copula.cdf(copula.rvs(0)).shape == (0,)


@pytest.mark.parametrize("theta", [1e-4, 0.02, 0.6])
def test_the_extremal_t_with_a_huge_df_is_husler_reiss(theta):
    near, limit = families.TEV(1 - 2 * theta**2 / 1e7, 1e7), families.HuslerReiss(theta)
    assert_allclose(near.kendall_tau, limit.kendall_tau, rtol=0, atol=1e-5)
    assert np.isfinite(near.logpdf(square([0.01, 0.5, 0.99]))).all()
