"""The generalised logistic distribution, of UK practice. A positive shape is a heavy tail.

Hosking and Wallis, and the Flood Estimation Handbook, write k for −shape. The location is the
median.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.types import FloatArray
from .base import Distribution, box_cox, inverse_box_cox


def _variate(chance: FloatArray) -> FloatArray:
    return np.asarray(np.log1p(-chance) - np.log(chance))


def _tail(w: FloatArray, shape: Any) -> FloatArray:
    return np.asarray(1 / (1 + np.exp(box_cox(w, shape))))


def _frozen(loc: float, scale: float, shape: float) -> Any:
    from scipy.stats import kappa4, logistic

    return kappa4(-1, -shape, loc=loc, scale=scale) if shape else logistic(loc, scale)


GEN_LOGISTIC = Distribution(
    "gen-logistic",
    "generalised logistic",
    _variate,
    inverse_box_cox,
    _tail,
    (-0.98, 5.0),
    _frozen,
    shape_is_tail_index=True,
    poor_fit=0.2,
)
