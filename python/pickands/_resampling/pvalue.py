"""The Monte Carlo p-value, which every test with replicates uses."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import stored
from .._base.types import FloatArray


def monte_carlo_pvalue(statistic: float, replicates: FloatArray) -> float:
    """(1 + the number of replicates ≥ statistic) / (B + 1)."""
    require_finite(statistic, replicates)
    return (1 + int(np.count_nonzero(replicates >= statistic))) / (len(replicates) + 1)


def require_finite(*statistics: float | FloatArray) -> None:
    """Keep a NaN or an infinity from ever becoming a p-value."""
    if not all(np.isfinite(values).all() for values in statistics):
        raise ValueError(
            "The test statistic is not finite for these data and options, so there is no p-value. "
            "Use the default options, or another method."
        )


def attainable(pvalues: ArrayLike, resamples: int) -> bool:
    """Whether each is one of the B + 1 values that a p-value from B replicates can take."""
    counts = np.asarray(pvalues) * float(resamples + 1)
    return stored.close(counts, counts.round()) and stored.within(counts.round(), 1, resamples + 1)


def pvalue_problem(pvalue: float, statistic: float, replicates: FloatArray) -> str | None:
    """What is wrong with a loaded test whose statistic cannot be negative, if anything."""
    if replicates.ndim != 1 or not replicates.size:
        return "the replicates are missing"
    if not stored.within(np.append(replicates, statistic), -stored.ROUNDING):
        return "the statistic or a replicate is out of range"
    if not stored.close(pvalue, monte_carlo_pvalue(statistic, replicates)):
        return "the p-value does not match the replicates"
    return None
