import numpy as np
import pytest
from scipy.optimize import nnls

from pickands._estimators.screening import screened


@pytest.mark.parametrize("repeats", [1, 2])
def test_the_screen_keeps_what_the_whole_fit_needs_and_little_else(repeats):
    rng = np.random.default_rng(0)
    columns, wanted = np.tile(rng.random((600, 150)), (repeats, 1)), rng.random(150)
    masses, misfit = nnls(columns.T, wanted)
    kept = screened(columns, wanted, np.arange(5))
    assert nnls(columns[kept].T, wanted)[1] == pytest.approx(misfit, rel=1e-12)
    assert len(kept) <= np.count_nonzero(masses) + 30
