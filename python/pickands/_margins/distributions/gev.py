"""The generalised extreme-value distribution. A positive shape is a heavy tail."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.types import FloatArray
from .base import Distribution, box_cox, inverse_box_cox


def _variate(chance: FloatArray) -> FloatArray:
    return np.asarray(-np.log(-np.log1p(-chance)))


def _tail(w: FloatArray, shape: Any) -> FloatArray:
    return np.asarray(-np.expm1(-np.exp(-box_cox(w, shape))))


def _frozen(loc: float, scale: float, shape: float) -> Any:
    from scipy.stats import genextreme

    return genextreme(-shape, loc=loc, scale=scale)


GEV = Distribution(
    "gev",
    "GEV",
    _variate,
    inverse_box_cox,
    _tail,
    (-2.0, 5.0),
    _frozen,
    shape_is_tail_index=True,
    poor_fit=0.2,
)
