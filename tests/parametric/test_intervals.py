"""The confidence intervals of a fitted family."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pickands as pk
from pickands._parametric import intervals
from pickands.families import (
    TEV,
    AsymmetricLogistic,
    AsymmetricNegativeLogistic,
    Galambos,
    Gumbel,
    HuslerReiss,
    MarshallOlkin,
    Mixed,
)

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")

DATA = AsymmetricLogistic(3, 0.5, 0.9).rvs(80, rng=1)
RISING = np.column_stack([np.arange(40), np.arange(40)])
FALLING = RISING * [1, -1]


def limits(data, family, level=0.95, **options):
    fit = pk.fit_family(data, family=family, **options)
    found = fit.confidence_intervals(level, n_resamples=199, rng=1)
    assert all(x.low <= x.value == fit.params[name] <= x.high for name, x in found.items())
    assert all(x.level == level for x in found.values())
    return {name: (x.low, x.high) for name, x in found.items()}


@pytest.mark.parametrize(("copula", "levels"), [(HuslerReiss(0.7), None), (Gumbel(7), 10)])
def test_intervals_cover_at_their_level(copula, levels):
    """At a low level, a few samples show intervals that are too wide as well as too narrow."""
    rng, count, hits = np.random.default_rng(1), 60, 0
    for _ in range(count):
        data = copula.rvs(50, rng=rng)
        data = np.ceil(levels * data) if levels else data
        fit = pk.fit_family(data, family=type(copula), method="distance")
        theta = fit.confidence_intervals(0.6, n_resamples=19, rng=rng)["theta"]
        hits += theta.low <= copula.theta <= theta.high
    assert stats.binomtest(hits, count, 0.6).pvalue > 0.001


def test_at_each_limit_the_data_are_as_rare_as_the_level_says():
    """By the families' own sampler and the public estimator, with the documented statistic."""
    data, t = Galambos(1.2).rvs(30, rng=2), np.linspace(0, 1, 21)
    weights = np.minimum(t, 1 - t) ** 3

    def statistic(rows):
        return pk.estimate(rows, method="cfg", shape="none")(t) @ weights

    theta = pk.fit_family(data, family=Galambos).confidence_intervals(0.6, rng=1)["theta"]
    for end, share in [(theta.low, 0.2), (theta.high, 0.8)]:
        drawn = [statistic(rows) for rows in Galambos(end).rvs(15_000, rng=3).reshape(500, 30, 2)]
        error = math.sqrt(0.16 / 500 + 0.16 / 999)
        assert abs(np.mean(np.less(drawn, statistic(data))) - share) < 3.3 * error


@pytest.mark.parametrize("copula", [Gumbel(2), Mixed(0.6), AsymmetricLogistic(3, 0.5, 0.8)])
def test_in_a_large_sample_the_width_is_near_that_of_the_normal_interval(copula):
    data = copula.rvs(2000, rng=1)
    errors = pk.fit_family(data, family=type(copula)).standard_errors
    for name, (low, high) in limits(data, type(copula)).items():
        assert 0.8 < (high - low) / (3.92 * errors[name]) < 1.6


@pytest.mark.parametrize(
    ("family", "weak", "strong"),
    [(Gumbel, 1, math.inf), (Galambos, 0, math.inf), (HuslerReiss, math.inf, 0), (Mixed, 0, 1)],
)
@pytest.mark.parametrize("method", ["mpl", "tau", "distance"])
def test_an_unbounded_limit_is_the_parameters_own(family, weak, strong, method):
    for data, reached, excluded in [(FALLING, weak, strong), (RISING, strong, weak)]:
        low, high = limits(data, family, method=method)["theta"]
        assert reached in (low, high)
        assert high - low > 1e-3  # It has not shrunk to the limit of the search.
        assert family is Mixed or excluded not in (low, high)


def test_parameters_that_the_data_do_not_identify_get_their_whole_range():
    whole = {"psi1": (0, 1), "psi2": (0, 1)}
    assert limits(FALLING, AsymmetricLogistic) == {"theta": (1, math.inf), **whole}
    assert limits(FALLING, AsymmetricNegativeLogistic) == {"theta": (0, math.inf), **whole}
    assert limits(FALLING, TEV) == {"rho": (-1, 1), "df": (0, math.inf)}
    assert limits(DATA, AsymmetricLogistic, fixed={"theta": 1, "psi1": 1}) == {"psi2": (0, 1)}


@pytest.mark.parametrize(
    ("copula", "free"),
    [
        (TEV(0.7, 3), ["df"]),
        (TEV(0.7, 3), ["rho"]),
        (MarshallOlkin(0.4, 0.8), ["alpha1"]),
        (MarshallOlkin(0.8, 0.4), ["alpha2"]),
        (AsymmetricLogistic(3, 0.4, 0.9), ["psi1"]),
        (AsymmetricLogistic(3, 0.4, 0.7), ["psi1", "psi2"]),
    ],
)
def test_any_parameters_may_be_fixed(copula, free):
    fixed = {name: x for name, x in copula.params.items() if name not in free}
    found = limits(copula.rvs(600, rng=1), type(copula), 0.99, method="distance", fixed=fixed)
    assert list(found) == free
    for name, (low, high) in found.items():
        assert copula.params[name] / 3 < low < copula.params[name] < high < 3 * copula.params[name]


def test_rounding_moves_only_the_weak_limit_and_moves_it_outward(monkeypatch):
    smooth = Gumbel(7).rvs(50, rng=1)
    samples = [smooth, np.ceil(10 * smooth)]
    allowing = [limits(data, Gumbel)["theta"] for data in samples]
    monkeypatch.setattr(intervals, "_BIAS_SHARE", 0)
    ignoring = [limits(data, Gumbel)["theta"] for data in samples]
    assert allowing[0] == ignoring[0]
    assert allowing[1][0] < ignoring[1][0]
    assert allowing[1][1] == ignoring[1][1]


def test_the_tail_dependence_follows_the_parameter():
    fit = pk.fit_family(DATA)
    theta = fit.confidence_intervals(rng=1)["theta"]
    found = fit.tail_dependence_interval(rng=1)
    assert type(found) is tuple
    assert_allclose(found, [2 - 2 ** (1 / theta.low), 2 - 2 ** (1 / theta.high)])


def test_a_fit_with_nothing_estimated_has_nothing_to_bound():
    fit = pk.fit_family(DATA, fixed={"theta": 2})
    assert fit.confidence_intervals() == {}
    assert_allclose(fit.tail_dependence_interval(), 2 - math.sqrt(2))
    assert pk.fit_family(DATA, family="independence").tail_dependence_interval() == (0, 0)


@pytest.mark.parametrize("data", [DATA, np.floor(DATA * [9, 14])])
def test_swapping_the_columns_mirrors_the_intervals(data):
    assert_allclose(limits(data, Gumbel)["theta"], limits(data[:, ::-1], Gumbel)["theta"])
    one, other = (limits(x, MarshallOlkin, method="distance") for x in (data, data[:, ::-1]))
    assert_allclose(list(one.values()), list(other.values())[::-1], atol=0.02)


def test_the_seed_alone_sets_the_answer(tmp_path):
    fit = pk.fit_family(DATA, workers=1)
    fit.save(tmp_path / "fit.json")
    found = fit.tail_dependence_interval(rng=1)
    assert pk.load(tmp_path / "fit.json").tail_dependence_interval(rng=1) == found
    assert fit.tail_dependence_interval(rng=2) != found


def test_bad_options_are_refused():
    fit = pk.fit_family(DATA)
    with pytest.raises(ValueError, match="level must lie"):
        fit.confidence_intervals(95)
    with pytest.raises(ValueError, match="at least 199"):
        fit.tail_dependence_interval(0.99, n_resamples=100)


def test_the_summary_points_to_the_intervals():
    assert "confidence_intervals" in str(pk.fit_family(DATA))
