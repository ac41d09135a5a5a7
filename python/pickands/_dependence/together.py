"""How many columns of maxima are high together: in the model, and in the record."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.counts import Counts, binomial_counts
from .._base.limits import MIN_ROWS
from .._base.types import BoolArray, FloatArray, IntArray
from .._risk import joint_tail
from .._risk.counts import Counter
from .residuals import Residuals

#: A value is high above this quantile of its column.
QUANTILE = 0.9


def counts_for(width: int) -> IntArray:
    """From one column to all of them, in at most six steps."""
    return np.unique(np.ceil(width * np.array([1e-9, 0.1, 0.25, 0.5, 0.75, 1])).astype(np.int64))


def are_high(keys: FloatArray) -> BoolArray:
    """Which readings of complete columns, one to a row, are high."""
    return np.asarray(keys > np.quantile(keys, QUANTILE, axis=1, keepdims=True))


def joint_counts(copula: Any, residuals: Residuals) -> Counts | None:
    """The rows in which at least so many columns are high, for each of `counts_for`.

    There are none if a censored reading under a quantile leaves it open whether a row is high.
    """
    shared = residuals.present.all(axis=0)
    keys, d = residuals.keys[:, shared], len(residuals.names)
    if (n := int(shared.sum())) < MIN_ROWS:
        return None
    high = are_high(keys)
    if (residuals.sides[:, shared][~high] > 0).any():
        return None
    shares, counts = high.mean(axis=1), counts_for(d)
    if d == 2:
        p, q = shares[:, None]
        chances = np.r_[joint_tail.either(copula, p, q), joint_tail.both(copula, p, q)]
        who = ["either column", "both columns"]
    else:
        counter = Counter(copula, exact=False)
        chances = np.array([counter.at_least(count, shares) for count in counts.tolist()])
        who = [f"{count} or more columns" for count in counts]
    events = [f"{each} above the {QUANTILE:g} quantile" for each in who]
    return binomial_counts(events, (high.sum(axis=0) >= counts[:, None]).sum(axis=1), n, chances)
