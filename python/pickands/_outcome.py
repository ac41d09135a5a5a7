"""What each test for extreme-value dependence takes and gives."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ._evtest import Component
from ._runtime import Run
from ._types import FloatArray, RankArray


class Job(NamedTuple):
    """The input of a test."""

    ranks: RankArray
    resamples: int
    seed: int
    #: k, gamma and epsilon of the residual field.
    grid: tuple[float, float, float]
    run: Run


class Outcome(NamedTuple):
    """The output of a test."""

    statistic: float
    replicates: FloatArray
    #: The residual field, flat; empty if the test has none.
    residuals: FloatArray
    components: Mapping[str, Component] = MappingProxyType({})
    #: Given only by a test without replicates.
    pvalue: float | None = None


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
