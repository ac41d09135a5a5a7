"""The joint model of maxima under floors and caps."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import pickands as pk
from pickands._margins.bounded import bounded_draws, level_sides, thinned
from pickands.families import Gumbel
from reference import censored_fits as reference

MARGIN = stats.genextreme(-0.1, loc=5)
TRUTH = pk.JointModel.from_parts(Gumbel.from_tail_dependence(0.5), [MARGIN, MARGIN])
QUICK = {"n_resamples": 199, "rng": 1}


def capped(data, seed):
    caps = np.random.default_rng(seed).choice([5.5, 6.5, 8, np.inf], data.shape)
    return np.minimum(data, caps), data > caps


def test_thinned_noise_has_the_law_of_rows_censored_by_chance():
    rng, flags = np.random.default_rng(0), np.array([0, 1, 1, 0, 0, 1, 0, 1], bool)
    literal = [
        reference.progressively_censored(row, flags, rng.integers) for row in rng.random((2000, 8))
    ]
    ours = 1 - thinned(rng.random((2000, 8)), flags)
    assert stats.ks_2samp(ours, literal).pvalue.min() > 0.001


def test_the_noise_that_made_the_data_gives_back_the_truth():
    noise = np.random.default_rng(1).random((1, 40))
    sides = np.repeat([-1, 0, 1, 0, 1, 0, 1], [8, 6, 3, 10, 2, 7, 4])
    values = np.zeros(40)
    values[sides <= 0] = MARGIN.isf(thinned(noise, sides > 0)[0])
    values = np.maximum.accumulate(values)
    found = bounded_draws(
        pk.fit_margins(values)._margins[0], values[::-1], sides[::-1], noise, None
    )
    assert_allclose(found, [[5, 1, 0.1, 0]], atol=1e-5)


@pytest.mark.parametrize("family", [None, "gumbel"])
@pytest.mark.parametrize("rise", [0, 1.5])
def test_a_long_record_with_floors_and_caps_gives_the_truth(family, rise):
    n = 3000
    years = np.arange(n)
    data = TRUTH.simulate(n, rng=2) + rise * (years[:, None] / (n - 1) - 1)
    caps = np.random.default_rng(3).choice([6.5, 8, np.inf], data.shape)
    model = pk.fit_joint(
        np.where(data <= 4.7, 0, np.minimum(data, caps)),
        floor=(4.7, 4.7),
        censored=data > caps,
        family=family,
        time=years,
        trend=rise > 0,
        **QUICK,
    )
    assert not model.doubts
    assert abs(model.tail_dependence.value - 0.5) < 0.05
    level = model.return_level(100, level=0.99)
    assert (abs(level.value - MARGIN.isf(0.01)) < level.high - level.low).all()
    assert (abs((level.low + level.high) / 2 - MARGIN.isf(0.01)) < level.high - level.low).all()
    assert (level.high - level.low < 3).all()


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
@pytest.mark.parametrize("margins", ["gev", "log-pearson-3"])
def test_dry_years_are_found_unaided_and_simulated_as_recorded(margins, tmp_path):
    data = TRUTH.simulate(1000, rng=4)
    data[data < MARGIN.ppf(0.6)] = 0
    model = pk.fit_joint(data, margins=margins, **QUICK)
    assert (model.margins.floor > 0).all()
    told = pk.estimate(data, floor=model.margins.floor)
    assert_allclose(model.tail_dependence.value, told.tail_dependence)
    drawn = model.simulate(20_000, rng=1)
    assert_allclose((drawn == 0).mean(axis=0), (data == 0).mean(axis=0), atol=0.02)
    assert ((drawn == 0) | (drawn >= model.margins.floor)).all()
    wet = 1 / model.return_period(0, 0).value
    assert_allclose(wet, (drawn > 0).all(axis=1).mean(), atol=0.015)
    model.save(tmp_path / "model.json")
    assert_array_equal(pk.load(tmp_path / "model.json").simulate(20_000, rng=1), drawn)


def test_readings_that_vary_below_a_floor_are_simulated_as_the_floor():
    model = pk.fit_joint(TRUTH.simulate(100, rng=5), floor={"x": 5}, **QUICK)
    least = model.simulate(1000, rng=1).min(axis=0)
    assert least[0] == 5 > least[1]


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
def test_a_floor_of_zero_suits_logarithms_and_any_estimator_survives_dry_years():
    data = np.maximum(TRUTH.simulate(200, rng=6) - 5, 0)
    options = {"margins": "log-pearson-3", **QUICK}
    told = pk.fit_joint(data, floor=(0, 0), **options)
    unaided = pk.fit_joint(data, estimator="cfg", **options)
    assert told.tail_dependence.value == unaided.tail_dependence.value
    assert any("uses md" in doubt for doubt in unaided.doubts)


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
def test_flags_follow_their_rows_and_columns():
    data, flags = capped(TRUTH.simulate(120, rng=7), 8)
    years, options = np.arange(120), {"trend": True, **QUICK}
    model = pk.fit_joint(data[1:], censored=flags[1:], floor=(4.5, None), time=years[1:], **options)
    data[0, 0] = np.nan
    frame = pd.DataFrame({"year": years, "b": data[:, 1], "a": data[:, 0]})[::-1]
    marks = pd.DataFrame(flags, columns=["a", "b"])
    options |= {"floor": {"a": 4.5}, "time": "year", "nan_policy": "omit"}
    mirror = pk.fit_joint(frame, censored=marks[::-1], **options)
    assert_allclose(mirror.return_level(100).high[::-1], model.return_level(100).high)
    assert_allclose(mirror.return_period(8, 9).low, model.return_period(9, 8).low)
    with pytest.raises(ValueError, match="censored"):
        pk.fit_joint(frame, censored=marks, **options)


def test_a_tilted_floor_is_levelled_at_its_highest_point_or_refused():
    values, sides = np.arange(10.0), np.array([0, -1, 0, -1, 0, 0, 1, 0, 0, 0])
    assert_array_equal(level_sides("a", values, sides), [-1, -1, -1, -1, 0, 0, 1, 0, 0, 0])
    for place, side in ((2, 1), (5, -1)):
        with pytest.raises(ValueError, match="Leave out trend=True"):
            level_sides("a", values, np.where(np.arange(10) == place, side, sides))


@pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")
@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize("family", [None, "gumbel"])
def test_a_cap_is_a_doubt_unless_it_is_named(trend, family):
    data = np.minimum(TRUTH.simulate(200, rng=9), (6.5, np.inf))
    options = {"time": np.arange(200), "trend": trend, "family": family, **QUICK}
    assert sum("censored=" in doubt for doubt in pk.fit_joint(data, **options).doubts) == 1
    assert not pk.fit_joint(data, censored=data == 6.5, **options).doubts
