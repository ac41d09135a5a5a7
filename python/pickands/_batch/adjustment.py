"""P-values that allow for the number of tests."""

from __future__ import annotations

import numpy as np

from .._base.diagnostic import warn
from .._base.limits import MAX_RESAMPLES
from .._base.types import FloatArray
from .._resampling.pvalue import most_resamples

ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini–Hochberg", "by": "Benjamini–Yekutieli"}


def adjusted(pvalue: FloatArray, rule: str) -> FloatArray:
    """A vector of p-values, adjusted. A NaN stays, and does not count as a test."""
    tested = ~np.isnan(pvalue)
    p = pvalue[tested]
    if rule == "holm":
        order = np.argsort(p)
        values = np.empty(len(p))
        values[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    else:
        from scipy.stats import false_discovery_control

        values = false_discovery_control(p, method="bh" if rule == "bh" else "by")
    result = np.full(len(pvalue), np.nan)
    result[tested] = values
    return result


def warn_of_few_resamples(pvalue: FloatArray, adjusted: FloatArray, count: int, what: str) -> None:
    """Warn if 1 / (``count`` + 1) may hide a rejection among the tests, which are of ``what``."""
    if (adjusted[pvalue <= 1 / (count + 1)] > 0.05).any():
        tests = int(np.count_nonzero(~np.isnan(pvalue)))
        remedy = (
            f"Raise the number of resamples to {20 * tests:,} or more"
            if 20 * tests <= MAX_RESAMPLES
            else f"Test fewer {what}"
        )
        if count < 20 * tests <= most_resamples(tests):
            remedy += ", or make it 'adaptive',"
        warn(
            "few-resamples",
            f"Some p-values are the least that {count:,} resamples allow, yet above 0.05 once "
            f"adjusted for {tests:,} {what}. {remedy} to tell whether those {what} are rejected.",
        )
