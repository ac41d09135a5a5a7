import math

import numpy as np
import pytest

from pickands import _core
from pickands._base.runtime import Run
from pickands._risk import counts
from pickands._risk.events import Events
from pickands.families._blend import one_storm
from reference import exceedances as ref
from reference import joint


def on_every_run(function, *arguments):
    first = function(*arguments, Run(1))
    for simd in _core.supported_simd():
        np.testing.assert_array_equal(function(*arguments, Run(3, simd)), first)
    return first


def test_weighted_events_are_counted_as_defined():
    copula, rng = one_storm(5, 1.7), np.random.default_rng(0)
    events = Events(copula, copula._depths(200, rng), 1e-6, 700)
    chances, wanted = 10.0 ** rng.uniform(-5, 0, (600, 5)), rng.integers(1, 6, 600)
    chances[:3] = [[0] * 5, [1] * 5, [1, 0, 1, 0, 0.5]]
    counted = counts.EventCounts(events)
    found = on_every_run(_core.weigh_events, counted._ranked, (chances, wanted.astype(np.uint32)))
    np.testing.assert_array_equal(counted.at_least(wanted, chances), found)
    given = events.chances.tolist(), events.weights.tolist()
    rows = [*range(30), *range(-10, 0)]
    expected = [ref.from_events(*given, chances[row], wanted[row]) for row in rows]
    np.testing.assert_allclose(found[rows], expected, rtol=1e-12)


@pytest.mark.parametrize("d", [4, 70])
def test_storms_flood_as_defined(d, monkeypatch):
    monkeypatch.setattr(counts, "_STORMS", 220)
    spectrum = counts.Counter(one_storm(d, 1.5))._spectrum
    shapes, lots, places, sizes = spectrum
    shuffled = shapes.T.tolist(), lots[np.argsort(places)], sizes[np.argsort(places)]
    wanted = np.array([1, 2, d // 2, d - 1, d, d - 1], np.uint32)
    depths = np.random.default_rng(0).exponential([[1], [1e-9], [0.3], [2], [0.01], [0.1]], (6, d))
    depths[5, 1] = 0
    found = on_every_run(_core.flood_chances, spectrum, (depths, wanted))
    expected = [
        ref.from_storms(*shuffled, *row) for row in zip(depths, wanted.tolist(), strict=True)
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-10)


def test_independent_columns_each_row_with_its_own_count():
    chances = np.random.default_rng(0).random((5, 5)) ** 4
    wanted = np.array([3, 1, 5, 2, 3])
    expected = [joint.at_least(math.prod, *row) for row in zip(chances, wanted, strict=True)]
    np.testing.assert_allclose(counts.if_independent(wanted, chances), expected, atol=1e-14)


@pytest.mark.parametrize(
    ("depths", "count", "place", "message"),
    [
        ([1, 1], 3, 0, "between 1 and"),
        ([1, math.nan], 1, 0, "depth is out of range"),
        ([1], 1, 0, "one value per column"),
        ([1, 1], 1, 1, "place is out of range"),
    ],
)
def test_the_core_checks_its_arguments(depths, count, place, message):
    spectrum = np.ones(2), np.ones(1), np.array([place], np.uint32), np.ones(1)
    question = np.array(depths, float), np.array([count], np.uint32)
    with pytest.raises(ValueError, match=message):
        _core.flood_chances(spectrum, question, Run(1))
