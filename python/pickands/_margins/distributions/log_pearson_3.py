"""Log-Pearson III: the logarithms to base 10 have a shifted gamma distribution."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.types import FloatArray
from ..._numerics.pearson import MOST_SKEW, pearson_standard, pearson_tail
from .base import Distribution


def _normal_variate(chance: FloatArray) -> FloatArray:
    from scipy.special import ndtri

    return np.asarray(-ndtri(chance))


def _frozen(mean: float, deviation: float, skew: float) -> Any:
    from ..log_pearson import log_pearson_3

    return log_pearson_3(mean, deviation, skew)


LOG_PEARSON_3 = Distribution(
    "log-pearson-3",
    "log-Pearson III",
    _normal_variate,
    pearson_standard,
    pearson_tail,
    (-MOST_SKEW, MOST_SKEW),
    _frozen,
    # The likelihood has no maximum once the skewness passes 2.
    methods=("moments", "l-moments", "ema", "ml"),
    logarithmic=True,
    labels=("mean of log10", "s.d.", "skewness"),
)
