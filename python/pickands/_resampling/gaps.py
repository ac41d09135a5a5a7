"""What coarse rounding hides of A, however many rows there are.

Tied ranks show the copula only at the corners of their cells, and so A only at the t of those
corners. Between two such t, any convex sequel fits the data as well as the fitted one.
"""

from __future__ import annotations

import numpy as np

from .._base.diagnostic import warn
from .._base.types import FloatArray, RankArray
from .._data.ranks import tie_sizes
from .._numerics.spline import clip
from .path import Polygon

#: More cells than this, or fewer rows than this to each value of a column, leave no gap of note.
_MOST_CELLS, _LEAST_ROWS = 40_000, 2
#: The greatest √n / s² at which a band for the curve holds its level. s counts the values across
#: the scatter about the diagonal: 1 − tail dependence, times the number of equally likely values.
_COARSEST = 7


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


def warn_if_ties_hide_the_curve(ranks: RankArray, polygon: Polygon) -> None:
    """Warn if the bias that rounding both columns leaves in a band counts beside its width."""
    n, sizes = ranks.shape[1], [tie_sizes(column, least=1) for column in ranks]
    if _LEAST_ROWS * max(map(len, sizes)) > n:
        return
    levels = min(1 / np.sum((each / n) ** 2) for each in sizes)
    across = levels * (2 * np.interp(0.5, *polygon) - 1)
    if np.sqrt(n) > _COARSEST * across**2:
        warn(
            "ties",
            f"The ties amount to about {levels:.0f} equally likely values in a column, which is "
            f"too coarse for {n:,} rows that depend on each other this much. The band may miss "
            "the curve A far more often than its level says. The interval for the tail dependence "
            "still holds. For the curve, use readings with more digits.",
        )
