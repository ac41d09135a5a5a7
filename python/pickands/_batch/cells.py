"""The estimate and the test for each cell of two grids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.limits import MIN_ROWS
from .._base.runtime import Run
from .._base.types import FloatArray, IntArray
from .._resampling.pvalue import Resamples
from . import chunks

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
    """`estimate` and `ev_test` on the rows of two arrays (cells, time), with NaN for missing.

    ``most`` is the cap of "adaptive". A cell's result does not depend on the other cells.
    """
    if x.ndim != 2 or x.shape != y.shape:
        raise ValueError(f"The grids need one shape (cells, time); got {x.shape} and {y.shape}.")
    values = np.concatenate([x, y], dtype=np.float64)
    n = np.count_nonzero(~(np.isnan(x) | np.isnan(y)), axis=1).astype(np.int64)
    infinite = np.isinf(values).any(axis=1).reshape(2, len(x)).any(axis=0)
    code = np.select([infinite, n < MIN_ROWS], [INFINITE, TOO_FEW_ROWS], ANALYSED).astype(np.uint8)

    table = _core.rank_table(values, x.shape[1], run._replace(progress=None)).reshape(values.shape)
    chosen = np.flatnonzero(code == ANALYSED)
    pairs = np.column_stack([chosen, chosen + len(x)]).astype(np.uint32)
    options = chunks.make_options("md", test, resamples, most, seed)
    found = np.full((4, len(x)), np.nan)
    found[:, chosen] = chunks.run_here(table, pairs, options, run)[1:]
    correlation, tail, pvalue, used = found
    code[(code == ANALYSED) & np.isnan(correlation)] = CONSTANT
    return Cells(n, tail, pvalue, np.nan_to_num(used).astype(np.int64), code, correlation)
