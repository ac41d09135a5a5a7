"""What is missed by giving a simulated sample the ties of the data.

Such a sample is cut into levels at given ranks, and real data are rounded at given values. Under
strong dependence the first leaves more rows out of step, so the data look stronger than they are,
by up to a standard error.
"""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import Run, core_seed
from .._base.types import FloatArray, IntArray, RankArray
from .._data.ranks import tie_sizes
from .._resampling.null_model import pilot, simulate_pilot
from .._resampling.path import Polygon

#: One rounded sample is drawn for this many resamples, and is compared with as many.
_EACH = 5


def rounding_bias(
    ranks: RankArray,
    sides: IntArray | None,
    polygon: Polygon,
    t: FloatArray,
    count: int,
    seed: int,
    run: Run,
) -> FloatArray:
    """The mean pilot of samples rounded like the data, less that of samples given their ties.

    The samples have the floors of the data. Where the data are censored, they are exact.
    """
    n, run = ranks.shape[1], run._replace(progress=None)
    sides = np.zeros(ranks.shape, np.int64) if sides is None else sides
    if not any(
        tie_sizes(column[side == 0]).size for column, side in zip(ranks, sides, strict=True)
    ):
        return np.zeros(len(t))
    keys = n * ranks.astype(np.int64) + (sides > 0) * np.arange(n)
    sizes = [np.unique(column, return_counts=True)[1] for column in keys]
    tops, floors = [size.cumsum() / n for size in sizes], (sides < 0).mean(axis=1)
    base, gaps = core_seed(seed, 4), []
    for index in range(max(count // _EACH, 20)):
        draw = _core.sample_copula(polygon, n, base, index, run).reshape(n, 2)
        columns = []
        for values, size, top, floor in zip(draw.T, sizes, tops, floors, strict=True):
            level = np.searchsorted(top, values)
            columns.append(np.maximum(np.where(size[level] > 1, top[level], values), floor))
        rounded = _core.rank_rows(columns, "average", run).reshape(2, n)
        low = (rounded == rounded.min(axis=1, keepdims=True)) & (floors > 0)[:, None]
        if low.all(axis=1).any():  # Nothing was drawn above a floor.
            continue
        hidden = -low.astype(np.int64) if low.any() else None
        given = simulate_pilot(rounded, polygon, t, _EACH, base ^ (index + 1), run, hidden)
        gaps.append(pilot(rounded, t, run, hidden) - given.mean(axis=0))
    return np.asarray(np.mean(gaps, axis=0))
