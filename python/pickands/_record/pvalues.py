"""The p-values of the three tests. Each allows for the number of columns."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import FloatArray, RankArray
from .._resampling.pvalue import monte_carlo_pvalue, require_finite
from . import statistics

PERMUTATIONS = 499
#: Longer records are tested without permuting their rows.
MOST_PERMUTED = 300
#: One test allows for what another finds at this level, though that is too little for a doubt.
_HINT = 0.05
_MOST_BATCHES = 100
#: The permuted values that are held at once.
_HELD = 100_000


class Evidence(NamedTuple):
    """What the tests found."""

    #: For each column: Spearman's correlation with time, and its p-value.
    slopes: FloatArray
    trends: FloatArray
    #: For each column: the correlation between successive rows, and its p-value.
    correlations: FloatArray
    memories: FloatArray
    change: float
    #: The first row after the likeliest change, and whether the dependence rose there.
    change_row: int
    rose: bool


def gather(ranks: RankArray, generator: np.random.Generator) -> Evidence:
    """Test ranks of shape (d, n), whose observations are in the order of time."""
    d, n = ranks.shape
    scores = statistics.standardised(ranks)
    left = statistics.residuals(scores)
    slopes, correlations = statistics.trend(scores), statistics.memory(left)
    orders = _orders(n, generator) if n <= MOST_PERMUTED else None

    if orders is None:
        memories = np.minimum(d * _memory_tail(correlations, left), 1)
    else:
        null = _null(scores, orders, lambda s: statistics.memory(statistics.residuals(s)))
        memories = _pvalues(correlations, null)

    sizes = np.abs(slopes)
    if memories.min() <= _HINT:
        factors = np.array([statistics.inflation(column) for column in left])
        sizes = sizes / np.sqrt(1 + (factors - 1) * (1 - slopes**2))
    if orders is None:
        require_finite(sizes)
        trends = np.minimum([d * math.erfc(size * math.sqrt((n - 1) / 2)) for size in sizes], 1)
    else:
        trends = _pvalues(sizes, _null(scores, orders, lambda s: np.abs(statistics.trend(s))))

    whole = ranks.astype(np.int32)
    if orders is None or min(memories.min(), trends.min()) <= _HINT:
        found = _change_by_batches(whole, generator)
    else:
        found = _change_by_rows(whole, orders)
    return Evidence(slopes, trends, correlations, memories, *found)


def _orders(n: int, generator: np.random.Generator) -> NDArray[np.intp]:
    return generator.permuted(np.tile(np.arange(n), (PERMUTATIONS, 1)), axis=1)


def _null(
    columns: NDArray[Any], orders: NDArray[np.intp], statistic: Callable[[Any], FloatArray]
) -> FloatArray:
    """The greatest ``statistic`` of any column, with the rows in each of the ``orders``."""
    size = max(_HELD // columns.size, 1)
    parts = (columns.take(orders[k : k + size], axis=1) for k in range(0, len(orders), size))
    return np.concatenate([statistic(part).max(axis=0) for part in parts])


def _pvalues(observed: FloatArray, null: FloatArray) -> FloatArray:
    # Ties make many replicates equal to the statistic, and rounding errors must not part them.
    return np.array([monte_carlo_pvalue(value - 1e-9, null) for value in observed])


def _memory_tail(correlations: FloatArray, left: FloatArray) -> FloatArray:
    """Each column's own p-value, from a gamma law with the statistic's first three moments.

    A normal law would not do for a column that is mostly tied.
    """
    from scipy.special import gammaincc

    require_finite(correlations)
    n = left.shape[1]
    z = (correlations + 2 * statistics.stretches(n) / n) * math.sqrt(n)
    scores = statistics.standardised(left)
    skewness = (np.einsum("ji,ji,ji->j", scores, scores, scores) / n) ** 2 / math.sqrt(n)
    shape = 4 / np.maximum(skewness, 0.01) ** 2
    return np.asarray(gammaincc(shape, np.maximum(shape + z * np.sqrt(shape), 0)))


def _change_by_rows(ranks: NDArray[np.int32], orders: NDArray[np.intp]) -> tuple[float, int, bool]:
    def path(rows: NDArray[np.int32]) -> FloatArray:
        return statistics.change(statistics.excess(*statistics.concordance(rows)))

    return _likeliest(ranks, orders, path)


def _change_by_batches(
    ranks: NDArray[np.int32], generator: np.random.Generator
) -> tuple[float, int, bool]:
    """Permutes equal batches of rows, each of which keeps its own memory and level."""
    n = ranks.shape[1]
    length = max(min(statistics.REACH + 1, n // 2), n // _MOST_BATCHES)
    count = n // length
    starts = np.arange(count) * (n - length) // (count - 1)
    net, untied = statistics.concordance(ranks.take(starts[:, None] + np.arange(length), axis=1))
    excesses = statistics.excess(net.sum(axis=-1), untied.sum(axis=-1))
    pvalue, batch, rose = _likeliest(excesses, _orders(count, generator), statistics.change)
    return pvalue, int(starts[batch]), rose


def _likeliest(
    columns: NDArray[Any], orders: NDArray[np.intp], path: Callable[[Any], FloatArray]
) -> tuple[float, int, bool]:
    """The p-value of the greatest evidence on ``path``, the entry after it, and its sign."""
    own = path(columns)
    column, place = divmod(int(np.abs(own).argmax()), own.shape[1])
    null = _null(columns, orders, lambda part: np.abs(path(part)).max(axis=-1))
    pvalue = _pvalues(np.abs(own[column, place : place + 1]), null)[0]
    return float(pvalue), place + 1, bool(own[column, place] > 0)
