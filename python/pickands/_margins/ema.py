"""The expected moments algorithm of Bulletin 17C, with the conventions of PeakFQ 7.5.1."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import FloatArray
from .distributions.log_pearson_3 import LOG_PEARSON_3
from .evidence import Evidence
from .low_outliers import single_limit
from .moments import OUT_OF_RANGE, expected_moments, settle
from .posterior import Prior
from .sample import Fit
from .station_skew import censored_mse, complete_mse, perception_thresholds

#: Below this skewness, the moments of a record with a censored lower tail may run away.
LEAST_SKEW = -1.41


def fit_ema(
    evidence: Evidence, prior: Prior, floor: float | None = None, tested: FloatArray | None = None
) -> Fit:
    """The mean, standard deviation and skewness of the logarithms.

    Args:
        evidence: The logarithms of the peaks, exact or as intervals.
        prior: The regional skew and the root of its mean squared error, or nothing.
        floor: The peak, in the data's units, below which the evidence is censored.
        tested: The peaks that the Grubbs–Beck test was given, if it set that floor.
    """
    params, failure = _solve(evidence, 0.0, 0.0)
    if prior:
        mse = _station_mse(evidence, params, floor, tested)
        params, unsettled = _solve(evidence, prior[0], mse / (mse + prior[1] ** 2))
        failure = failure or unsettled
    if params[2] <= LEAST_SKEW:
        failure = failure or f"its skewness is held at {LEAST_SKEW}, the least that is allowed"
    elif params[2] >= LOG_PEARSON_3.shapes[1]:
        failure = failure or OUT_OF_RANGE
    return Fit(params, np.full(4, np.nan), failure=failure)


def _station_mse(
    evidence: Evidence, params: FloatArray, floor: float | None, tested: FloatArray | None
) -> float:
    mean, deviation, skew = params[:3].tolist()
    # Theory allows for a fixed threshold, but not for one that the sweeps chose.
    if floor is not None and tested is not None and (floor := single_limit(tested)) is None:
        return complete_mse(float(evidence.counts.sum()), skew)
    thresholds = perception_thresholds(evidence, math.log10(floor) if floor else -math.inf)
    return censored_mse((thresholds - mean) / deviation, evidence.counts, skew)


def _solve(evidence: Evidence, regional: float, weight: float) -> tuple[FloatArray, str | None]:
    """The moments that settle if each round gives the ``regional`` skew this ``weight``.

    The corrections for bias count only the exact peaks, as those of Cohn et al. (1997) do.
    """
    timeless, exact = evidence._replace(years=None), evidence.low == evidence.high
    size = float(evidence.counts[exact].sum())

    def step(guess: FloatArray) -> FloatArray:
        params = expected_moments(LOG_PEARSON_3, timeless, size, guess)
        params[2] = max(params[2] + weight * (regional - params[2]), LEAST_SKEW)
        return params

    start = np.array([evidence.low[exact].mean(), evidence.low[exact].std(), 0, 0])
    return (step(start), None) if exact.all() else settle(step, start)
