"""The implicit bootstrap: the distributions under which noise would have the data's L-moments.

Refitting resamples gives intervals that miss on the unsafe side, because a fitted tail is too light
more often than too heavy. Solving for the parameters instead turns that bias round.
"""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.runtime import current_run
from .._base.types import FloatArray
from .distributions.base import Distribution, inverse_box_cox


def implicit_draws(
    kind: Distribution, values: FloatArray, noise: FloatArray, years: FloatArray | None, hidden: int
) -> FloatArray:
    """Location, scale, shape and slope, for each row of ``noise``.

    Args:
        kind: The kind of distribution.
        values: The data, or their logarithms for a logarithmic kind. They may have a row for each
            row of the noise.
        noise: The probability with which each value of a sample is exceeded.
        years: For a trend, the time of each value since the origin, in rising order.
        hidden: How many of the least values are left out, as known only to be low.
    """
    z = kind.variate(noise)
    if years is None:
        z = np.sort(z, axis=1)
        values = np.sort(values, axis=-1)
    statistics = _Statistics(z.shape[1], years, hidden)
    observed = np.broadcast_to(statistics(np.atleast_2d(values)), (4, len(z)))
    if years is None and kind.standard is inverse_box_cox and kind.has_shape:
        weights = l_moment_weights(z.shape[1] - hidden)
        found = _core.match_skews(z[:, hidden:], observed[2], weights, kind.shapes, current_run())
        (shape, mean, spread), slope = found.reshape(-1, 3).T, np.zeros(len(z))
    else:
        shape = _shapes(kind, z, statistics, observed[2])
        mean, spread, _, slope = statistics(kind.standard(z, shape[:, None]))
    scale = observed[1] / spread
    return np.column_stack([observed[0] - scale * mean, scale, shape, observed[3] - scale * slope])


def _shapes(
    kind: Distribution, z: FloatArray, statistics: _Statistics, skews: FloatArray
) -> FloatArray:
    """The shape that gives each row of variates its L-skewness, or the limit nearest to that."""
    from scipy.optimize.elementwise import find_root

    def excess(shape: FloatArray, row: FloatArray) -> FloatArray:
        rows = row.astype(np.intp)
        return np.asarray(statistics(kind.standard(z[rows], shape[:, None]))[2] - skews[rows])

    if not kind.has_shape:
        return np.full(len(z), kind.shapes[0])
    rows = np.arange(len(z), dtype=np.float64)
    found = find_root(excess, kind.shapes, args=(rows,), tolerances={"xatol": 1e-6})
    return np.where(found.success, found.x, np.where(found.f_bracket[0] > 0, *kind.shapes))


class _Statistics:
    """The mean, L-scale and L-skewness of what a line leaves, and its slope.

    The slope is the mean of the middle half of the slopes between rows far apart in time. Least
    squares would let one great flood tilt the line. Without years there is no line, and the rows
    must come sorted.
    """

    def __init__(self, n: int, years: FloatArray | None, hidden: int) -> None:
        self._years, self._hidden = years, hidden
        self._weights = l_moment_weights(n - hidden)
        if years is not None:
            apart = sorted({n * sixths // 6 for sixths in range(2, 6)})
            pairs = np.hstack([[np.arange(n - k), np.arange(k, n)] for k in apart])
            self._pairs = pairs[:, years[pairs[1]] > years[pairs[0]]]

    def __call__(self, rows: FloatArray) -> FloatArray:
        slope = np.zeros(len(rows))
        if self._years is not None:
            early, late = self._pairs
            slopes = (rows[:, late] - rows[:, early]) / (self._years[late] - self._years[early])
            quarter = len(early) // 4
            slope = np.sort(slopes, axis=1)[:, quarter : len(early) - quarter].mean(axis=1)
            rows = np.sort(rows - slope[:, None] * self._years, axis=1)
        mean, spread, third = np.einsum("kj,ij->ki", self._weights, rows[:, self._hidden :])
        return np.array([mean, spread, third / spread, slope])


def l_moment_weights(n: int) -> FloatArray:
    """The three rows whose products with n sorted values are the first three L-moments."""
    first = np.arange(n) / (n - 1)
    second = first * (np.arange(n) - 1) / (n - 2)
    return np.array([np.ones(n), 2 * first - 1, 6 * second - 6 * first + 1]) / n
