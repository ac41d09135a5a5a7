import math

import numpy as np
import pytest

import pickands as pk
from pickands import _core
from pickands._base.runtime import Run, core_seed
from pickands._data.ranks import angles, orient
from pickands._numerics import spline
from pickands._resampling.null_model import fit_null_model, pilot, simulate_pilot
from reference import calibrated as ref
from samples import dependent

RUN = Run(1)
F = pk.families


def ranks_of(data):
    return _core.rank_rows(list(np.ascontiguousarray(data.T)), "average", RUN).reshape(2, -1)


@pytest.mark.parametrize("n", [5, 50, 700, 5000])
@pytest.mark.parametrize(
    "copula", [F.Frank(-4), F.Gumbel(1), F.Gumbel(40), F.AsymmetricLogistic(5, 0.2, 1)], ids=repr
)
def test_the_null_model_is_the_fit_that_scipy_finds(copula, n):
    ranks = ranks_of(copula.rvs(n, rng=n))
    pieces = min(math.isqrt(n), 64)
    inner = np.sort(angles(ranks))[np.arange(1, pieces) * n // pieces]
    knots, t, corners = _core.model_grids(angles(ranks), RUN)
    np.testing.assert_array_equal(knots, np.unique(np.round(np.r_[0, inner, 1] * 2**20)) / 2**20)
    expected = spline.fit_smooth(t, pilot(ranks, t, RUN), knots)(corners)
    np.testing.assert_allclose(
        fit_null_model(ranks, 1, RUN), [corners, expected], atol=1e-9, rtol=0
    )


def test_tied_draws_from_the_null_model_give_the_pilot_of_the_data():
    ranks, t = ranks_of(np.floor(4 * F.Gumbel(2).rvs(4000, rng=1))), np.array([0, 0.5, 1])
    observed = pilot(ranks, t, RUN)[1]
    drawn = simulate_pilot(ranks, fit_null_model(ranks, 1, RUN), t, 40, 7, RUN)[:, 1]
    assert abs(drawn.mean() - observed) < drawn.std()


def test_a_nearly_perfect_model_is_strengthened_to_the_concordance_of_the_data():
    ranks = ranks_of(np.floor(10 * F.Gumbel(60).rvs(2000, rng=1)))
    t = np.linspace(0, 1, 2049)
    weak = t, F.Gumbel(10).pickands(t)
    found = _core.match_concordance(ranks, weak, 1, RUN)[1][1024]
    assert 40 < 1 / math.log2(2 * found) < 90  # The θ of the Gumbel copula with that A(½).


@pytest.mark.parametrize("levels", [None, 6])
def test_the_statistics_are_joined_as_defined(levels):
    data, count = dependent(60, levels=levels), 49
    ranks = orient(ranks_of(data), RUN)[0]
    (first, rest, _), means = _core.calibrate(
        ranks, fit_null_model(ranks, 3, RUN), (1.5, 0.95, 0.025), count, core_seed(3), RUN
    )
    keyed = [dict(zip(_core.powers, row, strict=True)) for row in means.reshape(count + 1, -1)]
    test = pk.ev_test(data, n_resamples=count, rng=3)
    expected = ref.combined([first, *rest], keyed, 60)
    np.testing.assert_allclose([test.statistic, *test.null_distribution], expected, rtol=1e-12)


def test_the_core_itself_ignores_the_order_of_the_columns():
    data = dependent(40, levels=6)
    (a, _), (b, _) = (
        _core.calibrated_test(ranks_of(each), (24, 1, False), RUN) for each in (data, data[:, ::-1])
    )
    np.testing.assert_array_equal(a[1], b[1])
    np.testing.assert_array_equal(a[2].reshape(20, -1), b[2].reshape(20, -1)[::-1])
