"""How often some events happened, beside how often a fit expects them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from . import defaults
from .types import FloatArray, IntArray


class Counts(NamedTuple):
    """An entry for each event, and one test of them all."""

    events: list[str]
    observed: IntArray
    expected: FloatArray
    #: The central 95% of what a record of this length would show, if the fit were right.
    low: FloatArray
    high: FloatArray
    pvalue: float


def binomial_counts(
    events: list[str], observed: IntArray, n: int, chances: FloatArray, pvalue: float | None = None
) -> Counts:
    """For events that each of n rows has with these ``chances``.

    The p-value is by default the least of the two-sided ones, times their number.
    """
    from scipy.special import bdtr, bdtrc, bdtrik

    chances = np.clip(chances, 1e-300, 1 - 1e-15)
    if pvalue is None:
        tails = np.minimum(bdtr(observed, n, chances), bdtrc(observed - 1, n, chances))
        pvalue = float(min(2 * len(events) * tails.min(initial=1), 1))

    def quantile(share: float) -> FloatArray:
        found = np.nan_to_num(np.ceil(bdtrik(share, n, chances)), nan=n)
        return np.where(bdtr(0, n, chances) >= share, 0.0, found)

    low, high = quantile((1 - defaults.LEVEL) / 2), quantile((1 + defaults.LEVEL) / 2)
    return Counts(events, observed.astype(np.int64), n * chances, low, high, pvalue)
