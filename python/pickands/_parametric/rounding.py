"""What is missed by giving a simulated sample the ties of the data.

Such a sample is cut into levels at given ranks, and real data are rounded at given values. Under
strong dependence the first leaves more rows out of step, so the data look stronger than they are,
by up to a standard error.
"""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, RankArray
from .._estimators.estimator import CFG
from .._resampling.null_model import simulate_pilot
from .._resampling.path import Polygon

#: One rounded sample is drawn for this many resamples, and is compared with as many.
_EACH = 5


def rounding_bias(
    ranks: RankArray, polygon: Polygon, t: FloatArray, count: int, seed: int, run: Run
) -> FloatArray:
    """The mean pilot of samples rounded like the data, less that of samples given their ties."""
    n, run = ranks.shape[1], run._replace(progress=None)
    sizes = [np.unique(column, return_counts=True)[1] for column in ranks]
    if all(len(size) == n for size in sizes):
        return np.zeros(len(t))
    tops = [size.cumsum() / n for size in sizes]
    base, gaps = core_seed(seed, 4), []
    for index in range(max(count // _EACH, 20)):
        draw = _core.sample_copula(polygon, n, base, index, run).reshape(n, 2)
        columns = []
        for values, size, top in zip(draw.T, sizes, tops, strict=True):
            level = np.searchsorted(top, values)
            columns.append(np.where(size[level] > 1, top[level], values))
        rounded = _core.rank_rows(columns, "average", run).reshape(2, n)
        given = simulate_pilot(rounded, polygon, t, _EACH, base ^ (index + 1), run)
        gaps.append(CFG(rounded, t, run) - given.mean(axis=0))
    return np.asarray(np.mean(gaps, axis=0))
