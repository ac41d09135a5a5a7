"""χ, χ̄ and η, and the resampling of whole years behind their intervals."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pickands as pk
from pickands._extremes.years import year_blocks
from pickands._resampling.years import multiplicities
from reference import tails as literal
from shared_data import load_columns, shared_path

DAYS = np.arange("1980-01-01", "2020-01-01", dtype="datetime64[D]")


def values(found):
    return np.array([found.chi.value, found.chibar.value, found.eta.value])


@pytest.mark.filterwarnings("ignore:.*interval of eta is too narrow")
def test_chi_and_chibar_match_evd():
    for case in json.loads(shared_path("reference", "r_evd.json").read_text())["chi"]:
        found = pk.tail_measures(load_columns(case["file"], case["columns"]), levels=case["u"])
        assert found.n_joint.tolist() == case["both_above"]
        np.testing.assert_allclose(values(found)[:2], [case["chi"], case["chibar"]], rtol=1e-10)


@pytest.mark.filterwarnings("ignore:.*interval of eta is too narrow")
def test_the_measures_follow_their_definitions_at_levels_in_any_order():
    x, y = pk.families.Gumbel(2).rvs(399, rng=1).round(3).T
    levels = [0.9, 0.5, 0.75, 0.9]
    expected = [literal.measures(x, y, level) for level in levels]
    np.testing.assert_allclose(values(pk.tail_measures(x, y, levels=levels)).T, expected)


def test_independence_gives_its_known_values():
    found = pk.tail_measures(np.random.default_rng(1).random((100_000, 2)), levels=0.9, rng=1)
    np.testing.assert_allclose(values(found)[:, 0], [0, 0, 0.5], atol=0.05)


@pytest.mark.parametrize("dated", [False, True])
def test_rows_that_repeat_for_days_do_not_narrow_the_intervals(dated):
    data = pk.families.Gumbel(1.5).rvs(len(DAYS) // 10, rng=1)
    alone = pk.tail_measures(data, levels=0.8, rng=1).chi
    found = pk.tail_measures(data.repeat(10, 0), levels=0.8, time=DAYS if dated else None, rng=1)
    assert found.whole_years == dated
    assert found.chi.high - found.chi.low == pytest.approx(alone.high - alone.low, rel=0.5)


def test_the_order_of_dated_rows_and_of_the_columns_does_not_matter():
    data = pk.families.Gumbel(2).rvs(len(DAYS), rng=1)
    mixed = np.random.default_rng(0).permutation(len(DAYS))
    first = pk.tail_measures(data, time=DAYS)
    other = pk.tail_measures(np.exp(data[mixed, ::-1]), time=DAYS[mixed], rng=first.seed)
    assert other.to_dict() == first.to_dict()
    np.testing.assert_array_equal(first.plot().lines[2].get_ydata(), first.eta.value)
    plt.close("all")


def test_dry_days_and_caps_give_no_wrong_numbers():
    data = pk.families.Gumbel(2).rvs(5000, rng=1)
    dry, truth = np.where(data < 0.7, 0, data), pk.tail_measures(data, levels=0.9)
    with pytest.warns(pk.PickandsWarning, match="2 levels from 0.3 to 0.6, .* heap"):
        found = pk.tail_measures(dry, levels=[0.3, 0.6, 0.9])
    assert np.isnan(values(found)[:, :2]).all()
    np.testing.assert_allclose(values(found)[:, 2:], values(truth))
    default = pk.tail_measures(dry)
    assert default.levels.min() > 0.66
    assert "left out" in repr(default)
    with pytest.warns(pk.PickandsWarning, match="eta is NaN"):
        capped = pk.tail_measures(np.minimum(data, 0.95), levels=0.9)
    np.testing.assert_allclose(values(capped)[:, 0], [*values(truth)[:2, 0], np.nan])


def test_no_joint_extremes_leave_chi_an_honest_upper_limit():
    x = np.arange(1000)
    with pytest.warns(pk.PickandsWarning, match="high in both"):
        found = pk.tail_measures(x, (x + 500) % 1000, levels=0.98)
    assert np.isnan(values(found)[1:]).all()
    assert found.chi.high - found.chi.value >= -np.log(0.025) / 20 - 1e-9


@pytest.mark.parametrize("levels", [[], [0.5, 1], 95, [[0.9]], [np.nan]])
def test_bad_levels_are_refused(levels):
    with pytest.raises(ValueError, match="levels"):
        pk.tail_measures(np.arange(50), np.arange(50), levels=levels)


@pytest.mark.parametrize("peak", [0, 0.25, 0.5])
def test_a_stormy_season_is_never_cut(peak):
    years = 1980 + np.arange(len(DAYS)) / 365.25
    stormy = np.cos(2 * np.pi * (years - peak)) > 0
    blocks = year_blocks(years, stormy)
    assert (blocks.size, blocks.whole_years) == (40 if peak == 0.5 else 41, True)
    assert not stormy[np.flatnonzero(np.diff(blocks.group))].any()
    short = year_blocks(years[:1000], stormy[:1000])
    assert (np.bincount(short.group).tolist(), short.whole_years) == ([50] * 20, False)


def test_each_resample_has_as_many_blocks_as_the_record():
    drawn = multiplicities(40, 2000, 1)
    assert (drawn.sum(axis=1) == 40).all()
    assert (drawn == 0).mean() == pytest.approx((39 / 40) ** 40, abs=0.01)
