import numpy as np
import pytest
from scipy.stats import rankdata

import pickands as pk
from reference import basics
from samples import dependent

RULES = ["average", "max", "min"]


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("levels", [None, 5])
def test_pseudo_observations_match_the_reference(ties, levels):
    data = dependent(70, columns=3, levels=levels)
    expected = basics.pseudo_observations(data.tolist(), ties)
    np.testing.assert_array_equal(pk.pseudo_observations(data, ties=ties), expected)


@pytest.mark.parametrize("ties", RULES)
def test_ranks_of_awkward_keys_match_scipy(ties):
    rng, n = np.random.default_rng(0), 60_000
    columns = [
        rng.normal(size=n),
        rng.choice([-0.0, 0.0, 5e-324, -5e-324, 1.7e308, -1.7e308], n),
        1 + rng.integers(0, 3000, n) * 2.0**-52,
        np.ldexp(rng.choice([-1.0, 1.0], n), rng.integers(-1000, 1000, n)),
        rng.integers(-(2**63), 2**63, n),
        rng.integers(2**64 - 50_000, 2**64, n, dtype=np.uint64),
        1 << rng.integers(0, 63, n),
        np.arange(n)[::-1],
    ]
    expected = np.column_stack([rankdata(column, ties) for column in columns]) / (n + 1)
    found = pk.pseudo_observations(dict(enumerate(columns)), ties=ties)
    np.testing.assert_array_equal(found, expected)


def test_random_ties_get_distinct_ranks_within_their_run():
    data = dependent(300, levels=4)
    found = pk.pseudo_observations(data, ties="random", rng=1)
    np.testing.assert_array_equal(np.sort(found, axis=0).T, [np.arange(1, 301) / 301] * 2)
    assert (pk.pseudo_observations(data, ties="min") <= found).all()
    assert (found <= pk.pseudo_observations(data, ties="max")).all()
    np.testing.assert_array_equal(found, pk.pseudo_observations(data, ties="random", rng=1))
    assert (found != pk.pseudo_observations(data, ties="random", rng=2)).any()


def test_random_ties_add_no_dependence():
    data = np.tile([[0, 0], [0, 1], [1, 0], [1, 1]], (1000, 1))
    found = pk.pseudo_observations(data, ties="random", rng=1)
    assert abs(np.corrcoef(found.T)[0, 1]) < 4 / np.sqrt(len(data))


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("levels", [None, 5])
@pytest.mark.parametrize("columns", [2, 4])
def test_empirical_copula_matches_the_reference(ties, levels, columns):
    data = dependent(90, columns=columns, levels=levels)
    sample = basics.pseudo_observations(data.tolist(), ties)
    corners = [[0] * columns, [1] * columns]
    random = np.random.default_rng(1).random((60, columns)) ** 0.5
    points = np.vstack([sample, np.nextafter(sample, 0), random, corners])
    expected = [basics.empirical_copula(sample, point) for point in points.tolist()]
    np.testing.assert_array_equal(pk.empirical_copula(data, ties=ties)(points), expected)


@pytest.mark.parametrize("n", [1023, 1024, 16_383, 16_384, 262_144])
def test_counting_at_the_sizes_where_its_tree_gains_a_level(n):
    data = dependent(n)
    unit = rankdata(data, axis=0) / (n + 1)
    points = np.vstack([np.random.default_rng(1).random((20, 2)), [[1, 1], [0.5, 1]]])
    expected = [(unit <= point).all(axis=1).mean() for point in points]
    np.testing.assert_array_equal(pk.empirical_copula(data)(points), expected)


def test_empirical_copula_keeps_the_shape_of_its_points():
    copula = pk.empirical_copula([1, 2, 3, 4], [1, 3, 2, 4])
    assert type(copula([0.5, 0.7])) is float
    assert copula(np.full((3, 5, 2), 0.5)).shape == (3, 5)
    assert copula(np.empty((0, 2))).shape == (0,)
    with pytest.raises(ValueError, match="2 coordinates"):
        copula([0.1, 0.2, 0.3])
    with pytest.raises(ValueError, match=r"must lie in \[0, 1\]"):
        copula([0.1, 1.2])
