"""Special functions in logs, for arguments at which the plain forms underflow or cancel."""

from __future__ import annotations

import math

import numpy as np
import scipy

from .._base.types import FloatArray

#: Stands for log 0 where a formula must give its limit: a multiple of it by 0 is still 0.
LOG_ZERO = -1e100


def log(value: float) -> float:
    """The logarithm, with log 0 = −∞."""
    return math.log(value) if value > 0 else -math.inf


def softplus(x: FloatArray) -> FloatArray:
    """log(1 + e^x)."""
    result: FloatArray = np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))
    return result


def student_log_pdf(df: float, log_size: FloatArray) -> FloatArray:
    """The log density of Student's t at ±exp(log_size)."""
    constant = -float(scipy.special.betaln(df / 2, 0.5)) - math.log(df) / 2
    return constant - (df + 1) / 2 * softplus(2 * log_size - math.log(df))


def student_log_cdf(df: float, x: FloatArray) -> FloatArray:
    """The log of Student's distribution function."""
    result: FloatArray = np.log(scipy.special.stdtr(df, x))
    far = result < -650
    if far.any():
        # The series F(1, ½; df/2 + 1; −df/x²). Here x² > 1200, so a few terms are exact.
        size, series = -x[far], np.ones(np.count_nonzero(far))
        for k in range(7, -1, -1):
            series = 1 - series * (k + 0.5) * df / (df / 2 + 1 + k) / size / size
        result[far] = student_log_pdf(df, np.log(size)) + np.log((size / df + 1 / size) * series)
    return result


def student_log_quantile(df: float, p: FloatArray) -> FloatArray:
    """The log of the absolute value of Student's quantile, which itself may overflow."""
    tail = 2 * np.minimum(p, 1 - p)
    # With x = df / (df + quantile²), the tail is the incomplete beta function I_x(df/2, 1/2).
    log_x = 2 / df * (np.log(tail) + math.log(df / 2) + scipy.special.betaln(df / 2, 0.5))
    odds: FloatArray = -log_x  # Exact where x is below rounding error.
    centre = tail > scipy.special.betainc(df / 2, 0.5, 0.5)
    flank = ~centre & (log_x > -40)
    odds[flank] = -scipy.special.logit(scipy.special.betaincinv(df / 2, 0.5, tail[flank]))
    odds[centre] = scipy.special.logit(scipy.special.betainccinv(0.5, df / 2, tail[centre]))
    return (odds + math.log(df)) / 2
