"""What coarse rounding hides of A, however many rows there are.

Tied ranks show the copula only at the corners of their cells, and so A only at the t of those
corners. Between two such t, any convex sequel fits the data as well as the fitted one.
"""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray, RankArray
from .._data.ranks import tie_sizes
from .._numerics.spline import clip
from .path import Polygon

#: More cells than this, or fewer rows than this to each value of a column, leave no gap of note.
_MOST_CELLS, _LEAST_ROWS = 40_000, 2


def hidden_by_ties(
    ranks: RankArray, polygon: Polygon, t: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """How far below and above ``polygon`` a valid A can lie that agrees with it at the corners."""
    n, sizes = ranks.shape[1], [tie_sizes(column, least=1) for column in ranks]
    first, second = map(len, sizes)
    if first * second > _MOST_CELLS or _LEAST_ROWS * max(first, second) > n:
        return np.zeros_like(t), np.zeros_like(t)
    x, y = (-np.log(np.cumsum(each[:-1]) / n) for each in sizes)
    seen = np.unique(np.append(y / (x[:, None] + y), (0, 1)))
    values, fitted = np.interp(seen, *polygon), np.interp(t, *polygon)
    left = np.searchsorted(seen[:-1], t, side="right") - 1
    # A slope between close corners is the fit's guess, so each is taken over the gap's length.
    gap = seen[left + 1] - seen[left]
    before = np.searchsorted(seen[1:], seen[left] - gap, side="right")
    after = np.searchsorted(seen[:-1], seen[left + 1] + gap)
    least = np.zeros_like(t)
    for edge, far in (left, before), (left + 1, after):
        there = far != edge
        edge, far = edge[there], far[there]
        slope = (values[edge] - values[far]) / (seen[edge] - seen[far])
        least[there] = np.maximum(least[there], values[edge] + slope * (t[there] - seen[edge]))
    return fitted - clip(t, least), np.interp(t, seen, values) - fitted
