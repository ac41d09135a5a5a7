"""The generalised Pareto distribution of the excesses over a threshold, which is its location."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.types import FloatArray
from .base import Distribution, box_cox, inverse_box_cox


def _variate(chance: FloatArray) -> FloatArray:
    return np.asarray(-np.log(chance))


def _tail(w: FloatArray, shape: Any) -> FloatArray:
    return np.asarray(np.exp(-box_cox(np.maximum(w, 0), shape)))


def _frozen(loc: float, scale: float, shape: float) -> Any:
    from scipy.stats import genpareto

    return genpareto(shape, loc=loc, scale=scale)


PARETO = Distribution(
    "pareto",
    "generalised Pareto",
    _variate,
    inverse_box_cox,
    _tail,
    (-2.0, 5.0),
    _frozen,
    methods=("ml",),
    labels=("threshold", "scale", "shape"),
    shape_is_tail_index=True,
    poor_fit=0.4,
)
