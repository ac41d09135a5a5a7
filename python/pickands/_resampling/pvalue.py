"""The Monte Carlo p-value, which every test with replicates uses, and how many to draw."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks, stored
from .._base.limits import MAX_RESAMPLES
from .._base.types import FloatArray, IntArray

#: What a test takes as ``n_resamples``.
Resamples = int | Literal["adaptive"]
#: The least and the greatest cap on B + 1, and what each test of a family adds to it.
_LEAST_CAP, _GREATEST_CAP, _PER_TEST = 10_000, 1_000_000, 25


def check_resamples(value: object) -> Resamples:
    """A valid ``n_resamples`` of a test that can be adaptive."""
    if not isinstance(value, str):
        return checks.resamples(value)
    if value != "adaptive":
        raise TypeError(f"n_resamples must be a whole number or 'adaptive'; got {value!r}.")
    return "adaptive"


def most_resamples(tests: int = 1, adjust: str = "bh") -> int:
    """The cap of "adaptive": enough for one of ``tests`` to reach an adjusted p-value of 0.04."""
    factor = 1 + math.log(max(tests, 1)) if adjust == "by" else 1
    return min(max(math.ceil(_PER_TEST * tests * factor), _LEAST_CAP), _GREATEST_CAP) - 1


def stages(most: int) -> list[int]:
    """The numbers of replicates at which an adaptive test can stop."""
    counts = [_core.next_stage(0, 0, most)]
    while count := _core.next_stage(counts[-1], 0, most):
        counts.append(count)
    return counts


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


def attainable(pvalues: ArrayLike, resamples: ArrayLike) -> bool:
    """Whether each is one of the B + 1 values that a p-value from its B replicates can take."""
    counts = np.asarray(pvalues) * (np.asarray(resamples, dtype=float) + 1)
    whole = stored.close(counts, counts.round())
    return (
        whole
        and stored.within(counts.round(), 1)
        and stored.within(pvalues, 0, 1 + stored.ROUNDING)
    )


def stopped_by_rule(pvalues: FloatArray, used: IntArray, most: int) -> bool:
    """Whether adaptive tests with the cap ``most`` can end with these p-values and replicates."""
    if not (1 <= most <= MAX_RESAMPLES and np.isin(used, stages(most)).all()):
        return False
    if not attainable(pvalues, used):
        return False
    reached = (pvalues * (used + 1)).round().astype(np.int64) - 1
    fewest = ((int(count), int(reached[used == count].min())) for count in np.unique(used))
    return not any(_core.next_stage(*stage, most) for stage in fewest)


def pvalue_problem(pvalue: float, statistic: float, replicates: FloatArray) -> str | None:
    """What is wrong with a loaded test whose statistic cannot be negative, if anything."""
    if replicates.ndim != 1 or not replicates.size:
        return "the replicates are missing"
    if not stored.within(np.append(replicates, statistic), -stored.ROUNDING):
        return "the statistic or a replicate is out of range"
    if not stored.close(pvalue, monte_carlo_pvalue(statistic, replicates)):
        return "the p-value does not match the replicates"
    return None
