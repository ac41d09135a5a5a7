"""The estimate and the test for each cell of two grids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base import defaults
from .._base.limits import MIN_ROWS
from .._base.runtime import Run
from .._base.types import FloatArray, IntArray
from .._data.ranks import identical, orient
from .._estimators import shapes
from .._estimators.estimator import make_estimator
from .._evtests.entry import EPSILON, TESTS
from .._evtests.outcome import Job, in_stages
from .._resampling.pvalue import Resamples, monte_carlo_pvalue, next_stage

#: Why a cell has no result.
ANALYSED, TOO_FEW_ROWS, CONSTANT, INFINITE = range(4)


class Cells(NamedTuple):
    """One entry for each cell. A cell that was not analysed has NaN, and no resamples."""

    #: The time steps at which both grids have a value.
    n: IntArray
    tail_dependence: FloatArray
    pvalue: FloatArray
    resamples: IntArray
    code: NDArray[np.uint8]
    #: Spearman's.
    correlation: FloatArray


def analyse_cells(
    x: FloatArray,
    y: FloatArray,
    *,
    test: bool,
    resamples: Resamples,
    most: int,
    seed: int,
    run: Run,
) -> Cells:
    """`estimate` and `ev_test` on the rows of two arrays (cells, time), with NaN for missing."""
    complete = ~(np.isnan(x) | np.isnan(y))
    n, (tail, pvalue, correlation) = complete.sum(axis=1), np.full((3, len(x)), np.nan)
    found = Cells(n, tail, pvalue, np.zeros_like(n), np.zeros(len(x), np.uint8), correlation)
    quiet, calibrated = run._replace(progress=None), TESTS["calibrated"]
    for i, rows in enumerate(complete):
        if run.progress:
            run.progress(i / len(x))
        pair = np.array([x[i, rows], y[i, rows]], dtype=np.float64)
        if np.isinf([x[i], y[i]]).any():
            found.code[i] = INFINITE
        elif n[i] < MIN_ROWS:
            found.code[i] = TOO_FEW_ROWS
        elif (pair == pair[:, :1]).all(axis=1).any():
            found.code[i] = CONSTANT
        if found.code[i]:
            continue
        ranks = _core.rank_rows(list(pair), "average", quiet).reshape(2, -1)
        correlation[i] = _core.rank_correlation(ranks, quiet)
        fit = shapes.valid_spline(ranks, make_estimator("md"), "gcm", defaults.GRID_SIZE, quiet)
        tail[i] = 2 - 2 * fit.values[defaults.GRID_SIZE // 2]
        if test:
            first, cap = (
                (next_stage(0, 0, most), most) if resamples == "adaptive" else (resamples, 0)
            )
            pvalue[i], found.resamples[i] = 1, first
            if not identical(ranks):
                grid = (calibrated.k, defaults.GAMMA, EPSILON)
                job = Job(orient(ranks, quiet)[0], first, seed, grid, quiet, None, cap)
                outcome = in_stages(job, calibrated.compute)
                pvalue[i] = monte_carlo_pvalue(outcome.statistic, outcome.replicates)
                found.resamples[i] = len(outcome.replicates)
    return found
