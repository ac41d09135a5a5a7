"""The Monte Carlo p-value, which every test with replicates uses."""

from __future__ import annotations

import numpy as np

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
