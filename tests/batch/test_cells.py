import numpy as np
import pytest

import pickands as pk
from pickands import _core
from pickands._base.runtime import Run
from pickands._batch import cells, chunks

pytestmark = pytest.mark.filterwarnings("ignore::pickands.PickandsWarning")


def analyse(x, y, run=None, **options):
    options = {"test": True, "resamples": "adaptive", "most": 9999, "seed": 3} | options
    return cells.analyse_cells(x, y, run=run or Run(1), **options)


@pytest.fixture
def grids():
    x, y = pk.families.Frank(3).rvs(8 * 40, rng=1).T.reshape(2, 8, 40).copy()
    x[1], y[2], y[3] = x[1].round(1), x[2], -y[3]
    x[4, :5] = y[4, 3:9] = np.nan
    return x, y


@pytest.mark.parametrize("resamples", ["adaptive", 39])
def test_each_cell_is_what_estimate_and_ev_test_give(grids, resamples):
    found = analyse(*grids, resamples=resamples)
    for i, pair in enumerate(zip(*grids, strict=True)):
        test = pk.ev_test(*pair, n_resamples=resamples, nan_policy="omit", rng=3)
        tail = pk.estimate(*pair, nan_policy="omit").tail_dependence
        assert (found.n[i], found.pvalue[i]) == (test.n, test.pvalue)
        assert found.resamples[i] == test.n_resamples
        assert found.tail_dependence[i] == pytest.approx(tail, abs=1e-12)


@pytest.mark.parametrize("simd", _core.supported_simd())
def test_place_threads_and_instruction_set_do_not_matter(grids, simd, monkeypatch):
    whole, order = analyse(*grids, most=199), [7, 3, 1, 4, 0]
    monkeypatch.setattr(chunks, "_LOCAL_PAIRS", 4)
    part = analyse(*(grid[order] for grid in grids), Run(3, simd), most=199)
    np.testing.assert_array_equal(part, np.array(whole)[:, order])


def test_cells_without_a_result_say_why(grids):
    x, y = grids
    x[0], y[1, 4:], y[2], x[3, 7] = np.nan, np.nan, 1, np.inf
    y[4, 9:] = 2  # Constant only where both have a value.
    found = analyse(x, y, most=49)
    few, constant = cells.TOO_FEW_ROWS, cells.CONSTANT
    assert found.code.tolist() == [few, few, constant, cells.INFINITE, constant, 0, 0, 0]
    assert found.n[:2].tolist() == [0, 4]
    for missing in np.isnan(found.pvalue), np.isnan(found.tail_dependence), found.resamples == 0:
        np.testing.assert_array_equal(missing, found.code > 0)
    assert analyse(x[:0], y[:0]).code.size == 0
    assert analyse(x[:, :0], y[:, :0]).code.tolist() == 8 * [few]
    assert analyse(x[2:3], y[2:3]).code.tolist() == [constant]


@pytest.mark.parametrize("workers", [1, 3])
def test_the_loop_can_be_stopped_within_a_cell(grids, workers):
    def stop(share):
        assert share == 0
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse(*grids, Run(workers, progress=stop), resamples=200_000)
