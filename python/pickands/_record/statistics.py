"""The statistics of rows in the order of time. Time runs along the last axis of each array."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray

#: Concordance is counted between rows that are at most so far apart.
REACH = 6
_NOTHING = 1e-12


def standardised(values: NDArray[Any]) -> FloatArray:
    """``values`` with mean 0 and mean square 1, or all 0 if they are constant."""
    centred = values - values.mean(axis=-1, keepdims=True)
    spread = np.sqrt((centred**2).mean(axis=-1, keepdims=True))
    return np.asarray(centred / np.maximum(spread, _NOTHING))


def trend(scores: FloatArray) -> FloatArray:
    """Spearman's correlation with time, given standardised ranks."""
    n = scores.shape[-1]
    return np.asarray(np.einsum("...i,i", scores, standardised(np.arange(n))) / n)


def stretches(n: int) -> int:
    """The number of straight lines that follow a trend of any shape through n rows."""
    return max(round(math.sqrt(n) / 3), 1)


def residuals(scores: FloatArray) -> FloatArray:
    """What a straight line through each stretch of rows leaves."""
    n = scores.shape[-1]
    count, left = stretches(n), np.empty(scores.shape)
    for start, stop in pairwise(n * k // count for k in range(count + 1)):
        part = scores[..., start:stop]
        basis = np.array([np.ones(stop - start), standardised(np.arange(stop - start))])
        left[..., start:stop] = part - (part @ basis.T / (stop - start)) @ basis
    return left


def memory(left: FloatArray) -> FloatArray:
    """The correlation of each residual with the next."""
    products = np.einsum("...i,...i", left[..., 1:], left[..., :-1])
    return np.asarray(products / (np.einsum("...i,...i", left, left) + _NOTHING))


def inflation(left: FloatArray) -> float:
    """The factor by which one column's memory raises the variance of a slope.

    It is the greater of that for an autoregression, and that from the correlations at all lags
    up to the first that is not positive.
    """
    n = len(left)
    size = 1 << (2 * n - 1).bit_length()
    lagged = np.fft.irfft(np.abs(np.fft.rfft(left, size)) ** 2)[: n // stretches(n) // 2 + 1]
    rho = lagged[1:] / (lagged[0] + _NOTHING)
    # The fitted lines take some of the memory with them.
    first = min(max(rho[0] + 2 * stretches(n) * (1 + 2 * rho[0]) / n, 0), 1 - 1 / n)
    summed = 1 + 2 * rho[np.logical_and.accumulate(rho > 0)].sum()
    return float(max((1 + first) / (1 - first), summed))


def concordance(ranks: NDArray[np.signedinteger[Any]]) -> tuple[FloatArray, FloatArray]:
    """For each row and column: how often it moves with the other columns, less how often against
    them, between that row and those near it; and how often it does either.

    The columns lie along the first axis. Two columns have the same counts, so only one is kept.
    """
    two = len(ranks) == 2
    shape = (1, *ranks.shape[1:]) if two else ranks.shape
    net, untied = np.zeros(shape, np.int16), np.zeros(shape, np.int16)
    for lag in range(1, REACH + 1):
        later, earlier = ranks[..., lag:], ranks[..., :-lag]
        signs = (later > earlier).view(np.int8) - (later < earlier).view(np.int8)
        for total, moves in ((net, signs), (untied, np.abs(signs))):
            pairs = moves[0] * moves[1] if two else moves * (moves.sum(0, np.int16) - moves)
            total[..., lag:] += pairs
            total[..., :-lag] += pairs
    return net.astype(np.float64), untied.astype(np.float64)


def excess(net: FloatArray, untied: FloatArray) -> FloatArray:
    """The concordance beyond what the whole record's would give so many untied pairs."""
    share = net.sum(axis=-1, keepdims=True) / np.maximum(untied.sum(axis=-1, keepdims=True), 1)
    return np.asarray(net - share * untied)


def change(excesses: FloatArray) -> FloatArray:
    """The evidence for a change after each entry but the last: positive if the dependence rose."""
    n = excesses.shape[-1]
    before = np.arange(1, n) / n
    size = np.sqrt(np.einsum("...i,...i", excesses, excesses))[..., None] + _NOTHING
    return np.asarray(np.cumsum(excesses[..., :-1], axis=-1) / -size / (before - before**2) ** 0.25)
