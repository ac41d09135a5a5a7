"""The greatest value within a few steps of each row."""

from __future__ import annotations

import numpy as np

from .._base.types import FloatArray, IntArray


def running_maxima(values: FloatArray, positions: IntArray, width: int) -> FloatArray:
    """For rows at rising ``positions``, each column's maximum over ``width`` steps from there on.

    Steps that the record lacks are passed over, and no window reaches across a longer gap.
    """
    from scipy.ndimage import maximum_filter1d

    if width == 1:
        return values
    places = np.r_[0, np.cumsum(np.minimum(np.diff(positions), width))]
    found = np.empty_like(values)
    for column, out in zip(values.T, found.T, strict=True):
        dense = np.full(places[-1] + 1, -np.inf)
        dense[places] = column
        out[:] = maximum_filter1d(dense, width, mode="nearest", origin=-(width // 2))[places]
    return found


def maxima_around(values: FloatArray, positions: IntArray, lag: int) -> FloatArray:
    """The same over the steps up to ``lag`` before and after each row, as a new array."""
    before = running_maxima(values[::-1], -positions[::-1], lag + 1)[::-1]
    return np.maximum(running_maxima(values, positions, lag + 1), before)
