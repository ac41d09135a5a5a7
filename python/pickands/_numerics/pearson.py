"""The standardised Pearson III distribution, for arrays of skewness at once."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from .._base.types import FloatArray

#: Below this skewness the gamma function loses digits, and the first correction is enough.
_NEARLY_NORMAL = 1e-4
MOST_SKEW, _MOST_NORMAL = 8.0, 9.0


@functools.cache
def _pearson_table() -> Any:
    """The value over positive skewness and the variate. Inverting the gamma is 10 times slower."""
    from scipy.interpolate import RectBivariateSpline
    from scipy.special import gammainccinv, gammaincinv, ndtr

    skew, z = np.linspace(0, MOST_SKEW, 161), np.linspace(-_MOST_NORMAL, _MOST_NORMAL, 181)
    order = 4 / skew[1:, None] ** 2
    gamma = np.where(z < 0, gammaincinv(order, ndtr(z)), gammainccinv(order, ndtr(-z)))
    return RectBivariateSpline(skew, z, np.vstack([z, (gamma - order) / np.sqrt(order)]))


def pearson_standard(z: FloatArray, skew: Any) -> FloatArray:
    """The value that is as rare as the normal variate ``z``."""
    side = np.where(skew < 0, -1.0, 1.0)
    return np.asarray(side * _pearson_table().ev(*np.broadcast_arrays(side * skew, side * z)))


def pearson_tail(w: FloatArray, skew: Any) -> FloatArray:
    """The probability of exceeding ``w``."""
    from scipy.special import gammainc, gammaincc, ndtr

    w, skew = np.broadcast_arrays(w, skew)
    near = np.clip(w, -40, 40)
    chance = np.array(ndtr(skew * (near**2 - 1) / 6 - near))
    for side, integral in ((1, gammaincc), (-1, gammainc)):
        here = side * skew > _NEARLY_NORMAL
        order = 4 / skew[here] ** 2
        chance[here] = integral(order, np.maximum(order + side * np.sqrt(order) * w[here], 0))
    return chance
