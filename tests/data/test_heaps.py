import numpy as np
import pytest
from scipy.stats import rankdata

from pickands._data.heaps import heaps_of_ranks, heaps_of_values


def claims(n=500):
    return np.random.default_rng(1).lognormal(3, 1, n)


@pytest.mark.parametrize("digits", [0, 9])
def test_a_floor_and_a_cap_are_counted(digits):
    values = claims().round(digits).clip(12, 50)
    assert heaps_of_values(values) == ((12, sum(values == 12)), ((50, sum(values == 50)),))


@pytest.mark.parametrize("limits", [(30, 60, 100), (30, 60, np.inf)])
def test_several_policy_limits(limits):
    values = np.minimum(claims(600), np.tile(limits, 200))
    found = heaps_of_values(values)
    assert found == (None, tuple((v, sum(values == v)) for v in limits if v < np.inf))
    ranks = (2 * rankdata(values)).astype(np.uint32)
    assert [cap.rows for cap in heaps_of_ranks(ranks).caps] == [cap.rows for cap in found.caps]


@pytest.mark.parametrize("n", [20, 200, 20_000])
def test_rounding_makes_no_heap(n):
    rng = np.random.default_rng(n)
    for step in (0.001, 0.1, 1):
        for values in (rng.gumbel(size=n), rng.uniform(0, 9, n), rng.normal(size=n)):
            assert heaps_of_values((values / step).round()) == (None, ())


def test_a_change_of_precision_makes_no_cap():
    values = np.random.default_rng(1).gumbel(30, 5, 2000)
    assert not heaps_of_values(np.r_[values[:1000].round(), values[1000:].round(2)]).caps


def test_the_mode_of_a_coarse_column_is_no_cap():
    counts = [1, 2, 5, 12, 9, 5, 3, 2, 1, 1, 1, 1]
    assert not heaps_of_values(np.repeat(np.arange(12), counts)).caps
